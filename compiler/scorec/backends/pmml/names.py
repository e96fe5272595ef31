"""The names of the file's fields. PMML has one namespace for inputs, outputs and all that lies between."""

from collections.abc import Mapping
from dataclasses import dataclass

from scorec.card.card import Scorecard


@dataclass(frozen=True)
class PmmlNames:
    """Inputs keep their names; so do outputs, unless an input has the same."""

    outputs: Mapping[str, str]
    fields: Mapping[str, str]
    """Where expressions find each input or derived field."""
    taken: frozenset[str]

    @staticmethod
    def of(card: Scorecard) -> "PmmlNames":
        taken = {each.name for each in card.inputs}

        def claim(preferred: str, role: str) -> str:
            while preferred in taken:
                preferred = f"{preferred} ({role})"
            taken.add(preferred)
            return preferred

        outputs = {name: claim(name, "output") for name in card.output_fields}
        fields = {each.name: claim(each.name, "derived") for each in card.derived}
        for each in card.inputs:
            as_given = each.type in ("number", "boolean") and not each.codes
            fields[each.name] = each.name if as_given else claim(each.name, "as read")
        return PmmlNames(outputs, fields, frozenset(taken))

    def inner(self, preferred: str) -> str:
        """For a step on the way. Different preferred names stay different."""
        name = f"[{preferred}]"
        while name in self.taken:
            name += "_"
        return name
