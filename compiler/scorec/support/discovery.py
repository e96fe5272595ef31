"""Loads a package's modules, so that a new one can register itself without being listed anywhere."""

import pkgutil
from importlib import import_module


def import_modules(package: str) -> None:
    for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
        import_module(module.name)
