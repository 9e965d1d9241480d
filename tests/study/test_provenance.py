"""Files and the report say which commit and machine made them."""

import json
import subprocess

import pytest
import xarray as xr

from adjoint_dsmc.study.origins import as_attribute, own_origin
from adjoint_dsmc.study.report.provenance import by_stage
from adjoint_dsmc.support.provenance import commit


def test_the_commit_follows_the_code_and_not_the_docs(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false", *arguments]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    def save(name):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
        git("add", name)
        git("commit", "--message", name)
        return git("rev-parse", "HEAD")[:12]

    now = commit.__wrapped__
    git("init")
    assert now(tmp_path) == "unknown"
    first = save("src/solver.py")
    save("config/README.md")
    (tmp_path / "notes.md").touch()
    assert now(tmp_path) == first
    assert now(tmp_path / "src") == "unknown"
    assert save("config/mine.yaml") == now(tmp_path)
    (tmp_path / "src/solver.py").write_text("edited")
    assert now(tmp_path) == f"{git('rev-parse', 'HEAD')[:12]} with changes"


def stamp(kind, seconds, commit="new", machine="here"):
    return {"kind": kind, "cpu_seconds": seconds, "commit": commit, "machine": machine, "code_version": "1+a"}


def summary_of(*runs):
    return xr.Dataset(attrs=stamp("summary", 0) | {"origins": as_attribute(map(own_origin, runs))})


def test_a_stage_names_every_commit_that_it_rests_on_but_counts_only_its_own_time():
    adjoint = [stamp("adjoint", 30), stamp("adjoint", 40), stamp("adjoint", 50, "old", "there")]
    summaries = {"moments": summary_of(stamp("relaxation", 2), *adjoint), "adjoint": summary_of(*adjoint)}
    assert [entry["files"] for entry in json.loads(summaries["adjoint"].origins)] == [2, 1]
    found = by_stage(summaries)
    assert found["moments"] == (["new", "old"], ["here"], 2)
    assert found["adjoint"] == (["new", "old"], ["here", "there"], pytest.approx(120))


def test_a_summary_without_a_commit_is_known_by_its_version():
    released = xr.Dataset(attrs={"kind": "grid_summary", "cpu_seconds": 7, "code_version": "1+a"})
    assert by_stage({"grid": released})["grid"] == (["unknown (version 1+a)"], ["unknown"], 7)


def test_two_edits_of_one_commit_are_told_apart():
    runs = [stamp("grid", 1, "abc with changes") | {"code_version": version} for version in ("1+a", "1+b")]
    commits = by_stage({"grid": summary_of(*runs)})["grid"].commits
    assert commits == ["abc with changes (version 1+a)", "abc with changes (version 1+b)", "new"]
