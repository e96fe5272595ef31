"""Each row's sample and outcome, if the data proves to be that of development."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.development.population.count_table import SAMPLE_NAMES, CountTable
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.errors import Problem, ScorecError
from scorec.evidence.measures.bins import APPLICANTS, cell_figures, in_ranges
from scorec.evidence.new_data import NewData, open_new_data
from scorec.expr.columns import Codes, Column
from scorec.expr.tree import Output
from scorec.records.characteristics import BinRecord
from scorec.records.evidence import Evidence
from scorec.records.performance import SampleName
from scorec.spec.sections.data import DataSpec
from scorec.stats.rates import shares

_NOT_ADDED = "`sample` and `outcome` are left out"


def as_counted(characteristic: Characteristic, evidence: Evidence | None) -> Characteristic:
    """The evidence counts a linear term in ranges."""
    record = evidence.characteristics.get(characteristic.name) if evidence else None
    return in_ranges(characteristic, record.cuts) if record and record.ranges else characteristic


def sample_columns(
    folder: Path, evidence: Evidence, bins: Mapping[str, Codes], data: Data, options: DataSpec, tables: GivenTables
) -> tuple[dict[str, Column], list[Problem]]:
    """The two columns; or none, with a warning if the user may have expected them. `bins` follow `as_counted`.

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
    if population.table.rows == rows and _has_the_counts(new_data, bins, evidence):
        samples = [*(SAMPLE_NAMES[kind] for kind in SampleKind), "excluded"]
        outcomes = [each.name.lower() for each in Outcome]
        columns = {"sample": (population.sample_kind, samples), "outcome": (population.outcome, outcomes)}
        return {name: Column("text", codes, levels) for name, (codes, levels) in columns.items()}, []
    needs = "with all its columns" if new_data.card.id else "with all its columns and in the same order"
    if evidence.source.performance and tables.performance is None:
        needs = "with --performance"
    hint = f"if you meant development's data, give it {needs}"
    return {}, [Problem(f"{lookalike} other counts in its samples or bins", hint)]


def _has_the_counts(new_data: NewData, bins: Mapping[str, Codes], evidence: Evidence) -> bool:
    """Of each exclusion and each sample; and all that the evidence has of each bin in each sample."""
    population = new_data.population
    if population.waterfall.excluded != tuple(each.rows for each in evidence.waterfall):
        return False
    weight = np.ones(population.table.rows) if population.weight is None else population.weight
    for kind, sample in SAMPLE_NAMES.items():
        members = population.sample_kind == kind
        if sample not in evidence.samples:
            if weight[members].any():
                return False
        elif members.sum() != evidence.samples[sample].rows:
            return False
    definition = replace(new_data.definition, good_weight=evidence.definitions.good_weight)
    for name, codes in bins.items():
        binned = population.with_outputs({"bin": Column("number", codes.astype(np.float64))})
        counts = definition.count(binned, {"key": Output("bin", "number")})
        record = evidence.characteristics[name]
        for kind, sample in SAMPLE_NAMES.items():
            own = counts.where(counts["sample"] == kind)
            if sample in evidence.samples and not _has_the_figures(own, record.ranges or record.bins, sample):
                return False
    return True


def _has_the_figures(counts: CountTable, bins: Sequence[BinRecord], sample: SampleName) -> bool:
    """Rejects, and the other rows with no outcome, show only in the shares."""
    cells = cell_figures(counts, counts["key"].astype(np.intp), len(bins))
    found = [cells[:, Outcome.GOOD], cells[:, Outcome.BAD], shares(cells[:, APPLICANTS])]
    figures = [bin.samples.get(sample) for bin in bins]
    stored = [[getattr(each, key, 0.0) for each in figures] for key in ("goods", "bads", "share")]
    if sample == "development":
        found.append(cells[:, Outcome.INDETERMINATE])
        stored.append([bin.indeterminates for bin in bins])
    return np.allclose(found, stored, rtol=1e-9, atol=0)
