"""The classes and samples that a row can be in."""

from enum import IntEnum


class Outcome(IntEnum):
    """The class that the target gives a row."""

    GOOD = 0
    INDETERMINATE = 1
    BAD = 2
    REJECTED = 3
    IMMATURE = 4  # survival models only: observed for less than the horizon, with no default
    UNKNOWN = 5


class SampleKind(IntEnum):
    """The sample that a row belongs to."""

    DEVELOPMENT = 0
    HOLDOUT = 1
    OUT_OF_TIME = 2


DEVELOPMENT = (SampleKind.DEVELOPMENT,)
ALL_SAMPLES = tuple(SampleKind)
