"""scorec: a compiler for credit scorecards.

The names in `__all__` are the Python interface. The modules below this one are private, and may change.

The examples in the docstrings run in the folder that `scorec demo` writes, after `import scorec`. Some need a second
build there, in `challenger`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scorec.support.version import __version__ as __version__

if TYPE_CHECKING:
    from scorec.errors import ScorecError
    from scorec.jobs.build import Build, build
    from scorec.jobs.card import Card, load_card
    from scorec.jobs.check import SpecCheck, check
    from scorec.jobs.compare import Comparison, compare
    from scorec.jobs.compile import compile
    from scorec.jobs.demo.job import demo
    from scorec.jobs.diff.decisions import DiffEffect
    from scorec.jobs.diff.job import Difference, diff
    from scorec.jobs.explain import Explanation, explain
    from scorec.jobs.explore import Exploration, explore
    from scorec.jobs.freeze.job import FrozenSpec, freeze
    from scorec.jobs.init.job import DraftSpec, init
    from scorec.jobs.load_build import load_build
    from scorec.jobs.monitor import Monitoring, monitor
    from scorec.jobs.replicate.job import Replication, replicate
    from scorec.jobs.score.job import score
    from scorec.jobs.score.summary import Scoring
    from scorec.jobs.transform.job import transform
    from scorec.jobs.verify.job import verify
    from scorec.jobs.verify.result import Verification
    from scorec.workbench.server import Workbench, edit

__all__ = [
    "Build", "Card", "Comparison", "DiffEffect", "Difference", "DraftSpec", "Explanation", "Exploration", "FrozenSpec",
    "Monitoring", "Replication", "ScorecError", "Scoring", "SpecCheck", "Verification", "Workbench", "build", "check",
    "compare", "compile", "demo", "diff", "edit", "explain", "explore", "freeze", "init", "load_build", "load_card",
    "monitor", "replicate", "score", "transform", "verify",
]  # fmt: skip

_MODULES = {
    "ScorecError": "errors",
    "Build": "jobs.build",
    "build": "jobs.build",
    "Card": "jobs.card",
    "load_card": "jobs.card",
    "SpecCheck": "jobs.check",
    "check": "jobs.check",
    "Comparison": "jobs.compare",
    "compare": "jobs.compare",
    "compile": "jobs.compile",
    "demo": "jobs.demo.job",
    "DiffEffect": "jobs.diff.decisions",
    "Difference": "jobs.diff.job",
    "diff": "jobs.diff.job",
    "Explanation": "jobs.explain",
    "explain": "jobs.explain",
    "Exploration": "jobs.explore",
    "explore": "jobs.explore",
    "FrozenSpec": "jobs.freeze.job",
    "freeze": "jobs.freeze.job",
    "DraftSpec": "jobs.init.job",
    "init": "jobs.init.job",
    "load_build": "jobs.load_build",
    "Monitoring": "jobs.monitor",
    "monitor": "jobs.monitor",
    "Replication": "jobs.replicate.job",
    "replicate": "jobs.replicate.job",
    "score": "jobs.score.job",
    "Scoring": "jobs.score.summary",
    "transform": "jobs.transform.job",
    "Verification": "jobs.verify.result",
    "verify": "jobs.verify.job",
    "Workbench": "workbench.server",
    "edit": "workbench.server",
}


def __getattr__(name: str) -> Any:
    """Imports each public name when it is first used, so that a command loads only what it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module 'scorec' has no attribute {name!r}")
    return getattr(import_module(f"scorec.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
