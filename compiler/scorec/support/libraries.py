"""The versions that a build records."""

import platform
from functools import cache
from importlib import metadata

from scorec.support.version import __version__

_LIBRARIES = ("numpy", "scipy", "statsmodels", "pandas", "pyarrow", "pydantic", "sqlglot", "markdown-it-py")


def library_versions() -> dict[str, str]:
    """Of Python and of the libraries that bear on the figures and the pack."""
    return {"python": platform.python_version(), "scorec": __version__, **{name: _version(name) for name in _LIBRARIES}}


@cache
def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # run from a checkout, or a frozen application
        return "unknown"
