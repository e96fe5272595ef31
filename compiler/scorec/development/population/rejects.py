"""Reject inference: the sample of all applicants, with assumed outcomes for those who were declined."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Column, Floats, Table
from scorec.records.strategy import InferredBand, RejectsRecord
from scorec.reports.wording.selection_reasons import DecisionLeak
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.population import Rejects

# A field gives the decision away if it is empty for this share of rejects, and filled for most accepts.
LEAK_SHARE = 0.9


def decision_leaks(candidates: Sequence[CandidatePlan], accepts: Sample, rejects: Sample) -> dict[str, DecisionLeak]:
    """The candidates that would tell a reject by its emptiness."""

    def empty(sample: Sample, field: str) -> float:
        return float(np.average(sample.table[field].missing, weights=sample.weight))

    found = {}
    for candidate in candidates if len(rejects.weight) else ():
        for field in candidate.fields:
            if (rejected := empty(rejects, field)) >= LEAK_SHARE and (accepted := empty(accepts, field)) < 0.5:
                found[candidate.name] = DecisionLeak(rejected, accepted)
    return found


def infer_rejects(
    options: Rejects, accepts: Sample, rejects: Sample, accept_scores: Floats, reject_scores: Floats, reject_pds: Floats
) -> tuple[Sample, RejectsRecord]:
    """Scores and PDs come from a card that was fitted on the accepts alone."""
    if not len(rejects.weight):
        raise ScorecError(
            "reject inference finds no rejects in the development sample",
            hint="an exclusion may remove them, as one of accounts with no history does",
            key=("target", "rejected"),
        )
    scores, weights = np.append(accept_scores, reject_scores), np.append(accepts.weight, rejects.weight)
    known = np.isin(accepts.outcome, (Outcome.GOOD, Outcome.BAD))
    edges = _band_edges(scores, weights, accept_scores[known], options.bands)
    accept_band, reject_band = (np.searchsorted(edges, each, "right") - 1 for each in (accept_scores, reject_scores))

    def by_band(bands: Codes, values: Floats) -> Floats:
        return np.bincount(bands, values, len(edges)).astype(float)

    accepted, rejected = by_band(accept_band, accepts.weight), by_band(reject_band, rejects.weight)
    knowns = by_band(accept_band, accepts.weight * known)
    bads = by_band(accept_band, accepts.weight * (accepts.outcome == Outcome.BAD))
    if options.method == "reweight":
        uplift = (accepted + rejected) / accepted
        by_row = uplift[accept_band]
        sample = replace(accepts, weight=accepts.weight * by_row, uplift=by_row, engine_counts=None)
        inferred = None
        overall = float((bads @ uplift) / (knowns @ uplift))
    else:
        chance = options.multiple * reject_pds / (1 + (options.multiple - 1) * reject_pds)
        if options.method == "parcelling":
            chance = np.minimum(1, options.multiple * bads / knowns)[reject_band]
        elif options.method == "hard_cutoff":
            chance = _worst(reject_scores, rejects.weight, float(chance @ rejects.weight))
        sample = _augmented(accepts, rejects, chance)
        inferred = by_band(reject_band, rejects.weight * chance)
        overall = (bads.sum() + inferred.sum()) / (knowns.sum() + rejected.sum())
    bands = tuple(
        InferredBand(
            lowest=edges[band],
            accepts=accepted[band],
            known_bad_rate=bads[band] / knowns[band],
            rejects=rejected[band],
            inferred_bad_rate=inferred[band] / rejected[band] if inferred is not None and rejected[band] else None,
        )
        for band in range(len(edges))
    )
    return sample, RejectsRecord(
        method=options.method,
        multiple=None if inferred is None else options.multiple,
        accepts=accepted.sum(),
        rejects=rejected.sum(),
        known_bad_rate=bads.sum() / knowns.sum(),
        inferred_bad_rate=None if inferred is None else inferred.sum() / rejected.sum(),
        overall_bad_rate=overall,
        bands=bands,
    )


def _band_edges(scores: Floats, weights: Floats, known_scores: Floats, count: int) -> Floats:
    """The lowest score of each band: equal shares of all applicants, merged where a band has no known outcome."""
    distinct, places = np.unique(scores, return_inverse=True)
    shares = np.cumsum(np.bincount(places, weights)) / weights.sum()
    edges = np.unique(distinct[np.searchsorted(shares, np.arange(count) / count + 1e-9)])
    edges = edges[np.unique(np.searchsorted(edges, known_scores, "right") - 1).clip(0)]
    return np.append(distinct[0], edges[1:])


def _worst(scores: Floats, weights: Floats, bads: float) -> Floats:
    """1 for the rejects at or below the score that comes nearest to giving this many bads, and 0 for the rest."""
    _, places = np.unique(scores, return_inverse=True)
    reached = np.append(0, np.cumsum(np.bincount(places, weights)))
    labels: Floats = (places < np.argmin(np.abs(reached - bads))).astype(float)
    return labels


def _augmented(accepts: Sample, rejects: Sample, chance: Floats) -> Sample:
    """Each reject enters as a bad with its chance as weight, and as a good with the rest."""
    bad, good = np.flatnonzero(chance > 0), np.flatnonzero(chance < 1)
    added = rejects.take(np.append(bad, good))

    def stacked(name: str) -> Column:
        return _stack(accepts.table[name], added.table[name])

    types = accepts.table.types
    return replace(
        accepts,
        table=Table(accepts.table.rows + added.table.rows, types, {name: partial(stacked, name) for name in types}),
        outcome=np.append(accepts.outcome, np.repeat([Outcome.BAD, Outcome.GOOD], [len(bad), len(good)])).astype(
            np.int8
        ),
        weight=np.append(accepts.weight, added.weight * np.append(chance[bad], 1 - chance[good])),
        period=None if accepts.period is None or added.period is None else np.append(accepts.period, added.period),
        repeated=np.append(np.zeros(accepts.table.rows + len(bad), bool), chance[good] > 0),
        id_hashes=None if accepts.id_hashes is None else np.append(accepts.id_hashes, np.full(added.table.rows, -1)),
        groups=None if accepts.groups is None or added.groups is None else np.append(accepts.groups, added.groups),
        thinning=None if accepts.thinning is None else np.append(accepts.thinning, np.ones(added.table.rows)),
        inferred=np.arange(accepts.table.rows + added.table.rows) >= accepts.table.rows,
        engine_counts=None,
    )


def _stack(first: Column, second: Column) -> Column:
    if first.levels is second.levels or first.type != "text":
        return Column(first.type, np.append(first.values, second.values), first.levels)
    both = Column.of("text", [*first.levels, *second.levels, None])
    return both.take(np.append(first.values, np.where(second.values < 0, -1, second.values + len(first.levels))))
