"""Are the PDs right?"""

from collections.abc import Sequence

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.performance import SampleName
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.charts.svg import FULL
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.groups import (
    calibration_finding,
    calibration_table,
    miscalibration,
    observed_head,
    predicted_and_observed,
)
from scorec.reports.exhibits.samples import SAMPLE_LABELS, in_sample, main_test, refit_note, sample_pen
from scorec.reports.formats import capital, count, fixed, percent, rate
from scorec.reports.page import Section

_CLASSES = ("Good", "Indeterminate", "Bad")


def section(card: Scorecard, evidence: Evidence) -> Section:
    if not card.probability:
        return Section("Calibration", "This card gives no probability of default, so there is none to test.")
    if not any(sample.overall.observed_interval for sample in evidence.samples.values()):
        return Section("Calibration", "No sample has outcomes against which the PDs could be tested.")
    name, test = main_test(evidence)
    bands = {SAMPLE_LABELS[name]: sample.bands for name, sample in evidence.samples.items()}
    deciles = {SAMPLE_LABELS[name]: sample.deciles for name, sample in evidence.samples.items()}
    periods = evidence.periods if len(evidence.periods) > 1 else ()
    stated = evidence.definitions.reweighted
    x_title = "Band, safest first" if test.bands else "Decile, safest first"
    parts = {
        "refit": refit_note(evidence),
        "scatter": _scatter(evidence),
        "band_chart": predicted_and_observed(
            f"By {'band' if test.bands else 'decile'}, {SAMPLE_LABELS[name].lower()}",
            x_title,
            test.bands or test.deciles,
            stated=stated,
        ),
        "bands": calibration_table(
            "Predicted and observed bad rates by band", "Band", bands, scores=True, stated=stated
        ),
        "concentration": fixed(evidence.samples["development"].concentration) if test.bands else None,
        "deciles": calibration_table("Predicted and observed bad rates by decile", "Scores", deciles, stated=stated),
        "period_chart": predicted_and_observed(
            "Predicted and observed by period", "Period", periods, FULL, stated=stated
        ),
        "periods": calibration_table("By period, over all samples", "Period", {"": periods}, stated=stated),
        "segments": calibration_table("By segment, over all samples", "Segment", evidence.segments, stated=stated),
        "three_classes": _three_classes(evidence),
        "observed_curves": _default_curves(evidence, observed=True),
        "predicted_curves": _default_curves(evidence, observed=False),
    }
    return Section("Calibration", _lead(evidence), parts)


def _lead(evidence: Evidence) -> str:
    tested = [name for name, sample in evidence.samples.items() if sample.overall.observed_interval]
    return pd_finding(evidence, [name for name in tested if name != "development"] or tested)


def pd_finding(evidence: Evidence, names: Sequence[SampleName]) -> str:
    """Predicted against observed in these samples, and the usual cause of a gap."""
    overall = {name: evidence.samples[name].overall for name in names}
    stated = evidence.definitions.population_bad_rate
    findings = [
        f"{capital(in_sample(name))} {calibration_finding(each, stated=stated is not None)}."
        for name, each in overall.items()
    ]
    if stated is not None:
        findings.insert(0, f"Their level rests on the stated bad rate of {rate(stated)}, which this data cannot test.")
    cautious = any(miscalibration(each) == "too high" for each in overall.values())
    if cautious and evidence.rejects and evidence.rejects.method != "reweight":
        findings.append("Reject inference raises PDs on purpose.")
    return " ".join(findings)


def _scatter(evidence: Evidence) -> Figure:
    series = [
        Series(
            SAMPLE_LABELS[name],
            [(g.predicted, g.observed) for g in s.deciles if g.predicted is not None],
            "dots",
            pen=sample_pen(name),
        )
        for name, s in evidence.samples.items()
    ]
    ends = (0, max((value or 0 for each in series for point in each.points for value in point), default=0))
    head = observed_head(evidence.definitions.reweighted)
    x, y = Axis("Predicted", percent=True, include=ends), Axis(head, percent=True, include=ends)
    note = "One mark for each tenth of a sample. Above the diagonal, risk is understated."
    return Figure(f"{head} against predicted bad rate", plot(series, x, y, [Guide()]), note)


def _three_classes(evidence: Evidence) -> TableExhibit:
    name, test = main_test(evidence)
    head = observed_head(evidence.definitions.reweighted).lower()
    lines: list[TableLine] = []
    for each in test.three_classes:
        line = {"Scores": each.name, "Accounts": count(each.accounts)}
        for label, predicted, observed in zip(_CLASSES, each.predicted, each.observed, strict=True):
            line |= {f"{label}, predicted": percent(predicted), f"{label}, {head}": percent(observed)}
        lines.append(line)
    return tabulate(f"All three classes, {in_sample(name)}", lines, "The three shares of each kind add up to 100%.")


def _default_curves(evidence: Evidence, *, observed: bool) -> Figure | None:
    name, test = main_test(evidence)
    if not (survival := test.survival):
        return None
    top = max((share or 0 for curve in survival.curves for share in (*curve.observed, *curve.predicted)), default=0)
    series = [
        Series(
            curve.name,
            list(zip(survival.times, curve.observed if observed else curve.predicted, strict=True)),
            "marked line",
        )
        for curve in survival.curves
    ]
    x, y = Axis("Time on book", include=(0,)), Axis("Share defaulted", percent=True, include=(0, top))
    chart = plot(series, x, y, [Guide("Horizon", x=survival.horizon)], height=220)
    if observed:
        note = "Kaplan–Meier estimates, which count an account for as long as it was watched."
        head = observed_head(evidence.definitions.reweighted)
        return Figure(f"{head} default curves, {SAMPLE_LABELS[name].lower()}", chart, note)
    return Figure(
        "Predicted default curves", chart, "For the same groups of scores. The PD is the height at the horizon."
    )
