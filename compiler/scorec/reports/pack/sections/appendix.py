"""Can I redo it?"""

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.reports.exhibits.exhibit import TableLine, code, facts
from scorec.reports.exhibits.glossary import TERMS
from scorec.reports.page import Section
from scorec.spec.yaml_text import FREEZE_MARK


def section(card: Scorecard, evidence: Evidence) -> Section:
    pairs: TableLine = {
        "Fingerprint": code(card.fingerprint),
        "Before the refit": code(evidence.refit.first_fingerprint if evidence.refit else None),
        "Seed": str(evidence.seed),
        "Software": ", ".join(f"{name} {version}" for name, version in evidence.versions.items()),
    }
    lead = "The spec below, with the same data and software, builds this card again, to the same fingerprint."
    parts = {"build": facts("This build", pairs), "spec": _without_counts(evidence.spec), "glossary": TERMS}
    return Section("Appendix", lead, parts)


def _without_counts(spec: str) -> str:
    """The counts that `freeze` left in comments are of an earlier build, whose bins may since have been edited."""
    return "".join(line for line in spec.splitlines(keepends=True) if not line.lstrip().startswith(FREEZE_MARK))
