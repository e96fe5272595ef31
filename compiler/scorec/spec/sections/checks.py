"""The spec's `checks` section."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from scorec.spec.sections.base import NotNegative, Share, SpecSection, Text


def _off_is_text(value: Any) -> Any:
    """YAML 1.1 reads a bare `off` as false."""
    return "off" if value is False else value


@dataclass(frozen=True)
class CheckType:
    """The one description of a check. The function that runs it is in `evidence/checks`."""

    title: str
    default: float  # the limit, where the spec states none
    special_default: float | None = None  # takes its place in the `special_case`, which the check's function tests for
    special_case: str = ""
    needs_data: bool = True  # false if the card alone is enough
    monitored: Literal["never", "always", "with_outcomes"] = "never"

    @property
    def default_text(self) -> str:
        special = f"; {self.special_case}, {self.special_default:,g}" if self.special_default else ""
        return f"{self.default:g}{special}"


class Check(SpecSection):
    """One check. A bare word is its severity."""

    severity: Annotated[Literal["warn", "fail", "off"], BeforeValidator(_off_is_text)] = "warn"
    """What happens when it does not hold. `fail` still writes everything, and exits with status 1."""
    waiver: Text | None = None
    """Why a finding is accepted. It is printed beside the finding, which then warns and does not fail."""

    @property
    def bound(self) -> Literal["max", "min"]:
        return "max"

    @property
    def stated_limit(self) -> float | None:
        return None

    @property
    def status_if_broken(self) -> Literal["warn", "fail"]:
        return "fail" if self.severity == "fail" and not self.waiver else "warn"

    @model_validator(mode="before")
    @classmethod
    def _bare_severity(cls, content: Any) -> Any:
        return {"severity": content} if isinstance(content, str | bool) else content


class AtMost(Check):
    """A check with an upper limit. A bare word is its severity."""

    max: NotNegative | None = None
    """The limit, which is applied exactly. Without it the default applies, with an allowance for sampling error."""

    @property
    def stated_limit(self) -> float | None:
        return self.max


class AtLeast(Check):
    """A check with a lower limit. A bare word is its severity."""

    min: NotNegative | None = None
    """The limit, which is applied exactly. Without it the default applies, with an allowance for sampling error."""

    @property
    def bound(self) -> Literal["max", "min"]:
        return "min"

    @property
    def stated_limit(self) -> float | None:
        return self.min


class ShareAtMost(AtMost):
    """A check with an upper limit between 0 and 1. A bare word is its severity."""

    max: Share | None = None
    """The limit as a fraction, which is applied exactly. Without it the default applies."""


class ShareAtLeast(AtLeast):
    """A check with a lower limit between 0 and 1. A bare word is its severity."""

    min: Share | None = None
    """The limit as a fraction, which is applied exactly. Without it the default applies."""


class GiniGap(ShareAtMost):
    """The check of the fall in Gini. A bare word is its severity."""

    absolute: bool = False
    """Measure the plain difference, so that a limit of 0.03 is 3 Gini points."""


class Age(Check):
    """The check of older applicants' points."""

    field: Text
    """The field that holds the age in years."""


class Checks(SpecSection):
    """The limits that a card is held to, in `build` and in `monitor`. See docs/checks.md."""

    gini_gap: Annotated[
        GiniGap,
        CheckType(
            "Fall in Gini", 0.10, special_default=0.05, special_case="with `absolute`", monitored="with_outcomes"
        ),
    ] = GiniGap()
    """The fall in Gini from development to each other sample, as a share; in `monitor`, from the headline Gini."""
    bads: Annotated[AtLeast, CheckType("Bads in development", 150, special_default=1200, special_case="on dummies")] = (
        AtLeast()
    )
    """Bads in the development sample."""
    smallest_bin: Annotated[ShareAtLeast, CheckType("Smallest bin", 0.05)] = ShareAtLeast()
    """The share of rows in each ordinary bin. The default spares a bin whose risk differs beyond doubt."""
    characteristics: Annotated[AtLeast, CheckType("Characteristics in the card", 5, needs_data=False)] = AtLeast()
    """Characteristics in the card."""
    largest_tie: Annotated[ShareAtMost, CheckType("Largest tie in the score", 0.02)] = ShareAtMost()
    """The share of applicants with one and the same score."""
    signs: Annotated[AtMost, CheckType("Points against the evidence", 0)] = AtMost()
    """Characteristics whose points run against their WOE."""
    significance: Annotated[ShareAtMost, CheckType("Significance", 0.05)] = ShareAtMost()
    """The p-value of each characteristic."""
    collinearity: Annotated[AtMost, CheckType("Collinearity", 5)] = AtMost()
    """The variance inflation factor of each characteristic."""
    leak: Annotated[AtMost, CheckType("Suspected leak", 1)] = AtMost()
    """The information value of each characteristic, above which it may leak the outcome."""
    score_psi: Annotated[AtMost, CheckType("Stability of the score", 0.10, monitored="always")] = AtMost()
    """The score's PSI against development."""
    characteristic_psi: Annotated[AtMost, CheckType("Stability of the characteristics", 0.10, monitored="always")] = (
        AtMost()
    )
    """Each characteristic's PSI against development."""
    bin_order: Annotated[ShareAtLeast, CheckType("Order of risk over time", 0.05, monitored="with_outcomes")] = (
        ShareAtLeast()
    )
    """The significance at which two bins may not swap their order of risk in any period."""
    calibration: Annotated[ShareAtLeast, CheckType("Calibration", 0.05, monitored="with_outcomes")] = ShareAtLeast()
    """The significance of Jeffreys' test, shared between the bands."""
    adverse_impact: Annotated[ShareAtLeast, CheckType("Adverse impact", 0.8)] = ShareAtLeast()
    """Each group's approval rate over the best group's, for every prohibited attribute."""
    age_62: Annotated[Age | None, CheckType("Applicants of 62 and over", 0, needs_data=False)] = None
    """Applicants of 62 and over get no fewer points than any younger one. It runs only if it is listed."""
    ranking: Annotated[ShareAtLeast, CheckType("Better than chance", 0)] = ShareAtLeast()
    """The low end of the Gini's 95% interval, on rows that the card did not learn from."""
    replication: Annotated[AtMost, CheckType("Second opinion of statsmodels", 1e-4)] = AtMost()
    """The largest difference between an estimate and that of statsmodels."""
    twins: Annotated[ShareAtMost, CheckType("Hold-out rows with a twin", 0.05)] = ShareAtMost()
    """The share of hold-out rows that equal a development row in every candidate. The default allows for chance."""
    missing: Annotated[ShareAtMost, CheckType("Rise in missing values", 0.05, monitored="always")] = ShareAtMost()
    """In `monitor`: the rise in each characteristic's share of missing values."""
    unlisted: Annotated[ShareAtMost, CheckType("Rise in unlisted categories", 0.01, monitored="always")] = ShareAtMost()
    """In `monitor`: the rise in each characteristic's share of categories that are not listed."""


CHECK_TYPES = {
    name: next(each for each in field.metadata if isinstance(each, CheckType))
    for name, field in Checks.model_fields.items()
}
