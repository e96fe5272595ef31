"""The population as a subquery: clean columns, derived fields, and each row's exclusion, outcome, sample and weight."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.steps.date_numbers import from_whole_number, whole_number
from scorec.card.outputs import StoredAs
from scorec.development.population.engine.source import EngineSource
from scorec.development.population.outcome import SampleKind
from scorec.development.population.rules import exclusion_tree, outcome_tree, stated_sample_tree
from scorec.development.population.split import HASH_DIGITS, hash_prefix
from scorec.dialects.literals import string
from scorec.dialects.names import quote
from scorec.dialects.reading import ColumnReader, on_one_line
from scorec.errors import ScorecError
from scorec.expr.tree import Field, Node, fields, number
from scorec.spec.plan import Plan

# The first hex digits of an MD5 as an integer, as `split.hash_ids` computes them.
_MD5 = {
    "duckdb": "CAST('0x' || SUBSTR(MD5({0}), 1, {digits}) AS BIGINT)",
    "postgres": "CAST(CAST('x' || SUBSTR(MD5({0}), 1, {digits}) AS BIT({bits})) AS BIGINT)",
    "spark": "CAST(CONV(SUBSTR(MD5({0}), 1, {digits}), 16, 10) AS BIGINT)",
}
# Rows of Parquet files with no id are told apart by their place, through the engine's own fast hash.
_BY_PLACE = {
    "duckdb": "CAST(HASH(XOR(HASH({0} || ':{seed}'), CAST({1} AS UBIGINT))) >> 4 AS BIGINT)",
    "spark": "SHIFTRIGHTUNSIGNED(XXHASH64({0}, {1}, {seed}), 4)",
}
HASH_BITS = 4 * HASH_DIGITS


@dataclass(frozen=True)
class PopulationQueries:
    """Fields go by names of our own in these queries, so that no user's name can clash."""

    plan: Plan
    source: EngineSource

    @cached_property
    def aliases(self) -> dict[str, str]:
        return {name: f"f{position}" for position, name in enumerate(self.plan.types)}

    @property
    def printer(self) -> SqlPrinter:
        """Prints trees over the columns of `rows`, and over Output nodes as columns named `o_NAME`."""
        return SqlPrinter(
            self.source.dialect,
            lambda node: self.aliases[node.name] if isinstance(node, Field) else f"o_{node.name}",
        )

    def raw(self, name: str) -> str:
        return f"t.{quote(self.source.stored[name], self.source.dialect)}"

    @property
    def id(self) -> str | None:
        return on_one_line(self._reader(self.plan.id).read("text", codes=True)) if self.plan.id else None

    @property
    def can_hash(self) -> bool:
        return bool(self.plan.id or self.source.position)

    def hash(self, purpose: str) -> str:
        """SQL for a row's hash. `purpose` is for the error, if rows cannot be told apart."""
        name, seed = self.source.dialect.name, self.plan.spec.samples.seed
        if self.id:
            prefixed = f"{string(hash_prefix(seed), self.source.dialect)} || {self.id}"
            return _MD5[name].format(prefixed, digits=HASH_DIGITS, bits=HASH_BITS)
        if self.source.position:
            return _BY_PLACE[name].format(*self.source.position, seed=seed)
        hint = "a table's rows have no order to go by; or set `engine: memory`"
        raise ScorecError(f"`data.id` is needed to draw {purpose} in the database", hint=hint, key=("data",))

    def classified(self, wanted: Iterable[str] = (), hashed: str | None = None) -> str:
        """Every row: the wanted fields, `exclusion`, `outcome`, `stated_sample`, `weight`, and perhaps `row_hash`.

        `hashed` asks for that column, by saying what it is needed for.
        """
        plan, dialect, printer = self.plan, self.source.dialect, self.printer
        weight: Node = Field(plan.weight, "number") if plan.weight else number(1)
        trees = {
            "exclusion": exclusion_tree(plan),
            "outcome": outcome_tree(plan),
            "stated_sample": stated_sample_tree(plan),
        }
        needed = plan.ancestry([*wanted, *(name for tree in [*trees.values(), weight] for name in fields(tree))])
        columns = [name for name in needed if name in plan.columns]
        forms = {name: form for name in columns if (form := self.source.date_number(name))}
        clean = [f"{self._clean(name)} AS {self.aliases[name]}" for name in columns if name not in forms]
        clean += [f"{on_one_line(self._reader(name).number())} AS {self.aliases[name]}_stored" for name in forms]
        if hashed:
            clean.append(f"{self.hash(hashed)} AS row_hash")
        query = self._with_dates(forms, self._step(clean or ["1 AS one"], self.source.relation))
        for name in (name for name in plan.derived if name in needed):
            sql = printer.value(plan.derived[name])
            if plan.derived[name].type == "number" and dialect.overflow_is_infinite:
                sql = dialect.spell("finite", sql)
            query = self._step(["t.*", f"{sql} AS {self.aliases[name]}"], query)
        marks = [f"{dialect.cast(printer.value(tree), 'integer')} AS {name}" for name, tree in trees.items()]
        return self._step(["t.*", *marks, f"COALESCE({printer.value(weight)}, 0) AS weight"], query)

    def rows(self, wanted: Iterable[str], limits: Mapping[int, int], hashed: str | None = None) -> str:
        """The rows left after the exclusions, with `sample_kind`. `limits` has each outcome's highest held-out hash."""
        kind = "stated_sample"
        if limits:
            held = " OR ".join(f"(outcome = {outcome} AND row_hash <= {limit})" for outcome, limit in limits.items())
            drawn = f"stated_sample = {SampleKind.DEVELOPMENT:d} AND ({held})"
            kind = f"CASE WHEN {drawn} THEN {SampleKind.HOLDOUT:d} ELSE stated_sample END"
        classified = self.classified(wanted, "the hold-out" if limits else hashed)
        return f"(SELECT t.*, {kind} AS sample_kind FROM {classified} t WHERE exclusion < 0)"

    def _reader(self, name: str) -> ColumnReader:
        return ColumnReader(
            self.source.dialect, self.raw(name), name, self.plan.spec.data.missing, self.plan.codes.get(name, ())
        )

    def _clean(self, name: str) -> str:
        """A column that the spec declares to be text may hold its codes as numbers, without their spelling."""
        dialect, reading = self.source.dialect, self.source.readings.get(name)
        sql = on_one_line(self._reader(name).read(self.plan.columns[name], codes=name in self.plan.spec.data.types))
        if not (reading and reading.spellings):
            return sql
        pairs = reading.spellings.typed.items()
        branches = " ".join(f"WHEN {string(plain, dialect)} THEN {string(text, dialect)}" for plain, text in pairs)
        return f"CASE {sql} {branches} ELSE {sql} END"

    def _with_dates(self, forms: Mapping[str, StoredAs], query: str) -> str:
        """Turns the columns that hold dates as numbers into dates, as the card's own SQL does."""
        wholes, dates = [], []
        for name, form in forms.items():
            alias, type, dialect = self.aliases[name], self.plan.columns[name], self.source.dialect
            wholes.append(f"{whole_number(f'{alias}_stored', form, type, dialect)} AS {alias}_whole")
            date = from_whole_number(f"{alias}_whole", form, type, dialect)
            dates.append(f"{date if isinstance(date, str) else ' '.join(line.code for line in date)} AS {alias}")
        return self._step(["t.*", *dates], self._step(["t.*", *wholes], query)) if forms else query

    def _step(self, columns: list[str], relation: str) -> str:
        return f"(SELECT {', '.join(columns)} FROM {relation} t {self.source.dialect.fence})"
