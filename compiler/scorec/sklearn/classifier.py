"""A scorecard as a scikit-learn classifier."""

from typing import TYPE_CHECKING, Any, Self
from warnings import warn

import numpy as np
from numpy.typing import NDArray
from sklearn.base import ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from scorec.development.inputs import BuildInputs, open_inputs
from scorec.development.pipeline import develop
from scorec.development.selection.shortlist import NothingSelectedError
from scorec.jobs.card import Card
from scorec.sklearn.base import EstimatorError, SpecEstimator, value_errors

if TYPE_CHECKING:
    from scorec.jobs.build import Build


class ScorecardClassifier(ClassifierMixin, SpecEstimator):  # type: ignore[misc]
    """Classing, selection, the model and scaling, as `scorec.build` does them. Its PD is that of the rounded score.

    Args:
        spec: Sections of a spec, with no `data` or `target`. No rows are held out unless `samples` says so.
        bad_label: The value of y for a bad. By default the text `bad`, or else the greater of the two.
        weight_kind: What `sample_weight` is: a `frequency`, or a `sampling` weight.

    Attributes:
        card_: The `Card`. None if no candidate was selected; every row then gets the bad rate as its PD.
        classes_: The two values of y, in order.
        warnings_: Texts, as `scorec build` prints them.

    Example:
        >>> import pandas as pd
        >>> from scorec.sklearn import ScorecardClassifier
        >>> loans = pd.read_csv("loans.csv").query("status == 'booked'")
        >>> X, y = loans[["bureau_score", "housing"]], loans["max_days_past_due"] >= 90
        >>> list(ScorecardClassifier().fit(X, y).card_.inputs)
        ['bureau_score', 'housing']
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Develops the card, with no evidence or artefacts.

        Args:
            X: A frame, which may hold text, categories and missing values; or an array, whose columns are x0, x1, ...
            y: Each row's outcome, in two classes.
            sample_weight: Each row's weight.

        Returns:
            The classifier.

        Example:
            >>> from scorec.sklearn import ScorecardClassifier
            >>> ScorecardClassifier().fit([[0], [1]] * 100, [0, 1] * 80 + [1, 0] * 20).classes_.tolist()
            [0, 1]
        """
        training = self._training_set(X, y, sample_weight)
        card = None
        with value_errors():
            inputs = open_inputs(training.spec, training.frame)
            try:
                development = develop(inputs)
            except NothingSelectedError as error:
                # One poor fold or grid point must not end a search.
                warn(f"every row gets the same PD, since {error}", stacklevel=2)
                self._bad_rate = _bad_rate(inputs)
                self.warnings_: tuple[str, ...] = (str(error),)
            else:
                if development.card.probability is None:
                    raise EstimatorError("this card gives no PD", hint="state one under `scaling`")
                card, self.warnings_ = Card(development.card), tuple(map(str, development.warnings))
        self.card_, self.classes_, self._bad = card, training.classes, training.bad
        return self

    def predict_proba(self, X: Any) -> NDArray[np.float64]:
        """The PD, and one less the PD. For scores, decisions and reasons, use `card_.score`.

        Args:
            X: The columns that `fit` was given.

        Returns:
            A column for each of `classes_`.

        Example:
            >>> from scorec.sklearn import ScorecardClassifier
            >>> classifier = ScorecardClassifier().fit([[0], [1]] * 100, [0, 1] * 80 + [1, 0] * 20)
            >>> classifier.predict_proba([[1]]).round(1).tolist()
            [[0.2, 0.8]]
        """
        check_is_fitted(self, "card_")
        frame = self._frame(X, reset=False)
        with value_errors():
            bad = self.card_.score(frame)["pd"].to_numpy() if self.card_ else np.full(len(frame), self._bad_rate)
        return np.column_stack([1 - bad, bad] if self._bad else [bad, 1 - bad])

    def predict(self, X: Any) -> NDArray[Any]:
        """The likelier class. The card's cut-off and rules play no part.

        Args:
            X: The columns that `fit` was given.

        Returns:
            One of `classes_` for each row.

        Example:
            >>> from scorec.sklearn import ScorecardClassifier
            >>> ScorecardClassifier().fit([[0], [1]] * 100, [0, 1] * 80 + [1, 0] * 20).predict([[1]]).tolist()
            [1]
        """
        likelier = self.predict_proba(X).argmax(axis=1)
        labels: NDArray[Any] = self.classes_[likelier]
        return labels

    def build(self, X: Any, y: Any, sample_weight: Any = None) -> "Build":
        """The whole build of the fitted card. It needs the rows again, since the classifier keeps none.

        Args:
            X: As `fit` was given it.
            y: Likewise.
            sample_weight: Likewise.

        Returns:
            The `Build`. It is an error if these rows give another card than `card_`.

        Example:
            >>> from scorec.sklearn import ScorecardClassifier
            >>> X, y = [[0], [1]] * 100, [0, 1] * 80 + [1, 0] * 20
            >>> ScorecardClassifier().fit(X, y).build(X, y).write("from_sklearn")
        """
        from scorec.jobs.build import build

        check_is_fitted(self, "card_")
        training = self._training_set(X, y, sample_weight, reset=False)
        with value_errors():
            result = build(training.spec, training.frame)
        if result.card != self.card_:
            hint = "give the X, y and sample_weight that `fit` was given, and change no parameter in between"
            raise EstimatorError("this gives another card than the one that was fitted", hint=hint)
        return result

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


def _bad_rate(inputs: BuildInputs) -> float | None:
    """That to which a card would have been calibrated."""
    model, counts = inputs.plan.spec.model, inputs.definition.count(inputs.population)
    return model.population_bad_rate or (counts if model.refit else counts.development).bad_rate
