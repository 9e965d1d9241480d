"""Arrays and numbers as other libraries hand them over, and our objects as those libraries pass them on."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import ARGON, DATA, M4_X, START, T_X, WAVE, simulate

import adjoint_dsmc as ad

SIZES = {"particles": 100, "dt": 0.1, "t_final": 1, "seed": 0}
ROWS = np.arange(12.0).reshape(4, 3)
MISFIT = ad.LeastSquares([(T_X, 0.5), (M4_X, None)], [1, 2], [0.1, 0.2])


def masked(values):
    """Hide the last entry."""
    return np.ma.array(values, mask=np.arange(np.size(values)).reshape(np.shape(values)) == np.size(values) - 1)


def law(velocities=lambda p, z: z + p["a"], pull_back=lambda p, z, g: {"a": g.sum(axis=0)}, a=(0, 0, 0)):
    return ad.CustomLaw({"a": a}, velocities, pull_back)


ENTRANCES = {
    "samples": lambda: ad.Samples(masked(ROWS)),
    "a list of rows": lambda: ad.Samples(list(masked(ROWS))),
    "nested lists": lambda: ad.Samples([list(row) for row in masked(ROWS)]),
    "temperature": lambda: ad.Gaussian(masked([1, 2, 3])),
    "observed": lambda: ad.LeastSquares(MISFIT.terms, masked([1, 2])),
    "uncertainty": lambda: ad.LeastSquares(MISFIT.terms, [1, 2], masked([1, 2])),
    "means": lambda: MISFIT.value(masked([1.0, 2.0])),
    "a boundary's points": lambda: ad.Boundary(masked(ROWS[:, :2]), ad.Vacuum()),
    "an opening's velocity": lambda: ad.Opening(1, masked([1, 2])),
    "a circle's centre": lambda: ad.circle(masked([1, 2]), 1),
    "coefficient": lambda: ad.Polynomial({(2, 0, 0): np.ma.masked}),
    "a polynomial's points": lambda: T_X.value(masked(ROWS)),
    "an observable's points": lambda: WAVE.gradient(masked(ROWS)),
    "an observable's value": lambda: ad.value(simulate(), ad.Observable(lambda v: np.ma.log(v[:, 0]), np.copy)),
    "an observable's gradient": lambda: ad.gradient(simulate(), ad.Observable(np.copy, masked)),
    "an objective's value": lambda: ad.value(simulate(), ad.Objective(MISFIT.terms, lambda m: np.ma.masked, np.copy)),
    "an objective's gradient": lambda: ad.gradient(simulate(), ad.Objective(MISFIT.terms, np.sum, masked)),
    "a law's parameter": lambda: law(a=masked([1, 2, 3])),
    "a law's velocities": lambda: simulate(law(velocities=lambda p, z: masked(z))),
    "a law's gradient": lambda: ad.gradient(simulate(law(pull_back=lambda p, z, g: {"a": masked(g[0])})), T_X),
    "a number": lambda: ad.MaxwellGas(masked(1.0)),
    "a seed": lambda: simulate(seed=masked(1)),
    "x": lambda: ad.Problem(START, T_X, **SIZES)(masked([1, 1, 1])),
    "fixed": lambda: ad.Problem(START, T_X, **SIZES, fixed={"temperature": masked([False, False, True])}),
    "bounds": lambda: ad.Problem(START, T_X, **SIZES, bounds={"temperature": (masked([0, 0, 0]), None)}),
}


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_a_masked_entry_is_refused_wherever_it_comes_in(entrance):
    with pytest.raises(ValueError, match="masked"):
        ENTRANCES[entrance]()


def test_unwritten_rows_are_refused_and_written_ones_are_taken(tmp_path):
    with netCDF4.Dataset(tmp_path / "v.nc", "w") as file:
        file.createDimension("particle", 6)
        file.createDimension("axis", 3)
        file.createVariable("v", float, ("particle", "axis"))[:4] = ROWS
        np.testing.assert_array_equal(ad.Samples(file["v"][:4]).velocities, ROWS)
        for unread in (file["v"][:], file["v"]):
            with pytest.raises(ValueError, match=r"masked|never written"):
                ad.Samples(unread)
    with pytest.raises(ValueError, match="never written"):
        ad.Samples(xr.load_dataset(tmp_path / "v.nc").v)


@pytest.mark.parametrize("wrapped", [np.float32, xr.DataArray, lambda x: xr.DataArray(np.float32(x)), np.ma.array])
def test_a_wrapped_or_single_precision_number_is_the_number(wrapped):
    def results(number):
        times = {"dt": number(0.1), "t_final": number(0.7)}
        run = simulate(particles=number(2000), seed=number(3), gas=ad.MaxwellGas(number(2)), **times)
        misfit = ad.LeastSquares([(T_X, number(0.3))], [number(1)])
        slope = ad.gradient(run, misfit, method=ad.FiniteDifference(number(0.25)))["temperature"]
        return run.dt, run.t_final, ad.value(run, misfit), *slope, ad.exact_value(START, misfit, **times)

    assert results(wrapped) == results(lambda x: x)


def test_a_large_wrapped_seed_keeps_its_last_digit():
    assert simulate(seed=xr.DataArray(2**62 + 1)).seed == 2**62 + 1


def square(v):
    return v[:, 0] ** 2


def shifted(parameters, noise):
    return noise + parameters["a"]


def summed(parameters, noise, cotangent):
    return {"a": cotangent.sum(axis=0)}


def observe(objective):
    return ad.value(simulate(), objective)


def start_from(start):
    return ad.value(simulate(start), T_X)


def differentiate_by(method):
    return ad.gradient(simulate(t_final=0.1), T_X, method=method)


SLAB = ad.Slab(1, ad.Wall(1), ad.Wall(2))
BOUNDARY = ad.Boundary(ad.circle((0, 0), 1, 5), ad.Wall(1))
PICKLED = {
    "AdjointDsmc": (ad.AdjointDsmc, differentiate_by),
    "CustomLaw": (lambda: law(shifted, summed), start_from),
    "DsmcType": (ad.DsmcType, differentiate_by),
    "FiniteDifference": (ad.FiniteDifference, differentiate_by),
    "Flow": (lambda: ad.simulate_flow(SLAB, seed=0, particles=16_000, duration=2, gradients=False), repr),
    "FlowInterrupted": (lambda: ad.FlowInterrupted(PICKLED["Flow"][0]()), lambda stopped: repr(stopped.flow)),
    "Gaussian": (lambda: START, start_from),
    "Grid": (lambda: ad.Grid(8), differentiate_by),
    "LeastSquares": (lambda: MISFIT, observe),
    "MaxwellGas": (ad.MaxwellGas, repr),
    "Moment": (lambda: T_X, observe),
    "MomentAdjoint": (ad.MomentAdjoint, differentiate_by),
    "Objective": (lambda: ad.Objective(MISFIT.terms, np.sum, np.ones_like), observe),
    "Observable": (lambda: ad.Observable(square, np.copy), observe),
    "Polynomial": (lambda: ad.Polynomial({(1, 1, 0): 2}), observe),
    "Problem": (lambda: ad.Problem(START, MISFIT, **SIZES), lambda problem: problem(problem.x0)),
    "Profile": (lambda: ad.Profile("velocity", 0.5), repr),
    "Run": (simulate, lambda run: ad.gradient(run, MISFIT)),
    "Samples": (lambda: ad.Samples(ROWS), start_from),
    "Slab": (lambda: SLAB, repr),
    "VSSGas": (lambda: ARGON, repr),
    "Boundary": (lambda: BOUNDARY, repr),
    "Domain": (lambda: ad.Domain({"can": BOUNDARY}), repr),
    "Load": (lambda: ad.Load("can.shear", (0.1, 0.4)), repr),
    "Design": (lambda: ad.open_design(DATA / "design"), repr),
    "Measured": (lambda: ad.Measured(1, 2), repr),
    "Slope": (lambda: ad.Slope(1, 2, 3), repr),
    "GradientCheck": (lambda: ad.GradientCheck(ad.Slope(1, 2, 3), 4, 5), str),
    "Mirror": (ad.Mirror, repr),
    "Opening": (lambda: ad.Opening(1, (2, 3), pressure=4), repr),
    "Vacuum": (ad.Vacuum, repr),
    "Wall": (lambda: SLAB.lower, repr),
    "CercignaniLampisWall": (lambda: ad.CercignaniLampisWall(1, 0, {"Ar": 0.5}), repr),
    "Mixture": (lambda: ad.Mixture({"Ar": ARGON}), repr),
    "Estimated": (lambda: PICKLED["Flow"][0]().estimate("lower.heat"), str),
    "FlowSettings": (lambda: PICKLED["Flow"][0]().settings, repr),
    **{
        name: (lambda name=name: getattr(ad, name)("a cause"), repr)
        for name in ad.__all__
        if name.endswith(("Error", "Warning"))
    },
}


@pytest.mark.parametrize("name", [name for name in ad.__all__ if isinstance(getattr(ad, name), type)])
def test_every_public_object_pickles(name):
    make, use = PICKLED[name]
    np.testing.assert_equal(use(pickle.loads(pickle.dumps(make()))), use(make()))


@pytest.mark.parametrize("duplicate", [lambda run: pickle.loads(pickle.dumps(run)), copy.deepcopy])
def test_a_copy_stays_read_only(duplicate):
    run = duplicate(simulate(ad.Samples(ROWS)))
    assert not run.velocities.flags.writeable
    assert not run.start.velocities.flags.writeable
    assert not duplicate(BOUNDARY).points.flags.writeable


def test_a_problem_works_in_another_process():
    problem = ad.Problem(START, MISFIT, **SIZES)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(problem.value, problem.x0).result() == problem.value(problem.x0)
