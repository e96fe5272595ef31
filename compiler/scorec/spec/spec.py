"""The whole spec."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from scorec.card.outputs import Outputs
from scorec.spec.sections.base import Expression, Names, SpecSection, Text
from scorec.spec.sections.characteristics import Binning, CharacteristicSpec
from scorec.spec.sections.checks import Checks
from scorec.spec.sections.data import DataSpec, PerformanceSpec
from scorec.spec.sections.decision import Adjustment, Benchmark, DecisionSpec, Reasons, Scaling
from scorec.spec.sections.history import FrozenHistory
from scorec.spec.sections.model import Model, Selection
from scorec.spec.sections.pack import About, Pack
from scorec.spec.sections.population import Exclusion, Rejects, Samples, Target


class Spec(SpecSection):
    """A scorecard, as an analyst declares it."""

    scorec: Literal[1]
    """The version of the spec's format."""
    name: Annotated[Text, Field(max_length=200)]
    """The card's name, which every artefact carries."""
    about: About = About()
    data: DataSpec = DataSpec()
    performance: PerformanceSpec | None = None
    derive: dict[str, Expression] = {}
    """Fields computed from columns and from each other."""
    exclusions: tuple[Exclusion, ...] = ()
    """In order; a row counts under the first that is true."""
    target: Target | None = None
    samples: Samples = Samples()
    rejects: Rejects | None = None
    characteristics: dict[str, CharacteristicSpec] = {}
    """Candidates by name. A plain list of names also works."""
    other_columns: Literal["auto", "ignore"] | None = None
    """Whether unlisted columns and derived fields are candidates. By default `auto` if no characteristic is listed."""
    ignore: Names = ()
    """Columns and derived fields that are no automatic candidates."""
    prohibited: Names = ()
    """Fields that may feed no characteristic, rule or cut-off, directly or through `derive`."""
    binning: Binning = Binning()
    selection: Selection = Selection()
    model: Model = Model()
    scaling: Scaling = Scaling()
    adjustments: tuple[Adjustment, ...] = ()
    """Manual changes to points, each with its reason."""
    decision: DecisionSpec = DecisionSpec()
    reasons: Reasons = Reasons()
    benchmark: Benchmark | None = None
    segments: dict[str, Expression] = {}
    """Groups that the evidence and `monitor` report on, by name: a condition, or a field with a few values."""
    checks: Checks = Checks()
    outputs: Outputs = Outputs()
    pack: Pack = Pack()
    history: FrozenHistory | None = None

    def why_left_out(self, name: str) -> str | None:
        """Why the build that was frozen left this candidate out. None if it did not, or the spec has no history."""
        from scorec.expr.parse import resolve_name  # which loads sqlglot

        if not self.history:
            return None
        screened = resolve_name(name, {**self.history.kept, **self.history.left_out})
        return self.history.left_out[screened].why if screened in self.history.left_out else None

    @property
    def takes_other_columns(self) -> bool:
        default = "ignore" if self.characteristics or not self.model.description.fitted else "auto"
        return (self.other_columns or default) == "auto"

    @field_validator("characteristics", mode="before")
    @classmethod
    def _list_of_names(cls, content: Any) -> Any:
        if isinstance(content, list) and all(isinstance(name, str) for name in content):
            return dict.fromkeys(content)
        return content
