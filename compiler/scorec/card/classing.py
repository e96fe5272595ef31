"""How the values of one field fall into classes. The one definition of binning."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, StrictStr, model_validator

from scorec.expr.columns import Codes, Column, Floats
from scorec.expr.letter_codes import is_letter_code, stand_in
from scorec.expr.tree import number_text
from scorec.support.stored import Frozen

Category = StrictStr | StrictBool | float
Kind = Literal["ordinary", "special", "missing", "other"]

# Up to this many cuts, one pass over the column for each cut beats a binary search.
_FEW_CUTS = 100
_CACHED_ROWS = 65_536  # that stay in the processor's cache from one pass to the next


def _letter_code(code: str) -> str:
    if not is_letter_code(code):
        raise ValueError("a special code that is a number must not be in quotes")
    return code


class NumberClassing(Frozen):
    """Classes in this order: the intervals between the cuts, each special code, missing."""

    type: Literal["intervals"] = "intervals"
    field: str
    """The input or derived field."""
    cuts: tuple[float, ...] = ()
    """Ascending cut points."""
    closed: Literal["left", "right"] = "left"
    """`left` puts a value on a cut in the interval above it, `right` in the one below."""
    special: tuple[float | Annotated[StrictStr, AfterValidator(_letter_code)], ...] = ()
    """Codes that are taken out of the intervals: numbers, and the input's letter `codes`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if any(low >= high for low, high in pairwise(self.cuts)) or len(set(self.special_numbers)) < len(self.special):
            raise ValueError("cuts must ascend, and special codes must differ")
        return self

    @property
    def special_numbers(self) -> tuple[float, ...]:
        """The special codes as the field holds them."""
        return tuple(map(stand_in, self.special))

    @property
    def size(self) -> int:
        return len(self.cuts) + len(self.special) + 2

    @property
    def missing_class(self) -> int:
        return self.size - 1

    @property
    def kinds(self) -> list[Kind]:
        ordinary: list[Kind] = ["ordinary"]
        special: list[Kind] = ["special"]
        return [*ordinary * (len(self.cuts) + 1), *special * len(self.special), "missing"]

    @property
    def labels(self) -> list[str]:
        edges = ["-inf", *map(number_text, self.cuts), "inf"]
        intervals = [
            ("[" if self.closed == "left" and low != "-inf" else "(")
            + f"{low}, {high}"
            + ("]" if self.closed == "right" and high != "inf" else ")")
            for low, high in pairwise(edges)
        ]
        return [*intervals, *(f"special {category_text(code)}" for code in self.special), "missing"]

    def classify(self, column: Column) -> Codes:
        """The class of each value."""
        classes = np.zeros(len(column), np.min_scalar_type(self.size))
        for start in range(0, len(column), _CACHED_ROWS):
            self._classify(column.values[start : start + _CACHED_ROWS], classes[start : start + _CACHED_ROWS])
        return classes

    def _classify(self, values: Floats, classes: Codes) -> None:
        if len(self.cuts) <= _FEW_CUTS:
            for cut in self.cuts:
                classes += (values >= cut if self.closed == "left" else values > cut).view(np.uint8)
        else:
            classes[:] = np.searchsorted(self.cuts, values, "right" if self.closed == "left" else "left")
        for position, code in enumerate(self.special_numbers, start=len(self.cuts) + 1):
            classes[values == code] = position
        # Missing is the last class, and a maximum is far quicker than a mask.
        np.maximum(classes, np.isnan(values) * classes.dtype.type(self.missing_class), out=classes)


class CategoryClassing(Frozen):
    """Classes in this order: each group, each special code, missing, and other (whatever is not listed)."""

    type: Literal["categories"] = "categories"
    field: str
    """The input or derived field: text, boolean, or numbers used as codes."""
    groups: tuple[Annotated[tuple[Category, ...], Field(min_length=1)], ...] = ()
    """Categories that share a class. They match exactly; letter case counts."""
    special: tuple[Category, ...] = ()
    """Codes with a class of their own."""

    @model_validator(mode="after")
    def _listed_once(self) -> Self:
        if len(self.listed) < sum(map(len, self.groups)) + len(self.special):
            raise ValueError("a category is listed twice")
        return self

    @property
    def size(self) -> int:
        return len(self.groups) + len(self.special) + 2

    @property
    def missing_class(self) -> int:
        return self.size - 2

    @property
    def other_class(self) -> int:
        return self.size - 1

    @property
    def listed(self) -> dict[Category, int]:
        """The class of each category that is named."""
        classes = [*self.groups, *((code,) for code in self.special)]
        return {category: position for position, group in enumerate(classes) for category in group}

    @property
    def kinds(self) -> list[Kind]:
        ordinary: list[Kind] = ["ordinary"]
        special: list[Kind] = ["special"]
        return [*ordinary * len(self.groups), *special * len(self.special), "missing", "other"]

    @property
    def labels(self) -> list[str]:
        groups = [", ".join(map(category_text, group)) for group in self.groups]
        return [*groups, *(f"special {category_text(code)}" for code in self.special), "missing", "other"]

    def classify(self, column: Column) -> Codes:
        """The class of each value."""
        listed = self.listed
        dtype = np.min_scalar_type(self.size)
        if column.type == "text":
            other = self.other_class
            by_level = [*(listed.get(level, other) for level in column.levels), self.missing_class]
            classes: Codes = np.array(by_level, dtype)[column.values]
            return classes
        ordered = sorted((float(category), position) for category, position in listed.items())
        codes = np.array([*(code for code, _ in ordered), np.inf])
        by_code = np.array([*(position for _, position in ordered), self.other_class], dtype)
        nearest = np.minimum(np.searchsorted(codes, column.values), len(ordered))
        classes = by_code[np.where(codes[nearest] == column.values, nearest, len(ordered))]
        classes[column.missing] = self.missing_class
        return classes


Classing = Annotated[NumberClassing | CategoryClassing, Field(discriminator="type")]


def category_text(category: Category) -> str:
    """A category for a label, in quotes where it could be taken for a list or for one of the card's own rows."""
    if isinstance(category, bool):
        return str(category).lower()
    if not isinstance(category, str):
        return number_text(category)
    confusable = (
        category in ("missing", "other") or category.startswith("special ") or any(c in category for c in ',;"')
    )
    return '"' + category.replace('"', '""') + '"' if confusable else category
