"""What a search chose, and its record in the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.inference import correlations
from scorec.development.estimation.solution import Solution
from scorec.development.selection.association import AssociationTest, with_target
from scorec.development.selection.shortlist import FILTER_KEYS, Shortlist, nothing_selected
from scorec.errors import Problem
from scorec.records.selection import Association, SelectionRecord, SelectionStatus, Step, SubsetSearch
from scorec.reports.wording.selection import NO_SEARCH, selection_paragraph
from scorec.reports.wording.selection_reasons import (
    Correlated,
    HighVif,
    LowIv,
    MostlyRare,
    PlainReason,
    SelectionReason,
    Unstable,
)
from scorec.support.parallel import parallel_map

_FILTERS = {LowIv: "min_iv", Unstable: "max_psi", Correlated: "max_correlation", HighVif: "max_vif", MostlyRare: "rare"}
_PAIRS_SHOWN = 15
_FAINT = 0.2  # pairs whose WOE are less correlated than this are not worth showing


@dataclass(frozen=True)
class SelectionResult:
    """Which candidates a search kept and which it dropped. It cannot be empty."""

    shortlist: Shortlist
    kept: Mapping[str, SelectionReason]  # the chosen, each with the reason
    dropped: Mapping[str, SelectionReason]  # the rest of the shortlist, likewise
    method: str
    description: str  # the search, in a sentence or two
    criterion: str | None = None
    steps: tuple[Step, ...] = ()
    search: SubsetSearch | None = None
    near: Solution | None = None  # where the final fit can start

    def __post_init__(self) -> None:
        if not self.kept:
            raise nothing_selected(self.reasons)

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for candidate in self.shortlist.all_candidates if candidate.name in self.kept]

    @property
    def reasons(self) -> dict[str, SelectionReason]:
        """For every candidate, why it is in or out."""
        forced = dict.fromkeys(self.shortlist.forced, PlainReason.FORCED)
        reasons = {**self.shortlist.excluded, **self.dropped, **self.kept, **forced}
        return {candidate.name: reasons[candidate.name] for candidate in self.shortlist.all_candidates}

    @property
    def vif(self) -> dict[str, float]:
        names = [candidate.name for candidate in self.candidates]
        return dict(zip(names, self.shortlist.overlap.vif(names).tolist(), strict=True))

    @property
    def warnings(self) -> tuple[Problem, ...]:
        fewest = self.shortlist.settings.min_characteristics or 0
        if len(self.kept) >= fewest:
            return self.shortlist.warnings
        message = f"the card has {len(self.kept)} of the {fewest} characteristics asked for; no other is admissible"
        short = Problem(message, "add candidates, or relax the filters", ("selection", "min_characteristics"))
        return (*self.shortlist.warnings, short)

    @property
    def _by_default_filters(self) -> dict[str, str]:
        keys = {name: _FILTERS.get(type(reason)) for name, reason in self.reasons.items() if name not in self.kept}
        return {name: key for name, key in keys.items() if key and key not in self.shortlist.stated}

    def record(self) -> SelectionRecord:
        settings = self.shortlist.settings
        names = [candidate.name for candidate in self.candidates]
        filters = {key: limit for key in FILTER_KEYS if (limit := getattr(settings, key)) is not None}
        inside = {*self.kept, *self.shortlist.forced}
        statuses = {
            name: SelectionStatus("in" if name in inside else "out", str(reason))
            for name, reason in self.reasons.items()
        }
        return SelectionRecord(
            method=self.method,
            criterion=self.criterion,
            description=selection_paragraph(filters, self.description, right_signs=bool(settings.right_signs)),
            filters=filters,
            statuses=statuses,
            default_filters=self._by_default_filters,
            steps=self.steps,
            search=self.search,
            correlations=correlations(names, self.shortlist.overlap.correlations(names)),
        )


def keep_all(shortlist: Shortlist) -> SelectionResult:
    """`selection.method: none`."""
    kept, dropped = shortlist.compatible()
    return SelectionResult(shortlist, dict.fromkeys(kept, PlainReason.NO_SEARCH), dropped, "none", NO_SEARCH)


def associations(shortlist: Shortlist) -> tuple[Association, ...]:
    """For the record of the search. They take passes over the rows, so the fits on the way to a card go without."""
    usable = shortlist.usable
    measured = with_target(usable, shortlist.sample)
    found = [_association(candidate.name, None, each, None) for candidate, each in zip(usable, measured, strict=True)]
    names = [candidate.name for candidate in shortlist.candidates]
    matrix = np.triu(shortlist.overlap.correlations(names), 1).round(6)
    strongest = np.argsort(-np.abs(matrix), axis=None, kind="stable")[:_PAIRS_SHOWN]
    pairs = [(i, j) for i, j in (divmod(int(cell), len(names)) for cell in strongest) if abs(matrix[i, j]) >= _FAINT]
    measured = parallel_map(lambda pair: shortlist.overlap.association(names[pair[0]], names[pair[1]]), pairs)
    found += [_association(names[i], names[j], m, matrix[i, j]) for (i, j), m in zip(pairs, measured, strict=True)]
    return tuple(found)


def _association(first: str, second: str | None, measured: AssociationTest, correlation: float | None) -> Association:
    return Association(
        first=first,
        second=second,
        measure=measured.measure,
        value=measured.value,
        p_value=measured.p_value,
        correlation=correlation,
    )
