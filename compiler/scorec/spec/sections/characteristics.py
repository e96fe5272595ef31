"""The spec's `binning` and `characteristics` sections."""

from typing import Annotated, Literal, Self

from pydantic import Field

from scorec.spec.sections.base import (
    ColumnValue,
    Count,
    Names,
    NotNegative,
    Number,
    OneOrMore,
    Share,
    SpecSection,
    Text,
)

Trend = Literal["auto", "up", "down", "peak", "valley", "none"]
Treatment = Literal["own", "neutral", "worst", "nearest"]
ColumnValues = Annotated[tuple[ColumnValue, ...], OneOrMore]
# In `merge` and `reference`: a value of the field, `missing` or `other`; for a combination, a list with one for each.
BinReference = ColumnValue | tuple[ColumnValue | None, ...] | None


class Binning(SpecSection):
    """The standards for automatic bins. A characteristic can override each."""

    max_bins: Annotated[Count, Field(le=50)] = 8
    """The most ordinary bins."""
    min_share: Share = 0.05
    """The least share of rows in a bin."""
    min_bads: NotNegative = 0
    """The least number of bads in a bin."""
    min_bad_share: Share = 0
    """The least share of all bads in a bin."""
    max_p_value: Share | None = None
    """Neighbouring bins must differ in bad rate at this significance."""
    trend: Trend = "auto"
    """How the points move as the value rises. `auto` takes a turn only on real evidence."""
    small_bins: bool | None = None
    """Whether a bin below `min_share` may stand alone when its risk differs beyond doubt. By default it may, unless
    the spec states `min_share`."""
    closed: Literal["left", "right"] = "left"
    """`left`: [25, 35) holds 25. `right`: (25, 35] holds 35."""
    special: ColumnValues = ()
    """Codes that get a row of their own. Under a characteristic, a number's may be letters, such as `[ND, NH]`."""
    missing_as: Treatment = "own"
    """The points of missing values: by their `own` risk, `neutral`, the `worst` bin's, or merged with the `nearest`."""
    special_as: Treatment = "own"
    """The same for special codes."""
    other_as: Treatment = "own"
    """The same for rare and unseen categories."""

    @property
    def allows_small_bins(self) -> bool:
        return "min_share" not in self.model_fields_set if self.small_bins is None else self.small_bins


class CharacteristicSpec(Binning):
    """One candidate characteristic."""

    source: Annotated[Text | None, Field(alias="from")] = None
    """The field, if it is not the name itself. Of several classings of one field, at most one is chosen."""
    kind: Annotated[Literal["bins", "categories", "linear"] | None, Field(alias="as")] = None
    """`linear` enters a number unbinned; `categories` treats numbers as codes."""
    bins: tuple[Number, ...] | None = None
    """Cut points, ascending. They are used exactly."""
    groups: tuple[ColumnValues, ...] | None = None
    """Lists of categories, each of which is one bin. They are used exactly."""
    rare: ColumnValues = ()
    """Known categories that share the row "other". Unlike unknown ones, they raise no warning at scoring."""
    order: ColumnValues = ()
    """The categories' natural order. Only neighbours are grouped, and `trend` applies."""
    merge: tuple[tuple[BinReference, ...], ...] = ()
    """Lists of values; the bins that hold them become one. `missing` and `other` name those rows. In a
    combination a value is a list with one for each part, where `any` stands for all of a part's bins."""
    combine: Names = ()
    """Two or three characteristics to cross. The cells are grouped by risk, or by `merge`."""
    parts: dict[str, "CharacteristicSpec"] = {}
    """For a combination: how a part is classed within it, by the part's name in `combine`."""
    clamp: tuple[Number, Number] | None = None
    """For a linear term: the lowest and highest value that count. By default, the range in development."""
    reference: BinReference = None
    """For a model on dummies: a value in the reference bin. By default, the bin nearest the overall bad rate."""
    points: tuple[Number, ...] | dict[str, Number] | None = None
    """For `model.type: fixed`: the points of each ordinary bin, in order; or by a value in the bin, or its label."""
    missing_points: Number | None = None
    """For a fixed card: the points of a missing value."""
    special_points: tuple[Number, ...] | None = None
    """For a fixed card: the points of each special code, in order."""
    other_points: Number | None = None
    """For a fixed card: the points of a category that is not listed."""
    reason: Text | None = None
    """The reason text; by default, the name."""
    comment: Text | None = None
    """The analyst's commentary for the pack, in Markdown."""

    def inheriting(self, binning: Binning) -> Self:
        """With whatever `binning` states and this does not."""
        inherited = binning.model_fields_set - self.model_fields_set
        return self.model_copy(update={option: getattr(binning, option) for option in inherited})
