import json
import os
import subprocess
import sys
from pathlib import Path

import cf_units
import numpy as np
import pytest
import xarray as xr
from fit_helpers import fit_file
from helpers import EXACT_GRADIENTS, FALSE_ALARM, ROOT, assert_mean_is
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.commands.gradient import METHODS
from adjoint_dsmc.physics.observables import named_moments

TRUTH = (1.8, 0.4, 0.9)
ROWS = [("T_x", 0.5), ("T_y", 1), ("m4_x", 1), ("m4_z", 0.3), ("T_z", 0)]
ARGON = [
    ROOT / "config/observations/argon.csv",
    "--gas",
    "argon",
    "--number-density",
    "1e21",
    "--temperature",
    150,
    600,
    300,
]
ROUGH = ["--particles", 2000, "--dt", 1.25e-7]


def observed(folder, rows=ROWS, uncertainty=None, noise=0.0):
    exact = [ad.exact_value(ad.Gaussian(TRUTH), named_moments()[name], dt=0.1, t_final=time) for name, time in rows]
    lines = [
        f"{name},{time},{value},{uncertainty or ''}"
        for (name, time), value in zip(rows, np.add(exact, noise), strict=True)
    ]
    (folder / "data.csv").write_text("\n".join(["observable,time,value,uncertainty", *lines]))
    return folder / "data.csv"


@pytest.fixture
def command(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in arguments else printed.out, printed.err

    return run


@pytest.mark.parametrize("uncertainty", [None, 0.03], ids=["sampling", "data"])
def test_the_fit_is_unbiased_and_its_uncertainty_is_its_spread(tmp_path, uncertainty):
    def repeat(seed):
        noise = (uncertainty or 0) * np.random.default_rng(seed).standard_normal(len(ROWS))
        return fit_file(observed(tmp_path, ROWS, uncertainty, noise), {"particles": 20_000, "seed": seed})

    fits = [repeat(seed) for seed in range(60)]
    assert all(result.optimum.converged and not result.optimum.undetermined for result in fits)
    assert_mean_is([result.optimum.values for result in fits], TRUTH, catches=uncertainty or 0.005)
    own = np.array([result.optimum.sampling_uncertainty**2 + result.optimum.data_uncertainty**2 for result in fits])
    np.testing.assert_allclose([np.diag(result.optimum.covariance) for result in fits], own)
    if uncertainty:  # along the covariance's own axes too, where the correlations matter most
        covariance = np.mean([result.optimum.covariance for result in fits], axis=0)
        directions = np.hstack([np.eye(3), np.linalg.eigh(covariance)[1]])
        stated = np.diag(directions.T @ covariance @ directions)
    else:
        directions, stated = np.eye(3), np.mean([result.optimum.sampling_uncertainty**2 for result in fits], axis=0)
    ratio = np.var([result.optimum.values @ directions for result in fits], axis=0, ddof=1) / stated
    assert np.all((stats.f.ppf(FALSE_ALARM, 59, 420) < ratio) & (ratio < stats.f.isf(FALSE_ALARM, 59, 420)))


def test_a_long_file_is_fitted_by_differences(tmp_path):
    result = fit_file(
        observed(tmp_path, [(name, k / 10) for name in named_moments() for k in (2, 4, 6)]), {"particles": 10**5}
    )
    assert np.all(
        np.abs(result.optimum.values - TRUTH) < stats.t.isf(FALSE_ALARM, 7) * result.optimum.sampling_uncertainty
    )


def test_the_command_shows_progress_and_saves_history_and_plot(tmp_path, command):
    outputs = "--history", tmp_path / "new" / "fit.nc", "--plot", tmp_path / "fit.png"
    result, progress = command(
        "fit", observed(tmp_path), "--json", "--particles", "1e5", "--dt", "0.1", "--seed", 3, *outputs
    )
    history = xr.load_dataset(outputs[1])
    assert result["temperature"] == history.value.values.tolist()
    assert progress.count("trial") == history.sizes["trial"] > 1
    assert outputs[3].read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("rows", "undetermined"),
    [
        ([("T_x", 0.5), ("T_x", 1), ("T_x", 2)], ["T_y", "T_z"]),
        ([("T_x", 1)], ["T_x", "T_y", "T_z"]),
        ([("T_x", 0), ("T_y", 0)], ["T_z"]),
        ([("T_x", 30), ("T_y", 30), ("T_z", 30)], ["T_x", "T_y", "T_z"]),
    ],
)
def test_it_says_what_the_data_cannot_determine(tmp_path, rows, undetermined):
    result = fit_file(observed(tmp_path, rows, 0.01), {"particles": 20_000})
    assert result.optimum.undetermined == undetermined
    assert any(", ".join(undetermined) in warning for warning in result.warnings)


def test_it_says_when_it_did_not_converge(tmp_path, command):
    result, printed = command("fit", observed(tmp_path), "--json", "--particles", "1e4", "--iterations", 1, status=1)
    assert not result["converged"]
    assert "did not converge" in printed


def test_it_says_when_the_model_does_not_fit(tmp_path):
    assert not fit_file(observed(tmp_path, uncertainty=0.01), {"particles": 10**5}).warnings
    result = fit_file(observed(tmp_path, uncertainty=0.01, noise=[0.3, 0, 0, 0, 0]), {"particles": 10**5})
    assert "may not describe" in result.warnings[0]


def test_a_parameter_can_be_fixed_or_bounded(tmp_path, command):
    options = "--temperature", 1, 0.4, 1, "--free", "T_x", "T_z", "--bounds", "T_x", 0.5, 1.5
    result, printed = command("fit", observed(tmp_path), "--json", "--particles", "1e4", *options)
    assert result["temperature"][:2] == pytest.approx([1.5, 0.4])
    assert "T_x ended at a bound" in printed


def test_data_that_no_temperature_reaches_end_at_zero_with_the_others_determined(tmp_path):
    path = observed(tmp_path, [("m4_x", 2), ("m4_y", 2), ("m4_z", 2)], noise=[0, -1.6, 0])
    result = fit_file(path, {"particles": 10**5})
    assert (result.optimum.converged, result.optimum.undetermined) == (True, [])
    assert 0 < result.optimum.values[1] < 1e-5
    assert "T_y ended at a bound" in result.warnings[0]


@pytest.mark.long
def test_argons_diameter_is_recovered_from_sparta(command):
    result, _ = command("fit", *ARGON, "--diameter", "3e-10", "--free", "diameter", "--particles", "2e5", "--json")
    assert result["diameter"] == pytest.approx(4.11e-10, rel=0.01)
    assert not result["undetermined"]


@pytest.mark.long
def test_relaxation_cannot_separate_the_diameter_from_the_scattering(command):
    result, printed = command(
        "fit", *ARGON, "--free", "diameter", "alpha", "--alpha", 3, "--particles", "5e4", "--json"
    )
    assert result["undetermined"] == ["diameter", "alpha"]
    assert "cannot separate diameter, alpha" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--dt", "0.2"], "line 2: the time 0.5 lies between two steps of dt = 0.2; dt = 0.1 fits"),
        (["--free", "diameter"], "no parameter 'diameter'"),
        (["--bounds", "T_x", 2, 1], "lower bound of T_x"),
        (["--free", "T_x"], "holds T_y, T_z fixed, so give the temperature"),
        (["--particles", 1], "particles must be at least 2"),
        (["--gas", "argon"], "needs a number_density"),
        (["--omega", 1], "belongs to a real gas"),
        (["--plot", "fit.docx"], "must end in"),
        (["--history", "data.csv"], "different files"),
    ],
)
def test_a_bad_option_is_refused_in_one_line(tmp_path, monkeypatch, command, arguments, message):
    monkeypatch.chdir(tmp_path)
    _, printed = command("fit", observed(tmp_path), *arguments, status=2)
    assert message in printed
    assert printed.count("\n") == 1


def test_the_gradient_command_gives_the_exact_value_within_its_error(command):
    result, _ = command("gradient", "--objective", "m4_y", "--particles", "5e4", "--runs", 20, "--json")
    found, error = (np.array(result[key]["temperature"]) for key in ("gradient", "gradient_standard_error"))
    assert np.all(np.abs(found - EXACT_GRADIENTS[4]) < stats.t.isf(FALSE_ALARM, 19) * error)
    assert error.max() < 0.02


@pytest.mark.parametrize("method", METHODS)
def test_the_gradient_command_offers_every_method(command, method):
    options = "--objective", "T_x", "--t-final", 0.1, "--particles", "1e5", "--runs", 6, "--json"
    result, _ = command("gradient", "--method", method, *options)
    found, error = (np.array(result[key]["temperature"]) for key in ("gradient", "gradient_standard_error"))
    # In one step a tenth of the particles collide, and each loses half of its excess over the mean temperature.
    exact = 0.95 * np.array([1, 0, 0]) + 0.05 / 3
    grid_bias = 0.0022 * (method == "grid")  # measured at these 20 points; see docs/reference/findings.md
    assert np.all(np.abs(found - exact) < stats.t.isf(FALSE_ALARM, 5) * error + grid_bias)


def test_the_covariance_is_the_datas_through_the_exact_jacobian(tmp_path):
    rows = [("T_x", 1), ("T_y", 1), ("T_z", 1)]
    slopes = [ad.exact_gradient(ad.Gaussian(TRUTH), named_moments()[name], dt=0.1, t_final=1) for name, _ in rows]
    inverse = np.linalg.inv([slope["temperature"] for slope in slopes])
    result = fit_file(observed(tmp_path, rows, 0.1), {"particles": 10**5})
    # A Jacobian from 3e5 particles is off by about 1/√N, and the covariance by twice that.
    expected = 0.1**2 * inverse @ inverse.T
    np.testing.assert_allclose(result.optimum.covariance, expected, atol=5 * 2 / np.sqrt(3e5) * expected.max())


def test_a_saved_fit_has_what_was_held_and_bounded(tmp_path, command):
    options = "--temperature", 1, 0.4, 0.9, "--free", "T_x", "--bounds", "T_x", 0.5, "inf", "--iterations", 9
    printed, _ = command("fit", observed(tmp_path), "--particles", "1e4", "--history", tmp_path / "fit.nc", *options)
    saved = xr.load_dataset(tmp_path / "fit.nc")
    expected = {"temperature": [1, 0.4, 0.9], "free": ["T_x"], "bounds": {"T_x": [0.5, None]}, "iterations": 9}
    assert json.loads(saved.settings).items() >= expected.items()
    assert saved.temperature.values.tolist() == [saved.value.item(), 0.4, 0.9]
    assert printed.count("held") == 2


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["fit", ARGON[0]], 2, "For times in seconds, choose a real gas"),
        (["fit", ARGON[0], "--dt", "5e-6"], 0, "For times in seconds, choose a real gas"),
        (["fit", *ARGON, "--number-density", "1e15"], 0, "nothing relaxes. Check the units"),
        (["fit", *ARGON, "--diameter", 4.11], 2, "too many. Check the units"),
        (["gradient", *ARGON[1:], "--t-final", "5e-6", "--mass", 39.95], 0, "nothing relaxes. Check the units"),
        (["gradient", *ARGON[1:], "--t-final", 5], 2, "too many. Check the units"),
    ],
)
def test_numbers_in_the_wrong_units_are_pointed_out(command, arguments, status, message):
    assert message in command(*arguments, "--particles", 1000, status=status)[1]


def test_the_default_step_follows_the_collision_rate(command):
    slow, fast = (
        command("gradient", "--collision-rate", rate, "--t-final", 2 / rate, "--particles", 1000, "--json")[0]
        for rate in (1, 10)
    )
    assert fast["gradient"]["temperature"] == pytest.approx(slow["gradient"]["temperature"])


@pytest.mark.parametrize(
    ("options", "guesses"),
    [
        ({}, [{"temperature": 1e-3}, {"temperature": 1e7}, {"temperature": (1e-6, 1e6, 0)}]),
        ({"free": ["collision_rate"], "temperature": (0.6, 1.4, 0.9)}, [{"collision_rate": r} for r in (0, 4, 1e4)]),
        ({"free": ["temperature", "collision_rate"], "dt": 0.1}, [{"temperature": 100, "collision_rate": 100}]),
    ],
)
def test_any_guess_gives_one_answer_for_maxwell_molecules(options, guesses):
    assert_one_answer("moments.csv", options | {"particles": 50_000}, guesses)


@pytest.mark.long
@pytest.mark.parametrize(
    ("free", "guesses"),
    [
        (["diameter"], [{"diameter": 6e-11}, {"diameter": 4.11}]),
        (["omega"], [{"omega": 1}]),
        (["temperature"], [{"temperature": 1e-3}]),
        (["temperature", "diameter"], [{"temperature": 1e6, "diameter": 1e-12}]),
    ],
)
def test_any_guess_gives_one_answer_for_argon(free, guesses):
    options = {"gas": "argon", "number_density": 1e21, "temperature": (150, 600, 300), "particles": 20_000}
    assert_one_answer("argon.csv", options | {"free": free}, guesses)


def assert_one_answer(name, options, guesses):
    """The fits share their seeds, so they must agree within the sampling error of one."""
    close, *far = (fit_file(ROOT / "config/observations" / name, options | guess) for guess in ({}, *guesses))
    assert np.all(close.optimum.sampling_uncertainty < 0.03 * close.optimum.values)
    for result in far:
        assert (result.optimum.converged, result.optimum.undetermined, result.settings["dt"]) == (
            True,
            [],
            close.settings["dt"],
        )
        assert np.all(np.abs(result.optimum.values - close.optimum.values) < close.optimum.sampling_uncertainty)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("rows", "arguments", "status", "message"),
    [
        ([("T_x", 0), ("T_y", 0)], [*ARGON[1:], "--free", "diameter"], 2, "on diameter, as they are all at time 0"),
        ([("T_x", 0)], [*ARGON[1:], "--free", "diameter", "T_x"], 0, "cannot determine diameter"),
        ([("T_x", 1)], ["--temperature", 1, "--collision-rate", 0, "--free", "T_y"], 2, "as no particle collides"),
        (ROWS, ["--temperature", 1, "--collision-rate", 0, "--free", "collision_rate"], 1, "mostly noise"),
    ],
)
def test_data_that_say_nothing_give_a_message(tmp_path, command, rows, arguments, status, message):
    assert message in command("fit", observed(tmp_path, rows, 0.01), *arguments, "--particles", 1e4, status=status)[1]


def test_one_very_certain_row_leaves_the_others_their_say(tmp_path):
    path = observed(tmp_path, [("T_x", 1), ("T_y", 1), ("T_z", 1)], 0.1)
    path.write_text(path.read_text().replace(",0.1\n", ",1e-12\n", 1))
    slopes = [ad.exact_gradient(ad.Gaussian(TRUTH), ad.Moment(*p), dt=0.1, t_final=1) for p in 2 * np.eye(3)]
    expected = np.linalg.norm(np.linalg.inv([slope["temperature"] for slope in slopes]) * [0, 0.1, 0.1], axis=1)
    result = fit_file(path, {"particles": 10**5})
    assert (result.optimum.converged, result.warnings) == (True, [])
    assert np.all(
        np.abs(result.optimum.values - TRUTH) < stats.t.isf(FALSE_ALARM, 7) * result.optimum.sampling_uncertainty
    )
    np.testing.assert_allclose(result.optimum.data_uncertainty, expected, rtol=0.03)  # the Jacobian's noise is 0.5%


@pytest.mark.parametrize("spelling", ["{!r}", "{:.9g}"])
def test_times_in_single_precision_are_the_times(tmp_path, spelling):
    path, options = observed(tmp_path), {"particles": 5000}
    expected = fit_file(path, options).optimum.values
    path.write_text(path.read_text().replace(",0.3,", f",{spelling.format(float(np.float32(0.3)))},"))
    assert "0.3000000" in path.read_text()
    np.testing.assert_array_equal(fit_file(path, options).optimum.values, expected)


def test_a_bound_may_be_minus_infinity(tmp_path, command):
    bounds = "--bounds", "T_x", "-inf", 1.5, "--bounds", "T_y", "-1e-3", "inf"
    assert command("fit", observed(tmp_path), "--json", "--particles", 1e4, *bounds)[0]["temperature"][0] == 1.5


def test_a_saved_fit_of_a_real_gas_has_true_units(tmp_path, command):
    (tmp_path / "data.csv").write_text("time,T_x,m4_y\n5e-6,270,2.7e10\n1e-5,319,")
    arguments = "fit", tmp_path / "data.csv", *ARGON[1:], *ROUGH, "--history", tmp_path / "fit.nc"
    command(*arguments, "--free", "diameter")
    saved = xr.load_dataset(tmp_path / "fit.nc", decode_timedelta=False)
    names = "value", "trial_value", "covariance", "temperature", "elapsed"
    assert [saved[name].units for name in names] == ["m", "m", "m2", "K", "s"]
    command(*arguments, "--free", "diameter", "T_y")
    saved = xr.load_dataset(tmp_path / "fit.nc")
    assert not [name for name in ("value", "covariance", "observed", "predicted") if "units" in saved[name].attrs]
    assert saved[saved.value.ancillary_variables].values.tolist() == ["K", "m"]
    assert saved.covariance_units.values.tolist() == [["K2", "K m"], ["m K", "m2"]]
    assert list(map(cf_units.Unit, saved.observation_units.values)) == ["K", "m^4/s^4", "K"]


@pytest.mark.parametrize("name", ["fit", "gradient"])
def test_the_commands_warn_once_of_piclass_omega(command, name):
    own = [ARGON[0]] if name == "fit" else ["--t-final", 1e-6]
    assert command(name, *own, *ARGON[1:], "--omega", 0.24, *ROUGH)[1].count("omega = 0.74") == 1


def test_a_file_in_si_units_is_pointed_out_for_maxwell_molecules(tmp_path):
    (tmp_path / "data.csv").write_text("time,T_x,T_y,T_z\ns,K,K,K\n1,1,2,3")
    assert "For a real gas, choose one" in fit_file(tmp_path / "data.csv", {"particles": 2000}).warnings[0]


@pytest.mark.parametrize(
    ("locale", "shown"),
    [({"LC_ALL": "C", "PYTHONUTF8": "0"}, b"+/- data"), ({"PYTHONIOENCODING": "latin-1"}, b"\xb1 data")],
)
def test_any_locale_can_print_a_fit_and_the_help(tmp_path, locale, shown):
    def printed(*arguments):
        command = [Path(sys.executable).with_name("adjoint-dsmc"), "fit", *arguments]
        return subprocess.run(command, env=os.environ | locale, capture_output=True, check=True).stdout

    assert shown in printed(observed(tmp_path), "--particles", "2000", "--history", tmp_path / "é.nc")
    assert (tmp_path / "é.nc").exists()
    assert b"--number-density" in printed("--help")


def test_the_gradient_command_runs_to_a_tolerance(command):
    result, _ = command("gradient", "--tolerance", 1e-3, "--json")
    found, error = (np.array(result[key]["temperature"]) for key in ("gradient", "gradient_standard_error"))
    assert 5e-4 < np.max(error / found) <= 1e-3
    assert np.all(np.abs(found - EXACT_GRADIENTS[3]) < stats.t.isf(FALSE_ALARM, 31) * error)


def test_the_gradient_command_is_quiet_for_a_real_gas_after_many_collisions(command):
    options = *ARGON[1:], "--t-final", 4e-5, "--dt", 2e-7, "--objective", "T_x", "--wrt", "diameter", "--particles", 2e4
    quiet, noisy = (
        command("gradient", *options, "--json", *method)[0] for method in ([], ["--method", "adjoint_dsmc"])
    )
    assert quiet["gradient_standard_error"]["diameter"] < noisy["gradient_standard_error"]["diameter"] / 10


@pytest.mark.parametrize("arguments", [["--tolerance", 0.1], ["--degree", 4]])
def test_options_of_replicas_are_refused_with_another_method(command, arguments):
    assert arguments[0] in command("gradient", "--method", "grid", *arguments, status=2)[1]
