"""What each step of a stretch does: how long it flies and collides, and what it samples."""

import math

import numpy as np

from ..kernels.flow.state import Schedule
from ..support.checks import Array
from .plan import Plan


def _evenly(count: int, wanted: float) -> Array:
    """Mark the middle of each of about `wanted` equal parts of some steps."""
    marks, parts = np.zeros(count, bool), min(count, math.ceil(wanted))
    marks[((np.arange(parts) + 0.5) * count / max(parts, 1)).astype(int)] = True
    return marks


def resting(plan: Plan, count: int) -> Schedule:
    times, never = np.full(count, plan.dt), np.zeros(count, bool)
    return Schedule(times, times, never, never, never)


def steady(plan: Plan, count: int) -> Schedule:
    times, wanted = np.full(count, plan.dt), plan.request.gradients
    snapshots, sampled = _evenly(count, plan.snapshots(count)), np.zeros(count, bool)
    sampled[snapshots] = _evenly(int(snapshots.sum()), plan.sampled_snapshots(count))
    return Schedule(times, times, snapshots, sampled & wanted, _evenly(count, plan.sampled_steps(count)) & wanted)


def in_time(plan: Plan, count: int) -> Schedule:
    """Begin and end with half a flight, and sample symmetrically, so that all is right to second order."""
    dt, wanted = plan.dt, plan.request.gradients
    snapshots, collisions = (
        np.r_[marks | marks[::-1], False]
        for marks in (_evenly(count, plan.sampled_snapshots(count)), _evenly(count, plan.sampled_steps(count)))
    )
    flights, collision_times = np.r_[dt / 2, np.full(count - 1, dt), dt / 2], np.r_[np.full(count, dt), 0]
    return Schedule(flights, collision_times, snapshots, snapshots & wanted, collisions & wanted)
