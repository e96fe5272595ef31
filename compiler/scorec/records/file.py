"""evidence.json: writing it and reading it back."""

from pathlib import Path

from scorec.records.evidence import Evidence
from scorec.support.stored import json_text, read_json, validate


def evidence_text(evidence: Evidence) -> str:
    return json_text(evidence.model_dump(mode="json"))


def read_evidence(path: Path) -> Evidence:
    """The evidence in this file, or in this build folder."""
    path = path / "evidence.json" if path.is_dir() else path
    return validate(Evidence, read_json(path, "evidence"), path)
