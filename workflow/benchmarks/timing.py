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
def one_core() -> Iterator[None]:
    """Pin this thread, and those that it starts, where the system allows it."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
