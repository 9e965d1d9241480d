"""Cases with units, the gas that a case ends up with, and what the commands say and save."""

import dataclasses
import errno
import json
import os
import re
import signal
import threading
from pathlib import Path

import pytest
from helpers import ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.calibration.fit import read_input
from adjoint_dsmc.calibration.options import FitOptions
from adjoint_dsmc.cli import main
from adjoint_dsmc.commands import fit as fit_command
from adjoint_dsmc.commands import flow as flow_command
from adjoint_dsmc.commands.understood import case_table
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.case_file import case_from, changed, read_case
from adjoint_dsmc.physics.gas import BOLTZMANN, ConventionWarning, Gas
from adjoint_dsmc.support import netcdf
from adjoint_dsmc.support.checks import InputError
from adjoint_dsmc.support.files import replacing, write_text

ARGON = ad.VSSGas.named("argon", number_density=1e21)
PLATES = "width: 1e-3\nlower: {temperature: 273.15}\nupper: {temperature: 373.15}\n"
RIG = "gas: He\ngap: 10 mm\npressure: 0.01 mbar\nlower: {temperature: 20 °C}\nupper: {temperature: 60°C}\n"
SHORT = "particles: 4000\nduration: 20 µs\nwarm_up: 0\ndegree: 4\n"
OWN_NUMBERS = "gas: {mass: 6.63e-26, diameter: 4.17e-10, omega: 0.81}\nnumber_density: 1e21\n" + PLATES


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="case.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return write


@pytest.fixture
def fit_options(monkeypatch):
    """Stop each fit where its runs would begin, and keep its input."""
    given = []

    def stop(fit_input):
        given.append(fit_input)
        raise InputError("the runs would begin here")

    monkeypatch.setattr(fit_command, "FitRequest", stop)
    return given


def test_a_case_with_units_is_the_very_case_in_si(written):
    with_units = (
        "gas: {name: Ar, diameter: 4.17 Å, reference_temperature: 0 °C}\npressure: 0.05 mbar\ngap: 250 µm\n"
        "lower: {temperature: -20 °C, velocity: 0.3 km/s, accommodation: 85 %}\nupper: {temperature: 350}\n"
        "start: {temperature: [27 °C, 300, 310 K]}\nt_final: 2 µs\ntimes: [500 ns]\ntolerance: 2 %"
    )
    in_si = (
        "gas: {name: Ar, diameter: 4.17e-10, reference_temperature: 273.15}\npressure: 5\nwidth: 2.5e-4\n"
        "lower: {temperature: 253.15, velocity: 300, accommodation: 0.85}\nupper: {temperature: 350}\n"
        "start: {temperature: [300.15, 300, 310]}\nt_final: 2e-6\ntimes: [5e-7]\ntolerance: 0.02"
    )
    assert read_case(written(with_units)) == read_case(written(in_si))


def test_leading_zeros_and_colons_are_no_other_base(written):
    settings = read_case(written("lower: {temperature: 077, velocity: -050}\nupper: {temperature: 089}\nseed: 010"))
    assert list(settings.values()) == [77, -50, 89, 10]
    with pytest.raises(InputError, match="duration must be a finite number, not '1:30'"):
        read_case(written("duration: 1:30"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("radius: 1", "no key 'radius'; the distance between the walls is 'width'"),
        ("speed: 1", "a wall has a 'velocity'"),
        ("gao: 1", "no key 'gao'; choose from"),
        ("width_mm: 2", "as in 'width: 2 mm'"),
        ("gap: 1\nwidth: 1", "width is given twice"),
        ("lower: {temperature: 273,15}", "decimal point"),
        (
            "width: 1 mm\nlower: {temperature: 1}\nupper: {temperature: 1}",
            "'1 mm', but Maxwell molecules have no units",
        ),
    ],
)
def test_a_refusal_leads_to_what_was_meant(written, text, cause):
    with pytest.raises(InputError, match=cause):
        case_from(read_case(written(text)))


def test_all_problems_of_a_case_and_its_outputs_come_at_once(written, capsys):
    case = written("gas: CH4\npressure: 1 mm\nlower: {temperature: -5, accommodation: 90}\nupper: {speed: 1}\ncells: 0")
    assert main(["flow", case, "--netcdf", "case.yaml/flow.nc"]) == 2
    printed = capsys.readouterr().err
    causes = ["flow.nc", "'CH4'", "pressure is in", "lower.temperature must", "lower.accommodation must", "upper.speed"]
    causes += ["width is missing", "upper.temperature is missing", "cells must"]
    assert [cause for cause in causes if cause not in printed] == []
    assert f"there are {len(causes)} problems" in printed


def test_a_named_gas_replaces_the_numbers_of_the_case(written):
    case = written(OWN_NUMBERS)
    helium = ad.VSSGas.named("helium", number_density=1e21)
    assert (
        read_input(FitOptions.from_keys(written("lower.heat\n5", "a.csv"), case=case, gas="helium")).model.gas == helium
    )
    assert read_input(FitOptions(written("gas,lower.heat\nHe,5", "b.csv"), case)).model.gas == helium
    settings = changed(read_case(case), {"gas": "He", "diameter": 2e-10})
    assert case_from(settings).gas == helium.with_parameters(diameter=2e-10)
    assert case_from(changed(read_case(case), {"gas": "vss"})).gas.diameter == 4.17e-10


@pytest.mark.parametrize(
    ("gas", "temperatures", "density", "doubt"),
    [
        ("argon", (15, 35), 1e21, "freeze.*15 °C"),
        ("argon", (60, 80), 1e21, "triple point is 83.8 K. If degrees Celsius"),
        ("xenon", (25, 300), 1e21, "freeze"),
        ("argon", (300, 350), 10, "Is it a pressure"),
        ("argon", (77, 300), 1e22, None),
        ("helium", (15, 35), 1e21, None),
    ],
)
def test_a_flow_in_the_wrong_units_is_doubted(gas, temperatures, density, doubt):
    case = Case(ad.Slab(1e-3, *map(ad.Wall, temperatures)), ad.VSSGas.named(gas, number_density=density))
    if doubt is None:
        assert case.doubts() == []
    else:
        with pytest.warns(ConventionWarning, match=doubt):
            Case.checked(case.slab, case.gas)


@dataclasses.dataclass(frozen=True)
class Spheres(Gas):
    """Hard spheres of argon's mass, written as the manual says."""

    radius: float
    number_density: float
    differentiable = ("radius",)
    units = ("m s-1", "s")
    variance_per_temperature = BOLTZMANN / ARGON.mass

    def _check(self):
        pass

    @property
    def law(self):
        return ARGON.with_parameters(
            diameter=2 * self.radius, omega=0.5, alpha=1, number_density=self.number_density
        ).law

    def chain(self, name, gradient):
        return 2 * gradient.log_rate / self.radius


def test_a_gas_of_ones_own_gives_the_fluxes_of_the_equal_vss_gas():
    slab = ad.Slab(1e-3, ad.Wall(273.15), ad.Wall(373.15, 200))
    run = {"seed": 0, "particles": 4000, "duration": 1e-5, "degree": 4}
    own = ad.simulate_flow(slab, gas=Spheres(2e-10, 1e21), **run)
    known = ad.simulate_flow(slab, gas=ARGON.with_parameters(diameter=4e-10, omega=0.5, alpha=1), **run)
    for result in ("lower.heat", "lower.shear", "flow_rate", ad.Profile("density", 0.5)):
        found = own.estimate(result, ["radius", "number_density"])
        expected = known.estimate(result, ["diameter", "number_density"])
        assert found.value == pytest.approx(expected.value, rel=1e-9, abs=0)
        assert found.gradient["radius"] == pytest.approx(2 * expected.gradient["diameter"], rel=1e-6, abs=0)
        assert found.gradient["number_density"] == pytest.approx(expected.gradient["number_density"], rel=1e-6, abs=0)
    assert own.to_xarray().heat.units == "W m-2"


def test_a_gas_in_si_without_a_density_is_refused():
    @dataclasses.dataclass(frozen=True)
    class WithoutDensity(ad.MaxwellGas):
        units = ("m s-1", "s")

    with pytest.raises(ValueError, match="field number_density"):
        ad.simulate_flow(ad.Slab(1, ad.Wall(1), ad.Wall(1)), gas=WithoutDensity(), seed=0)


def test_flow_shows_the_case_as_it_was_understood_and_keeps_its_doubts(written, capsys):
    assert main(["flow", written(RIG + SHORT + "mass: 4.0"), "--save-json", "flow.json"]) == 0
    printed = capsys.readouterr()
    lines = [" ".join(line.split()) for line in printed.out.splitlines()]
    assert {"gas helium", "width 0.01 m 10 mm", "pressure 1 Pa 0.01 mbar", "lower.temperature 293.15 K 20 °C"} <= set(
        lines
    )
    assert printed.err.count("'4 amu'") == 1
    assert "'4 amu'" in json.loads(Path("flow.json").read_text(encoding="utf-8"))["warnings"][0]


def test_fit_shows_its_input_and_its_doubts_before_any_run(written, fit_options, capsys):
    table = written("p_mbar,lower.heat (mW/cm²),uncertainty (%),operator\n0,0.4,5,A\n0.02,5.9,2,B", "data.csv")
    flags = ["--diameter", "2.4Å", "--tolerance", "2%", "--free", "gap", "offset", "--bounds", "gap", "5mm", "2 cm"]
    main(["fit", table, "--case", written(RIG), *flags, "--bounds", "offset", "-inf", "1 mW/cm²"])
    (given,) = fit_options
    assert (given.model.gas.diameter, given.options.tolerance) == (2.4e-10, 0.02)
    assert list(given.model.unknowns.freed(given.options.free, given.bounds)) == ["width", "offset"]
    assert given.bounds == {"width": (0.005, 0.02), "offset": (-float("inf"), 10)}
    lines = [" ".join(line.split()) for line in capsys.readouterr().err.splitlines()]
    assert {"diameter 2.4e-10 m 2.4Å", "3 2 Pa lower.heat 59 W m-2 1.18 W m-2"} <= set(lines)
    assert any("'operator'" in line for line in lines)


def test_a_flag_that_the_table_overrules_gets_a_warning(written, fit_options, capsys):
    main(["fit", written("gas,lower.heat\nAr,5", "data.csv"), "--case", written(RIG), "--diameter", "3Å"])
    assert "--diameter has no effect" in capsys.readouterr().err


def test_the_flags_of_a_uniform_fit_take_units(written, fit_options):
    flags = "--gas Ar --number-density 1e15/cm3 --temperature -20°C --dt 5ns --bounds T_x 0°C 100°C"
    main(["fit", written("time (µs),T_x\n1,300", "data.csv"), *flags.split()])
    (given,) = fit_options
    assert [given.model.gas.number_density, given.options.temperature, given.options.dt] == [1e21, 253.15, 5e-9]
    assert given.bounds == {"T_x": (273.15, 373.15)}


def test_a_flag_in_the_wrong_unit_is_refused_by_its_name(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["gradient", "--diameter", "4amu"])
    assert "--diameter: '4amu' is in 'amu', but must be in m" in capsys.readouterr().err


def test_a_fit_reads_a_pipe(written, capsys):
    os.mkfifo("pipe")
    threading.Thread(target=written, args=("time,T_x\n1,0.7", "pipe"), daemon=True).start()
    assert main(["fit", "pipe", "--free", "T_x", "--temperature", "1", "--particles", "2000"]) == 0
    assert "T_x" in capsys.readouterr().out


@pytest.mark.parametrize("flag", ["--history", "--plot"])
@pytest.mark.parametrize("name", ["data.csv/fit.png", "folder.png", f"{'long' * 70}/fit.png", f"{'a' * 245}.png"])
def test_an_output_that_cannot_be_written_is_refused_before_the_fit(written, fit_options, flag, name, tmp_path, capsys):
    (tmp_path / "folder.png").mkdir()
    assert main(["fit", written("time,T_x\n1,0.7", "data.csv"), flag, name]) == 2
    assert (fit_options, sorted(path.name for path in tmp_path.iterdir())) == ([], ["data.csv", "folder.png"])
    assert f"cannot write {name}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "result"),
    [
        ("flow case.yaml --netcdf out.nc --plot out.png", "lower.heat"),
        ("fit data.csv --free T_x --temperature 1 --particles 2000 --history out.nc --plot out.png", "T_x"),
    ],
)
def test_an_output_that_fails_loses_nothing_else(written, arguments, result, tmp_path, monkeypatch, capsys):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    written(RIG + SHORT)
    written("time,T_x\n1,0.7", "data.csv")
    monkeypatch.setattr(netcdf, "_add", fill_the_disk)
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert result in printed.out
    assert "cannot write out.nc: the disk is full" in printed.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["case.yaml", "data.csv", "out.png"]


def test_the_systems_cause_replaces_that_of_netcdf(tmp_path, monkeypatch):
    def over_quota(*_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(type(tmp_path), "open", over_quota)
    with pytest.raises(OSError, match="the disk quota is used up"), replacing(tmp_path / "flow.nc"):
        raise RuntimeError("NetCDF: HDF error")


def test_an_output_that_is_a_pipe_is_written_into(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=write_text, args=(pipe, "results"), daemon=True).start()
    assert (pipe.read_text(), pipe.is_fifo()) == ("results", True)


def test_sigterm_interrupts_a_flow_as_ctrl_c_does(written, monkeypatch):
    def terminated(request):
        assert callable(signal.getsignal(signal.SIGTERM))
        signal.raise_signal(signal.SIGTERM)

    before = signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr(flow_command, "solve", terminated)
    assert main(["flow", written(RIG)]) == 130
    assert signal.getsignal(signal.SIGTERM) == before


def test_the_manuals_files_are_understood_as_it_shows(written, fit_options, capsys):
    page = (ROOT / "docs/reference/input-files.md").read_text(encoding="utf-8").partition("## Units")[2]
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
    main(["fit", written(blocks["csv"], "heat.csv"), "--case", written(blocks["yaml"])])
    assert blocks["text"] in capsys.readouterr().err


@pytest.mark.parametrize(("unit", "is_doubted"), [("", True), (" K", False), (" °C", False)])
def test_a_command_doubts_low_temperatures_without_a_unit(written, unit, is_doubted, recwarn):
    walls = f"lower: {{temperature: 20{unit}}}\nupper: {{temperature: 60{unit}}}"
    settings = read_case(written(f"gas: helium\npressure: 1\ngap: 5 mm\n{walls}", "rig.yaml"), {})
    case_table(settings, case_from(settings))
    assert any("Write '20 °C' or '20 K'" in str(warning.message) for warning in recwarn) == is_doubted
