"""A domain's gradients against exact derivatives, SPARTA's differences and our own."""

import math

import numpy as np
import pytest
from domain_gradient_helpers import CONVEX, assert_slopes, differences, exact_slopes, modes_of, sampled, scaled, slopes
from domain_helpers import HALF_POLYGON, NO_COLLISIONS, POLYGON, body_in_stream, entering, passage, quietly, round_body
from helpers import FALSE_ALARM, hard_spheres
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.physics.gas import BOLTZMANN

pytestmark = pytest.mark.long

DRAG_AND_HEAT = ["body.force_x", "body.heat"]
STEP = 0.15


def molecules(knudsen, mass=1.0, density=1.0, **numbers):
    """Its diameter is that of hard spheres with this Knudsen number."""
    diameter = hard_spheres(knudsen).diameter
    law = {"omega": 0.74, "alpha": 1.36, "reference_temperature": 1.0} | numbers
    return ad.VSSGas(mass=mass * BOLTZMANN, diameter=diameter, number_density=density, **law)


def steps_of(points):
    modes = modes_of(points)
    return [scaled(modes[name], STEP) for name in ("longer", "wider")]


def passage_modes(domain):
    x, y = domain.boundaries["tube"].points.T
    fade = np.clip((2 - y) / 1.5, 0, 1)
    return [{"tube.points": np.c_[0 * x, shape * fade]} for shape in (0.5, 0.5 * (0.5 - x))]


def of_body(points, names, gas=None):
    modes = modes_of(points)
    return [modes[name] if name in modes else {"diameter": gas.diameter / 2} for name in names]


SPARTA = {
    "cylinder": (
        round_body(2.8),
        0.5,
        of_body(POLYGON, ["longer", "wider", "blunter", "sigma"], hard_spheres(0.5)),
        [[0.5869, 6.9921, 0.5348, -1.2575], [1.6852, 2.8800, -1.2456, -2.4501]],
        [[0.0186, 0.0210, 0.0211, 0.0105], [0.0305, 0.0351, 0.0326, 0.0151]],
    ),
    "sphere": (
        round_body(2.8, axisymmetric=True),
        0.5,
        of_body(HALF_POLYGON, ["longer", "wider", "blunter"]),
        [[0.5874, 11.8761, 0.5127], [1.6534, 9.8093, -0.9301]],
        [[0.0473, 0.0365, 0.0431], [0.0581, 0.0497, 0.0635]],
    ),
    "tube": (passage(1, True), 0.3, passage_modes(passage(1, True)), [[0.4736, 0.2344]], [[0.0019, 0.0020]]),
    "half channel": (passage(1, False), 0.3, passage_modes(passage(1, False)), [[0.2101, 0.1062]], [[0.0011, 0.0008]]),
}
"""By SPARTA (commit 09391fe8), with 97 cells across, 1e5 particles, and steps of 0.15, or 0.3 in ln σ."""


@pytest.mark.parametrize("name", SPARTA)
def test_shapes_have_spartas_differences(name):
    domain, knudsen, directions, expected, errors = SPARTA[name]
    gas = hard_spheres(knudsen)
    results = DRAG_AND_HEAT if "body" in domain.boundaries else ["outlet.flow_rate"]
    found = slopes(sampled(domain, gas, 5e8), results, directions) / gas.mass
    assert_slopes(found, np.array([expected, errors]), share=0.03, catches=0.2)


def test_mach_10_has_the_differences_of_resolved_flows():
    """They are our own, with steps of 0.12 at a tolerance of 0.007. SPARTA's coarse cells give 7% more in the last.

    The heat's gradients are too noisy to hold to 3%, so they are held to what they state.
    """
    gas = hard_spheres(0.25)
    found = slopes(sampled(round_body(12.9, 2.5), gas, 2e9), DRAG_AND_HEAT, of_body(POLYGON, ["longer", "wider"]))
    expected = np.array([[[-3.42, 124.13], [108.65, 182.40]], [[0.72, 0.74], [2.75, 2.93]]])
    assert_slopes(found[:, :1] / gas.mass, expected[:, :1], share=0.03, catches=0.15)
    heat, error, of_method = found[:, 1] / gas.mass
    assert np.all(np.abs(heat - expected[0, 1]) < 2 * np.hypot(error, expected[1, 1]) + of_method)


def wing():
    angle = np.radians(-15)
    return (POLYGON * [1, 0.3]) @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


CUP = np.array(
    [(-0.5, 0.5), (-0.5, 0.35), (0.1, 0.2), (0.1, -0.2), (-0.5, -0.35), (-0.5, -0.5), (0.5, -0.3), (0.5, 0.3)]
)
DEEPER = np.array([(0, 0), (0, 0), (1, 0), (1, 0), (0, 0), (0, 0), (0, 0), (0, 0)])
SMALL_BOX = [(-1.3, -1.3), (1.3, -1.3), (1.3, 1.3), (-1.3, 1.3)]
SQUARE = [(0, 1), (0, 0), (0.5, -0.2), (1, 0), (1, 1)]


def in_small_box(points, wall):
    return ad.Domain(
        {"stream": ad.Boundary(SMALL_BOX, ad.Opening(1, 2.8), True), "body": ad.Boundary(points, wall, True)}
    )


def mixture():
    light = molecules(0.5, mass=0.25, density=0.7, omega=0.66)
    return ad.Mixture({"light": light, "heavy": molecules(0.3, mass=2.75, density=0.3, rotational_modes=3)})


DIFFERENCED = {
    "Kn 0.05": (in_small_box(POLYGON, ad.Wall(1)), hard_spheres(0.05), DRAG_AND_HEAT[:1], steps_of(POLYGON), 1.8e9),
    "Kn 5": (round_body(2.8), hard_spheres(5), DRAG_AND_HEAT, steps_of(POLYGON), 3e8),
    "lift": (
        in_small_box(wing(), ad.Wall(1)),
        hard_spheres(0.3),
        ["body.force_y", "body.lift_coefficient"],
        [*steps_of(wing()), {"body.points": 0.08 * wing()[:, ::-1] * [-1, 1]}],
        4e8,
    ),
    "nitrogen": (
        in_small_box(POLYGON, ad.Wall(1)),
        molecules(0.3, rotational_modes=2, rotational_collision_number=2),
        DRAG_AND_HEAT,
        [*steps_of(POLYGON), {"omega": 0.15, "alpha": 0.3}, {"rotational_collision_number": 0.5}],
        3e8,
    ),
    "concave": (
        in_small_box(CUP, ad.Wall(1)),
        hard_spheres(0.5),
        DRAG_AND_HEAT,
        [*steps_of(CUP), {"body.points": STEP * DEEPER}],
        4e8,
    ),
    "Cercignani-Lampis": (
        body_in_stream(HALF_POLYGON, ad.Opening(1, 2.8), ad.CercignaniLampisWall(1, 0, 0.5, 0.7), True),
        hard_spheres(0.5),
        DRAG_AND_HEAT,
        [
            *steps_of(HALF_POLYGON),
            {"body.normal_accommodation": 0.2},
            {"body.tangential_accommodation": 0.2, "body.temperature": 0.2},
        ],
        4e8,
    ),
    "partly specular": (
        in_small_box(CUP, ad.Wall(1, accommodation=0.5)),
        hard_spheres(0.5),
        DRAG_AND_HEAT,
        [*steps_of(CUP), {"body.points": STEP * DEEPER}, {"accommodation": 0.1}],
        4e8,
    ),
    "mixture": (
        in_small_box(POLYGON, ad.Wall(1)),
        mixture(),
        ["body.force_x", "body.heavy.force_x"],
        [steps_of(POLYGON)[0], {"heavy.number_density": 0.06}, {"light.diameter": 0.1, "heavy.omega": -0.1}],
        3e8,
    ),
    "closed cavity": (
        ad.Domain(
            {"lid": ad.Boundary([(0, 1), (1, 1)], ad.Wall(2, velocity=2)), "body": ad.Boundary(SQUARE, ad.Wall(1))}
        ),
        hard_spheres(0.3),
        ["lid.shear", "body.heat", "body.pressure"],
        [
            {"body.points": [(0, 0), (-0.15, -0.2), (0, -0.2), (0.2, 0), (0, 0)]},
            {"number_density": 0.15},
            {"lid.velocity": 0.3},
        ],
        2e8,
    ),
    "spinning": (
        in_small_box(POLYGON, ad.Wall(1, velocity=2)),
        hard_spheres(0.5),
        ["body.force_y", "body.heat"],
        [*steps_of(POLYGON), {"body.velocity": 0.3}],
        3e8,
    ),
    "tube": (
        passage(1, True, ad.Opening(1.5, pressure=0.3 * BOLTZMANN)),
        hard_spheres(0.3),
        ["conductance", "outlet.flow_rate"],
        [
            scaled(passage_modes(passage(1, True))[0], 0.1),
            {"outlet.pressure": 0.1 * BOLTZMANN},
            {"inlet.temperature": 0.15, "outlet.temperature": -0.2},
        ],
        3e8,
    ),
}


@pytest.mark.parametrize("name", DIFFERENCED)
def test_gradients_have_our_own_differences(name):
    domain, gas, results, directions, work = DIFFERENCED[name]
    flow = sampled(domain, gas, work, tolerance=0.03 if name == "Kn 0.05" else None)
    expected = differences(flow, results, directions, effort=0.4)
    assert_slopes(slopes(flow, results, directions), expected, share=0.03, catches=0.35)


@pytest.mark.parametrize("name", CONVEX)
def test_free_molecules_have_the_exact_derivatives_in_the_shape_within_a_percent(name):
    domain, results, _ = CONVEX[name]
    directions = list(modes_of(domain.boundaries["body"].points).values())
    found = slopes(sampled(domain, NO_COLLISIONS, 1.5e8), results[:1], directions)
    assert_slopes(found, exact_slopes(domain, results[:1], directions), share=0, catches=0.03)


def clausing(length, axisymmetric, count=800):
    """Solve Clausing's integral equation for a passage of unit width, with one flux on each of many rings or strips."""
    edges = np.linspace(0, length, count + 1)

    def reaching(distance):
        """The share of what crosses a section that crosses another."""
        root = np.hypot(distance, 1)
        return 1 + 2 * distance * (distance - root) if axisymmetric else root - distance

    shares = reaching(np.abs(edges - edges[:, None]))
    wall = length / count * (4 if axisymmetric else 2)
    exchange = np.eye(count) - np.diff(np.diff(shares, axis=0), axis=1) / wall
    flux = np.linalg.solve(np.eye(count) - exchange, -np.diff(shares[0]) / wall)
    return shares[0, -1] + flux @ np.diff(shares[-1])


@pytest.mark.parametrize(("axisymmetric", "length", "factor"), [(True, 2, 0.356573), (False, 2, 0.542058)])
def test_a_passage_has_the_derivatives_of_clausings_factor_within_a_percent(axisymmetric, length, factor):
    assert clausing(length, axisymmetric) == pytest.approx(factor, rel=1e-4)
    longer = (clausing(length + 1e-3, axisymmetric) - clausing(length - 1e-3, axisymmetric)) / 2e-3
    wider = (1 + axisymmetric) * factor - length * longer
    directions = [{"tube.points": [(0, 0), (0, 0.5), (0, 0.5), (0, 0)]}]
    directions.append({"tube.points": [(0, 0), (-0.5, 0), (0.5, 0), (0, 0)]})
    flow = sampled(passage(length, axisymmetric, reach=0.3), NO_COLLISIONS, 1.2e8)
    found = slopes(flow, ["outlet.flow_rate"], directions) / entering(axisymmetric)
    assert_slopes(found, np.array([[[wider, longer]], [[0, 0]]]), share=0, catches=0.03)


def test_the_gradients_scatter_between_seeds_as_their_errors_say():
    gas = hard_spheres(0.5)
    directions = [*modes_of(POLYGON).values(), {"body.temperature": 1}, {"stream.velocity": 1}, {"diameter": 1}]
    options = {"gradients": True, "tolerance": 0.05, "duration": 6, "memory": 10**8}
    flows = (quietly(round_body(2.8), gas, seed, **options) for seed in range(48))
    found, errors, _ = np.moveaxis([slopes(flow, DRAG_AND_HEAT, directions) for flow in flows], 1, 0)
    scores = (found - found.mean(axis=0)) / errors
    ratios = scores.std(axis=0, ddof=1)
    print(ratios.round(2), np.mean(np.abs(scores) < 2))
    # Student's t with 7 degrees of freedom has an excess kurtosis of 2, which doubles the variance of a variance.
    assert np.all(np.abs(np.log(ratios)) < stats.norm.isf(FALSE_ALARM / 2) / math.sqrt(len(found)))
    assert 0.8 < math.sqrt(np.mean(ratios**2)) < 1.2
