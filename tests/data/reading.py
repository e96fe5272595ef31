"""Reads small files that a test spells out."""

import pytest

from scorec.data.read import read_data
from scorec.errors import ScorecError
from scorec.spec.sections.data import DataSpec


def save(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(source, **options):
    return read_data(source, DataSpec(**options))


def columns(dataset):
    return {name: dataset.table[name].to_list() for name in dataset.table.types}


def warnings(dataset):
    return "\n".join(map(str, dataset.warnings))


def refusal(source, **options):
    with pytest.raises(ScorecError) as caught:
        read(source, **options)
    return str(caught.value)


def one_column(folder, cells, delimiter=","):
    """A file whose column `x` has these cells."""
    lines = [f'r{row}{delimiter}"{cell}"' for row, cell in enumerate(cells)]
    return save(folder, "\n".join([f"row{delimiter}x", *lines, ""]))
