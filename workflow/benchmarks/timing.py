"""Timing side by side, and reporting a ratio."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator

import numpy as np


def fastest(rounds: int, **cases: Callable[[], object]) -> dict[str, float]:
    """Time the cases in turn, round after round, so that a busy spell of the machine hits them alike."""
    best = dict.fromkeys(cases, np.inf)
    for _ in range(rounds):
        for name, case in cases.items():
            began = time.perf_counter()
            case()
            best[name] = min(best[name], time.perf_counter() - began)
    print("  " + ", ".join(f"{name} {seconds:.3g} s" for name, seconds in best.items()))
    return best


def report(what: str, measured: float, *, at_least: float = -np.inf, at_most: float = np.inf) -> None:
    target = f"at least {at_least:.3g}" if np.isfinite(at_least) else f"at most {at_most:.3g}"
    print(f"{what}: {measured:.3g} (target {target}: {'met' if at_least <= measured <= at_most else 'MISSED'})")


@contextlib.contextmanager
def one_core(index: int = 0) -> Iterator[None]:
    """Pin this thread, and those that it starts, where the system allows it."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {sorted(cores)[index % len(cores)]})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def gain_of_two_threads(rounds: int, task: Callable[[int], object]) -> float:
    """Return the median over some rounds of two threads' speed over one's. `task` is given the number of threads.

    A virtual machine's cores differ in speed from moment to moment, so one thread's is the mean over two cores.
    """

    def speed(threads: int) -> float:
        began = time.perf_counter()
        task(threads)
        return 1 / (time.perf_counter() - began)

    def on_core(index: int) -> float:
        with one_core(index):
            return speed(1)

    gains = []
    for _ in range(rounds):
        first, both, second = on_core(0), speed(2), on_core(1)
        gains.append(both / ((first + second) / 2))
    print(f"  quartiles of the rounds: {np.round(np.percentile(gains, [25, 50, 75]), 2)}")
    return float(np.median(gains))
