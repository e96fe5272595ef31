"""Finds the templates and schemas, in a wheel or in a checkout."""

from pathlib import Path


def resource(folder: str) -> Path:
    """The `templates` or `schemas` folder."""
    package = Path(__file__).parents[1]
    packed = package / folder
    return packed if packed.is_dir() else package.parents[1] / folder
