"""Joins and a monthly table in a build, against the flat file that pandas makes of the same tables."""

import re
from contextlib import ExitStack

import duckdb
import numpy as np
import pandas as pd
import pytest
import yaml

import scorec
from scorec import ScorecError
from scorec.data.databases.connection import connect
from scorec.data.tables.other import GivenTables
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.evidence.gather import Presentation, gather
from scorec.evidence.measures.tables import history_record
from scorec.reports.wording.target import history_warnings
from tests import needs
from tests.books import measured
from tests.three_tables import flat, flat_spec, saved, tables, tables_spec


def opened(spec, frames=None, resources=None):
    applications, bureau, months = frames or tables()
    return open_inputs(
        spec, applications, resources, GivenTables.of([bureau], months if "performance" in spec else None)
    )


def built(spec, frames=None):
    with ExitStack() as resources:
        inputs = opened(spec, frames, resources) if frames is not False else open_inputs(spec, None, resources)
        development = develop(inputs, cross_validate=True)
        return development.card, gather(development, Presentation(""))


def refusal(spec, frames=None):
    with pytest.raises(ScorecError) as caught, ExitStack() as resources:
        opened(spec, frames, resources)
    return str(caught.value)


def pasted(spec, message):
    """The spec with the key that the message's hint proposes, exactly as it is printed."""
    path, value = re.search(r"hint: .*?((?:data|performance)[\w.]*): (.*)", message).groups()
    *steps, last = path.split(".")
    section = spec
    for step in steps:
        section = section[int(step) if step.isdigit() else step]
    section[last] = yaml.safe_load(value)
    return spec


def history_of(spec, frames=None):
    """The record, and the warnings on it and on the tables, with no fit."""
    inputs = opened(spec, frames)
    monthly = inputs.source.performance
    record = history_record(inputs.plan, inputs.population, inputs.definition, monthly)
    return record, [each.message for each in (*inputs.warnings, *history_warnings(record, monthly))]


def column(inputs, name):
    return inputs.population.table[name].values


@pytest.fixture(scope="module")
def from_flat():
    return measured(flat_spec(), flat())


@pytest.fixture(scope="module")
def from_frames():
    return built(tables_spec())


def test_three_tables_give_the_card_of_the_flat_file(from_flat, from_frames):
    assert from_frames[0].fingerprint == from_flat[0].fingerprint
    assert from_frames[1].samples == from_flat[1].samples


def test_the_evidence_has_the_match_rate_and_the_bad_rate_of_the_unmatched(from_frames):
    evidence, book = from_frames[1], flat()
    assert evidence.source.joins[0].matched == book.bureau.notna().sum() == 1350
    unmatched = book[book.bureau.isna() & (book.months_observed >= 12)]
    assert evidence.joins[0].unmatched_rows == len(unmatched)
    assert evidence.joins[0].unmatched_bad_rate == pytest.approx(
        (unmatched.worst_dpd[unmatched.worst_dpd != 60] >= 90).mean()
    )


def on_engine(place, folder):
    applications, bureau, months = saved(folder, "parquet")
    data = {"source": str(applications), "engine": "duckdb"}
    others = {"source": str(bureau)}, {"source": str(months)}
    if place == "duckdb":
        with duckdb.connect(folder / "bank.duckdb") as database:
            for path in (applications, bureau, months):
                database.read_parquet(str(path)).create(path.stem)
        url = f"duckdb:///{folder}/bank.duckdb"
    elif place == "postgres":
        with connect(url := needs.server("postgres")) as connection:
            for frame, path in zip(tables(), (applications, bureau, months), strict=True):
                frame.to_sql(path.stem, connection, index=False, if_exists="replace")
            connection.commit()
    elif place == "spark":
        needs.java_module("pyspark")
        return data | {"engine": "local[1]"}, *others
    else:
        return data, *others
    named = [{"source": url, "table": path.stem} for path in (applications, bureau, months)]
    return named[0] | {"engine": "database"}, *named[1:]


@pytest.mark.parametrize("place", ["parquet", "duckdb", "postgres", pytest.param("spark", marks=pytest.mark.slow)])
def test_every_engine_gives_the_same_card_and_histories(from_frames, tmp_path, place):
    data, join, performance = on_engine(place, tmp_path)
    card, evidence = built(tables_spec(join, performance | {"opened": "applied_on"}, data), False)
    expected = from_frames[1]
    assert evidence.source.engine == {"parquet": "duckdb", "postgres": None}.get(place, place)
    assert any("counted in memory" in each for each in evidence.warnings) == (place == "postgres")
    assert card.characteristics == from_frames[0].characteristics
    assert (evidence.joins, evidence.source.joins[0].matched) == (expected.joins, 1350)
    assert evidence.source.performance.roll_rates == expected.source.performance.roll_rates
    assert evidence.history == expected.history


def test_the_fields_serve_a_survival_model():
    target = {
        "bad": "months_to_dpd_90 IS NOT NULL",
        "time": "COALESCE(months_to_dpd_90, months_observed)",
        "horizon": 18,
    }
    sections = {"target": target, "exclusions": None, "model": {"type": "cox"}}
    card, evidence = built(tables_spec(**sections))
    assert card.fingerprint == measured(flat_spec(**sections), flat())[0].fingerprint
    assert (evidence.history.threshold, evidence.history.window, evidence.history.rows.young_goods) == (90, 18, 0)


def test_neither_an_outcome_field_nor_a_key_is_a_candidate():
    applications, bureau, months = tables()
    spec = tables_spec({"key": "account"}, characteristics=None, derive={"late": "last_dpd > 0"})
    frames = applications.assign(account=applications.id + 1), bureau.rename(columns={"ref": "account"}), months
    assert [each.name for each in opened(spec, frames).plan.candidates] == ["customer", "income", "housing", "bureau"]
    rules = {"rules": [{"name": "Late", "when": "late", "then": "decline"}]}
    for section in ({"characteristics": ["last_dpd"]}, {"decision": rules}):
        assert 'uses "last_dpd", an outcome field' in refusal(spec | section, frames)


def test_joins_go_in_order_on_several_columns_and_a_small_list_leaves_its_key_a_candidate():
    applications, bureau, _ = tables()
    bureau["band"] = np.where(bureau.bureau > 650, "high", "low")
    prices = pd.DataFrame({"band": ["high", "high", "low"], "home": ["own", "rent", "own"], "price": [1, 2, 3]})
    spec = tables_spec(performance=None, exclusions=None, target={"bad": "income > 30000"}, characteristics=None)
    spec["data"]["join"].append({"key": {"band": "band", "housing": "home"}})
    inputs = open_inputs(spec, applications, None, GivenTables.of([bureau, prices]))
    expected = applications.merge(bureau, how="left", left_on="id", right_on="ref")
    expected = expected.merge(prices, how="left", left_on=["band", "housing"], right_on=["band", "home"])
    np.testing.assert_array_equal(column(inputs, "price"), expected.price)
    assert {"housing", "band", "price"} <= {each.name for each in inputs.plan.candidates}


def test_a_key_that_matches_twice_is_shown_but_one_that_matches_nothing_may_repeat():
    applications, bureau, months = tables()
    strangers = pd.DataFrame({"ref": [7, 7, None, None], "bureau": 1})
    opened(tables_spec(), (applications, pd.concat([bureau, strangers]), months))
    message = refusal(tables_spec(), (applications, pd.concat([bureau, bureau[2:3]]), months))
    assert f'a key matches more than one row of data frame: "{bureau.ref.iloc[2]}" in rows 3, 1351' in message


@pytest.mark.parametrize("padded", [0, 1, 2])
def test_keys_with_and_without_zeros_are_refused_until_the_hint_is_pasted(tmp_path, padded):
    frames = tables()
    key = frames[padded].columns[0]
    frames[padded][key] = frames[padded][key].map("{:08}".format)
    paths, spec = saved(tmp_path, frames=frames), tables_spec()
    for _ in range(1 + (padded == 0)):
        message = refusal(spec, paths)
        assert re.search(r'unlike type.*"(00)?10\d{4}" in applications.csv against "(00)?10\d{4}" in', message)
        pasted(spec, message)
    inputs = opened(spec, paths)
    for name in ("bureau", "worst_dpd"):
        np.testing.assert_array_equal(column(inputs, name), flat()[name])


@pytest.mark.parametrize("written", ["{}.0", "{:,}", " {} "])
def test_a_key_is_the_same_however_a_program_saved_the_number(written):
    applications, bureau, months = tables()
    inputs = opened(tables_spec(), (applications, bureau.assign(ref=bureau.ref.map(written.format)), months))
    np.testing.assert_array_equal(column(inputs, "bureau"), flat().bureau)


def test_keys_that_never_match_or_differ_in_case_are_shown():
    applications, bureau, months = tables()
    message = refusal(tables_spec(), (applications, bureau.assign(ref="A" + bureau.ref.astype(str)), months))
    assert re.search(r'no row of .* keys such as "100001"; .* keys such as "A1', message, re.DOTALL)
    applications["code"], bureau["ref"] = "a" + applications.id.astype(str), "a" + bureau.ref.astype(str)
    bureau.iloc[:4, 0] = bureau.ref[:4].str.upper()
    (warning,) = opened(tables_spec({"key": {"code": "ref"}}), (applications, bureau, months)).warnings
    assert "4 keys would match but for letter case" in warning.message


def test_a_key_in_another_case_does_not_hide_one_that_lost_its_zeros():
    applications, bureau, months = tables()
    applications["code"] = ["abc", "007", *(f"k{each}" for each in applications.id[2:])]
    bureau["ref"] = ["ABC", "7", *applications.code[2 : len(bureau)]]
    message = refusal(tables_spec({"key": {"code": "ref"}}), (applications, bureau, months))
    assert re.search(r'leading zeros part "007" in .* against "7"', message)


def test_a_clash_of_names_is_refused_until_the_hint_is_pasted():
    applications, bureau, months = tables()
    frames, spec = (applications, bureau.assign(Income=5), months), tables_spec()
    message = refusal(spec, frames)
    assert 'has the column "Income", which the data has already' in message
    inputs = opened(pasted(spec, message) | {"other_columns": "auto"}, frames)
    np.testing.assert_array_equal(column(inputs, "income"), applications.income)
    assert np.nanmax(column(inputs, "joined_Income")) == 5
    frames = applications.assign(worst_dpd=0), bureau, months
    assert 'already has the column "worst_dpd"' in refusal(tables_spec(), frames)


def test_a_readers_hint_names_the_joined_table_and_the_card_keeps_its_marker(tmp_path):
    applications, bureau, months = tables()
    bureau["bureau"] = bureau.bureau.astype(int).astype(str).mask(np.arange(len(bureau)) < 9, "--")
    paths, spec = saved(tmp_path, frames=(applications, bureau, months)), tables_spec()
    message = refusal(spec, paths)
    assert "data.join.0.missing" in message
    spec["data"]["join"][0]["missing"] = ["--"]
    assert {each.name: each.missing for each in develop(opened(spec, paths)).card.inputs if each.missing} == {
        "bureau": ("--",)
    }


def test_months_that_are_numbers_of_days_are_refused_until_the_hint_is_pasted():
    applications, bureau, months = tables()
    months["month"] = (pd.to_datetime(months.month) - pd.Timestamp("1899-12-30")).dt.days
    frames, spec = (applications, bureau, months), tables_spec()
    message = refusal(spec, frames)
    assert "does not rise by 1 a month" in message
    np.testing.assert_array_equal(column(opened(pasted(spec, message), frames), "worst_dpd"), flat().worst_dpd)


def test_an_opening_date_that_is_text_is_refused_until_the_hint_is_pasted():
    applications, bureau, months = tables()
    frames = applications.assign(booked=applications.applied_on.astype(str)), bureau, months
    spec = tables_spec(performance={"opened": "booked"})
    np.testing.assert_array_equal(
        column(opened(pasted(spec, refusal(spec, frames)), frames), "worst_dpd"), flat().worst_dpd
    )


def test_an_extract_that_starts_after_the_accounts_did_is_warned_of():
    applications, bureau, months = tables()
    frames = applications, bureau, months[pd.to_datetime(months.month) >= "2021-01"]
    (warning,) = opened(tables_spec(), frames).warnings
    early = (pd.to_datetime(applications.applied_on) < "2021-02").sum()
    assert warning.message.startswith(f"{early} accounts start in the table's first month")


@pytest.mark.parametrize("engine", ["memory", "duckdb"])
def test_ids_may_repeat_or_be_missing_among_excluded_rows_only(tmp_path, engine):
    applications, bureau, months = tables()
    again = applications[:3].assign(id=[5, 5, None])
    spec = tables_spec(data={"engine": engine})
    with ExitStack() as resources:
        frames = pd.concat([again, applications]), bureau, months
        assert opened(spec, saved(tmp_path, "parquet", frames), resources).population.waterfall.rows == 1503
    frames = pd.concat([applications[(flat().months_observed >= 12)][:1], applications]), bureau, months
    assert "duplicate" in refusal(spec, saved(tmp_path, "parquet", frames))


def test_young_goods_and_bads_that_closed_early_are_warned_of_until_the_hint_is_pasted():
    applications, bureau, months = tables()
    book = flat()
    written_off = book[(book.months_to_dpd_90 < 12) & (book.months_observed >= 12)]
    ends = months.groupby("id").cumcount() >= months.id.map(written_off.set_index("id").months_to_dpd_90)
    frames = applications, bureau, months[~ends]
    (warning,) = (each for each in built(tables_spec(), frames)[1].warnings if "closed" in each)
    assert f"{len(written_off)} accounts that closed within the window, {len(written_off)} of them bad" in warning

    given = dict(zip(("data", "join", "performance"), frames, strict=True))
    (warning,) = (each for each in scorec.build(tables_spec(exclusions=None), **given).warnings if "window" in each)
    assert f"{((book.months_observed < 12) & (book.worst_dpd < 60)).sum()} goods had less than the window" in warning
    _, evidence = built(tables_spec(exclusions=[yaml.safe_load(re.search("{name.*}", warning)[0])]), frames)
    assert not [each for each in evidence.warnings if "window" in each]
    assert (
        sum(each.bads for each in evidence.samples.values())
        == ((book.months_observed >= 12) & (book.worst_dpd >= 90)).sum()
    )


@pytest.mark.parametrize(
    ("bad", "threshold", "window"),
    [
        ("worst_dpd > 59", 60, 12),
        ("NOT (last_dpd < 120) OR income < 0", 120, 12),
        ("worst_dpd >= 30 AND income > 9000", 30, 12),
        ("months_to_dpd_60 <= 9", 60, 9),
        ("months_to_dpd_90 IS NOT NULL", 90, None),
        ("income > 30000", None, None),
    ],
)
def test_the_threshold_and_window_are_read_from_the_target(bad, threshold, window):
    record = history_of(tables_spec(target={"bad": bad}))[0]
    assert (record.threshold, record.window) == (threshold, window)


def test_months_that_count_from_each_opening_have_no_calendar_so_cohorts_go_by_the_date():
    applications, bureau, months = tables()
    book = flat()
    _, evidence = built(tables_spec(), (applications, bureau, months.assign(month=months.groupby("id").cumcount() + 1)))
    assert not evidence.source.performance.calendar
    assert [each.name for each in evidence.history.vintages][:2] == ["2020-Q1", "2020-Q2"]
    lost = ((book.months_observed < 12) & (book.worst_dpd >= 90)).sum()
    assert f"exclusions: the exclusions remove {lost} bads whose history ends within the window" in evidence.warnings


def test_goods_that_are_null_or_have_no_history_are_warned_of():
    applications, bureau, months = tables()
    book = flat()
    never = ((book.months_observed >= 12) & book.months_to_dpd_90.isna()).sum()
    assert history_of(tables_spec(target={"bad": "months_to_dpd_90 <= 12"}))[1] == [
        f"{never} accounts with a history have no outcome, since `bad` is NULL for them"
    ]
    spec = tables_spec(
        target={"bad": "COALESCE(months_to_dpd_90, 9999) <= 12"},
        exclusions=[{"name": "Young", "when": "months_elapsed < 12"}],
    )
    assert history_of(spec)[1] == []
    assert history_of(spec, (applications, bureau, months[months.id > 100_040]))[1] == [
        "40 goods had no history in which to go bad"
    ]


def test_a_stray_month_in_the_future_is_warned_of():
    applications, bureau, months = tables()
    stray = months[:1].assign(id=7, month=pd.Timestamp("2032-12-31").date())
    warning = history_of(tables_spec(), (applications, bureau, pd.concat([months, stray])))[1][0]
    assert "2032-12, has only 1 account, and most histories end in 2022-12" in warning


def test_accounts_whose_first_months_the_table_lacks_are_in_no_curve():
    applications, bureau, months = tables()
    spec = tables_spec(performance={"opened": "applied_on"})
    record, warnings = history_of(spec, (applications, bureau, months[pd.to_datetime(months.month) >= "2021-01"]))
    assert [each.name for each in record.vintages][:2] == ["2020-Q4", "2021-Q1"]
    assert record.vintages[1:] == history_of(spec)[0].vintages[4:]
    assert any("opened before the table starts in 2021-01" in each for each in warnings)


def test_the_curves_are_at_a_late_threshold_too():
    book, months = flat(), tables()[2]
    record = history_of(tables_spec(target={"bad": "worst_dpd >= 180"}))[0]
    first = (months.groupby("id").cumcount() + 1)[months.dpd >= 180].groupby(months.id).min()
    cohort = book.id[pd.to_datetime(book.applied_on) < "2020-04"]
    assert (record.days, record.vintages[0].bad_rates[23]) == (180, pytest.approx((cohort.map(first) <= 24).mean()))


def test_months_that_count_backwards_are_warned_of():
    applications, bureau, months = tables()
    dates = pd.to_datetime(months.month).dt
    frames = applications, bureau, months.assign(month=(2022 - dates.year) * 12 + 12 - dates.month)
    assert any("do the months count backwards?" in each for each in history_of(tables_spec(), frames)[1])


def test_init_reads_months_that_are_text_and_days_with_zeros_in_front(tmp_path):
    applications, bureau, months = tables()
    months = months.assign(month=months.month.astype(str).str[:7], dpd=months.dpd.clip(upper=150).map("{:03}".format))
    data, _, performance = saved(tmp_path, "parquet", (applications, bureau, months))
    scorec.init(data, bad="worst_dpd >= 90", performance=performance, out=tmp_path / "spec.yaml")
    assert yaml.safe_load((tmp_path / "spec.yaml").read_text())["performance"]["days_past_due"] == "dpd"
    np.testing.assert_array_equal(
        column(open_inputs(tmp_path / "spec.yaml"), "worst_dpd"), flat().worst_dpd.clip(upper=150)
    )
