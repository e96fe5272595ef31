"""How a long job says where it is, and learns that it is no longer wanted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from threading import Event

# Called with the step's name, and the share of the whole job that is done, if that is known.
Progress = Callable[[str, float | None], None]


def silent(step: str, done: float | None) -> None:
    """Reports nothing."""


class Abandoned(BaseException):
    """The work is no longer wanted. It is no `Exception`, so that nothing on the way takes it for a failure."""


_UNWANTED: ContextVar[Event | None] = ContextVar("unwanted", default=None)


@contextmanager
def abandoned_on(event: Event) -> Iterator[None]:
    """The block ends early, at its next pass over the rows, once the event is set."""
    token = _UNWANTED.set(event)
    try:
        with suppress(Abandoned):
            yield
    finally:
        _UNWANTED.reset(token)


def stop_if_abandoned() -> None:
    if (event := _UNWANTED.get()) and event.is_set():
        raise Abandoned
