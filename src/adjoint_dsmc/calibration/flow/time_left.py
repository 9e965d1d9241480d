"""How long a fit to flows has still to run."""

import collections
import statistics
import time
from collections.abc import Iterable

from ...support.forecast import Forecast

TRIALS_TO_LEARN = 2
"""The first trial loads the kernels, runs at a poor guess, and knows its noise only roughly."""
LONGEST_SILENCE = 20
"""In seconds. If those trials take longer, a rough forecast is better than none."""


class TimeLeft:
    """Every trial repeats a short run of each flow, and the last one adds most of the sampling."""

    def __init__(self, flows: int, to_run: Iterable[int], forecast: Forecast) -> None:
        """At first, the flows `to_run` need DSMC."""
        self.trials_left = 0
        """After the one that is running."""
        self._flows = flows
        self._forecast = forecast
        self._seconds: dict[int, list[float]] = collections.defaultdict(list)
        self._final_work: dict[int, list[float]] = {flow: [] for flow in to_run}
        """For each flow that needs DSMC, each trial's estimate of what its last run will take beyond a short one."""
        self._speed = 0.0
        self._last_ended = time.monotonic()
        forecast.expect(0)  # it distrusts its first call, which this class does by itself

    def note_run(self, work: float, seconds: float) -> None:
        self._speed = max(self._speed, work / seconds)

    def note_final_work(self, flow: int, work: float) -> None:
        self._final_work.setdefault(flow, []).append(work)

    def note_laws(self, flow: int) -> None:
        self._final_work.pop(flow, None)

    def end_flow(self, flow: int) -> None:
        now = time.monotonic()
        self._seconds[flow].append(now - self._last_ended)
        self._last_ended = now
        _, *after_loading = (seconds for each in self._seconds.values() for seconds in each)
        if len(after_loading) + 1 >= TRIALS_TO_LEARN * self._flows or sum(after_loading) > LONGEST_SILENCE:
            self._forecast.expect(self._short_runs(flow) + self._final_sampling(flow))

    def _short_runs(self, last: int) -> float:
        """A flow that has not run yet is taken to be like the others of its kind."""
        shortest = {flow: min(seconds) for flow, seconds in self._seconds.items()}
        total = 0.0
        for kind in (set(self._final_work), set(range(self._flows)) - set(self._final_work)):
            typical = statistics.median_low([shortest[flow] for flow in kind if flow in shortest] or [0])
            total += sum(shortest.get(flow, typical) * (self.trials_left + (flow > last)) for flow in kind)
        return total

    def _final_sampling(self, last: int) -> float:
        known = {flow: statistics.fmean(estimates) for flow, estimates in self._final_work.items() if estimates}
        if not known:
            return 0.0
        typical = statistics.fmean(known.values())
        waiting = [flow for flow in self._final_work if self.trials_left or flow > last]
        return sum(known.get(flow, typical) for flow in waiting) / self._speed
