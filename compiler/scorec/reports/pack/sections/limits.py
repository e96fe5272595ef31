"""What could go wrong?"""

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.reports.exhibits.checks import CONVENTION, check_table, limit
from scorec.reports.exhibits.exhibit import TableLine, code, tabulate, words
from scorec.reports.formats import counted
from scorec.reports.page import Section


def section(card: Scorecard, evidence: Evidence) -> Section:
    thresholds: list[TableLine] = [
        {
            "Check": each.title,
            "Name in the spec": code(each.name),
            "Limit": limit(each.bound, each.limit),
            "If broken": words("fails" if each.severity == "fail" else "warns"),
        }
        for each in evidence.monitoring
    ]
    parts = {
        "checks": check_table(evidence.checks),
        "monitoring": tabulate("Limits that later populations are held to", thresholds, CONVENTION),
    }
    stated, found = len(evidence.about.limits), len(evidence.limits)
    open_checks = sum(check.status != "pass" for check in evidence.checks)
    lead = (
        f"The analyst states {counted(stated, 'limit') if stated else 'no limit'} of this card, and the build detected"
        f" {found or 'none'}. Of {counted(len(evidence.checks), 'check')},"
        f" {counted(open_checks, 'needs', 'need') if open_checks else 'none needs'} attention."
    )
    return Section("Limits and sign-off", lead, parts)
