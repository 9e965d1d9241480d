"""Flows against exact formulas, conservation laws, other codes and published values."""

import dataclasses

import numpy as np
import pytest
from flow_helpers import LIMIT, UNLIKE, assert_close, free_molecular, soft_spheres, values
from helpers import hard_spheres

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.request import Request
from adjoint_dsmc.flows.results import FLOW_RESULTS
from adjoint_dsmc.flows.slab import steady_start
from adjoint_dsmc.flows.slab.plan import plan_for
from adjoint_dsmc.physics.gas import BOLTZMANN

REST = ad.Slab(1, ad.Wall(1), ad.Wall(1))
SMALL = {"seed": 0, "particles": 16_000, "duration": 10}


@pytest.mark.parametrize(
    "dt", [pytest.param(None, marks=pytest.mark.long), 3.0], ids=["chosen", "meeting_both_walls_in_a_step"]
)
def test_free_molecules_and_their_gradients_follow_the_formulas(dt):
    case, names = (
        Case(dataclasses.replace(UNLIKE, force=0), ad.MaxwellGas(0)),
        ["lower.shear", "lower.pressure", "lower.heat"],
    )
    flow = ad.simulate_flow(case.slab, gas=case.gas, seed=0, particles=40_000, duration=300, warm_up=600, dt=dt)
    found, exact = flow.estimate(names), np.array(free_molecular(case.slab))
    assert_close(*values(found), exact, catches=0.015 * exact)
    for name in list(case.parameters)[:6]:
        below, above = (
            free_molecular(case.with_parameters({name: case.parameters[name] + s}).slab) for s in (-1e-5, 1e-5)
        )
        slope, error = np.transpose([(own.gradient[name], own.gradient_standard_error[name]) for own in found])
        assert_close(slope, error, np.subtract(above, below) / 2e-5, catches=0.05 * exact, allowed=1e-3 * exact)


@pytest.mark.parametrize("particles", [512, 64_000], ids=["mostly_empty_cells", "full_cells"])
@pytest.mark.filterwarnings("ignore:Few particles", "ignore:A step lasts")
def test_a_gas_at_rest_stays_at_rest(particles):
    slab, gas = ad.Slab(1, ad.Wall(2, 0.5, 0.6), ad.Wall(2, 0.5)), soft_spheres(0.3)
    flow = ad.simulate_flow(
        slab, gas=gas, seed=0, particles=particles, duration=1e6 / particles, cells=20, dt=0.1, gradients=False
    )
    found, pressure = flow.to_xarray(), 2 * gas.number_density * gas.mass
    expected = {"density": (gas.number_density,) * 2, "temperature": (2, 2), "velocity": (0.5, 1)}
    expected |= {"pressure": (pressure,) * 2, "shear": (0, pressure), "heat": (0, pressure)}
    for name, (value, size) in expected.items():
        assert_close(found[name].values, found[f"{name}_standard_error"].values, value, catches=0.04 * size)


@pytest.mark.long
def test_the_case_that_sparta_has_computed():
    slab = ad.Slab(1e-3, ad.Wall(273.15, -150, 0.9), ad.Wall(373.15, 150, 0.7))
    flow = ad.simulate_flow(slab, gas=ad.VSSGas.named("argon", number_density=1e22), seed=0, tolerance=0.005)
    value, error = values(flow.estimate(["lower.pressure", "lower.shear", "lower.heat"], []))
    assert np.all(error < 0.005 * value)
    assert_close(value, np.hypot(error, [0.02, 0.012, 5]), [46.00, 4.614, 1607], catches=[0.4, 0.14, 65])


@pytest.mark.parametrize(
    ("knudsen", "published"), [pytest.param(0.1, 0.0947, marks=pytest.mark.long), (1, 0.3590), (10, 0.5284)]
)
def test_nonlinear_couette_flow_has_rogozins_shear(knudsen, published):
    slab = ad.Slab(1, ad.Wall(1, -(0.5**0.5)), ad.Wall(1, 0.5**0.5))
    flow = ad.simulate_flow(slab, gas=hard_spheres(knudsen), seed=0, particles=10**5, duration=50, gradients=False)
    assert flow.knudsen_number == pytest.approx(knudsen)
    value, error = values([flow.estimate("lower.shear")]) / BOLTZMANN
    assert_close(value, error, published, catches=0.03 * published, allowed=0.005 * published)


def test_the_walls_take_all_the_momentum_and_work_of_the_force_and_the_profiles_carry_them():
    gas = soft_spheres(0.3)
    flow = ad.simulate_flow(UNLIKE, gas=gas, seed=0, particles=64_000, duration=40, gradients=False)
    mass, got = gas.mass * gas.number_density, {name: flow.estimate(name).value for name in FLOW_RESULTS}
    assert got["lower.shear"] + got["upper.shear"] == pytest.approx(mass * UNLIKE.force, rel=1e-9, abs=0)
    work = got["lower.shear"] * UNLIKE.lower.velocity + got["upper.shear"] * UNLIKE.upper.velocity
    energy = got["lower.heat"] + got["upper.heat"] + work
    assert energy == pytest.approx(UNLIKE.force * got["flow_rate"], abs=0.002 * mass)
    found = flow.to_xarray()
    assert_close(found.normal_stress, found.normal_stress_standard_error, got["lower.pressure"], catches=0.1 * mass * 2)
    pushed = mass * UNLIKE.force * (found.density.cumsum() - found.density / 2) / found.density.sum()
    assert_close(found.stress, found.stress_standard_error, got["lower.shear"] - pushed, catches=0.1 * mass)


def test_between_specular_walls_a_flow_in_time_relaxes_as_the_uniform_gas_does():
    slab, start, m4_x = ad.Slab(1, ad.Wall(1, 0, 0), ad.Wall(1, 0, 0)), ad.Gaussian((0.5, 1, 1)), ad.Moment(4, 0, 0)
    flow = ad.simulate_flow(slab, start=start, t_final=2, times=[0.25], particles=400_000, seed=0)
    for time in (0.25, 2):
        found = flow.estimate(ad.Objective([(m4_x, time)], sum, np.ones_like), ["temperature"])
        exact = [function(start, m4_x, dt=1e-3, t_final=time) for function in (ad.exact_value, ad.exact_gradient)]
        assert_close(found.value, found.value_standard_error, exact[0], catches=0.08)
        error = found.gradient_standard_error["temperature"]
        assert_close(found.gradient["temperature"], error, exact[1]["temperature"], catches=0.2)


@pytest.mark.parametrize(
    "options", [{"tolerance": 0.05}, {"start": ad.Gaussian(1), "t_final": 0.3, "particles": 50_000}]
)
def test_threads_change_no_bit_and_gradients_change_no_value(options):
    def found(**more):
        return ad.simulate_flow(UNLIKE, gas=soft_spheres(1), **{"seed": 0} | options | more).estimate("upper.heat")

    one, three = found(), found(threads=3)
    np.testing.assert_equal(dataclasses.asdict(one), dataclasses.asdict(three))
    assert found(gradients=False).value == one.value != found(seed=1, gradients=False).value


def test_units_change_nothing():
    argon = ad.VSSGas.named("argon", number_density=3e21)
    speed = np.sqrt(300 * argon.variance_per_temperature)
    walls = [ad.Wall(300 * wall.temperature, speed * wall.velocity, wall.accommodation) for wall in UNLIKE.walls]
    real = ad.simulate_flow(ad.Slab(1e-3, *walls, 0.3 * speed**2 / 1e-3), gas=argon, seed=0, tolerance=0.005)
    plain = argon.with_parameters(mass=BOLTZMANN, reference_temperature=273.15 / 300, number_density=3e18)
    pure = ad.simulate_flow(UNLIKE, gas=plain, seed=1, tolerance=0.005)
    (ours, error), (theirs, other) = (values(flow.estimate(list(FLOW_RESULTS)[:6], [])) for flow in (real, pure))
    factor = 1e3 * 300 * np.repeat([1, 1, speed], 2)
    assert_close(ours, np.hypot(error, other * factor), theirs * factor, catches=0.06 * np.abs(ours))


@pytest.mark.parametrize("knudsen", [0.01, 0.1, 1, 100])
@pytest.mark.parametrize("tolerance", [0.002, 0.05])
def test_the_chosen_cells_and_step_resolve_the_gas(knudsen, tolerance):
    plan = plan_for(Request.checked(Case(REST, hard_spheres(knudsen)), seed=0, tolerance=tolerance))
    assert 1 / plan.cells < knudsen / 2
    assert plan.dt * np.sqrt(8 / np.pi) < knudsen / 1.9
    assert sum(plan.biases.values()) < 0.8 * tolerance


@pytest.mark.parametrize(
    ("setting", "advice"),
    [({"cells": 3}, "free paths wide; take cells = "), ({"dt": 0.5}, "collision times; take dt = ")],
)
def test_coarse_settings_get_a_warning_with_better_ones(setting, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        flow = ad.simulate_flow(REST, gas=hard_spheres(0.1), gradients=False, **SMALL | setting)
    assert flow.warnings == [str(own.message) for own in caught]


def test_a_flow_that_is_not_yet_steady_is_noticed_and_run_longer_unless_the_user_forbids_it(monkeypatch):
    def from_cold(guess, count, seed):
        molecules = near_steady(guess, count, seed)
        return molecules._replace(velocities=molecules.velocities / 10)

    near_steady, options = steady_start.near_steady, {"gas": hard_spheres(0.3), "gradients": False, **SMALL}
    usual = ad.simulate_flow(REST, **options)
    monkeypatch.setattr(steady_start, "near_steady", from_cold)
    with pytest.warns(UserWarning, match="not yet steady"):
        ad.simulate_flow(REST, warm_up=0.1, **options)
    monkeypatch.setattr("adjoint_dsmc.flows.slab.plan._warm_up", lambda *_: 0.1)
    flow = ad.simulate_flow(REST, **options)
    found = flow.estimate("lower.pressure")
    assert flow.settings.warm_up > usual.settings.warm_up
    assert abs(found.value - BOLTZMANN) < LIMIT * found.value_standard_error < 0.03 * BOLTZMANN


@pytest.mark.parametrize(
    ("slab", "options", "cause"),
    [
        (ad.Slab(1, ad.Wall(1, 0, 0), ad.Wall(2, 0, 0)), {}, "specular"),
        (UNLIKE, {"gas": ad.MaxwellGas(0)}, "a force needs collisions"),
        (REST, {"gas": ad.MaxwellGas(1e7)}, "too large.*collision_rate"),
        (REST, {"particles": 10**12, "duration": 1}, "too large.*particles"),
        (REST, {"tolerance": 1e-9}, "tolerance"),
        (UNLIKE, {"tolerance": 1e-6}, "tolerance = 1e-06 would need"),
        (UNLIKE, {"tolerance": 1e-6, "start": ad.Gaussian(1), "t_final": 1}, "tolerance = 1e-06"),
        (REST, {"particles": 3}, "particles must be at least"),
        (REST, {"dt": np.nan}, "dt must be a finite"),
        (REST, {"t_final": 1}, "both a start and t_final"),
        (REST, {"start": ad.Gaussian(1), "t_final": 0.25, "dt": 0.1}, "t_final"),
        (REST, {"start": ad.Gaussian(1), "t_final": 1, "duration": 1}, "duration belongs to a steady"),
        (ad.Slab(1, ad.Wall(1), ad.Wall(1), 1e9), {}, "per unit mass"),
    ],
)
def test_a_bad_flow_is_refused_by_name(slab, options, cause):
    with pytest.raises(ValueError, match=cause):
        ad.simulate_flow(slab, seed=0, **options)
