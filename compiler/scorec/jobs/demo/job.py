"""Writes the demo's data and spec."""

import os
from pathlib import Path

from scorec.errors import ScorecError
from scorec.jobs.build import Build, build
from scorec.jobs.demo.loan_book import make_book
from scorec.jobs.demo.tables import table_files
from scorec.support.folder import as_path, changed, write_folder
from scorec.support.resources import resource

SPEC, DATA = "loans.yaml", "loans.csv"
TABLES = "tables"  # the folder with the same book as three tables, and a spec for those


def demo(folder: str | os.PathLike[str]) -> Build:
    """Writes a generated loan book and its spec, and builds them.

    Args:
        folder: Where to write loans.csv, loans.yaml and the folder `build`. The folder `tables` gets the same book as
            three tables, with a spec that reaches the same card.

    Returns:
        The `Build`, which has been written already.

    Example:
        >>> scorec.demo("another_demo").card.name
        'personal_loans'
    """
    result = build(write_demo(as_path(folder, "a folder")))
    result.write(Path(folder) / "build")
    return result


def write_demo(folder: Path, *, force: bool = False) -> Path:
    """Returns the spec's path. A file of the same name that differs is the user's work, and stops this."""
    book, templates = make_book(), resource("templates") / "demo"
    files = {
        SPEC: (templates / SPEC).read_bytes(),
        DATA: book.to_csv(index=False, lineterminator="\n").encode(),
        f"{TABLES}/{SPEC}": (templates / TABLES / SPEC).read_bytes(),
        **{f"{TABLES}/{name}": content for name, content in table_files(book).items()},
    }
    if not force and (differing := changed(folder, files)):
        hint = f"choose another folder, or run `scorec build {folder / SPEC} --out {folder / 'build'}`"
        raise ScorecError(f"{folder / differing[0]} differs from the demo's, and would be overwritten", hint=hint)
    write_folder(folder, files, "demo", force=force)
    return folder / SPEC
