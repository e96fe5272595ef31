"""The population as a subquery: clean columns, derived fields, and each row's exclusion, outcome, sample and weight."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from scorec.backends.sql.expressions import SqlPrinter
from scorec.development.population.engine.columns import ColumnQueries
from scorec.development.population.engine.source import EngineSource
from scorec.development.population.outcome import SampleKind
from scorec.development.population.rules import exclusion_tree, outcome_tree, stated_sample_tree
from scorec.development.population.split import GROUP_SEPARATOR, HASH_DIGITS, group_parts, hash_prefix
from scorec.dialects.literals import string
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
HOLDOUT = "the hold-out"


def needs_an_id(purpose: str) -> ScorecError:
    hint = "a table's rows have no order to go by; or set `engine: memory`"
    return ScorecError(f"`data.id` is needed to draw {purpose} in the database", hint=hint, key=("data",))


@dataclass(frozen=True)
class PopulationQueries:
    """The queries of one plan on one source."""

    plan: Plan
    source: EngineSource

    @cached_property
    def columns(self) -> ColumnQueries:
        return ColumnQueries(self.source, self.plan.spec.data, self.plan.types, self.plan.codes)

    @property
    def aliases(self) -> dict[str, str]:
        return self.columns.aliases

    @property
    def printer(self) -> SqlPrinter:
        return self.columns.printer

    @property
    def id(self) -> str | None:
        return self.columns.as_text(self.plan.id) if self.plan.id else None

    @property
    def can_hash(self) -> bool:
        return bool(self.plan.id or self.source.position)

    def hash(self, purpose: str) -> str:
        """SQL for a row's hash. `purpose` is for the error, if rows cannot be told apart."""
        name, seed = self.source.dialect.name, self.plan.spec.samples.seed
        if self.id:
            return self._md5(self.id)
        if self.source.position:
            return _BY_PLACE[name].format(*self.source.position, seed=seed)
        if purpose == HOLDOUT and self.plan.group:
            return "CAST(NULL AS BIGINT)"  # only a row in no group needs its own
        raise needs_an_id(purpose)

    def classified(self, wanted: Iterable[str] = (), hashed: str | None = None, more: Sequence[str] = ()) -> str:
        """Every row: the wanted fields, `exclusion`, `outcome`, `stated_sample`, `weight`, and perhaps hashes.

        `hashed` asks for `row_hash` and `split_hash`, by saying what they are needed for. `more` are further
        columns, as SQL over the source.
        """
        plan, dialect, printer = self.plan, self.source.dialect, self.printer
        weight: Node = Field(plan.weight, "number") if plan.weight else number(1)
        trees = {
            "exclusion": exclusion_tree(plan),
            "outcome": outcome_tree(plan),
            "stated_sample": stated_sample_tree(plan),
        }
        needed = plan.ancestry(
            [
                *wanted,
                *(plan.group if hashed else ()),
                *(name for each in [*trees.values(), weight] for name in fields(each)),
            ]
        )
        more = [*more, f"{self.hash(hashed)} AS row_hash"] if hashed else more
        query = self.columns.clean((name for name in needed if name in plan.columns), more)
        for name in (name for name in plan.derived if name in needed):
            sql = printer.value(plan.derived[name])
            if plan.derived[name].type == "number" and dialect.overflow_is_infinite:
                sql = dialect.spell("finite", sql)
            query = self.columns.step(["t.*", f"{sql} AS {self.aliases[name]}"], query)
        marks = [f"{dialect.cast(printer.value(tree), 'integer')} AS {name}" for name, tree in trees.items()]
        marks += [f"{self._split_hash} AS split_hash"] if hashed else []
        return self.columns.step(["t.*", *marks, f"COALESCE({printer.value(weight)}, 0) AS weight"], query)

    def rows(self, wanted: Iterable[str], limits: Mapping[int, int], hashed: str | None = None) -> str:
        """The rows left after the exclusions, with `sample_kind`. `limits` has each outcome's highest held-out hash."""
        kind = "stated_sample"
        if limits:
            held = " OR ".join(f"(outcome = {outcome} AND split_hash <= {limit})" for outcome, limit in limits.items())
            drawn = f"stated_sample = {SampleKind.DEVELOPMENT:d} AND ({held})"
            kind = f"CASE WHEN {drawn} THEN {SampleKind.HOLDOUT:d} ELSE stated_sample END"
        classified = self.classified(wanted, hashed or (HOLDOUT if limits else None))
        return f"(SELECT t.*, {kind} AS sample_kind FROM {classified} t WHERE exclusion < 0)"

    @property
    def _split_hash(self) -> str:
        """That of the row's group, as `split.hash_groups` computes it; or the row's own."""
        dialect, plan = self.source.dialect, self.plan
        if not plan.group:
            return "row_hash"
        parts = []
        for node in group_parts(plan):
            sql = self.printer.value(node)
            parts.append(sql if node.type == "text" else dialect.spell("as_text", f"CAST({sql} AS BIGINT)"))
        text = f" || {string(GROUP_SEPARATOR, dialect)} || ".join(f"COALESCE({part}, '')" for part in parts)
        alone = " AND ".join(f"{self.aliases[name]} IS NULL" for name in plan.group)
        return f"CASE WHEN {alone} THEN row_hash ELSE {self._md5(text)} END"

    def _md5(self, text: str) -> str:
        dialect = self.source.dialect
        prefixed = f"{string(hash_prefix(self.plan.spec.samples.seed), dialect)} || {text}"
        return _MD5[dialect.name].format(prefixed, digits=HASH_DIGITS, bits=HASH_BITS)
