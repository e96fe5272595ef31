"""The versions that a build records."""

import platform
from importlib import metadata

from scorec.support.version import __version__

_LIBRARIES = ("numpy", "scipy", "statsmodels", "pandas", "pyarrow", "pydantic", "sqlglot", "markdown-it-py")


def library_versions() -> dict[str, str]:
    """Of Python and of the libraries that bear on the figures and the pack."""
    found = {"python": platform.python_version(), "scorec": __version__}
    for library in _LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:  # run from a checkout, or a frozen application
            found[library] = "unknown"
    return found
