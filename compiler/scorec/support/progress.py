"""How a long job says where it is."""

from collections.abc import Callable

# Called with the step's name, and the share of the whole job that is done, if that is known.
Progress = Callable[[str, float | None], None]


def silent(step: str, done: float | None) -> None:
    """Reports nothing."""
