import gc
import shutil
import sys
import sysconfig
import zipfile
from types import SimpleNamespace

import pytest
from driving import run
from helpers import ROOT
from hypothesis import settings
from numba.core.caching import UserProvidedCacheLocator

from adjoint_dsmc.kernels.jit import cache_directory

gc.set_threshold(50_000)  # numba makes millions of small objects
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def listed_as_extended():
    """Return the names of the tests in extended.txt, by their files."""
    listed = {}
    for line in (ROOT / "tests/extended.txt").read_text().splitlines():
        if line.endswith(".py"):
            names = listed[ROOT / "tests" / line] = set()
        elif line.startswith(" "):
            names.add(line.strip())
    return listed


@pytest.hookimpl(tryfirst=True)  # before tests are chosen by their markers
def pytest_collection_modifyitems(items):
    """Mark the listed tests as `extended`, and all that need the quick study."""
    listed = listed_as_extended()
    for path, names in listed.items():
        if gone := [name for name in names if f"def {name.partition('[')[0]}(" not in path.read_text()]:
            raise pytest.UsageError(f"tests/extended.txt lists {gone[0]}, which {path.name} does not have")
    for item in items:
        if "quick" in item.fixturenames or {item.name, item.originalname} & listed.get(item.path, set()):
            item.add_marker(pytest.mark.extended)


def share_compiled_kernels(package):
    """Spare the wheel a second compilation of the same source. numba files its entries by the source's folder."""
    own = ROOT / "src/adjoint_dsmc"
    for source in own.glob("kernels/**/*.py"):
        twin = package / source.relative_to(own)
        ours, theirs = (
            cache_directory() / UserProvidedCacheLocator.get_suitable_cache_subpath(path) for path in (source, twin)
        )
        if ours.is_dir() and not theirs.exists():
            shutil.copytree(ours, theirs)


@pytest.fixture
def written(tmp_path):
    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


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
    share_compiled_kernels(packages / "adjoint_dsmc")
    return SimpleNamespace(
        python=python,
        command=home / "venv/bin/adjoint-dsmc",
        package=packages / "adjoint_dsmc",
        wheel=zipfile.ZipFile(wheel).namelist(),
    )
