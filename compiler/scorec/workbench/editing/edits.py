"""The edits that the page can ask for."""

from typing import Annotated, Literal

from pydantic import Field

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category
from scorec.spec.sections.characteristics import Treatment, Trend
from scorec.support.stored import Frozen

Position = Annotated[int, Field(ge=0)]
Membership = Literal["search", "in", "out"]
CutoffBasis = Literal["score", "approval_rate", "bad_rate", "pd"]


class CandidateEdit(Frozen):
    """A change to one candidate."""

    name: str


class BinEdit(CandidateEdit):
    """A change to bins. Automatic ones move with each fit, so it says which the analyst was looking at."""

    shown: Characteristic


class MoveCut(BinEdit):
    kind: Literal["move_cut"]
    cut: Position
    to: str


class Split(BinEdit):
    kind: Literal["split"]
    at: str


class RemoveCut(BinEdit):
    kind: Literal["remove_cut"]
    cut: Position


class MergeWithNext(BinEdit):
    kind: Literal["merge"]
    bin: Position


class MoveCategories(BinEdit):
    kind: Literal["move_categories"]
    categories: Annotated[tuple[Category, ...], Field(min_length=1)]
    to: Position | Literal["new"]
    """A bin."""


class AddSpecial(BinEdit):
    kind: Literal["add_special"]
    code: str


class RemoveSpecial(BinEdit):
    kind: Literal["remove_special"]
    cell: Position


class PlaceClass(BinEdit):
    """Of the class of missing values, of a special code, or of other categories."""

    kind: Literal["place"]
    cell: Position
    to: Position | Treatment
    """A bin to join, or how it is treated alone."""


class Rebin(BinEdit):
    """Gives up the hand-set bins."""

    kind: Literal["rebin"]
    trend: Trend | None = None


class SetMembership(CandidateEdit):
    kind: Literal["membership"]
    to: Membership


class SetWords(CandidateEdit):
    kind: Literal["words"]
    key: Literal["reason", "comment"]
    text: str


class SetCutoff(Frozen):
    kind: Literal["cutoff"]
    basis: CutoffBasis
    value: str
    """A share is in percent."""


class SetReferral(Frozen):
    kind: Literal["refer"]
    score: str


class SetMoney(Frozen):
    kind: Literal["money"]
    key: Literal["gain", "loss"]
    expression: str


class EditRequest(Frozen):
    """An edit, with the revision of the spec that the page showed."""

    revision: int
    edit: Annotated[
        MoveCut
        | Split
        | RemoveCut
        | MergeWithNext
        | MoveCategories
        | AddSpecial
        | RemoveSpecial
        | PlaceClass
        | Rebin
        | SetMembership
        | SetWords
        | SetCutoff
        | SetReferral
        | SetMoney,
        Field(discriminator="kind"),
    ]
