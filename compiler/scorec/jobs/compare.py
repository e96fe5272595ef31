"""`compare`: a champion and its challengers on one population."""

from collections.abc import Sequence, Sized
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scorec.data.options import reading_options
from scorec.data.read import Data, input_files
from scorec.data.tables.other import GivenTables
from scorec.development.population.count_table import SAMPLE_NAMES
from scorec.errors import ScorecError
from scorec.evidence.compare import compare_cards, input_types, read_stored_cards
from scorec.evidence.new_data import Folder, at_population_rate, evidence_of, folder_of, only_sample, open_new_data
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.records.performance import SampleName
from scorec.records.reports.compare import CompareRecord
from scorec.records.seal import EVIDENCE, SPEC
from scorec.reports.compare import compare_html
from scorec.reports.notebook import compare_fragment
from scorec.spec.edits import edit_warnings
from scorec.support.folder import as_path, write_folder
from scorec.support.progress import Progress, silent
from scorec.support.stored import json_text


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found.

    Attributes:
        report: The content of compare.json, as a dictionary.

    Example:
        >>> champion, challenger = scorec.compare(["build", "challenger"], "loans.csv").report["cards"]
        >>> champion["gini"] > challenger["gini"]
        True
    """

    _record: CompareRecord
    _inputs: Sequence[Path]

    @property
    def report(self) -> dict[str, Any]:
        """The content of compare.json."""
        return self._record.model_dump(mode="json")

    def write(self, folder: Folder, *, force: bool = False) -> None:
        """Writes compare.html and compare.json.

        Args:
            folder: Where to write. It is made if it does not exist.
            force: Whether to replace files that scorec did not write, or that were edited since. Never an input.

        Example:
            >>> scorec.compare(["build", "challenger"], "loans.csv").write("comparison")
        """
        files = {"compare.json": json_text(self.report), "compare.html": compare_html(self._record)}
        write_folder(as_path(folder, "a folder"), files, "compare", self._inputs, force=force)

    def __repr__(self) -> str:
        return f"<Comparison {', '.join(card.name for card in self._record.cards)}>"

    def _repr_html_(self) -> str:
        return compare_fragment(self._record)


def compare(
    builds: Sequence[GivenBuild],
    data: Data,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    sample: str | None = None,
    population_bad_rate: float | None = None,
    progress: Progress = silent,
    **reading: object,
) -> Comparison:
    """Scores one population with a champion and its challengers.

    Args:
        builds: Each a `Build` or a folder. The first is the champion, whose spec gives the exclusions and the target.
        data: The population: a data frame, a path, a list of paths, or a database URL.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        performance: The monthly table, likewise. Else `data` has the outcome fields.
        sample: Only the rows of this sample of the champion's: `development`, `holdout` or `out_of_time`.
        population_bad_rate: The true bad rate, if this data's goods were thinned.
        progress: Called with each step's name, and the share of the job that is done, if that is known.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Comparison`. Nothing is on disk until its `write` is called.

    Example:
        >>> comparison = scorec.compare(["build", "challenger"], "loans.csv")
        >>> [card["name"] for card in comparison.report["cards"]]
        ['personal_loans', 'challenger']
    """
    if isinstance(builds, str) or not isinstance(builds, Sized) or len(builds) < 2:
        raise ScorecError(
            "there is nothing to compare", hint="give the champion's build folder, then each challenger's"
        )
    progress("Reading", 0.0)
    with ExitStack() as folders:
        paths = [folders.enter_context(on_disk(build)) for build in builds]
        cards = read_stored_cards(paths)
        options = reading_options(reading)
        given = GivenTables.of(join, performance)
        new_data = open_new_data(
            paths[0],
            data,
            options,
            input_types(cards),
            split=sample is not None,
            given=given,
        )
        if sample is not None:
            new_data = only_sample(new_data, _sample_named(sample), cards[0].evidence)
        new_data = at_population_rate(new_data, cards[0].evidence, population_bad_rate)
        if (folder_of(paths[0]) / EVIDENCE).is_file():
            edits = edit_warnings(folder_of(paths[0]) / SPEC, evidence_of(paths[0], new_data.card).spec)
            new_data = replace(new_data, warnings=(*new_data.warnings, *edits))
    progress("Measuring", 0.6)
    read = [*input_files(data, options), *new_data.other_files]
    return Comparison(compare_cards(new_data, cards), [path.absolute() for path in read])


def _sample_named(text: str) -> SampleName:
    for name in SAMPLE_NAMES.values():
        if name.replace("_", "") == str(text).replace("-", "").replace("_", ""):
            return name
    raise ScorecError(f'there is no sample "{text}"', hint="give development, holdout or out_of_time")
