"""Forward, backward and stepwise search, on whole characteristics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from scorec.development.estimation.estimate import CannotFitError, SeparationError
from scorec.development.estimation.solution import Solution, chi_squared
from scorec.development.selection.criterion import SelectionCriterion
from scorec.development.selection.result import SelectionResult
from scorec.development.selection.shortlist import Shortlist
from scorec.development.selection.subset_fits import SubsetFits
from scorec.records.model import Test
from scorec.records.selection import Step
from scorec.reports.wording.selection import stepwise_search
from scorec.reports.wording.selection_reasons import (
    AddsTooLittle,
    EnteredAt,
    ModelFull,
    NeededForMinimum,
    PlainReason,
    RemovedAt,
    SelectionReason,
    WeakestOfTooMany,
)

_CONTENDERS = 4  # how many of the best-ranked moves a small problem fits exactly
_DOUBT, _DOUBT_IF_SMALL = 1.1, 2.0  # the factor by which a statistic that only ranks moves may be out


@dataclass(frozen=True)
class _Move:
    """Adding or removing one characteristic: its test, and the fit after it."""

    name: str
    test: Test
    solution: Solution


class StepwiseSearch:
    """A search in progress: the model so far, and how it got there."""

    def __init__(
        self, shortlist: Shortlist, subset_fits: SubsetFits, criterion: SelectionCriterion, start: Sequence[str]
    ) -> None:
        self._shortlist = shortlist
        self._subset_fits = subset_fits
        self._criterion = criterion
        self._settings = shortlist.settings
        self._fewest = self._settings.min_characteristics or 0
        self._most = self._settings.max_characteristics or len(shortlist.all_candidates)
        self._contenders, self._doubt = (_CONTENDERS, _DOUBT_IF_SMALL) if subset_fits.small else (1, _DOUBT)
        self._barred: set[str] = set()  # these may not enter again
        self._visited = {frozenset(start)}
        self._entered: dict[str, SelectionReason] = {}
        self._removed: dict[str, SelectionReason] = {}
        self.dropped: dict[str, SelectionReason] = {}
        self.steps: list[Step] = []
        self.solution = subset_fits.fit(start)

    @property
    def chosen(self) -> list[str]:
        return list(self.solution.characteristics)

    def add(self) -> bool:
        """Adds the best outsider, if one is worth it. Each that is passed over learns why."""
        taken = {*self.chosen, *self._barred}
        outsiders = [candidate.name for candidate in self._shortlist.candidates if candidate.name not in taken]
        if len(self.chosen) >= self._most:
            self.dropped.update(dict.fromkeys(outsiders, ModelFull(self._most)))
            return False
        move = self._best_entry(outsiders)
        if move is None and not self._subset_fits.small and self._subset_fits.expand_at(self.solution):
            move = self._best_entry([name for name in outsiders if name not in self._barred])
        if move is None:
            return False
        reason = self._criterion.figure(move.test)
        if not self._criterion.enters(move.test):
            reason = NeededForMinimum(reason, self._fewest)
        self._entered[move.name] = EnteredAt(len(self.steps) + 1, reason)
        self._take("add", move, reason)
        return True

    def remove(self, *, down_to: int | None = None) -> bool:
        """Removes the weakest characteristic, if it is not worth keeping or there are too many."""
        most = down_to or self._most
        crowded = len(self.chosen) > most
        if len(self.chosen) <= self._fewest and not crowded:
            return False
        # The Wald test only ranks them, so any that come near failing it are tried.
        doubtful = [
            name
            for name, test in self._weakest(self.chosen)
            if crowded or not self._criterion.stays(chi_squared(test.statistic / self._doubt, test.df))
        ]
        moves = [self._removal(name) for name in doubtful[: self._contenders]]
        move = min(moves, key=lambda move: self._criterion.merit(move.test), default=None)
        if move is None or (self._criterion.stays(move.test) and not crowded):
            return False
        if self._criterion.stays(move.test):
            self._take("remove", move, WeakestOfTooMany(most))
        else:
            self._take("remove", move, AddsTooLittle(self._criterion.figure(move.test)))
        return True

    def remove_wrong_sign(self) -> bool:
        """Removes for good the weakest characteristic that has the wrong sign, if there is one."""
        wrong = self._weakest(self.solution.wrong_signs()) if self._settings.right_signs else []
        if not wrong:
            return False
        name, _ = wrong[0]
        self._barred.add(name)
        self._take("remove", self._removal(name), PlainReason.WRONG_SIGN)
        return True

    def result(self, method: str) -> SelectionResult:
        kept = {name: self._entered.get(name, PlainReason.NEVER_REMOVED) for name in self.chosen}
        dropped = {name: reason for name, reason in (self.dropped | self._removed).items() if name not in kept}
        criterion = self._criterion
        steps = tuple(self.steps)
        description = stepwise_search(method, criterion.name, criterion.p_enter, criterion.p_remove)
        return SelectionResult(
            self._shortlist, kept, dropped, method, description, criterion.name, steps, near=self.solution
        )

    def _best_entry(self, outsiders: list[str]) -> _Move | None:
        criterion = self._criterion
        chosen = self.chosen
        moves = []
        needed = len(chosen) < self._fewest
        entries = self._subset_fits.score_tests(self.solution, outsiders) if outsiders else {}
        for name in sorted(outsiders, key=lambda name: -criterion.merit(entries[name][0])):
            score, wrong_sign = entries[name]
            # The score test only ranks them, so any that come near passing it are tried.
            hopeful = needed or criterion.enters(chi_squared(score.statistic * self._doubt, score.df))
            if conflict := self._shortlist.overlap.conflict(name, chosen):
                self.dropped[name] = conflict
            elif score.df and not hopeful:
                self.dropped[name] = AddsTooLittle(criterion.figure(score, by_score_test=True))
            elif wrong_sign and self._settings.right_signs:
                self.dropped[name] = PlainReason.WRONG_SIGN
            elif frozenset([*chosen, name]) in self._visited:
                self.dropped.setdefault(name, PlainReason.ALREADY_TRIED)
            elif move := self._entry(name):
                self.dropped[name] = AddsTooLittle(criterion.figure(move.test))
                if needed or criterion.enters(move.test):
                    moves.append(move)
            if len(moves) == self._contenders or (moves and not hopeful):
                break
        return max(moves, key=lambda move: criterion.merit(move.test), default=None)

    def _entry(self, name: str) -> _Move | None:
        try:
            larger = self._subset_fits.fit([*self.chosen, name], self.solution)
        except CannotFitError as error:
            if isinstance(error, SeparationError) and error.characteristic == name:
                raise  # a likely leak, of which the user must be warned
            self._barred.add(name)
            self.dropped[name] = error.reason_to_drop(name)
            return None
        return _Move(name, self._criterion.test(name, larger, self.solution), larger)

    def _removal(self, name: str) -> _Move:
        smaller = self._subset_fits.fit([other for other in self.chosen if other != name], self.solution)
        return _Move(name, self._criterion.test(name, self.solution, smaller), smaller)

    def _weakest(self, names: list[str]) -> list[tuple[str, Test]]:
        positions = self.solution.characteristics
        last_first = (name for name in reversed(names) if name not in self._settings.force)
        tests = [(name, self.solution.wald(positions[name])) for name in last_first]
        return sorted(tests, key=lambda named: self._criterion.merit(named[1]))

    def _take(self, action: Literal["add", "remove"], move: _Move, reason: SelectionReason) -> None:
        self.solution = fitted = move.solution
        self._visited.add(frozenset(self.chosen))
        measures = {"log_likelihood": fitted.log_likelihood, "aic": fitted.aic, "bic": fitted.bic}
        self.steps.append(
            Step(action=action, characteristic=move.name, reason=str(reason), **dict(move.test), **measures)
        )
        if action == "remove":
            self.dropped[move.name] = self._removed[move.name] = RemovedAt(len(self.steps), reason)


def forward(
    shortlist: Shortlist, subset_fits: SubsetFits, criterion: SelectionCriterion, *, stepwise: bool
) -> SelectionResult:
    """Adds one characteristic at a time. With `stepwise`, any that is then no longer worth its place leaves."""
    search = StepwiseSearch(shortlist, subset_fits, criterion, shortlist.forced)
    while search.add():
        while search.remove_wrong_sign() or (stepwise and search.remove()):
            pass
    return search.result("stepwise" if stepwise else "forward")


def backward(shortlist: Shortlist, subset_fits: SubsetFits, criterion: SelectionCriterion) -> SelectionResult:
    """Starts from all that can stand together, and removes one at a time."""
    start, conflicts = shortlist.compatible()
    search = StepwiseSearch(shortlist, subset_fits, criterion, start)
    search.dropped.update(conflicts)
    while search.remove_wrong_sign() or search.remove():
        pass
    return search.result("backward")
