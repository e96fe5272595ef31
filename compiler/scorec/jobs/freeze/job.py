"""Freezes a spec."""

import os
import shutil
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
from scorec.spec.spec import Spec
from scorec.spec.validate import validate_spec
from scorec.spec.yaml_text import read_yaml
from scorec.support.folder import replacing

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
    path, out = Path(spec), Path(out)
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
    text = _frozen_text(path, written.replace("\r\n", "\n"), out, stated, card, evidence)
    with replacing(out.resolve() if out.is_symlink() else out) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\r\n" if "\r\n" in written else "\n")
        if out.exists():
            shutil.copymode(out, temporary)  # a spec that holds a password may be private
    names = tuple(characteristic.name for characteristic in card.characteristics)
    warnings = (*_changes_since(path, stated, evidence), *_second_search(stated, evidence), *_corrections(stated, card))
    return FrozenSpec(out, text, names, tuple(map(str, warnings)))


def _frozen_text(path: Path, text: str, out: Path, stated: Spec, card: Scorecard, evidence: Evidence) -> str:
    """Each step is read back, so YAML too odd to edit is refused and not mangled."""
    with suppress(yaml.YAMLError, ScorecError):
        text = relocated(read_yaml(str(path), without_aliases(without_freeze_comments(text))), path.parent, out.parent)
        text = _text_of(with_findings(YamlBlock.of(text), stated, card, evidence))
        frozen = _read_back(text)
        history = stated.history
        if not history and stated.model.description.fitted:
            history = first_history(_built_spec(evidence) or stated, frozen, card, evidence)
            text = _text_of(YamlBlock.of(text).put(history_entry(history)))
        text = without_unused_keys(text, frozen, stated, on_engine=evidence.source.engine is not None)
        if _is_faithful(frozen, stated, card) and _read_back(text).history == history:
            return text
    hint = "write `characteristics` and `selection` with one plain key to a line, and no `?` or `<<` keys"
    raise ScorecError(f"{path}: cannot edit this spec's YAML without changing its meaning", hint=hint)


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


def _changes_since(path: Path, stated: Spec, evidence: Evidence) -> tuple[Problem, ...]:
    changed = _differences(stated, _built_spec(evidence) or stated)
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
