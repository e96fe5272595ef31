"""Each edit of bins gives options under which exactly the intended values share a bin."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorec.data.read import read_data
from scorec.development.classing.layout import as_written
from scorec.development.classing.merging import merged
from scorec.development.inputs import columns_of
from scorec.errors import ScorecError
from scorec.spec.binding.bind import bind
from scorec.spec.load import load_spec
from scorec.spec.sections.data import DataSpec
from scorec.workbench.editing.bins import edited_options
from scorec.workbench.editing.edits import EditRequest

NUMBERS = [*range(10), None]
TEXTS = ["a", "b", "c", "d", "missing", "other", "1.10", "NO", "x, y", "unseen", None]
DATA = read_data(pd.DataFrame({"n": NUMBERS, "t": TEXTS, "bad": np.arange(11) % 2}), DataSpec())


class Field:
    """One characteristic's options, and the bins that they give."""

    def __init__(self, name, **options):
        self.name, self.options = name, options
        self.values = {"n": NUMBERS, "t": TEXTS}[name]
        self._bind()

    def _bind(self):
        spec = {"scorec": 1, "name": "x", "target": {"bad": "bad = 1"}, "characteristics": {self.name: self.options}}
        plan, _ = bind(load_spec(spec), columns_of(DATA))
        (self.plan,), self.types = plan.candidates, plan.types
        self.shown = merged(self.plan, as_written(self.plan))
        self.bins = dict(zip(self.values, self.shown.assign(DATA.table).tolist(), strict=True))

    def edit(self, kind, **fields):
        edit = {"kind": kind, "name": self.name, "shown": self.shown, **fields}
        changes = edited_options(EditRequest(revision=0, edit=edit).edit, self.plan, self.types)
        self.options = {key: value for key, value in (self.options | changes).items() if value is not None}
        self._bind()
        return self.options


def sets(bins):
    return {frozenset(value for value in bins if bins[value] == each) for each in bins.values()}


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("move_cut", {"cut": 0, "to": "2.5"}, {"bins": (2.5, 6), "merge": [["missing", 3]]}),
        ("move_cut", {"cut": 0, "to": "4"}, {"bins": (4, 6), "merge": ((4, "missing"),)}),
        ("move_cut", {"cut": 1, "to": " 1e0"}, {"bins": (1, 3), "merge": [["missing", 3]]}),
        ("split", {"at": "5"}, {"bins": (3, 5, 6), "merge": [["missing", 3]]}),
        ("merge", {"bin": 0}, {"bins": (6,), "merge": [["missing", 3]]}),
        ("remove_cut", {"cut": 1}, {"bins": (3,), "merge": [["missing", 3]]}),
        ("add_special", {"code": "3"}, {"bins": [3, 6], "merge": ((4.5, "missing"),), "special": [3]}),
        ("place", {"cell": 3, "to": 2}, {"bins": [3, 6], "merge": ((6, "missing"),)}),
        ("place", {"cell": 3, "to": "worst"}, {"bins": [3, 6], "missing_as": "worst"}),
        ("rebin", {"trend": "up"}, {"trend": "up"}),
        ("rebin", {}, {}),
    ],
)
def test_missing_values_stay_with_their_bin(kind, fields, expected):
    field = Field("n", bins=[3, 6], merge=[["missing", 3]])
    found = field.edit(kind, **fields)
    if kind == "add_special":  # the value that names the bin is free to choose
        assert field.bins[None] == field.bins[4] != field.bins[3]
    else:
        assert found == expected


def test_a_split_parts_the_whole_of_a_bin_that_has_two_intervals():
    field = Field("n", bins=[2, 5, 8], merge=[[2, 5]])
    field.edit("split", at="4")
    assert sets(field.bins) == set(map(frozenset, [[0, 1], [2, 3], [4, 5, 6, 7], [8, 9], [None]]))


@pytest.mark.parametrize("text", ["1,000", "1,5", "", "nan", "inf", "1e999", "1_0", "٣"])
def test_what_is_not_plainly_a_number_is_no_cut(text):
    with pytest.raises(ScorecError, match="is not a number"):
        Field("n", bins=[3]).edit("split", at=text)


@given(st.data(), st.sampled_from(["left", "right"]))
def test_a_numbers_bins_are_the_intended_ones_after_any_edits(data, closed):
    """The model: each interval has a name, which missing values and special codes may share."""
    field = Field("n", bins=[4], closed=closed)
    cuts, names, apart = [4.0], ["low", "high"], {None: "missing"}
    for step in range(6):
        kind = data.draw(st.sampled_from(["split", "move_cut", "remove_cut", "add_special", "place"]))
        value = float(data.draw(st.integers(1, 8)))
        cut = data.draw(st.integers(0, max(len(cuts) - 1, 0)))
        at = sum(each < value for each in cuts)
        if kind == "split" and value not in cuts:
            field.edit(kind, at=str(value))
            cuts.insert(at, value)
            names.insert(at + 1, step)
        elif kind == "move_cut" and cuts and value not in cuts and at in (cut, cut + 1):
            field.edit(kind, cut=cut, to=str(value))
            cuts[cut] = value
        elif kind == "remove_cut" and cuts:
            field.edit(kind, cut=cut)
            del cuts[cut]
            gone = names.pop(cut + 1)
            apart = {key: names[cut] if each == gone else each for key, each in apart.items()}
        elif kind == "add_special" and value not in apart:
            field.edit(kind, code=str(value))
            apart[value] = step
        elif kind == "place":
            moved = data.draw(st.sampled_from(list(apart)))
            cell = len(cuts) + 1 + [*(each for each in apart if each is not None), None].index(moved)
            field.edit(kind, cell=cell, to=cut)
            apart[moved] = names[cut]
        ordinary = {
            value: names[np.searchsorted(cuts, value, "right" if closed == "left" else "left")] for value in range(10)
        }
        assert sets(field.bins) == sets(ordinary | apart)


@given(st.data())
def test_categories_are_where_they_were_put_after_any_edits(data):
    field = Field("t", groups=[["a", "b"], ["c", "missing"], ["other", "1.10"]], rare=["d"])
    model = dict(field.bins)
    for step in range(6):
        kind = data.draw(st.sampled_from(["move", "new", "merge", "special", "place"]))
        chosen = data.draw(st.lists(st.sampled_from(TEXTS[:-2]), min_size=1, max_size=2, unique=True))
        chosen = [each for each in chosen if each not in field.plan.options.special]
        target = data.draw(st.sampled_from(TEXTS[:-1]))
        bin, kinds = field.bins[target], [each.kind for each in field.shown.bins]
        if kind == "move" and chosen and target not in field.plan.options.special:
            field.edit("move_categories", categories=chosen, to=bin)
            model |= dict.fromkeys(chosen, model[target])
        elif kind == "new" and chosen:
            field.edit("move_categories", categories=chosen, to="new")
            model |= dict.fromkeys(chosen, f"new {step}")
        elif kind == "merge" and kinds[bin : bin + 2] == ["ordinary"] * 2:
            model |= {value: model[target] for value in TEXTS if field.bins[value] == bin + 1}
            field.edit("merge", bin=bin)
        elif kind == "special" and chosen:
            field.edit("add_special", code=chosen[0])
            model[chosen[0]] = f"special {step}"
        elif kind == "place":
            field.edit("place", cell=field.shown.classings[0].missing_class, to=bin)
            model[None] = model[target]
        assert sets(field.bins) == sets(model)
