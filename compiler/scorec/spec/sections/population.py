"""The spec's `exclusions`, `target`, `samples` and `rejects` sections."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from scorec.spec.sections.base import Count, Expression, Names, Positive, SpecSection, Text, Whole


class Exclusion(SpecSection):
    """Rows to leave out of development. Exclusions do not apply when scoring."""

    name: Text
    """Its name in the waterfall."""
    when: Expression
    """Rows where this is true are left out."""


class Target(SpecSection):
    """The outcome. The first true condition wins: rejected, bad, indeterminate, good."""

    bad: Expression
    """Defines a bad."""
    indeterminate: Expression | None = None
    """Defines an account that is neither good nor bad."""
    good: Expression | None = None
    """Defines a good; by default, where `bad` is false. A row in no class has an unknown outcome."""
    rejected: Expression | None = None
    """Defines a declined application, which has no outcome."""
    time: Expression | None = None
    """For `cox` and `aft`: the time to default, or for other accounts the time observed."""
    horizon: Positive | None = None
    """For `cox` and `aft`: the PD is the chance of default by this time."""
    entry: Expression | None = None
    """For `cox`: the time at which a row starts to be at risk."""
    alternatives: dict[str, Expression] = {}
    """Other definitions of bad, by name, on which the card is also measured; such as first-payment default."""


def _share_or_condition(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("expected a share such as 0.3, or a condition such as split = 'test'")
    if not isinstance(value, str) and not 0 <= value < 1:
        raise ValueError("the hold-out share must be at least 0 and below 1")
    return value


class Samples(SpecSection):
    """Which rows are kept back to test the card."""

    holdout: Annotated[float | str, BeforeValidator(_share_or_condition)] = 0.3
    """The share of each class to hold out (0 for none), or a condition."""
    seed: Annotated[Whole, Field(ge=0, lt=2**31)] = 1
    """Changes which rows are held out, and every other random choice."""
    out_of_time: Expression | None = None
    """Rows where this is true form the out-of-time sample."""
    group: Names = ()
    """A field such as the customer's id, or a list of fields. Rows that share them are held out together, and stay in
    one fold."""


class Rejects(SpecSection):
    """Reject inference: how declined applications enter the fit. Without this section they do not."""

    method: Literal["fuzzy", "parcelling", "hard_cutoff", "reweight"]
    """How their outcomes are inferred; `reweight` infers none, and weights the accepted instead."""
    multiple: Positive = 2
    """How much worse rejects are than accepts of the same score: in odds, or for `parcelling` in bad rate."""
    bands: Annotated[Count, Field(le=100)] = 10
    """The number of score bands for `parcelling` and `reweight`."""
    keep: Names = ()
    """Characteristics to keep although they are nearly always empty for rejects, which would leak the decision."""
