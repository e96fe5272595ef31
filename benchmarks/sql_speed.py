"""Times the generated SQL against a hand-written sum of CASEs, on DuckDB and PostgreSQL.

    source .ci/servers && python benchmarks/sql_speed.py

The card has 20 characteristics: 16 numbers with 6 bins and 4 texts with 5, and 5% of values are missing. The
hand-written query cleans nothing, so it misplaces NaN and padded text. Each query fills a temporary table, on one
thread; the figure is the least of several runs, taken in turn. PostgreSQL runs if SCOREC_TEST_POSTGRES is set.
"""

import argparse
import os
import time
from collections.abc import Callable

from scorec.backends.sql.files import sql_files
from scorec.card.card import Input, Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing, NumberClassing
from scorec.card.outputs import Outputs
from scorec.card.policy import Band, Cutoff
from scorec.card.probability import Probability
from scorec.data.databases.connection import connect, connect_duckdb
from scorec.proof.probes import make_probes

GROUPS = (("own", "mortgage"), ("rent",), ("parents", "council tenant"), ("employer",), ("other",))
NAMES = [f"x{position}" for position in range(20)]
TEXTS = NAMES[4::5]


def make_card() -> Scorecard:
    characteristics = []
    for position, name in enumerate(NAMES):
        cuts = tuple(round(step / 6 + position / 1000, 3) for step in range(1, 6))
        classing = (
            CategoryClassing(field=name, groups=GROUPS) if name in TEXTS else NumberClassing(field=name, cuts=cuts)
        )
        bare = Characteristic.of(name, [classing])
        bins = tuple(bin.model_copy(update={"points": (position + 7 * n) % 40}) for n, bin in enumerate(bare.bins))
        characteristics.append(bare.model_copy(update={"bins": bins, "baseline": 20}))
    return Scorecard(
        name="benchmark",
        id="id",
        inputs=tuple(Input(name=name, type="text" if name in TEXTS else "number") for name in NAMES),
        characteristics=tuple(characteristics),
        probability=Probability(link="logit", intercept=10, slope=-0.0347),
        cutoffs=(Cutoff(accept=380),),
        bands=(Band(name="A", lowest=450), Band(name="B", lowest=380), Band(name="C", lowest=None)),
        outputs=Outputs(table="benchmark_rows", score_only=True),
    )


def by_hand(card: Scorecard) -> str:
    cases = []
    for each in card.characteristics:
        classing, points = each.classings[0], [bin.points for bin in each.bins]
        if isinstance(classing, NumberClassing):
            tests, otherwise = [f"< {cut}e0" for cut in classing.cuts], points[-2]
        else:
            tests, otherwise = [f"IN ({', '.join(map(repr, group))})" for group in classing.groups], points[-1]
        branches = " ".join(f"WHEN {each.name} {test} THEN {value}" for test, value in zip(tests, points, strict=False))
        cases.append(
            f"CASE WHEN {each.name} IS NULL THEN {points[classing.missing_class]} {branches} ELSE {otherwise} END"
        )
    return f"SELECT id, {' + '.join(cases)} AS score FROM benchmark_rows"


def create_rows(rows: int) -> str:
    texts = [text for group in GROUPS for text in group]
    text = f"(ARRAY{texts})[1 + CAST(FLOOR(RANDOM() * {len(texts)}) AS INTEGER)]"
    columns = (
        f"CASE WHEN RANDOM() > 0.05 THEN {text if name in TEXTS else 'RANDOM()'} END AS {name}" for name in NAMES
    )
    select = f"SELECT id, {', '.join(columns)} FROM GENERATE_SERIES(1, {rows}) s (id)"
    return f"CREATE TEMPORARY TABLE benchmark_rows AS {select}"


def measure(
    dialect: str,
    execute: Callable[[str], object],
    rows: int,
    repeats: int,
    clock: Callable[[], float] = time.perf_counter,
) -> None:
    card = make_card()
    files = sql_files(card, make_probes(card).table)
    queries = {
        "by hand": by_hand(card),
        "score only": files[f"sql/{dialect}.score.sql"],
        "full": files[f"sql/{dialect}.sql"],
    }
    execute(create_rows(rows))
    execute("ANALYZE benchmark_rows")
    best = dict.fromkeys(queries, float("inf"))
    for _ in range(repeats):
        for name, sql in queries.items():
            start = clock()
            execute(f"CREATE TEMPORARY TABLE benchmark_scores AS {sql}")
            best[name] = min(best[name], clock() - start)
            execute("DROP TABLE benchmark_scores")
    for name, seconds in best.items():
        print(f"{dialect:9}{rows:>10,} rows  {name:11}{seconds:7.3f} s{seconds / best['by hand']:6.2f} x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with connect_duckdb("duckdb://") as duckdb:
        duckdb.execute("SET threads = 1")
        measure("duckdb", duckdb.execute, options.rows, options.repeats)
    if url := os.environ.get("SCOREC_TEST_POSTGRES"):
        with connect(url) as postgres:
            measure("postgres", postgres.exec_driver_sql, options.rows, options.repeats)


if __name__ == "__main__":
    main()
