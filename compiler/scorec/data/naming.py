"""Matches the names in a spec, and those in each of several files, to a dataset's columns."""

from collections.abc import Mapping, Sequence

from scorec.card.card import Scorecard
from scorec.data.source import Source
from scorec.errors import Key, Problem, ScorecError, did_you_mean
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type
from scorec.spec.sections.data import DataSpec
from scorec.support.text import listed, quoted


def align(sources: Sequence[Source]) -> list[dict[str, str]]:
    """For each source, its own spelling of each column. The dataset spells it as the first file that has it does."""
    known: dict[str, None] = {}
    spellings = []
    for source in sources:
        unclaimed = [name for name in known if name not in source.positions]
        spelling: dict[str, str] = {}
        for own in source.names:
            name = None if own in known else resolve_name(own, unclaimed)
            spelling[name if name and name not in spelling else own] = own
        known |= dict.fromkeys(spelling)
        spellings.append(spelling)
    return spellings


def resolve_columns(options: DataSpec, names: Sequence[str]) -> tuple[dict[str, str], dict[str, Type], list[Problem]]:
    """The columns of `id`, `date` and `weight`; the stated types; and the names that the data does not have."""
    problems = []

    def column(name: str, key: Key, on_key: bool = False) -> str | None:
        if not (found := resolve_name(name, names)):
            message = f"unknown column {quoted(name)}{did_you_mean(name, names)}"
            problems.append(Problem(message, f"the data has {listed(names, most=12)}", key, on_key=on_key))
        return found

    given = {"id": options.id, "date": options.date, "weight": options.weight}
    roles = {role: found for role, name in given.items() if name and (found := column(name, ("data", role)))}
    typed = {name: type for name, type in options.types.items() if name != options.file_column}
    types = {found: type for name, type in typed.items() if (found := column(name, ("data", "types", name), True))}
    if options.file_column and resolve_name(options.file_column, names):
        message = f"the data already has a column {quoted(options.file_column)}"
        problems.append(Problem(message, "choose a new name", ("data", "file_column")))
    return roles, types, problems


def rename_columns(source: Source, rename: Mapping[str, str]) -> None:
    """Each stays in its place among the columns."""
    new = {}
    for old, name in rename.items():
        if not (found := resolve_name(old, source.names)):
            message = f"{source.name} has no column {quoted(old)} to rename{did_you_mean(old, source.names)}"
            raise ScorecError(message, key=("data", "rename", old))
        new[found] = name
    names = [new.get(name, name) for name in source.names]
    if twice := [name for name in new.values() if not resolve_name(name, names) or names.count(name) > 1]:
        raise ScorecError(f"{source.name} would have two columns {quoted(twice[0])}", key=("data", "rename"))
    source.positions = dict(zip(names, source.positions.values(), strict=True))
    source.labels = {new.get(name, name): label for name, label in source.labels.items()}


def find_column(card: Scorecard, source: Source, name: str) -> str | None:
    """The source's column of this name, or else of the name that production has for it. Both together get a warning."""
    others = {each.name for each in card.inputs} - {name}
    names = [column for column in source.names if column not in others]
    own, in_production = (resolve_name(each, names) for each in (name, card.outputs.columns.get(name, name)))
    if own and in_production and own != in_production:
        message = f"column {quoted(own)} is read, but the SQL would read {quoted(in_production)} in its place"
        source.warn(message, "to get what the SQL does, leave the first out of the data, with --query for a table")
    return own or in_production


def take_development_names(cards: Sequence[Scorecard], source: Source) -> None:
    """Gives each input that the source has under production's name its name in the card."""
    for card in cards:
        for each in card.inputs:
            if (found := find_column(card, source, each.name)) and not resolve_name(each.name, source.names):
                source.positions[each.name] = source.positions.pop(found)
