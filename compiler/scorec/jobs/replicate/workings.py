"""The files from which a validator gets the estimates with pandas and statsmodels alone."""

import inspect
import re
from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa
from pyarrow import csv

from scorec.backends.templating import environment
from scorec.evidence.second_opinion import estimators
from scorec.evidence.second_opinion.problem import EstimationProblem
from scorec.expr.columns import Floats
from scorec.support.formulas import FORMULA
from scorec.support.stored import json_text

SCRIPT, DESIGN, MODEL = "estimate.py", "design.csv", "model.json"


def workings(problem: EstimationProblem, given: Mapping[str, tuple[float, Floats]]) -> dict[str, str | bytes]:
    """`given` has the terms that were not estimated, each with its coefficient and its column."""
    identity = np.array_equal(problem.loadings, np.eye(len(problem.names)))
    model = {
        "terms": problem.names,
        "penalties": problem.penalties.tolist(),
        "loadings": None if identity else problem.loadings.tolist(),
        "given": {name: value for name, (value, _) in given.items()},
        "options": problem.options,
    }
    names = [*problem.rows, *problem.names, *given]
    columns = [*(problem.rows[name].to_numpy() for name in problem.rows), *problem.x.T, *(x for _, x in given.values())]
    sink = pa.BufferOutputStream()
    csv.write_csv(pa.table(columns, [f"'{name}" if re.match(FORMULA, str(name)) else name for name in names]), sink)
    return {SCRIPT: _script(problem), DESIGN: sink.getvalue().to_pybytes(), MODEL: json_text(model)}


def _script(problem: EstimationProblem) -> str:
    """The very functions that the build's second opinion ran. It holds none of the user's text."""
    scaled = problem.estimator is estimators.failure_time
    functions: list[Callable[..., object]] = [
        problem.estimator,
        estimators.maximise,
        *([estimators.with_scale] if scaled else []),
    ]
    return (
        environment()
        .get_template("python/estimate.py.j2")
        .render(
            functions=[inspect.getsource(each) for each in functions],
            estimator=problem.estimator.__name__,
            fields=list(problem.rows),
            scaled=scaled,
        )
    )
