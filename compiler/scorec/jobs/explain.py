"""`explain`: how one applicant was scored and decided."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow.compute as pc

from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.card.score import add_up, cutoff_positions, score, shortfall
from scorec.data.arrays import strings, to_mask
from scorec.data.options import fallback_options, reading_options
from scorec.data.python_values import exact_text
from scorec.data.read import Data
from scorec.data.tables.keys import loosely
from scorec.data.tables.other import GivenTables
from scorec.data.values.ids import id_texts
from scorec.errors import ScorecError
from scorec.expr.columns import Table
from scorec.expr.evaluate import with_derived
from scorec.expr.letter_codes import code_of
from scorec.expr.tree import Value
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.jobs.score.inputs import InputReader, input_readers
from scorec.reports.explanation import Applicant, Contribution, explanation_fragment, explanation_text
from scorec.support.text import listed, plural, quoted

if TYPE_CHECKING:
    import pandas as pd

_BY_ROW = "choose the applicant with --row"


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `explain` found. It prints as the command does, and displays as tables in a notebook.

    Attributes:
        outputs: The applicant's output fields, such as `score`, `decision`, `rule` and `reason_1`.
        cutoff: The lowest score that is accepted in the applicant's segment, or None if there is no cut-off.
        warnings: Texts about the reading of the data. The applicant's own are in `outputs`.

    Example:
        >>> scorec.explain("build", "loans.csv", row=1).cutoff
        545
    """

    _applicant: Applicant
    warnings: tuple[str, ...]

    @property
    def outputs(self) -> dict[str, Any]:
        """The applicant's output fields."""
        return dict(self._applicant.outputs)

    @property
    def cutoff(self) -> float | None:
        """The lowest score that is accepted in the applicant's segment."""
        cutoff = self._applicant.cutoff
        return self._applicant.card.printed(cutoff.accept) if cutoff else None

    def table(self) -> "pd.DataFrame":
        """What each characteristic gave.

        Returns:
            A frame of `characteristic`, `value`, `bin`, `points` and `shortfall`. A combination's value is a tuple.

        Example:
            >>> explanation = scorec.explain("build", "loans.csv", row=1)
            >>> int(explanation.table()["points"].sum()) == explanation.outputs["score"]
            True
        """
        import pandas as pd

        rows = [asdict(each) for each in self._applicant.contributions]
        return pd.DataFrame(rows).assign(value=pd.Series([row["value"] for row in rows], dtype=object))

    def __repr__(self) -> str:
        return explanation_text(self._applicant)

    def _repr_html_(self) -> str:
        return explanation_fragment(self._applicant)


@dataclass(frozen=True)
class _Found:
    """One row of the data."""

    row: int  # from 1, over all sources
    inputs: Table
    fault: str | None


def explain(
    build: GivenBuild,
    data: Data,
    id: object = None,
    *,
    row: int | None = None,
    join: "Data | Sequence[Data] | None" = None,
    **reading: object,
) -> Explanation:
    """Shows one applicant's value, bin, points and shortfall by characteristic; then the rule, cut-off and reasons.

    Args:
        build: A `Build`, a build folder, or its card.json.
        data: The applicants: a data frame, a path, a list of paths, or a database URL.
        id: The applicant's value of `data.id`. It is compared as text, so 007 is not 7. Data of one row needs none.
        row: In place of `id`: the applicant's position in the data, from 1.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Explanation`.

    Example:
        >>> scorec.explain("build", "loans.csv", id=100007).outputs["decision"]
        'accept'
    """
    if id is not None and row is not None:
        raise ScorecError("give --id or --row, not both")
    if row is not None and (isinstance(row, bool) or not isinstance(row, Integral) or row < 1):
        raise ScorecError(f"--row counts from 1, so it cannot be {row!r}")
    options = reading_options(reading)
    with on_disk(build) as path:
        card, fallback = read_card(path), fallback_options(path)
    readers = input_readers(card, data, options, fallback, GivenTables.of(join).for_later_data(fallback, None, options))
    if id is None:
        found = _by_row(readers, row)
        label = f"Row {found.row:,}"
    else:
        text = exact_text(id.item() if isinstance(id, np.generic) else id).strip(" ")
        found, label = _by_id(card, readers, text), f"{card.id} {text}"
    if found.fault:
        hint = "correct the data; or use --missing TEXT if it means no value"
        raise ScorecError(f"{_name(readers)}, row {found.row:,} cannot be scored: {found.fault}", hint=hint)
    warnings = tuple(str(warning) for reader in readers for warning in reader.source.warnings)
    return Explanation(_scored(card, label, found.inputs), warnings)


def _name(readers: Sequence[InputReader]) -> str:
    return listed([reader.source.name for reader in readers])


def _by_row(readers: Sequence[InputReader], row: int | None) -> _Found:
    """Other rows may be unreadable: they bear on nothing here."""
    rows, found = 0, None
    for batch in (batch for reader in readers for batch in reader.batches(keep_going=True)):
        if 0 <= (at := (row or 1) - 1 - rows) < batch.inputs.rows:
            found = _Found(rows + at + 1, batch.inputs.take(np.array([at])), batch.faults.get(at))
        rows += batch.inputs.rows
    if found is None or (row is None and rows > 1):
        hint = "choose one applicant, with --id or --row" if rows else None
        raise ScorecError(f"{_name(readers)} has {rows:,} {plural(rows, 'row')}", hint=hint)
    return found


def _by_id(card: Scorecard, readers: Sequence[InputReader], id: str) -> _Found:
    """All the data is read, since the id may come again."""
    if card.id is None:
        raise ScorecError("the card's spec has no `data.id`, so no column holds the id", hint=_BY_ROW)
    rows, found = 0, None
    places: list[int] = []
    similar: list[str] = []
    exact = strings([id.encode(errors="replace").decode()])
    for reader in readers:
        if not (column := reader.find(card.id)):
            raise ScorecError(f"{reader.source.name} has no column {quoted(card.id)}", hint=f"add it, or {_BY_ROW}")
        for batch in reader.batches({"id": column}, keep_going=True):
            ids = id_texts(batch.carried["id"])
            hits = np.flatnonzero(to_mask(pc.is_in(ids, value_set=exact)))
            places += (rows + hits + 1).tolist()
            if len(hits):
                found = _Found(places[0], batch.inputs.take(hits[:1]), batch.faults.get(int(hits[0])))
            elif not (found or similar):
                similar = ids.filter(pc.is_in(loosely(ids), value_set=loosely(exact)))[:1].to_pylist()
            rows += batch.inputs.rows
    if found is None:
        hint = f"it has {quoted(similar[0])}; leading zeros and letter case count" if similar else None
        raise ScorecError(f"{_name(readers)} has no row whose {card.id} is {quoted(id)}", hint=hint)
    if len(places) > 1:
        where = listed([str(place) for place in places[:5]], len(places))
        raise ScorecError(f"in {_name(readers)}, {card.id} {quoted(id)} is in rows {where}", hint=_BY_ROW)
    return found


def _scored(card: Scorecard, label: str, inputs: Table) -> Applicant:
    table = with_derived(inputs, card.derived_trees)
    values: dict[str, Value] = {}
    for name in card.types:
        [value] = table[name].to_list()
        values[name] = code_of(value, card.codes.get(name, ())) or value
    outputs = {name: column.to_list()[0] for name, column in score(card, inputs).items()}
    for name, value in outputs.items():
        if card.output_fields[name] == "points" and isinstance(value, float) and not card.decimals:
            outputs[name] = int(value)
    bins = add_up(card, table).bins
    contributions = []
    for each in card.characteristics:
        points = each.points(table, bins[each.name])
        own = tuple(values[field] for field in each.fields)
        contributions.append(
            Contribution(
                each.name,
                own if len(own) > 1 else own[0],
                each.bins[bins[each.name][0]].label,
                card.printed(int(points[0])),
                card.printed(int(shortfall(each, points)[0])),
            )
        )
    [position] = cutoff_positions(card, table)
    return Applicant(card, label, values, contributions, outputs, card.cutoffs[position] if position >= 0 else None)
