import re

import pytest
import yaml
from helpers import ROOT

from adjoint_dsmc.physics.gas_choice import GAS_OPTIONS
from adjoint_dsmc.study.config import Section
from adjoint_dsmc.study.loading import check_jobs, config_type, load_config, plans
from adjoint_dsmc.study.stages.fits.options import request_for
from adjoint_dsmc.study.stages.fits.plan import FitKeys
from adjoint_dsmc.support.settings_file import read_settings


@pytest.mark.parametrize("text", ["1e6", "1.0e6", "1_000_000", "1000000", "1000000.0", "'1e6'", "1E+6"])
def test_a_count_may_be_typed_in_any_way(text):
    assert load_config(yaml.safe_load(f"adjoint: {{particles: {text}}}")).adjoint.particles == 10**6


def test_the_strings_that_the_command_line_gives_are_understood():
    config = load_config({"temperature": ["2", "1e-1", "1"], "dt": "1e-3", "grid": {"enabled": "false"}, "study": 2024})
    assert (config.temperature, config.dt, config.grid.enabled, config.study) == ([2, 0.1, 1], 0.001, False, "2024")
    assert not config.is_enabled("grid")


@pytest.mark.parametrize(("given", "expected"), [("2e-2", [0.02] * 3), ({"couette": 0.02}, [0.006, 0.02, 0.01])])
def test_a_tolerance_is_for_all_flows_or_for_those_that_it_names(given, expected):
    config = load_config({"flows": {"tolerance": given}})
    flows = plans()["flows"]
    assert [flows.forward(config, case, "1", "0").settings.tolerance for case in flows.CASES] == expected


def test_a_fit_takes_every_option_of_its_gas():
    assert set(GAS_OPTIONS) <= set(FitKeys.model_fields)
    keys = FitKeys(case="config/cases/nitrogen.yaml", rotational_modes="3", rotational_collision_number=4)
    request_for(ROOT / "config/observations/nitrogen.csv", keys)
    with pytest.raises(ValueError, match="rotational_modes must be 0"):
        request_for(ROOT / "config/observations/nitrogen.csv", keys.model_copy(update={"rotational_modes": 1}))


def test_a_large_seed_keeps_its_last_digit():
    assert load_config({"seed": str(2**62 + 1)}).seed == 2**62 + 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding):
    (tmp_path / "mine.yaml").write_bytes("study: été\r\nadjoint:\r\n  runs: 3\r\n".encode(encoding))
    assert read_settings(tmp_path / "mine.yaml") == {"study": "été", "adjoint": {"runs": 3}}


@pytest.mark.parametrize(
    ("text", "message"),
    [("a: 1\n\tb: 2", "line 2"), ("- 1", "keys with values"), ("dt: 1\ndt: 2", "line 2.*'dt' is given twice")],
)
def test_a_broken_file_is_refused_with_its_name(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(ValueError, match=f"mine.yaml.*{message}"):
        read_settings(tmp_path / "mine.yaml")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"adjoint": {"partcles": 1}}, "adjoint: there is no key 'partcles'; did you mean 'particles'"),
        ({"adjoint": False}, "adjoint: must be a section with keys such as enabled"),
        ({"adjoint": {"particles": 1}}, "adjoint.particles: .* 2"),
        ({"cost": {"particles": [1e4, 7]}}, "^cost.particles.1: .* 50, not 7$"),
        ({"cost": {"particles": {"dsmc_type": [1e4]}}}, "^cost.particles.dsmc_type: .*at least 2"),
        ({"cost": {"particles": {"dsmc_typ": [1e4, 1e5]}}}, "^cost.particles: .*did you mean 'dsmc_type'"),
        ({"cost": {"grid_points": {"grid": [5, 8]}}}, "^cost.grid_points.grid.0: .* 6, not 5$"),
        ({"flows": {"tolerance": 1}}, "^flows.tolerance: .* 0.1, not 1$"),
        ({"flows": {"tolerance": {"coette": 0.01}}}, "^flows.tolerance: .*did you mean 'couette'"),
        ({"adjoint": {"particles": 10.5}}, "adjoint.particles: .*integer"),
        ({"adjoint": {"runs": 1}}, "adjoint.runs"),
        ({"adjoint": {"batch": 100}}, "resources.tape_disk_mb: .* adjoint.batch"),
        ({"adjoint": {"particles": 1001}, "dt": 1}, "adjoint.particles: .* even"),
        ({"dt": "fast"}, "dt: must be a number"),
        ({"dt": True}, "dt: must be a number"),
        ({"dt": float("nan")}, "dt: "),
        ({"dt": 0.3}, "t_final = 2 .* nearest valid times are 1.8 and 2.1"),
        ({"collision_rate": 20}, "dt: .* largest allowed step is 0.05"),
        ({"temperature": [1, 1]}, "temperature: must be one number or three"),
        ({"temperature": [1, 0, 1]}, "temperature.1: .* greater than 0"),
        ({"seed": -1}, "seed: "),
        ({"resources": {"keep_tapes": True, "store_tapes": False}}, "resources.keep_tapes"),
        ({"fits": [{"name": "a", "file": "a.csv"}] * 2}, "fits: two fits are named 'a'"),
        *(({"study": name}, "study: ") for name in ("../x", "a/b", "a\\b", "..", "", "{x}", "<b>", "published")),
        ({"fits": [{"name": "a", "file": "nowhere.csv"}]}, "fits.0.file: there is no file nowhere.csv"),
        ({"fits": [{"name": "a", "file": "config/config.yaml"}]}, "fits.0: .* no header"),
        ({"fits": [{"name": "a", "file": "config/observations/moments.csv", "dt": 0.3}]}, "fits.0: .* dt = 0.25 fits"),
        (
            {"fits": [{"name": "a", "file": "config/observations/argon.csv", "gas": "argon"}]},
            "fits.0: .* number_density",
        ),
        ({"fits": [{"name": "a", "file": "config/observations/moments.csv", "free": ["Tx"]}]}, "fits.0: .* 'T_x'"),
    ],
)
def test_a_bad_setting_is_refused_with_its_key(changes, message):
    with pytest.raises(ValueError, match=message):
        check_jobs(load_config(changes))


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.stem)
def test_each_preset_plans_within_its_memory(path):
    config = load_config(read_settings(path))
    check_jobs(config, memory=1e6 * config.resources.job_memory_mb)


def test_no_two_ensembles_share_a_seed_by_accident():
    config, batch, stages = load_config({}), (1000, 0, 9), plans()
    jobs = [
        stages["moments"].final(config, *batch),
        stages["adjoint"].differentiate(config, *batch),
        stages["time_step"].vary_step(config, *batch),
        stages["shared_tape"].record(config, 1000),
        *(stages["finite_difference"].perturbed(config, name, *batch) for name in ("centre", "Tx+1", "Ty+1", "common")),
        *(stages["dsmc_type"].differentiate(config, name, *batch) for name in ("regression", "delaunay")),
        *(stages["optimisation"].optimise(config, name, *batch) for name in ("matching", "inverse")),
    ]
    seeds = [seed for job in jobs for seed in job.settings.seeds]
    assert len(set(seeds)) == len(seeds)


def test_every_key_is_documented():
    def keys(model):
        return set(model.model_fields).union(*map(keys, model.__subclasses__()))

    assert set(config_type().model_fields) <= keys(Section)
    assert keys(Section) <= set(
        re.findall(r"\w+", " ".join(re.findall("`(.+?)`", (ROOT / "config" / "README.md").read_text())))
    )
