"""`monitor`: new data against development."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scorec.data.options import reading_options
from scorec.data.read import Data, input_files
from scorec.data.tables.other import GivenTables
from scorec.errors import Problem, ScorecError
from scorec.evidence.checks.run import monitoring_limits
from scorec.evidence.monitoring.gather import monitor_record
from scorec.evidence.new_data import Folder, at_population_rate, evidence_of, folder_of, open_new_data
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.records.reports.monitor import MonitorRecord
from scorec.records.seal import EVIDENCE, SPEC, breaks_seal
from scorec.reports.monitor.report import monitor_html
from scorec.reports.notebook import monitor_fragment
from scorec.reports.wording.monitoring import changed_limits
from scorec.spec.edits import edit_warnings
from scorec.spec.limits import load_limits
from scorec.spec.load import SpecSource
from scorec.support.folder import as_path, write_folder
from scorec.support.progress import Progress, silent
from scorec.support.stored import json_text


@dataclass(frozen=True, repr=False)
class Monitoring:
    """What `monitor` found.

    Attributes:
        report: The content of monitor.json, as a dictionary.
        passed: False if a check of severity `fail` did not hold.

    Example:
        >>> monitoring = scorec.monitor("build", "loans.csv")
        >>> monitoring.passed, monitoring.report["checks"][0]["name"]
        (True, 'score_psi')
    """

    _record: MonitorRecord
    _inputs: Sequence[Path]

    @property
    def report(self) -> dict[str, Any]:
        """The content of monitor.json."""
        return self._record.model_dump(mode="json")

    @property
    def passed(self) -> bool:
        """False if a check of severity `fail` did not hold."""
        return all(check.status != "fail" for check in self._record.checks)

    def write(self, folder: Folder, *, force: bool = False) -> None:
        """Writes monitor.html and monitor.json.

        Args:
            folder: Where to write. It is made if it does not exist.
            force: Whether to replace files that scorec did not write, or that were edited since. Never an input.

        Example:
            >>> scorec.monitor("build", "loans.csv").write("monitoring")
        """
        files = {"monitor.json": json_text(self.report), "monitor.html": monitor_html(self._record)}
        write_folder(as_path(folder, "a folder"), files, "monitor", self._inputs, force=force)

    def __repr__(self) -> str:
        return f"<Monitoring {self._record.name}: score PSI {self._record.score.psi:.3f}>"

    def _repr_html_(self) -> str:
        return monitor_fragment(self._record)


def monitor(
    build: GivenBuild,
    data: Data,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    limits: SpecSource | None = None,
    population_bad_rate: float | None = None,
    progress: Progress = silent,
    **reading: object,
) -> Monitoring:
    """Compares new data with a build's development sample: its stability and, where outcomes are known, performance.

    Args:
        build: A `Build`, or a build folder.
        data: The new applicants: a data frame, a path, a list of paths, or a database URL.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        performance: The monthly table, likewise. Else `data` has the outcome fields, if there are any yet.
        limits: A YAML file or a mapping, whose `checks` replace those of the same name in the build's spec.
        population_bad_rate: The true bad rate, if this data's goods were thinned.
        progress: Called with each step's name, and the share of the job that is done, if that is known.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Monitoring`. Nothing is on disk until its `write` is called.

    Example:
        >>> scorec.monitor("build", "loans.csv").report["score"]["psi"] < 0.1
        True
    """
    progress("Reading", 0.0)
    options = reading_options(reading)
    stated, warnings = ({}, ()) if limits is None else load_limits(limits)
    with on_disk(build) as path:
        new_data = open_new_data(folder_of(path), data, options, given=GivenTables.of(join, performance))
        evidence = evidence_of(path, new_data.card)
        if evidence.baseline is None:
            message = f"{path}: the card was built without data, so there is no development sample to compare with"
            raise ScorecError(message, hint="build it again with --data")
        new_data = at_population_rate(new_data, evidence, population_bad_rate)
        spec = new_data.plan.spec
        spec = spec.model_copy(update={"checks": spec.checks.model_copy(update=stated)})
        warnings = (*new_data.warnings, *warnings, *edit_warnings(folder_of(path) / SPEC, evidence.spec))
        if breaks_seal(folder_of(path), EVIDENCE):
            message = f"the build's {EVIDENCE} was changed after it was sealed, so development's figures may be wrong"
            warnings = (*warnings, Problem(message))
    progress("Measuring", 0.6)
    record = monitor_record(replace(new_data, plan=replace(new_data.plan, spec=spec), warnings=warnings), evidence)
    notes = (*record.notes, *changed_limits(evidence.monitoring, monitoring_limits(spec.checks)))
    read = [
        *input_files(data, options),
        *new_data.other_files,
        *([] if limits is None or isinstance(limits, Mapping) else [Path(limits)]),
    ]
    return Monitoring(record.model_copy(update={"notes": notes}), [path.absolute() for path in read])
