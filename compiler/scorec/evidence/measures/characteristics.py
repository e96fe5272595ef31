"""The evidence about each candidate, bin by bin."""

from collections.abc import Mapping, Sequence

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.classing import NumberClassing
from scorec.development.classing.candidate import Candidate
from scorec.development.population.count_table import SAMPLE_NAMES, rounded_series
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.development.population.rules import modelled_outcomes
from scorec.development.population.scored import ScoredPopulation
from scorec.development.result import Development
from scorec.evidence.measures.bins import BinCounts, BinTable, count_bins, with_deciles, without_ranges
from scorec.evidence.measures.grouping import Grouping
from scorec.records.characteristics import BinFigures, BinRecord, CharacteristicRecord, FieldRecord
from scorec.records.performance import SampleName
from scorec.spec.model_types import model_type
from scorec.stats.discrimination import gini_by_woe
from scorec.stats.rates import shares
from scorec.stats.stability import psi
from scorec.stats.woe import information_parts, weight_of_evidence


def count_candidates(
    scored: ScoredPopulation, candidates: Sequence[Candidate], periods: Grouping | None
) -> dict[str, BinTable]:
    """The card's characteristics, by period too; then the other candidates. Linear terms are in ranges."""
    chosen = {each.name for each in scored.card.characteristics}
    others = [candidate.characteristic for candidate in candidates if candidate.name not in chosen]
    tables = count_bins(scored, with_deciles(scored, scored.card.characteristics), periods)
    tables += count_bins(scored, with_deciles(scored, others))
    return {table.characteristic.name: table for table in tables}


def describe_candidates(
    development: Development, tables: Mapping[str, BinTable], *, by_period: bool
) -> dict[str, CharacteristicRecord]:
    candidates = {candidate.name: candidate for candidate in development.candidates}
    return {name: _describe(development, candidates[name], table, by_period) for name, table in tables.items()}


def describe_fields(tables: Mapping[str, BinTable], types: Mapping[str, str]) -> dict[str, FieldRecord]:
    """How often each field that a candidate reads is missing, special or unlisted in development."""
    records: dict[str, FieldRecord] = {}
    for table in tables.values():
        counts = table.sample(SampleKind.DEVELOPMENT)
        for field in table.characteristic.fields:
            missing, special, unlisted = (counts.share_of(kind, field) for kind in ("missing", "special", "other"))
            record = FieldRecord(type=types[field], missing=missing, special=special, unlisted=unlisted)
            records.setdefault(field, record)
    return records


def period_series(periods: Sequence[BinCounts], bins: int) -> list[dict[str, tuple[float | None, ...]]]:
    """For each bin, its `period_shares` and `period_bad_rates`."""
    parts = np.array([shares(counts.applicants) for counts in periods]).reshape(-1, bins)
    rates = [[None if rate is None else round(rate, 6) for rate in counts.bad_rates] for counts in periods]
    return [
        {"period_shares": rounded_series(parts[:, at]), "period_bad_rates": tuple(each[at] for each in rates)}
        for at in range(bins)
    ]


def _describe(development: Development, candidate: Candidate, table: BinTable, by_period: bool) -> CharacteristicRecord:
    """Only a characteristic of the card gets points, and figures by sample and period."""
    card = development.card
    in_card = next((each for each in card.characteristics if each.name == candidate.name), None)
    counts = table.sample(SampleKind.DEVELOPMENT)
    samples = {name: table.sample(kind) for kind, name in SAMPLE_NAMES.items() if in_card and table.weights[kind].any()}
    periods = table.groups if in_card and by_period else []
    bins = ranges = _bins(counts, card if in_card else None, samples, periods)
    if linear := candidate.characteristic.line:
        term = in_card or candidate.characteristic
        samples_of_term = {name: without_ranges(each, term) for name, each in samples.items()}
        bins = _bins(
            without_ranges(counts, term),
            card if in_card else None,
            samples_of_term,
            [without_ranges(p, term) for p in periods],
        )
    first = table.characteristic.classings[0]
    return CharacteristicRecord(
        selected=in_card is not None,
        fields=tuple(table.characteristic.fields),
        iv=information_parts(counts.goods, counts.bads).sum(),
        gini=gini_by_woe(counts.goods, counts.bads),
        bins=_with_fit(bins, development, candidate),
        ranges=ranges if linear else (),
        cuts=first.cuts if linear and isinstance(first, NumberClassing) else (),
        missing=counts.share_of("missing"),
        unlisted=counts.share_of("other"),
        trend=candidate.trend,
        psi={name: psi(counts.applicants, each.applicants) for name, each in samples.items() if name != "development"},
        sample_iv={name: information_parts(each.goods, each.bads).sum() for name, each in samples.items()},
        notes=candidate.notes,
        comment=candidate.plan.options.comment,
    )


def _bins(
    counts: BinCounts, card: Scorecard | None, samples: Mapping[SampleName, BinCounts], periods: Sequence[BinCounts]
) -> tuple[BinRecord, ...]:
    """`card` is None for a candidate that is not in it."""
    bins = counts.characteristic.bins
    figures = bin_figures(counts)
    parts = information_parts(counts.goods, counts.bads)
    by_sample = {name: bin_figures(each) for name, each in samples.items()}
    series = period_series(periods, len(bins))
    return tuple(
        BinRecord.model_validate(
            {
                "label": bin.label,
                "kind": bin.kind,
                "indeterminates": counts.weights[at, Outcome.INDETERMINATE],
                "iv": parts[at],
                "points": card.printed(bin.points) if card else None,
                "samples": {name: each[at] for name, each in by_sample.items()},
                **dict(figures[at]),
                **series[at],
            }
        )
        for at, bin in enumerate(bins)
    )


def bin_figures(counts: BinCounts) -> list[BinFigures]:
    goods, bads = counts.goods, counts.bads
    return [
        BinFigures(share=share, goods=good, bads=bad, bad_rate=rate, woe=woe)
        for share, good, bad, rate, woe in zip(
            shares(counts.applicants), goods, bads, counts.bad_rates, weight_of_evidence(goods, bads), strict=True
        )
    ]


def _with_fit(bins: Sequence[BinRecord], development: Development, candidate: Candidate) -> tuple[BinRecord, ...]:
    """Adds what the fit saw to what is known."""
    if not model_type(development.model.type).fitted:
        return tuple(bins)
    recoded = modelled_outcomes(development.plan).get(Outcome.INDETERMINATE)
    inferred = development.rejects is not None and development.rejects.inferred_bad_rate is not None
    records = []
    for at, bin in enumerate(bins):
        update = {"model_woe": float(candidate.woe[at])}
        if inferred:
            known = (bin.goods + bin.indeterminates * (recoded == Outcome.GOOD)) * development.definition.good_weight
            goods = candidate.counts.goods[at] - known
            bads = candidate.counts.bads[at] - bin.bads - bin.indeterminates * (recoded == Outcome.BAD)
            update |= {"inferred_goods": max(float(goods), 0.0), "inferred_bads": max(float(bads), 0.0)}
        records.append(bin.model_copy(update=update))
    return tuple(records)
