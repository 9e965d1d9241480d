"""How a domain's run is planned, repeated, continued and stored, and what it warns of."""

import dataclasses
import pickle
import warnings

import numpy as np
import pytest
import xarray as xr
from conventions import cf_complaints
from domain_helpers import NO_COLLISIONS, POLYGON, between_plates, passage, quietly, round_body, straight_passage
from flow_helpers import assert_close
from gas_helpers import HELIUM_IN_NITROGEN, species
from helpers import ROOT, hard_spheres

import adjoint_dsmc as ad
from adjoint_dsmc.flows.domain import growth

SMALL = {"particles": 4000, "duration": 20}
TUBE = straight_passage(1, axisymmetric=True)
FUNNEL = ad.Domain(
    {
        "inlet": ad.Boundary([(0, 0), (0, 2e-3)], ad.Opening(300, (50, 0), pressure=4)),
        "funnel": ad.Boundary([(0, 2e-3), (3e-3, 1e-3)], ad.CercignaniLampisWall(350, 20, 0.6, {"He": 0.7, "N2": 0.9})),
        "outlet": ad.Boundary([(3e-3, 1e-3), (3e-3, 0)], ad.Vacuum()),
        "middle": ad.Boundary([(0, 0), (3e-3, 0)], ad.Mirror()),
    }
)
SAMPLE = ROOT / "tests/data/domain/flow.nc"


def warned(domain, gas, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        flow = ad.simulate_flow(domain, gas=gas, seed=0, **options)
    assert [str(each.message) for each in caught if each.category is not ad.ConventionWarning] == flow.warnings
    return " ".join(flow.warnings)


def test_threads_change_no_bit_and_a_seed_does():
    one, three, other = (
        quietly(round_body(2.8), hard_spheres(1), seed, tolerance=0.02, threads=threads).to_xarray()
        for seed, threads in ((0, 1), (0, 3), (1, 1))
    )
    xr.testing.assert_equal(one, three)
    assert one.force_x[1] != other.force_x[1]


def test_the_order_of_the_points_leaves_no_trace():
    stream = ad.Boundary([(-2, -2), (2, -2), (2, 2), (-2, 2)], ad.Opening(1, 2), closed=True)
    drags = [
        quietly(ad.Domain({"stream": stream, "body": body}), hard_spheres(1), **SMALL).estimate("body.force_x").value
        for body in (ad.Boundary(POLYGON, ad.Wall(1)), ad.Boundary(np.roll(POLYGON[:0:-1], 5, 0), ad.Wall(1), True))
    ]
    assert drags[0] == drags[1]


def test_particles_are_the_mean_number_in_the_steady_flow():
    flow = quietly(passage(1, axisymmetric=True), hard_spheres(0.3), particles=30000, duration=10)
    tape = flow._tape
    snapshots = tape.slices.snapshots.sum() * (flow.settings.duration / 4 * tape.chains) / tape.slices.exposure.sum()
    assert tape.slices.cells[..., 0].sum() / snapshots * tape.chains == pytest.approx(30000, rel=0.06)


def test_seeds_combine_to_the_smaller_error():
    flows = [quietly(TUBE, NO_COLLISIONS, seed, **SMALL) for seed in range(9)]
    each = [flow.estimate("outlet.flow_rate") for flow in flows]
    combined = ad.combine_flows(flows)
    found = combined.estimate("outlet.flow_rate")
    assert found.value == pytest.approx(np.mean([one.value for one in each]), rel=1e-3)
    assert 0.15 < found.value_standard_error / np.mean([one.value_standard_error for one in each]) < 0.6
    assert combined.settings.particles == 9 * 4000
    with pytest.raises(ad.InputError, match="have the seed 0"):
        ad.combine_flows([flows[0], combined])
    with pytest.raises(ad.InputError, match=r"differ in tube\.points"):
        ad.combine_flows([flows[0], quietly(straight_passage(1.1, True), NO_COLLISIONS, 1, **SMALL)])
    with pytest.raises(ad.InputError, match="some have a slab"):
        ad.combine_flows([flows[0], quietly(ad.Slab(1, ad.Wall(1), ad.Wall(2)), NO_COLLISIONS, 1, **SMALL)])


@pytest.mark.parametrize(
    "options", [{"tolerance": 0.001}, {"particles": 4000, "duration": 600}], ids=["tolerance", "size"]
)
def test_an_interrupted_flow_is_finished_from_its_file(options, interrupt, monkeypatch, tmp_path):
    whole = ad.simulate_flow(TUBE, gas=NO_COLLISIONS, seed=0, **options).settings
    interrupt(0.6 * whole.particles * (whole.warm_up + whole.duration) / whole.dt)
    with pytest.raises(ad.FlowInterrupted) as caught:
        ad.simulate_flow(TUBE, gas=NO_COLLISIONS, seed=0, **options)
    monkeypatch.undo()
    caught.value.flow.to_netcdf(tmp_path / "flow.nc")
    stopped = ad.open_flow(tmp_path / "flow.nc")
    flow = stopped.resume()
    assert flow.finished
    assert not stopped.finished
    assert stopped.settings.duration < 0.7 * whole.duration
    found = flow.estimate("outlet.flow_rate")
    if "tolerance" in options:
        assert found.value_standard_error < 0.001 * found.value
    else:
        assert flow.settings.duration == pytest.approx(600, rel=0.01)
    assert flow.resume().settings == flow.settings


def test_with_a_fixed_duration_it_adds_particles_and_with_both_fixed_it_says_what_is_missing():
    flow = ad.simulate_flow(TUBE, gas=NO_COLLISIONS, seed=0, duration=1, tolerance=0.002)
    found = flow.estimate("outlet.flow_rate")
    assert found.value_standard_error < 0.002 * found.value
    assert flow.settings.duration == pytest.approx(1, abs=flow.settings.dt)
    assert "tolerance was not reached" in warned(TUBE, NO_COLLISIONS, tolerance=0.001, **SMALL)


def test_a_file_and_a_pickle_give_the_same_bits(tmp_path):
    flow = quietly(FUNNEL, HELIUM_IN_NITROGEN, particles=4000, duration=1e-4)
    flow.to_netcdf(tmp_path / "flow.nc")
    dataset = flow.to_xarray()
    for again in (ad.open_flow(tmp_path / "flow.nc"), pickle.loads(pickle.dumps(flow))):
        xr.testing.assert_equal(again.to_xarray(), dataset)
        assert (again.domain, again.gas, again.settings, again.slab) == (FUNNEL, flow.gas, flow.settings, None)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "flow.nc")[list(dataset.data_vars)], dataset)
    for name in ("flow_rate", "force_x", "heat", "wall_pressure", "density"):
        np.testing.assert_allclose(dataset[f"species_{name}"].sum("species"), dataset[name], atol=1e-12)
    assert (dataset.force_x.units, dataset.flow_rate.units) == ("N m-1", "kg m-1 s-1")


def test_a_file_follows_cf(tmp_path):
    ad.open_flow(SAMPLE).to_netcdf(tmp_path / "flow.nc")
    assert cf_complaints(tmp_path / "flow.nc") == []


def test_the_sample_of_the_first_format_gives_its_stored_results():
    stored = xr.load_dataset(SAMPLE)
    flow = ad.open_flow(SAMPLE)
    results = flow.to_xarray()
    xr.testing.assert_allclose(results, stored[list(results.data_vars)], rtol=1e-9, atol=0)
    assert flow.domain == FUNNEL
    assert stored.format_version == 1


def test_an_objective_joins_results_and_wrong_questions_are_refused():
    flow = quietly(round_body(2.8), NO_COLLISIONS, **SMALL)
    ratio = ad.Objective(["body.heat", "body.force_x"], lambda m: m[0] / m[1], lambda m: [1 / m[1], -m[0] / m[1] ** 2])
    heat, drag, found = flow.estimate(["body.heat", "body.force_x", ratio])
    assert found.value == pytest.approx(heat.value / drag.value)
    assert 0 < found.value_standard_error / found.value < heat.value_standard_error / heat.value
    for question, message in [
        (lambda: flow.estimate("body.force"), r"body\.force_"),
        (lambda: flow.estimate("conductance"), "two pressures"),
        (lambda: flow.estimate("body.heat", wrt=["body.points"]), "only values"),
        (lambda: flow.estimate(ad.Profile("density", 0.5)), "is a name such as"),
        (lambda: ad.simulate_flow(flow.domain, seed=0, cells=10), "takes a cell_size"),
        (lambda: ad.simulate_flow(flow.domain, seed=0, t_final=1), "is steady"),
    ]:
        with pytest.raises(ad.InputError, match=message):
            question()


@pytest.mark.parametrize(
    ("knudsen", "options"),
    [(1e-5, {}), (1, {"tolerance": 1e-6}), (1, {"cell_size": 1e-5}), (1, {"dt": 1e-12}), (1, {"particles": 10**14})],
)
def test_an_oversized_case_is_refused_with_its_cost_before_it_runs(knudsen, options, interrupt):
    interrupt(0)
    with pytest.raises(ad.InputError, match=r"would need about \S+ particle-steps, or \S+ days"):
        quietly(round_body(2.8), hard_spheres(knudsen), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell_size": 0.5}, "cell_size = 0.5 may bias"),
        ({"dt": 0.2}, "dt = 0.2 may bias"),
        ({}, "particles = 1000 may"),
    ],
)
def test_settings_that_bias_the_results_are_named(options, message):
    assert message in warned(round_body(2.8), hard_spheres(0.1), particles=1000, duration=1, **options)


def test_an_opening_near_the_body_is_warned_of_and_a_far_one_is_not():
    def domain(ahead):
        box = ad.Boundary([(-ahead, -3), (1, -3), (1, 3), (-ahead, 3)], ad.Opening(1, 6), closed=True)
        return ad.Domain({"stream": box, "body": ad.Boundary(POLYGON, ad.Wall(1))})

    assert "opening stream is not undisturbed" in warned(domain(0.55), hard_spheres(0.5), tolerance=0.02)
    assert not warned(domain(2), hard_spheres(0.5), tolerance=0.02)


def test_a_short_warm_up_is_warned_of():
    slow = between_plates(ad.Wall(1, 3, accommodation=0.002), ad.Wall(1, -3, accommodation=0.002))
    assert "short of steady" in warned(slow, hard_spheres(1), particles=20000, warm_up=0, duration=1)


def test_a_flow_that_still_changes_warms_up_again_or_says_so(monkeypatch):
    """With no pilot and no warm-up, this gas starts at half of the temperature that friction gives it."""
    domain = between_plates(ad.Wall(1, 2), ad.Wall(1, -2))
    monkeypatch.setattr(growth, "surveyed", lambda plan, _: dataclasses.replace(plan, warm_up=0))
    options = {"particles": 10**5, "cell_size": 0.02, "dt": 0.05, "duration": 2}
    assert quietly(domain, hard_spheres(0.3), **options).settings.warm_up >= 2
    assert "may not be steady" in warned(domain, hard_spheres(0.3), warm_up=0, **options)


def test_a_weak_flow_and_a_vibrating_gas_are_warned_of():
    assert "flow is weak" in warned(between_plates(ad.Wall(1), ad.Wall(1.0001)), NO_COLLISIONS, tolerance=0.05)
    hot = ad.Domain({"box": ad.Boundary(POLYGON, ad.Wall(2000))})
    assert "vibration" in warned(hot, species("nitrogen", 1e18), particles=1000, duration=1e-3)


def test_a_slit_that_no_molecule_has_passed_is_warned_of_or_waited_for():
    def slit(width):
        boundaries = {
            "inlet": ad.Boundary([(0, 1), (-1, 1), (-1, 0)], ad.Opening(1)),
            "plate": ad.Boundary([(0, 1), (0, width), (width, width), (width, 1)], ad.Wall(1)),
            "outlet": ad.Boundary([(width, 1), (1, 1), (1, 0)], ad.Vacuum()),
            "middle": ad.Boundary([(-1, 0), (1, 0)], ad.Mirror()),
        }
        return ad.Domain(boundaries)

    assert "about 0 have passed" in warned(slit(1e-5), NO_COLLISIONS, particles=1000, duration=1)
    found = ad.simulate_flow(slit(1e-3), gas=NO_COLLISIONS, seed=0, tolerance=0.1).estimate("outlet.flow_rate")
    exact = 0.804724 * 1e-3 / np.sqrt(2 * np.pi)
    assert_close(found.value, found.value_standard_error, exact, catches=0.7 * exact)


@pytest.mark.parametrize(
    ("opening", "cause"),
    [
        (ad.Opening(1, -4), "velocity of inlet points out of the gas"),
        (ad.Opening(1, 1e4), "inlet.velocity is over 300 times"),
        (ad.Opening(1e-300), "tube is over 90000 times as hot as inlet"),
    ],
)
def test_a_slip_in_an_openings_sign_or_units_is_refused(opening, cause):
    inlet = ad.Boundary(TUBE.boundaries["inlet"].points, opening)
    with pytest.raises(ad.InputError, match=cause):
        ad.simulate_flow(ad.Domain({**TUBE.boundaries, "inlet": inlet}, True), gas=NO_COLLISIONS, seed=0)


def test_the_plot_names_each_load():
    titles = [axes.get_title() for axes in quietly(TUBE, NO_COLLISIONS, **SMALL).plot().axes]
    assert {"pressure", "shear stress"} <= set(titles)
