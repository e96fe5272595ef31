"""Resolves the names and expressions of a spec, collecting every problem on the way."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import islice

from scorec.errors import Key, Problem, ScorecError, did_you_mean
from scorec.expr.columns import Table
from scorec.expr.parse import Scope, names_in, parse, resolve_name
from scorec.expr.render import literal_text
from scorec.expr.tree import Call, Field, Literal, Node, Output, Type, walk

MAX_DERIVED_CHAIN = 50
MAX_DERIVED = 2000
MAX_MESSAGES = 50  # beyond which no time is spent on looking for near misses


@dataclass(frozen=True)
class DataColumns:
    """What is known about the data."""

    types: Mapping[str, Type]  # of the columns that were read
    names: Sequence[str]  # of all columns
    values: Table | None = None  # at least some rows
    complete: bool = True  # `values` has every row
    file_column: str | None = None  # the column that the reader added, to tell files apart
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the letter codes that numbers were read with
    keys: Sequence[str] = ()  # those by which other tables were matched
    joined: Mapping[str, int] = field(default_factory=dict)  # for each joined column, its join's position


class NameResolver:
    """Without `columns`, a name that is not derived is assumed to be a column, of the type that its use implies."""

    def __init__(self, columns: DataColumns | None, declared: Mapping[str, Type]) -> None:
        self.columns = columns
        self.inputs: dict[str, Type] = dict(columns.types if columns else declared)
        self.codes = dict(columns.codes if columns else {})
        self.derived: dict[str, Node] = {}
        self._derived_types: dict[str, Type] = {}
        self.broken: set[str] = set()  # derived fields with an error, whose uses need no message of their own
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self._levels: dict[str, dict[str, None]] = {}

    @property
    def types(self) -> Mapping[str, Type]:
        return ChainMap(self._derived_types, self.inputs)

    def error(self, message: str, key: Key | None, hint: str | None = None, *, on_key: bool = False) -> None:
        self.errors.append(Problem(message, hint, key, on_key=on_key))

    @contextmanager
    def collecting(self, key: Key | None = None) -> Iterator[None]:
        try:
            yield
        except ScorecError as error:
            self.errors += [problem if problem.key else replace(problem, key=key) for problem in error.problems]

    def field(self, name: str, key: Key, *, assume: Type = "number", on_key: bool = False) -> str | None:
        """The field that a name in the spec stands for."""
        if name in self.types:
            return name
        known = [*self.types, *(self.columns.names if self.columns else ())]
        if found := resolve_name(name, dict.fromkeys(known)):
            return found
        if resolve_name(name, self.broken):
            return None
        if self.columns is None:
            self.inputs[name] = assume
            return name
        guess = did_you_mean(name, known) if len(self.errors) < MAX_MESSAGES else ""
        hint = None if guess else f"the columns are {', '.join(self.columns.names[:30])}"
        self.error(f'unknown column "{name}"{guess}', key, hint, on_key=on_key)
        return None

    def expression(self, text: str | None, key: Key, want: Type | None, *, with_score: bool = False) -> Node | None:
        if text is None:
            return None
        unread: dict[str, Type] = dict.fromkeys(self.columns.names if self.columns else (), "number")
        scope = Scope(
            {**unread, **self.types},
            outputs={"score": Output("score")} if with_score else {},
            assumed=None if self.columns else self.inputs,
            is_flag=self._is_flag,
            codes=self.codes,
        )
        with self.collecting(key):
            if self.broken and any(resolve_name(name, self.broken) for name in names_in(text)):
                return None
            node = parse(text, scope, want)
            self._warn_of_absent_texts(node, text, key)
            return node
        return None

    def derive(self, definitions: Mapping[str, str]) -> None:
        """Binds the derived fields, each after those that it uses."""
        if len(definitions) > MAX_DERIVED:
            raise ScorecError(f"a spec can have at most {MAX_DERIVED:,} derived fields", key=("derive",))
        depths: dict[str, int] = {}

        def visit(name: str, path: list[str]) -> int:
            key = ("derive", name)
            if name in path:
                circle = " -> ".join([*path[path.index(name) :], name])
                self.error(f"derived fields go round in a circle: {circle}", key, on_key=True)
                self.broken.update(path)
            elif name not in depths:
                depths[name] = 1 + max((visit(used, [*path, name]) for used in uses(name, path)), default=0)
                node = None if name in self.broken else self.expression(definitions[name], key, None)
                if node is None or not self._can_be_derived(name, depths[name]):
                    self.broken.add(name)
                else:
                    self.derived[name], self._derived_types[name] = node, node.type
            return depths.get(name, 0)

        def uses(name: str, path: list[str]) -> list[str]:
            if len(path) > MAX_DERIVED_CHAIN:
                self._can_be_derived(name, len(path))
                self.broken.add(name)
                return []
            try:
                return [found for used in names_in(definitions[name]) if (found := resolve_name(used, definitions))]
            except ScorecError:
                return []  # reported when the expression is parsed

        for name in definitions:
            if self.columns and resolve_name(name, self.columns.names):
                hint = "give the derived field a name of its own"
                self.error(f'the data already has a column "{name}"', ("derive", name), hint, on_key=True)
                depths[name] = 0
        for name in definitions:
            visit(name, [])

    def _can_be_derived(self, name: str, depth: int) -> bool:
        key = ("derive", name)
        if depth > MAX_DERIVED_CHAIN:
            self.error(f"derived fields are chained more than {MAX_DERIVED_CHAIN} deep", key, on_key=True)
        elif not name or name != name.strip():
            self.error("a derived field's name cannot be empty, or start or end with a space", key, on_key=True)
        elif twin := resolve_name(name, self.derived):
            self.error(f'"{name}" and "{twin}" differ only in letter case', key, "rename one", on_key=True)
        else:
            return True
        return False

    def _is_flag(self, name: str) -> bool:
        if self.columns is None:
            return True
        if self.columns.values is None or name not in self.columns.values:
            return False
        column = self.columns.values[name]
        return bool(((column.values == 0) | (column.values == 1) | column.missing).all())

    def levels(self, name: str) -> dict[str, None] | None:
        """The texts that occur in an input column, if all are known."""
        values = self.columns.values if self.columns and self.columns.complete else None
        if name not in self._levels and values is not None and values.types.get(name) == "text":
            self._levels[name] = dict.fromkeys(values[name].levels)
        return self._levels.get(name)

    def warn_if_absent(self, field: str, text: str, key: Key, span: tuple[int, int] | None = None) -> None:
        levels = self.levels(field)
        if levels is None or text in levels or len(self.warnings) >= MAX_MESSAGES:
            return
        folded = {level.casefold(): level for level in islice(levels, 5000)}
        near = [folded[match] for match in get_close_matches(text.casefold(), folded, cutoff=0.6)]
        shown = ", ".join(map(literal_text, near or sorted(levels)[:8]))
        hint = f"near misses: {shown}" if near else f"it holds {shown or 'no values'}"
        self.warnings.append(Problem(f'{literal_text(text)} never occurs in "{field}"', hint, key, span))

    def _warn_of_absent_texts(self, node: Node, text: str, key: Key) -> None:
        for part in walk(node):
            if isinstance(part, Call) and part.op in ("=", "<>", "in"):
                compared = [arg.name for arg in part.args if isinstance(arg, Field)]
                for arg in part.args:
                    if compared and isinstance(arg, Literal) and isinstance(arg.value, str):
                        start = text.find(quoted := literal_text(arg.value))
                        self.warn_if_absent(
                            compared[0], arg.value, key, (start, start + len(quoted)) if start >= 0 else None
                        )
