from types import SimpleNamespace

import pytest
from driving import run


@pytest.fixture(scope="session")
def quick(installed, tmp_path_factory):
    """The quick study, run by an installed wheel, away from the checkout, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("quick") / "mes études"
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
