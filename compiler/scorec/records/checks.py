"""The results of the checks."""

from typing import Literal

from scorec.support.stored import Frozen


class CheckRecord(Frozen):
    """One check. Those that are switched off or do not apply are not listed."""

    name: str
    """Its key in the spec's `checks`."""
    status: Literal["pass", "warn", "fail"]
    value: float | None
    """Where a check looks at several things, the worst; null if it could not be measured."""
    limit: float | None
    """Where only sampling error lets the value pass, the wider limit that it allows."""
    bound: Literal["max", "min"]
    title: str
    message: str
    """What was found, in a sentence or two."""
    waiver: str | None = None
    """Why the finding is accepted. A waived check warns and never fails."""


class MonitoringLimit(Frozen):
    """A limit that `scorec monitor` applies."""

    name: str
    title: str
    limit: float
    bound: Literal["max", "min"]
    severity: Literal["warn", "fail"]
