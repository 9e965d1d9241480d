"""From an entry of `cases` to its jobs, without running any."""

import shutil
import sys

import pytest
import yaml
from driving import run
from helpers import DATA, ROOT

from adjoint_dsmc.flows.case_file import case_from, read_case
from adjoint_dsmc.study.loading import check_jobs, load_config, plans
from adjoint_dsmc.study.stages.cases import plan
from adjoint_dsmc.study.stages.cases.sweep import request_for
from adjoint_dsmc.support import memory
from adjoint_dsmc.support.checks import InputError
from adjoint_dsmc.support.settings_file import read_settings

RIG = "gas: argon\npressure: 5\ngap: 1 mm\nlower: {temperature: 300}\nupper: {temperature: 400}\n"
IN_TIME = RIG + "start: {temperature: 300}\nt_final: 2 µs\n"


@pytest.fixture(autouse=True)
def rig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rig.yaml").write_text(RIG)
    return tmp_path / "rig.yaml"


def configured(sweep="{}", **entry):
    return load_config({"cases": [{"name": "rig", "file": "rig.yaml", "sweep": yaml.safe_load(sweep)} | entry]})


def planned(sweep="{}", **entry):
    return configured(sweep, **entry).cases[0].planned


def flow_jobs(sweep="{}", **entry):
    """Return all that decides whether a flow runs again, by its wildcards."""
    config = configured(sweep, **entry)
    wildcards = plan.wildcards_of(config, config.cases[0].name)
    return {
        (point, number): plan.forward(config, point, str(number)).settings
        for point in wildcards["point"]
        for number in wildcards["run"]
    }


@pytest.mark.parametrize(
    ("sweep", "units", "values"),
    [
        ("pressure: [100, 1e1, 10 Pa, 0.1 mbar, '10', 1]", "Pa", [1, 10, 100]),
        ("pressure: [10 mTorr, 1.3332236842105263]", "Pa", [1.33322368421053]),
        ("gap: [2 mm, 0.002, 500 µm]", "m", [5e-4, 2e-3]),
        ("upper.temperature: [20 °C, 293.15]", "K", [293.15]),
        ("upper: {velocity: [0, -0.0, -50]}", "m s-1", [-50, 0]),
        ("gas: [xenon, Ar, ARGON]", "1", ["xenon", "argon"]),
        ("gas.diameter: 4 Å", "m", [4e-10]),
        ("tolerance: [2%, 0.02, 0.01]", "1", [0.01, 0.02]),
        ("gradients: [true, 'False']", "1", ["true", "false"]),
        (f"seed: ['{2**62 + 1}', 1]", "1", [1, 2**62 + 1]),
    ],
)
def test_values_are_read_as_a_files_are_and_each_is_one_point(sweep, units, values):
    found = planned(sweep)
    assert (found.keys[0].units, found.keys[0].values) == (units, values)
    assert len({point.name for point in found.points}) == len(values)


@pytest.mark.parametrize("path", sorted(DATA.glob("release-0.1-flows/cases/*.yaml")), ids=lambda path: path.stem)
def test_a_points_settings_are_the_flow_of_its_file(path):
    (point,) = planned(file=str(path)).points
    assert request_for(point.settings) == request_for(read_case(path, {}))


def test_several_keys_give_their_product_with_the_last_changing_fastest():
    found = planned("{gap: [1 mm, 2 mm], accommodation: [0.5, 0.8, 1]}")
    assert [(point.settings["width"], point.settings["lower.accommodation"]) for point in found.points] == [
        (width, accommodation) for width in (1e-3, 2e-3) for accommodation in (0.5, 0.8, 1)
    ]


def test_more_values_seeds_or_keys_keep_the_old_jobs_and_no_two_share_a_seed():
    before = flow_jobs("pressure: [1, 100]", runs=2)
    after = flow_jobs("{gas: [helium, Ar], pressure: [1 mbar, 10, 1]}", runs=3, name="renamed")
    assert after.items() > before.items()
    assert len({settings.seed for settings in after.values()}) == 2 * 3 * 3


def test_only_an_edit_to_the_physics_changes_the_jobs(rig):
    before = flow_jobs()
    rig.write_text(f"# A comment\n{RIG.replace('gap: 1 mm', 'width: 1e-3')}force: 0\ntolerance: 1%")
    assert flow_jobs() == before
    rig.write_text(RIG.replace("400", "401"))
    assert not set(flow_jobs()) & set(before)


def test_spartas_files_count_by_their_numbers(rig):
    named = flow_jobs()
    for path in DATA.glob("release-0.1-flows/noble.*"):
        shutil.copy(path, rig.parent)
    rig.write_text(RIG.replace("argon", "noble.species:Ar"))
    assert flow_jobs() == named
    collisions = rig.with_name("noble.vss")
    collisions.write_text(collisions.read_text().replace("4.11", "4.17"))
    assert not set(flow_jobs()) & set(named)


def test_an_example_goes_by_its_name():
    assert flow_jobs(file="couette") == flow_jobs(file="config/cases/couette.yaml")


@pytest.mark.parametrize("density", ["pressure: 5", "number_density: 1e21"])
@pytest.mark.parametrize(("key", "value"), [("pressure", 3), ("upper.temperature", 350), ("width", 2e-3)])
def test_a_direction_is_how_the_parameters_move_with_the_key(rig, density, key, value):
    rig.write_text(RIG.replace("pressure: 5", density))
    below, above = (case_from(read_case(rig, {key: value * factor})).parameters for factor in (0.9999, 1.0001))
    moved = {name: (above[name] - below[name]) / (2e-4 * value) for name in above if above[name] != below[name]}
    assert planned(f"{key}: {value}").points[0].directions[key] == pytest.approx(moved, rel=1e-6)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"file": "nowhere.yaml"}, r"cases.0 \(rig\): .*nowhere.yaml"),
        ({"file": "coutte"}, "did you mean 'couette'"),
        ({"runs": 0}, "cases.0.runs"),
        ({"sweep": "[1, 2]"}, "cases.0.sweep: must be keys with their values"),
        ({"sweep": "pressure: []"}, "pressure needs a list of one or more values"),
        ({"sweep": "pressure: 1, 10"}, "in square brackets"),
        ({"sweep": "{gap: 1, width: 1}"}, "width is swept twice"),
        ({"sweep": "{pressure: 1, number_density: 1e20}"}, "number_density or pressure, not both"),
        ({"sweep": "{accommodation: 1, lower.accommodation: 1}"}, "cannot be swept beside lower.accommodation"),
        ({"sweep": "tolerance: 0.1", "tolerance": 0.1}, "tolerance is swept"),
        ({"tolerance": "tight"}, "tolerance must be a finite number"),
        ({"sweep": "accommodation: [0, 1]"}, "at accommodation = 0: .* specular"),
        ({"sweep": "pressure: [1, 1 bar]"}, "at pressure = 1 bar: .* too large"),
        ({"sweep": "tolerance: [0.01, 1e-7]"}, "at tolerance = 1e-07: .*limit"),
        ({"sweep": f"{{seed: {list(range(101))}, cells: {list(range(1, 101))}}}"}, "10100 points"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(entry, message):
    with pytest.raises(InputError, match=message):
        check_jobs(configured(**entry))


def test_all_problems_are_refused_together_and_each_once(rig):
    rig.write_text(RIG.replace("lower: {temperature: 300}", "colour: red"))
    with pytest.raises(InputError) as refusal:
        planned("{presure: [1], gap: [1, 2, 3 K], accommodation: [0.5, 1.5], gas: [argn]}")
    causes = ["'pressure'?", "'K'", "at most 1", "'argon'?", "'colour'", "lower.temperature is missing"]
    assert [str(refusal.value).count(cause) for cause in causes] == [1] * len(causes)


def test_doubts_are_said_before_any_job(capsys):
    flow_jobs("{pressure: [1, 2 mTorr], upper.temperature: [20, 400]}")
    printed = capsys.readouterr().err
    assert "Only the last value of pressure, 2 mTorr, has a unit" in printed
    assert "upper.temperature = 20 K: The walls are at 20 and 300 K" in printed


def test_requests_follow_the_rarefaction_the_tolerance_and_the_size(monkeypatch):
    def requests(sweep):
        config = configured(sweep)
        return [plan.forward(config, point.name, "0").requests(config) for point in config.cases[0].planned.points]

    thin, dense = requests("pressure: [5, 500]")
    assert dense["expected_seconds"] > 30 * thin["expected_seconds"]
    tight, loose = requests("tolerance: [1e-4, 1e-3]")
    assert tight["runtime"] > 50 * (loose["runtime"] - 5)

    # The machine that plans a job need not be able to run it.
    monkeypatch.setattr(memory, "machine_memory", lambda: 10**9)
    (large,) = requests("particles: 1e8")
    assert large["mem_mb"] > 6400
    with pytest.raises(InputError, match=r"cases.* memory"):
        check_jobs(configured("particles: 1e8"), memory=5e9)


def test_the_users_preset_switches_every_stage_off():
    config = load_config(read_settings(ROOT / "config" / "user.yaml"))
    assert list(filter(config.is_enabled, plans())) == []


@pytest.mark.parametrize(
    ("cases", "unwanted"), [([], "adjoint_dsmc.flows"), ([{"name": "rig", "file": "rig.yaml"}], "numba")]
)
def test_planning_loads_no_solver(rig, cases, unwanted):
    rig.write_text(IN_TIME)
    code = "import sys; from adjoint_dsmc.study.loading import *; "
    code += f"check_jobs(load_config(dict(fits=[], cases={cases}))); print(*sys.modules)"
    assert unwanted not in run([sys.executable, "-c", code], rig.parent).split()
