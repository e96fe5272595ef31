"""The pack of a frozen spec shows the search, and what was changed by hand since."""

import copy
import html
import math
import re

import pytest
import yaml

import scorec
from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing, NumberClassing
from scorec.evidence.search_history import bins_digest
from scorec.jobs.freeze.job import freeze
from scorec.records.selection import CharacteristicChange, SearchHistory
from scorec.reports.pack.frozen import change_table
from scorec.reports.pack.pack import pack_html
from scorec.spec.load import load_spec
from scorec.spec.settings import other_settings, population_settings
from scorec.spec.spec import Spec
from tests.books import measured, stored
from tests.development.classing.books import table

ODD = "no: #1 <b>"
# Goods and bads by age and home. `ODD` parts each of these in two, with the same bad rate.
CELLS = [(20, "own", 70, 30), (20, "rent", 50, 50), (40, "own", 90, 10), (40, "rent", 80, 20), (60, "boat", 95, 5)]
SPEC = {
    "scorec": 1,
    "name": "small",
    "data": {"source": "book.csv"},
    "derive": {"age": "years"},
    "target": {"bad": "bad = 1"},
    "samples": {"holdout": 0},
    "ignore": ["years"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    rows = [(age, home, odd, goods, bads) for age, home, goods, bads in CELLS for odd in (0, 1)]
    book = table(*rows, columns=("years", "home", ODD))
    book.to_csv(folder / "book.csv", index=False)
    book[::-1].to_csv(folder / "reversed.csv", index=False)
    book[50:].to_csv(folder / "fewer.csv", index=False)
    (folder / "spec.yaml").write_text(yaml.safe_dump(SPEC), encoding="utf-8")
    freeze(folder / "spec.yaml", stored(folder / "build", folder / "spec.yaml", None), folder / "frozen.yaml")
    return folder


def edited(folder, changes):
    """The frozen spec with these keys changed; None removes one."""
    spec = yaml.safe_load((folder / "frozen.yaml").read_text(encoding="utf-8"))
    for key, value in changes.items():
        *steps, last = key.split(".")
        holder = spec
        for step in steps:
            holder = holder.setdefault(step, {})
        holder[last] = copy.deepcopy(value)
        if value is None:
            del holder[last]
    (folder / "edited.yaml").write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    return folder / "edited.yaml"


def history_of(path):
    return measured(path, None)[1].search_history


def sections(path):
    """The words of each section of the pack."""
    found = re.findall(r'(?s)<section id="([\w-]+)"(.*?)</section>', pack_html(*measured(path, None)))
    return {name: " ".join(html.unescape(re.sub("<[^>]*>", " ", text)).split()) for name, text in found}


def test_the_pack_shows_each_candidate_with_its_iv_and_says_that_it_is_a_record(folder):
    shares = [(120 / 385, 80 / 115), (170 / 385, 30 / 115), (95 / 385, 5 / 115)]
    iv = sum((goods - bads) * math.log(goods / bads) for goods, bads in shares)
    pack = sections(folder / "frozen.yaml")
    assert "kept 2 of 3 candidates, by a search" in pack["selection"]
    assert f"Kept age {iv:.3f}" in pack["selection"] and f"Left out {ODD} 0.000" in pack["selection"]
    assert "a record taken from the spec. It was not measured again" in pack["selection"]
    assert "This is the card that was frozen" in pack["summary"]
    assert not re.search("no search|no longer|not listed under", pack["selection"])
    assert "by hand" not in pack["characteristics"] + pack["summary"]


def test_of_a_long_group_the_pack_names_the_categories_that_moved():
    codes = tuple(f"c{n}" for n in range(20))
    change = CharacteristicChange(kind="edited", before=(codes, ("x",)), after=(codes[:-1], ("x", "c19")))
    rows = change_table(SearchHistory.model_construct(changes={"zip": change}), "zip").rows
    assert [[cell.text for cell in row.cells[1:]] for row in rows] == [
        ["c19, c0 and the 18 that stayed with it", "c0 and the 18 that stayed with it"],
        ["x", "x, c19"],
    ]


def test_the_spec_tells_why_a_candidate_left(folder):
    reason = measured(folder / "spec.yaml", None)[1].selection.statuses[ODD].reason
    spec = load_spec(folder / "frozen.yaml").spec
    assert [spec.why_left_out(name) for name in (ODD, ODD.upper(), "age", "unknown")] == [reason, reason, None, None]
    assert load_spec(folder / "spec.yaml").spec.why_left_out(ODD) is None


def test_the_pack_marks_each_change_with_what_was_before(folder):
    changes = {"characteristics.age.bins": [30], "characteristics.home": None, "model.type": "logit"}
    pack = sections(edited(folder, {**changes, "characteristics.years": {"as": "linear"}, "ignore": None}))
    for text in (pack["summary"], pack["selection"]):
        assert "Added by hand: years. Removed by hand: home. Changed by hand: age." in text
        assert "The model type was woe, and is now logit." in text
    assert "As frozen Now Bin [30, 50) [30, inf) Bin [50, inf)" in pack["characteristics"]
    assert "Added by hand since the spec was frozen. The frozen build did not screen it." in pack["characteristics"]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"characteristics.age.special": [60]}, None),
        ({"characteristics.age.closed": "right"}, None),
        ({"characteristics.age.merge": [["missing", 20]]}, None),
        ({"binning.missing_as": "worst", "characteristics.home.missing_as": "own"}, "missing_as"),
        ({"derive.age": "years + 1"}, "derive.age"),
        ({"characteristics.age.from": "years"}, "from"),
        ({"characteristics.age.trend": "peak", "model.type": "additive"}, "trend"),
    ],
)
def test_whatever_changes_a_characteristic_marks_it_alone(folder, changes, key):
    ((name, change),) = history_of(edited(folder, changes)).changes.items()
    assert (name, change.kind) == ("age", "edited")
    assert [each.key for each in change.settings] == ([key] if key else [])
    assert (change.before != change.after) == (key is None)


def test_another_spelling_is_no_change(folder):
    changes = {
        "characteristics.age": {"bins": [30.0, 45, 50], "merge": [[30, 45]], "trend": "up"},
        "characteristics.home.groups": [["boat"], ["own"], ["rent"]],
        "derive.age": "(YEARS)",
        "target.bad": "1 = bad",
    }
    history = history_of(edited(folder, changes))
    assert (history.changes, history.definitions, history.same_files, history.same_figures) == ({}, (), True, True)


def test_neutral_on_an_empty_row_is_no_change_though_another_characteristic_has_one(folder):
    changes = {"characteristics.home.other_as": "neutral", "characteristics.age.bins": [30]}
    assert list(history_of(edited(folder, changes)).changes) == ["age"]


def test_letter_codes_are_the_same_in_any_order_and_case():
    def digest(*special):
        return bins_digest(Characteristic.of("x", [NumberClassing(field="x", cuts=[1], special=special)]))

    assert digest("ND", "NH") == digest("nh", "ND") != digest("ND", "NX")


def test_beside_a_changed_bin_the_pack_names_all_else_that_changed(folder):
    changes = {
        "characteristics.age.bins": [30],
        "adjustments": [{"characteristic": "home", "bin": "own", "add": -30, "reason": "policy"}],
        "model.population_bad_rate": 0.02,
        "decision.cutoff": 600,
        "scaling.pdo": 20,  # the default
    }
    said = "Changed by hand: age. Also changed in the spec: adjustments, model.population_bad_rate and decision.cutoff."
    assert said in sections(edited(folder, changes))["summary"]


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("performance.days_past_due", "dpd + 1", True),
        ("performance.opened", "day", True),
        ("performance.month", "other", True),
        ("model.indeterminates", "bad", True),
        ("data.weight_kind", "sampling", True),
        ("rejects", {"method": "fuzzy"}, True),
        ("derive.late", "worst_dpd > 60", True),
        ("derive.unread", "1", False),
        ("performance.source", "moved.csv", False),
    ],
)
def test_what_changes_who_is_bad_or_what_is_fitted_is_recorded(key, value, named):
    monthly = {"source": "months.csv", "key": "id", "month": "month", "days_past_due": "dpd"}
    before = SPEC | {"performance": monthly, "derive": {"late": "worst_dpd > 90", "bad": "late", "unread": "0"}}
    section, _, within = key.partition(".")
    after = before | {section: before.get(section, {}) | {within: value} if within else value}
    then, now = (population_settings(each) | other_settings(each) for each in map(Spec.model_validate, (before, after)))
    assert [each for each in {*then, *now} if then.get(each) != now.get(each)] == ([key] if named else [])


@pytest.mark.parametrize(
    "section",
    [
        {"model": {"type": "logit"}},
        {"model": {"penalty": 3}},
        {"data": {"source": "book.csv", "weight": "years"}},
        {"characteristics": {"home": {"other_as": "worst"}}},
    ],
)
def test_freezing_another_spec_than_was_built_warns_and_records_the_build(folder, section):
    (folder / "other.yaml").write_text(yaml.safe_dump(SPEC | section), encoding="utf-8")
    frozen = freeze(folder / "other.yaml", folder / "build", folder / "other_frozen.yaml")
    assert f"differs from the spec that was built, in `{next(iter(section))}`\n" in frozen.warnings[0]
    assert load_spec(frozen.path).spec.history == load_spec(folder / "frozen.yaml").spec.history


def test_no_hash_can_be_taken_for_a_number(folder):
    history = yaml.safe_load((folder / "frozen.yaml").read_text(encoding="utf-8"))["history"]
    hashes = [history["fingerprint"], *history["sha256"], history["kept"]["age"]["digest"]]
    assert all(re.match("[g-z]", each) for each in hashes)


def test_a_build_or_a_mapping_in_place_of_a_path_is_taken_or_refused_in_words(folder):
    build = scorec.load_build(folder / "build")
    assert scorec.load_card(build) == scorec.load_card(folder / "build")
    for call in (
        lambda: freeze(SPEC, build, folder / "never.yaml"),
        lambda: scorec.check(build),
        lambda: scorec.load_card(SPEC),
        lambda: build.write(None),
    ):
        with pytest.raises(scorec.ScorecError, match=r"expected .*, not a"):
            call()


def test_a_cross_is_compared_by_which_values_share_a_bin():
    def digest(cuts, groups, merged):
        classings = NumberClassing(field="x", cuts=cuts), CategoryClassing(field="y", groups=groups)
        return bins_digest(Characteristic.of("cross", classings, merged))

    # Cells count through y's groups, missing and other, for each interval of x in turn.
    first = digest([1], [["a", "b"], ["c"]], [[0, 5]])
    assert first == digest([1], [["c"], ["b", "a"]], [[1, 4]])
    assert first == digest([1, 2], [["a", "b"], ["c"]], [[0, 5, 9], [4, 8], [6, 10], [7, 11]])
    assert first != digest([1], [["a", "b"], ["c"]], [[1, 4]])
    assert first != digest([1], [["a"], ["b", "c"]], [[0, 5]])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"data.source": "fewer.csv"}, r"The data is no longer that of the frozen build\. .* Rows read 1,000 950"),
        ({"data.source": "reversed.csv"}, "The data is no longer that of the frozen build, though its counts are"),
        ({"samples.holdout": 0.25}, r"no longer defined as in the frozen build: samples.holdout.* Holdout, rows 0 25"),
        ({"exclusions": [{"name": "Boats", "when": "home = 'boat'"}]}, "exclusions changed.* not set home = 'boat'"),
        ({"target.bad": "bad = 0"}, "target.bad changed.* target.bad bad = 1 bad = 0"),
    ],
)
def test_the_pack_tells_of_other_data_or_another_population(folder, changes, said):
    pack = sections(edited(folder, changes))
    assert re.search(said, pack["selection"].replace("Hold-out", "Holdout"))
    assert "no longer" in pack["summary"]


def test_freezing_again_keeps_the_history_and_the_marks(folder, tmp_path):
    spec = edited(folder, {"characteristics.age.bins": [30], "selection.exclude": ["home"]})
    again = freeze(spec, stored(tmp_path / "build", spec, None), tmp_path / "again.yaml")
    assert load_spec(again.path).spec.history == load_spec(folder / "frozen.yaml").spec.history
    marks = history_of(spec).changes
    assert {name: each.kind for name, each in marks.items()} == {"age": "edited", "home": "removed"}
    assert history_of(again.path).changes == marks
    assert not again.warnings


def test_a_second_search_is_told_from_changes_by_hand(folder, tmp_path):
    spec = edited(folder, {"selection": {"method": "forward", "max_characteristics": 1}})
    selection = sections(spec)["selection"]
    assert "Dropped by this build’s selection: home." in selection and "by hand" not in selection
    assert "kept 2 of 3 candidates" in selection and "The card uses 1 of 2 candidates. " in selection
    (warning,) = freeze(spec, stored(tmp_path / "build", spec, None), tmp_path / "again.yaml").warnings
    assert "delete `history`" in warning


def test_a_card_that_was_then_typed_in_keeps_the_history_even_without_data(folder):
    typed = {"model.type": "fixed", "characteristics": {"age": {"bins": [30, 50], "points": [1, 2, 3]}}}
    selection = sections(edited(folder, {**typed, "data": None, "target": None, "samples": None}))["selection"]
    assert "Removed by hand: home. The model type was woe, and is now fixed. This build read no data." in selection


def test_the_history_never_affects_the_card(folder):
    fingerprint = scorec.load_card(folder / "build").fingerprint
    for changes in ({"history": None}, {"history.model": "cox", "history.kept.home": None}):
        assert measured(edited(folder, changes), None)[0].fingerprint == fingerprint


@pytest.mark.parametrize(
    "changes",
    [
        {"history": "text"},
        {"history.kept": None},
        {"history.kept.age.iv": "high"},
        {"history.kept.age.digest": "abc"},
        {"history.left_out.age": {"iv": 0, "why": "twice"}},
    ],
)
def test_a_damaged_history_is_refused_with_the_remedy(folder, changes):
    with pytest.raises(scorec.ScorecError, match=r"(?s)edited.yaml:\d+:\d+: `history` is damaged.*delete all of"):
        scorec.check(edited(folder, changes))
