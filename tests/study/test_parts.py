"""Parts of the study that need no workflow."""

import numpy as np
import pandas as pd
import pytest
from helpers import T_X, assert_mean_is, simulate, unit_gas

import adjoint_dsmc as ad
from adjoint_dsmc.commands.progress import Progress, causes
from adjoint_dsmc.gradients.method import sources_of
from adjoint_dsmc.study import fingerprint
from adjoint_dsmc.study.layout import readable, with_its_error
from adjoint_dsmc.study.stages.real_gas.run import NoScore, PublishedScore


@pytest.mark.long
def test_only_our_score_term_is_unbiased_for_hard_spheres():
    """Well-resolved central differences give 0.4413 ± 0.0005 at two collisions a particle."""
    ours, published, none = [], [], []
    for seed in range(30):
        run = simulate(ad.Gaussian((1, 1, 0.5)), particles=200_000, seed=seed, gas=unit_gas(0.5, 1))
        ours.append(ad.gradient(run, T_X)["temperature"][0])
        for found, variant in ((published, PublishedScore), (none, NoScore)):
            found.append(variant(run, sources_of(run, T_X), degree=0).gradient(["temperature"])["temperature"][0])
    for found, bias in ((ours, 0), (published, 0.011), (none, 0.049)):
        assert_mean_is(found, 0.4413 + bias, catches=0.011 / 2)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (2.289903, 1.3e-4, "2.28990 ± 0.00013"),
        (0.5, 0.0996, "0.50 ± 0.10"),
        (1234.5, 123, "1234 ± 123"),
        (1, np.nan, "1.000000"),
    ],
)
def test_a_value_is_rounded_to_its_error(value, error, text):
    assert with_its_error(value, error) == text


def test_gradients_are_laid_out_as_objectives_by_parameters():
    rows = [(objective, parameter) for objective in ("T_x", "m4_x") for parameter in ("T_x", "T_y")]
    table = pd.DataFrame(rows, columns=["objective", "parameter"]).assign(
        particles=10**6, value=[1, 2, 3, 4], standard_error=0.02, exact=[1.1, 2.1, 3.1, 4.1], paper=5, paper_error=0.3
    )
    (block,) = readable(table)
    assert list(block.cells) == ["J", "from", "∂J/∂T_x⁰", "∂J/∂T_y⁰"]
    assert block.cells.values[3:].tolist() == [
        ["m4_x", "adjoint DSMC, N = 1e6", "3.000 ± 0.020", "4.000 ± 0.020"],
        ["", "exact", "3.100", "4.100"],
        ["", "the paper", "5.00 ± 0.30", "5.00 ± 0.30"],
    ]


def test_progress_counts_jobs_by_their_expected_time():
    progress = Progress("expected_seconds=10, mem_mb=5\nexpected_seconds=30")
    for line in ("    jobid: 7", "    resources: expected_seconds=10"):
        progress.read(line, now=100)
    assert [progress.share(now) for now in (104, 500)] == [4 / 40, 9 / 40]
    progress.read("Finished jobid: 7 (Rule: grid)", now=500)
    assert (progress.finished, progress.share(500)) == (1, 10 / 40)


def test_a_killed_job_is_named_although_it_left_no_log():
    (cause,) = causes(["Error in rule grid:", "    jobid: 3", "    log: a b/grid.log (check log file(s) for details)"])
    assert "Rule grid failed; its log is a b/grid.log" in cause
    assert "killed" in cause


@pytest.mark.parametrize(
    "line", ["import adjoint_dsmc.part.used", "from adjoint_dsmc.part import used", "from .part import used"]
)
@pytest.mark.parametrize(
    ("edited", "matters"), [("part/used.py", True), ("part/__init__.py", True), ("part/other.py", False)]
)
def test_a_fingerprint_follows_every_kind_of_import(tmp_path, monkeypatch, line, edited, matters):
    def fresh():
        fingerprint._read.cache_clear()
        return fingerprint.fingerprint.__wrapped__("adjoint_dsmc.job")

    package = tmp_path / "adjoint_dsmc"
    (package / "part").mkdir(parents=True)
    for name in ("__init__.py", "part/__init__.py", "part/used.py", "part/other.py"):
        (package / name).touch()
    (package / "job.py").write_text(line)
    monkeypatch.setattr(fingerprint, "_SOURCES", tmp_path)
    before = fresh()
    (package / edited).write_text("X = 1")
    assert (fresh() != before) == matters
