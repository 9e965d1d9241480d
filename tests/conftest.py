import sys
import sysconfig
import zipfile
from types import SimpleNamespace

import pytest
from driving import run
from helpers import ROOT
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The wheel, in an environment of its own that borrows only the dependencies."""
    home = tmp_path_factory.mktemp("installed")
    run([sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home], ROOT)
    (wheel,) = home.glob("*.whl")
    run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], home)
    python = home / "venv/bin/python"
    run([sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel], home)
    (packages,) = home.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return SimpleNamespace(
        python=python,
        command=home / "venv/bin/adjoint-dsmc",
        package=packages / "adjoint_dsmc",
        wheel=zipfile.ZipFile(wheel).namelist(),
    )
