"""Fits to measurements on flows."""

import json
import re

import numpy as np
import pytest
import xarray as xr
from fit_helpers import fit_file, requested
from helpers import FALSE_ALARM, ROOT
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.calibration.observations.measurements import read_measurements
from adjoint_dsmc.cli import main
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.support.checks import InputError

HEAT, FOURIER = ROOT / "config/observations/heat_flux.csv", ROOT / "config/cases/fourier.yaml"


def fitted(capsys, *arguments):
    assert main(["fit", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.long
def test_spartas_heat_fluxes_give_its_accommodation_and_diameter_from_poor_guesses(written, tmp_path, capsys):
    case = written(FOURIER.read_text().replace("0.9", "0.4"), "case.yaml")
    outputs = ["--history", tmp_path / "fit.nc", "--plot", tmp_path / "fit.png", "--tolerance", 0.008]
    found = fitted(capsys, HEAT, "--case", case, "--diameter", 2.5e-10, "--free", "accommodation", "diameter", *outputs)
    for name, truth, catches in (("accommodation", 0.85, 0.03), ("diameter", 4.11e-10, 0.3e-10)):
        assert abs(found[name] - truth) < 4.4 * found["uncertainty"]["total"][name] < catches
    assert (found["warnings"], found["lower.temperature"]) == ([], 273.15)
    saved = xr.load_dataset(tmp_path / "fit.nc")
    assert list(saved.parameter_units) == ["1", "m"]
    assert saved.covariance_units.values.tolist() == [["1", "m"], ["m", "m2"]]
    on_curve = np.exp(np.interp(np.log(saved.position), np.log(saved.curve_position), np.log(saved.curve)))
    np.testing.assert_allclose(on_curve, saved.predicted, rtol=1e-3)
    assert np.all((saved.curve_uncertainty / saved.curve > 1e-3) & (saved.curve_uncertainty / saved.curve < 0.02))


@pytest.mark.long
def test_the_uncertainty_is_the_scatter_over_repeated_data(written):
    """Free molecules have an exact shear, a/(2 − a) ΔU/√(2π). The data and the sampling are about equally uncertain."""
    case = written(
        "collision_rate: 0\nwidth: 1\nlower: {temperature: 1}\nupper: {temperature: 1}\ndegree: 4", "case.yaml"
    )
    exact, distances = 0.7 / 1.3 * 0.5 / np.sqrt(2 * np.pi), []
    for seed in range(24):
        value = exact * (1 + 0.004 * np.random.default_rng(seed).standard_normal())
        data = written(f"upper.velocity,observable,value,uncertainty\n0.5,lower.shear,{value},{0.004 * exact}")
        options = {
            "case": case,
            "seed": seed,
            "tolerance": 0.02,
            "particles": 8000,
            "bounds": {"accommodation": (0.5, 0.8)},
        }
        best = fit_file(data, options).optimum
        assert best.sampling_uncertainty > best.data_uncertainty / 2
        distances.append((best.values[0] - 0.7) / np.sqrt(best.covariance[0, 0]))
    assert stats.chi2.ppf(FALSE_ALARM, 24) < np.sum(np.square(distances)) < stats.chi2.isf(FALSE_ALARM, 24)


def test_rows_with_their_own_pressures_walls_and_places_give_a_walls_temperature(written, tmp_path, capsys):
    lines = ["pressure (Pa);upper.velocity;x (m);velocity;flow_rate;lower.heat;temperature"]
    for seed, (pressure, speed) in enumerate([(5, 400), (12, 600)]):
        gas = ad.VSSGas.named("argon", number_density=pressure / BOLTZMANN / (273.15 + 500) * 2)
        flow = ad.simulate_flow(ad.Slab(1e-3, ad.Wall(273.15, 0, 0.9), ad.Wall(500, speed, 0.9)), gas=gas, seed=seed)
        for place in (0.2, 0.9):
            results = [ad.Profile("velocity", place), "flow_rate", "lower.heat", ad.Profile("temperature", place)]
            row = [pressure, speed, place * 1e-3, *(own.value for own in flow.estimate(results, []))]
            lines.append(";".join(f"{number:.7e}" for number in row))
    options = ["--free", "upper.temperature", "--tolerance", 0.02, "--plot", tmp_path / "fit.png"]
    found = fitted(capsys, written("\n".join(lines)), "--case", FOURIER, *options)
    assert found["upper.temperature"] == pytest.approx(500, abs=15)


def test_what_one_heat_flux_cannot_separate_is_named_and_a_bound_holds(written, capsys):
    data, options = written("n,lower.heat,uncertainty\n3e20,59,0.5"), ["--case", FOURIER, "--tolerance", 0.02]
    found = fitted(capsys, data, *options, "--free", "lower.accommodation", "upper.accommodation")
    assert found["undetermined"] == ["lower.accommodation", "upper.accommodation"]
    found = fitted(capsys, data, *options, "--bounds", "accommodation", 0.1, 0.6)
    assert (found["accommodation"], "ended at a bound" in found["warnings"][0]) == (0.6, True)


def test_a_heat_flux_of_the_wrong_sign_is_refused_at_the_first_trial(written):
    trials = []
    with pytest.raises(InputError, match=r"line 2: upper\.heat is 59, but the case gives -6\d, of the other sign"):
        fit_file(
            written("n,upper.heat,uncertainty\n3e20,59,0.5"),
            {"case": FOURIER},
            progress=lambda *trial: trials.append(trial),
        )
    assert trials == []


def test_the_text_ends_with_the_total_uncertainty_and_chi_square(written, capsys):
    """One flow is given two values, 4 apart, each ± 1. It ends midway, so χ² is 8 less a little for its own noise."""
    data = written("n,lower.heat,uncertainty\n3e20,57,1\n3e20,61,1")
    assert main(["fit", str(data), "--case", str(FOURIER)]) == 0
    _, row, _, last = capsys.readouterr().out.splitlines()
    found = re.fullmatch(r"Both together: accommodation ± (.*)\. χ² = (.*); degrees of freedom: 1\.", last)
    assert float(found[1]) == pytest.approx(np.hypot(*map(float, row.split()[2:])), rel=0.05)
    assert 8 / (1 + 1 / 9) <= float(found[2]) <= 8


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("presure,lower.heat\n1,2", {}, "'presure' would be ignored.*pressure"),
        ("T_hot,observable,value\n1,lower.heat,2", {}, "'t_hot' would be ignored"),
        ("pressure (mm),lower.heat\n1,2", {}, "line 2: pressure is in .*mm"),
        ("pressure,number_density,lower.heat\n1,1e20,2", {}, "line 2: give number_density or pressure"),
        ("pressure,lower.heat\n1,2\n-1,2", {}, "line 3: pressure must be greater than 0"),
        ("pressure,lower.heat\n1,2\nNaN,2", {}, "line 3: the pressure is missing"),
        ("pressure,lower.heat\n1e9,2", {}, "line 2 .*too large"),
        ("observable,value\nheat,2", {}, "line 2: there is no observable 'heat'"),
        ("observable,value\nvelocity,2", {}, "line 2: velocity is a profile"),
        ("Pressure (Pa),Heat flux (W/m2)\n1,2", {}, "heat_flux is a profile.*lower.heat or upper.heat"),
        ("lower.heat\n2", {"gas": "Hx"}, "fourier.yaml, with line 2 .*no gas named 'Hx'"),
        ("x,velocity\n0.5,2", {}, "line 2: x must lie between 0 and the width"),
        ("time,lower.heat\n1,2", {}, "steady flows"),
        ("lower.accommodation,lower.heat\n1,2", {}, "accommodation is free"),
        ("lower.heat\n2", {"free": ["acomodation"]}, "did you mean 'accommodation'"),
        ("lower.heat\n2", {"free": ["accommodation", "lower.accommodation"]}, "both walls"),
        ("lower.heat\n2", {"bounds": {"accommodation": (2, 3)}}, "no value that it can take"),
        ("lower.heat\n2", {"runs": 5}, "runs belongs to the fit of a uniform gas"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(written, text, options, cause):
    with pytest.raises(InputError, match=cause):
        requested(written(text), {"case": FOURIER} | options)


@given(
    delimiter=st.sampled_from(",;\t|"),
    order=st.permutations(range(4)),
    spelling=st.sampled_from([str, str.upper, lambda name: name.replace("_", " ").replace(".", " ")]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    value=st.floats(-1e6, 1e6),
)
def test_any_accepted_spelling_reads_back_the_same(tmp_path_factory, delimiter, order, spelling, encoding, value):
    header = [spelling(name) for name in ("number_density", "upper.temperature", "observable", "value")]
    row = ["3.5e20", "373.15", spelling("lower.heat"), f"{value:.17e}"]
    row = [cell.replace(".", ",") if delimiter == ";" and k != 2 else cell for k, cell in enumerate(row)]
    lines = ["Heat flux, May", *(delimiter.join(cells[k] for k in order) for cells in (header, row))]
    (path := tmp_path_factory.getbasetemp() / "spelt.csv").write_text("\r\n".join(lines), encoding, newline="")
    (found,), _ = read_measurements(path)
    assert found[:3] == ("lower.heat", {"number_density": 3.5e20, "upper.temperature": 373.15}, value)
