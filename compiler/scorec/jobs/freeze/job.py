"""Freezes a spec."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.errors import Problem, ScorecError
from scorec.jobs.freeze.history import first_history, history_entry
from scorec.jobs.freeze.paths import relocated
from scorec.jobs.freeze.sections import with_findings
from scorec.jobs.freeze.unused import without_unused_keys
from scorec.jobs.freeze.yaml_blocks import YamlBlock
from scorec.jobs.freeze.yaml_values import without_aliases, without_freeze_comments
from scorec.jobs.given_build import GivenBuild, on_disk, sealed_evidence
from scorec.records.evidence import Evidence
from scorec.spec.load import load_spec, read_spec_text
from scorec.spec.settings import other_settings, population_settings
from scorec.spec.spec import Spec
from scorec.spec.validate import validate_spec
from scorec.spec.yaml_text import read_yaml
from scorec.support.folder import as_path, replacing

# The sections that bear on scores and that freezing leaves alone.
_UNTOUCHED = {"derive", "exclusions", "target", "samples", "binning", "scaling", "adjustments", "decision"}
# The options of a characteristic that freezing may write.
_WRITTEN = {
    "source",
    "kind",
    "bins",
    "closed",
    "groups",
    "rare",
    "special",
    "merge",
    "combine",
    "parts",
    "clamp",
    "trend",
}


@dataclass(frozen=True)
class FrozenSpec:
    """What `freeze` wrote.

    Attributes:
        path: The file.
        text: Its content.
        characteristics: The names of those in the card, whose bins it now states.
        warnings: Texts, as the command prints them.

    Example:
        >>> "method: none" in scorec.freeze("loans.yaml", "build", "frozen.yaml").text
        True
    """

    path: Path
    text: str = field(repr=False)
    characteristics: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def freeze(spec: str | os.PathLike[str], build: GivenBuild, out: str | os.PathLike[str]) -> FrozenSpec:
    """Writes the bins and the selection of a build back into its spec, and keeps the spec's comments.

    Built on the same data, the frozen spec gives the same scores. Its section `history` records the search, so that
    its pack still shows the candidates that left, and marks later changes by hand.

    Args:
        spec: The path of the spec that was built.
        build: Its `Build`, or its build folder.
        out: Where to write the frozen spec. It may be `spec` itself.

    Returns:
        The `FrozenSpec`.

    Example:
        >>> frozen = scorec.freeze("loans.yaml", "build", "frozen.yaml")
        >>> scorec.check(frozen.path).candidates == frozen.characteristics
        True
    """
    path = as_path(spec, "a spec's file", hint="freezing edits the YAML; `build.write(folder)` saves it as spec.yaml")
    out = as_path(out, "the frozen spec")
    stated = load_spec(path).spec
    with on_disk(build) as given:
        folder = given.parent if given.name == "card.json" else given
        card = read_card(folder / "card.json")
        evidence = sealed_evidence(folder, card)
        if card.name != stated.name:
            message = f'{folder} holds a build of "{card.name}", but {path} is the spec of "{stated.name}"'
            raise ScorecError(message, hint=f"give the folder that `scorec build {path}` wrote")
    if out.is_dir() or (out.exists() and out.suffix.lower() not in (".yaml", ".yml") and not out.samefile(path)):
        raise ScorecError(f"will not replace {out}: it is not a spec", hint="name a file, such as frozen.yaml")

    written = read_spec_text(path)
    text, changed = _frozen_text(path, written, out, stated, card, evidence)
    with replacing(out.resolve() if out.is_symlink() else out) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\r\n" if "\r\n" in written else "\n")
        if out.exists():
            shutil.copymode(out, temporary)  # a spec that holds a password may be private
    names = tuple(characteristic.name for characteristic in card.characteristics)
    warnings = (*_changes_since(path, changed), *_second_search(stated, evidence), *_corrections(stated, card))
    return FrozenSpec(out, text, names, tuple(map(str, warnings)))


def _frozen_text(
    path: Path, text: str, out: Path, stated: Spec, card: Scorecard, evidence: Evidence
) -> tuple[str, list[str]]:
    """Also gives the sections in which it departs from the build.

    Each step is read back, so YAML too odd to edit is refused and not mangled.
    """
    with suppress(yaml.YAMLError, ScorecError):
        text = relocated(read_yaml(str(path), _plain(text)), path.parent, out.parent)
        text, with_unused = _with_findings(text, stated, card, evidence)
        frozen, built = _read_back(text), _built_spec(evidence) or stated
        as_built = frozen if built == stated else _frozen_as_built(built, frozen, card, evidence)
        history = stated.history
        if not history and stated.model.description.fitted:
            history = first_history(built, as_built, card, evidence)
            text = _text_of(YamlBlock.of(text).put(history_entry(history)))
        if _is_faithful(with_unused, stated, card) and _read_back(text).history == history:
            return text, _departures(frozen, as_built)
    hint = "write `characteristics` and `selection` with one plain key to a line, and no `?` or `<<` keys"
    raise ScorecError(f"{path}: cannot edit this spec's YAML without changing its meaning", hint=hint)


def _plain(text: str) -> str:
    return without_aliases(without_freeze_comments(text.replace("\r\n", "\n")))


def _with_findings(text: str, spec: Spec, card: Scorecard, evidence: Evidence) -> tuple[str, Spec]:
    """The frozen text; and its spec before the keys that lost their use were commented out."""
    text = _text_of(with_findings(YamlBlock.of(text), spec, card, evidence))
    frozen = _read_back(text)
    return without_unused_keys(text, frozen, spec, on_engine=evidence.source.engine is not None), frozen


def _frozen_as_built(built: Spec, frozen: Spec, card: Scorecard, evidence: Evidence) -> Spec:
    """What freezing would make of the spec that was built."""
    try:
        return _read_back(_with_findings(_plain(evidence.spec), built, card, evidence)[0])
    except (yaml.YAMLError, ScorecError):
        return built.model_copy(update={"characteristics": frozen.characteristics})


def _text_of(document: YamlBlock) -> str:
    return "\n".join(document.as_entry().lines) + "\n"


def _read_back(text: str) -> Spec:
    source = read_yaml("", text)
    spec, problems = validate_spec(source.content)
    if problems or source.problems:
        raise ScorecError(*problems, *source.problems)
    return spec


def _built_spec(evidence: Evidence) -> Spec | None:
    try:
        return _read_back(evidence.spec.replace("\r\n", "\n"))
    except ScorecError:
        return None  # the copy is only a record, and freezing can do without it


def _is_faithful(frozen: Spec, stated: Spec, card: Scorecard) -> bool:
    names = {characteristic.name for characteristic in card.characteristics}
    return (
        frozen.characteristics.keys() == names
        and not _differences(frozen, stated)
        and all(
            frozen.characteristics[name].model_dump(exclude=_WRITTEN) == options.model_dump(exclude=_WRITTEN)
            for name, options in stated.characteristics.items()
            if name in names
        )
    )


def _second_search(stated: Spec, evidence: Evidence) -> tuple[Problem, ...]:
    if not stated.history or evidence.selection.method == "none":
        return ()
    message = "`history` stays that of the first freeze, so what this search changed will show as changed by hand"
    return (Problem(message, "to record this search instead, delete `history` and freeze again"),)


def _departures(frozen: Spec, as_built: Spec) -> list[str]:
    """The sections that bear on scores or decisions, and differ."""

    def settings(spec: Spec) -> dict[str, object]:
        options = {name: each.model_dump(exclude={"comment"}) for name, each in spec.characteristics.items()}
        return {
            **population_settings(spec),
            **other_settings(spec),
            "model": spec.model.type,
            "characteristics": options,
        }

    one, other = settings(frozen), settings(as_built)
    sections = {key.partition(".")[0] for key in {*one, *other} if one.get(key) != other.get(key)}
    return [name for name in Spec.model_fields if name in {*sections, *_differences(frozen, as_built)}]


def _changes_since(path: Path, changed: Sequence[str]) -> tuple[Problem, ...]:
    message = f"{path} differs from the spec that was built, in {', '.join(f'`{name}`' for name in changed)}"
    return (Problem(message, "the bins are the build's, but the scores may not be"),) if changed else ()


def _corrections(spec: Spec, card: Scorecard) -> tuple[Problem, ...]:
    """Of the fits that format 1 got wrong, whose scores a new build therefore does not repeat."""
    if card.format > 1 or not spec.model.description.fitted:
        return ()
    causes, survival = [], spec.model.description.family == "survival"
    if spec.data.weight and spec.data.weight_kind == "sampling":
        causes.append("it shrank a fit with sampling weights too far")
    elif spec.data.weight and spec.rejects and spec.rejects.method == "reweight":
        causes.append("under `reweight` it took frequencies for sampling weights, and shrank the fit too far")
    if spec.rejects and spec.model.population_bad_rate:
        causes.append("it mixed rejects with goods that were thinned")
    elif spec.model.population_bad_rate and (survival or (card.probability and card.probability.link != "logit")):
        causes.append("it moved only the intercept to the stated bad rate, which is enough for a logit alone")
    hint = "`scorec diff` shows for whom; the old folder still scores as it did"
    return tuple(Problem(f"a new build may give other scores than scorec 0.1 did: {each}", hint) for each in causes)


def _differences(one: Spec, other: Spec) -> list[str]:
    return [name for name in Spec.model_fields if name in _UNTOUCHED and getattr(one, name) != getattr(other, name)]
