"""Moves of shapes, and differences of flows, to hold a domain's gradients against."""

import dataclasses
import math
import warnings

import numpy as np
from domain_helpers import NO_COLLISIONS, free_molecular_loads

import adjoint_dsmc as ad
from adjoint_dsmc.flows.domain import parameters
from adjoint_dsmc.flows.domain.case import DomainCase
from adjoint_dsmc.flows.domain.pilot import surveyed
from adjoint_dsmc.flows.domain.plan import plan_for
from adjoint_dsmc.flows.domain.request import DomainRequest
from adjoint_dsmc.flows.moving import moved_request, values_in
from adjoint_dsmc.flows.simulate import solve
from adjoint_dsmc.flows.work import Work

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
    if plan.request.case.scaled_gas.collides:
        plan = surveyed(plan, Work(lambda *_: None, None))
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
    print(report.replace("\n", " "))
    assert np.all(ERRORS * error + share * largest < catches * largest), f"this could not catch a fault:\n{report}"
    assert np.all(np.abs(found[0] - expected[0]) <= ERRORS * error + share * largest), report


KITE = np.array([(-0.5, -0.3), (0.4, -0.5), (0.6, 0.2), (-0.2, 0.4), (-0.5, -0.3)])
CAPSULE = np.array([(0.5, 0), (0.5, 0.4), (-0.1, 0.5), (-0.6, 0)])


def free_body(points, velocity, wall, axisymmetric=False):
    bottom = 0 if axisymmetric else -0.8
    box = ad.Boundary(
        [(-0.8, bottom), (-0.8, 0.8), (0.8, 0.8), (0.8, bottom)], ad.Opening(1, velocity), not axisymmetric
    )
    return ad.Domain({"stream": box, "body": ad.Boundary(points, wall)}, axisymmetric)


def exact_results(case, names):
    """Schaaf and Chambré's, face by face in the frame in which the wall rests."""
    stream, body = case.domain.boundaries.values()
    wall = body.kind
    velocity = np.array(stream.kind.drift)
    sides = np.diff(body.points, axis=0)
    lengths = np.hypot(*sides.T)
    tangents = sides / lengths[:, None]
    is_round = case.domain.axisymmetric
    loads = np.array(
        [
            free_molecular_loads(
                body.points[k : k + 2],
                velocity - wall.velocity * tangent,
                wall.temperature,
                wall.accommodation,
                is_round,
            )
            for k, tangent in enumerate(tangents)
        ]
    )
    force = loads[:, :2].sum(axis=0)
    across = np.array([-velocity[1], velocity[0]]) / np.hypot(*velocity)
    frontal = np.pi * body.points[:, 1].max() ** 2 if is_round else np.ptp(body.points @ across)
    dynamic = velocity @ velocity / 2 * frontal
    areas = lengths * (np.pi * (body.points[1:, 1] + body.points[:-1, 1]) if is_round else 1)
    normal_forces = loads[:, 1] * tangents[:, 0] - loads[:, 0] * tangents[:, 1]
    known = {
        "body.force_x": force[0],
        "body.force_y": force[1],
        "body.heat": loads[:, 2].sum(),
        "body.heat_flux": loads[:, 2].sum() / areas.sum(),
        "body.pressure": normal_forces.sum() / areas.sum(),
        "body.drag_coefficient": force @ velocity / np.hypot(*velocity) / dynamic,
        "body.lift_coefficient": force @ across / dynamic,
        FIRST_SIDE: normal_forces[0] / areas[0],
    }
    return np.array([known[name] for name in names])


def exact_slopes(domain, names, directions):
    case = DomainCase.checked(domain, NO_COLLISIONS)
    values = {name: parameter.value for name, parameter in parameters.described(case).items()}

    def at(direction, step):
        moved = {name: values[name] + step * np.asarray(change) for name, change in direction.items()}
        return exact_results(parameters.with_parameters(case, moved), names)

    found = np.transpose([(at(direction, 0) - at(direction, -1e-6)) / 1e-6 for direction in directions])
    return np.array([found, 0 * found])


FIRST_SIDE = ad.Load("body.pressure", (0, math.hypot(0.9, 0.2) / np.hypot(*np.diff(KITE, axis=0).T).sum()))
IN_A_PLANE = ["body.force_x", "body.heat", "body.drag_coefficient", "body.pressure", FIRST_SIDE]
CONVEX = {
    "diffuse": (free_body(KITE, (1.5, 0.7), ad.Wall(0.5)), IN_A_PLANE, (1, -1)),
    "partly specular": (
        free_body(KITE, (1.5, 0.7), ad.Wall(0.5, accommodation=0.5)),
        ["body.force_x", "body.heat"],
        (1, 0),
    ),
    "sliding": (free_body(KITE, (1.5, 0.7), ad.Wall(0.5, velocity=1)), ["body.force_y", "body.heat"], (1, 0)),
    "about an axis": (free_body(CAPSULE, 2, ad.Wall(0.5), True), ["body.force_x", "body.heat_flux"], 1),
    "partly specular about an axis": (
        free_body(CAPSULE, 2, ad.Wall(0.5, accommodation=0.3), True),
        ["body.force_x"],
        1,
    ),
}
