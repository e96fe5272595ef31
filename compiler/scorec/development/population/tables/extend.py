"""Adds the joined columns and the outcome fields to the applications."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pyarrow as pa

from scorec.card.card import Scorecard
from scorec.data.arrays import from_column, to_floats
from scorec.data.read import Dataset, SecondReading, read_arrow
from scorec.data.tables.join import JoinedTable, joined, read_joins
from scorec.data.tables.keys import without_keys
from scorec.data.tables.other import OtherTable, OtherTables, our_key_readings
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import ColumnStorage
from scorec.development.population.engine.source import EngineSource, first_rows
from scorec.development.population.tables.monthly import MonthlyTable, read_monthly
from scorec.development.population.tables.outcome_fields import with_outcome_fields
from scorec.dialects.names import quote
from scorec.errors import ScorecError
from scorec.expr.columns import Floats
from scorec.expr.parse import names_in, resolve_name
from scorec.spec.sections.data import DataSpec
from scorec.spec.spec import Spec
from scorec.support.text import quoted

_VIEW = "scorec_added"


@dataclass(frozen=True)
class Additions:
    """The other tables, read and waiting for the applications."""

    spec: Spec
    tables: OtherTables
    joins: Sequence[JoinedTable]
    monthly: tuple[OtherTable, MonthlyTable] | None

    @staticmethod
    def read(
        spec: Spec,
        tables: OtherTables,
        wanted: Callable[[str], bool],
        readings: Mapping[str, ColumnReading],
        further: Mapping[str, SecondReading] = {},
        cards: Sequence[Scorecard] = (),
    ) -> "Additions":
        """The arguments are as for the applications."""
        table = tables.monthly
        monthly = (table, read_monthly(table, spec.performance)) if table and spec.performance else None
        return Additions(spec, tables, read_joins(tables, wanted, readings, further, cards), monthly)

    @property
    def names(self) -> list[str]:
        return [name for join in self.joins for name in join.names]

    @property
    def keys(self) -> dict[str, SecondReading]:
        """What the applications must also be read for."""
        return our_key_readings(self.tables)

    def own(self, options: DataSpec) -> DataSpec:
        """Without what they say of joined columns."""
        roles = {role: None for role in ("date", "weight") if resolve_name(getattr(options, role) or "", self.names)}
        types = {name: type for name, type in options.types.items() if not resolve_name(name, self.names)}
        return options.model_copy(update={**roles, "types": types})

    def added_to(self, dataset: Dataset, repeats: Floats | None = None) -> Dataset:
        """`repeats` says how many applications each row stands for."""
        for join in self.joins:
            dataset = joined(dataset, join, repeats)
        weight = resolve_name(self.spec.data.weight or "", self.names)
        if weight and dataset.table.types[weight] == "number" and not (dataset.table[weight].values >= 0).all():
            message = f"the weight {quoted(weight)} is missing or negative in some rows, or they have no match"
            raise ScorecError(message, key=("data", "weight"))
        if self.monthly:
            dataset = with_outcome_fields(dataset, *self.monthly, self.spec, repeats)
        return replace(dataset, table=without_keys(dataset.table))

    def added_on(self, source: EngineSource) -> tuple[Dataset, EngineSource]:
        """They are worked out here for each distinct key, and handed to the engine as a table to join."""
        preview, dialect = source.preview, source.dialect
        names = [name for name in preview.names if resolve_name(name, self._needs())]
        raw = [f"t.{quote(source.stored[name], dialect)}" for name in names]
        leading = next(iter(self.tables))
        leading.require(preview.source.name, preview.names, leading.key)
        selected = ", ".join(f"{sql} AS k{n}" for n, sql in enumerate(raw))
        found = source.engine.fetch(
            f"SELECT {selected}, COUNT(*) AS n FROM {source.relation} t GROUP BY {', '.join(raw)}"
        )
        keys = found.select(range(len(names)))
        readings = {
            name: replace(source.readings.get(name, ColumnReading()), type=type, date_number=source.date_number(name))
            for name, type in preview.table.types.items()
        }
        distinct = read_arrow(
            keys.rename_columns(names),
            DataSpec(missing=self.spec.data.missing),
            name=preview.source.name,
            wanted=readings.__contains__,
            readings=readings,
            further=self.keys,
        )
        whole = self.added_to(replace(preview, table=distinct.table), to_floats(found["n"].cast("float64")))
        added = {name: whole.table[name] for name in whole.table.types if name not in distinct.table}
        columns = {f"a{n}": from_column(column) for n, column in enumerate(added.values())}
        assert source.engine.register
        source.engine.register(_VIEW, pa.table({**dict(zip(keys.column_names, keys.columns, strict=True)), **columns}))
        same = " AND ".join(f"{sql} IS NOT DISTINCT FROM a.k{n}" for n, sql in enumerate(raw))
        more = ", ".join(f"a.{alias} AS {quote(name, dialect)}" for alias, name in zip(columns, added, strict=True))
        relation = f"(SELECT t.*, {more} FROM {source.relation} t LEFT JOIN {_VIEW} a ON {same})"
        readings |= {name: ColumnReading(column.type) for name, column in added.items()}
        options = DataSpec(missing=self.spec.data.missing, file_column=self.spec.data.file_column)
        first = read_arrow(
            first_rows(source.engine, relation), options, wanted=readings.__contains__, readings=readings
        )
        dataset = replace(whole, table=first.table)
        # The engine is handed real dates, however the joined table held them.
        typed = replace(dataset, storage={**dataset.storage, **dict.fromkeys(added, ColumnStorage())})
        stored = source.stored | {name: name for name in added}
        return dataset, replace(source, relation=relation, preview=typed, stored=stored)

    def _needs(self) -> list[str]:
        """The applications' columns that the added ones depend on."""
        spec = self.spec
        needed = [name for table in self.tables for name in table.key]
        if self.monthly and spec.performance:
            needed += filter(None, [spec.data.weight])
            pending = [spec.performance.opened or "0"]
            while pending:
                with suppress(ScorecError):  # reported when the expression is bound
                    new = [name for name in names_in(pending.pop()) if name not in needed]
                    needed += new
                    pending += [spec.derive[found] for name in new if (found := resolve_name(name, spec.derive))]
        return needed
