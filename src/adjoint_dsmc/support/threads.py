"""Work shared among threads, in pieces whose boundaries do not depend on the number of threads.

The kernels release the interpreter's lock, so plain Python threads do: no OpenMP, no NUMBA_NUM_THREADS, and no
hang after a fork. A kernel cannot be interrupted, so each call of one is kept to a fraction of a second.
"""

import collections
import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

BLOCK = 8192
"""Particles in a block. It is even, because normal numbers come in twos.

With larger blocks, malloc hands NumPy's temporaries back to the system after each one, which doubles the time.
"""
LONG_BLOCK = 4 * BLOCK
"""For kernels so quick that, on short blocks, threads would queue for the interpreter's lock."""

_GIVEN_UP: ContextVar[threading.Event | None] = ContextVar("given_up", default=None)


@functools.cache
def _pool(workers: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(workers, "adjoint-dsmc")


os.register_at_fork(after_in_child=_pool.cache_clear)


def blocks(count: int, size: int = BLOCK) -> list[slice]:
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


class _Cancelled(Exception):
    """Another thread of the same work was interrupted, or failed."""


def until_cancelled(items: Iterable[Item]) -> Iterator[Item]:
    """Loop inside `in_parallel`, but leave as soon as the work is given up. Only the main thread sees Ctrl-C."""
    for item in items:
        if (given_up := _GIVEN_UP.get()) and given_up.is_set():
            raise _Cancelled
        yield item


def in_parallel(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """Map a function over items, and return the results in order. Each thread takes a run of neighbours."""
    parts = min(threads, len(items))
    if parts <= 1:
        return [function(item) for item in items]
    given_up = threading.Event()

    def share(part: int) -> Sequence[Item]:
        return items[len(items) * part // parts : len(items) * (part + 1) // parts]

    def assist(part: int) -> list[Result]:
        _GIVEN_UP.set(given_up)
        return [function(item) for item in until_cancelled(share(part))]

    others = [_pool(threads - 1).submit(assist, part) for part in range(1, parts)]
    try:
        results = [function(item) for item in share(0)]
        return results + [result for other in others for result in other.result()]
    finally:
        given_up.set()
        wait(others)


def as_threads_free_up(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """Like `in_parallel`, but a thread takes the next item when it is ready, so that a slow core holds nobody up."""
    waiting = collections.deque(enumerate(items))
    results: dict[int, Result] = {}

    def work(thread: int) -> None:
        try:
            for _ in until_cancelled(items):
                try:
                    place, item = waiting.popleft()
                except IndexError:
                    return
                results[place] = function(item)
        finally:  # after a failure, the others need not go on
            waiting.clear()

    in_parallel(work, range(min(threads, len(items))), threads)
    return [results[place] for place in range(len(items))]


def interruptibly(function: Callable[[], Result]) -> Result:
    """Wait for a library's long call that cannot be cut into pieces. After Ctrl-C, it runs out in the background."""
    outcome: Future[Result] = Future()

    def call() -> None:
        try:
            outcome.set_result(function())
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=call, daemon=True)
    thread.start()
    thread.join()
    return outcome.result()
