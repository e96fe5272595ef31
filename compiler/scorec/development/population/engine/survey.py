"""The first passes over the data: the waterfall, faulty ids and weights, and where the hold-out ends."""

import numpy as np

from scorec.development.population.engine.queries import HASH_BITS, HOLDOUT, PopulationQueries, needs_an_id
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.development.population.population import Waterfall
from scorec.development.population.split import held_out_count
from scorec.errors import ScorecError
from scorec.support.text import listed, quoted

_BUCKET_BITS = 12


def count_exclusions(queries: PopulationQueries) -> Waterfall:
    """The same pass checks the weights."""
    plan, engine = queries.plan, queries.source.engine
    _check_ids(queries)
    weight = queries.aliases[plan.weight] if plan.weight else "1"
    faulty = f"SUM(CASE WHEN {weight} >= 0 THEN 0 ELSE 1 END)"
    query = f"SELECT exclusion, COUNT(*) AS n, {faulty} AS faulty FROM {queries.classified()} t GROUP BY exclusion"
    counted = engine.fetch(query).to_pylist()
    if bad_weights := sum(row["faulty"] for row in counted):
        message = f"the weight {quoted(plan.weight)} is missing or negative in {int(bad_weights):,} rows"
        raise ScorecError(message, key=("data", "weight"))
    rows = {row["exclusion"]: row["n"] for row in counted}
    return Waterfall(sum(rows.values()), tuple(rows.get(position, 0) for position in range(len(plan.exclusions))))


def holdout_limits(queries: PopulationQueries) -> dict[int, int]:
    """The highest held-out hash of each outcome: counts find its bucket, and only that bucket's hashes are fetched."""
    share, engine = queries.plan.holdout, queries.source.engine
    if not isinstance(share, float) or share == 0:
        return {}
    size = 2 ** (HASH_BITS - _BUCKET_BITS)
    start = f"split_hash - {queries.source.dialect.spell('remainder', 'split_hash', size)}"
    classified = queries.classified(hashed=HOLDOUT)
    eligible = f"{classified} t WHERE exclusion < 0 AND stated_sample = {SampleKind.DEVELOPMENT:d}"
    buckets = (
        f"(SELECT {'0' if queries.plan.group else 'outcome'} AS outcome, split_hash, {start} AS bucket FROM {eligible})"
    )
    counted = engine.fetch(
        f"SELECT outcome, bucket, COUNT(*) AS n FROM {buckets} t GROUP BY outcome, bucket"
    ).to_pandas()
    if counted["bucket"].isna().any():
        raise needs_an_id("rows that are in no group")
    wanted = {}
    for outcome, group in counted.sort_values("bucket").groupby("outcome"):
        reached = np.cumsum(group["n"].to_numpy(np.int64))
        if count := held_out_count(int(reached[-1]), share):
            place = int(np.searchsorted(reached, count))
            wanted[int(outcome)] = int(group["bucket"].iloc[place]), count - int(reached[place - 1] if place else 0)
    if not wanted:
        return {}
    within = " OR ".join(f"(outcome = {outcome} AND bucket = {bucket})" for outcome, (bucket, _) in wanted.items())
    hashes = engine.fetch(f"SELECT outcome, split_hash FROM {buckets} t WHERE {within}").to_pylist()
    limits = {
        outcome: sorted(row["split_hash"] for row in hashes if row["outcome"] == outcome)[rank - 1]
        for outcome, (_, rank) in wanted.items()
    }
    # A group may hold several outcomes, so they share one limit.
    return dict.fromkeys(map(int, Outcome), limits[0]) if queries.plan.group else limits


def _check_ids(queries: PopulationQueries) -> None:
    if queries.id is None:
        return
    rows = queries.classified(more=[f"{queries.id} AS id"])
    ids = f"(SELECT id FROM {rows} t WHERE exclusion < 0)"
    query = f"SELECT id FROM {ids} t GROUP BY id HAVING COUNT(*) > 1 OR id IS NULL ORDER BY id LIMIT 5"
    faulty = queries.source.engine.fetch(query).column(0).to_pylist()
    name = quoted(queries.plan.id)
    if None in faulty:
        raise ScorecError(f"the id {name} is missing in some rows", key=("data", "id"))
    if faulty:
        raise ScorecError(
            f"the id {name} has duplicates, such as {listed(list(map(quoted, faulty)))}", key=("data", "id")
        )
