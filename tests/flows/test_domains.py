"""Flows in a plane and about an axis, against closed forms, conservation laws and the slab's solver."""

import dataclasses
import math

import numpy as np
import pytest
import shapely
from domain_helpers import (
    HALF_POLYGON,
    NO_COLLISIONS,
    POLYGON,
    between_plates,
    body_in_stream,
    entering,
    free_molecular_loads,
    passage,
    quietly,
    round_body,
    straight_passage,
)
from flow_helpers import assert_close, values
from gas_helpers import HELIUM_IN_NITROGEN, UNLIKE_WALLS, at_knudsen
from helpers import hard_spheres

import adjoint_dsmc as ad
from adjoint_dsmc.flows.domain.case import DomainCase
from adjoint_dsmc.flows.domain.chain import DomainChain, Scenery
from adjoint_dsmc.flows.domain.plan import plan_for
from adjoint_dsmc.flows.domain.request import DomainRequest
from adjoint_dsmc.flows.domain.scene import cells_at

WEDGE = np.array([(-0.6, 0.1), (0.5, -0.5), (0.7, 0.0), (0.4, 0.4), (-0.6, 0.1)])
CONE = np.array([(0.5, 0), (0.5, 0.6), (0.1, 0.6), (-0.7, 0)])


def found(flow, *names):
    return values(flow.estimate(list(names)))


def scatter(dataset, name, expected):
    """Return the mean square of the deviations, in standard errors. It is near 1 if those are honest."""
    deviations = ((dataset[name] - expected) / dataset[f"{name}_standard_error"]).values
    return np.mean(deviations[np.isfinite(deviations)] ** 2)


@pytest.mark.parametrize(
    ("corners", "velocity", "wall", "axisymmetric"),
    [
        (POLYGON, (2.8, 0), ad.Wall(1), False),
        (WEDGE, (3, 1.5), ad.Wall(0.4, accommodation=0.7), False),
        (HALF_POLYGON, (30, 0), ad.Wall(4), True),
        (CONE, (-1.5, 0), ad.Wall(0.3, accommodation=0.8), True),
    ],
    ids=["cylinder", "wedge", "sphere", "cone"],
)
def test_free_molecules_load_a_convex_body_as_the_closed_form_says(corners, velocity, wall, axisymmetric):
    domain = body_in_stream(corners, ad.Opening(1, velocity), wall, axisymmetric)
    flow = ad.simulate_flow(domain, gas=NO_COLLISIONS, seed=0, tolerance=0.003, gradients=False)
    exact = free_molecular_loads(corners, np.array(velocity), wall.temperature, wall.accommodation, axisymmetric)
    value, error = found(flow, "body.force_x", "body.force_y", "body.heat")
    assert_close(value, error, exact, catches=0.025 * np.abs([exact[0], exact[0], exact[2]]), allowed=1e-12)
    assert not flow.warnings


def test_a_mirror_in_a_stream_is_a_specular_body():
    flow = quietly(body_in_stream(POLYGON, ad.Opening(1, 2.8), ad.Mirror()), NO_COLLISIONS, particles=10**5, duration=4)
    drag, _, _ = free_molecular_loads(POLYGON, np.array([2.8, 0]), 1, accommodation=0)
    assert not flow._tape.case.is_uniform
    assert_close(*found(flow, "body.force_x", "body.heat"), [drag, 0], catches=0.08 * drag)


def test_the_loads_along_a_wall_are_those_of_each_face_and_sum_to_its_results():
    velocity = np.array([3, 1.5])
    domain = body_in_stream(WEDGE[::-1], ad.Opening(1, tuple(velocity)), ad.Wall(0.4))
    flow = ad.simulate_flow(domain, gas=NO_COLLISIONS, seed=0, tolerance=0.005, gradients=False)
    panels = flow.to_xarray()
    ends = np.stack([panels.panel_x_bounds, panels.panel_y_bounds], axis=-1)
    np.testing.assert_allclose(ends[[0, -1], [0, 1]], WEDGE[[0, 0]], atol=1e-12)
    loads = (
        np.array([free_molecular_loads(each[::-1], velocity, 0.4) for each in ends]) / panels.panel_area.values[:, None]
    )
    tangent = (ends[:, 1] - ends[:, 0]) / panels.panel_area.values[:, None]
    is_lit = loads[:, 2] > 0.5
    exact = {
        "wall_shear": np.sum(loads[:, :2] * tangent, axis=1),
        "wall_pressure": loads[:, 0] * tangent[:, 1] - loads[:, 1] * tangent[:, 0],
        "wall_heat_flux": loads[:, 2],
    }
    for name, expected in exact.items():
        assert 0.3 < scatter(panels.isel(panel=is_lit), name, expected[is_lit]) < 2.5
    assert panels.wall_heat_flux @ panels.panel_area == pytest.approx(flow.estimate("body.heat").value)
    width = np.ptp(WEDGE @ [-1.5, 3]) / np.hypot(*velocity)
    drag = found(flow, "body.force_x", "body.force_y")[0] @ velocity / np.hypot(*velocity)
    assert flow.estimate("body.drag_coefficient").value == pytest.approx(drag / (velocity @ velocity / 2 * width))


@pytest.mark.parametrize(("axisymmetric", "clausing"), [(True, 0.514231), (False, 0.684381)], ids=["tube", "channel"])
def test_free_molecules_pass_with_clausings_factor(axisymmetric, clausing):
    flow = ad.simulate_flow(
        straight_passage(1, axisymmetric), gas=NO_COLLISIONS, seed=0, tolerance=0.002, gradients=False
    )
    value, error = found(flow, "outlet.flow_rate", "conductance", "inlet.flow_rate") / entering(axisymmetric)
    assert_close(value, error, [clausing, clausing, -clausing], catches=0.015 * clausing)


@pytest.mark.parametrize(
    ("domain", "knudsen", "name", "sparta"),
    [(round_body(2.8), 0.5, "body.force_x", 8.2812), (passage(1, axisymmetric=True), 0.3, "outlet.flow_rate", 0.1840)],
    ids=["cylinder", "tube"],
)
def test_with_collisions_a_flow_is_spartas(domain, knudsen, name, sparta):
    """Free molecules would give 12.0 and 0.161."""
    gas = hard_spheres(knudsen)
    unit = gas.mass
    flow = quietly(domain, gas)
    value, error = found(flow, name) / unit
    assert_close(value, error, sparta, catches=0.09 * sparta, allowed=0.01 * sparta)
    assert error < 0.01 * value


def test_plates_between_mirrors_are_the_slab_with_molecules_a_mixture_and_unlike_walls():
    walls = [dataclasses.replace(wall, velocity=0) for wall in UNLIKE_WALLS.walls]
    case = at_knudsen(0.5, ad.Slab(1, *walls), HELIUM_IN_NITROGEN)
    slab = quietly(case.slab, case.gas, tolerance=0.007, gradients=False)
    flow = quietly(between_plates(case.slab.lower, case.slab.upper), case.gas, tolerance=0.007)
    names = ["lower.heat", "upper.heat", "lower.He.heat", "upper.N2.heat", "lower.pressure"]
    value, error = found(flow, *names)
    expected, expected_error = found(slab, *names)
    assert_close(value, np.hypot(error, expected_error), expected, catches=0.12 * np.abs(expected))
    fields = flow.to_xarray()
    middle = fields.isel(cell=(abs(fields.x - 0.5) < 0.1).values)
    for name in ("rotational_temperature", "temperature"):
        profile = slab.estimate(ad.Profile(name, 0.5))
        assert_close(float(middle[name].mean()), 1.5 * profile.value_standard_error, profile.value, catches=15)


def test_a_rod_that_turns_among_free_molecules_is_dragged_and_heated_in_its_own_frame():
    """All that reach it come from the casing at rest, so its pressure tells how many they are."""
    rod = ad.Boundary(ad.circle((0, 0), 0.6)[::-1], ad.Wall(1, velocity=2))
    domain = ad.Domain({"casing": ad.Boundary(ad.circle((0, 0), 1), ad.Wall(1)), "rod": rod})
    flow = ad.simulate_flow(domain, gas=NO_COLLISIONS, seed=0, tolerance=0.003, gradients=False)
    arrivals = flow.estimate("rod.pressure").value / math.sqrt(2 * math.pi)
    exact = np.array([-2 * arrivals, 2 * arrivals * 1.2 * math.pi])
    assert_close(*found(flow, "rod.shear", "rod.heat"), exact, catches=0.04 * np.abs(exact))


def test_a_gas_turns_with_its_drum_as_a_rigid_body():
    """Its density then grows as exp(Ω² r²/2). The polygon's corners stir it a little."""
    domain = ad.Domain({"drum": ad.Boundary(ad.circle((0, 0), 1, 1024), ad.Wall(1, velocity=1.5))})
    fields = quietly(domain, hard_spheres(0.3), particles=40000, duration=40).to_xarray()
    density = np.exp(1.5**2 * (fields.x**2 + fields.y**2) / 2) * (1.5**2 / 2) / math.expm1(1.5**2 / 2)
    for name, expected in {"density": density, "velocity_y": 1.5 * fields.x, "velocity_x": -1.5 * fields.y}.items():
        assert 0.7 < scatter(fields, name, expected) < 1.4
    assert np.median(fields.density_standard_error) < 0.03


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_an_empty_domain_holds_the_stream_up_to_the_axis(axisymmetric):
    velocity = (0.8, 0.0 if axisymmetric else -0.5)
    edge = ad.Boundary([(0, 0), (0.2, 1), (2, 0.7), (1.5, 0)], ad.Opening(2, velocity), closed=not axisymmetric)
    flow = quietly(ad.Domain({"stream": edge}, axisymmetric), hard_spheres(0.2), particles=60000, duration=15)
    fields = flow.to_xarray()
    for name, expected in {"density": 1, "velocity_x": velocity[0], "velocity_y": velocity[1]}.items():
        assert 0.7 < scatter(fields, name, expected) < 1.4
    lowest = fields.isel(cell=(fields.y < 0.03).values)
    assert np.average(lowest.density, weights=lowest.cell_volume) == pytest.approx(1, abs=0.03)
    assert np.average(fields.temperature.fillna(2), weights=fields.cell_volume) == pytest.approx(2, rel=0.005)


def random_domain(generator):
    """A jagged body in a jagged room, whose corners may lie on the cells' lines; with walls of every kind."""
    axisymmetric = bool(generator.integers(2))

    def jagged(least, most):
        count = generator.integers(5, 40)
        angles = (np.arange(count) + generator.random(count)) / count * (np.pi if axisymmetric else 2 * np.pi)
        if axisymmetric:
            angles[[0, -1]] = 0, np.pi
        points = generator.uniform(least, most, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]
        return points if axisymmetric else np.vstack([points, points[:1]])

    kinds = [ad.Wall(1), ad.Wall(1, accommodation=0.3), ad.CercignaniLampisWall(1, 0, 0.4, 0.7), ad.Mirror()]
    room = jagged(1.9, 3)
    cut = len(room) // 2
    boundaries = {
        "body": ad.Boundary(jagged(0.02, 0.55), kinds[generator.integers(3)]),
        "room": ad.Boundary(room[: cut + 1], kinds[generator.integers(4)]),
        "door": ad.Boundary(room[cut:], [ad.Opening(1), ad.Mirror()][generator.integers(2)]),
    }
    return ad.Domain(boundaries, axisymmetric)


@pytest.mark.parametrize("seed", range(12))
def test_among_random_outlines_no_molecule_is_lost_or_enters_a_body_and_the_gas_stays_at_rest(seed):
    generator = np.random.default_rng(seed)
    domain = random_domain(generator)
    options = {"dt": generator.choice([0.05, 0.4, 2]), "cell_size": generator.choice([None, 0.25, 1.5])}
    case = DomainCase.checked(domain, hard_spheres(3))
    plan = plan_for(DomainRequest.checked(case, seed=seed, particles=16000, **options))
    chain = DomainChain(Scenery(plan.resolver, plan.resolution), seed, progress=lambda _: None)
    first_count = chain.count
    gas = shapely.buffer(case.outline.gas, 1e-9)
    left = 0
    for _ in range(10):
        left += chain.sample(10).panels[..., 3].sum()
        assert shapely.contains_xy(gas, chain.molecules.x[: chain.count], chain.swarm.y[: chain.count]).all()
    assert chain.count + left == first_count

    flow = quietly(domain, case.gas, seed, particles=32000, duration=40, **options)
    value, error = found(flow, "body.pressure", "body.heat", "body.force_x", "body.force_y") / case.gas.mass
    assert_close(value, error, [1, 0, 0, 0], catches=0.5, allowed=1e-12)
    fields = flow.to_xarray()
    near = fields.isel(cell=(np.hypot(fields.x, fields.y) < 1.2).values)
    assert np.average(near.density, weights=near.cell_volume) == pytest.approx(1, abs=0.04)


def test_the_two_sides_of_a_thin_plate_share_no_cell():
    plate = [(-1.3, 0.1), (1.3, 0.3), (1.3, 0.3001), (-1.3, 0.1001)]
    case = DomainCase.checked(body_in_stream(plate, ad.Opening(1, 2), ad.Wall(1)), hard_spheres(1))
    plan = plan_for(DomainRequest.checked(case, seed=0, cell_size=0.5))
    scenery = Scenery(plan.resolver, plan.resolution)
    x = np.linspace(-0.9, 0.9, 50)
    below, above = (cells_at(scenery.lattice, (x + 2) / 4, (0.2 + x / 13 + offset + 2) / 4) for offset in (-1e-3, 1e-3))
    assert not set(below) & set(above)
    volumes = scenery.weight / scenery.density_of_one[:-1]
    assert volumes.sum() * 16 == pytest.approx(16 - 2.6e-4, rel=1e-10)
