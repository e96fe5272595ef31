"""pack.html: the sections in reading order."""

from dataclasses import replace
from pathlib import Path

from scorec.card.card import Scorecard
from scorec.errors import ScorecError
from scorec.records.evidence import Evidence
from scorec.reports.exhibits.checks import stamp
from scorec.reports.pack.sections import (
    appendix,
    calibration,
    characteristics,
    data,
    discrimination,
    fairness,
    implementation,
    limits,
    model,
    scorecard,
    selection,
    strategy,
    summary,
    target,
)
from scorec.reports.pack.untested import untested_sections
from scorec.reports.page import Page
from scorec.reports.render import render_template
from scorec.spec.model_types import model_type

_SECTIONS = (
    summary, data, target, scorecard, characteristics, selection, model,
    discrimination, calibration, strategy, fairness, implementation, limits, appendix,
)  # fmt: skip


def pack_html(card: Scorecard, evidence: Evidence, templates: Path | None = None) -> str:
    """The approval pack as one file. Files in the folder `templates` replace ours of the same name."""
    if evidence.fingerprint != card.fingerprint:
        raise ScorecError("the evidence is of another card", hint="build again, so that both come from one run")
    about = evidence.about
    sections = (
        [each.section(card, evidence) for each in _SECTIONS] if evidence.samples else untested_sections(card, evidence)
    )
    page = Page(
        kind="Approval pack",
        title=about.title,
        purpose=about.purpose,
        identity=[("Card", card.name), ("Version", about.version), ("Owner", about.owner)],
        fingerprint=card.fingerprint,
        logo=about.logo,
        stamp=stamp(evidence.checks),
        sections=[replace(section, comment=about.comments.get(section.name)) for section in sections],
    )
    context = {"page": page, "card": card, "evidence": evidence, "model_type": model_type(evidence.model.type)}
    return render_template("page.html.j2", context, templates)
