"""`explore`: the population and every candidate, before any model."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.development.inputs import open_inputs
from scorec.errors import Problem, ScorecError
from scorec.evidence.exploring.gather import explore_record
from scorec.records.reports.explore import ExploreRecord
from scorec.reports.explore.report import explore_fragment, explore_html
from scorec.reports.pack.branding import logo_uri
from scorec.spec.load import SpecSource
from scorec.support.folder import as_path, write_folder
from scorec.support.progress import Progress, silent
from scorec.support.stored import json_text
from scorec.support.text import plural

_JSON_WIDTH = 320  # so that a fine class is one line


@dataclass(frozen=True, repr=False)
class Exploration:
    """What `explore` found.

    Attributes:
        report: The content of explore.json, as a dictionary.
        warnings: Texts, as the command prints them.

    Example:
        >>> exploration = scorec.explore("loans.yaml")
        >>> exploration.report["characteristics"]["bureau_score"]["fine"][-1]["label"]
        'missing'
    """

    _record: ExploreRecord
    _warnings: Sequence[Problem]
    _inputs: Sequence[Path]

    @property
    def report(self) -> dict[str, Any]:
        """The content of explore.json."""
        return self._record.model_dump(mode="json")

    @property
    def warnings(self) -> tuple[str, ...]:
        """Texts, as the command prints them."""
        return tuple(map(str, self._warnings))

    def write(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Writes explore.html and explore.json.

        Args:
            folder: Where to write. It is made if it does not exist.
            force: Whether to replace files that scorec did not write, or that were edited since. Never an input.

        Example:
            >>> scorec.explore("loans.yaml").write("exploration")
        """
        files = {"explore.json": json_text(self.report, _JSON_WIDTH), "explore.html": explore_html(self._record)}
        write_folder(as_path(folder, "a folder"), files, "explore", self._inputs, force=force)

    def __repr__(self) -> str:
        candidates = len(self._record.characteristics)
        return f"<Exploration {self._record.name}: {candidates} {plural(candidates, 'candidate')}>"

    def _repr_html_(self) -> str:
        return explore_fragment(self._record)


def explore(
    spec: SpecSource,
    data: "Data | None" = None,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    progress: Progress = silent,
) -> Exploration:
    """Classes and counts every candidate of a spec. It fits no model, so it works where a build does not.

    Args:
        spec: The path of a YAML spec, or its content as a mapping, whose paths are relative to the working folder.
        data: In place of `data.source`: a data frame, a path, a list of paths, or a database URL.
        join: In place of the sources under `data.join`: one for each, in any form that `data` takes.
        performance: In place of `performance.source`, likewise.
        progress: Called with each step's name, and the share of the job that is done, if that is known.

    Returns:
        The `Exploration`. Nothing is on disk until its `write` is called.

    Example:
        >>> list(scorec.explore("loans.yaml").report["characteristics"])[0]
        'bureau_score'
    """
    progress("Reading", 0.0)
    with ExitStack() as resources:
        inputs = open_inputs(spec, data, resources, GivenTables.of(join, performance))
        document = inputs.document
        resources.enter_context(document.locating())
        if not inputs.source.rows:
            raise ScorecError("there is no data to explore", hint="set `data.source`, or give --data", key=("data",))
        record, warnings = explore_record(inputs, logo_uri(document), progress)
    read = [*([] if isinstance(spec, Mapping) else [Path(spec)]), *inputs.files, *inputs.other_files]
    return Exploration(record, document.locate(warnings), [path.absolute() for path in read])
