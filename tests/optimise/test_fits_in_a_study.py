"""The entries of a study's `fits`, and which stages depend on the flows."""

import shutil

import pytest
from helpers import ROOT

from adjoint_dsmc.study import fingerprint
from adjoint_dsmc.study.loading import check_jobs, load_config
from adjoint_dsmc.study.stages.fits import plan
from adjoint_dsmc.study.stages.fits.options import request_for
from adjoint_dsmc.support.checks import InputError

ARGON = {"name": "a", "file": "config/observations/argon.csv", "gas": "Ar", "number_density": 1e21}
WALLS = {"name": "a", "file": "config/observations/heat_flux.csv", "case": "config/cases/fourier.yaml"}
STAGES_WITH_FLOWS = {"flows", "fits", "cases", "applications", "designs"}


def request_of(entry):
    """The settings reach a job as plain data."""
    config = load_config({"fits": [entry]})
    settings = plan.FitSettings.model_validate(plan.fit(config, "a").settings.model_dump(exclude_none=True))
    return request_for(plan.observations(config, "a"), settings.options)


@pytest.mark.filterwarnings("error")
def test_an_entry_takes_numbers_with_units():
    with_units = {
        "number_density": "1e15 cm^-3",
        "diameter": "3 Å",
        "temperature": ["-123.15 °C", "6e2", 300],
        "dt": "0.125 µs",
        "free": ["T_x", "diameter"],
        "bounds": {"diameter": ["2 Å", "5e-10"]},
    }
    request = request_of(ARGON | with_units)
    assert (request.model.gas.number_density, request.model.gas.diameter) == (1e21, 3e-10)
    assert request.search.free["T_x"].guess == pytest.approx(150)
    assert request.search.free["diameter"].limits == (2e-10, 5e-10)
    request = request_of(WALLS | {"tolerance": "2 %", "free": ["gap"], "bounds": {"gap": ["0.5 mm", "2 mm"]}})
    assert request.model.settings["tolerance"] == 0.02
    assert request.search.free["width"].limits == (5e-4, 2e-3)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"diameter": "4 amu"}, "fits.0: diameter is in 'amu', but must be in m"),
        ({"diameter": "-4 Å"}, "fits.0: diameter must be greater than 0"),
        ({"diameter": "large"}, "fits.0.diameter: must be a number"),
        ({"tolerance": "2 mm"}, "fits.0.tolerance: it is in 'mm'"),
        ({"bounds": {"T_x": ["1 mm", 500]}}, "fits.0: .*a bound of T_x is in 'mm'"),
    ],
)
def test_a_bad_number_in_an_entry_is_refused_before_any_job(keys, cause):
    with pytest.raises(InputError, match=cause):
        check_jobs(load_config({"fits": [ARGON | keys]}))


def test_an_edit_to_the_flows_reruns_no_stage_of_the_paper(tmp_path, monkeypatch):
    def fingerprints():
        fingerprint._read.cache_clear()
        return {module: fingerprint.fingerprint.__wrapped__(module) for module in modules}

    package = shutil.copytree(
        ROOT / "src/adjoint_dsmc", tmp_path / "adjoint_dsmc", ignore=shutil.ignore_patterns("*.pyc")
    )
    paths = [*package.glob("study/stages/*/run.py"), *package.glob("study/stages/*/present.py")]
    modules = {".".join(path.relative_to(tmp_path).with_suffix("").parts): path.parent.name for path in paths}
    monkeypatch.setattr(fingerprint, "_SOURCES", tmp_path)
    before = fingerprints()
    for path in (*package.glob("flows/**/*.py"), *package.glob("kernels/flow/**/*.py")):
        path.write_text(path.read_text("utf-8") + "\nEDITED = 1\n", "utf-8")
    after = fingerprints()
    fingerprint._read.cache_clear()
    rerun = {stage for module, stage in modules.items() if before[module] != after[module]}
    assert {"flows", "fits"} <= rerun <= STAGES_WITH_FLOWS


def test_an_edited_outline_reruns_its_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("satellite.yaml", "satellite.csv"):
        shutil.copy(ROOT / "config/cases" / name, tmp_path)
    (tmp_path / "drag.csv").write_text("nose.force_x\n0.005\n")
    config = load_config({"fits": [{"name": "nose", "file": "drag.csv", "case": "satellite.yaml"}]})
    before = plan.fit(config, "nose")
    with (tmp_path / "satellite.csv").open("a") as outline:
        outline.write("1400,0\n")
    assert plan.fit(config, "nose").settings != before.settings
    assert before.memory_bytes > 5e8
