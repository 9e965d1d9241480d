"""The smallest study that runs every rule, from an installed wheel. test_quick_study.py checks each stage's numbers."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from driving import planned, run
from helpers import EXACT_GRADIENTS, ROOT, assert_mean_is

from adjoint_dsmc.study.loading import plans
from adjoint_dsmc.study.summaries import load

pytestmark = [pytest.mark.extended, pytest.mark.xdist_group("quick")]  # that group installs the wheel once


@pytest.fixture(scope="module")
def smallest(installed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("smallest")
    command = [installed.command, "run", "--configfile", Path(__file__).with_name("smallest.yaml"), "--cores", "2"]
    printed = run([*command, "--progress"], folder)
    return SimpleNamespace(command=command, folder=folder, printed=printed, results=folder / "results/smallest")


def test_every_rule_ran_and_no_batch_of_tapes_is_left(smallest):
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    ran = re.findall(r"\(Rule: (\w+)\)", (smallest.folder / ".snakemake/study.log").read_text())
    assert set(re.findall(r"^rule (\w+):", text, re.MULTILINE)) - set(ran) == {"publish"}
    assert not list(smallest.results.glob("tapes/*"))


def test_it_ends_with_the_verdicts_the_reports_path_and_its_time(smallest):
    assert re.search(r"reproduced +Table 4: gradients by adjoint DSMC", smallest.printed)
    assert f"Report: {smallest.results.resolve() / 'report.html'}" in smallest.printed
    minutes = re.search(r"This took [\d.]+ minutes, and ([\d.]+) minutes of CPU time", smallest.printed)
    logs = [json.loads(path.read_text()) for path in smallest.results.rglob("*.log")]
    assert float(minutes[1]) + 0.05 > sum(log["cpu_seconds"] for log in logs) / 60  # it counts the forks too


def test_the_report_has_every_stage(smallest):
    page = (smallest.results / "report.html").read_text()
    assert set(re.findall(r'<h2 id="(\w+)"', page)) > set(plans())


def test_the_adjoint_has_the_exact_gradients(smallest):
    (path,) = smallest.results.glob("runs/adjoint/*.nc")
    assert_mean_is(load(path).gradient, EXACT_GRADIENTS, catches=0.15)


def test_a_changed_setting_reruns_only_what_it_must(smallest):
    changed = planned([*smallest.command, "--config", "time_step={runs: 4}"], smallest.folder)
    assert changed == {"time_step": 1, "time_step_summary": 1, "report": 1}
