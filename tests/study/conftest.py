import shutil
from types import SimpleNamespace

import pytest
from driving import run


@pytest.fixture(scope="session")
def quick(installed, pytestconfig):
    """The quick study, run by an installed wheel, away from the checkout, in a folder with an awkward name.

    It is kept in pytest's cache, where the cluster test finds it.
    """
    folder = pytestconfig.cache.mkdir("quick") / "mes études"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    command = [installed.command, "run", "--preset", "quick", "--cores", "2"]
    return SimpleNamespace(
        printed=run(["env", "LC_ALL=C", "PYTHONUTF8=0", *command, "--progress"], folder),
        command=command,
        folder=folder,
        results=folder / "results" / "quick",
        package=installed.package,
        wheel=installed.wheel,
    )
