"""What was written against the first release with flows keeps working, and what it stored keeps opening.

A flow keeps its numbers within their errors. Anything may be added: a name, an optional argument, a flag, a key.
"""

import json

import numpy as np
import pytest
import release_with_flows as program
import surface
import xarray as xr
from helpers import DATA, FALSE_ALARM, M4_X
from release_with_flows import RELEASE
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LIMIT = stats.t.isf(FALSE_ALARM / 2, 15)
"""In standard errors. The release took them from 16 chains."""
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def broken_calls(old, new):
    """Name each way in which a call that fitted the old signature would now fail, or mean something else."""
    named = {name: argument for name, argument in old.items() if not argument["kind"].startswith("VAR")}
    in_order = [name for name, argument in named.items() if argument["kind"] in POSITIONAL]
    if [name for name, argument in new.items() if argument["kind"] in POSITIONAL][: len(in_order)] != in_order:
        yield f"the arguments no longer begin with {in_order}"
    for name, argument in named.items():
        if name not in new or new[name]["kind"] not in (argument["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone"
        elif "default" in argument and "default" not in new[name]:
            yield f"{name} has lost its default"
        elif "default" in argument and new[name]["default"] not in (argument["default"], None):
            yield f"{name} has another default"
    for name, argument in new.items():
        if name not in old and "default" not in argument and not argument["kind"].startswith("VAR"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, e=2, *, c=None, d=0: None, False),
        (lambda b, a=1, *, c=None: None, True),
        (lambda a, *, b=1, c=None: None, True),
        (lambda a, b=1: None, True),
        (lambda a, b=2, *, c=None: None, True),
        (lambda a, b, *, c=None: None, True),
        (lambda a, b=1, *, d, c=None: None, True),
    ],
)
def test_a_changed_signature_is_noticed(changed, breaks):
    old = surface.signature(lambda a, b=1, *, c=None: None)
    assert any(broken_calls(old, surface.signature(changed))) == breaks


def test_every_name_argument_attribute_and_flag_is_kept():
    old = recorded("surface")
    new = surface.surface()
    assert set(old["names"]) <= set(new["names"])
    for name, arguments in old["signatures"].items():
        assert list(broken_calls(arguments, new["signatures"][name])) == [], name
    for owner, members in old["members"].items():
        assert set(members) <= set(new["members"][owner]), owner
        for name, arguments in members.items():
            if arguments is not None:
                assert list(broken_calls(arguments, new["members"][owner][name])) == [], (owner, name)
    for command, flags in old["flags"].items():
        assert set(flags) <= set(new["flags"][command]), command


def assert_within_errors(found, expected, limit=LIMIT, effort=1):
    """Compare [number, standard error, error of the basis] by label. The release had `effort` times the samples.

    A number that the release would know to 4% from as many samples must be known to 12%, or a wrong one could pass.
    """
    moved = []
    blurred = []
    for label, entry in expected.items():
        old, old_error, old_basis = np.array(entry)
        new, new_error, new_basis = np.array(found[label])
        assert new.shape == old.shape, label
        tolerance = limit * np.hypot(old_error, new_error) + old_basis + new_basis + 1e-7 * np.abs(old)
        if not np.all(np.abs(new - old) <= tolerance):
            moved.append(f"{label}: {new} ± {new_error}, and was {old} ± {old_error}")
        sharp = old_error * np.sqrt(effort) + old_basis < 0.04 * np.abs(old)
        if np.any(sharp & (new_error + new_basis / limit > 0.12 * np.abs(old))):
            blurred.append(f"{label}: {new} ± {new_error} ± {new_basis}, and was {old} ± {old_error}")
    assert not moved, "\n".join(moved)
    assert not blurred, "\n".join(blurred)


def assert_described_alike(found, expected):
    for name, number in expected["exact"].items():
        np.testing.assert_allclose(found["exact"][name], number, rtol=1e-7, err_msg=name)
    for name, layout in expected["layout"].items():
        assert {variable: found["layout"][name].get(variable) for variable in layout} == layout


@pytest.mark.parametrize("name", program.FLOWS)
def test_a_flow_keeps_its_values_and_gradients_within_their_errors(name):
    expected = recorded("flows")[name]
    found = program.answers_of(program.FLOWS[name](effort=1))
    assert_described_alike(found, expected)
    assert_within_errors(found["sampled"], expected["sampled"], effort=9)


def test_a_problem_on_a_flow_keeps_its_value_and_gradient():
    assert_within_errors(program.flow_problems(effort=1), recorded("problems"), effort=9)


@pytest.mark.parametrize("name", recorded("stored_flows"))
def test_a_stored_flow_gives_its_values_and_gradients_and_can_be_stored_again(name, tmp_path):
    """The samples are the same, so a better adjoint may move a gradient by little more than its error."""
    expected = recorded("stored_flows")[name]
    flow = ad.open_flow(path=DATA / name)
    found = program.answers_of(flow)
    assert_described_alike(found, expected)
    assert_within_errors(found["sampled"], expected["sampled"], limit=2)

    stored = xr.load_dataset(DATA / name)
    settings = json.loads(stored.settings)
    results = flow.to_xarray()
    for variable in expected["layout"]["flow"].keys() - {"wall", "knudsen_number"}:  # it was compared above
        np.testing.assert_allclose(results[variable], stored[variable], rtol=1e-9, err_msg=variable)
    assert {key: getattr(flow.settings, key) for key in settings["run"]} == settings["run"]
    assert flow.warnings == settings["warnings"]
    assert flow.cpu_seconds == stored.cpu_seconds

    flow.to_netcdf(path=tmp_path / "again.nc")
    again = ad.open_flow(tmp_path / "again.nc").estimate("lower.heat")
    for label, numbers in program.numbers_of("lower.heat", again).items():
        np.testing.assert_allclose(numbers[0], found["sampled"][label][0], rtol=1e-5, err_msg=label)


@pytest.mark.parametrize("name", ["maxwell", "argon"])
def test_a_tape_of_format_2_gives_the_gradient_that_it_gave(name):
    path = DATA / "format-2" / f"tape-{name}.nc"
    found = ad.gradient(ad.open_run(path), M4_X)["temperature"]
    np.testing.assert_allclose(found, np.loadtxt(path.with_suffix(".txt")), rtol=1e-5)


def test_estimates_and_the_moment_adjoint_give_the_numbers_that_they_gave():
    """The tolerance is for processors that round single precision differently."""
    found = program.uniform_gases()
    for label, numbers in recorded("uniform").items():
        np.testing.assert_allclose(found[label], numbers, rtol=0, atol=1e-4 * np.abs(numbers).max(), err_msg=label)


def assert_same_types(found, expected, path=()):
    """Every key of the JSON is there, with a value of its type. Lists of warnings may grow or shrink."""
    assert type(found) is type(expected), path
    if isinstance(expected, dict):
        assert expected.keys() <= found.keys(), path
        assert found.get("format_version") == expected.get("format_version")
        for key, value in expected.items():
            assert_same_types(found[key], value, (*path, key))
    elif path[-1] != "warnings":
        assert np.shape(found) == np.shape(expected), path


def numbers_in(document):
    """Return the numbers in the JSON of `adjoint-dsmc flow`, as `assert_within_errors` takes them."""
    numbers = {}
    for result, found in document["results"].items():
        numbers[f"{result}: value"] = [found["value"], found["value_standard_error"], 0]
        for name, slope in found["gradient"].items():
            numbers[f"{result}: {name}"] = [slope, found["gradient_standard_error"][name], found["basis_error"][name]]
    return numbers


def assert_same_flow(found, expected):
    assert_same_types(found, expected)
    for name, value in expected["parameters"].items():
        assert found["parameters"][name] == pytest.approx(value, rel=1e-7, abs=0), name
    assert found["knudsen_number"] == pytest.approx(expected["knudsen_number"], rel=1e-7)
    assert found["settings"]["seed"] == expected["settings"]["seed"]
    assert [name for name, old in expected["results"].items() if found["results"][name]["units"] != old["units"]] == []
    assert_within_errors(numbers_in(found), numbers_in(expected))


@pytest.mark.parametrize("name", recorded("cases"))
def test_every_key_of_a_case_file_means_what_it_meant(name):
    expected = recorded("cases")[name]
    found = program.case_file(name)
    assert_same_flow(found, expected)
    given = {"named": ["particles", "cells", "dt", "warm_up", "duration"], "in_time": ["particles", "dt", "duration"]}
    for key in given.get(name, []):
        assert found["settings"][key] == pytest.approx(expected["settings"][key]), key


@pytest.mark.parametrize("name", recorded("commands"))
def test_a_command_prints_and_saves_what_it_did(name, tmp_path):
    expected = recorded("commands")[name]
    old = expected["printed"]
    new = program.printed_json(program.uses(tmp_path)[name])
    assert_same_types(new, old)
    assert {path.name for path in tmp_path.iterdir()} == set(expected["files"])
    for file, layout in expected["files"].items():
        if layout:
            saved = program.layout(xr.load_dataset(tmp_path / file))
            assert {variable: saved.get(variable) for variable in layout} == layout

    if name == "flow":
        assert_same_flow(new, old)
        assert json.loads((tmp_path / "flow.json").read_text(encoding="utf-8")) == new
    elif name == "fit to flows":
        fitted = [[fit["accommodation"], fit["uncertainty"]["sampling"]["accommodation"], 0] for fit in (new, old)]
        assert_within_errors({name: fitted[0]}, {name: fitted[1]})
    elif name == "fit":
        errors = np.array(list(old["uncertainty"]["sampling"].values()))
        assert np.all(np.abs(np.subtract(new["temperature"], old["temperature"])) < errors)
    else:
        np.testing.assert_allclose(new["gradient"]["temperature"], old["gradient"]["temperature"], rtol=1e-3)


def test_the_examples_keep_their_paths(tmp_path):
    assert main(["examples", str(tmp_path)]) == 0
    assert [path for path in recorded("surface")["examples"] if not (tmp_path / path).is_file()] == []
