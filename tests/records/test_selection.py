import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorec.records.selection import SelectionRecord, SelectionStatus


@pytest.mark.parametrize(
    ("stored", "status", "reason"),
    [
        ("out: constant", "out", "constant"),
        ("in: forced", "in", "forced"),
        ("given in the spec", "given", "given in the spec"),
    ],
)
def test_a_stored_status_is_read_as_a_value(stored, status, reason):
    record = SelectionRecord.model_validate({"method": "none", "fates": {"age": stored}})
    assert record.statuses == {"age": SelectionStatus(status, reason)}


@given(st.sampled_from(["in: ", "out: ", ""]), st.text())
def test_any_stored_status_is_written_back_as_it_was(prefix, reason):
    stored = {"age": prefix + reason}
    record = SelectionRecord.model_validate({"method": "none", "fates": stored})
    assert record.model_dump()["fates"] == record.fates == stored
