"""The keys that a draft proposes for a file that cannot be taken as it comes."""

import numpy as np
import pandas as pd
import pytest
import yaml

import scorec

ROWS = 300
RANDOM = np.random.default_rng(3)
BOOK = pd.DataFrame({"x": RANDOM.integers(300, 800, ROWS), "bad": RANDOM.integers(0, 2, ROWS)})


def drafted(folder, content, bad="bad = 1", **reading):
    """The result and the spec, which is sound and draws no warning."""
    text = content if isinstance(content, str) else BOOK.assign(**content).to_csv(index=False)
    (folder / "a.csv").write_text(text, "utf-8")
    found = scorec.init(folder / "a.csv", bad, folder / "spec.yaml", **reading)
    checked = scorec.check(folder / "spec.yaml")
    assert (checked.rows, set(checked.candidates), checked.warnings) == (ROWS, set(found.candidates), ())
    return found, yaml.safe_load((folder / "spec.yaml").read_text("utf-8"))


def sometimes(*texts):
    return np.where(np.arange(ROWS) % 10, BOOK.x.astype(str), RANDOM.choice(texts, ROWS))


def days(first, origin):
    return (pd.Timestamp(first) - pd.Timestamp(origin)).days + RANDOM.integers(0, 700, ROWS)


def test_columns_without_a_header_are_numbered(tmp_path):
    text = BOOK.to_csv(index=False, header=False)
    with pytest.raises(scorec.ScorecError, match="no header, so its columns are column_1 to column_2"):
        drafted(tmp_path, text)
    found, spec = drafted(tmp_path, text, "column_2 = 1")
    assert spec["data"]["columns"] == ["column_1", "column_2"]
    assert "no header" in found.queries[0]


def test_names_that_were_given_are_kept(tmp_path):
    found, spec = drafted(tmp_path, BOOK.to_csv(index=False, header=False), columns="x,bad")
    assert (spec["data"]["columns"], found.queries) == (["x", "bad"], ())


def test_a_row_of_labels_is_skipped(tmp_path):
    found, spec = drafted(tmp_path, BOOK.to_csv(index=False).replace("\n", "\nBureau score,Went bad\n", 1))
    assert spec["data"] == {"source": "a.csv", "skip_rows": 1}
    assert found.queries[0].startswith("skip_rows")


def test_only_amounts_lose_their_zeros(tmp_path):
    padded = [f"{each:06}" for each in BOOK.x]
    names = ["income", "v1", "postcode", "branch_code", "phone"]
    found, spec = drafted(tmp_path, dict.fromkeys(names, padded) | {"v2": RANDOM.choice(["01", "02"], ROWS)})
    assert spec["data"]["types"] == {"income": "number", "v1": "number", **dict.fromkeys(names[2:], "text")}
    assert found.queries[0].startswith("income of a.csv, v1 of a.csv:")


def test_letter_codes_are_special_and_other_strays_are_missing(tmp_path):
    coded = np.where(np.arange(ROWS) % 10 == 1, "-9", sometimes("ND", "NH", "\\N"))
    _, spec = drafted(tmp_path, {"bureau": coded, "other": sometimes("NO"), "pay": sometimes("refused")})
    assert spec["characteristics"] == {"bureau": {"special": [-9, "ND", "NH"]}, "other": {"special": ["NO"]}}
    assert spec["data"]["missing"] == ["\\N", "refused"]


def test_a_letter_code_in_the_target_leaves_the_outcome_unknown(tmp_path):
    found, spec = drafted(tmp_path, {"arrears": sometimes("ND")}, "arrears > 700")
    assert spec["data"]["missing"] == ["ND"] and "characteristics" not in spec
    assert found.bads == ((BOOK.x > 700) & (BOOK.index % 10 > 0)).sum()


@pytest.mark.parametrize(
    ("origin", "given", "epoch", "queried"),
    [
        ("1960-01-01", None, "sas", True),
        ("1960-01-01", "sas", "sas", False),
        ("1899-12-30", None, "excel", False),
    ],
)
def test_the_epoch_is_that_which_makes_the_dates_likely(tmp_path, origin, given, epoch, queried):
    born = days("1950-01-01", origin) + RANDOM.integers(0, 15_000, ROWS)
    columns = {"applied_on": days("2021-01-01", origin), "dob": born, "up_to_date": BOOK.x % 2}
    found, spec = drafted(tmp_path, columns, epoch=given)
    assert (spec["data"]["epoch"], spec["data"]["types"]) == (epoch, {"applied_on": "date", "dob": "date"})
    assert bool(found.queries) == queried
    assert "applied_on >= DATE '2022-" in (tmp_path / "spec.yaml").read_text("utf-8")


def test_spaces_may_part_the_fields(tmp_path):
    assert drafted(tmp_path, BOOK.assign(y=BOOK.x % 7).to_csv(index=False, sep=" "))[0].candidates == ("x", "y")
