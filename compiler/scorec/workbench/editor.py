"""The spec as it is being edited: its history, the file behind it, and what the background has found."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from difflib import unified_diff
from pathlib import Path
from threading import Condition, RLock, Thread

from scorec.errors import ScorecError
from scorec.spec.load import load_spec
from scorec.spec.plan import PassedOver
from scorec.support.text import listed
from scorec.workbench.editing import edits
from scorec.workbench.editing.changes import SpecChange
from scorec.workbench.editing.patch import Content, patched, with_line_feeds
from scorec.workbench.editing.spec_file import SpecFile, merged_content
from scorec.workbench.effects import side_effects
from scorec.workbench.fitting.draft import DataSources, Draft, Stamps, file_stamps
from scorec.workbench.fitting.refit import DraftCard, DraftEvidence, classed_alone, error_text, information_values
from scorec.workbench.fitting.refitter import HEAD_START, Refitter

# Columns that the spec leaves aside by choice, and that the analyst may therefore look at and take in.
BY_CHOICE = (PassedOver.NOT_LISTED, PassedOver.IGNORED)
UNREADABLE = "cannot be read as it is; list it under `characteristics`, and `scorec check` tells why"


@dataclass(frozen=True)
class OtherColumns:
    """Those that are no candidates by choice, as they would be classed. `draft` is None if they cannot be read."""

    draft: Draft | None
    ivs: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class EditorState:
    """One moment. `revision` counts the changes of the draft and of the saved spec."""

    file: SpecFile
    saved: Draft
    draft: Draft
    history: tuple[Content, ...]
    position: int = 0
    revision: int = 0
    notice: str | None = None  # of a change on disk, or of what else an edit did
    others: OtherColumns | None = None  # None until they are read

    @property
    def unsaved(self) -> bool:
        return self.draft.text != self.saved.text

    def holder_of(self, name: str) -> Draft:
        """The draft in which this is a candidate."""
        if name in self.draft.candidates:
            return self.draft
        if self.draft.inputs.plan.passed_over.get(name) not in BY_CHOICE:
            raise ScorecError(f'"{name}" is not a candidate')
        if self.others is None:
            raise ScorecError(f'"{name}" is still being read')
        if self.others.draft is None or name not in self.others.draft.candidates:
            raise ScorecError(f'"{name}" {UNREADABLE}')
        return self.others.draft

    def diff(self) -> list[str]:
        """From the saved spec to the draft, without passwords."""
        old, new = (with_line_feeds(each.inputs.document.text).split("\n") for each in (self.saved, self.draft))
        return list(unified_diff(old, new, lineterm="", n=2))[2:]


@dataclass(frozen=True)
class Findings:
    """The latest results. While the present draft's are on their way, they are an earlier one's."""

    card: DraftCard | None = None
    evidence: DraftEvidence | None = None
    saved_card: DraftCard | None = None
    card_pending: bool = True
    evidence_pending: bool = True


class Editor:
    """Changes are made one at a time. `state` and `findings` can be read at any time, and never wait for one."""

    def __init__(self, path: Path, sources: DataSources) -> None:
        self._sources = sources
        self._changing, self._news = RLock(), Condition()
        self.version, self._findings, self._closed = 0, Findings(), False
        file = SpecFile.read(path)
        saved = self._open(file, file.text)
        self._stamps = file_stamps(saved)  # of the data that is in use
        self._unusable: tuple[str, Stamps] | None = None  # what is on disk, if that did not load
        self.state = EditorState(file, saved, saved, (file.content,))
        self._refitter = Refitter(self.announce)
        self._refitter.want(saved, saved)
        self._read_other_columns()

    def snapshot(self) -> tuple[int, EditorState, Findings]:
        with self._news:
            state, earlier = self.state, self._findings
            cards = self._refitter.cards
            card, evidence = cards.get(state.draft.text), self._refitter.evidence.get(state.draft.text)
            evidence = evidence if card else None
            self._findings = Findings(
                card or earlier.card, evidence or earlier.evidence, cards.get(state.saved.text), not card, not evidence
            )
            return self.version, state, self._findings

    def announce(self) -> None:
        with self._news:
            self.version += 1
            self._news.notify_all()

    def wait(self, version: int, seconds: float) -> None:
        """Until there is something newer, here or on disk."""
        if self._changing.acquire(blocking=False):
            try:
                self._follow_disk()
            finally:
                self._changing.release()
        with self._news:
            revision = self.state.revision
            self._news.wait_for(lambda: self.version != version or self._closed, seconds)
            is_changed = self.state.revision != revision
        if is_changed:  # the answer to the change itself goes first
            with self._changing:
                pass
            time.sleep(HEAD_START)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """No fit runs in this block, so that the answer to an edit has the machine to itself."""
        with self._refitter.paused(), self._changing:
            self._follow_disk()
            yield

    def edit(self, request: edits.EditRequest) -> None:
        state, edit = self.state, request.edit
        if isinstance(edit, edits.BinEdit) and request.revision != state.revision:
            raise ScorecError("an earlier edit had just changed these bins", hint="look at them, and try again")
        content = state.history[state.position]
        change = SpecChange(content, state.draft.inputs.plan, state.file.content, state.saved.inputs.plan)
        if isinstance(edit, edits.CandidateEdit):
            holder = state.holder_of(edit.name)
            edited = change.to_candidate(edit, holder.candidates[edit.name], holder.inputs.plan.types)
        else:
            edited = change.to_decision(edit)
        if edited != content:
            self._go_to(replace(state, history=(*state.history[: state.position + 1], edited)), state.position + 1)
            if isinstance(edit, edits.BinEdit) and (effects := side_effects(edit, state.draft, self.state.draft)):
                self._tell(effects)

    def step(self, steps: int) -> None:
        """Undoes, or redoes."""
        if 0 <= self.state.position + steps < len(self.state.history):
            self._go_to(self.state, self.state.position + steps)

    def save(self, revision: int) -> None:
        """`revision` is that of the diff that was shown."""
        with self._changing:
            self._follow_disk()
            state = self.state
            if revision != state.revision:
                raise ScorecError("the spec has changed since that diff, so nothing was saved", hint="look at it again")
            if self._unusable and self._unusable[0] != state.file.text:
                message = f"{state.file.path.name} has been changed on disk and does not load, so nothing was saved"
                raise ScorecError(message, hint="correct it in your editor")
            file = state.file.saved(state.draft.text)
            self._publish(replace(state, file=file, saved=state.draft, notice=None))

    def close(self) -> Path | None:
        """Gives the file to which unsaved work was written."""
        with self._news:
            self._closed = True
            self._news.notify_all()
        self._refitter.close()
        with self._changing:
            return self.state.file.set_aside(self.state.draft.text) if self.state.unsaved else None

    def _open(self, file: SpecFile, text: str, *earlier: Draft) -> Draft:
        if same := [each for each in earlier if each.text == text]:
            return same[0]
        return self._sources.draft(text, load_spec(file.path, tolerant=True, text=text), earlier)

    def _go_to(self, state: EditorState, position: int) -> None:
        text = patched(state.file.text, state.file.content, state.history[position])
        draft = self._open(state.file, text, state.draft, state.saved)
        notice = state.notice if self._unusable else None
        self._publish(replace(state, draft=draft, position=position, notice=notice))

    def _publish(self, state: EditorState, *, forget: bool = False) -> None:
        with self._news:
            self._refitter.want(state.draft, state.saved, forget=forget)
            self.state = replace(state, revision=state.revision + 1)
            self.announce()

    def _tell(self, notice: str | None) -> None:
        with self._news:
            self.state = replace(self.state, notice=notice)
            self.announce()

    def _follow_disk(self) -> None:
        state = self.state
        stamps = file_stamps(state.saved)
        try:
            file = SpecFile.read(state.file.path)
        except ScorecError:
            return  # an editor may be between removing and writing it; `save` reports one that stays away
        new_data = stamps != self._stamps
        if self._unusable == (file.text, stamps) or not (self._unusable or new_data or file != state.file):
            return
        try:
            saved = self._open(file, file.text, *(() if new_data else (state.saved, state.draft)))
        except ScorecError as error:
            self._unusable = (file.text, stamps)
            line = next((f" (line {each.place.line})" for each in error.problems if each.place), "")
            self._tell(f"The spec or its data has changed on disk, and cannot be used{line}: {error_text(error)}")
            return
        # The stamps from before the reading, so that a file that was written meanwhile is read once more.
        self._stamps, self._unusable = {path: stamps.get(path, now) for path, now in file_stamps(saved).items()}, None
        self._publish(self._on_top_of(file, saved, state, "The data" if new_data else file.path.name), forget=True)
        self._read_other_columns()

    def _on_top_of(self, file: SpecFile, saved: Draft, state: EditorState, changed: str) -> EditorState:
        """The unsaved edits, on a spec that has changed under them. Where both changed one thing, the file wins."""
        merges = [merged_content(state.file.content, each, file.content) for each in state.history]
        history, conflicts = tuple(content for content, _ in merges), merges[state.position][1]
        fresh = EditorState(file, saved, saved, (file.content,), 0, state.revision, f"{changed} has changed on disk.")
        try:
            draft = self._open(file, patched(file.text, file.content, history[state.position]), saved)
            merged = replace(fresh, draft=draft, history=history, position=state.position)
            lost = f"your edits to {listed(conflicts)}" if conflicts else None
        except ScorecError:
            merged, lost = fresh, "your edits"
        if lost is None:
            return replace(merged, notice=f"{fresh.notice} The page now follows it, with any unsaved edits on top.")
        aside = state.file.set_aside(state.draft.text)
        return replace(merged, notice=f"{fresh.notice} That replaces {lost}, which are kept in {aside.name}.")

    def _read_other_columns(self) -> None:
        saved = self.state.saved
        plan = saved.inputs.plan
        names = [name for name, why in plan.passed_over.items() if why in BY_CHOICE]

        def read() -> None:
            others = OtherColumns(None)
            try:
                with suppress(ScorecError):
                    wide = self._sources.with_columns(saved, names)
                    bins = classed_alone(wide, [name for name in names if name in wide.candidates])
                    others = OtherColumns(wide, information_values(wide, bins))
            finally:
                with self._changing, self._news:
                    if self._reader is reader:
                        self.state = replace(self.state, others=others)
                        self.announce()

        self._reader = reader = Thread(target=read, name="scorec other columns", daemon=True)
        if names and plan.spec.model.description.fitted:
            reader.start()
        else:
            self.state = replace(self.state, others=OtherColumns(None))
