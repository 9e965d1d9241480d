"""Flows as netCDF, case files, and `adjoint-dsmc flow`."""

import dataclasses
import json
import pickle

import cf_units
import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml
from flow_helpers import UNLIKE, assert_close
from helpers import DATA, ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows.case_file import read_case, request_from
from adjoint_dsmc.flows.case_keys import PHYSICS_KEYS, RUN_KEYS, TIME_KEYS
from adjoint_dsmc.flows.slab.plan import plan_for
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.support.checks import InputError

CASE = yaml.safe_load((ROOT / "config/cases/couette.yaml").read_text())


@pytest.mark.parametrize(
    "options",
    [{"duration": 5}, {"duration": 5, "gradients": False}, {"start": ad.Gaussian(1), "t_final": 0.2}],
    ids=["steady", "values_only", "in_time"],
)
def test_a_file_and_a_pickle_give_the_same_bits(options, tmp_path):
    flow = ad.simulate_flow(UNLIKE, seed=0, particles=32_000, **options)
    flow.to_netcdf(tmp_path / "flow.nc")
    expected = dataclasses.asdict(flow.estimate("lower.shear"))
    for again in (ad.open_flow(tmp_path / "flow.nc"), pickle.loads(pickle.dumps(flow))):
        np.testing.assert_equal(dataclasses.asdict(again.estimate("lower.shear")), expected)
    results = flow.to_xarray()
    stored = xr.load_dataset(tmp_path / "flow.nc")
    if "elapsed" in stored.dims:
        stored = stored.swap_dims(elapsed="time").drop_vars("elapsed")
    xr.testing.assert_equal(stored[list(results)], results)
    assert len(flow.plot().axes) == 6
    assert "lower.shear" in flow._repr_html_()


def test_a_steady_tape_does_not_grow_with_the_duration(tmp_path):
    for duration in (20, 100):
        ad.simulate_flow(UNLIKE, seed=0, particles=32_000, duration=duration, dt=0.1).to_netcdf(
            tmp_path / str(duration)
        )
    short, long = ((tmp_path / name).stat().st_size for name in ("20", "100"))
    assert long < 1.001 * short < 5e6


def test_the_stored_sample_gives_the_gradient_that_it_gave():
    found = ad.open_flow(DATA / "format-1" / "flow.nc").estimate("lower.heat")
    expected = json.loads((DATA / "format-1" / "flow.json").read_text())["results"]["lower.heat"]
    assert found.value == pytest.approx(expected["value"], rel=1e-12)
    for name, slope in expected["gradient"].items():
        assert found.gradient[name] == pytest.approx(slope, abs=0.01 * expected["gradient_standard_error"][name])


def test_a_damaged_file_and_a_file_of_another_kind_are_refused(tmp_path):
    (path := tmp_path / "flow.nc").write_bytes((DATA / "format-1" / "flow.nc").read_bytes())
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["tape_walls"][0, 0, 0, 0] = 1
    with pytest.raises(ValueError, match="damaged"):
        ad.open_flow(path)
    with pytest.raises(ValueError, match="tape"):
        ad.open_flow(DATA / "format-1" / "tape-argon.nc")


@pytest.mark.parametrize(
    ("name", "first"), [("couette", "diameter"), ("fourier", "temperature"), ("poiseuille", "width")]
)
def test_each_shipped_case_runs_from_anywhere_and_saves_what_it_prints(name, first, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved = ["--netcdf", "f.nc", "--save-json", "f.json", "--plot", "f.png"]
    assert main(["flow", f"config/cases/{name}.yaml", "--tolerance", "0.03", *saved]) == 0
    printed, document = capsys.readouterr().out, json.loads((tmp_path / "f.json").read_text())
    assert first in printed.split("the largest first\n")[1].splitlines()[1]
    assert "Kn = λ/width" in printed
    assert document.keys() > json.loads((DATA / "format-1" / "flow.json").read_text()).keys()
    found, shear = xr.load_dataset("f.nc"), document["results"]["lower.shear"]
    assert found.shear.sel(wall="lower") == shear["value"]
    assert ad.open_flow("f.nc").estimate("lower.shear").gradient["width"] == pytest.approx(shear["gradient"]["width"])
    assert cf_units.Unit(found.heat.units) == cf_units.Unit("W/m2")
    assert (tmp_path / "f.png").stat().st_size > 10_000


def test_a_pressure_is_that_of_the_gas_at_rest(tmp_path, capsys):
    case = {key: value for key, value in CASE.items() if key != "number_density"}
    (tmp_path / "case.yaml").write_text(yaml.dump(case | {"pressure": 7, "upper": CASE["lower"]}))
    assert main(["flow", str(tmp_path / "case.yaml"), "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["parameters"]["number_density"] == pytest.approx(7 / BOLTZMANN / 273.15)
    found = document["results"]["upper.pressure"]
    assert_close(found["value"], found["value_standard_error"], 7, catches=0.2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"widht": 1}, "did you mean 'width'"),
        ({"width": "1 mbar"}, "width is in 'mbar', but must be in m or another unit of length"),
        ({"width": "wide"}, "width must be a finite number"),
        ({"width": 1}, "too large.*width and number_density"),
        ({"number_density": 1e30}, "too large.*number_density"),
        ({"particles": 1e13}, "too large.*particles"),
        ({"pressure": 1}, "number_density or pressure, not both"),
        ({"lower": {"temperature": -1}}, "lower.temperature must be greater than 0"),
        ({"upper": {"temperature": 300, "accommodation": 1.2}}, "upper.accommodation must be at most 1"),
        ({"upper": {"temperature": 300, "speed": 3}}, "no key 'upper.speed'"),
        ({"upper": {"velocity": 3}}, "upper.temperature is missing"),
        ({"upper": 300}, "upper must have keys"),
        ({"gas": "argn"}, "did you mean 'argon'"),
        ({"gas": None}, "gas has no value"),
    ],
)
def test_a_bad_case_is_refused_by_its_key(change, cause, tmp_path):
    (path := tmp_path / "case.yaml").write_text(yaml.dump(CASE | change))
    with pytest.raises(InputError, match=cause):
        plan_for(request_from(read_case(path), 1))
    assert main(["flow", str(path)]) == 2


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5) | st.sampled_from([1e-300, 1e300]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["temperature", "name", 1]), inner),
    max_leaves=3,
)


@pytest.mark.filterwarnings("ignore::adjoint_dsmc.physics.gas.ConventionWarning")
@settings(max_examples=400)
@given(key=st.sampled_from([*PHYSICS_KEYS, *RUN_KEYS, *TIME_KEYS, "lower", "start"]), value=ANYTHING)
def test_any_value_gives_a_plan_or_a_clear_error(key, value, tmp_path_factory):
    side, _, name = key.rpartition(".")
    case = CASE | ({side: CASE.get(side, {}) | {name: value}} if side else {key: value})
    if key in TIME_KEYS:
        case = {"start": {"temperature": 300}, "t_final": 1e-6} | case
    (path := tmp_path_factory.getbasetemp() / "any.yaml").write_text(yaml.dump(case, sort_keys=False))
    try:
        assert plan_for(request_from(read_case(path), 1)).work > 0
    except InputError as error:
        assert len(str(error)) > 10
