"""Domains to a few tenths of a percent, and their error bars over many seeds."""

import numpy as np
import pytest
from domain_helpers import (
    HALF_POLYGON,
    NO_COLLISIONS,
    POLYGON,
    entering,
    free_molecular_loads,
    passage,
    quietly,
    round_body,
    straight_passage,
)
from flow_helpers import assert_close, values
from helpers import FALSE_ALARM, hard_spheres
from scipy import stats

import adjoint_dsmc as ad

pytestmark = pytest.mark.long


@pytest.mark.parametrize("axisymmetric", [False, True])
@pytest.mark.parametrize("speed", [2.8, 32])
def test_free_molecules_meet_the_closed_form_within_two_thousandths(speed, axisymmetric):
    bottom = 0 if axisymmetric else -0.6
    box = ad.Boundary([(-0.6, bottom), (-0.6, 0.6), (0.6, 0.6), (0.6, bottom)], ad.Opening(1, speed), not axisymmetric)
    corners = HALF_POLYGON if axisymmetric else POLYGON
    domain = ad.Domain({"stream": box, "body": ad.Boundary(corners, ad.Wall(0.5))}, axisymmetric)
    flow = ad.simulate_flow(domain, gas=NO_COLLISIONS, seed=0, tolerance=3e-4, gradients=False)
    drag, _, heat = free_molecular_loads(corners, np.array([speed, 0]), 0.5, axisymmetric=axisymmetric)
    exact = np.array([drag, heat])
    assert_close(*values(flow.estimate(["body.force_x", "body.heat"])), exact, catches=0.002 * exact)


@pytest.mark.parametrize(
    ("axisymmetric", "length", "clausing"),
    [(True, 0.05, 0.952399), (True, 2, 0.356573), (False, 0.25, 0.889771), (False, 5, 0.356409)],
)
def test_free_molecules_meet_clausings_factor_within_two_thousandths(axisymmetric, length, clausing):
    flow = ad.simulate_flow(
        straight_passage(length, axisymmetric), gas=NO_COLLISIONS, seed=0, tolerance=3e-4, gradients=False
    )
    value, error = values(flow.estimate(["outlet.flow_rate"])) / entering(axisymmetric)
    assert_close(value, error, clausing, catches=0.002 * clausing)


SPARTA = {
    "cylinder": (round_body(2.8), 0.5, {}, {"body.force_x": (8.2812, 0.0041), "body.heat": (6.6180, 0.0062)}),
    "sphere": (round_body(2.8, 1, True), 0.5, {}, {"body.force_x": (6.8509, 0.0096), "body.heat": (6.7402, 0.0138)}),
    "tube": (passage(1, axisymmetric=True), 0.3, {}, {"outlet.flow_rate": (0.1840, 0.0006)}),
    "half channel": (passage(1, axisymmetric=False), 0.3, {}, {"outlet.flow_rate": (0.3123 / 2, 0.00015)}),
    "Mach 10 on its coarse cells": (
        round_body(12.9, 2.5),
        0.25,
        {"cell_size": 4 / 97, "dt": 0.002},
        {"body.force_x": (135.871, 0.099), "body.heat": (480.81, 0.35)},
    ),
}
"""By SPARTA (commit 09391fe8), with 97 cells across and 1e5 particles."""


@pytest.mark.parametrize("name", SPARTA)
def test_bodies_and_passages_have_spartas_values(name):
    domain, knudsen, options, results = SPARTA[name]
    gas = hard_spheres(knudsen)
    value, error = values(quietly(domain, gas, tolerance=0.003, **options).estimate(list(results))) / gas.mass
    expected, expected_error = np.transpose(list(results.values()))
    assert_close(value, np.hypot(error, expected_error), expected, catches=0.03 * expected)


@pytest.mark.parametrize(
    ("gas", "speed", "published"),
    [
        ({"mass": 6.63e-26, "omega": 0.81, "number_density": 3.856e19}, 2634.1, 1.655),
        ({"mass": 4.65e-26, "omega": 0.74, "number_density": 3.941e19, "rotational_modes": 2}, 2883.3, 1.590),
    ],
    ids=["argon", "nitrogen"],
)
def test_a_cylinder_at_mach_10_has_its_published_drag(gas, speed, published):
    """They are SPARTA's, from github.com/Ehsan-Roohi/JFM-2026-1283-rarefied-bow-shocks."""
    box = [(-0.8, -0.75), (1.2548, -0.75), (1.2548, 0.75), (-0.8, 0.75)]
    boundaries = {
        "stream": ad.Boundary(box, ad.Opening(200, speed), closed=True),
        "body": ad.Boundary(ad.circle((0.1524, 0), 0.1524), ad.Wall(500)),
    }
    flow = quietly(
        ad.Domain(boundaries), ad.VSSGas(diameter=4.17e-10, reference_temperature=273, **gas), tolerance=0.006
    )
    value, error = values(flow.estimate(["body.drag_coefficient"]))
    assert_close(value, error, published, catches=0.04 * published)


CAVITY = ad.Domain(
    {
        "lid": ad.Boundary([(0, 1), (1, 1)], ad.Wall(1, velocity=1)),
        "box": ad.Boundary([(0, 1), (0, 0), (1, 0), (1, 1)], ad.Wall(1)),
    }
)


@pytest.mark.parametrize(
    ("domain", "knudsen", "names", "duration"),
    [
        (round_body(2.8), 0.5, ["body.force_x", "body.heat"], 3),
        (passage(1, axisymmetric=True), 0.3, ["outlet.flow_rate", "tube.force_x"], 4),
        (CAVITY, 0.2, ["lid.shear", "box.pressure"], 6),
    ],
    ids=["cylinder", "tube", "cavity"],
)
def test_the_error_bars_of_short_runs_on_two_chains_cover_the_scatter_of_seeds(domain, knudsen, names, duration):
    """They may err on the safe side by a fifth, since slices that are this short partly make up for each other."""
    seeds = 60
    options = {"particles": 12000, "duration": duration}
    flows = [quietly(domain, hard_spheres(knudsen), seed, **options) for seed in range(seeds)]
    value, error = np.moveaxis([values(flow.estimate(names)) for flow in flows], 1, 0)
    ratio = value.var(axis=0, ddof=1) / np.mean(error**2, axis=0)
    assert np.all(ratio < stats.chi2.isf(FALSE_ALARM, seeds - 1) / (seeds - 1))
    assert np.all(ratio > stats.chi2.ppf(FALSE_ALARM, seeds - 1) / (seeds - 1) / 1.2**2)
