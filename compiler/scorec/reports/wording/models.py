"""A model's paragraph in the pack: its type's own, completed by the options that it was fitted with."""

from scorec.records.model import ReplicationRecord
from scorec.spec.model_types import Encoding
from scorec.spec.sections.checks import CHECK_TYPES
from scorec.spec.sections.model import Model

TURN_ROUND = "if more points mean more risk in this card, turn it round: change the sign of all its points"
_DISTRIBUTIONS = {"weibull": "Weibull", "lognormal": "log-normal", "loglogistic": "log-logistic"}
_ENCODINGS = {
    "woe": "Each binned characteristic enters as one term, its weight of evidence (WOE).",
    "dummies": "Each bin has a term of its own, which measures it against its characteristic's reference bin.",
}


def method_paragraph(
    model: Model, horizon: float | None = None, encoding: Encoding | None = None, *, penalised: bool = False
) -> str:
    """`encoding` is that of a regression's binned characteristics, if it has any."""
    options = {"ties": model.ties.capitalize(), "distribution": _DISTRIBUTIONS[model.distribution], "horizon": horizon}
    paragraph = model.description.method.format(**options, penalised="penalised " if penalised else "")
    return f"{paragraph} {_ENCODINGS[encoding]}" if encoding else paragraph


def fixed_card_paragraph(model: Model, *, has_pd: bool, stated: bool) -> str:
    if not has_pd:
        return f"{method_paragraph(model)} It has no PD."
    if stated:
        return f"{method_paragraph(model)} The PD follows from the stated points, odds and pdo."
    return f"{method_paragraph(model)} The PD is a logistic curve fitted to the score in development."


def replication_finding(record: ReplicationRecord, limit: float = CHECK_TYPES["replication"].default) -> str:
    """What statsmodels made of the fit."""
    if record.library is None:
        return "The card has no estimates, so statsmodels has none to check."
    if record.largest_difference is None:
        return "statsmodels could not estimate this model again, so the estimates have no second opinion."
    rows = "the same rows" if record.all_rows else f"a sample of {record.rows:,} rows, as did scorec,"
    how = f"statsmodels estimated the model again with its {record.model},"
    if record.model is None:
        how = "statsmodels lacks this model. Its optimiser estimated it again, from a separately written likelihood,"
    difference = f"{record.largest_difference:.2g}"
    verdict = "They agree: no estimate differs by more than"
    if record.largest_difference > limit:
        verdict = "They disagree: an estimate differs by"
    return f"{how} on {rows} and under the same penalties. {verdict} {difference}."
