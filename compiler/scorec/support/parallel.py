"""Runs independent jobs on all cores. NumPy and Arrow release the interpreter's lock, so threads suffice."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from scorec.support.progress import stop_if_abandoned

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

# Each thread holds a few columns of scratch space, so more threads would trade memory for little time.
MAX_THREADS = 8
# On fewer rows, threads lose more in waiting for the interpreter's lock than they gain.
_THREADED_ROWS = 50_000


def parallel_map(work: Callable[[_Job], _Result], jobs: Iterable[_Job], rows: int | None = None) -> list[_Result]:
    """`work` applied to each job, in order. Give `rows` if each job is a pass over that many."""

    def checked(job: _Job) -> _Result:
        stop_if_abandoned()
        return work(job)

    jobs = list(jobs)
    if len(jobs) < 2 or (rows is not None and rows < _THREADED_ROWS):
        return list(map(checked, jobs))
    context = copy_context()
    pool = ThreadPoolExecutor(min(MAX_THREADS, os.cpu_count() or 1))
    try:
        return list(pool.map(lambda job: context.copy().run(checked, job), jobs))
    finally:
        pool.shutdown(cancel_futures=True)
