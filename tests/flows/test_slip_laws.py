"""The slip and jump laws, against kinetic theory, closed forms and stored DSMC runs."""

import importlib.util
import math

import numpy as np
import pandas as pd
import pytest
from helpers import FALSE_ALARM, ROOT
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.slab.slip.coefficients import sonine_factors, wall_grips
from adjoint_dsmc.flows.slab.slip.laws import HIGHEST_KNUDSEN, by_slip_laws
from adjoint_dsmc.physics.gas import BOLTZMANN

MASS = 6.63e-26
R = BOLTZMANN / MASS
SURE = stats.norm.isf(FALSE_ALARM)
# Sone's numbers for hard spheres, as O. Rogozin transcribed them (github.com/olegrog/latex).
GAMMA_1, GAMMA_2, K_0, D_1 = 1.270042427, 1.922284066, -1.2540, 2.4001


def case_at(knudsen, lower, upper, force=0.0, omega=0.81, alpha=1.4):
    gas = ad.VSSGas(mass=MASS, diameter=4.11e-10, omega=omega, alpha=alpha, number_density=1e22)
    width = Case(ad.Slab(1, lower, upper), gas).knudsen / knudsen
    return Case(ad.Slab(width, lower, upper, force), gas)


def transport(gas, temperature):
    """Return the viscosity and the conductivity, from Bird's formula for the first."""
    softness = 5 * (gas.alpha + 1) * (gas.alpha + 2) / (4 * gas.alpha * (5 - 2 * gas.omega) * (7 - 2 * gas.omega))
    first = softness * math.sqrt(MASS * BOLTZMANN * 273.15 / math.pi) / gas.diameter**2
    return (
        np.multiply(sonine_factors(gas.omega, gas.alpha), [1, 3.75 * R]) * first * (temperature / 273.15) ** gas.omega
    )


def test_the_transport_of_hard_spheres_is_sones_and_that_of_maxwell_molecules_is_exact():
    assert sonine_factors(0.5, 1) == pytest.approx([GAMMA_1 * 4 / 5, GAMMA_2 * 8 / 15], rel=5e-4)
    assert sonine_factors(1, 1.7) == pytest.approx([1, 1])


def test_the_slip_and_jump_of_hard_spheres_are_sones():
    """The runs fix each to about 0.5%. Maxwell's own are 11% too small."""
    momentum, energy = wall_grips(1, 0.5, 1)
    assert math.sqrt(math.pi) * GAMMA_1 / momentum == pytest.approx(-K_0, rel=SURE * 0.005)
    assert 5 / 4 * math.sqrt(math.pi) * GAMMA_2 / energy == pytest.approx(D_1, rel=SURE * 0.005)


def test_the_stated_error_covers_sones_solution_of_the_boltzmann_equation():
    case = case_at(0.2 / math.sqrt(math.pi), ad.Wall(299.99), ad.Wall(300.01, 0.01), omega=0.5, alpha=1)
    found = by_slip_laws(case, ["lower.shear", "lower.heat"])
    pressure = 1e22 * BOLTZMANN * 300
    speed = math.sqrt(2 * R * 300)
    published = [0.1015 * pressure * 0.01 / speed, 0.1623 * pressure * speed * 0.02 / 300]
    errors = np.linalg.norm(found.errors, axis=1)
    assert np.all(np.abs(found.values - published) < 3 * errors)
    assert np.all(errors < 0.003 * found.values)


def test_conduction_in_the_continuum_follows_kirchhoffs_integral():
    case = case_at(1e-7, ad.Wall(20), ad.Wall(2000))
    power = 1 + case.gas.omega
    heat = np.diff([transport(case.gas, own)[1] * own for own in (20, 2000)])[0] / power / case.slab.width
    middle = ((20**power + 2000**power) / 2) ** (1 / power)
    found = by_slip_laws(
        case, ["lower.heat", "upper.heat", ad.Profile("heat_flux", 0.3), ad.Profile("temperature", 0.5)]
    )
    assert found.values == pytest.approx([heat, -heat, -heat, middle], rel=1e-5)


def test_friction_heats_the_middle_as_crocco_says_and_its_work_leaves_as_heat():
    results = ["lower.shear", "lower.heat", "upper.heat", ad.Profile("temperature", 0.5)]
    case = case_at(1e-7, ad.Wall(300, -100), ad.Wall(300, 1900))
    viscosity, conductivity = transport(case.gas, 300)
    assert by_slip_laws(case, results).values[3] == pytest.approx(
        300 + viscosity / conductivity * 2000**2 / 8, rel=1e-5
    )
    case = case_at(0.05, ad.Wall(300, -100, 0.3), ad.Wall(500, 1900, 0.9))
    shear, lower, upper, _ = by_slip_laws(case, results).values
    assert lower + upper == pytest.approx(2000 * shear)


@pytest.mark.parametrize(("accommodation", "share"), [(1, 1 / 12), (0, 1 / 3)])
def test_a_force_drives_poiseuilles_flow_also_beside_a_mirror(accommodation, share):
    case = case_at(1e-7, ad.Wall(300), ad.Wall(300, 0, accommodation), force=1e-10)
    density = 1e22 * MASS
    width = case.slab.width
    flow_rate, lower, upper = by_slip_laws(case, ["flow_rate", "lower.shear", "upper.shear"]).values
    assert flow_rate == pytest.approx(share * density**2 * 1e-10 * width**3 / transport(case.gas, 300)[0], rel=1e-4)
    assert lower + upper == pytest.approx(density * 1e-10 * width)


def test_between_nearly_specular_walls_the_gas_is_one_maxwellian():
    """It moves at half the speed, and is heated until the walls take back their work."""
    case = case_at(0.01, ad.Wall(300, 0, 1e-7), ad.Wall(300, 1000, 1e-7))
    temperature = 300 + 500**2 / (4 * R)
    shear = 1e-7 * 1e22 * MASS * math.sqrt(R * temperature / (2 * math.pi)) * 500
    found = by_slip_laws(case, ["lower.shear", ad.Profile("temperature", 0.2)])
    assert found.values[1] == pytest.approx(temperature, rel=1e-4)
    assert found.values[0] == pytest.approx(shear, rel=1e-4)


def test_the_gradients_are_those_of_long_central_differences():
    case = case_at(0.03, ad.Wall(300, -50, 0.4), ad.Wall(450, 300, 0.4), force=1e5)
    results = ["lower.shear", "upper.heat", "flow_rate", ad.Profile("density", 0.1)]
    found = by_slip_laws(case, results, case.names)
    for name, slopes in zip(case.names, found.slopes.T, strict=True):
        step = 1e-3 * case.described[name].scale
        value = case.parameters.get(name, 0.4)
        below, above = (by_slip_laws(case.with_parameters({name: value + own}), results) for own in (-step, step))
        assert np.all(np.abs(above.values - below.values - 2 * step * slopes) < 1e-6 * np.abs(found.values)), name


def test_the_stated_error_covers_the_stored_runs():
    specification = importlib.util.spec_from_file_location("slip_runs", ROOT / "workflow/benchmarks/slip_runs.py")
    slip_runs = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(slip_runs)
    scores = []
    for (sample, index), runs in pd.read_csv(slip_runs.RUNS).groupby(["sample", "case"]):
        if (case := slip_runs.drawn(sample, index)).knudsen <= HIGHEST_KNUDSEN:
            laws = by_slip_laws(case, [slip_runs.RESULTS[name] for name in runs.result])
            errors = np.column_stack([laws.errors, runs.standard_error, runs.bias * runs.value])
            scores += list((laws.values - runs.value) / np.linalg.norm(errors, axis=1))
    assert np.abs(scores).max() < SURE
    assert 0.3 < np.sqrt(np.mean(np.square(scores))) < 1.2
