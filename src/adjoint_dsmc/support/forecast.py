"""A long fit or flow says how long it expects to take."""

import time
from collections.abc import Callable

WORTH_SAYING = 40
"""In seconds. Forecasts are rough, and no run of over a minute should go without one."""
LONGEST_COMPILATION = 60

Announce = Callable[[str], None]
"""Is told what the user should know before a run ends."""


class Forecast:
    def __init__(self, announce: Announce | None, what: str = "fit") -> None:
        self._what = what
        self._announce = announce
        self._began = time.monotonic()
        self._stated = 0.0
        self._has_run = False

    def expect(self, seconds_left: float) -> None:
        """Call this after each run. The whole time is stated again whenever it has doubled."""
        elapsed = time.monotonic() - self._began
        may_have_compiled = not self._has_run and elapsed < LONGEST_COMPILATION
        self._has_run = True
        whole = elapsed + seconds_left
        if self._announce and not may_have_compiled and whole > max(WORTH_SAYING, 2 * self._stated):
            self._stated = whole
            self._announce(
                f"This {self._what} is expected to take about {in_words(whole)}. Ctrl-C keeps what it has by then."
            )


def in_words(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600)):
        if seconds > 2 * length:
            return f"{seconds / length:.0f} {unit}"
    minutes = round(seconds / 60)
    return f"{minutes} minutes" if minutes > 1 else "1 minute"
