"""`compile`: writes the scoring artefacts of a card."""

import os

from scorec.backends.registry import evidence_files, scoring_files
from scorec.card.file import card_text, read_card
from scorec.jobs.build_folder import write_compiled
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.proof.probes import make_probes
from scorec.records.file import read_evidence
from scorec.records.seal import SEAL
from scorec.support.folder import as_path


def compile(card: GivenBuild, out: str | os.PathLike[str], *, force: bool = False) -> list[str]:
    """Writes the scoring artefacts of a card again, with no data.

    Args:
        card: A card.json, a build folder or a `Build`. If the card's evidence is with it, the workbook shows that too.
        out: The folder to write into. A file of the card's own build that was edited is kept there as NAME.edited.
        force: Whether to replace files that scorec did not write, and to keep no such copies.

    Returns:
        The paths of the files, within that folder.

    Example:
        >>> "sql/postgres.sql" in scorec.compile("build/card.json", "compiled")
        True
    """
    with on_disk(card) as path:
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
    write_compiled(as_path(out, "a folder"), scorecard, files, force=force)
    return [*files, SEAL]
