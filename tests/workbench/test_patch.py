"""A spec's text changes only where its content does."""

import copy
import json
import re
import textwrap

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from scorec.errors import ScorecError
from scorec.workbench.editing.patch import content_of, patched
from scorec.workbench.editing.spec_file import merged_content

SPEC = """\
# top
scorec: 1   
name: x

characteristics:   # the list
  age: {bins: [25, 35], reason: Age}     # agreed
# at the margin
  income:
      bins: [1e4]  # one cut
      trend: up

  region:
  "a: b": {}
model: {type: woe}

"""  # noqa: W291


def with_change(text, *path, value=...):
    old = content_of(text)
    new = inner = copy.deepcopy(old)
    for key in path[:-1]:
        inner[key] = inner.get(key) or {}
        inner = inner[key]
    inner.pop(path[-1], None) if value is ... else inner.update({path[-1]: value})
    return patched(text, old, new)


@pytest.mark.parametrize(
    ("path", "value", "old", "new"),
    [
        (("age", "bins"), [25.0, 40.5], "[25, 35]", "[25, 40.5]"),
        (("age", "bins"), ..., "bins: [25, 35], ", ""),
        (("age", "comment"), "a, b: #c\nd", "reason: Age}", 'reason: Age, comment: "a, b: #c\\nd"}'),
        (("income", "bins"), [5, 6], "[1e4]", "[5, 6]"),
        (("income", "bins"), ..., "bins: [1e4]  # one cut", "# one cut"),
        (("income", "special"), [-1], "trend: up\n", "trend: up\n      special: [-1]\n"),
        (("region", "groups"), [["NO", "1.10"]], "region:", 'region: {groups: [["NO", "1.10"]]}'),
        (("a: b", "trend"), "up", '"a: b": {}', '"a: b": {trend: up}'),
        (("null", "trend"), "up", '"a: b": {}\n', '"a: b": {}\n  "null": {trend: up}\n'),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_only_the_changed_key_is_written(path, value, old, new, newline):
    result = with_change(SPEC.replace("\n", newline), "characteristics", *path, value=value)
    assert result == SPEC.replace(old, new).replace("\n", newline)


def test_a_new_section_goes_where_the_reference_has_it():
    assert with_change(SPEC, "selection", "force", value=["age"]) == SPEC.replace(
        "model:", "\nselection: {force: [age]}\nmodel:"
    )


@pytest.mark.parametrize("listed", [" [a, b]  # both\n", "  # both\n  - a\n  - b\n", "  # both\n- a\n- b\n"])
def test_a_list_of_names_becomes_a_mapping_only_when_it_must(listed):
    text = f"scorec: 1\ncharacteristics:{listed}name: x"
    assert with_change(text, "name", value="y") == text.replace("x", '"y"\n')
    expected = "scorec: 1\ncharacteristics:  # both\n  a:\n  b: {bins: [1]}\nname: x"
    assert with_change(text, "characteristics", "b", "bins", value=[1]) == expected


@pytest.mark.parametrize("indent", ["", "  "])
@pytest.mark.parametrize(
    ("value", "old", "new"),
    [
        (["a", "c", ["d"]], "- b   # leak\n", "# - b   # leak\n"),
        (["b", "c", ["d"]], "- a\n", ""),
        (["a", "b", "c", ["d", "e"]], "[d]", "[d, e]"),
        (["a", "b", "c", ["d"], "e"], "# last\n", "# last\n- e\n"),
        (["z", "a", "b", "c", ["d"]], "- a\n", "- z\n- a\n"),
    ],
)
def test_a_list_with_dashes_changes_item_by_item(value, old, new, indent):
    def spec(items):
        return f"ignore:\n{textwrap.indent(items, indent)}name: x\n"

    items = "- a\n- b   # leak\n# above c\n- c\n- [d]  # last\n"
    assert with_change(spec(items), "ignore", value=value) == spec(items.replace(old, new))


def test_an_edit_of_an_anchor_leaves_its_aliases_as_they_were():
    text = "characteristics:\n  a: &same {bins: [1]}\n  b: *same\n"
    result = with_change(text, "characteristics", "a", value={"bins": [2]})
    assert yaml.safe_load(result) == {"characteristics": {"a": {"bins": [2]}, "b": {"bins": [1]}}}


def test_what_cannot_be_edited_faithfully_is_refused():
    with pytest.raises(ScorecError, match="cannot be edited"):
        with_change("characteristics:\n  a:\n    <<: {bins: [1]}\n", "characteristics", "a", "bins")


def test_a_line_break_that_only_yaml_sees_is_named():
    with pytest.raises(ScorecError, match=r"U\+2028"):
        with_change(SPEC.replace("# top", "# top\u2028"), "name", value="y")


def test_json_stays_json():
    content = {"scorec": 1, "characteristics": {"a": {"bins": [1]}}}
    result = with_change(json.dumps(content, indent=4), "characteristics", "a", "bins", value=[2])
    assert result == json.dumps(content, indent=4).replace("[\n                1", "[\n                2")


def test_the_counts_that_freezing_wrote_go_with_the_bins_that_they_counted():
    text = "characteristics:\n  a:\n    bins: [1]\n    #| bin rows\n    # mine\n  b:\n    bins: [1]\n    #| bin rows\n"
    assert with_change(text, "characteristics", "a", "reason", value="r").count("#|") == 2
    assert with_change(text, "characteristics", "a", "bins", value=[2]) == text.replace(
        "[1]\n    #| bin rows\n", "[2]\n", 1
    )


TEXTS = st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=60)
VALUES = TEXTS | st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=30)
CHANGES = st.tuples(
    st.sampled_from(["age", "income", "region", "a: b", "new"]),
    st.sampled_from(["bins", "reason", "trend", "groups"]),
    st.just(...) | VALUES | st.lists(st.lists(TEXTS | st.booleans(), min_size=1, max_size=5), max_size=4),
)


@given(st.lists(CHANGES, min_size=1, max_size=4))
def test_any_edits_keep_every_comment_and_read_back_in_another_parser(changes):
    text, expected = SPEC, yaml.safe_load(SPEC.replace("1e4", "10000"))["characteristics"]
    for name, key, value in changes:
        text = with_change(text, "characteristics", name, key, value=value)
        others = {old: each for old, each in (expected.get(name) or {}).items() if old != key}
        expected[name] = others if value is ... else others | {key: value}
    found = yaml.safe_load(text.replace("[1e4]", "[10000]"))["characteristics"]
    assert {name: each or {} for name, each in found.items()} == {name: each or {} for name, each in expected.items()}
    assert all(comment in text for comment in re.findall("#.*", SPEC))
    assert text.startswith(SPEC[: SPEC.index("  age")]) and text.endswith("\nmodel: {type: woe}\n\n")


def test_a_merge_keeps_both_sides_and_gives_a_contested_characteristic_to_the_file():
    base = {"name": "x", "characteristics": {"a": {"bins": [1]}, "b": None, "c": None}}
    ours = {"name": "x", "characteristics": {"a": {"bins": [2]}, "b": {"bins": [3]}, "c": None}, "ignore": ["z"]}
    theirs = {"name": "y", "characteristics": {"a": {"bins": [1], "closed": "right"}, "b": None}}
    assert merged_content(base, ours, theirs) == (
        {"name": "y", "characteristics": {"a": {"bins": [1], "closed": "right"}, "b": {"bins": [3]}}, "ignore": ["z"]},
        ["characteristics.a"],
    )
