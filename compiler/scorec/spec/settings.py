"""The keys of a spec that bear on scores or decisions, for telling which of them have changed."""

from collections.abc import Iterator
from contextlib import suppress

from scorec.errors import ScorecError
from scorec.expr.parse import names_in, resolve_name
from scorec.expr.tree import number_text
from scorec.spec.spec import Spec

# Where a table lies and how it was saved change no value. Other rows show in the counts.
_PLACE = {"source", "table", "query", "sheet", "header_row", "skip_rows", "encoding", "delimiter"}
_OF_THE_OUTCOME = ("days_past_due", "window", "opened")


def population_settings(spec: Spec) -> dict[str, str]:
    """Those that say who is in which sample, and who is bad."""
    target = spec.target.model_dump(exclude={"alternatives"}) if spec.target else {}
    conditions = sorted(each.when for each in spec.exclusions)
    draw = {"samples.seed": spec.samples.seed, "samples.group": ", ".join(spec.samples.group), "data.id": spec.data.id}
    stated = {
        **{f"target.{key}": value for key, value in target.items()},
        "exclusions": " OR ".join(f"({each})" if len(conditions) > 1 else each for each in conditions),
        "samples.holdout": spec.samples.holdout,
        "samples.out_of_time": spec.samples.out_of_time,
        **(draw if isinstance(spec.samples.holdout, float) and spec.samples.holdout else {}),
        "data.weight": spec.data.weight,
        **{f"performance.{key}": getattr(spec.performance, key, None) for key in _OF_THE_OUTCOME},
    }
    return {
        key: value if isinstance(value, str) else number_text(float(value))
        for key, value in stated.items()
        if value not in (None, "")
    }


def other_settings(spec: Spec) -> dict[str, object]:
    """All the rest but the model's type and the bins. Defaults are left out, so that a new key changes nothing."""
    stated = spec.model_dump(
        mode="json",
        exclude_defaults=True,
        exclude={
            "data": dict.fromkeys((*_PLACE, "id", "date", "weight", "engine"), True) | {"join": {"__all__": _PLACE}},
            "performance": {*_PLACE, *_OF_THE_OUTCOME},
            "model": {"type"},
            "adjustments": {"__all__": {"reason"}},
            "history": True,
        },
    )
    settings = {name: stated.get(name) for name in ("rejects", "scaling", "adjustments", "reasons")}
    for section in ("data", "performance", "model", "decision"):
        settings |= {f"{section}.{key}": value for key, value in stated.get(section, {}).items()}
    for name, options in stated.get("characteristics", {}).items():
        settings |= {f"characteristics.{name}.{key}": options.get(key) for key in ("reference", "reason")}
    settings |= {f"derive.{name}": spec.derive[name] for name in _derived_behind_conditions(spec)}
    return {key: value for key, value in settings.items() if value not in (None, {})}


def _derived_behind_conditions(spec: Spec) -> Iterator[str]:
    """The derived fields that the population or the decision reads, however indirectly."""
    decision = spec.decision
    texts = [*population_settings(spec).values(), *spec.samples.group, decision.gain, decision.loss]
    texts += [each.when for each in decision.rules]
    texts += [each.when for each in decision.cutoff.segments] if decision.cutoff else []
    waiting = dict(spec.derive)
    while texts:
        with suppress(ScorecError):  # such as a column's name that would need quotes
            for written in sorted(names_in(texts.pop() or "NULL")):
                if (name := resolve_name(written, spec.derive)) and name in waiting:
                    texts.append(waiting.pop(name))
                    yield name
