"""`check`: validates a spec, and against its data's columns, without fitting."""

from contextlib import ExitStack
from dataclasses import dataclass

from scorec.data.read import Data
from scorec.development.inputs import bind_to_data, open_spec_data
from scorec.reports.pack.branding import logo_uri, template_folder
from scorec.spec.load import SpecSource, load_spec


@dataclass(frozen=True)
class SpecCheck:
    """What `check` found in a sound spec."""

    rows: int | None
    """The rows that were checked: None with no data, and only the first if an engine holds them."""
    candidates: tuple[str, ...]
    inferred: tuple[str, ...]
    warnings: tuple[str, ...]


def check(spec: SpecSource, data: "Data | None" = None) -> SpecCheck:
    """Validates a spec, and against its data if it has any. Raises ScorecError with every error found."""
    document = load_spec(spec, tolerant=True)
    with ExitStack() as resources:
        dataset, engine_source = open_spec_data(document, data, resources)
    plan, warnings = bind_to_data(document, dataset, engine_source)
    with document.locating():
        logo_uri(document)
        template_folder(document)
        if not plan.spec.model.description.fitted:
            from scorec.development.strategy.fixed import typed_in

            warnings += document.locate(typed_in(plan)[1])
    return SpecCheck(
        rows=dataset.table.rows if dataset else None,
        candidates=tuple(candidate.name for candidate in plan.candidates),
        inferred=dataset.source.inferred if dataset else (),
        warnings=tuple(map(str, warnings)),
    )
