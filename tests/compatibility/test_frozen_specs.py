"""A spec that was frozen in format 1 builds to the scores that it gave then."""

import pandas as pd
import pytest
import yaml

import scorec
from tests.compatibility.stored import FROZEN, SCORES, assert_scores, read_yaml


@pytest.mark.parametrize("card", SCORES)
def test_a_frozen_spec_builds_to_its_stored_scores(card):
    scorec.score(card, "loans.csv.gz", "scores.csv")  # conftest.py has built the spec into that folder
    assert_scores(pd.read_csv("scores.csv"), card=card)


@pytest.mark.parametrize(
    ("kind", "method", "warned"),
    [("sampling", "fuzzy", True), ("frequency", "reweight", True), ("frequency", "fuzzy", False)],
)
def test_freeze_tells_of_a_fit_that_has_been_corrected_since(tmp_path, kind, method, warned):
    spec = read_yaml(FROZEN.parent / "spec.yaml") | {"rejects": {"method": method}}
    spec["data"] = {**spec.get("data", {}), "weight": "w", "weight_kind": kind}
    (tmp_path / "weighted.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    frozen = scorec.freeze(tmp_path / "weighted.yaml", FROZEN.parent, tmp_path / "frozen.yaml")
    assert any("too far" in warning for warning in frozen.warnings) == warned
