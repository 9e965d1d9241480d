"""The docs' examples run, and the layers keep their order."""

import ast
import contextlib
import io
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
WITH_ERROR = r"(?m)^([^(±\n]*?)(-?\d[\d.]*) ± (\d[\d.]*)"
PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*/*.md"))]


def run_page(name, languages=("python",), section=""):
    """Return the names that its Python has made, and under "printed" all that its code has printed."""
    text = (ROOT / name).read_text()
    text = text.partition(f"\n## {section}\n")[2].partition("\n## ")[0] if section else text
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    names = {}
    printed = io.StringIO()
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            with contextlib.redirect_stdout(printed):
                exec(code, names)
        elif language in languages:
            printed.write(subprocess.check_output(["sh", "-ec", code], env=environment, text=True))
    return names | {"printed": printed.getvalue()}


def test_the_manuals_relaxing_gas_gives_back_its_temperatures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/how-to/fits.md").read_text()
    (tmp_path / "page.md").write_text(page.partition("`--free` chooses")[0])
    names = run_page(tmp_path / "page.md", ["sh"], "A relaxing gas")
    fit, truth = names["fit"], ad.exact_value(ad.Gaussian((0.6, 1.4, 0.9)), ad.Moment(0, 0, 4), dt=0.1, t_final=3)
    assert abs(names["prediction"] - truth) < 3 * names["uncertainty"] < 0.05 * truth
    assert np.all(abs(fit.value - [0.6, 1.4, 0.9]) < 3 * np.hypot(fit.data_uncertainty, fit.sampling_uncertainty))
    assert (tmp_path / "relaxed.png").exists()


@pytest.mark.long
@pytest.mark.parametrize("name", ["paper", "wall", "shape"])
def test_a_tutorial_runs_as_written_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    """Another processor may draw other numbers, so the words are held to the page, and the results to their errors."""
    monkeypatch.chdir(tmp_path)
    page = (ROOT / f"docs/tutorials/{name}.md").read_text()
    printed = run_page(f"docs/tutorials/{name}.md", ["sh"])["printed"]
    shown = "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL))
    assert set(re.findall(r"[A-Za-z_]{4,}", shown)) <= set(re.findall(r"[A-Za-z_]{4,}", printed))
    found, expected = (
        {label.strip(): (float(value), float(error)) for label, value, error in re.findall(WITH_ERROR, text)}
        for text in (printed, shown)
    )
    assert len(expected) > 3
    for label, (value, error) in expected.items():
        assert abs(found[label][0] - value) < 6 * np.hypot(found[label][1], error), label


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("docs/reference/library.md", "real"),
        ("docs/reference/output-files.md", "adjoint"),
        pytest.param("docs/how-to/uniform.md", "function", marks=pytest.mark.extended),
        pytest.param("docs/how-to/plates.md", "finished", marks=pytest.mark.extended),
        pytest.param("docs/how-to/gases.md", "found", marks=pytest.mark.extended),
        pytest.param("docs/how-to/domains.md", "checked", marks=pytest.mark.long),
        pytest.param("docs/how-to/design.md", "outline", marks=pytest.mark.long),
    ],
)
def test_a_pages_code_runs(page, made, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert made in run_page(page)


def test_every_public_name_is_documented():
    page = (ROOT / "docs/reference/library.md").read_text()
    assert [name for name in ad.__all__ if not (getattr(ad, name) and f"`{name}" in page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")([^)#:"]+)[)#"]', page.read_text())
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
