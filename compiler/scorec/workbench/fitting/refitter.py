"""Fits drafts in the background, and drops that work the moment an edit needs the machine."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Condition, Event, Thread

from scorec.development.pipeline import FittedPoints
from scorec.support.progress import abandoned_on
from scorec.workbench.fitting.draft import Draft
from scorec.workbench.fitting.refit import DraftCard, DraftEvidence, fit_card, gather_evidence

_MOST_KEPT = 100
HEAD_START = 0.04  # seconds in which the page takes one answer, before other work competes with it


class Refitter:
    """Works on the present draft's card, then the saved one's, then the present evidence. Results are kept by text."""

    def __init__(self, on_result: Callable[[], None]) -> None:
        self.cards: dict[str, DraftCard] = {}
        self.evidence: dict[str, DraftEvidence] = {}
        self._on_result = on_result
        self._wanted: tuple[Draft, ...] = ()
        self._points: tuple[Draft, FittedPoints] | None = None  # the latest, which its evidence starts from
        self._pauses, self._closed = 0, False
        self._turn, self._unwanted = Condition(), Event()
        self._thread = Thread(target=self._run, name="scorec refit", daemon=True)
        self._thread.start()

    def want(self, present: Draft, saved: Draft, *, forget: bool = False) -> None:
        """With `forget`, the earlier results may be of other data."""
        with self._turn:
            self._unwanted.set()
            self._wanted = (present, saved)
            if forget:
                self.cards, self.evidence = {}, {}
            for results in (self.cards, self.evidence):
                for text in [text for text in results if text not in (present.text, saved.text)][:-_MOST_KEPT]:
                    del results[text]
            self._turn.notify()

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._turn:
            self._pauses += 1
            self._unwanted.set()
        try:
            yield
        finally:
            with self._turn:
                self._pauses -= 1
                self._turn.notify()

    def close(self) -> None:
        with self._turn:
            self._closed = True
            self._unwanted.set()
            self._turn.notify()
        self._thread.join()

    def _run(self) -> None:
        while True:
            with self._turn:
                self._turn.wait_for(lambda: self._closed or (not self._pauses and self._next_step()))
                if self._closed or (step := self._next_step()) is None:
                    return
                self._unwanted = Event()
            if self._unwanted.wait(HEAD_START):
                continue
            with abandoned_on(self._unwanted):
                step()
                self._on_result()

    def _next_step(self) -> Callable[[], None] | None:
        """It writes to the results as they are now, so that those of forgotten data go nowhere."""
        for draft in self._wanted:
            if draft.text not in self.cards:
                return partial(self._fit, draft, self.cards)
        if self._wanted and (present := self._wanted[0]).text not in self.evidence:
            return partial(self._gather, present, self.evidence)
        return None

    def _fit(self, draft: Draft, cards: dict[str, DraftCard]) -> None:
        try:
            card, points = fit_card(draft)
        except Exception as error:
            card, points = DraftCard(draft.candidates, {}, {}, error=unforeseen(error)), None
        with self._turn:
            cards[draft.text] = card
            if points and draft is self._wanted[0]:
                self._points = (draft, points)

    def _gather(self, draft: Draft, evidence: dict[str, DraftEvidence]) -> None:
        try:
            points = self._points[1] if self._points and self._points[0] is draft else fit_card(draft)[1]
            found = gather_evidence(draft, points) if points else DraftEvidence()
        except Exception as error:
            found = DraftEvidence(error=unforeseen(error))
        with self._turn:
            evidence[draft.text] = found


def unforeseen(error: Exception) -> str:
    """A fault of scorec's own must not leave the page waiting, or cost the unsaved work."""
    traceback.print_exception(error)
    return f"scorec failed ({type(error).__name__}); the terminal has the details. Your edits are kept."
