"""Each row's sample and outcome, if the data proves to be that of development."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.development.population.count_table import SAMPLE_NAMES
from scorec.development.population.memory import MemoryPopulation
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.errors import Problem, ScorecError
from scorec.evidence.new_data import open_new_data
from scorec.expr.columns import Codes, Column
from scorec.records.evidence import Evidence
from scorec.spec.sections.data import DataSpec

_NOT_ADDED = "`sample` and `outcome` are left out"


def sample_columns(
    folder: Path, evidence: Evidence, bins: Mapping[str, Codes], data: Data, options: DataSpec, tables: GivenTables
) -> tuple[dict[str, Column], list[Problem]]:
    """The two columns; or none, with a warning if the user may have expected them. `bins` has each row's bins.

    A hash would refuse the same rows in a frame, and would not see a change in another table. So the samples are drawn
    again, and must give the evidence's counts.
    """
    rows = len(next(iter(bins.values())))
    if rows != evidence.source.rows or not evidence.samples:
        unused = Problem(f"{_NOT_ADDED}, and --performance is not used: this is not the data of development")
        return {}, [] if tables.performance is None else [unused]
    lookalike = f"{_NOT_ADDED}: the data has as many rows as that of development, but"
    try:
        new_data = open_new_data(folder, data, options, split=True, given=tables)
    except ScorecError as error:
        if tables.performance is not None:
            raise
        return {}, [Problem(f"{lookalike} cannot be split as it was: {error.problems[0].message}")]
    population = new_data.population
    if population.table.rows == rows and _has_the_counts(population, bins, evidence):
        samples = [*(SAMPLE_NAMES[kind] for kind in SampleKind), "excluded"]
        outcomes = [each.name.lower() for each in Outcome]
        columns = {"sample": (population.sample_kind, samples), "outcome": (population.outcome, outcomes)}
        return {name: Column("text", codes, levels) for name, (codes, levels) in columns.items()}, []
    needs = "with all its columns" if new_data.card.id else "with all its columns and in the same order"
    if evidence.source.performance and tables.performance is None:
        needs = "with --performance"
    hint = f"if you meant development's data, give it {needs}"
    return {}, [Problem(f"{lookalike} other counts of goods and bads", hint)]


def _has_the_counts(population: MemoryPopulation, bins: Mapping[str, Codes], evidence: Evidence) -> bool:
    """Of each exclusion and each sample; and of the goods and the bads in each bin of each sample."""
    if population.waterfall.excluded != tuple(each.rows for each in evidence.waterfall):
        return False
    weight = np.ones(population.table.rows) if population.weight is None else population.weight
    for kind, sample in SAMPLE_NAMES.items():
        members = population.sample_kind == kind
        if sample not in evidence.samples:
            if weight[members].any():
                return False
            continue
        if members.sum() != evidence.samples[sample].rows:
            return False
        classes = [np.flatnonzero(members & (population.outcome == each)) for each in (Outcome.GOOD, Outcome.BAD)]
        for name, codes in bins.items():
            figures = [each.samples.get(sample) for each in evidence.characteristics[name].bins]
            stored = [(each.goods, each.bads) if each else (0, 0) for each in figures]
            found = [np.bincount(codes[rows], weight[rows], len(stored)) for rows in classes]
            if not np.allclose(np.transpose(found), stored, rtol=1e-9, atol=0):
                return False
    return True
