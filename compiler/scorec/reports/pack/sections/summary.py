"""Should I sign?"""

from collections.abc import Iterator

from scorec.card.card import Scorecard
from scorec.records.decisions import GiniTest
from scorec.records.evidence import Evidence
from scorec.records.performance import SampleName
from scorec.reports.charts.plot import Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.checks import findings, verdict
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.groups import by_position, miscalibration
from scorec.reports.exhibits.ranking import gini_interval, gini_meaning
from scorec.reports.exhibits.samples import SAMPLE_LABELS, bad_rate_note, in_sample, main_test, refit_note, sample_pen
from scorec.reports.formats import NOTHING, count, counted, fixed, percent, points, rate
from scorec.reports.pack.adverse import adverse_findings
from scorec.reports.pack.frozen import frozen_answer
from scorec.reports.pack.sections.calibration import pd_finding
from scorec.reports.pack.sections.discrimination import distribution
from scorec.reports.pack.sections.implementation import verification_finding
from scorec.reports.page import Section, Tile
from scorec.spec.model_types import model_type

# Lines of findings, title and prose beyond which the charts would push the summary over its one page.
_ROOM_BESIDE_CHARTS = 15


def section(card: Scorecard, evidence: Evidence) -> Section:
    answers = list(_answers(card, evidence))
    roomy = _estimated_lines(evidence, [answer for _, answer in answers]) <= _ROOM_BESIDE_CHARTS
    parts = {
        "verdict": verdict(evidence.checks),
        "tiles": _tiles(card, evidence),
        "findings": findings(evidence.checks),
        "samples": _samples(evidence),
        "deciles": _deciles(evidence) if roomy else None,
        "distribution": distribution(card, evidence, height=150, note="") if roomy else None,
        "answers": answers,
    }
    return Section("Summary", _lead(card, evidence), parts)


def _estimated_lines(evidence: Evidence, answers: list[str]) -> int:
    """About how many printed lines the summary's texts take, from their lengths in characters."""
    about = evidence.about
    open_checks = [check for check in evidence.checks if check.status != "pass"]
    lines = sum(1 + len(check.message + (check.waiver or "")) // 75 for check in open_checks)
    lines += sum(1 + len(answer) // 85 for answer in answers)
    lines += 2 * (len(about.title) // 45)
    if about.purpose:
        lines += 1 + len(about.purpose) // 100
    if open_checks:
        lines += 4  # their table's caption and head
    if any(check.status == "fail" for check in open_checks):
        lines += 3  # the stamp
    if evidence.refit:
        lines += 2
    lines += bool(evidence.out_of_fold) + len(bad_rate_note(evidence)) // 130
    if comment := about.comments.get("Summary"):
        lines += 4 + sum(1 + len(line) // 100 for line in comment.splitlines())
    return lines


def size_and_range(card: Scorecard) -> str:
    low, high = (points(card.printed(end)) for end in card.score_range)
    size = counted(len(card.characteristics), "characteristic")
    return f"The card turns {size} into a score from {low} to {high}; higher is safer."


def _lead(card: Scorecard, evidence: Evidence) -> str:
    source, test = evidence.honest_gini
    lead = size_and_range(card)
    if test.gini is None:
        return f"{lead} Its ranking could not be measured, for want of both goods and bads."
    subject = "Before its refit, its Gini was" if evidence.refit else "Its Gini is"
    where = "on accounts that it was not built from"
    if source == "out_of_fold":
        where = "out of fold, that is by cross-validation, since no rows were kept back to test it"
    elif source == "development" and model_type(evidence.model.type).fitted:
        where = f"{in_sample(source)}; no rows were kept back to test it"
    meaning = gini_meaning(test.gini)
    if test.gini_interval and test.gini_interval[1] < 0:
        lead, meaning = lead.replace("higher is", "higher should be"), "It runs backwards: higher scores are riskier."
    elif test.gini_interval and test.gini_interval[0] <= 0:
        meaning = "That is no better than chance, as far as the data can show."
    return f"{lead} {subject} {fixed(test.gini)} {where}. {meaning}"


def _tiles(card: Scorecard, evidence: Evidence) -> list[Tile]:
    name, test = main_test(evidence)
    sample = SAMPLE_LABELS[name].lower()
    ranked, where = (evidence.out_of_fold, "out of fold") if evidence.out_of_fold else (test, sample)
    reweighted = evidence.definitions.reweighted
    overall = "at the stated rate" if reweighted else "overall"
    bad_rate = test.overall.observed if evidence.format > 1 else test.bad_rate  # on the basis of the accepted's
    tiles = [Tile(f"Gini, {where}", fixed(ranked.gini), "0 is chance, 1 is perfect")]
    if card.cutoffs and test.decisions:
        accepted = test.decisions.accept
        meaning = "differs in some segments" if len(card.cutoffs) > 1 else "accept at or above it"
        tiles += [
            Tile("Cut-off", points(card.printed(card.cutoffs[-1].accept)), meaning),
            Tile(
                f"Approval rate, {sample}",
                percent(accepted.share),
                "of applicants, after rules" if card.rules else "of applicants",
            ),
            Tile(
                "Bad rate of the accepted",
                rate(accepted.bad_rate),
                f"against {rate(bad_rate)} {overall}",
            ),
        ]
    else:
        tiles += [
            Tile(f"KS, {where}", fixed(ranked.ks), "0 is chance, 1 is perfect"),
            Tile(f"Bad rate, {sample}", rate(bad_rate), "at the stated rate" if reweighted else "of accounts"),
            Tile("Cut-off", "Not set", "Strategy shows the choices"),
        ]
    return [tile for tile in tiles if tile.value != NOTHING]


def _samples(evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Sample": SAMPLE_LABELS[name],
            "Rows": count(sample.rows),
            "Goods": count(sample.goods),
            "Bads": count(sample.bads),
            "Bad rate": rate(sample.bad_rate),
            "Gini": fixed(sample.gini),
            "95% interval": gini_interval(sample),
            "KS": fixed(sample.ks),
            "Approved": percent(sample.overall.approval_rate),
            "Their bad rate": rate(sample.decisions.accept.bad_rate if sample.decisions else None),
        }
        for name, sample in evidence.samples.items()
    ]
    if folded := evidence.out_of_fold:
        figures = {"Gini": fixed(folded.gini), "95% interval": gini_interval(folded), "KS": fixed(folded.ks)}
        lines.append({"Sample": "Out of fold", **figures})
    note = "Gini and KS measure how well the score parts goods from bads. The pack’s Appendix has a glossary."
    return tabulate(
        "Performance by sample", lines, " ".join(filter(None, [note, bad_rate_note(evidence), refit_note(evidence)]))
    )


def _deciles(evidence: Evidence) -> Figure:
    series = [
        Series(
            SAMPLE_LABELS[name],
            by_position([each.bad_rate for each in sample.deciles[::-1]]),
            "marked line",
            pen=sample_pen(name),
        )
        for name, sample in evidence.samples.items()
    ]
    longest = max(len(each.points) for each in series)
    x = Axis("Score decile, lowest scores first", labels=[str(n + 1) for n in range(longest)])
    return Figure("Bad rate by score", plot(series, x, Axis("Bad rate", percent=True, include=(0,)), height=150))


def _answers(card: Scorecard, evidence: Evidence) -> Iterator[tuple[str, str]]:
    """What an approver would mind learning only on page thirty."""
    main, test = main_test(evidence)
    tests = [main, *(name for name in evidence.samples if name not in (main, "development"))]
    if test.overall.predicted is not None:
        shown = [name for name in tests if name == main or miscalibration(evidence.samples[name].overall)]
        yield "Are the PDs right?", pd_finding(evidence, shown)
    if comparisons := [
        _against_incumbent(name, evidence.benchmark[name].test) for name in tests if name in evidence.benchmark
    ]:
        yield "Better than the incumbent?", " ".join(comparisons)
    if adverse := list(adverse_findings(evidence)):
        yield "Adverse findings further in?", " ".join(adverse)
    if history := evidence.search_history:
        yield "Changed since it was frozen?", frozen_answer(card, evidence, history)
    yield "Is this what runs?", verification_finding(evidence.verification)
    if caveats := "; it ".join(_caveats(evidence)):
        yield "Anything else?", f"The card {caveats}."


def _against_incumbent(name: SampleName, test: GiniTest) -> str:
    if test.difference is None:
        return f"It cannot be measured {in_sample(name)}."
    if test.p_value is not None and test.p_value < 0.05:
        answer = "Yes" if test.difference > 0 else "No, worse"
    else:
        answer = "Not clearly"
    return f"{answer}, {in_sample(name)}: Gini {fixed(test.gini)} against {fixed(test.incumbent_gini)}."


def _caveats(evidence: Evidence) -> Iterator[str]:
    if not model_type(evidence.model.type).fitted:
        yield "has points that were given and not fitted"
    if evidence.adjustments:
        yield f"has {counted(len(evidence.adjustments), 'manual adjustment')}"
    if evidence.rejects:
        yield "rests in part on assumptions about declined applicants"
    if evidence.refit:
        yield "was refitted on all samples after it was tested"
    if evidence.source.fit_rows:
        yield f"was fitted on a sample of {counted(evidence.source.fit_rows, 'row')}"
    if evidence.warnings:
        yield f"drew {counted(len(evidence.warnings), 'warning')} in its build"
    if stated := len(evidence.about.limits) + len(evidence.limits):
        yield f"has {counted(stated, 'known limit')}, listed before the signatures"
