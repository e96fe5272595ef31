"""Runs independent jobs on all cores. NumPy and Arrow release the interpreter's lock, so threads suffice."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

# Each thread holds a few columns of scratch space, so more threads would trade memory for little time.
MAX_THREADS = 8


def parallel_map(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    """`work` applied to each job, in order."""
    pool = ThreadPoolExecutor(min(MAX_THREADS, os.cpu_count() or 1))
    try:
        return list(pool.map(work, jobs))
    finally:
        pool.shutdown(cancel_futures=True)
