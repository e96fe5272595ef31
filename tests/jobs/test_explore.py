"""`explore`: its figures against pandas, and what it shows where no build would succeed."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.duration.survfunc import SurvfuncRight
from statsmodels.stats.proportion import proportion_confint

from scorec.errors import ScorecError
from scorec.evidence.exploring import classes
from scorec.jobs.explore import explore
from scorec.reports.explore.report import explore_html
from tests import three_tables
from tests.books import measured
from tests.commands import run_here
from tests.reports.documents import headings, table, text_of

ROWS = 3000
KINDS = ["own", "Own", "rent", "parents", "boat"]


def book():
    random = np.random.default_rng(1)
    score = random.normal(650, 50, ROWS).round()
    kind = random.choice(KINDS, ROWS, p=[0.3, 0.1, 0.3, 0.2, 0.1]).astype(object)
    risk = 1 / (1 + np.exp(1.5 + (score - 650) / 50 - (kind == "rent")))
    draw = random.random(ROWS)
    state = np.select([draw < risk, draw > 0.95, draw > 0.85], ["bad", "grey", "declined"], "good")
    score[random.random(ROWS) < 0.05], score[random.random(ROWS) < 0.04] = -1, np.nan
    kind[:3], kind[3:40] = "Jane Roe Ltd", None
    month = random.integers(1, 7, ROWS)
    return pd.DataFrame(
        {
            "id": np.arange(ROWS) + 7_000_001,
            "day": pd.to_datetime({"year": 2024, "month": month, "day": 15}),
            "score": score,
            "kind": kind,
            "noise": random.random(ROWS) + (month == 6),
            "weight": random.integers(1, 5, ROWS),
            "part": np.where(month == 6, "late", random.choice(["fit", "test"], ROWS, p=[0.75, 0.25])),
            "state": state,
        }
    )


def spec(data=(), target=(), **sections):
    return {
        "scorec": 1,
        "name": "small",
        "data": {"id": "id", "date": "day", **dict(data)},
        "target": {
            "rejected": "state = 'declined'",
            "bad": "state = 'bad'",
            "indeterminate": "state = 'grey'",
            **dict(target),
        },
        "samples": {"holdout": "part = 'test'", "out_of_time": "part = 'late'"},
        "characteristics": {"score": {"special": [-1]}, "kind": None, "noise": None},
        **sections,
    }


def holds(label, values):
    """Which values a label describes, for any but "other"."""

    def part(text):
        if text == "missing":
            return values.isna()
        if text.startswith("special "):
            return values == float(text.removeprefix("special "))
        if ends := re.fullmatch(r"([(\[])(\S+), (\S+)([)\]])", text):
            closed = "right" if ends[4] == "]" or (ends[1] == "(" and ends[2] != "-inf") else "left"
            return values.between(float(ends[2]), float(ends[3]), closed) & (values != -1)
        return values.isin(text.split(", "))

    return np.any([part(text) for text in label.split("; ")], axis=0)


def labelled(rows, values):
    masks = {row["label"]: holds(row["label"], values) for row in rows if row["label"] != "other"}
    return pd.Series(np.select(list(masks.values()), list(masks), "other"), values.index)


def by_pandas(rows, frame, name, weights=None, good_weight=1):
    """For each row of a table: goods, bads, share, bad rate and WOE."""
    weights = pd.Series(1, frame.index) if weights is None else weights
    counts = pd.crosstab(labelled(rows, frame[name]), frame.state, weights, aggfunc="sum")
    counts = counts.reindex([row["label"] for row in rows]).fillna(0)
    applicants = counts.sum(axis=1) + counts.good * (good_weight - 1)
    with np.errstate(divide="ignore"):
        woe = np.log((counts.good / counts.good.sum()) / (counts.bad / counts.bad.sum()))
    rates = counts.bad / (counts.bad + counts.good * good_weight)
    figures = {"goods": counts.good, "bads": counts.bad, "share": applicants / applicants.sum(), "bad_rate": rates}
    return pd.DataFrame(figures).assign(woe=woe.where(np.isfinite(woe)))


def assert_figures(rows, expected):
    found = pd.DataFrame(rows, expected.index)[expected.columns].astype(float)
    found["woe"] = found.woe.where(expected.woe.notna())  # a class without goods or bads is smoothed
    pd.testing.assert_frame_equal(found, expected.astype(float), rtol=1e-9, check_names=False)


def assert_nested(candidate, values):
    """Each row's fine class names the bin that the row is in."""
    holder = {each["label"]: candidate["bins"][each["bin"]]["label"] for each in candidate["fine"]}
    assert labelled(candidate["fine"], values).map(holder).equals(labelled(candidate["bins"], values))


def psi(first, second):
    first, second = first / first.sum(), second / second.sum()
    return ((first - second) * np.log(first / second)).sum()


def page(exploration):
    return explore_html(exploration._record)


@pytest.fixture(scope="module")
def plain():
    return explore(spec(), book())


@pytest.mark.parametrize("kind", ["frequency", "sampling", "stated rate"])
def test_fine_classes_and_bins_have_the_figures_of_pandas_in_each_sample(kind):
    frame, good_weight, weighted = book(), 1, kind in ("frequency", "sampling")
    weights = frame.weight if weighted else None
    own = frame[frame.part == "fit"]
    stated = {"model": {"population_bad_rate": 0.05}} if kind == "stated rate" else {}
    if stated:
        good_weight = (own.state == "bad").sum() / (own.state == "good").sum() * 0.95 / 0.05
    report = explore(spec({"weight": "weight", "weight_kind": kind} if weighted else {}, **stated), frame).report
    assert len(report["characteristics"]["score"]["fine"]) > 45
    for name in ("score", "kind"):
        candidate = report["characteristics"][name]
        for rows in (candidate["fine"], candidate["bins"]):
            assert_figures(rows, by_pandas(rows, own, name, weights, good_weight))
        assert_nested(candidate, frame[name])
        tested = by_pandas(candidate["bins"], frame[frame.part == "test"], name, weights, good_weight)
        assert_figures([bin["samples"]["holdout"] for bin in candidate["bins"]], tested)
    candidate = report["characteristics"]["score"]
    bins, late = (
        by_pandas(candidate["bins"], each, "score", weights, good_weight) for each in (own, frame[frame.part == "late"])
    )
    assert candidate["iv"] == approx(((bins.goods / bins.goods.sum() - bins.bads / bins.bads.sum()) * bins.woe).sum())
    assert candidate["psi"]["out_of_time"] == approx(psi(bins.share, late.share))


def test_the_interval_is_jeffreys_and_sampling_weights_do_not_narrow_it(plain):
    fine = [each for each in plain.report["characteristics"]["score"]["fine"] if each["goods"] and each["bads"]]
    expected = [proportion_confint(each["bads"], each["goods"] + each["bads"], method="jeffreys") for each in fine]
    assert np.array([each["interval"] for each in fine]) == approx(np.array(expected))
    scaled = explore(spec({"weight": "weight", "weight_kind": "sampling"}), book().assign(weight=100)).report
    fine = [each for each in scaled["characteristics"]["score"]["fine"] if each["goods"] and each["bads"]]
    assert np.array([each["interval"] for each in fine]) == approx(np.array(expected))


def test_the_distribution_is_that_of_the_ordinary_values(plain):
    own = book().query("part == 'fit'")
    ordinary = own[own.score >= 0]
    candidate = plain.report["characteristics"]["score"]
    found = candidate["distribution"]
    bars = pd.cut(ordinary.score, [-np.inf, *found["edges"], np.inf], right=False).value_counts(sort=False)
    assert found["shares"] == approx((bars / len(own)).tolist(), abs=1e-6) and len(set(np.diff(found["edges"]))) == 1
    known = ordinary.score[ordinary.state.isin(["good", "bad"])]
    assert found["percentiles"] == {str(n): np.percentile(known, n, method="inverted_cdf") for n in (1, 25, 50, 75, 99)}
    assert (candidate["missing"], candidate["special"]) == approx((own.score.isna().mean(), (own.score == -1).mean()))


def test_each_period_has_its_shares_bad_rates_and_psi(plain):
    frame, candidate = book(), plain.report["characteristics"]["score"]
    bins = candidate["bins"]
    development = by_pandas(bins, frame[frame.part == "fit"], "score")
    march = by_pandas(bins, frame[frame.day.dt.month == 3], "score")
    assert plain.report["periods"][2]["name"] == "2024-03"
    assert [bin["period_shares"][2] for bin in bins] == approx(march.share.tolist(), abs=1e-6)
    assert [bin["period_bad_rates"][2] for bin in bins] == approx(march.bad_rate.tolist(), abs=1e-6)
    assert candidate["period_psi"][2] == approx(psi(development.share, march.share), abs=1e-6)


def test_a_shift_shows_in_a_number_that_has_one_bin():
    found = explore(spec(characteristics={"noise": {"bins": []}, "kind": None}), book())
    assert found.report["characteristics"]["noise"]["psi"]["out_of_time"] > 1
    assert "there is a shift in noise." in text_of(page(found))


def test_the_index_ranks_the_candidates_and_says_why_a_field_is_none(plain):
    assert [row[0] for row in table(page(plain), "The candidates")[1:]] == ["score", "kind", "noise"]
    assert ["state", "used by the target"] in table(page(plain), "Fields that were not candidates")


def test_the_bins_are_those_of_a_build_of_woe():
    characteristics = spec()["characteristics"] | {
        "line": {"from": "score", "special": [-1], "as": "linear"},
        "cross": {"combine": ["score", "kind"]},
    }
    both = spec(characteristics=characteristics, binning={"missing_as": "nearest"})
    found, (_, evidence) = explore(both, book()), measured(both, book())
    assert "A build uses these same bins" in text_of(page(found))
    for name, built in evidence.characteristics.items():
        candidate = found.report["characteristics"][name]
        expected = [(bin.label, bin.goods, bin.bads) for bin in built.ranges or built.bins]
        assert [(bin["label"], bin["goods"], bin["bads"]) for bin in candidate["bins"]] == expected
        assert candidate["iv"] == approx(built.iv)
        summed = pd.DataFrame(candidate["fine"]).groupby("bin").bads.sum()
        assert summed.tolist() == [bads for _, _, bads in expected]


@pytest.mark.parametrize(
    "sections",
    [
        {"model": {"type": "additive"}},
        {"model": {"type": "auto"}},
        {"model": {"type": "logit", "merge_p_value": 0.1}},
        {"rejects": {"method": "fuzzy"}},
    ],
)
def test_the_page_says_where_a_build_may_change_the_bins(sections):
    note = explore(spec(characteristics={"kind": None}, **sections), book()).report["binning"]
    assert "differ" in note and "same bins" not in note


@pytest.mark.parametrize("closed", ["left", "right"])
def test_bins_set_by_hand_split_the_fine_classes_that_they_fall_in(plain, closed):
    characteristics = {
        "score": {"special": [-1], "bins": [551, 643], "closed": closed, "merge": [["missing", 0]]},
        "kind": {"groups": [["own", "rent"], ["Own", "parents", "Jane Roe Ltd"]], "rare": ["boat"]},
    }
    assert not {551, 643} & set(plain.report["characteristics"]["score"]["cuts"])
    frame, found = book(), explore(spec(characteristics=characteristics), book()).report["characteristics"]
    for name, candidate in found.items():
        assert candidate["origin"] == "spec"
        assert_figures(candidate["fine"], by_pandas(candidate["fine"], frame[frame.part == "fit"], name))
        assert_nested(candidate, frame[name])
    assert len(found["score"]["bins"]) == 4 and {551, 643} < set(found["score"]["cuts"])


def test_under_censoring_a_bad_rate_is_kaplan_and_meiers():
    frame = book().assign(months=np.random.default_rng(2).integers(1, 19, ROWS))
    survival = spec(target={"time": "months", "horizon": 12}, model={"type": "cox"}, characteristics={"kind": None})
    candidate = explore(survival, frame).report["characteristics"]["kind"]
    own = frame.query("part == 'fit' and kind == 'rent' and state in ('good', 'bad')")
    curve = SurvfuncRight(own.months, own.state == "bad")
    expected = 1 - curve.surv_prob[curve.surv_times <= 12][-1]
    (fine,) = (each for each in candidate["fine"] if each["label"] == "rent")
    assert fine["bad_rate"] == approx(expected) and fine["interval"][0] < expected < fine["interval"][1]


def test_an_engine_counts_every_row_though_it_fetches_few(tmp_path):
    frame = book()
    frame.to_parquet(tmp_path / "book.parquet")
    found = explore(spec({"source": str(tmp_path / "book.parquet"), "engine": "duckdb", "fit_rows": 1000}))
    for name in ("score", "kind"):
        fine = found.report["characteristics"][name]["fine"]
        assert_figures(fine, by_pandas(fine, frame[frame.part == "fit"], name))
    assert "come from a sample of 1,000" in text_of(page(found))


def test_vintages_and_roll_rates_come_first_and_the_command_takes_other_tables(tmp_path):
    applications, bureau, months = three_tables.saved(tmp_path)
    (tmp_path / "spec.yaml").write_text(json.dumps(three_tables.tables_spec()), encoding="utf-8")
    sources = ("--data", applications, "--join", bureau, "--performance", months)
    done = run_here("explore", "spec.yaml", *sources, "--out", "out", cwd=tmp_path)
    assert done.returncode == 0 and "3 candidates" in done.stdout
    report = json.loads((tmp_path / "out" / "explore.json").read_text(encoding="utf-8"))
    history = three_tables.tables()[2]
    history["from"] = history.dpd.clip(upper=120)
    history["to"] = history.groupby("id")["from"].shift(-1)
    moves = {(each["from"], each["to"]): each["accounts"] for each in report["roll_rates"]}
    assert moves == history.groupby(["from", "to"]).size().to_dict()
    assert report["characteristics"]["bureau"]["missing"] == approx(0.1, abs=0.03)
    html = (tmp_path / "out" / "explore.html").read_text(encoding="utf-8")
    assert headings(html)[:3] == ["Summary", "Vintages and roll rates", "Index"]


def test_no_id_rare_category_or_stand_in_for_a_letter_code_is_written(tmp_path):
    frame = book()
    frame["score"] = frame.score.astype(object).mask(frame.score == -1, "ND")
    frame.loc[frame.index[frame.part == "fit"][:2], "noise"] = 987654.321
    frame.to_csv(tmp_path / "book.csv", index=False)
    characteristics = {"score": {"special": ["ND"]}, "kind": None, "noise": None}
    found = explore(spec(characteristics=characteristics), tmp_path / "book.csv")
    found.write(tmp_path / "out")
    texts = [(tmp_path / "out" / f"explore.{kind}").read_text(encoding="utf-8") for kind in ("html", "json")]
    for text in (*texts, found._repr_html_()):
        assert "special ND" in text
        assert not re.search(r"Jane|\b700\d{4}\b|999,?999,?\d{3},?\d{3}|1,?000,?000,?000,?000|\b987,?[67]", text)


def test_of_very_many_categories_the_page_shows_the_largest():
    frame = book().assign(kind=np.arange(ROWS) % 300).astype({"kind": str})
    found = explore(spec(characteristics={"kind": None}, samples={"holdout": 0}), frame)
    candidate, html = found.report["characteristics"]["kind"], page(found)
    assert candidate["categories"] == 300 and len(candidate["fine"]) > 290
    assert "The figures of 200 fine classes" in html and "smaller classes" in html


@pytest.mark.parametrize(
    ("target", "fault"),
    [
        ({"bad": "state = 'worse'"}, "the target finds no bads"),
        ({"rejected": "state <> 'none'"}, "the target finds no bads"),
    ],
)
def test_without_goods_or_bads_the_classes_are_still_counted(target, fault):
    own = book().query("part == 'fit'")
    found = explore(spec(target=target), book())
    assert found.report["fault"] == fault and any(fault in warning for warning in found.warnings)
    candidate = found.report["characteristics"]["score"]
    shares = labelled(candidate["fine"], own.score).value_counts(normalize=True)
    assert {each["label"]: each["share"] for each in candidate["fine"] if each["share"]} == approx(shares.to_dict())
    assert len(shares) > 45 and candidate["iv"] is None and not candidate["bins"]
    html = page(found)
    assert fault in text_of(html).lower() and "WOE (higher is safer)" not in html


def test_with_every_row_excluded_the_page_says_so():
    found = explore(spec(exclusions=[{"name": "All", "when": "id > 0"}]), book())
    assert "The exclusions remove all 3,000 rows" in text_of(page(found))


def test_a_candidate_that_cannot_be_classed_costs_the_others_nothing(plain, monkeypatch):
    def failing(plan, sample):
        return 1 / 0 if plan.name == "kind" else working(plan, sample)

    working = classes.class_candidate
    monkeypatch.setattr(classes, "class_candidate", failing)
    characteristics = spec()["characteristics"] | {"noise": {"as": "linear"}, "nothing": None}
    frame = book().assign(noise=lambda frame: frame.noise * 1e200, nothing=np.nan)
    found = explore(spec(characteristics=characteristics), frame)
    candidates, text = found.report["characteristics"], text_of(page(found))
    assert candidates["score"] == plain.report["characteristics"]["score"]
    for name, cause in (
        ("noise", "cannot be a linear term"),
        ("kind", "division by zero"),
        ("nothing", "always missing"),
    ):
        assert cause in candidates[name]["fault"] and cause in text and candidates[name]["fine"]
        assert any(cause in warning for warning in found.warnings)
    assert '"nothing" cannot be used' in text_of(found._repr_html_())


def test_a_field_that_gives_the_rejects_away_is_marked():
    frame = book().assign(noise=lambda frame: frame.noise.where(frame.state != "declined"))
    (row,) = (row for row in table(page(explore(spec(), frame)), "The candidates") if row[0] == "noise")
    assert "leaks the old decision" in row[-1]


def test_a_fixed_card_shows_its_own_bins_even_with_no_target():
    characteristics = {"score": {"bins": [600, 700], "points": [1, 2, 3]}, "kind": {"points": {"own": 2, "rent": 1}}}
    fixed = spec(characteristics=characteristics, model={"type": "fixed"})
    for each in (fixed, {key: value for key, value in fixed.items() if key != "target"}):
        found = explore(each, book())
        labels = [bin["label"] for bin in found.report["characteristics"]["kind"]["bins"]]
        assert labels == ["own", "rent", "missing", "other"] and "The card is fixed" in page(found)
    with pytest.raises(ScorecError, match="there is no data to explore"):
        explore(fixed)


def test_a_notebook_shows_the_index_and_each_candidate(plain):
    html = plain._repr_html_()
    assert re.findall(r"<details><summary>(.*?)</summary>", html) == ["score", "kind", "noise"]
    assert table(html, "The candidates") == table(page(plain), "The candidates") and "<svg" in html


def test_a_constant_that_changes_later_shifts_and_a_leak_is_noted():
    rows = book()
    late = (rows.part == "late") & (rows.id % 2 == 0)
    rows = rows.assign(up=late * 1, down=5 - late * 0.5, still=3, leak=(rows.state == "bad") + rows.id % 20 / 18)
    names = ["up", "down", "still", "leak"]
    found = explore(spec(characteristics=names), rows)
    for name, moved in (("up", 1), ("down", 0)):
        candidate = found.report["characteristics"][name]
        assert candidate["ranges"][moved]["samples"]["out_of_time"]["share"] == approx(late[rows.part == "late"].mean())
        assert candidate["psi"]["out_of_time"] > 1 and candidate["psi"]["holdout"] == approx(0, abs=1e-3)
    assert found.report["characteristics"]["still"]["psi"]["out_of_time"] == 0
    assert "The outcome may have leaked into leak." in found._repr_html_()
    lenient = explore(spec(characteristics=["leak"], checks={"leak": {"max": 99}}), rows)
    assert "leaked" not in lenient._repr_html_()


def test_a_name_that_is_forced_and_excluded_is_refused_before_any_fit():
    with pytest.raises(ScorecError, match="under both `force` and `exclude`"):
        explore(spec(selection={"force": ["kind"], "exclude": ["KIND"]}), book())


@pytest.mark.parametrize(
    "sections",
    [
        {"selection": {"exclude": ["score", "kind", "noise"]}},
        {
            "selection": {"exclude": ["kind"]},
            "adjustments": [{"characteristic": "kind", "bin": "own", "add": 1, "reason": "policy"}],
        },
    ],
)
def test_a_build_that_fails_for_what_was_excluded_says_so(sections):
    with pytest.raises(ScorecError, match=r"out of `selection.exclude`") as refused:
        measured(spec(**sections), book())
    assert "selection.force" not in str(refused.value)
