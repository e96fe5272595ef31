"""`samples.group`, and the check for twins."""

from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorec.data.databases.connection import connect
from scorec.development.inputs import open_inputs
from scorec.development.models.folds import folds
from scorec.development.population.outcome import SampleKind
from tests import needs
from tests.books import measured


def people(count=400, copies=3, seed=0):
    """Each person applies `copies` times on average, with the same answers."""
    rng = np.random.default_rng(seed)
    each = pd.DataFrame(
        {
            "customer": np.arange(count),
            "name": [f"é {number}" for number in range(count)],
            "born": (pd.Timestamp("1950-01-01") + pd.to_timedelta(rng.integers(18000, size=count), "D")).date,
            "ratio": rng.normal(size=count),
            "owner": rng.random(count) < 0.5,
            "income": rng.integers(10, 90, count) * 1000,
        }
    )
    book = each.iloc[rng.integers(count, size=count * copies)] if copies > 1 else each
    return book.assign(id=np.arange(len(book)), bad=(rng.random(len(book)) < 1 / (1 + np.exp(1 + book.ratio))) * 1)


def spec(group=(), data=(), **samples):
    return {
        "scorec": 1,
        "name": "groups",
        "data": {"id": "id", **dict(data)},
        "target": {"bad": "bad = 1"},
        "samples": {"group": list(group), **samples},
        "characteristics": ["ratio", "owner", "income"],
    }


def held_out_ids(spec, data):
    with ExitStack() as resources:
        return set(open_inputs(spec, data, resources).population.modelled_rows([SampleKind.HOLDOUT]).table["id"].values)


@settings(max_examples=15)
@given(seed=st.integers(0, 1000), group=st.sampled_from([["customer"], ["name"], ["born", "ratio", "owner"]]))
def test_a_group_stays_in_one_sample_and_one_fold_in_any_row_order(seed, group):
    book = people()
    held = held_out_ids(spec(group, seed=seed), book)
    assert (book.assign(held=book.id.isin(held)).groupby("customer").held.nunique() == 1).all()
    assert len(held) / len(book) == pytest.approx(0.3, abs=0.01)
    assert held == held_out_ids(spec(group, seed=seed), book.iloc[::-1])
    sample = open_inputs(spec(group, seed=seed, holdout=0), book).population.modelled_rows()
    pairs = [[set(part.table["ratio"].values) for part in fold] for fold in folds(sample, ["ratio"], whole_rows=True)]
    assert all(learning.isdisjoint(tested) for learning, tested in pairs)
    assert sum(len(tested) for _, tested in pairs) == book.customer.nunique()


@pytest.mark.parametrize("engine", ["duckdb", "postgres", pytest.param("spark", marks=pytest.mark.slow)])
def test_every_engine_holds_out_the_same_groups(tmp_path, engine):
    book = people()
    book = book.assign(customer=book.customer.where(book.id % 4 > 0), ratio=book.ratio.where(book.customer % 9 > 0))
    if engine == "postgres":
        with connect(source := needs.server("postgres")) as connection:
            book.to_sql("grouped_people", connection, index=False, if_exists="replace")
            connection.commit()
        data = {"source": source, "table": "grouped_people", "engine": "database"}
    else:
        book.to_parquet(tmp_path / "people.parquet", index=False)
        url = "local[1]" if engine == "spark" and needs.java_module("pyspark") else engine
        data = {"source": str(tmp_path / "people.parquet"), "engine": url}
    for group in (["customer"], ["name", "born", "ratio", "owner"]):
        assert held_out_ids(spec(group, data), None) == held_out_ids(spec(group), book)
    assert held_out_ids(spec(["name"], data | {"id": None}) | {"other_columns": "auto"}, None) == held_out_ids(
        spec(["name"]), book
    )
    # Those with no customer number are not one customer.
    assert book.id[book.customer.isna()].isin(held_out_ids(spec(["customer"]), book)).mean() == pytest.approx(
        0.3, abs=0.1
    )


def twins(spec, book):
    return next(each for each in measured(spec, book)[1].checks if each.name == "twins")


def test_twins_in_the_hold_out_warn_until_they_are_grouped():
    book = people()
    held = book.id.isin(held_out_ids(spec(), book))
    found = twins(spec(), book)
    assert (found.status, found.value) == ("warn", pytest.approx(book.customer[held].isin(book.customer[~held]).mean()))
    assert "samples.group" in found.message
    assert twins(spec(["customer"]), book).value == 0


def test_strangers_who_give_the_same_few_answers_are_no_twins():
    book = people(3000, copies=1)
    book = book.assign(ratio=(book.ratio * 3).round(), income=book.income // 2000)
    book = book.assign(band=book.income // 4, tax=book.income * 2)  # each follows from the income
    found = twins(spec() | {"characteristics": ["ratio", "owner", "income", "band", "tax"]}, book)
    assert (found.status, found.value > 0.5) == ("pass", True)


def test_a_condition_that_parts_groups_is_obeyed_with_a_warning():
    book = people()
    _, evidence = measured(spec(["customer"], holdout=0, out_of_time="id >= 1000"), book)
    later = book.id >= 1000
    assert evidence.samples["out_of_time"].rows == later.sum()
    share = book.customer[later].isin(book.customer[~later]).mean()
    assert any(
        f"{share:.1%} of the `out_of_time` sample's accounts share a group" in each for each in evidence.warnings
    )


def test_a_field_with_few_values_is_no_customer():
    _, evidence = measured(spec(["owner"], seed=2), people().assign(owner=lambda book: book.customer % 4))
    assert any("the groups are few or large" in each for each in evidence.warnings)


def test_strangers_whose_answers_go_together_are_no_twins():
    rng = np.random.default_rng(1)
    traits = rng.normal(size=(2, 4000))
    counts = {f"n{n}": (traits[n % 2] * 2 + rng.normal(size=4000) * 0.6).round() for n in range(6)}
    book = pd.DataFrame(counts).assign(id=range(4000), bad=(traits[0] + rng.logistic(size=4000) > 1) * 1)
    found = twins(spec() | {"characteristics": list(counts)}, book)
    assert (found.status, found.value > 0.2) == ("pass", True)


def test_loans_with_the_same_terms_have_the_same_instalment_and_are_no_twins():
    rng = np.random.default_rng(2)
    book = pd.DataFrame(
        {
            "amount": rng.integers(1, 30, 3000) * 500,
            "rate": rng.integers(50, 150, 3000),
            "term": rng.choice([36, 60], 3000),
        }
    )
    book = book.assign(instalment=book.amount * (1 + book.rate / 997) / book.term)
    listed = list(book)
    book = book.assign(id=range(3000), bad=(rng.random(3000) < book.rate / 400) * 1)
    found = twins(spec() | {"characteristics": listed}, book)
    assert (found.status, found.value > 0.2) == ("pass", True)


@pytest.mark.parametrize("fields", [["ratio", "debt", "owner"], ["ratio", "income", "age", "owner"]])
def test_a_few_people_who_applied_twice_are_found(fields):
    book = people(2000, copies=1)
    book = book.assign(debt=np.random.default_rng(3).random(2000), age=book.customer % 47)
    book = pd.concat([book, book[:200]]).assign(id=range(2200))
    assert twins(spec() | {"characteristics": fields}, book).status == "warn"
