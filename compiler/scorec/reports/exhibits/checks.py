"""The checks: what they come to, and each one's finding."""

from collections.abc import Sequence

from scorec.records.checks import CheckRecord
from scorec.reports.exhibits.exhibit import Cell, TableExhibit, TableLine, tabulate, words
from scorec.reports.formats import NOTHING, counted, general, listing, sentence
from scorec.reports.page import Verdict

CONVENTION = "The limits are conventions of the trade or the bank’s own choice; they are not law."

# Worst first. Each has a sign as well as a colour.
_STATUSES = {"fail": "✕ Fail", "warn": "▲ Warn", "pass": "✓ Pass"}
_BY_P_VALUE = ("bin_order", "calibration")


def verdict(checks: Sequence[CheckRecord]) -> Verdict:
    """All the checks in one headline."""
    failed, warned, passed = ([check for check in checks if check.status == status] for status in _STATUSES)
    if not checks:
        return Verdict("warn", "No check was run.", "The spec turns them all off.")
    if not failed and not warned:
        return Verdict("pass", f"All {len(checks)} checks pass." if len(checks) > 1 else "The one check passes.", "")
    counts = []
    if failed:
        counts.append(counted(len(failed), "check fails", "checks fail"))
    if warned:
        counts.append(counted(len(warned), "check warns", "checks warn"))
    headline = listing(counts)
    others = counted(len(passed), "other passes", "others pass") + ". " if passed else ""
    if failed:
        return Verdict("fail", f"{headline}.", f"{others}A failure breaks a limit that the spec makes binding.")
    return Verdict("warn", f"{headline}; none fails.", f"{others}A warning is a finding for the reader to weigh.")


def stamp(checks: Sequence[CheckRecord]) -> str:
    """The text that marks a document in which a check failed; otherwise empty."""
    failed = [check.title for check in checks if check.status == "fail"]
    return f"Failed: {listing(failed)}" if failed else ""


def findings(checks: Sequence[CheckRecord]) -> TableExhibit:
    return tabulate(
        "Checks that need attention", [_line(check) for check in _worst_first(checks) if check.status != "pass"]
    )


def check_table(checks: Sequence[CheckRecord]) -> TableExhibit:
    lines = [
        {**_line(check), "Value": _value(check.value), "Limit": limit(check.bound, check.limit)}
        for check in _worst_first(checks)
    ]
    tested = [check.title.lower() for check in checks if check.name in _BY_P_VALUE]
    note = f"For {listing(tested)} the value is a p-value: the nearer 0, the clearer the fault. " if tested else ""
    return tabulate("Every check", lines, note + CONVENTION)


def limit(bound: str, value: float | None) -> str:
    return NOTHING if value is None else f"{'≤' if bound == 'max' else '≥'} {general(value, 3)}"


def _value(value: float | None) -> str:
    return "<0.001" if value and 0 < value < 0.001 else general(value, 3)


def _worst_first(checks: Sequence[CheckRecord]) -> list[CheckRecord]:
    return [check for status in _STATUSES for check in checks if check.status == status]


def _line(check: CheckRecord) -> TableLine:
    return {
        "Check": Cell(check.title, "text wide"),
        "Result": Cell(_STATUSES[check.status], f"status {check.status}"),
        "Finding": words(sentence(check.message) + (f" Waived: {sentence(check.waiver)}" if check.waiver else "")),
    }
