"""Flows of several seeds combine, and a flow goes on where it stopped."""

import dataclasses
import json
import warnings

import numpy as np
import pytest
import xarray
from flow_helpers import assert_close, free_molecular, free_molecular_slopes
from helpers import DATA

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.request import Request
from adjoint_dsmc.flows.slab.plan import plan_for

SLAB = ad.Slab(1, ad.Wall(1, 0, 0.8), ad.Wall(2, 1.5, 0.6))
FREE = ad.MaxwellGas(0)
SMALL = {"particles": 8000, "duration": 4, "cells": 4, "degree": 4}
IN_TIME = {"start": ad.Gaussian(1), "t_final": 0.4, "particles": 8000, "gradients": False}
DRIFTING = ad.CustomLaw({"speed": 1.0}, lambda p, noise: noise + np.r_[0, p["speed"], 0], lambda p, noise, adjoint: {})

pytestmark = pytest.mark.filterwarnings("ignore::adjoint_dsmc.BasisWarning")


def small(seed, slab=SLAB, **changes):
    with warnings.catch_warnings(action="ignore"):
        return ad.simulate_flow(slab, seed=seed, **{"gradients": False} | SMALL | changes)


def test_combined_flows_meet_the_exact_value_and_gradient_with_errors_that_fall_as_they_should():
    flows = [small(seed, gas=FREE, gradients=True, duration=16) for seed in range(6)]
    each = [flow.estimate("lower.shear", ["upper.accommodation"]) for flow in flows]
    found = ad.combine_flows(flows).estimate("lower.shear", ["upper.accommodation"])
    shear = free_molecular(SLAB)[0]
    slope = free_molecular_slopes(SLAB, "upper.accommodation")[0]
    slope_error = found.gradient_standard_error["upper.accommodation"]
    assert_close(found.value, found.value_standard_error, shear, catches=0.03 * shear)
    assert_close(found.gradient["upper.accommodation"], slope_error, slope, catches=0.06 * slope)
    assert found.value == pytest.approx(np.mean([one.value for one in each]), rel=1e-12)
    assert found.particles == 6 * each[0].particles
    # An error from 16 groups is uncertain by 18%. Without the gain, these ratios would be 2.4.
    expected = np.linalg.norm([one.value_standard_error for one in each]) / 6
    expected_of_slope = np.linalg.norm([one.gradient_standard_error["upper.accommodation"] for one in each]) / 6
    assert 0.4 < found.value_standard_error / expected < 1.7
    assert 0.4 < slope_error / expected_of_slope < 1.7


def test_a_longer_run_counts_for_more():
    short = small(0, dt=0.05)
    long = small(1, dt=0.05, duration=12)
    expected = (short.estimate("lower.heat").value + 3 * long.estimate("lower.heat").value) / 4
    assert ad.combine_flows([short, long]).estimate("lower.heat").value == pytest.approx(expected, rel=1e-2 / 3)


def test_a_combined_flow_is_stored_whole_and_remembers_its_seeds(tmp_path):
    flows = [small(seed, gradients=True) for seed in range(2)]
    flows[0].to_netcdf(tmp_path / "first.nc")
    both = ad.combine_flows([ad.open_flow(tmp_path / "first.nc"), flows[1]])
    both.to_netcdf(tmp_path / "both.nc")
    opened = ad.open_flow(tmp_path / "both.nc")
    np.testing.assert_equal(*(dataclasses.asdict(flow.estimate("lower.heat")) for flow in (both, opened)))
    with pytest.raises(ad.InputError, match="the seed 1"):
        ad.combine_flows([opened, flows[1]])
    assert ad.combine_flows([opened, small(2)]).estimate("lower.heat").gradient == {}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seed": 0}, "the seed 0"),
        ({"slab": dataclasses.replace(SLAB, upper=ad.Wall(2, 1.5, 0.7))}, r"upper\.accommodation"),
        ({"gas": ad.MaxwellGas(2)}, "collision_rate"),
        ({"cells": 5}, "their cells"),
        ({"dt": 0.01}, "dt"),
        (IN_TIME | {"duration": None}, "their times"),
    ],
)
def test_other_flows_are_refused_by_what_differs(changes, cause):
    with pytest.raises(ad.InputError, match=cause):
        ad.combine_flows([small(0), small(**{"seed": 1} | changes)])


def test_flows_in_time_combine_only_from_one_start():
    first, second = (ad.simulate_flow(SLAB, seed=seed, **IN_TIME) for seed in range(2))
    mean = (first.to_xarray().heat + second.to_xarray().heat) / 2
    np.testing.assert_allclose(ad.combine_flows([first, second]).to_xarray().heat, mean)
    uneven = ad.simulate_flow(SLAB, seed=2, **IN_TIME | {"start": ad.Gaussian((0.9, 1.1, 1))})
    with pytest.raises(ad.InputError, match="their start"):
        ad.combine_flows([first, uneven])


@pytest.mark.parametrize("flows", [[], "flow.nc", [SLAB], None])
def test_only_flows_combine(flows):
    with pytest.raises(ad.InputError, match="a list of one or more flows"):
        ad.combine_flows(flows)


def test_a_bias_that_outgrows_the_error_is_named():
    flows = [small(seed, gas=ad.MaxwellGas(10), cells=3) for seed in range(4)]
    with pytest.warns(ad.EstimateWarning, match="exceeds the standard error"):
        assert "exceeds the standard error" in ad.combine_flows(flows).warnings[-1]


@pytest.mark.parametrize(
    "options",
    [
        {"tolerance": 0.002},
        {"particles": 16_000, "duration": 300},
        {"start": ad.Gaussian(1), "t_final": 1, "tolerance": 0.04},
        {"start": ad.Gaussian(1), "t_final": 0.1, "particles": 2_200_000},
    ],
    ids=["steady", "steady_size", "in_time", "in_time_size"],
)
def test_an_interrupted_flow_is_finished_from_its_file(options, interrupt, monkeypatch, tmp_path):
    plan = plan_for(Request.checked(Case(SLAB, FREE), seed=0, **options))
    sampled = sum(plan.stretches) / (plan.warm_up + sum(plan.stretches))
    grows = "tolerance" in options and "start" in options
    interrupt(plan.work * (1.01 if grows else 1 - 0.4 * sampled))
    with pytest.raises(ad.FlowInterrupted) as caught:
        ad.simulate_flow(SLAB, gas=FREE, seed=0, gradients=False, **options)
    monkeypatch.undo()
    caught.value.flow.to_netcdf(tmp_path / "flow.nc")
    stopped = ad.open_flow(tmp_path / "flow.nc")
    flow = stopped.resume()
    assert flow.finished
    assert not stopped.finished
    assert flow.settings.particles * flow.settings.duration > stopped.settings.particles * stopped.settings.duration
    found = flow.estimate("lower.shear")
    if "tolerance" in options:
        assert found.value_standard_error < options["tolerance"] * found.value
    else:
        asked = options["particles"] * (options.get("duration") or options["t_final"])
        assert flow.settings.particles * flow.settings.duration == pytest.approx(asked, rel=0.01)
    if "start" not in options:
        assert_close(found.value, found.value_standard_error, free_molecular(SLAB)[0], catches=0.02 * found.value)
    assert flow.resume().settings == flow.settings


@pytest.mark.parametrize("slab", [SLAB, ad.Slab(1, ad.Wall(1), ad.Wall(1, 1e-3))], ids=["strong", "small_signal"])
def test_a_finished_flow_goes_on_to_a_tighter_tolerance_with_its_gradients(slab):
    flow = ad.simulate_flow(slab, gas=FREE, seed=0, degree=4, **{key: SMALL[key] for key in ("particles", "duration")})
    first = flow.estimate("lower.shear")
    tolerance = 0.7 * first.value_standard_error / first.value
    with warnings.catch_warnings(action="ignore", category=ad.EstimateWarning):
        found = flow.resume(tolerance=tolerance).estimate("lower.shear")
    slope = free_molecular_slopes(slab, "upper.velocity")[0]
    error = found.gradient_standard_error["upper.velocity"]
    assert found.value_standard_error < tolerance * found.value
    assert_close(found.gradient["upper.velocity"], error, slope, catches=0.1 * slope)


def test_a_start_of_ones_own_must_be_given_again():
    flow = ad.simulate_flow(SLAB, seed=0, **IN_TIME | {"start": DRIFTING})
    with pytest.raises(ad.InputError, match="give that start again"):
        flow.resume(tolerance=0.1)
    with pytest.raises(ad.InputError, match="differ in the state in which they start"):
        flow.resume(tolerance=0.1, start=DRIFTING.with_parameters(speed=1.1))
    assert flow.resume(tolerance=0.1, start=DRIFTING).settings.particles > flow.settings.particles


def test_an_older_file_says_that_it_cannot_go_on():
    with pytest.raises(ad.InputError, match="cannot be continued"):
        ad.open_flow(DATA / "format-2" / "flow.nc").resume()


def test_a_file_keeps_its_keys(tmp_path):
    small(0).to_netcdf(tmp_path / "flow.nc")
    with xarray.open_dataset(tmp_path / "flow.nc") as new, xarray.open_dataset(DATA / "format-2" / "flow.nc") as old:
        settings = json.loads(new.settings)
        sample = json.loads(old.settings)
    assert set(settings) == {*sample, "request", "further_seeds"}
    for key in ("slab", "run", "units"):
        assert list(settings[key]) == list(sample[key])
    assert list(settings["slab"]["lower"]) == ["temperature", "velocity", "accommodation"]
