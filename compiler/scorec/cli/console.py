"""Printing. Users' text is printed as it is, never read as markup."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from scorec.errors import Problem
from scorec.support.progress import Progress

if TYPE_CHECKING:
    from scorec.records.checks import CheckRecord


def say(text: str = "") -> None:
    print(text, flush=True)


def warn(warnings: Iterable[Problem | str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr, flush=True)


def say_table(rows: Sequence[Sequence[str]], indent: str = "  ") -> None:
    """Aligned columns: the first to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = [first.ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))]
        say((indent + "  ".join(cells)).rstrip())


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A bar on a terminal, and otherwise a plain line for each new step."""
    if not sys.stderr.isatty():
        seen: set[str] = set()

        def line(step: str, done: float | None) -> None:
            if step not in seen:
                seen.add(step)
                print(f"{step} ...", file=sys.stderr, flush=True)

        yield line
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def advance(step: str, done: float | None) -> None:
            bar.update(task, description=step, completed=done, total=None if done is None else 1)

        yield advance


def say_checks(checks: "Sequence[CheckRecord]") -> None:
    """The count by status, and each check that warns or fails."""
    counts = Counter(check.status for check in checks)
    say(f"Checks: {counts['pass']} pass, {counts['warn']} warn, {counts['fail']} fail")
    for check in sorted(checks, key=lambda check: check.status):
        if check.status != "pass":
            waiver = f" Waived: {check.waiver}" if check.waiver else ""
            say(f"  {check.status}  {check.name}: {check.message}{waiver}")


def figure(value: float | None, form: str) -> str:
    """A dash for what could not be measured."""
    return "-" if value is None else format(value, form)
