"""From what a check found to its status."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from scorec.records.checks import CheckRecord
from scorec.spec.sections.checks import CHECK_TYPES, Check, Checks, GiniGap

Bound = Literal["max", "min"]


@dataclass(frozen=True)
class Limit:
    """A check's limit, and whether the spec set it."""

    value: float
    stated: bool

    @staticmethod
    def of(checks: Checks, name: str) -> "Limit":
        check = getattr(checks, name)
        described = CHECK_TYPES[name]
        if check.stated_limit is not None:
            return Limit(check.stated_limit, stated=True)
        if isinstance(check, GiniGap) and check.absolute and described.special_default:
            return Limit(described.special_default, stated=False)
        return Limit(described.default, stated=False)

    def allowing(self, by_chance: float) -> float | None:
        """A Finding's `by_chance`: only a default limit gives way to sampling error."""
        return None if self.stated else by_chance


@dataclass(frozen=True)
class NotChecked:
    """In place of a Finding. It is reported only if the spec names the check."""

    reason: str
    misspelt: bool = False  # the spec is at fault and not the data, so a binding check fails


@dataclass(frozen=True)
class Finding:
    """What a check measured, and the sentence that says so."""

    value: float  # infinite if it could not be measured, and should have been
    limit: float
    message: str
    by_chance: float | None = None  # what sampling error alone could make of the value; the limit gives way to it

    def excess(self, bound: Bound = "max") -> float:
        """How far the value is beyond the limit and beyond chance. Above 0, the check does not hold."""
        limits = (self.limit,) if self.by_chance is None else (self.limit, self.by_chance)
        return self.value - max(limits) if bound == "max" else min(limits) - self.value


def worst(findings: Iterable[Finding], bound: Bound = "max") -> Finding | None:
    """The one furthest beyond its limit, or else the nearest to it."""
    return max(findings, key=lambda finding: finding.excess(bound), default=None)


def check_record(name: str, check: Check, finding: Finding) -> CheckRecord:
    """A finding with its status, by the check's limit, severity and waiver."""
    limit, message = finding.limit, finding.message
    holds = finding.excess(check.bound) <= 0
    if holds and replace(finding, by_chance=None).excess(check.bound) > 0:
        limit = max(finding.by_chance or 0, 0)
        message += f" That is past the limit of {finding.limit:g}, but within sampling error, which allows {limit:.3g}."
    return CheckRecord(
        name=name,
        status="pass" if holds else check.status_if_broken,
        value=finding.value if math.isfinite(finding.value) else None,
        limit=limit,
        bound=check.bound,
        title=CHECK_TYPES[name].title,
        message=message,
        waiver=None if holds else check.waiver,
    )
