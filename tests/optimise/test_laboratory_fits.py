"""Fits to tables that reach from a vacuum to the continuum, and fits that are long or are stopped."""

import gc
import json
import math
import re
import weakref
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from fit_helpers import fit_file, requested
from helpers import FALSE_ALARM, ROOT
from scipy import stats

from adjoint_dsmc.calibration.flow import predictor, time_left
from adjoint_dsmc.calibration.observations import measurements, moments
from adjoint_dsmc.cli import main
from adjoint_dsmc.commands import fit as fit_command
from adjoint_dsmc.flows import case_file
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.support import forecast
from adjoint_dsmc.support.checks import InputError

FOURIER = ROOT / "config/cases/fourier.yaml"
MOMENTS = ROOT / "config/observations/moments.csv"
MASS = 6.63e-26
DIAMETER = 3.6e-10
WIDTH = 0.01
HARD_SPHERES = f"gas: {{mass: {MASS}, diameter: {DIAMETER}, omega: 0.5}}\nwidth: {WIDTH}\n"
PLATES = HARD_SPHERES + "lower: {temperature: 299, accommodation: 1}\nupper: {temperature: 301, accommodation: 1}"
SURE = stats.norm.isf(FALSE_ALARM)


def sones_heat(pressure):
    """Between PLATES, by Sone's Q = 2.40286 k/(1 + 4.8003 k), with k = √π Kn/2."""
    k = BOLTZMANN * 300 / (2 * math.sqrt(2 * math.pi) * DIAMETER**2 * pressure * WIDTH)
    return 2.40286 * k / (1 + 4.8003 * k) * pressure * math.sqrt(2 * BOLTZMANN * 300 / MASS) * 2 / 300


def sones_table(pressures, offset=0.0, uncertainty=0.002):
    rows = [f"{p},{(p and sones_heat(p)) + offset},{uncertainty or ''}" for p in pressures]
    return "\n".join(["pressure,lower.heat,uncertainty", *rows])


@pytest.mark.parametrize("uncertainty", [0.002, None])
def test_rows_near_the_continuum_need_no_run_and_give_the_gas(written, uncertainty):
    data = written(sones_table([10, 30, 100, 1000, 7000, 1e5], uncertainty=uncertainty))
    result = fit_file(data, {"case": written(PLATES, "case.yaml"), "free": ["diameter"], "diameter": 3e-10})
    best = result.optimum
    assert best.converged
    assert result.findings.forward_solves == 0
    assert [row.line for row in result.findings.law_rows] == [2, 3, 4, 5, 6, 7]
    assert result.findings.law_rows[-1].knudsen_number < 1e-4
    assert abs(best.values[0] - DIAMETER) < SURE * best.total_uncertainty[0] < 0.005 * DIAMETER
    assert best.law_uncertainty[0] > 1e-4 * DIAMETER


def test_radiation_is_fitted_from_a_row_in_a_vacuum_and_the_output_names_the_laws(written, tmp_path, capsys):
    data = written(sones_table([0, 10, 30, 100, 1000], offset=1.5))
    arguments = ["fit", data, "--case", written(PLATES, "case.yaml"), "--free", "offset", "diameter"]
    outputs = ["--history", tmp_path / "fit.nc", "--plot", tmp_path / "fit.png"]
    assert main(list(map(str, arguments + outputs))) == 0
    printed = capsys.readouterr().out
    assert "± laws" in printed
    assert "laws gave lines 3 to 6" in printed
    saved = xr.load_dataset(tmp_path / "fit.nc")
    errors = np.sqrt(np.diag(saved.covariance))
    assert np.all(np.abs(saved.value - [1.5, DIAMETER]) < SURE * errors)
    assert np.all(errors < [0.003, 0.002 * DIAMETER])
    assert list(saved.parameter_units) == ["W m-2", "m"]
    assert saved.by_slip_laws.values.tolist() == [0, 1, 1, 1, 1]
    np.testing.assert_allclose(np.interp(saved.position, saved.curve_position, saved.curve), saved.predicted, rtol=2e-3)


def test_each_observable_has_its_own_offset(written):
    rows = [f"{p},{sones_heat(p) + 1},{-sones_heat(p) - 2},0.002" for p in (100, 1000)]
    data = written("\n".join(["pressure,lower.heat,upper.heat,uncertainty", *rows]))
    free = ["upper.heat.offset", "lower.heat.offset"]
    best = fit_file(data, {"case": written(PLATES, "case.yaml"), "free": free}).optimum
    assert np.all(np.abs(best.values - [-2, 1]) < SURE * best.total_uncertainty)
    assert np.all(best.total_uncertainty < 0.01)


@pytest.mark.parametrize(
    ("text", "free", "cause"),
    [
        ("pressure,lower.heat\n0,1\n1,2", [], "line 2: .*without any gas.*--free accommodation offset"),
        ("pressure,lower.heat\n0,1", ["offset"], "every row is in a vacuum"),
        ("pressure,lower.heat,upper.heat\n1,2,-2", ["offset"], "cannot share an offset.*lower.heat.offset"),
        ("pressure,lower.heat\n1,2", ["offset", "lower.heat.offset"], "the same parameter"),
        ("pressure,lower.heat\n1,2", ["lower.shear.offset"], "no parameter 'lower.shear.offset'"),
        ("pressure,place,temperature\n0,0.5,300\n1,0.5,300", ["offset"], "line 2: a vacuum has no temperature"),
    ],
)
def test_a_bad_offset_or_vacuum_is_refused_before_any_run(written, text, free, cause):
    with pytest.raises(InputError, match=cause):
        requested(written(text), {"case": FOURIER, "free": free})


@pytest.mark.long
def test_with_one_parameter_at_its_bound_the_other_does_its_best(written):
    """Too little accommodation is allowed for the first row. A smaller molecule then helps, not a larger one."""
    data = written("number_density,lower.heat,uncertainty\n3e20,59.0,1.2\n3e21,437,9")
    bounds = {"accommodation": (0.1, 0.7), "diameter": (1e-10, 4e-10)}
    best = fit_file(data, {"case": FOURIER, "free": list(bounds), "bounds": bounds}).optimum
    assert best.converged
    assert best.values[0] == pytest.approx(0.7)
    assert best.values[1] < 2.6e-10
    assert re.match("accommodation.* ended at a bound", best.warnings[0])


@pytest.mark.parametrize(
    ("lower", "upper", "free", "advice"),
    [
        (", accommodation: 0.9", "", [], "upper"),
        ("", ", accommodation: 0.9", [], "lower"),
        (", accommodation: 0.9", ", accommodation: 0.5", [], "upper"),
        (", accommodation: 0.9", ", accommodation: 0.9", [], None),
        (", accommodation: 0.9", "", ["upper.accommodation"], None),
    ],
)
def test_a_plates_own_accommodation_is_not_overruled_in_silence(written, capsys, lower, upper, free, advice):
    case = written(f"{HARD_SPHERES}lower: {{temperature: 299{lower}}}\nupper: {{temperature: 301{upper}}}", "case.yaml")
    main(["fit", str(written(sones_table([30]))), "--case", str(case), "--json", *(["--free", *free] if free else [])])
    printed = capsys.readouterr()
    before_the_fit, first_trial, after = printed.err.partition("trial  1")
    assert first_trial
    assert "both plates" not in after
    for texts in (before_the_fit.splitlines(), json.loads(printed.out)["warnings"]):
        assert [text.split("--free ")[-1] for text in texts if "both plates" in text] == (
            [f"{advice}.accommodation."] if advice else []
        )


def test_the_command_parses_the_table_and_the_case_once(written, monkeypatch):
    parsed = []

    def count(module, name):
        parse = getattr(module, name)

        def counted(path, *arguments):
            parsed.append(Path(path).name)
            return parse(path, *arguments)

        monkeypatch.setattr(module, name, counted)

    count(case_file, "read_settings")
    count(measurements, "read_rows")
    count(moments, "read_rows")
    assert main(["fit", str(written(sones_table([30]))), "--case", str(written(PLATES, "case.yaml"))]) == 0
    assert main(["fit", str(MOMENTS), "--particles", "2000"]) == 0
    assert parsed == ["case.yaml", "data.csv", "moments.csv"]


def test_all_problems_of_a_case_come_at_once(written):
    case = written(
        "gas: argon\nnumber_density: 1e20\nlower: {temperature: -5}\nupper: {temperature: 9}\ncells: 0", "a.yaml"
    )
    with pytest.raises(InputError, match=r"(?s)3 problems.*width is missing.*lower\.temperature must.*cells must"):
        requested(written("lower.heat\n2"), {"case": case})


def test_no_tape_outlives_its_flow(written, monkeypatch):
    tapes = []
    alive = []

    def watched(request, goal, sample=predictor.sample):
        gc.collect()
        alive.append(sum(tape() is not None for tape in tapes))
        tape, doubts = sample(request, goal)
        tapes.append(weakref.ref(tape))
        return tape, doubts

    monkeypatch.setattr(predictor, "sample", watched)
    data = written("number_density,lower.heat\n1e20,20\n2e20,40\n3e20,59")
    fit_file(data, {"case": FOURIER, "tolerance": 0.03, "iterations": 1})
    assert alive == [0, 0, 0]


def test_a_hopeless_tolerance_is_refused_after_one_short_run(written):
    trials = []
    with pytest.raises(InputError, match="tolerance"):
        data = written("number_density,lower.heat\n3e20,59")
        fit_file(data, {"case": FOURIER, "tolerance": 1e-6}, progress=lambda *trial: trials.append(trial))
    assert trials == []


def arguments_of(kind, written):
    if kind == "uniform":
        return ["fit", str(MOMENTS), "--particles", "1e4"]
    return ["fit", str(written("number_density,lower.heat,uncertainty\n3e20,40,1")), "--case", str(FOURIER)]


@pytest.mark.parametrize(("kind", "stop"), [("uniform", 2), ("flows", 1)])
def test_ctrl_c_prints_and_saves_the_trials_so_far(kind, stop, written, tmp_path, capsys, monkeypatch):
    seen = []

    def interrupt(trial, misfit, values):
        seen.append(values)
        if trial == stop:
            raise KeyboardInterrupt

    monkeypatch.setattr(fit_command, "_progress", interrupt)
    outputs = ["--json", "--history", str(tmp_path / "fit.nc"), "--plot", str(tmp_path / "fit.png")]
    assert main(arguments_of(kind, written) + outputs) == 130
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert not found["finished"]
    assert not found["converged"]
    assert "unfinished" in printed.err
    saved = xr.load_dataset(tmp_path / "fit.nc")
    assert not saved.finished
    assert saved.sizes["trial"] == stop
    assert np.isnan(saved.data_uncertainty).all()
    assert saved.value.values.tolist() == list(seen[-1].values())
    assert (tmp_path / "fit.png").exists()


@pytest.mark.parametrize("kind", ["uniform", "flows"])
def test_a_long_fit_states_its_time_without_a_terminal(kind, written, capsys, monkeypatch):
    monkeypatch.setattr(forecast, "WORTH_SAYING", 0)
    main([*arguments_of(kind, written), "--iterations", "2"])
    assert "expected to take about" in capsys.readouterr().err


def test_a_forecast_is_not_misled_by_loading_the_kernels(written, monkeypatch):
    """The clock is made up: loading takes a minute, and each run two seconds and two more for 1e6 particle-steps."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)

    def charged(request, goal, sample=predictor.sample):
        tape, doubts = sample(request, goal)
        sizes = tape.settings
        clock.now += 60 * (clock.now == 0) + 2 + 2e-6 * sizes.particles * (sizes.warm_up + sizes.duration) / sizes.dt
        return tape, doubts

    monkeypatch.setattr(predictor, "sample", charged)
    for module in (predictor, time_left, forecast):
        monkeypatch.setattr(module, "time", clock)
    said = []
    data = written("number_density,lower.heat\n3e20,59\n3e21,437")
    assert fit_file(data, {"case": FOURIER, "tolerance": 0.008}, announce=said.append).optimum.converged
    (minutes,) = (int(re.search(r"(\d+) minutes", text)[1]) for text in said)
    assert 1 / 1.5 < 60 * minutes / clock.now < 1.5


def test_a_good_fit_of_very_certain_data_ends_with_a_small_misfit():
    """One run's noise is 30 times the uncertainties of these six rows."""
    options = {"gas": "argon", "number_density": 1e21, "temperature": (150, 600, 300), "free": ["diameter"]}
    result = fit_file(
        ROOT / "config/observations/argon.csv", options | {"particles": 20_000, "runs": 3, "diameter": 3e-10}
    )
    assert result.trial_misfits[-1] < stats.chi2.isf(FALSE_ALARM, 5) < result.trial_misfits[0]


@pytest.mark.long
@pytest.mark.parametrize(("observable", "upper"), [("lower.shear", 300), ("lower.heat", 301), ("lower.shear", 400)])
def test_a_faint_signal_gives_the_accommodation(written, observable, upper):
    """Free molecules between equal walls leave each as a mixture of the two walls' Maxwellians."""
    arrivals = 1e17 * math.sqrt(2 * BOLTZMANN / (math.pi * MASS)) / (300**-0.5 + upper**-0.5)
    carried = MASS * 0.1 if observable == "lower.shear" else 2 * BOLTZMANN * (upper - 300)
    value = arrivals * carried * 0.7 / (2 - 0.7)
    walls = f"lower: {{temperature: 300}}\nupper: {{temperature: {upper}, velocity: 0.1}}"
    case = written(f"gas: argon\nnumber_density: 1e17\nwidth: 1e-3\n{walls}", "case.yaml")
    best = fit_file(written(f"{observable},uncertainty\n{value},{0.02 * value}"), {"case": case}).optimum
    assert best.converged
    assert abs(best.values[0] - 0.7) < SURE * best.sampling_uncertainty[0] < 0.03
    assert best.data_uncertainty[0] == pytest.approx(0.02 * 0.7 * 1.3 / 2, rel=0.15)


@pytest.mark.long
def test_a_cryopanel_leaves_a_first_guess_of_full_accommodation(written):
    case = written(
        "gas: helium\nnumber_density: 4e19\nwidth: 1e-3\nlower: {temperature: 20}\nupper: {temperature: 300}",
        "case.yaml",
    )
    best = fit_file(written("lower.heat,uncertainty\n17.127,0.17"), {"case": case}).optimum
    assert best.converged
    assert abs(best.values[0] - 0.6) < SURE * best.total_uncertainty[0] < 0.03
