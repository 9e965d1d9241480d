"""Molecules, mixtures and the second wall in case files, stored flows, sweeps, problems and refusals."""

import dataclasses
import json
import pickle
import warnings

import numpy as np
import pytest
import xarray
from gas_helpers import HELIUM_IN_NITROGEN, HELIUM_XENON, NITROGEN, UNLIKE_WALLS, species
from helpers import DATA, ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.case_file import case_from, changed, read_case

SMALL = {"seed": 0, "particles": 2**13, "duration": 2e-5, "cells": 8, "degree": 4}
PLATES = "width: 1 mm\nlower: {temperature: 300}\nupper: {temperature: 400}\n"
SPECIES = """N2 28.016 4.65E-26 2 0.25 2 1.9E-5 3371.0 1.0 0.0
O 16.00 2.65E-26 0 0.0 0 0.0 0.0 1.0 0.0
NO 30.008 4.98E-26 2 0.2 2 7.1E-4 2719.0 1.0 0.0
"""
VSS = "N2 4.07E-10 0.74 273.15 1.6\nO 3E-10 0.8 273.15 1.0\nNO 4E-10 0.8 273.15 1.0\nO N2 3.7e-10 0.7 300 1.1\n"

pytestmark = pytest.mark.filterwarnings("ignore::adjoint_dsmc.BasisWarning", "ignore::adjoint_dsmc.EstimateWarning")


@pytest.fixture
def case_file(tmp_path):
    (tmp_path / "air.species").write_text(SPECIES)
    (tmp_path / "air.vss").write_text(VSS)

    def written(text):
        (tmp_path / "case.yaml").write_text(text)
        return tmp_path / "case.yaml"

    return written


@pytest.fixture(scope="module")
def flow():
    return ad.simulate_flow(UNLIKE_WALLS, gas=HELIUM_IN_NITROGEN, **SMALL)


def test_a_file_and_a_pickle_give_the_same_bits(flow, tmp_path):
    flow.to_netcdf(tmp_path / "flow.nc")
    expected = dataclasses.asdict(flow.estimate("lower.N2.heat"))
    for again in (ad.open_flow(tmp_path / "flow.nc"), pickle.loads(pickle.dumps(flow))):
        assert (again.slab, again.gas) == (UNLIKE_WALLS, HELIUM_IN_NITROGEN)
        np.testing.assert_equal(dataclasses.asdict(again.estimate("lower.N2.heat")), expected)
    page = (ROOT / "docs/reference/output-files.md").read_text()
    names = {name.removeprefix("species_").removesuffix("_standard_error") for name in flow.to_xarray().variables}
    assert [name for name in names if f"`{name}`" not in page] == []


def test_the_stored_sample_opens_with_its_gradients():
    opened = ad.open_flow(DATA / "mixture-flow.nc")
    found = opened.estimate("lower.heat", ["lower.N2.tangential_accommodation"])
    assert (opened.slab, opened.gas) == (UNLIKE_WALLS, HELIUM_IN_NITROGEN)
    with xarray.open_dataset(DATA / "mixture-flow.nc") as stored:
        assert found.value == pytest.approx(float(stored.heat.sel(wall="lower")), rel=1e-12)
    assert found.gradient["lower.N2.tangential_accommodation"] == pytest.approx(-98.7726511)  # as when it was stored


def test_names_that_move_several_parameters_have_their_sums(flow):
    parts = ["upper.He.accommodation", "upper.N2.accommodation", "He.number_density", "N2.number_density"]
    found = flow.estimate("lower.heat", [*parts, "upper.accommodation", "number_density"]).gradient
    assert found["upper.accommodation"] == pytest.approx(found[parts[0]] + found[parts[1]])
    assert found["number_density"] == pytest.approx(0.4 * found[parts[2]] + 0.6 * found[parts[3]], rel=1e-5)


def test_threads_change_no_bit_and_seeds_combine(flow):
    threaded = ad.simulate_flow(UNLIKE_WALLS, gas=HELIUM_IN_NITROGEN, threads=3, **SMALL)
    np.testing.assert_equal(*(dataclasses.asdict(each.estimate("lower.heat")) for each in (flow, threaded)))
    other = ad.simulate_flow(UNLIKE_WALLS, gas=HELIUM_IN_NITROGEN, **SMALL | {"seed": 1, "gradients": False})
    mean = np.mean([each.estimate("upper.He.heat", []).value for each in (flow, other)])
    assert ad.combine_flows([flow, other]).estimate("upper.He.heat").value == pytest.approx(mean)


def test_a_problem_takes_the_new_parameters(flow):
    names = ["N2.rotational_collision_number", "He.number_density", "lower.normal_accommodation"]
    problem = ad.Problem(UNLIKE_WALLS, "lower.heat", gas=HELIUM_IN_NITROGEN, wrt=names, **SMALL)
    value, gradient = problem.evaluate({name: Case(flow.slab, flow.gas).parameters[name] for name in names})
    expected = flow.estimate("lower.heat", names)
    assert value == pytest.approx(expected.value)
    np.testing.assert_allclose(list(gradient.values()), list(expected.gradient.values()), rtol=1e-4)
    assert problem.bounds[0][0] * 3 == pytest.approx(1)


@pytest.mark.parametrize(
    "gas",
    [
        "species: {He: 0.5, Xe: 50 %}\nnumber_density: 2e21",
        "species: {He: {number_density: 1e21}, Xe: {number_density: 1e15 cm^-3}}",
        "gas: mixture\nHe.fraction: 0.5\nXe.fraction: 0.5\nnumber_density: 2e21",
    ],
)
def test_a_case_file_gives_a_mixture(gas, case_file):
    found = case_from(read_case(case_file(f"{PLATES}{gas}"), {})).gas
    assert found.numbers == pytest.approx(HELIUM_XENON.numbers, rel=1e-12, abs=0)


def test_spartas_files_give_molecules_mixtures_and_pairs(case_file):
    path = case_file(f"{PLATES}gas: air.species\nspecies: {{N2: 0.7, O: 0.2, 'NO': 0.1}}\nnumber_density: 1e21")
    files = path.with_name("air.species"), path.with_name("air.vss")
    gas = ad.Mixture.from_sparta(*files, {"N2": 7e20, "O": 2e20, "NO": 1e20})
    assert case_from(read_case(path, {})).gas.numbers == pytest.approx(gas.numbers, rel=1e-12, abs=0)
    assert gas.parameters["N2.rotational_collision_number"] == 4
    assert gas.parameters["N2-O.diameter"] == 3.7e-10
    assert (gas.pair_gas(0, 1).reference_temperature, gas.pair_gas(0, 2).omega) == (300, 0.77)


def test_a_given_pair_has_gradients_of_its_own():
    """With the means as its numbers it is the same flow, and it takes their half of each species' gradient."""
    means = {"diameter": 3.975e-10, "omega": 0.755, "alpha": 1.35, "reference_temperature": 273.15}
    slab = ad.Slab(1e-3, ad.Wall(300), ad.Wall(400))
    plain, given = (
        ad.simulate_flow(slab, gas=gas, **SMALL).estimate("lower.heat").gradient
        for gas in (HELIUM_XENON, ad.Mixture(HELIUM_XENON.species, {"Xe-He": means}))
    )
    assert given["He.diameter"] + given["He-Xe.diameter"] / 2 == pytest.approx(plain["He.diameter"], rel=1e-4)


def test_a_change_keeps_the_composition_and_replaces_what_it_covers(case_file):
    gas = "species: {He: {number_density: 1e21}, Ar: {number_density: 1e21}, Xe: {number_density: 2e21}}\n"
    settings = read_case(case_file(f"{PLATES}{gas}accommodation: {{He: 0.4}}"), {})

    def parameters(changes):
        return case_from(changed(settings, changes)).parameters

    assert parameters({})["upper.He.accommodation"] == 0.4
    assert parameters({})["upper.Xe.accommodation"] == 1
    assert parameters({"number_density": 8e21})["Xe.number_density"] == pytest.approx(4e21)
    assert parameters({"He.fraction": 0.7})["Xe.number_density"] == pytest.approx(0.2 * 4e21)
    assert parameters({"lower.accommodation": 0.8})["lower.accommodation"] == 0.8
    assert parameters({"gas": "argon", "accommodation": 1, "pressure": 1})["diameter"] == 4.11e-10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("species: {He: 0.5, Xe: 0.3}\npressure: 1", "add up to 0.8"),
        ("species: {He: 0.5, Xe: 0.5}", "needs a number_density or a pressure"),
        ("species: {He: 0.5, NO: 0.5}\npressure: 1", "needs quotes"),
        ("species: {He: 0.5, Xo: 0.5}\npressure: 1", "no gas named 'Xo'"),
        ("species: {He: {fraction: 1, diam: 1}}\npressure: 1", "no key 'He.diam'"),
        ("species: {He: 1}\ngas: argon\npressure: 1", "gas is argon, but species"),
        ("species: {He: 1}\nomega: 0.7\npressure: 1", "belongs to a species"),
        ("species: {He: 1}\npressure: 1\naccommodation: {Xe: 0.5}", "the mixture has He"),
        ("gas: argon\npressure: 1\naccommodation: {Ar: 0.5}", "no mixture"),
        ("gas: argon\npressure: 1\nrotational_collision_number: 3", "no rotational_modes"),
        ("gas: N2\npressure: 1\nrotational_modes: 1", "2 for a linear molecule"),
        ("gas: N2\npressure: 1\nrotational_collision_number: 0.2", "at least 1"),
        ("gas: N2\npressure: 1\naccommodation: 0.5\nnormal_accommodation: 0.5", "no law of a wall has all"),
        ("gas: N2\npressure: 1\ntangential_accommodation: 0", "neither wall takes momentum"),
    ],
)
def test_a_bad_case_is_refused_by_its_cause(text, cause, case_file, capsys):
    assert main(["flow", str(case_file(PLATES + text))]) == 2
    assert cause in capsys.readouterr().err


def test_the_command_sweeps_a_composition(case_file, tmp_path, capsys):
    run = "particles: 4096\nduration: 2e-5\ndegree: 4\ncells: 4\nnormal_accommodation: {He: 0.5}"
    path = case_file(f"{PLATES}species: {{He: 0.5, N2: 0.5}}\npressure: 2\n{run}")
    outputs = ["--netcdf", str(tmp_path / "sweep.nc"), "--save-json", str(tmp_path / "sweep.json")]
    assert main(["flow", str(path), "--sweep", "He.fraction=0.2,0.8", *outputs]) == 0
    with xarray.open_dataset(tmp_path / "sweep.nc") as sweep:
        np.testing.assert_allclose(sweep["lower.He.heat"] + sweep["lower.N2.heat"], sweep["lower.heat"])
        shares = sweep["lower.He.pressure"] / sweep["lower.pressure"]
        np.testing.assert_allclose(shares, [0.2, 0.8], atol=0.05)
        assert np.isfinite(sweep["N2.rotational_temperature"]).all()
    assert "lower.He.normal_accommodation" in json.dumps(json.loads((tmp_path / "sweep.json").read_text()))


@pytest.mark.parametrize("gas", [NITROGEN, HELIUM_XENON])
def test_a_uniform_gas_names_the_call_that_serves(gas):
    run = {"particles": 1000, "dt": 1e-7, "t_final": 1e-6, "seed": 0, "gas": gas}
    with pytest.raises(ad.InputError, match="simulate_flow"):
        ad.simulate(ad.Gaussian(300), **run)
    with pytest.raises(ad.InputError, match="simulate_flow"):
        ad.estimate(ad.Gaussian(300), ad.Moment(2, 0, 0), **run)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ad.Mixture({}), "1 to 8 species"),
        (lambda: ad.Mixture({f"s{k}": NITROGEN for k in range(9)}), "1 to 8 species"),
        (lambda: ad.Mixture({"a.b": NITROGEN}), "no dot"),
        (lambda: ad.Mixture({"a": ad.MaxwellGas()}), "must be a VSSGas"),
        (lambda: ad.Mixture(HELIUM_XENON.species, {"He-Ar": {}}), "no pair 'He-Ar'"),
        (lambda: HELIUM_XENON.with_parameters(diameter=1e-10), "no parameter 'diameter'"),
        (lambda: ad.CercignaniLampisWall(300, normal_accommodation=1.1), "at most 1"),
        (lambda: ad.Wall(300, accommodation={"He": -1}), "He.accommodation must be at least 0"),
        (lambda: ad.simulate_flow(UNLIKE_WALLS, gas=HELIUM_XENON, seed=0), "given for He, N2, but the mixture has"),
        (lambda: ad.simulate_flow(UNLIKE_WALLS, gas=HELIUM_IN_NITROGEN, seed=0, particles=300), "at least 4096"),
    ],
)
def test_bad_arguments_are_refused_by_their_cause(make, cause):
    with pytest.raises(ad.InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ("lower.Ar.heat", "no species 'Ar'"),
        (ad.Profile("He.rotational_temperature", 0.5), "He has no rotational_modes"),
        ("poiseuille_coefficient", "belongs to a pure gas"),
    ],
)
def test_a_result_that_the_gas_has_not_is_refused(flow, result, cause):
    with pytest.raises(ad.InputError, match=cause):
        flow.estimate(result)


@pytest.mark.parametrize(
    ("name", "wall", "doubt"),
    [
        ("N2", ad.Wall(400), None),
        ("N2", ad.Wall(900), "vibration"),
        ("air", ad.Wall(300, 7000), "chemistry"),
        ("CO2", ad.Wall(310), "vibration"),
        ("H2", ad.Wall(77), "partly frozen"),
        ("O", ad.Wall(900), None),
    ],
)
def test_what_the_model_leaves_out_gets_a_warning_where_it_matters(name, wall, doubt):
    slab = ad.Slab(1e-3, ad.Wall(300), wall)
    with warnings.catch_warnings(record=True, action="always") as caught:
        flow = ad.simulate_flow(slab, gas=species(name), seed=0, particles=1000, duration=1e-6, gradients=False)
    left_out = [str(each.message) for each in caught if each.category is ad.InternalEnergyWarning]
    assert [doubt in message for message in left_out] == [True] * bool(doubt)
    assert set(left_out) <= set(flow.warnings)


def test_a_species_without_a_rotational_accommodation_has_its_normal_one(written):
    lower = "{temperature: 300, normal_accommodation: 0.3, rotational_accommodation: {N2: 0.5}}"
    text = f"species: {{N2: 0.8, O2: 0.2}}\npressure: 1\nwidth: 1\nlower: {lower}\nupper: {{temperature: 300}}\n"
    path = written(text, "air.yaml")
    assert dict(case_from(read_case(path, {})).slab.lower.rotational_accommodation) == {"N2": 0.5, "O2": 0.3}
    with pytest.raises(ad.InputError, match=r"N2\.fraction must leave some of the gas to O2"):
        read_case(path, {"N2.fraction": 1.2})
