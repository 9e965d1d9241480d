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

LAYERS = ["support", "kernels", "physics", "run", "gradients", "replicas", "flows", "optimise", "study", "commands"]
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
        ("docs/api.md", "result"),
        ("docs/extending.md", "differences"),
        ("docs/estimates.md", "found"),
        ("docs/flows.md", "early"),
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
    package = ROOT / "src" / "adjoint_dsmc"
    for rank, layer in enumerate(LAYERS):
        for path in (package / layer).rglob("*.py"):
            depth = len(path.relative_to(package).parts)
            imports = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
            assert {node.module.split(".")[0] for node in imports if node.level == depth} <= set(LAYERS[:rank]), path


def test_the_library_loads_no_plotting_and_no_workflow():
    code = "import sys, adjoint_dsmc as ad; ad.simulate; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"snakemake", "matplotlib", "xarray", "netCDF4", "jax", "torch"} & set(loaded)
