"""Which rows a draft keeps, and which of them are bad."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.inputs import columns_of
from scorec.errors import Place, Problem, ScorecError
from scorec.expr.columns import Codes, Column
from scorec.expr.evaluate import evaluate, holds
from scorec.expr.parse import Scope, parse
from scorec.expr.tree import fields
from scorec.jobs.init.other_tables import DraftTables
from scorec.jobs.init.table import Remark
from scorec.spec.binding.names import NameResolver
from scorec.spec.sections.data import PERFORMANCE_FIELDS
from scorec.support.text import listed, plural, quoted


@dataclass(frozen=True)
class DraftOutcome:
    """The definition of bad, applied."""

    text: str
    fields: list[str]  # that it reads
    exclusions: Mapping[str, tuple[str, Remark]]  # by name, each condition and its remark
    kept: Codes  # the rows that they leave
    bad: Column  # for those
    doubts: list[Problem]


def draft_outcome(tables: DraftTables, bad: str) -> DraftOutcome:
    table = tables.dataset.table
    names = NameResolver(columns_of(tables.dataset), {})
    condition = names.expression(bad, ("--bad",), "boolean")
    doubts = [_in_argument(problem, bad) for problem in (*names.errors, *names.warnings)]
    if condition is None:
        raise ScorecError(*doubts, *_about_names(tables))
    outcome, used = evaluate(condition, table), list(fields(condition))
    exclusions, kept = {}, np.ones(table.rows, np.bool_)
    if tables.monthly and (record := tables.dataset.source.performance) and set(used) & set(PERFORMANCE_FIELDS):
        # By the months since opening, not those with a row: an account that was written off early has its outcome.
        rules = {"No history": "months_observed IS NULL", "Immature": f"months_elapsed < {record.window}"}
        for name, when in rules.items():
            rows = kept & holds(parse(when, Scope(table.types)), table)
            kept &= ~rows
            count, bads = int(rows.sum()), int(outcome.true[rows].sum())
            remark = Remark(f"{count:,} {plural(count, 'row')}")
            if name == "Immature" and bads and not record.calendar:
                doubt = "the months are no dates, so an account that closed early cannot be told from a young one"
                remark = Remark(f"it leaves out {bads:,} {plural(bads, 'bad')}: {doubt}", True)
            exclusions[name] = when, remark
        if not kept.any():
            raise ScorecError(f"no account is {record.window} months old yet", hint="give a shorter --window")
    outcome = outcome.take(kept)
    for kind, rows in (("bad", outcome.true), ("good", outcome.values == 0)):
        if not rows.any():
            hint = "the condition must be true of some rows, and false of others"
            raise ScorecError(*doubts, Problem(f"--bad {quoted(bad)} makes no row {kind}", hint))
    if tables.monthly and not exclusions:
        doubts.append(Problem("--bad uses nothing from --performance", f"it gives {_outcome_fields()}"))
    return DraftOutcome(bad.strip(), used, exclusions, np.flatnonzero(kept), outcome, doubts)


def _outcome_fields() -> str:
    return listed(PERFORMANCE_FIELDS, most=len(PERFORMANCE_FIELDS))


def _about_names(tables: DraftTables) -> list[Problem]:
    """Why the names that --bad can use may not be those that the user knows."""
    problems = []
    for table in tables:
        if ("columns",) in table.remarks:
            message = f"{table.name} has no header, so its columns are column_1 to {table.keys['columns'][-1]}"
            problems.append(Problem(message, "use those names, or give your own with --columns"))
    if tables.monthly:
        message = f"--bad cannot use the columns of {tables.monthly.name}, which has many rows for an account"
        problems.append(Problem(message, f"it can use {_outcome_fields()}"))
    return problems


def _in_argument(problem: Problem, text: str) -> Problem:
    start, end = problem.span or (0, len(text))
    return replace(problem, place=Place("--bad", 1, start + 1, text.replace("\n", " "), end - start))
