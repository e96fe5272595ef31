import numpy as np
import pytest

from scorec.errors import ScorecError
from tests.development.classing.books import candidate, classed, drawn, labels, rows, table

# Neither field says anything alone.
CROSSED = table(
    ("own", "north", 90, 10), ("own", "south", 50, 50), ("rent", "north", 50, 50), ("rent", "south", 90, 10),
    columns=("housing", "region"),
)  # fmt: skip
BOTH = ["housing", "region"]


def test_cells_are_grouped_by_risk_and_those_never_seen_are_neutral():
    found = candidate(CROSSED, {"combine": BOTH})
    assert labels(found) == [
        "own & north; rent & south",
        "own & south; rent & north",
        "(own | rent) & missing; missing & (north | south | missing)",
        "(own | rent | missing) & other; other & any",
    ]
    assert found.woe == pytest.approx([np.log(9 * 3 / 7), np.log(3 / 7), 0, 0])
    assert found.neutral == (2, 3)


def test_cells_merged_by_hand_are_obeyed_and_the_rest_stay_apart():
    found = candidate(CROSSED, {"combine": BOTH, "merge": [[["own", "any"], ["rent", "north"]]]})
    assert labels(found, "ordinary") == ["own & any; rent & north", "rent & south"]
    assert rows(found)[:2] == [300, 100]


def test_a_listed_part_brings_its_own_bins():
    frame = table(*((age, home, 50, age) for age in (20, 30, 40) for home in ("own", "rent")), columns=("age", "home"))
    listed = {"age": {"bins": [35], "merge": [["missing", 40]]}, "x": {"combine": ["age", "home"], "max_bins": 2}}
    found = classed(frame, characteristics=listed)[0]["x"]
    assert labels(found, "ordinary") == ["(-inf, 35) & (own | rent)", "([35, inf) | missing) & (own | rent)"]


def test_numbers_that_matter_only_together_are_found():
    a, b, c = np.random.default_rng(0).normal(size=(3, 6000))
    frame = drawn(-1.5 + np.sign(a * b), a=a, b=b, c=c > 0)
    found, _ = classed(frame, characteristics={"a": {}, "x": {"combine": ["a", "b", "c"]}})
    assert found["a"].iv < 0.02 and found["x"].iv > 0.3
    assert len(labels(found["x"], "ordinary")) <= 8


def test_cells_with_a_missing_part_can_be_made_the_worst():
    frame = CROSSED.assign(region=CROSSED.region.where(CROSSED.index % 4 > 0))
    found = candidate(frame, {"combine": BOTH, "missing_as": "worst"})
    (worst,) = found.worst
    assert rows(found)[worst] == 100 and found.woe[worst] == found.woe.min()


def test_a_cell_needs_a_value_for_each_part():
    with pytest.raises(ScorecError, match="one value for each of: housing, region"):
        candidate(CROSSED, {"combine": BOTH, "merge": [["own", "rent"]]})


def test_a_cross_too_large_to_print_is_refused():
    frame = table((1, 1, 5, 5), columns=("a", "b"))
    fine = {"bins": list(range(100))}
    with pytest.raises(ScorecError, match="10,404 cells"):
        classed(frame, characteristics={"a": fine, "b": fine, "x": {"combine": ["a", "b"]}})
