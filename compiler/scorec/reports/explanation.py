"""One applicant's score and decision, for a terminal and for a notebook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scorec.card.card import REASON_FIELDS, Scorecard
from scorec.card.policy import Cutoff
from scorec.expr.tree import Value, fields, number_text
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, facts, tabulate, words
from scorec.reports.exhibits.policy import cutoff_words
from scorec.reports.formats import brief, capital, points, rate
from scorec.support.text import escape_unprintable


@dataclass(frozen=True)
class Contribution:
    """What one characteristic gave. Points are as printed."""

    characteristic: str
    value: Value | tuple[Value, ...]  # several for a combination
    bin: str
    points: float
    shortfall: float


@dataclass(frozen=True)
class Applicant:
    """What the scorer made of one row."""

    card: Scorecard
    label: str
    values: Mapping[str, Value]  # of the inputs and the derived fields, with letter codes as letters
    contributions: Sequence[Contribution]
    outputs: Mapping[str, Value]
    cutoff: Cutoff | None

    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(str(self.outputs[name]) for name in REASON_FIELDS if self.outputs[name] is not None)

    def figure(self, name: str) -> float | None:
        value = self.outputs[name]
        return value if isinstance(value, int | float) else None


def explanation_text(applicant: Applicant) -> str:
    table = _points_table(applicant)
    cells = [table.heads, *(row.cells for row in table.rows)]
    texts = [[_plain(cell.text) for cell in row] for row in cells]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    sides = [">" if head.style == "number" else "<" for head in table.heads]
    forms = [f"{side}{width}" for side, width in zip(sides, widths, strict=True)]
    lines = ["  ".join(map(format, row, forms)) for row in texts]
    rule = "  ".join("-" * width for width in widths)
    lines = [lines[0], rule, *lines[1:-1], rule, lines[-1], ""]
    decided = {_plain(name): _plain(text) for name, text in _decision(applicant).items()}
    lines += [f"{name.ljust(max(map(len, decided)))}  {text}" for name, text in decided.items()]
    return "\n".join(
        [_plain(f"{_title(applicant)}: {_lead(applicant)}"), "", *(f"  {each}".rstrip() for each in lines)]
    )


def explanation_fragment(applicant: Applicant) -> str:
    from scorec.reports.notebook import plain_fragment  # slow to load, and the command does not need it

    parts = {"points": _points_table(applicant), "decision": facts("Decision", _decision(applicant))}
    return plain_fragment(_title(applicant), applicant.card.fingerprint, f"{capital(_lead(applicant))}.", parts)


def _plain(text: str) -> str:
    """With nothing that a terminal would act on. An old one has no true minus sign."""
    return escape_unprintable(text.replace("−", "-"))


def _title(applicant: Applicant) -> str:
    return f"{applicant.label} on {applicant.card.name}"


def _lead(applicant: Applicant) -> str:
    decision = applicant.outputs["decision"]
    return f"score {points(applicant.figure('score'))}" + (f", {decision}" if decision else "")


def _points_table(applicant: Applicant) -> TableExhibit:
    card = applicant.card
    lines: list[TableLine] = [
        {
            "Characteristic": each.characteristic,
            "Value": words(brief(_value_text(each.value), 40)),
            "Bin": words(brief(each.bin, 48)),
            "Points": points(each.points, card.decimals),
            "Shortfall": points(each.shortfall, card.decimals),
        }
        for each in applicant.contributions
    ]
    if card.base_points:
        lines.append({"Characteristic": "Base points", "Points": points(card.printed(card.base_points), card.decimals)})
    total = {"Characteristic": "Score", "Points": points(applicant.figure("score"), card.decimals)}
    return tabulate("Points", lines, "The largest shortfalls against the baseline give the reasons.", total=total)


def _decision(applicant: Applicant) -> dict[str, str]:
    card, outputs, cutoff = applicant.card, applicant.outputs, applicant.cutoff
    found = {"PD": rate(applicant.figure("pd"))} if card.probability else {}
    found["Rule"] = "none applies" if card.rules else "the card has none"
    for rule, tree in zip(card.rules, card.rule_trees, strict=True):
        if rule.name == outputs["rule"]:
            read = ", ".join(f"{name} is {_value_text(applicant.values[name])}" for name in fields(tree))
            found["Rule"] = f"{rule.name}: {rule.then} when {rule.when}" + (f" ({read})" if read else "")
    found["Cut-off"] = "the card has none"
    if cutoff:
        segment = f"for {cutoff.segment}: " if cutoff.segment else ""
        found["Cut-off"] = segment + cutoff_words(card, cutoff) + ("; the rule comes first" if outputs["rule"] else "")
    if outputs["warnings"]:
        found["Warnings"] = f"{outputs['warnings']}" + (" (a warning turns accept to refer)" if card.on_warning else "")
    if outputs["decision"]:
        found["Decision"] = str(outputs["decision"])
    if outputs["band"]:
        terms = [f"{name} {_value_text(outputs[name])}" for name in card.band_fields if outputs[name] is not None]
        found["Band"] = ", ".join([str(outputs["band"]), *terms])
    return found | {f"Reason {position}": text for position, text in enumerate(applicant.reasons, start=1)}


def _value_text(value: Value | tuple[Value, ...]) -> str:
    """Every digit, since a rounded value could seem to lie in the next bin."""
    if isinstance(value, tuple):
        return " & ".join(map(_value_text, value))
    if value is None:
        return "(missing)"
    if isinstance(value, bool):
        return str(value).lower()
    return number_text(value) if isinstance(value, float) else str(value)
