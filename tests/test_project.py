"""The docs' examples run, and the layers keep their order."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

import adjoint_dsmc as ad

LAYERS = [
    "support",
    "kernels",
    "physics",
    "estimation",
    "run",
    "gradients",
    "replicas",
    "flows",
    "models",
    "optimise",
    "calibration",
    "design",
    "study",
    "commands",
]
PACKAGE = ROOT / "src" / "adjoint_dsmc"
PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_page(name, languages=("python",)):
    names = {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", (ROOT / name).read_text(), re.DOTALL):
        if language == "python":
            exec(code, names)
        elif language in languages:
            path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
            subprocess.run(["sh", "-ec", code], env=os.environ | {"PATH": path}, check=True)
    return names


def test_the_tutorial_recovers_its_temperatures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_page("docs/tutorial.md", ["sh"])
    fit, truth = names["fit"], ad.exact_value(ad.Gaussian((0.6, 1.4, 0.9)), ad.Moment(0, 0, 4), dt=0.1, t_final=3)
    assert abs(names["prediction"] - truth) < 3 * names["uncertainty"] < 0.05 * truth
    assert np.all(abs(fit.value - [0.6, 1.4, 0.9]) < 3 * np.hypot(fit.data_uncertainty, fit.sampling_uncertainty))
    assert (tmp_path / "fit.png").exists()


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("README.md", "flow"),
        pytest.param("docs/api.md", "result", marks=pytest.mark.extended),
        ("docs/extending.md", "differences"),
        ("docs/estimates.md", "found"),
        ("docs/flows.md", "early"),
        ("docs/gases-and-walls.md", "found"),
        ("docs/artifacts.md", "adjoint"),
    ],
)
def test_a_pages_code_runs(page, made, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert made in run_page(page)


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in ad.__all__ if not (getattr(ad, name) and f"`{name}" in page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_imports_run_one_way():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(LAYERS)
    for rank, layer in enumerate(LAYERS):
        for path in (PACKAGE / layer).rglob("*.py"):
            depth = len(path.relative_to(PACKAGE).parts)
            imports = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
            assert {node.module.split(".")[0] for node in imports if node.level == depth} <= set(LAYERS[:rank]), path


def test_no_class_name_is_used_twice():
    names = [name for path in PACKAGE.rglob("*.py") for name in re.findall(r"(?m)^class (\w+)", path.read_text())]
    assert {name for name in names if names.count(name) > 1} == set()


def test_a_case_is_read_and_planned_without_numba():
    code = """
import sys
from adjoint_dsmc.flows.case_file import read_case, request_from
from adjoint_dsmc.flows.slab.plan import plan_for
steady = read_case("config/cases/couette.yaml", {})
for settings in (steady, steady | {"t_final": 1e-6, "start.temperature": 300}):
    plan_for(request_from(settings, threads=1))
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_library_loads_no_plotting_and_no_workflow():
    code = "import sys, adjoint_dsmc as ad; ad.simulate; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"snakemake", "matplotlib", "xarray", "netCDF4", "jax", "torch"} & set(loaded)
