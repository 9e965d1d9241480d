"""Moves of shapes, and differences of flows, to hold a domain's gradients against."""

import dataclasses
import warnings

import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.flows.domain.case import DomainCase
from adjoint_dsmc.flows.domain.plan import plan_for
from adjoint_dsmc.flows.domain.request import DomainRequest
from adjoint_dsmc.flows.moving import moved_request, values_in
from adjoint_dsmc.flows.simulate import solve

ERRORS = 3.5
"""A gap may have so many standard errors, beside the share of the largest gradient that a test allows."""


def modes_of(points, wall="body"):
    """They lengthen a body of unit diameter by 1, widen it by 1, and blunt it."""
    angle = np.arctan2(points[:, 1], points[:, 0])[:, None]
    moves = {"longer": points * [1, 0], "wider": points * [0, 1], "blunter": 0.4 * points * np.cos(3 * angle)}
    return {name: {f"{wall}.points": move} for name, move in moves.items()}


def scaled(direction, factor):
    return {name: factor * np.asarray(step) for name, step in direction.items()}


def sampled(domain, gas, work, seed=0, **options):
    """Run for about so many particle-steps."""
    plan = plan_for(DomainRequest.checked(DomainCase.checked(domain, gas), seed=seed, **options))
    duration = work / plan.work_in(1.0) * plan.request.case.units.time
    with warnings.catch_warnings(action="ignore"):
        return ad.simulate_flow(domain, gas=gas, seed=seed, duration=duration, **options)


def slopes(flow, results, directions):
    """Return (3, result, direction): the slopes, their standard errors, and the method's."""
    with warnings.catch_warnings(action="ignore", category=ad.BasisWarning):
        found = flow.estimate(list(results), list({name: 0 for direction in directions for name in direction}))
    return np.moveaxis([[each.along(direction) for direction in directions] for each in found], 2, 0)


def differences(flow, results, directions, effort=1.0):
    """Return (2, result, direction): central differences for one step to either side, and their standard errors."""
    used = flow.settings
    same = {"gradients": False, "particles": used.particles, "dt": used.dt, "duration": effort * used.duration}
    request = dataclasses.replace(flow._tape.request, **same)
    values = values_in(request)
    found = []
    for number, direction in enumerate(directions):
        ends = []
        for sign in (-1, 1):
            moved = moved_request(
                request, {name: values[name] + sign * np.asarray(step) for name, step in direction.items()}
            )
            with warnings.catch_warnings(action="ignore"):
                end = solve(dataclasses.replace(moved, seed=100 + 3 * number + sign))
            ends.append([(each.value, each.value_standard_error) for each in end.estimate(list(results))])
        (lower, lower_error), (upper, upper_error) = np.swapaxes(ends, 1, 2)
        found.append([(upper - lower) / 2, np.hypot(lower_error, upper_error) / 2])
    return np.moveaxis(found, 0, 2)


def assert_slopes(found, expected, share, catches):
    """Each has values and standard errors, (result, direction). The two shares are of each result's largest slope."""
    largest = np.abs(expected[0]).max(axis=1, keepdims=True)
    error = np.hypot(found[1], expected[1])
    report = "\n".join(
        f"{name}\n{(array / largest).round(3)}"
        for name, array in {
            "expected": expected[0],
            "gap": found[0] - expected[0],
            "error": error,
            "method": found[2],
        }.items()
    )
    print(report)
    assert np.all(ERRORS * error + share * largest < catches * largest), f"this could not catch a fault:\n{report}"
    assert np.all(np.abs(found[0] - expected[0]) <= ERRORS * error + share * largest), report
