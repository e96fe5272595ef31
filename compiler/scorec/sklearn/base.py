"""What both estimators share: from X, y and some sections of a spec to a whole spec and its data."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_consistent_length, column_or_1d, validate_data

from scorec.errors import Problem, ScorecError
from scorec.expr.render import name_text
from scorec.support.text import listed, plural, quoted

_SPEC_KEY = "spec__"
_GIVEN_BY_FIT = ("data", "target", "performance")


class EstimatorError(ScorecError, ValueError):
    """scikit-learn's callers expect a ValueError."""


@contextmanager
def value_errors() -> Iterator[None]:
    try:
        yield
    except ScorecError as error:
        raise EstimatorError(*map(_without_flags, error.problems)) from None


def _without_flags(problem: Problem) -> Problem:
    """An estimator has no command line, so advice that needs one is left out."""
    advice = [each for each in (problem.hint or "").split("; ") if not re.search(r"(?<![\w-])--[a-z]", each)]
    return replace(problem, hint="; ".join(advice) or None)


@dataclass(frozen=True)
class TrainingSet:
    """What `scorec.build` would be given."""

    spec: dict[str, Any]
    frame: pd.DataFrame
    classes: NDArray[Any]
    bad: int  # its position among the classes


class SpecEstimator(BaseEstimator):  # type: ignore[misc]
    """An estimator that is described by sections of a spec."""

    def __init__(
        self, spec: Mapping[str, Any] | None = None, *, bad_label: object = None, weight_kind: str = "frequency"
    ) -> None:
        self.spec = spec
        self.bad_label = bad_label
        self.weight_kind = weight_kind

    def set_params(self, **params: Any) -> Self:
        """Sets parameters, and keys within the spec. The mapping that was given is not changed.

        Args:
            **params: Such as `spec__binning__max_bins=5`, which a grid search can vary.

        Returns:
            The estimator.

        Example:
            >>> from scorec.sklearn import WoeEncoder
            >>> WoeEncoder().set_params(spec__binning__max_bins=5).spec
            {'binning': {'max_bins': 5}}
        """
        super().set_params(**{name: value for name, value in params.items() if not name.startswith(_SPEC_KEY)})
        # A whole section is set before the keys within it.
        for name in sorted((name for name in params if name.startswith(_SPEC_KEY)), key=lambda name: name.count("__")):
            section, *within = path = name.split("__")[1:]
            spec = _with_key(self.spec, path, params[name])
            if section == "characteristics" and within and not (self.spec or {}).get(section):
                # Listing the first characteristic would otherwise drop every other column.
                spec["other_columns"] = spec.get("other_columns") or "auto"
            self.spec = spec
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        tags.target_tags.required = True
        return tags

    def _frame(self, X: Any, *, reset: bool) -> pd.DataFrame:
        """Without the index, whose named levels would become candidates."""
        if isinstance(X, pd.DataFrame):
            validate_data(self, X, reset=reset, skip_check_array=True)
        else:
            # A list that mixes numbers and text would become all text.
            dtype = object if isinstance(X, list | tuple) else None
            X = pd.DataFrame(validate_data(self, X, reset=reset, dtype=dtype, ensure_all_finite=False)).infer_objects()
        names = getattr(self, "feature_names_in_", [f"x{position}" for position in range(X.shape[1])])
        frame: pd.DataFrame = X.set_axis(list(names), axis=1).reset_index(drop=True)
        return frame

    def _training_set(self, X: Any, y: Any, sample_weight: Any, *, reset: bool = True) -> TrainingSet:
        sections = self._sections()
        frame = self._frame(X, reset=reset)
        if y is None:
            raise EstimatorError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        labels = column_or_1d(y, warn=True)
        check_consistent_length(frame, labels)
        classes = _two_classes(labels)
        bad = self._bad_position(classes)
        is_bad = labels == classes[bad]

        stated = (sections.get(name) for name in ("derive", "characteristics"))
        taken = [*frame.columns, *(name for each in stated if isinstance(each, Iterable) for name in each)]
        # Later data will have y's column, which `monitor` can use only if it means the same as ours.
        own = getattr(y, "name", None) if classes.dtype.kind in "iuf" and classes.tolist() == [0, 1] and bad else None
        target = _free_name(own if isinstance(own, str) and own.isidentifier() else "is_bad", taken)
        frame[target] = is_bad.astype(np.int64)
        data = {}
        if sample_weight is not None:
            weight = _weights(sample_weight, is_bad)
            data = {"weight": _free_name("sample_weight", [*taken, target]), "weight_kind": self.weight_kind}
            frame[data["weight"]] = weight
        samples = sections.get("samples") or {}
        spec = {
            "scorec": 1,
            "name": "scorecard",
            **({"data": data} if data else {}),
            "target": {"bad": f"{name_text(target)} = 1"},
            **sections,
            "samples": {"holdout": 0, **samples} if isinstance(samples, Mapping) else samples,
        }
        return TrainingSet(spec, frame, classes, bad)

    def _sections(self) -> Mapping[str, Any]:
        spec: object = {} if self.spec is None else self.spec
        if not isinstance(spec, Mapping):
            hint = 'such as {"binning": {"max_bins": 5}}'
            raise EstimatorError(f"`spec` must be a mapping of sections, not a {type(spec).__name__}", hint=hint)
        if stated := [f"`{name}`" for name in _GIVEN_BY_FIT if name in spec]:
            raise EstimatorError(f"`spec` cannot have {listed(stated)}", hint="X and y take their place")
        return spec

    def _bad_position(self, classes: NDArray[Any]) -> int:
        labels = classes.tolist()
        if self.bad_label is not None:
            if self.bad_label not in labels:
                raise EstimatorError(f"`bad_label` is {self.bad_label!r}, but y has {labels[0]!r} and {labels[1]!r}")
            return int(labels.index(self.bad_label))
        if not isinstance(labels[0], str):
            return 1
        words = [label.casefold() for label in labels]
        if "bad" in words:
            return words.index("bad")
        warn(f"{quoted(labels[1])} is taken for bad, and gets the low scores; state it with `bad_label`", stacklevel=4)
        return 1


def _two_classes(labels: NDArray[Any]) -> NDArray[Any]:
    if pd.isna(labels).any():
        raise EstimatorError("Input y contains NaN", hint="leave out the rows whose outcome is unknown")
    check_classification_targets(labels)
    classes: NDArray[Any] = np.unique(labels)
    if len(classes) != 2:
        # scikit-learn's checks look for these words.
        found = f"{len(classes)} class" + ("" if len(classes) == 1 else "es")
        raise EstimatorError(f"Only binary classification is supported. y has {found}, and needs goods and bads")
    return classes


def _weights(given: Any, is_bad: NDArray[np.bool_]) -> NDArray[np.float64]:
    weight: NDArray[np.float64] = check_array(given, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weight.shape != is_bad.shape:
        raise EstimatorError(f"sample_weight has the shape {weight.shape}, and y has {len(is_bad):,} rows")
    if negative := int((weight < 0).sum()):
        raise EstimatorError(f"sample_weight is negative in {negative:,} {plural(negative, 'row')}")
    if not (weight[is_bad].any() and weight[~is_bad].any()):
        raise EstimatorError("sample_weight is zero for a whole class")
    return weight


def _free_name(name: str, taken: Iterable[object]) -> str:
    folded = {str(each).strip().casefold() for each in taken}
    while name.casefold() in folded:
        name += "_"
    return name


def _with_key(section: Any, path: list[str], value: Any) -> Any:
    """A copy. A list of names, as `characteristics` may be, stands for a mapping."""
    if not path:
        return value
    if isinstance(section, list | tuple) and all(isinstance(name, str) for name in section):
        section = {name: {} for name in section}
    if not isinstance(section, Mapping | None):
        raise EstimatorError(f"cannot set the key {quoted(path[0])} within {section!r}, which is no mapping")
    content = dict(section or {})
    return content | {path[0]: _with_key(content.get(path[0]), path[1:], value)}
