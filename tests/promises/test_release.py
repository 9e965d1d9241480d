"""What was written against a release keeps working, and what it stored keeps opening."""

import json
import os

import numpy as np
import pytest
import release
import xarray as xr
from helpers import DATA, M4_X, ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.study.loading import load_config
from adjoint_dsmc.support.settings_file import read_settings

RELEASE = DATA / "release-0.1"


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def leaves(tree, path=()):
    """Return the value at each path through nested dictionaries."""
    if not isinstance(tree, dict):
        return {path: tree}
    return {inner: leaf for key, branch in tree.items() for inner, leaf in leaves(branch, (*path, key)).items()}


def test_every_public_name_gives_the_numbers_that_it_gave(tmp_path):
    """The tolerance is for processors that round the single-precision random numbers differently."""
    found, expected = release.library(tmp_path), recorded("library")
    assert set(expected.pop("names")) <= set(ad.__all__)
    assert found.keys() == expected.keys()
    for label, numbers in expected.items():
        np.testing.assert_allclose(found[label], numbers, rtol=0, atol=1e-5 * np.abs(numbers).max(), err_msg=label)


def test_every_flag_works_and_every_json_key_keeps_its_type(tmp_path):
    found, expected = leaves(release.commands(tmp_path, ROOT / "config/observations")), leaves(recorded("commands"))
    for path, old in expected.items():
        assert (type(found[path]), np.shape(found[path])) == (type(old), np.shape(old)), path
    assert {found[path] for path in expected if path[-1] == "format_version"} == {1}
    assert {path.name for path in tmp_path.iterdir()} == {"fit.nc", "fit.png"}


def test_the_flags_of_run_reach_snakemake(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "execv", lambda program, command: commands.append(command))
    commands = []
    for name, text in (("a", "dt: 0.05"), ("b", "seed: 3"), ("c", "t_final: 1")):
        (tmp_path / name).write_text(text)
    for preset in ("quick", "default", "paper"):
        main(f"run --preset {preset} --configfiles a b --configfile c --profile slurm --dry-run".split())
        command = commands.pop()
        config = load_config(read_settings(command[command.index("--configfile") + 1]))
        assert (config.study, config.dt, config.seed, config.t_final) == (preset, 0.05, 3, 1)
        assert command[command.index("--profile") + 1] == str(ROOT / "workflow/profiles/slurm")
        assert "--dry-run" in command


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out[0].isdigit()


@pytest.mark.parametrize("folder", ["release-0.1", "release-0.1-flows"])
def test_every_configuration_key_is_read(folder):
    settings = read_settings(DATA / folder / "config.yaml")
    found, expected = leaves(load_config(settings).model_dump(mode="json")), leaves(settings)
    for fit, given in zip(found["fits",], expected.pop(("fits",)), strict=True):
        assert fit.items() >= given.items()
    assert found.items() >= expected.items()


@pytest.mark.parametrize("name", ["maxwell", "argon"])
def test_a_tape_of_format_1_gives_the_collisions_and_gradient_that_it_gave(name):
    path = DATA / "format-1" / f"tape-{name}.nc"
    run, stored = ad.open_run(path), xr.load_dataset(path)
    i, j, sigma, _ = map(np.concatenate, zip(*map(run.collisions, range(run.steps)), strict=True))
    np.testing.assert_array_equal([i, j], [stored.i, stored.j])
    np.testing.assert_allclose(sigma, stored.sigma, atol=1e-6)
    expected = np.loadtxt(path.with_suffix(".txt"))
    np.testing.assert_allclose(ad.gradient(run, M4_X)["temperature"], expected, rtol=1e-5)
