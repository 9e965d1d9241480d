"""The manual's gas, wall and result work when they are added to a copy of the library just as it says."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import adjoint_dsmc as ad

PACKAGE = Path(ad.__file__).parent
SLAB = ad.Slab(1e-3, ad.Wall(273, -100, 0.8), ad.Wall(373, 200, 0.9))
GAS = ad.VSSGas(mass=6.63e-26, diameter=4e-10, omega=0.5, number_density=1e21)
RUN = {"seed": 0, "particles": 4000, "duration": 1e-5, "degree": 4}
PROGRAM = f"""
import json
import adjoint_dsmc as ad
from adjoint_dsmc.flows.case_file import case_from, read_case
from adjoint_dsmc.physics.hard_spheres import HardSpheres

slab = case_from(read_case("case.yaml", {{}})).slab
ad.simulate_flow(slab, gas=HardSpheres(6.63e-26, 2e-10, 1e21), **{RUN}).to_netcdf("flow.nc")
flow = ad.open_flow("flow.nc")
refusal = None
try:
    HardSpheres(6.63e-26, -1, 1e21)
except ad.InputError as error:
    refusal = str(error)
found = {{name: flow.estimate(name) for name in ("lower.shear", "energy_across")}}
print(json.dumps({{
    "values": {{name: each.value for name, each in found.items()}},
    "gradients": {{name: {{k: float(v) for k, v in each.gradient.items()}} for name, each in found.items()}},
    "walls": [type(wall).__name__ for wall in flow.slab.walls],
    "table": repr(flow),
    "units": flow.to_xarray().energy_across.units,
    "refusal": refusal,
}}))
"""
CASE = """
gas: argon
number_density: 1e21
width: 1 mm
lower: {temperature: 273, velocity: -100, accommodation: 0.6, coverage: 0.5}
upper: {temperature: 373, velocity: 200, accommodation: 0.9}
"""


def extended_copy(folder):
    """The kernels stay where they are, so that they need not be compiled again."""
    copy = folder / "adjoint_dsmc"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("kernels", "study"))
    (copy / "kernels").mkdir()
    (copy / "kernels" / "__init__.py").write_text(f"__path__ = [{str(PACKAGE / 'kernels')!r}]")
    page = (ROOT / "docs/how-to/extending.md").read_text()
    for language, name, code in re.findall(r"```(py|diff)\n# (\S+)\n(.*?)```", page, re.DOTALL):
        if language == "py":
            (copy / name).write_text(code)
            continue
        text = (copy / name).read_text()
        for context, added in re.findall(r" (.*\n)\+(.*\n)", code):
            assert text.count(context) == 1
            text = text.replace(context, context + added)
        (copy / name).write_text(text)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    extended_copy(folder)
    (folder / "case.yaml").write_text(CASE)
    environment = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"file": folder / "flow.nc"}


@pytest.mark.filterwarnings("ignore::adjoint_dsmc.BasisWarning")
def test_the_manuals_additions_equal_what_the_library_has_by_other_names(extended):
    known = ad.simulate_flow(SLAB, gas=GAS, **RUN)
    shear = known.estimate("lower.shear")
    gradient = extended["gradients"]["lower.shear"]
    assert extended["walls"] == ["FilmedWall", "Wall"]
    assert extended["values"]["lower.shear"] == pytest.approx(shear.value, rel=1e-6)
    assert gradient["radius"] == pytest.approx(2 * shear.gradient["diameter"], rel=1e-5)
    assert gradient["lower.coverage"] == pytest.approx(0.4 * shear.gradient["lower.accommodation"], rel=1e-5)
    assert gradient["lower.accommodation"] == pytest.approx(0.5 * shear.gradient["lower.accommodation"], rel=1e-5)

    square = known.estimate(ad.Moment(2, 0, 0))
    half_mass = GAS.mass * GAS.number_density * SLAB.width / 2
    in_width = half_mass * (square.gradient["width"] + square.value / SLAB.width)
    assert extended["values"]["energy_across"] == pytest.approx(half_mass * square.value, rel=1e-6)
    assert extended["gradients"]["energy_across"]["width"] == pytest.approx(in_width, rel=1e-5)
    assert extended["units"] == "J m-2"
    assert "energy_across" in extended["table"]
    assert extended["refusal"] == "radius must be greater than 0, not -1"

    with pytest.raises(
        ad.InputError, match="its wall is a filmed, and this release knows only maxwell, cercignani_lampis"
    ):
        ad.open_flow(extended["file"])
