"""The evidence about choices made after the fit: scaling, cut-offs and reject inference."""

from scorec.support.stored import Frozen


class ScalingRecord(Frozen):
    """How the predictor became points."""

    points: float
    odds: float
    pdo: float
    """With a `range`, what it works out to. Outside the logit models, odds and pdo hold at `points` only."""
    range: tuple[float, float] | None = None
    gini_lost_to_rounding: float | None = None
    """In the rows that the model was fitted on."""


class AdjustmentRecord(Frozen):
    """A manual change to a bin's points."""

    characteristic: str
    bin: str
    before: float
    after: float
    reason: str


class InferredBand(Frozen):
    """Known and inferred outcomes in one band of the score that was fitted on the accepted."""

    lowest: float
    accepts: float
    known_bad_rate: float | None
    rejects: float
    inferred_bad_rate: float | None


class RejectsRecord(Frozen):
    """Reject inference. An inferred outcome is an assumption."""

    method: str
    multiple: float | None
    accepts: float
    rejects: float
    known_bad_rate: float
    inferred_bad_rate: float | None
    """Of the rejects; `reweight` infers none."""
    overall_bad_rate: float
    bands: tuple[InferredBand, ...]
    leaks: tuple[str, ...] = ()
    """Candidates that are filled for accepts but nearly always empty for rejects."""
