"""The card: all that scoring needs, and nothing else."""

import hashlib
import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing
from scorec.card.outputs import Outputs
from scorec.card.points import Points, printed
from scorec.card.policy import Band, Cutoff, Rule
from scorec.card.probability import Probability
from scorec.card.seen import Seen
from scorec.expr.letter_codes import is_letter_code, stand_in
from scorec.expr.parse import Scope, parse
from scorec.expr.tree import Node, Output, Type, type_of
from scorec.support.stored import Frozen

REASON_FIELDS = ("reason_1", "reason_2", "reason_3", "reason_4")

OutputType = Literal["points", "number", "text"]
_Names = tuple[Sequence[tuple[str, Type]], Sequence[tuple[str, tuple[str, ...]]]]  # types, and letter codes


class Input(Frozen):
    """A raw column that the card reads."""

    name: str
    type: Type
    missing: tuple[str, ...] = ()
    """Texts that stand for no value in a file, besides the usual ones. Not for text columns."""
    percent: Literal["number", "fraction"] | None = None
    """Set if development's values were percentages: 12.5% is the `number` 12.5, or the `fraction` 0.125."""
    codes: tuple[str, ...] = ()
    """Letter codes among a number's values, in any letter case. Each has a class; in expressions it is missing."""
    epoch: Literal["sas"] | None = None
    """Set if development's dates were SAS's counts of days. A number in a later file or frame is then one too."""

    @property
    def unit(self) -> str | None:
        """How a percentage must be given, by example."""
        return self.percent and f"12.5% is {12.5 if self.percent == 'number' else 0.125}"


class Derived(Frozen):
    """A field computed from inputs and earlier derived fields."""

    name: str
    type: Type
    expression: str


class Scorecard(Frozen):
    """A frozen scorecard."""

    model_config = ConfigDict(title="Card")

    format: Literal[1, 2] = 2
    """The version of this file's layout."""
    name: str
    id: str | None = None
    """The column that tables of scores start with. It is also in `inputs` only if an expression reads it."""
    inputs: tuple[Input, ...]
    derived: tuple[Derived, ...] = ()
    decimals: Annotated[int, Field(ge=0, le=4)] = 0
    """Decimal places of points and scores."""
    base_points: Points = 0
    """`score` is this plus the points of each characteristic."""
    characteristics: Annotated[tuple[Characteristic, ...], Field(min_length=1)]
    probability: Probability | None = None
    """Absent only from a fixed card with no stated or fitted PD."""
    rules: tuple[Rule, ...] = ()
    cutoffs: tuple[Cutoff, ...] = ()
    bands: tuple[Band, ...] = ()
    reasons: Annotated[int, Field(ge=0, le=4)] = 4
    """How many of the four reason fields are filled at most."""
    outputs: Outputs = Outputs()
    seen: dict[str, Seen] = {}
    """What development saw, by input or derived field. Empty in a card that was built without data."""
    on_warning: Literal["refer"] | None = None
    """`refer`: an applicant with any warning, who would be accepted, is referred."""

    @model_validator(mode="after")
    def _seen_of_its_fields(self) -> Self:
        types = self.types
        for name, seen in self.seen.items():
            kinds = {type_of(category) for category in seen.categories} | ({"number"} if seen.range else set())
            if name not in types or kinds - {types[name]} or len(set(seen.categories)) < len(seen.categories):
                raise ValueError(f"`seen` does not fit the field {name!r}")
        return self

    @model_validator(mode="after")
    def _a_class_for_each_code(self) -> Self:
        codes = self.codes
        for name, listed in codes.items():
            distinct = len(set(map(stand_in, filter(is_letter_code, listed))))
            if self.types[name] != "number" or distinct < len(listed):
                raise ValueError(f"`codes` of {name!r} must be distinct letter codes of a number")
        for each in (classing for characteristic in self.characteristics for classing in characteristic.classings):
            letters = [] if isinstance(each, CategoryClassing) else filter(is_letter_code, each.special)
            if set(letters) != set(codes.get(each.field, ())):
                raise ValueError(f"the letter codes under `special` must be the `codes` of the input {each.field!r}")
        return self

    @property
    def codes(self) -> dict[str, tuple[str, ...]]:
        """The letter codes of each input that has any."""
        return {each.name: each.codes for each in self.inputs if each.codes}

    @property
    def unit(self) -> int:
        """Integer points to one printed point."""
        return int(10**self.decimals)

    def printed(self, points: int) -> int | float:
        return printed(points, self.unit)

    def content(self) -> dict[str, Any]:
        """What card.json holds besides the fingerprint. Defaults are left out, so new options change no old card."""
        stated = self.model_dump(mode="json", context={"unit": self.unit}, exclude_defaults=True)
        for written, characteristic in zip(stated["characteristics"], self.characteristics, strict=True):
            pairs = zip(written["classings"], characteristic.classings, strict=True)
            written["classings"] = [{"type": classing.type, **fields} for fields, classing in pairs]
            for row in written["bins"]:
                row.setdefault("points", 0)
        return {"format": self.format, "name": self.name, "base_points": self.printed(self.base_points), **stated}

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of the content. Every artefact carries it."""
        return hashlib.sha256(json.dumps(self.content(), sort_keys=True).encode()).hexdigest()

    @property
    def types(self) -> dict[str, Type]:
        """The type of each input and derived field."""
        declared: list[Input | Derived] = [*self.inputs, *self.derived]
        return {field.name: field.type for field in declared}

    @property
    def _names(self) -> _Names:
        return tuple(self.types.items()), tuple(self.codes.items())

    @property
    def derived_trees(self) -> dict[str, Node]:
        names = self._names
        return {field.name: _tree(field.expression, names, field.type, False) for field in self.derived}

    @property
    def rule_trees(self) -> list[Node]:
        """Each rule's condition, in which Output("score") is the score as printed."""
        names = self._names
        return [_tree(rule.when, names, "boolean", True) for rule in self.rules]

    @property
    def cutoff_trees(self) -> list[Node | None]:
        names = self._names
        return [_tree(cutoff.when, names, "boolean", False) if cutoff.when else None for cutoff in self.cutoffs]

    @property
    def condition_trees(self) -> list[Node]:
        """The conditions of the rules, then those of the cut-offs that have one."""
        return [*self.rule_trees, *filter(None, self.cutoff_trees)]

    @property
    def has_score2(self) -> bool:
        """Whether there is an output `score2`: the plain sum of `points2`, with no base points."""
        return bool(self.probability and self.probability.second and self.probability.second.on == "score2")

    @property
    def score_range(self) -> tuple[int, int]:
        lows, highs = zip(*(characteristic.points_range for characteristic in self.characteristics), strict=True)
        return self.base_points + sum(lows), self.base_points + sum(highs)

    @property
    def reason_groups(self) -> dict[str, list[Characteristic]]:
        """Characteristics by reason text. A text's shortfall is the sum of theirs; ties go to the earlier text."""
        groups: dict[str, list[Characteristic]] = {}
        for characteristic in self.characteristics:
            groups.setdefault(characteristic.reason, []).append(characteristic)
        return groups

    @property
    def watched(self) -> list[tuple[str, CategoryClassing]]:
        """The classings of categories, in order, each with the name that its warning starts with. See `watches`."""
        return [
            (warning_name(characteristic, classing), classing)
            for characteristic in self.characteristics
            for classing in characteristic.classings
            if isinstance(classing, CategoryClassing)
        ]

    @property
    def band_fields(self) -> dict[str, OutputType]:
        """The outputs that bands carry."""
        pairs = (pair for band in self.bands for pair in band.outputs.items())
        return {name: "text" if isinstance(value, str) else "number" for name, value in pairs}

    @property
    def last_fields(self) -> list[str]:
        """The probabilities that follow all other outputs."""
        return self.probability.last_fields if self.probability else []

    @property
    def output_fields(self) -> dict[str, OutputType]:
        """What every route returns after the id, in order. `points` are integers unless the card has decimals."""
        fields: dict[str, OutputType] = {"score": "points", "pd": "number"}
        if self.has_score2:
            fields["score2"] = "points"
        if self.probability:
            fields.update({name: "number" for name in self.probability.fields if name not in self.last_fields})
        fields.update({f"points_{characteristic.name}": "points" for characteristic in self.characteristics})
        fields.update(dict.fromkeys(("decision", "rule", "band"), "text"))
        fields.update(self.band_fields)
        fields.update(dict.fromkeys((*REASON_FIELDS, "warnings"), "text"))
        fields.update(dict.fromkeys(self.last_fields, "number"))
        return fields


def warning_name(characteristic: Characteristic, classing: CategoryClassing) -> str:
    """What a warning about this classing starts with. In a cross it also says which field is meant."""
    return f"{characteristic.name} ({classing.field})" if len(characteristic.classings) > 1 else characteristic.name


def case_variants(classing: CategoryClassing) -> list[str]:
    """An unlisted text gets the warning of a wrong letter case if it is ASCII and its lower case is among these.

    Engines disagree about the case of other letters, so those get the plain warning.
    """
    return sorted({text.lower() for text in classing.listed if isinstance(text, str) and _has_ascii_case(text)})


def _has_ascii_case(text: str) -> bool:
    return text.isascii() and text.lower() != text.upper()


@lru_cache(maxsize=1024)
def _tree(text: str, names: _Names, type: Type, with_score: bool) -> Node:
    types, codes = names
    return parse(
        text, Scope(dict(types), outputs={"score": Output("score")} if with_score else {}, codes=dict(codes)), type
    )
