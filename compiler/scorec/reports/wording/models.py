"""A model's paragraph in the pack: its type's own, completed by the options that it was fitted with."""

from scorec.spec.model_types import Encoding
from scorec.spec.sections.model import Model

_DISTRIBUTIONS = {"weibull": "Weibull", "lognormal": "log-normal", "loglogistic": "log-logistic"}
_ENCODINGS = {
    "woe": "Each binned characteristic enters as one term, its weight of evidence (WOE).",
    "dummies": "Each bin has a term of its own, which measures it against its characteristic's reference bin.",
}


def method_paragraph(model: Model, horizon: float | None = None, encoding: Encoding | None = None) -> str:
    """`encoding` is that of a regression's binned characteristics, if it has any."""
    options = {"ties": model.ties.capitalize(), "distribution": _DISTRIBUTIONS[model.distribution], "horizon": horizon}
    paragraph = model.description.method.format(**options)
    return f"{paragraph} {_ENCODINGS[encoding]}" if encoding else paragraph


def fixed_card_paragraph(model: Model, *, has_pd: bool, stated: bool) -> str:
    if not has_pd:
        return f"{method_paragraph(model)} It has no PD."
    if stated:
        return f"{method_paragraph(model)} The PD follows from the stated points, odds and pdo."
    return f"{method_paragraph(model)} The PD is a logistic curve fitted to the score in development."
