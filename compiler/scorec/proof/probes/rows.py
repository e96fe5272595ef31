"""Candidate probes, held as one matrix so that parts of rows are easy to copy, and what the card makes of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.classing import Classing
from scorec.card.score import Totals, add_up, decide
from scorec.expr.columns import Codes, Column, Floats, Mask, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.tree import Field, Node, Output, fields, walk

MISSING = np.inf  # in the matrix; unlike NaN it equals itself


@dataclass(frozen=True)
class InputSpace:
    """A matrix has a column for each input of the card. Text is a position in that input's `levels`."""

    card: Scorecard
    levels: Mapping[str, Sequence[str]]

    @cached_property
    def all_columns(self) -> list[int]:
        return list(range(len(self.card.inputs)))

    @cached_property
    def derived(self) -> dict[str, Node]:
        return self.card.derived_trees

    @cached_property
    def _sources(self) -> dict[str, list[int]]:
        sources = {each.name: [position] for position, each in enumerate(self.card.inputs)}
        for name, tree in self.derived.items():
            sources[name] = sorted({position for read in fields(tree) for position in sources[read]})
        return sources

    def columns_behind(self, names: Iterable[str]) -> list[int]:
        """The columns on which these fields depend."""
        return sorted({position for name in names for position in self._sources[name]})

    def inputs(self, matrix: Floats) -> Table:
        def column(position: int) -> Column:
            each, values = self.card.inputs[position], matrix[:, position]
            if each.type == "text":
                return Column("text", np.where(values == MISSING, -1, values).astype(np.int32), self.levels[each.name])
            return Column(each.type, np.where(values == MISSING, np.nan, values))

        fetch = {each.name: cache(partial(column, position)) for position, each in enumerate(self.card.inputs)}
        return Table(len(matrix), {each.name: each.type for each in self.card.inputs}, fetch)

    def fields(self, matrix: Floats) -> Table:
        """Inputs and derived fields, each computed when first asked for."""
        fetch = dict(self.inputs(matrix).fetch)
        table = Table(len(matrix), self.card.types, fetch)
        fetch.update({name: cache(partial(evaluate, tree, table)) for name, tree in self.derived.items()})
        return table


@dataclass(frozen=True, eq=False)
class ProbeRows:
    """Some rows, scored as far as is asked."""

    space: InputSpace
    matrix: Floats
    # By the identity of each node, which is kept alive with its value.
    _values: dict[int, tuple[Node, Column]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.matrix)

    def plus(self, *more: Floats) -> "ProbeRows":
        return ProbeRows(self.space, np.vstack([self.matrix, *more]))

    @cached_property
    def table(self) -> Table:
        return self.space.fields(self.matrix)

    @cached_property
    def totals(self) -> Totals:
        return add_up(self.space.card, self.table)

    @cached_property
    def points(self) -> dict[str, Codes]:
        characteristics = self.space.card.characteristics
        return {each.name: each.points(self.table, self.totals.bins[each.name]) for each in characteristics}

    @cached_property
    def shortfalls(self) -> dict[str, Codes]:
        return {
            text: np.sum([each.baseline - self.points[each.name] for each in group], axis=0)
            for text, group in self.space.card.reason_groups.items()
        }

    @cached_property
    def reason_places(self) -> dict[str, Codes]:
        """Where each reason stands in each row, from 0, after any rule that declines."""
        order = np.argsort(-np.array(list(self.shortfalls.values())), axis=0, kind="stable")
        declines = np.array([*(rule.then == "decline" for rule in self.space.card.rules), False])
        places = np.argsort(order, axis=0) + declines[self.outputs["rule"].values]
        return dict(zip(self.shortfalls, places, strict=True))

    @cached_property
    def outputs(self) -> dict[str, Column]:
        return decide(self.space.card, self.table, self.totals)

    @cached_property
    def _classes(self) -> dict[int, Codes]:
        classings = (each for characteristic in self.space.card.characteristics for each in characteristic.classings)
        return {id(each): each.classify(self.table[each.field]) for each in classings}

    def classes(self, classing: Classing) -> Codes:
        return self._classes[id(classing)]

    def value(self, node: Node) -> Column:
        if isinstance(node, Field):
            return self.table[node.name]
        if id(node) not in self._values:
            scores = {"score": Column("number", self.totals.score / self.space.card.unit)} if reads_score(node) else {}
            self._values[id(node)] = node, evaluate(node, self.table, scores)
        return self._values[id(node)][1]

    @cached_property
    def codes(self) -> Callable[[Node], dict[str, int]]:
        """For a node of text, the code of each level."""
        return cache(lambda node: {text: code for code, text in enumerate(self.value(node).levels)})

    def as_if_scored(self, score: int) -> "ProbeRows":
        """The same rows, supposing that each had this score."""
        supposed = ProbeRows(self.space, self.matrix)
        totals = self.totals
        # These fill the cached properties, so that nothing is scored again.
        vars(supposed).update(table=self.table, totals=Totals(totals.bins, np.full(len(self), score), totals.score2))
        return supposed


def reads_score(node: Node) -> bool:
    return any(isinstance(part, Output) for part in walk(node))


def first_true_rows(mask: Mask, count: int = 1) -> list[int]:
    """The positions of the first rows that are true."""
    positions: list[int] = np.flatnonzero(mask)[:count].tolist()
    return positions
