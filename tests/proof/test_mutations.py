"""`verify` can fail: a small change to the SQL or to scorer.py is caught by the probes alone."""

import re
from functools import cache

import pytest

from scorec.backends.python.scorer import scorer_text
from scorec.backends.sql.files import sql_files
from scorec.card.card import Scorecard
from scorec.proof.artefacts import check_files, check_queries, check_scorer
from scorec.proof.differences import ProofBatch
from tests import engines
from tests.cards import CARDS
from tests.probes import probes_of

LOANS = CARDS["loans"]
ARTEFACTS = ("scorer.py", "sql/sqlite.sql", "sql/duckdb.sql")


@cache
def built(name):
    card = CARDS[name]
    probes = probes_of(card)
    return probes, {"scorer.py": scorer_text(card), **sql_files(card, probes.table)}


def edited(pattern, replacement):
    def mutate(path, text):
        changed = re.sub(pattern, replacement, text, count=1)
        assert changed != text
        return changed

    return mutate


def with_rules_swapped(path, text):
    first, second, third = LOANS.rules
    other = Scorecard(**{**dict(LOANS), "rules": (second, first, third)})
    texts = {"scorer.py": scorer_text(other), **sql_files(other, built("loans")[0].table)}
    return texts[path]


MUTATIONS = {
    "a flipped comparison": edited(r"< 660\b", ">= 660"),
    "a cut that changes sides": edited(r"< 660\b", "<= 660"),
    "a cut moved by one float": edited(r"< 660(\.0)?\b", "< 660.0000000000001"),
    "a moved cut behind a derived field": edited(r"< 0\.3(e0)?\b", "< 0.30000001e0"),
    "a changed point": edited(r"(THEN|points_bureau =) 55\b", r"\1 56"),
    "a dropped category": edited(r""", ['"]mortgage['"]""", ""),
    "a swapped rule": with_rules_swapped,
    "a rule's edge": edited(r">= 50000", "> 50000"),
    "a moved cut-off": edited(r">= 130\b", ">= 131"),
    "a moved band": edited(r">= 180\b", "> 180"),
    "a slightly wrong PD": edited(r"0\.034657359028", "0.034657359"),
}


def test_untouched_files_agree():
    probes, files = built("loans")
    record = check_files(LOANS, files, probes, probes.table)
    assert record.agrees
    assert [(run.artefact, run.probes, run.rows) for run in record.runs] == [
        (path, *[probes.table.rows] * 2) for path in ARTEFACTS
    ]


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_a_mutation_is_caught_in_sql_and_in_python(mutation):
    probes, files = built("loans")
    record = check_files(LOANS, {path: MUTATIONS[mutation](path, files[path]) for path in ARTEFACTS}, probes, None)
    for run in record.runs:
        assert run.disagreements and run.details[0].startswith("probe "), run


def test_a_disagreement_names_the_field_the_values_and_the_input():
    probes, files = built("loans")
    changed = {**files, "sql/sqlite.sql": files["sql/sqlite.sql"].replace("< 660 THEN", "<= 660 THEN")}
    python, sqlite, duckdb = check_files(LOANS, changed, probes, None).runs
    assert python.disagreements == duckdb.disagreements == 0
    assert "points_bureau is 30, and the card gives 55 (bureau = 660); also wrong: score, pd" in sqlite.details[0]


@pytest.mark.parametrize("name", ["strategy", "edges", "combined"])
def test_every_comparison_and_every_point_in_the_sql_is_guarded(name):
    card, (probes, files) = CARDS[name], built(name)
    text, batches = files["sql/sqlite.sql"], [ProofBatch.of_probes(card, probes.table)]
    swaps = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
    sites = list(re.finditer(r'(?<=" )[<>]=?(?= [-\d(]| "[^l])|(?<=THEN )\d+(?= +--)|(?<=ELSE )\d+(?= +--)', text))
    survivors = []
    with engines.opened("sqlite") as engine:
        for site in sites:
            mutant = text[: site.start()] + (swaps.get(site[0]) or str(int(site[0]) + 1)) + text[site.end() :]
            if not check_queries(card, {"sql/sqlite.sql": mutant}, engine, lambda: batches)[0].disagreements:
                survivors.append(text[text.rindex("\n", 0, site.start()) : text.index("\n", site.start())].strip())
    assert len(sites) > 40
    # No input can tell these apart: a boolean is never "other", and a last band's NULL is NULL either way.
    assert [line for line in survivors if not re.search(r"-- (other|.* & other & .*)$|THEN CAST\(NULL", line)] == []


def with_seen(card, name, **changes):
    return card.model_copy(update={"seen": {**card.seen, name: card.seen[name].model_copy(update=changes)}})


def with_cutoff_raised(card, position):
    cutoffs = list(card.cutoffs)
    cutoffs[position] = cutoffs[position].model_copy(update={"accept": cutoffs[position].accept + 15})
    return card.model_copy(update={"cutoffs": tuple(cutoffs)})


WATCHFUL, REFERRING = CARDS["watchful"], CARDS["referring"]
OTHER_WARNINGS = {
    "a missing value": (WATCHFUL, with_seen(WATCHFUL, "income", never_missing=False)),
    "a missing ratio": (WATCHFUL, with_seen(WATCHFUL, "debt_to_income", never_missing=False)),
    "a known text": (WATCHFUL, with_seen(WATCHFUL, "channel", categories=("app", "staff", "web"))),
    "a known number": (WATCHFUL, with_seen(WATCHFUL, "product", categories=(7.0, 9.0))),
    "a known text that is scored as other": (WATCHFUL, with_seen(WATCHFUL, "region", categories=("N",))),
    "an unknown text": (WATCHFUL, with_seen(WATCHFUL, "channel", unlisted="warns_of_case")),
    "letter case": (WATCHFUL, with_seen(WATCHFUL, "employer", unlisted="expected")),
    "no referral": (REFERRING, REFERRING.model_copy(update={"on_warning": None})),
    **{f"cut-off {n}": (REFERRING, with_cutoff_raised(REFERRING, n)) for n in range(len(REFERRING.cutoffs))},
}


@pytest.mark.parametrize("change", OTHER_WARNINGS)
def test_code_that_warns_or_refers_otherwise_is_caught(change):
    card, other = OTHER_WARNINGS[change]
    batches = [ProofBatch.of_probes(card, built(card.name)[0].table)]
    [detail, *_] = check_scorer({"scorer.py": scorer_text(other)}, lambda: batches).details
    assert re.match(r"probe \d+: (warnings|decision) is ", detail)
