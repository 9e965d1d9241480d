"""The gradients of tallies from a tape: by one solve if the flow is steady, and else by steps backward in time."""

import math

import numpy as np
from threadpoolctl import threadpool_limits

from ..support.checks import Array, InputError
from ..support.statistics import all_then_without_each
from .basis import Basis
from .galerkin import SCALED_PARAMETERS, TOO_FEW, Space, System
from .tallies import Tally, WallTally, value_of
from .tape import Tape

GAMMA = 1 - math.sqrt(0.5)
"""Of Alexander's implicit Runge–Kutta method, which has order two and damps the stiff parts fully."""
STEPS_AN_INTERVAL = 2
FORCE, LOG_RATE, STREAMING = (SCALED_PARAMETERS.index(name) for name in ("force", "log_rate", "streaming"))


def tally_slopes(tape: Tape, tallies: list[Tally], degree: int) -> Array:
    """Return (sample, parameter, tally). The samples are all groups, and then all but each one.

    The parameters are SCALED_PARAMETERS, and then the entries of the start's.
    """
    space = Space(Basis(degree, tape.basis.slow), tape.basis, tape.zones, tape.case.in_units(tape.units))
    means, found = tape.means, []
    values = np.transpose([value_of(tally, means) for tally in tallies])
    samples = map(all_then_without_each, (means.moments, means.collisions, means.arrivals, tape.start_slopes, values))
    with threadpool_limits(1):
        for moments, collisions, arrivals, start, value in zip(*samples, strict=True):
            systems = [System(space, *sums) for sums in zip(moments, collisions, arrivals, strict=True)]
            if tape.steady:
                found.append(_steady(systems[0], tallies, value))
            else:
                found.append(_in_time(systems, np.diff(tape.times, prepend=0) / tape.units.time, tallies, start))
    if not np.isfinite(found).all():
        raise InputError(TOO_FEW)
    return np.array(found)


def _steady(system: System, tallies: list[Tally], values: Array) -> Array:
    """φ is fixed only up to a constant. The multiplier μ, which holds the mass, takes the place of one coefficient."""
    space, solve = system.space, system.solver(inertia=0, pinned=True)
    carried = space.carried(tallies, np.ones(len(tallies)))
    sources = np.concatenate([system.tested(tallies), system.total(system.mass)[..., None]], axis=-1)
    found = solve(sources, np.zeros_like(sources), np.concatenate([carried, np.zeros_like(carried[..., :1])], axis=-1))
    multiplier = found.faces[0, 0, :-1] / found.faces[0, 0, -1]
    faces, means = (own[..., :-1] - multiplier * own[..., -1:] for own in (found.faces, found.means))
    slopes = system.slopes(faces, means, carried)
    # Faster streaming, collisions and force together only speed up the clock. This is exact, and so less noisy.
    rates = values * [isinstance(tally, WallTally) for tally in tallies]
    slopes[STREAMING] = rates - slopes[LOG_RATE] - space.scaled.force * slopes[FORCE]
    return slopes


def _in_time(systems: list[System], lengths: Array, tallies: list[Tally], start_slopes: Array) -> Array:
    space, own_interval = systems[0].space, np.array([tally.interval for tally in tallies])
    state = np.zeros((2, len(space.zones) - 1, 2 * space.basis.half, len(tallies)))  # the means and the tilts
    slopes = np.zeros((len(SCALED_PARAMETERS), len(tallies)))
    for interval in range(own_interval.max(), -1, -1):
        system, now, step = systems[interval], own_interval == interval, lengths[interval] / STEPS_AN_INTERVAL
        solve, carried = system.solver(inertia=1 / (GAMMA * step)), space.carried(tallies, now / lengths[interval])
        if now.any():
            try:
                state[0] += np.linalg.solve(system.mass, system.tested(tallies) * now)
            except np.linalg.LinAlgError:
                raise InputError(TOO_FEW) from None
        for _ in range(STEPS_AN_INTERVAL):
            source = system.mass @ state / (GAMMA * step)
            first = solve(source[0], source[1], carried)
            predicted = state + (1 - GAMMA) / GAMMA * (np.array([first.means, first.tilts]) - state)
            source = system.mass @ predicted / (GAMMA * step)
            second = solve(source[0], source[1], carried)
            for weight, stage in ((1 - GAMMA, first), (GAMMA, second)):
                slopes += weight * step * system.slopes(stage.faces, stage.means, carried)
            state = np.array([second.means, second.tilts])
    kept = np.r_[space.kept, space.kept + space.sampled.half]
    return np.vstack([slopes, start_slopes[:, kept] @ np.tensordot(np.diff(space.zones), state[0], 1)])
