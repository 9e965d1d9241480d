"""What each step of a stretch does: how long it flies and collides, and whether it takes a snapshot."""

import math

import numpy as np

from ...kernels.flow.slab.state import Schedule
from ...support.checks import Array
from .plan import Plan


def _evenly(count: int, wanted: float) -> Array:
    """Mark the middle of each of about `wanted` equal parts of some steps."""
    marks = np.zeros(count, bool)
    parts = min(count, math.ceil(wanted))
    marks[((np.arange(parts) + 0.5) * count / max(parts, 1)).astype(int)] = True
    return marks


def resting(plan: Plan, count: int) -> Schedule:
    times = np.full(count, plan.dt)
    return Schedule(times, times, np.zeros(count, bool))


def steady(plan: Plan, count: int) -> Schedule:
    times = np.full(count, plan.dt)
    return Schedule(times, times, _evenly(count, plan.snapshots(count)))


def in_time(plan: Plan, count: int) -> Schedule:
    """Begin and end with half a flight, and sample symmetrically, so that all is right to second order."""
    dt = plan.dt
    marks = _evenly(count, math.ceil(plan.snapshots(count) / 2))
    flights = np.r_[dt / 2, np.full(count - 1, dt), dt / 2]
    return Schedule(flights, np.r_[np.full(count, dt), 0], np.r_[marks | marks[::-1], False])
