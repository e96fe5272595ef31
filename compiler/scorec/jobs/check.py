"""`check`: validates a spec, and against its data's columns, without fitting."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.development.inputs import bind_to_data, open_spec_data
from scorec.development.population.source import source_files
from scorec.development.warnings.settings import SpecFacts
from scorec.development.warnings.unused import unused_keys
from scorec.reports.pack.branding import logo_uri, template_folder
from scorec.reports.wording.tables import inferences
from scorec.spec.load import SpecSource, load_spec


@dataclass(frozen=True)
class SpecCheck:
    """What `check` found in a sound spec.

    Attributes:
        rows: How many rows were checked: None with no data, and only the first few if an engine holds them.
        candidates: The names of the candidate characteristics.
        inferred: What the reader worked out about the data, such as its encoding.
        warnings: Texts, as the command prints them.

    Example:
        >>> scorec.check({"scorec": 1, "name": "x", "target": {"bad": "bad = 1"}, "characteristics": ["age"]})
        SpecCheck(rows=None, candidates=('age',), inferred=(), warnings=())
    """

    rows: int | None
    candidates: tuple[str, ...]
    inferred: tuple[str, ...]
    warnings: tuple[str, ...]


def check(
    spec: SpecSource,
    data: "Data | None" = None,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
) -> SpecCheck:
    """Validates a spec without fitting it, and against its data's columns if it has data.

    Args:
        spec: The path of a YAML spec, or its content as a mapping.
        data: In place of `data.source`: a data frame, a path, a list of paths, or a database URL.
        join: In place of the sources under `data.join`: one for each, in any form that `data` takes.
        performance: In place of `performance.source`, likewise.

    Returns:
        A `SpecCheck`, if the spec is sound.

    Raises:
        ScorecError: With every error that was found.

    Example:
        >>> "bureau_score" in scorec.check("loans.yaml").candidates
        True
    """
    document = load_spec(spec, tolerant=True)
    with ExitStack() as resources:
        opened = open_spec_data(document, data, resources, GivenTables.of(join, performance))
        dataset, engine_source = opened.dataset, opened.engine_source
    plan, warnings = bind_to_data(document, dataset, engine_source)
    with document.locating():
        logo_uri(document)
        template_folder(document)
        if not plan.spec.model.description.fitted:
            from scorec.development.strategy.fixed import typed_points

            _, about_points = typed_points(plan)
            warnings += document.locate(about_points)
    facts = SpecFacts(document, plan)
    if dataset:
        facts = replace(facts, has_data=True, on_engine=bool(engine_source), files=source_files(document, data))
    warnings += document.locate(unused_keys(facts))
    return SpecCheck(
        rows=dataset.table.rows if dataset else None,
        candidates=tuple(candidate.name for candidate in plan.candidates),
        inferred=tuple(inferences(dataset.source)) if dataset else (),
        warnings=tuple(map(str, warnings)),
    )
