"""Classing and WOE as a scikit-learn transformer."""

from collections.abc import Sequence
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import ClassifierTags
from sklearn.utils.validation import check_is_fitted

from scorec.card.card import Scorecard
from scorec.development.classing.candidate import Candidate
from scorec.development.classing.classify import class_candidates
from scorec.development.inputs import BuildInputs, open_inputs
from scorec.development.pipeline import develop
from scorec.development.population.rules import require_both_classes, require_usable_weights
from scorec.development.strategy.assemble import bare_card
from scorec.development.strategy.scaling import Scaled
from scorec.development.strategy.storage import with_storage
from scorec.errors import Problem
from scorec.expr.evaluate import with_derived
from scorec.expr.tree import ancestry
from scorec.jobs.score.inputs import read_inputs
from scorec.jobs.transform.columns import linear_warnings, woe_values
from scorec.sklearn.base import EstimatorError, SpecEstimator, value_errors


class WoeEncoder(TransformerMixin, SpecEstimator):  # type: ignore[misc]
    """Classes each candidate, and replaces its values by their WOE, as `scorec.transform` does.

    If the spec has `selection` or `model`, the card is fitted too, and only its characteristics are given.

    Args:
        spec: Sections of a spec, with no `data` or `target`. No rows are held out unless `samples` says so.
        bad_label: The value of y for a bad. By default the text `bad`, or else the greater of the two.
        weight_kind: What `sample_weight` is: a `frequency`, or a `sampling` weight.

    Attributes:
        woe_: For each output column, the WOE of each bin by its label. Higher is safer.
        warnings_: Texts, as `scorec build` prints them.

    Example:
        >>> from scorec.sklearn import WoeEncoder
        >>> list(WoeEncoder().fit([[0], [1]] * 100, [0, 1] * 80 + [1, 0] * 20).woe_["x0"])
        ['(-inf, 1)', '[1, inf)', 'missing']
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Finds the bins and their WOE.

        Args:
            X: A frame, which may hold text, categories and missing values; or an array, whose columns are x0, x1, ...
            y: Each row's outcome, in two classes.
            sample_weight: Each row's weight.

        Returns:
            The encoder.

        Example:
            >>> from scorec.sklearn import WoeEncoder
            >>> WoeEncoder({"binning": {"max_bins": 4}}).fit([[0], [1]] * 100, [0, 1] * 100).n_features_in_
            1
        """
        training = self._training_set(X, y, sample_weight)
        with value_errors():
            inputs = open_inputs(training.spec, training.frame)
            selects = "selection" in training.spec or "model" in training.spec
            card, candidates, warnings = _selected(inputs) if selects else _classed(inputs)
        self._card, self._woes = card, {each.name: each.woe for each in candidates}
        self.woe_ = {
            each.name: dict(zip((bin.label for bin in each.bins), self._woes[each.name].tolist(), strict=True))
            for each in card.characteristics
        }
        self._unread = _idle_columns(card, training.frame)
        self.warnings_ = tuple(map(str, warnings))
        return self

    def transform(self, X: Any) -> Any:
        """Each row's WOE. A linear term gives its clamped value, and NaN with a warning where it has none.

        Args:
            X: The columns that `fit` was given.

        Returns:
            An array with a column for each of `get_feature_names_out`; or a frame, after `set_output`.

        Example:
            >>> from scorec.sklearn import WoeEncoder
            >>> encoder = WoeEncoder().fit([[0], [1]] * 100, [0, 1] * 80 + [1, 0] * 20)
            >>> encoder.transform([[0], [1]]).round(2).tolist()
            [[1.39], [-1.39]]
        """
        check_is_fitted(self, "woe_")
        frame, card = self._frame(X, reset=False), self._card
        if not len(frame):
            return np.empty((0, len(card.characteristics)))
        with value_errors():
            table = with_derived(read_inputs(card, frame.assign(**dict.fromkeys(self._unread))), card.derived_trees)
        woes = {
            each.name: woe_values(each, self._woes[each.name], table, each.assign(table))
            for each in card.characteristics
        }
        for warning in linear_warnings(card, woes):
            warn(str(warning), stacklevel=3)
        return np.column_stack(list(woes.values()))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The names of the characteristics.

        Args:
            input_features: Names for the columns of an array.

        Returns:
            One for each column that `transform` gives.

        Example:
            >>> from scorec.sklearn import WoeEncoder
            >>> WoeEncoder().fit([[0], [1]] * 100, [0, 1] * 100).get_feature_names_out(["flag"]).tolist()
            ['flag']
        """
        check_is_fitted(self, "woe_")
        own, given = (OneToOneFeatureMixin.get_feature_names_out(self, each) for each in (None, input_features))
        renamed = dict(zip(own, given, strict=True))
        return np.array([renamed.get(name, name) for name in self.woe_], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags = ClassifierTags(multi_class=False)  # the only way to say that y has two classes
        return tags


def _idle_columns(card: Scorecard, frame: pd.DataFrame) -> list[str]:
    """Those with no value to learn from or to show their type. Whatever they hold later has a WOE of 0."""
    read_otherwise = {
        name
        for each in card.characteristics
        if each.line or each.fields != [each.name] or each.name in card.derived_trees
        for name in (*each.fields, *ancestry(each.fields, card.derived_trees))
    }
    return [name for name in map(str, frame.columns[frame.isna().all()]) if name not in read_otherwise]


def _classed(inputs: BuildInputs) -> tuple[Scorecard, Sequence[Candidate], Sequence[Problem]]:
    """The card has every candidate and no points. It says how later rows are read and binned."""
    plan = inputs.plan
    if not plan.candidates:
        raise EstimatorError("no column of X can be classed", hint="a date needs a number under `derive`")
    counts = inputs.population.count()
    require_usable_weights(plan, counts)
    require_both_classes(plan, counts, inputs.population.waterfall.rows)
    candidates = class_candidates(plan.candidates, inputs.population.modelled_rows())
    unscaled = Scaled(tuple(each.characteristic for each in candidates), 0, None, None)
    card, _ = with_storage(inputs, bare_card(plan, unscaled))
    return card, candidates, [*inputs.warnings, *(warning for each in candidates for warning in each.warnings)]


def _selected(inputs: BuildInputs) -> tuple[Scorecard, Sequence[Candidate], Sequence[Problem]]:
    if not inputs.plan.spec.model.description.fitted:
        raise EstimatorError("a fixed card is not fitted, so it has no WOE", key=("model", "type"))
    development = develop(inputs)
    return development.card, development.candidates, development.warnings
