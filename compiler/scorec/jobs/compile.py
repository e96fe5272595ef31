"""`compile`: writes the scoring artefacts of a card."""

import os
from pathlib import Path

from scorec.backends.registry import evidence_files, scoring_files
from scorec.card.file import card_text, read_card
from scorec.errors import ScorecError
from scorec.proof.probes import make_probes
from scorec.records.file import read_evidence
from scorec.support.folder import write_folder, written_by

# What a build writes that a card alone cannot give.
DOCUMENTS = ("evidence.json", "spec.yaml", "pack.html")


def compile(card: str | os.PathLike[str], out: str | os.PathLike[str]) -> list[str]:
    """Writes the scoring artefacts of a card again, with no data.

    Args:
        card: A card.json, or a build folder. If the card's evidence is beside it, the workbook shows that too.
        out: The folder to write into.

    Returns:
        The paths of the files, within that folder.

    Example:
        >>> "sql/postgres.sql" in scorec.compile("build/card.json", "compiled")
        True
    """
    path, folder = Path(card), Path(out)
    scorecard = read_card(path)
    beside = (path if path.is_dir() else path.parent) / "evidence.json"
    evidence = read_evidence(beside) if beside.is_file() else None
    if evidence and evidence.fingerprint != scorecard.fingerprint:
        evidence = None
    probes = make_probes(scorecard).table
    files = {
        "card.json": card_text(scorecard),
        **scoring_files(scorecard, probes),
        **evidence_files(scorecard, probes, evidence),
    }
    documents = [name for name in written_by(folder, "build") if name in DOCUMENTS and (folder / name).is_file()]
    if "evidence.json" in documents and read_evidence(folder).fingerprint != scorecard.fingerprint:
        raise ScorecError(f"{folder} holds the build of another card", hint="compile into an empty folder")
    write_folder(folder, files | {name: (folder / name).read_bytes() for name in documents})
    return list(files)
