"""A source's columns as SQL, read as the card's own SQL reads them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.steps.date_numbers import from_whole_number, whole_number
from scorec.card.outputs import StoredAs
from scorec.development.population.engine.source import EngineSource
from scorec.dialects.literals import string
from scorec.dialects.names import quote
from scorec.dialects.reading import ColumnReader, on_one_line
from scorec.expr.tree import Field, Type
from scorec.spec.sections.data import DataSpec


@dataclass(frozen=True)
class ColumnQueries:
    """Fields go by names of our own in these queries, so that no user's name can clash."""

    source: EngineSource
    options: DataSpec
    types: Mapping[str, Type]  # of the columns, and of any derived fields
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the letter codes of number columns

    @cached_property
    def aliases(self) -> dict[str, str]:
        return {name: f"f{position}" for position, name in enumerate(self.types)}

    @property
    def printer(self) -> SqlPrinter:
        """Prints trees over the columns of `clean`, and over Output nodes as columns named `o_NAME`."""
        return SqlPrinter(
            self.source.dialect,
            lambda node: self.aliases[node.name] if isinstance(node, Field) else f"o_{node.name}",
        )

    def raw(self, name: str) -> str:
        return f"t.{quote(self.source.stored[name], self.source.dialect)}"

    def as_text(self, name: str) -> str:
        return on_one_line(self._reader(name).read("text", codes=True))

    def clean(self, columns: Iterable[str], more: Sequence[str] = ()) -> str:
        """A subquery with these columns under their aliases, and `more` over the source's own."""
        found = {name: self.source.date_number(name) for name in columns}
        forms = {name: form for name, form in found.items() if form}
        clean = [f"{self._cleaned(name)} AS {self.aliases[name]}" for name in found if name not in forms]
        clean += [f"{on_one_line(self._reader(name).number())} AS {self.aliases[name]}_stored" for name in forms]
        return self._with_dates(forms, self.step([*clean, *more] or ["1 AS one"], self.source.relation))

    def _reader(self, name: str) -> ColumnReader:
        return ColumnReader(self.source.dialect, self.raw(name), name, self.options.missing, self.codes.get(name, ()))

    def _cleaned(self, name: str) -> str:
        """A column that the spec declares to be text may hold its codes as numbers, without their spelling."""
        dialect, reading = self.source.dialect, self.source.readings.get(name)
        sql = on_one_line(self._reader(name).read(self.types[name], codes=name in self.options.types))
        if not (reading and reading.spellings):
            return sql
        pairs = reading.spellings.typed.items()
        branches = " ".join(f"WHEN {string(plain, dialect)} THEN {string(text, dialect)}" for plain, text in pairs)
        return f"CASE {sql} {branches} ELSE {sql} END"

    def _with_dates(self, forms: Mapping[str, StoredAs], query: str) -> str:
        """Turns the columns that hold dates as numbers into dates, as the card's own SQL does."""
        wholes, dates = [], []
        for name, form in forms.items():
            alias, type, dialect = self.aliases[name], self.types[name], self.source.dialect
            wholes.append(f"{whole_number(f'{alias}_stored', form, type, dialect)} AS {alias}_whole")
            date = from_whole_number(f"{alias}_whole", form, type, dialect)
            dates.append(f"{date if isinstance(date, str) else ' '.join(line.code for line in date)} AS {alias}")
        return self.step(["t.*", *dates], self.step(["t.*", *wholes], query)) if forms else query

    def step(self, columns: list[str], relation: str) -> str:
        return f"(SELECT {', '.join(columns)} FROM {relation} t {self.source.dialect.fence})"
