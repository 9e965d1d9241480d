"""Rotation, mixtures and Cercignani–Lampis walls, against exact results and SPARTA's."""

import math
import warnings

import numpy as np
import pytest
from flow_helpers import assert_close, estimates, slopes, values
from gas_helpers import (
    HELIUM_IN_NITROGEN,
    HELIUM_XENON,
    NITROGEN,
    THREE_MODES,
    WITH_A_TRACE,
    at_knudsen,
    species,
    without_collisions,
)

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.physics.gas import BOLTZMANN

Lampis = ad.CercignaniLampisWall
ON_THE_WALL = ["lower.shear", "lower.pressure", "lower.heat"]
GASES = {"nitrogen": NITROGEN, "three_modes": THREE_MODES, "helium_xenon": HELIUM_XENON, "trace": WITH_A_TRACE}

pytestmark = pytest.mark.filterwarnings("ignore::adjoint_dsmc.BasisWarning")


@pytest.mark.parametrize("name", GASES)
def test_every_gas_stays_at_rest_between_both_kinds_of_wall(name):
    slab = ad.Slab(1e-3, ad.Wall(300, 100, 0.7), Lampis(300, 100, 0.4, 0.6))
    case = at_knudsen(0.4, slab, GASES[name])
    flow = ad.simulate_flow(slab, gas=case.gas, seed=0, particles=16 * 1024, duration=2e-4, cells=8, gradients=False)
    pressure = case.number_density * BOLTZMANN * 300
    speed = math.sqrt(case.gas.variance_per_temperature * 300)
    found = flow.estimate([*ON_THE_WALL, "upper.shear", "upper.pressure", "upper.heat"])
    scales = np.tile(pressure * np.array([1, 1, 4 * speed]), 2)
    assert_close(*values(found) / scales, [0, 1, 0] * 2, catches=0.02)
    for component in case.gas.components:
        owner = f"{component.name}." if component.name else ""
        names = ["temperature", *["rotational_temperature"] * bool(component.rotational_modes)]
        profiles = [ad.Profile(owner + name, place) for name in names for place in (0.1, 0.5, 0.9)]
        assert_close(*values(flow.estimate(profiles)), 300, catches=300 * (0.15 if component.fraction < 0.01 else 0.05))


@pytest.mark.parametrize("gas", [THREE_MODES, HELIUM_IN_NITROGEN], ids=["three_modes", "mixture"])
def test_between_mirrors_the_energy_stays_and_is_shared_equally(gas):
    slab = ad.Slab(1e-3, ad.Wall(300, 0, 0), Lampis(300, 0, 0, 0))
    case = at_knudsen(0.3, slab, gas)
    run = {"start": ad.Gaussian((700, 100, 100)), "t_final": 2e-5, "particles": 2**17, "cells": 4, "gradients": False}
    with pytest.warns(ad.EstimateWarning, match="cells"):
        flow = ad.simulate_flow(slab, gas=case.gas, seed=0, **run)
    data = flow.to_xarray()
    assert np.abs(data.heat).max() < 1e-9 * data.pressure.max() * 500
    profiles = [ad.Profile("temperature", 0.5), ad.Profile("rotational_temperature", 0.5)]
    assert_close(*values(flow.estimate(profiles)), 300, catches=20)


@pytest.mark.parametrize(
    ("slab", "gas"),
    [
        (ad.Slab(1e-3, ad.Wall(300, 0, 0.7), ad.Wall(500, 400, 1)), THREE_MODES),
        (
            ad.Slab(1e-3, ad.Wall(300, 0, {"He": 0.4, "N2": 0.9}), ad.Wall(500, 400, 0.8)),
            HELIUM_IN_NITROGEN,
        ),
        (ad.Slab(1e-3, Lampis(300, 0, 0.5, 0.7), Lampis(500, 400, 1, 1)), NITROGEN),
        (ad.Slab(1e-3, Lampis(300, 0, 0.8, 0.4, 0.3), Lampis(500, 400, 0.3, 0.9, 0.9)), THREE_MODES),
        pytest.param(
            ad.Slab(1e-3, Lampis(60, 0, 0.8, 0.6), Lampis(1500, 6000, 0.5, 0.9)), NITROGEN, marks=pytest.mark.long
        ),
    ],
    ids=["three_modes", "by_species", "lampis", "lord", "beams"],
)
def test_free_molecules_have_the_exact_fluxes_and_gradients(slab, gas):
    case = at_knudsen(1e5, slab, gas)
    with warnings.catch_warnings(action="ignore", category=ad.InternalEnergyWarning):
        flow = ad.simulate_flow(slab, gas=case.gas, seed=0, particles=2**16, duration=4e-5, degree=4)
    found = flow.estimate(ON_THE_WALL)
    exact = without_collisions(case).sum(axis=0)
    assert_close(*values(found), exact, catches=0.06 * np.abs(exact))
    for name, parameter in case.described.items():
        if (name in case.parameters and name.startswith(("lower", "upper"))) or name.endswith(".number_density"):
            step = 1e-6 * parameter.scale
            below = without_collisions(case.with_parameters({name: parameter.value - step})).sum(axis=0)
            size = np.abs(exact) / parameter.scale
            catches = 0.12 * np.maximum(size, np.abs(exact - below) / step)
            slope, error = slopes(found, name)
            stated = np.hypot(error, [each.basis_error[name] for each in found])
            assert_close(slope, stated, (exact - below) / step, catches=catches, allowed=0.01 * size)


def test_each_species_has_its_own_fluxes():
    slab = ad.Slab(1e-3, ad.Wall(300, 0, {"Ar": 0.9, "H2": 0.4}), ad.Wall(500, 400))
    case = at_knudsen(1e5, slab, WITH_A_TRACE)
    flow = ad.simulate_flow(slab, gas=case.gas, seed=0, particles=2**17, duration=8e-5, gradients=False)
    exact = without_collisions(case)
    for name, of_species in zip(case.gas.species, exact, strict=True):
        found = flow.estimate([f"lower.{name}.pressure", f"lower.{name}.heat"])
        assert_close(*values(found), of_species[1:], catches=0.1 * of_species[1:])
    data = flow.to_xarray()
    np.testing.assert_allclose(data.species_heat.sum("species"), data.heat)
    np.testing.assert_allclose(
        data.species_density.mean("x"), [1e21, 1e16] / np.sum([1e21, 1e16]) * case.number_density
    )


def assert_alike(first, second, pairs, catches):
    """Compare the values, and the gradients in each pair of names, of independent runs."""
    (one, error), (other, other_error) = values(first), values(second)
    assert_close(one, np.hypot(error, other_error), other, catches=catches * np.abs(other))
    for names, name in pairs:
        parts = np.array([slopes(first, each) for each in names])
        expected, expected_error = slopes(second, name)
        errors = np.hypot(parts[:, 1].sum(axis=0), expected_error)
        assert_close(parts[:, 0].sum(axis=0), errors, expected, catches=3 * catches * np.abs(expected))


def test_two_equal_species_are_the_pure_gas():
    slab = ad.Slab(1e-3, ad.Wall(250, -300, 0.8), ad.Wall(450, 300))
    pure = species("N2", 4e21)
    mixture = ad.Mixture({"a": species("N2", 1e21), "b": species("N2", 3e21)})
    assert Case(slab, mixture).knudsen == pytest.approx(Case(slab, pure).knudsen)
    run = {"particles": 2**16, "duration": 4e-5, "degree": 4}
    results = ["lower.shear", "lower.heat"]
    mixed = estimates(Case(slab, mixture), results, seed=0, **run)
    whole = estimates(Case(slab, pure), results, seed=1, **run)
    pairs = [([f"a.{name}", f"b.{name}"], name) for name in ("diameter", "omega")]
    pairs += [([name], "number_density") for name in ("a.number_density", "b.number_density")]
    assert_alike(mixed, whole, [*pairs, (["lower.accommodation"], "lower.accommodation")], catches=0.08)


def test_accommodations_of_one_are_the_diffuse_wall():
    run = {"particles": 2**16, "duration": 4e-5, "degree": 4}
    results = ["lower.shear", "lower.heat"]
    found = [
        estimates(Case(ad.Slab(1e-3, law(250, -300), law(450, 300)), species("N2", 4e21)), results, seed=seed, **run)
        for seed, law in enumerate((Lampis, ad.Wall))
    ]
    names = ("upper.velocity", "diameter", "omega")
    assert_alike(*found, [([name], name) for name in names], catches=0.08)


@pytest.mark.parametrize(
    ("name", "viscosity"),
    [("N2", 1.66e-5), ("O2", 1.92e-5), ("H2", 0.84e-5), ("CO2", 1.37e-5), ("air", 1.72e-5)],
)
def test_named_molecules_have_their_measured_viscosity(name, viscosity):
    """At 0 °C, as handbooks list it."""
    gas = species(name)
    case = Case(ad.Slab(1, ad.Wall(273.15), ad.Wall(273.15)), gas)
    found = 1e21 * BOLTZMANN * 273.15 / (case.rarefaction * math.sqrt(2 * gas.variance_per_temperature * 273.15))
    assert found == pytest.approx(viscosity, rel=0.015)


SPARTAS_NITROGEN = {"diameter": 4.07e-10, "alpha": 1.6}
PLATES = ad.Slab(1e-3, ad.Wall(273.15, 0, 0.85), ad.Wall(373.15, 0, 0.85))
SPARTA = {
    "N2, thin": (PLATES, species("N2", 1e21, **SPARTAS_NITROGEN), (0, 4.417, 314.9), (0, 0.002, 0.7)),
    "N2": (PLATES, species("N2", 4e21, **SPARTAS_NITROGEN), (0, 17.706, 923.3), (0, 0.009, 2.3)),
    "N2, dense": (PLATES, species("N2", 1.5e22, **SPARTAS_NITROGEN), (0, 66.59, 1851), (0, 0.03, 7)),
    "He and Xe": (
        ad.Slab(1e-3, ad.Wall(273.15, -150), ad.Wall(373.15, 150)),
        HELIUM_XENON.with_parameters(number_density=8e21),
        (5.253, 37.15, 1799),
        (0.018, 0.03, 7),
    ),
    "Cercignani–Lampis": (
        ad.Slab(1e-3, Lampis(273.15, 0, 0.6, 0.8), ad.Wall(373.15, 300)),
        species("Ar", 5e21),
        (3.829, 23.845, 1261),
        (0.008, 0.014, 3),
    ),
}
"""Commit 09391fe8: the lower wall's shear, pressure and energy in the laboratory's frame, and their errors."""


@pytest.mark.long
@pytest.mark.parametrize("name", SPARTA)
def test_spartas_fluxes_are_met(name):
    slab, gas, expected, their_errors = SPARTA[name]
    flow = ad.simulate_flow(slab, gas=gas, seed=0, tolerance=0.003, gradients=False)
    weights = np.array([slab.lower.velocity, 1])
    energy = ad.Objective(["lower.shear", "lower.heat"], lambda means: weights @ means, lambda means: weights)
    found, errors = values(flow.estimate(["lower.shear", "lower.pressure", energy]))
    sizes = np.where(expected, expected, expected[1] / 3)
    assert_close(found, np.hypot(errors, their_errors), expected, catches=0.04 * sizes)
