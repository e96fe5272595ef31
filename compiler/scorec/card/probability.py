"""The map from score to probabilities, as expression trees, so that every back end prints the same formulas."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from scorec.expr.parse import Scope, parse
from scorec.expr.tree import Node, Output
from scorec.support.stored import Frozen

Link = Literal["logit", "probit", "linear", "cloglog"]

# Twelve digits drop the noise that the order of a sum leaves, which would change the fingerprint.
Coefficient = Annotated[float, AfterValidator(lambda value: float(f"{value:.12g}"))]

# Hart's (1968) rational approximation of the normal tail, highest power first. Within 1e-14 of the exact value.
_NORMAL_TOP = (
    0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383, 112.079291497871,
    221.213596169931, 220.206867912376,
)  # fmt: skip
_NORMAL_BOTTOM = (
    0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461, 296.564248779674,
    637.333633378831, 793.826512519948, 440.413735824752,
)  # fmt: skip

# Databases ignore letter case, and some dialects need `_` in place of punctuation.
_LIKE_P_BAD = re.compile(r"p[\W_]bad", re.IGNORECASE)


class SecondEquation(Frozen):
    """What a three-class model adds. Its link is the logit."""

    kind: Literal["cumulative", "multinomial"]
    """`cumulative`: the log odds of not good, against good. `multinomial`: of indeterminate, against good."""
    on: Literal["score", "score2"]
    """The score that it reads: `score2` where it has slopes of its own."""
    intercept: Coefficient
    slope: Coefficient
    p_bad: bool = False
    """Whether the card has the output `p_bad`: P(bad) among all three classes. Only for `multinomial`."""

    @model_validator(mode="after")
    def _p_bad_of_its_kind(self) -> Self:
        if self.p_bad and self.kind != "multinomial":
            raise ValueError("only a `multinomial` equation gives `p_bad`")
        return self


class Probability(Frozen):
    """PD = F(intercept + slope * score), with the score as printed."""

    link: Link
    """F: the logistic or normal curve, a line clipped to [0, 1], or 1 - exp(-exp(x))."""
    intercept: Coefficient
    slope: Coefficient
    second: SecondEquation | None = None

    @property
    def fields(self) -> list[str]:
        """The formulas that are output fields; the others are steps on the way."""
        return ["pd", "p_indeterminate", "pd_determinate", *self.last_fields] if self.second else ["pd"]

    @property
    def last_fields(self) -> list[str]:
        """Those of `fields` that follow all other outputs, so that what reads outputs by position is not disturbed."""
        return ["p_bad"] if self.second and self.second.p_bad else []

    def with_p_bad(self, *, unless_among: Iterable[str]) -> "Probability":
        """A multinomial map gives `p_bad`, unless one of the user's own columns beside the outputs has that name."""
        if not self.second or self.second.kind != "multinomial":
            return self
        free = not any(map(_LIKE_P_BAD.fullmatch, unless_among))
        return self.model_copy(update={"second": self.second.model_copy(update={"p_bad": free})})

    def formulas(self) -> dict[str, Node]:
        """Named steps in order. Each reads `score`, `score2` and earlier steps as Output nodes, and none is NULL."""
        return dict(_parsed(tuple(self._texts().items())))

    def _texts(self) -> dict[str, str]:
        risk = _line(self.intercept, self.slope, "score")
        if self.link == "probit":
            tail = f"EXP(-z * z / 2) * ({_polynomial(_NORMAL_TOP)}) / ({_polynomial(_NORMAL_BOTTOM)})"
            return {"z": _clamp(risk, -7, 7), "tail": tail, "pd": "CASE WHEN z < 0 THEN tail ELSE 1 - tail END"}
        if self.link == "linear":
            return {"pd": _clamp(risk, 0, 1)}
        if self.link == "cloglog":
            return {"pd": f"1 - EXP(-EXP({_clamp(risk, -30, 5)}))"}
        texts = {"pd": f"1 - 1 / (1 + EXP({_clamp(risk, -30, 30)}))"}
        if second := self.second:
            odds = f"EXP({_clamp(_line(second.intercept, second.slope, second.on), -30, 30)})"
            bad_odds = f"EXP({_clamp(risk, -30, 30)})"
            if second.kind == "multinomial":
                texts["p_indeterminate"] = f"{odds} / (1 + {odds} + {bad_odds})"
                texts["pd_determinate"] = "pd"
                if second.p_bad:
                    texts["p_bad"] = f"{bad_odds} / (1 + {odds} + {bad_odds})"
            else:
                # Free slopes can cross, which would make the middle class's probability negative.
                texts["p_good"] = f"LEAST(1 / (1 + {odds}), 1 / (1 + {bad_odds}))"
                texts["p_indeterminate"] = f"1 / (1 + {bad_odds}) - p_good"
                texts["pd_determinate"] = f"{bad_odds} / ({bad_odds} + p_good * (1 + {bad_odds}))"
        return texts


@lru_cache(maxsize=32)  # each dialect and each batch of rows asks again
def _parsed(texts: tuple[tuple[str, str], ...]) -> dict[str, Node]:
    outputs = {"score": Output("score"), "score2": Output("score2")}
    steps = {}
    for name, text in texts:
        steps[name] = parse(text, Scope({}, outputs=outputs), "number")
        outputs[name] = Output(name)
    return steps


def _line(intercept: float, slope: float, score: str) -> str:
    return f"{intercept!r} {'-' if slope < 0 else '+'} {abs(slope)!r} * {score}"


def _clamp(text: str, low: int, high: int) -> str:
    return f"LEAST(GREATEST({text}, {low}), {high})"


def _polynomial(coefficients: tuple[float, ...]) -> str:
    text = repr(coefficients[0])
    for coefficient in coefficients[1:]:
        text = f"({text}) * ABS(z) + {coefficient!r}"
    return text
