"""The evidence about each candidate characteristic."""

from scorec.records.performance import SampleName
from scorec.support.stored import Frozen


class BinFigures(Frozen):
    """One bin in one sample."""

    share: float
    """Of all applicants."""
    goods: float
    bads: float
    bad_rate: float | None
    woe: float


class BinRecord(Frozen):
    """One bin in development. Goods and bads are known outcomes, and `woe` and `iv` follow from them."""

    label: str
    kind: str
    """ordinary, special, missing or other."""
    goods: float
    bads: float
    indeterminates: float
    share: float
    """Of all applicants, with an outcome or not."""
    bad_rate: float | None
    woe: float
    iv: float
    """The bin's part of the information value."""
    points: int | float | None
    """As printed; null if the characteristic is not in the card."""
    model_woe: float | None = None
    """What the fit was given: shrunk in a thin bin, and with any inferred or recoded outcomes."""
    inferred_goods: float | None = None
    """What reject inference added."""
    inferred_bads: float | None = None
    samples: dict[SampleName, BinFigures] = {}
    """This and the next two are filled for the card's characteristics only."""
    period_shares: tuple[float, ...] = ()
    """One for each of the evidence's `periods`."""
    period_bad_rates: tuple[float | None, ...] = ()


class CharacteristicRecord(Frozen):
    """One candidate, selected or not."""

    selected: bool
    fields: tuple[str, ...]
    iv: float
    gini: float
    """With the bins ordered by WOE."""
    bins: tuple[BinRecord, ...]
    """In the order of the card's bins."""
    ranges: tuple[BinRecord, ...] = ()
    """For a linear term, whose one ordinary bin says little: ranges of its values, each with its mean points.

    `iv`, `gini` and `psi` are then measured on these.
    """
    cuts: tuple[float, ...] = ()
    """Between those ranges."""
    missing: float = 0.0
    """The share of development applicants with no value in any one of its fields."""
    unlisted: float = 0.0
    """Likewise, with a category that its bins do not list."""
    trend: str = "none"
    psi: dict[SampleName, float] = {}
    """Against development."""
    sample_iv: dict[SampleName, float] = {}
    notes: tuple[str, ...] = ()
    comment: str | None = None
    """The analyst's, in Markdown."""


class FieldRecord(Frozen):
    """The shares of development applicants that lack an ordinary value in one field."""

    type: str
    missing: float
    special: float
    unlisted: float
    """Categories that the bins do not list."""
