import hashlib

import pandas as pd
import pytest

import scorec
from scorec.data.read import read_data
from scorec.spec.sections.data import DataSpec
from tests.data.reading import columns, one_column, read, refusal, save, warnings


def test_files_are_stacked_and_each_row_tells_its_file(tmp_path):
    save(tmp_path, "id,Income,zip,weight,bad\n1,10.5,01234,2,1\n2,20,20456,3,0\n", "accepts.csv")
    save(tmp_path, "ZIP;ID;income\n30999;3;30,5\n", "rejects.csv")
    dataset = read(tmp_path / "*.csv", file_column="file", id="id", weight="weight")
    assert columns(dataset) == {
        "id": [1, 2, 3],
        "Income": [10.5, 20, 30.5],
        "zip": ["01234", "20456", "30999"],
        "weight": [2, 3, 1],
        "bad": [1, 0, None],
        "file": ["accepts.csv", "accepts.csv", "rejects.csv"],
    }
    assert 'rejects.csv: there is no column "bad"' in warnings(dataset)
    assert "weight of 1" in warnings(dataset)
    assert "rejects.csv: delimiter semicolon" in dataset.source.inferred


def test_a_column_that_is_empty_in_one_file_takes_the_type_of_the_other(tmp_path):
    paths = [save(tmp_path, "a,b\n1,\n", "1.csv"), save(tmp_path, "a,b\n2,own\n", "2.csv")]
    assert columns(read(paths))["b"] == [None, "own"]


def test_a_marker_is_a_category_if_another_file_makes_the_column_text(tmp_path):
    paths = [save(tmp_path, "a,b\n1,None\n", "1.csv"), save(tmp_path, "a,b\n2,own\n", "2.csv")]
    assert columns(read(paths))["b"] == ["None", "own"]


def test_files_that_disagree_on_a_type_are_named(tmp_path):
    paths = [save(tmp_path, "a,b\n1,5\n", "1.csv"), save(tmp_path, "a,b\n2,own\n", "2.csv")]
    assert 'column "b" is number in 1.csv but text in 2.csv' in refusal(paths)
    assert columns(read(paths, types={"b": "text"}))["b"] == ["5", "own"]


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for year in ("2023", "2024"):
        (tmp_path / "[old]" / year).mkdir(parents=True)
        save(tmp_path / "[old]" / year, "a\n1\n")
    assert columns(read(tmp_path / "[old]/*/data.csv", file_column="f"))["f"] == ["2023/data.csv", "2024/data.csv"]


def test_the_record_has_the_digest_and_no_folder(tmp_path):
    record = read(save(tmp_path, "a,b\n1,2\n")).source
    assert (record.name, record.rows, record.columns) == ("data.csv", 1, 2)
    assert record.sha256 == hashlib.sha256(b"a,b\n1,2\n").hexdigest()


def test_what_is_not_there_is_named_with_the_nearest(tmp_path):
    path = save(tmp_path, "Income,age,Age\n1,2,3\n", "loans.csv")
    assert 'did you mean "loans.csv"' in refusal(tmp_path / "loan.csv")
    assert "no data file matches" in refusal(tmp_path / "*.parquet")
    assert "is a folder" in refusal(tmp_path)
    assert 'data.weight: unknown column "incme"; did you mean "Income"' in refusal(path, weight="incme")
    assert 'unknown column "AGE"' in refusal(path, types={"AGE": "text"})
    assert "already has" in refusal(path, file_column="income")
    assert "not dict" in refusal({"a": [1]})


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1001.0", " 1002"], ["1001", "1002"]),
        (["1,001.0", "1,002.0"], ["1001", "1002"]),
        (["007", "7"], ["007", "7"]),
        (["12345678901234567890", "12345678901234567891"], ["12345678901234567890", "12345678901234567891"]),
        ([*map(str, range(200)), "A1"], [*map(str, range(200)), "A1"]),
    ],
)
def test_ids_keep_every_digit(tmp_path, cells, expected):
    assert read(one_column(tmp_path, cells), id="x").ids.to_pylist() == expected


def test_typed_ids_keep_every_digit_even_in_an_index():
    assert read(pd.DataFrame({"id": [1.0, 2.0]}), id="id").ids.to_pylist() == ["1", "2"]
    frame = pd.DataFrame({"a": [1, 2]}, pd.Index([2**62, 2**62 + 1], name="id"))
    assert read(frame, id="id").ids.to_pylist() == [str(2**62), str(2**62 + 1)]


def id_errors(data, id):
    with pytest.raises(scorec.ScorecError) as caught:
        scorec.check(
            {"scorec": 1, "name": "x", "data": {"id": id}, "derive": {"one": 1}, "target": {"bad": f"{id} IS NULL"}},
            data,
        )
    return str(caught.value)


@pytest.mark.parametrize(("a", "b"), [("7", "5"), ("A7", "A5")])
def test_duplicate_and_missing_ids_are_shown_with_their_rows(tmp_path, a, b):
    message = id_errors(one_column(tmp_path, [a, "", b, b, a]), "x")
    assert f'duplicate ids in column "x": "{b}" in row 3 (line 4) and row 4 (line 5); "{a}" in row 1' in message
    assert 'the id "x" is missing in row 2 (line 3)' in message


def test_an_id_in_two_files_names_both(tmp_path):
    paths = [save(tmp_path, "id\n1\n2\n", "1.csv"), save(tmp_path, "id\n2\n", "2.csv")]
    assert '"2" in 1.csv, row 2 (line 3) and 2.csv, row 1 (line 2)' in id_errors(paths, "id")


def test_negative_and_missing_weights_are_shown_with_their_rows():
    message = refusal(pd.DataFrame({"w": [0, -1, None]}), weight="w")
    assert 'the weight "w" is negative in row 2' in message
    assert 'the weight "w" is missing in row 3' in message
    assert "not a number" in refusal(pd.DataFrame({"w": ["heavy"]}), weight="w")


def test_usual_options_settle_only_what_a_file_leaves_open(tmp_path):
    fallback = DataSpec(decimal="comma", delimiter=";", encoding="cp1251", header_row=2)
    clear = read_data(save(tmp_path, "a,b\n1.5,é\n2.5,é\n"), DataSpec(), fallback=fallback)
    assert columns(clear) == {"a": [1.5, 2.5], "b": ["é", "é"]}
    doubtful = read_data(save(tmp_path, "x;y\na;b\n1.234;Ж\n".encode("cp1251")), DataSpec(), fallback=fallback)
    assert columns(doubtful) == {"a": [1234], "b": ["Ж"]}
