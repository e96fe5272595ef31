"""The figures of a group of applicants, and the groups that the score itself forms."""

from scorec.card.card import Scorecard
from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import Outcome
from scorec.development.population.scored import ACCEPT
from scorec.evidence.measures.calibration import predicted
from scorec.evidence.measures.discrimination import gini_std_error
from scorec.evidence.measures.stability import baseline_of, score_psi, score_ranges
from scorec.expr.tree import number_text
from scorec.records.evidence import Baseline
from scorec.records.performance import Group
from scorec.stats.discrimination import gini, ks
from scorec.stats.rates import ratio

Subgroups = list[tuple[str, CountTable]]


def group(name: str, counts: CountTable, whole: CountTable) -> Group:
    """Who is in it, and whether their PDs are right."""
    default_rate = counts.observed
    mean_pd = predicted(counts)
    scores = counts["score"]
    accepted = counts["weight"][counts["decision"] == ACCEPT].sum() if "decision" in counts else None
    observed_rate = default_rate.rate if default_rate else None
    return Group(
        name=name,
        rows=int(counts["rows"].sum()),
        applicants=counts.total(),
        effective_size=counts.size,
        share=ratio(counts.total(), whole.total()) or 0.0,
        goods=counts.counted(Outcome.GOOD),
        bads=counts.counted(Outcome.BAD),
        indeterminates=counts.counted(Outcome.INDETERMINATE),
        rejected=counts.counted(Outcome.REJECTED),
        bad_rate=counts.determinate.bad_rate,
        lowest_score=scores.min() if len(scores) else None,
        highest_score=scores.max() if len(scores) else None,
        mean_score=counts.mean("score"),
        approval_rate=None if accepted is None else ratio(accepted, counts.total()),
        predicted=mean_pd,
        observed=observed_rate,
        observed_interval=default_rate.interval if default_rate else None,
        p_value=default_rate.jeffreys(mean_pd) if default_rate and mean_pd is not None else None,
    )


def ranked_group(name: str, counts: CountTable, whole: CountTable, baseline: Baseline | None) -> Group:
    """A group that spans the scores, and so has a ranking power and a distribution of its own."""
    figures = {"psi": score_psi(baseline, counts) if baseline and counts.total() > 0 else None}
    if counts.has_both_classes:
        distribution = counts.distribution()
        figures["gini"] = gini(distribution.goods, distribution.bads)
        figures["ks"] = ks(distribution.goods, distribution.bads)
        figures["gini_std_error"] = gini_std_error(counts)
    return group(name, counts, whole).model_copy(update=figures)


def groups(parts: Subgroups, whole: CountTable) -> tuple[Group, ...]:
    return tuple(group(name, counts, whole) for name, counts in parts)


def by_decile(counts: CountTable, step: int = 1) -> Subgroups:
    """From the highest scores down; `step` deciles at a time."""
    baseline = baseline_of(counts)
    positions = score_ranges(baseline, counts["score"]) // step
    parts = [counts.where(positions == position) for position in range(int(positions.max()), -1, -1)]
    return [(_range_name(part), part) for part in parts]


def by_band(counts: CountTable, card: Scorecard) -> Subgroups:
    """For a table that was counted by `band`."""
    return [(band.name, counts.where(counts["band"] == band.name)) for band in card.bands]


def calibration_parts(counts: CountTable, card: Scorecard, where: str) -> Subgroups:
    """What the calibration check tests: each band, or without any each decile; and all together."""
    word, parts = ("band", by_band(counts, card)) if card.bands else ("scores", by_decile(counts))
    return [*((f"{word} {name} in {where}", part) for name, part in parts), (f"all of {where}", counts)]


def _range_name(counts: CountTable) -> str:
    low, high = number_text(counts["score"].min()), number_text(counts["score"].max())
    return low if low == high else f"{low} to {high}"
