"""The spec's `history` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scorec.spec.sections.base import NotNegative, OneOrMore, SpecSection, Text, Whole
from scorec.spec.sections.model import Method, TypeName

Rows = Annotated[Whole, Field(ge=0)]
# Without it, a hash such as 1694228e1519 is a number to YAML once an editor drops its quotes.
HASH_PREFIX = "sha-"
Digest = Annotated[str, Field(pattern=f"^{HASH_PREFIX}[0-9a-f]{{12}}$")]
WholeHash = Annotated[str, Field(pattern=f"^{HASH_PREFIX}[0-9a-f]{{64}}$")]


class FrozenSample(SpecSection):
    """One sample of the build that was frozen."""

    rows: Rows
    """Of every class."""
    goods: NotNegative
    """With their weights."""
    bads: NotNegative
    """With their weights."""


class FrozenCandidate(SpecSection):
    """A candidate of the build that was frozen."""

    iv: NotNegative
    """Its information value in development."""
    why: Text
    """Why it stayed or left."""


class FrozenCharacteristic(FrozenCandidate):
    """A characteristic of the card that was frozen."""

    fields: Annotated[tuple[str, ...], OneOrMore] = ()
    """The fields that it read, if not just that of its own name."""
    bins: Annotated[tuple[Annotated[tuple[str, ...], OneOrMore], ...], Field(min_length=1)]
    """What each bin held, as the pack prints it."""
    options: dict[str, Text] = {}
    """Its `trend`, and each of `missing_as`, `special_as` and `other_as` that set a row's points."""
    digest: Digest
    """A hash of which values shared a bin. Bins count as changed if theirs is another."""


class FrozenHistory(SpecSection):
    """What `freeze` records of the build that it froze, for the pack. It never affects the card."""

    fingerprint: WholeHash
    """That of the card."""
    model: TypeName
    """The type that was fitted."""
    method: Method
    """The method of selection."""
    search: Text
    """The filters and the search, in a paragraph."""
    rows: Rows
    """In the data, excluded or not."""
    sha256: Annotated[tuple[WholeHash, ...], OneOrMore] = ()
    """Of the data and each other table, if they were all files."""
    definitions: dict[str, Text] = {}
    """The target, the exclusions and the samples, by their keys in the spec."""
    settings: dict[str, Digest] = {}
    """A hash of each other key that bears on scores or decisions, and is not at its default."""
    samples: dict[Literal["development", "holdout", "out_of_time"], FrozenSample]
    """The counts of each sample."""
    derive: dict[str, Text] = {}
    """The derived fields behind the card's characteristics."""
    kept: Annotated[dict[str, FrozenCharacteristic], Field(min_length=1)]
    """The card's characteristics."""
    left_out: dict[str, FrozenCandidate] = {}
    """The other candidates."""

    @model_validator(mode="after")
    def _in_or_out(self) -> Self:
        if both := next((name for name in self.kept if name in self.left_out), None):
            raise ValueError(f'"{both}" is under both `kept` and `left_out`')
        return self
