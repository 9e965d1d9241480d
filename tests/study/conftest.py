import shutil
import sys
import sysconfig
import zipfile
from types import SimpleNamespace

import pytest
from driving import run
from helpers import ROOT


@pytest.fixture(scope="session")
def quick(tmp_path_factory, pytestconfig):
    """The quick study, run by an installed wheel, away from the checkout, in a folder with an awkward name.

    It is kept in pytest's cache, where the cluster test finds it.
    """
    home, folder = tmp_path_factory.mktemp("installed"), pytestconfig.cache.mkdir("quick") / "mes études"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    run([sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home], ROOT)
    (wheel,) = home.glob("*.whl")
    run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], home)
    run(
        [
            sys.executable,
            "-m",
            "pip",
            "--python",
            home / "venv/bin/python",
            "install",
            "--no-deps",
            "--no-index",
            wheel,
        ],
        home,
    )
    (packages,) = home.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    command = [home / "venv/bin/adjoint-dsmc", "run", "--preset", "quick", "--cores", "2"]
    return SimpleNamespace(
        printed=run(["env", "LC_ALL=C", "PYTHONUTF8=0", *command, "--progress"], folder),
        command=command,
        folder=folder,
        results=folder / "results" / "quick",
        package=packages / "adjoint_dsmc",
        wheel=zipfile.ZipFile(wheel).namelist(),
    )
