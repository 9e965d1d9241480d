"""The count of a run's particle-steps, from which its progress and its expected time follow."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from ..support.checks import InputError
from ..support.forecast import Announce, Forecast

LONG_ENOUGH = 2
"""The seconds after which a run's speed is known."""
MOST_WORK = 1e13
"""In particle-steps: a few days on one core."""


class FlowCost(NamedTuple):
    seconds: float
    """On one core."""
    memory_bytes: float
    tape_bytes: float


def refuse_beyond_reach(tolerance: float | None, needed: float) -> None:
    if needed > MOST_WORK:
        raise InputError(
            f"tolerance = {tolerance:g} would need about {needed:.1g} particle-steps; the limit is {MOST_WORK:.0e}"
        )


class Work:
    def __init__(self, progress: Callable[[int, int], None], announce: Announce | None) -> None:
        """`progress` is told what is done, and what is expected in all."""
        self._progress = progress
        self._announce = announce
        self._done = 0
        self._expected = 0
        self._first_report: tuple[float, int, Forecast] | None = None
        self._lock = threading.Lock()

    def expect(self, more: float) -> None:
        """Say that at least this much lies ahead."""
        self._expected = max(self._expected, self._done + int(more))

    def expect_only(self, more: float) -> None:
        """Say so in place of an earlier guess."""
        self._expected = self._done + int(more)

    def report(self, more: int) -> None:
        """The clock starts at the first report, when the kernels have been compiled."""
        with self._lock:
            self._done += more
            self._progress(self._done, max(self._done, self._expected))
            self._first_report = self._first_report or (time.monotonic(), self._done, Forecast(self._announce, "flow"))
            began, done_then, forecast = self._first_report
            if (elapsed := time.monotonic() - began) > LONG_ENOUGH and self._done > done_then:
                forecast.expect(elapsed * max(self._expected - self._done, 0) / (self._done - done_then))
