"""Comments out the keys for which a frozen spec has no more use, so that it builds without warnings."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from scorec.development.warnings.settings import SpecFacts
from scorec.development.warnings.unused import find_unused
from scorec.errors import Key, ScorecError
from scorec.jobs.freeze.yaml_blocks import YamlBlock
from scorec.spec.binding.bind import bind
from scorec.spec.load import Document
from scorec.spec.sections.model import Model
from scorec.spec.spec import Spec

# Those whose keys lose their use when the type, the bins and the characteristics are settled. `binning` stays, for
# any candidate that is put back.
_SECTIONS = ("model", "characteristics", "samples")


def without_refused_keys(document: YamlBlock, model: Model, chosen: str) -> YamlBlock:
    """`auto` takes the keys of all the types that it tries. The one that it chose may refuse some."""
    for key in model.model_fields_set - {"type"}:
        try:
            Model.model_validate({"type": chosen, key: getattr(model, key)})
        except ValidationError:
            document = _commented_out(document, ["model", key], ())
    return document


def without_unused_keys(text: str, frozen: Spec, stated: Spec, *, on_engine: bool) -> str:
    """A key that had no effect before freezing either stays, and goes on warning."""
    before = _unused(stated, on_engine)
    lost = {key: why for key, why in _unused(frozen, on_engine).items() if key not in before}
    if not lost:
        return text
    document = YamlBlock.of(text)
    for key, why in lost.items():
        document = _commented_out(document, list(map(str, key)), (f"# Once frozen, this has {why}",))
    return "\n".join(document.as_entry().lines) + "\n"


def _unused(spec: Spec, on_engine: bool) -> dict[Key, str]:
    document = Document(spec, "", Path())
    try:
        plan, _ = bind(document, None)
    except ScorecError:
        return {}  # a type that only the data shows was assumed wrongly
    unused = find_unused(SpecFacts(document, plan, on_engine=on_engine))
    return {each.setting.key: each.explanation for each in unused if each.setting.key[0] in _SECTIONS}


def _commented_out(block: YamlBlock, path: Sequence[str], why: tuple[str, ...]) -> YamlBlock:
    name, *below = path
    if name not in block.names:
        return block
    if not below:
        return block.comment_out(name, why)
    return block.put(_commented_out(block.child(name, name), below, why).as_entry())
