"""What the pack of a frozen spec says of the build that was frozen, and of the changes since."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.selection import CharacteristicChange, Revision, SearchHistory
from scorec.reports.exhibits.exhibit import Cell, TableExhibit, TableLine, code, marked, tabulate, words
from scorec.reports.exhibits.samples import SAMPLE_LABELS
from scorec.reports.formats import count, counted, fixed, listing, sentence, unticked

_MARKS = {
    "added": "Added by hand",
    "removed": "Removed by hand",
    "edited": "Changed by hand",
    "entered": "Added by this build’s selection",
    "dropped": "Dropped by this build’s selection",
}
_LONGEST_LIST = 8
_Contents = Sequence[Sequence[str]]


def frozen_lead(card: Scorecard, evidence: Evidence, history: SearchHistory) -> str:
    kept, screened = sum(each.selected for each in history.candidates.values()), len(history.candidates)
    how = "without a search" if history.method == "none" else "by a search"
    share = "all" if kept == screened > 1 else f"{kept} of"
    lead = f"The spec was frozen from a build that kept {share} {counted(screened, 'candidate')}, {how}."
    return " ".join([lead, _changes_since(card, evidence, history), *_other_population(evidence, history)])


def frozen_answer(card: Scorecard, evidence: Evidence, history: SearchHistory) -> str:
    """For the summary."""
    screened = f"The spec records {counted(len(history.candidates), 'screened candidate')}; see Selection."
    return " ".join([_changes_since(card, evidence, history), *_other_population(evidence, history), screened])


def _changes_since(card: Scorecard, evidence: Evidence, history: SearchHistory) -> str:
    texts = [
        f"{mark}: {listing(names, most=4)}."
        for kind, mark in _MARKS.items()
        if (names := [name for name, change in history.changes.items() if change.kind == kind])
    ]
    if history.model != evidence.model.type:
        texts.append(f"The model type was {history.model}, and is now {evidence.model.type}.")
    if history.settings:
        opening = "Also changed" if texts else "The characteristics, bins and model type are as frozen. Changed"
        texts.append(f"{opening} in the spec: {listing(history.settings, most=len(history.settings))}.")
    if texts:
        return " ".join(texts)
    if history.fingerprint == card.fingerprint:
        return "This is the card that was frozen, with the same fingerprint."
    return (
        "The characteristics, bins, model and decision settings are as frozen. The fingerprint is not: the data, a"
        " spelling, the outputs or the version of scorec may differ."
    )


def _other_population(evidence: Evidence, history: SearchHistory) -> Iterator[str]:
    if not evidence.samples:
        yield "This build read no data."
        return
    if history.same_files is False or history.rows != evidence.source.rows:
        alike = ", though its counts are the same" if history.same_figures else ""
        yield f"The data is no longer that of the frozen build{alike}."
    elif not history.same_figures and not history.definitions:
        yield "The data or the population is no longer that of the frozen build: the counts differ."
    if keys := [each.key for each in history.definitions]:
        yield f"The population is no longer defined as in the frozen build: {listing(keys, most=len(keys))} changed."


def record_notice(history: SearchHistory) -> str:
    return (
        f"All that is said here of the frozen build (fingerprint {history.fingerprint[:12]}), its search and its"
        " candidates is a record taken from the spec. It was not measured again."
    )


def screened_table(history: SearchHistory) -> TableExhibit:
    groups: dict[str, list[TableLine]] = {"Kept": [], "Left out": [], "Not screened": []}
    ranked = sorted(history.candidates, key=lambda name: -history.candidates[name].iv)
    for name in dict.fromkeys([*ranked, *history.changes]):
        screened, change = history.candidates.get(name), history.changes.get(name)
        line: dict[str, str | Cell | None] = {"Candidate": marked(name, change is not None)}
        group = "Not screened"
        if screened:
            line |= {"IV": fixed(screened.iv), "Why": words(unticked(screened.reason))}
            group = "Kept" if screened.selected else "Left out"
        groups[group].append({**line, "Since then": change_mark(history, name)})
    note = "From the spec’s record. IV is of each candidate alone, in the development sample of the frozen build."
    note += " It does not allow for the search for its bins, or for the number of candidates, so it flatters noise."
    return tabulate("Every candidate of the frozen build, and why it stayed or left", groups, note)


def population_table(evidence: Evidence, history: SearchHistory) -> TableExhibit:
    """Only what differs."""
    lines = [_revision_line(each) for each in history.definitions]
    figures = [("Rows read", history.rows, evidence.source.rows)]
    for name, label in SAMPLE_LABELS.items():
        pair = history.samples.get(name), evidence.samples.get(name)
        for key in ("rows", "goods", "bads"):
            before, after = (getattr(each, key, 0) for each in pair)
            figures.append((f"{label}, {key}", before, after))
    for what, before, after in figures:
        if count(before) != count(after):
            lines.append({"What": what, "As frozen": words(count(before)), "Now": words(count(after))})
    return tabulate("How the data and the population differ from the frozen build’s", lines if evidence.samples else [])


def change_mark(history: SearchHistory | None, name: str) -> Cell:
    change = history.changes.get(name) if history else None
    return Cell(_MARKS[change.kind] if change else "", "text whole" if change and change.by_hand else "text")


def change_sentence(history: SearchHistory | None, name: str) -> str:
    """What leads a characteristic's page."""
    if not history or name not in history.changes:
        return ""
    text = f"{change_mark(history, name).text} since the spec was frozen."
    if history.changes[name].kind == "edited":
        return text
    screened = history.candidates.get(name)
    then = f"The frozen build left it out: {screened.reason}" if screened else "The frozen build did not screen it"
    return f"{text} {sentence(then)}"


def change_table(history: SearchHistory | None, name: str) -> TableExhibit | None:
    change = history.changes.get(name) if history else None
    if not change:
        return None
    lines = [*_bin_lines(change), *map(_revision_line, change.settings)]
    note = "Bins that are the same are left out. " if change.before else ""
    return tabulate(f"{name}: changed by hand", lines, f"{note}“As frozen” is from the spec’s record.")


def _bin_lines(change: CharacteristicChange) -> Iterator[TableLine]:
    before, after = _only_in(change.before, change.after), _only_in(change.after, change.before)
    for old, new in zip_longest(before, after):
        yield {"What": "Bin", "As frozen": words(old), "Now": words(new)}


def _only_in(bins: _Contents, others: _Contents) -> list[str]:
    """A long list of categories is cut down to those that its nearest counterpart lacks."""
    counterparts, texts = list(map(set, others)), []
    for bin in bins:
        if set(bin) in counterparts:
            continue
        nearest = max(counterparts, key=lambda each: len(each.intersection(bin)))
        shared = [each for each in bin if each in nearest]
        if len(shared) <= _LONGEST_LIST:
            texts.append(", ".join(bin))
        else:
            rest = f"{shared[0]} and the {count(len(shared) - 1)} that stayed with it"
            texts.append(", ".join([*(each for each in bin if each not in nearest), rest]))
    return texts


def _revision_line(revision: Revision) -> TableLine:
    before, after = (code(each) if each else words("not set") for each in (revision.before, revision.after))
    return {"What": code(revision.key), "As frozen": before, "Now": after}
