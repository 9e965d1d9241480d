import re
import resource
import shutil
import signal
import subprocess
import sys

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import DATA, M4_X, START, simulate, unit_gas

import adjoint_dsmc as ad

SHIFTED = ad.CustomLaw({"a": 1.0}, lambda p, z: z + p["a"], lambda p, z, g: {"a": g.sum()})


@pytest.fixture
def tape(tmp_path):
    simulate().to_netcdf(tmp_path / "é tape.nc")
    return tmp_path / "é tape.nc"


@pytest.mark.parametrize("gas", [ad.MaxwellGas(0.8), unit_gas(0.6, 1.3)])
@pytest.mark.parametrize("start", [START, ad.Gaussian(1, False), ad.Samples(np.random.default_rng(0).random((77, 3)))])
@pytest.mark.parametrize("options", [{"seed": 2**63 - 1}, {"t_final": 0}, {"t_final": 8, "memory": 250_000}])
def test_a_stored_run_gives_the_same_bits(tmp_path, start, gas, options):
    run = simulate(start, gas=gas, **options)
    run.to_netcdf(tmp_path / "run.nc")
    again = ad.open_run(tmp_path / "run.nc")
    np.testing.assert_array_equal(again.velocities, run.velocities)
    np.testing.assert_equal(ad.gradient(again, M4_X), ad.gradient(run, M4_X))


def test_a_users_law_comes_back_as_its_samples(tmp_path):
    run = simulate(SHIFTED)
    run.to_netcdf(tmp_path / "run.nc")
    stored = ad.gradient(ad.open_run(tmp_path / "run.nc"), M4_X)["velocities"]
    assert stored.sum() == ad.gradient(run, M4_X)["a"]


def test_an_explicit_tape_can_be_read_without_the_library(tmp_path):
    run = simulate()
    run.to_netcdf(tmp_path / "run.nc", explicit=True)
    with xr.open_dataset(tmp_path / "run.nc") as tape:
        rows = slice(*tape.pair_count.cumsum().values[2:4])
        np.testing.assert_equal(
            [tape[name].values[rows] for name in ("i", "j", "sigma", "direction")], run.collisions(3)
        )


@pytest.mark.parametrize("damage", ["truncated", "empty", "text", "foreign", "flipped", "resized", "future", "missing"])
def test_a_bad_tape_is_named(tape, damage):
    content = tape.read_bytes()
    middle = content.index(simulate().velocities[1000].tobytes())
    flipped = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
    replaced = {"truncated": content[:-5000], "empty": b"", "text": b"a,b\n1,2\n", "flipped": flipped}
    if damage in replaced:
        tape.write_bytes(replaced[damage])
    elif damage == "foreign":
        xr.Dataset({"a": ("x", [1.0])}).to_netcdf(tape)
    elif damage == "missing":
        tape.unlink()
    else:
        with netCDF4.Dataset(tape, "a") as dataset:
            change = (
                {"settings": dataset.settings.replace("2000", "9000")}
                if damage == "resized"
                else {"format_version": 99}
            )
            dataset.setncatts(change)
    with pytest.raises(ValueError, match=re.escape(f"cannot read {tape}: ")):
        ad.open_run(tape)


def test_a_failed_write_names_the_file_and_keeps_the_old_one(tape):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))

    before = tape.read_bytes()
    run = "a.simulate(a.Gaussian(1), particles=1e5, dt=1, t_final=1, seed=0)"
    code = f"import adjoint_dsmc as a; {run}.to_netcdf({str(tape)!r})"
    result = subprocess.run([sys.executable, "-c", code], preexec_fn=limit_files, capture_output=True, text=True)
    assert f"OSError: cannot write {tape}" in result.stderr
    assert tape.read_bytes() == before
    assert list(tape.parent.iterdir()) == [tape]


def swap_two(name):
    def alter(dataset):
        values = dataset[name][:]
        other = next(k for k, value in enumerate(values) if np.any(value != values[0]))
        dataset[name][0], dataset[name][other] = values[other], values[0]

    return alter


def nudge(name):
    def alter(dataset):
        dataset[name][0] += 1

    return alter


def move_a_collision(dataset):
    step = np.flatnonzero(dataset["pair_count"][:])[0]
    dataset["pair_count"][step : step + 2] += [-1, 1]


ALTERATIONS = {
    **{f"swapped {name}": swap_two(name) for name in ("slot", "initial_velocities", "velocities", "direction")},
    **{f"nudged {name}": nudge(name) for name in ("slot", "initial_velocities")},
    "pair_count": move_a_collision,
    "seed": lambda dataset: dataset.setncattr("seed", 2),
}


@pytest.mark.parametrize("alteration", ALTERATIONS)
@pytest.mark.parametrize("version", [1, 2])
def test_an_altered_tape_of_a_real_gas_is_refused(tmp_path, version, alteration):
    path = shutil.copy(DATA / f"format-{version}" / "tape-samples.nc", tmp_path)
    assert ad.open_run(path).particles == 60
    with netCDF4.Dataset(path, "a") as dataset:
        ALTERATIONS[alteration](dataset)
    with pytest.raises(ValueError, match="it is damaged"):
        ad.open_run(path)


def test_the_checksum_covers_the_gas(tmp_path):
    path = shutil.copy(DATA / "format-2" / "tape-samples.nc", tmp_path)
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.settings = dataset.settings.replace("4.11e-10", "4.12e-10")
    with pytest.raises(ValueError, match="does not match its checksum"):
        ad.open_run(path)


def test_threads_may_write_and_read_at_once(tmp_path):
    """It has a process of its own, since the fault kills the interpreter."""
    code = """if True:
        from concurrent.futures import ThreadPoolExecutor
        import adjoint_dsmc as ad

        def round_trips(seed):
            run = ad.simulate(ad.Gaussian(1), particles=1000, dt=0.1, t_final=1, seed=seed)
            for _ in range(25):
                run.to_netcdf(f"{seed}.nc")
                run.to_netcdf("shared.nc")
                assert (ad.open_run(f"{seed}.nc").velocities == run.velocities).all()
            return ad.open_run("shared.nc").particles

        print(sum(ThreadPoolExecutor(4).map(round_trips, range(4))))
    """
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, stdout=subprocess.PIPE).stdout == b"4000\n"
