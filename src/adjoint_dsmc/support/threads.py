"""Work shared among threads, in pieces whose boundaries do not depend on the number of threads.

The kernels release the interpreter's lock, so plain Python threads do: no OpenMP, no NUMBA_NUM_THREADS, and no
hang after a fork.
"""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

BLOCK = 8192
"""Particles in a block. It is even, because normal numbers come in twos.

With larger blocks, malloc hands NumPy's temporaries back to the system after each one, which doubles the time.
"""
LONG_BLOCK = 4 * BLOCK
"""For kernels so quick that, on short blocks, threads would queue for the interpreter's lock."""


@functools.cache
def _pool(workers: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(workers, "adjoint-dsmc")


os.register_at_fork(after_in_child=_pool.cache_clear)


def blocks(count: int, size: int = BLOCK) -> list[slice]:
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def in_parallel(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """Map a function over items, and return the results in order. Each thread takes a run of neighbours."""
    parts = min(threads, len(items))
    if parts <= 1:
        return [function(item) for item in items]

    def work(part: int) -> list[Result]:
        return [function(item) for item in items[len(items) * part // parts : len(items) * (part + 1) // parts]]

    others = [_pool(threads - 1).submit(work, part) for part in range(1, parts)]
    try:
        results = work(0)
    finally:
        wait(others)
    return results + [result for other in others for result in other.result()]
