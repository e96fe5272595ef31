"""scikit-learn estimators. They need the extra `sklearn`."""

try:
    import sklearn  # noqa: F401
except ModuleNotFoundError as error:
    message = "scorec.sklearn needs scikit-learn; install it with: pip install scikit-learn"
    raise ModuleNotFoundError(message, name=error.name) from None

from scorec.sklearn.classifier import ScorecardClassifier
from scorec.sklearn.encoder import WoeEncoder

__all__ = ["ScorecardClassifier", "WoeEncoder"]
