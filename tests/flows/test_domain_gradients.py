"""A domain's gradients: exact ones without collisions, what a tape keeps, and how they reach the user."""

import dataclasses
import json
import math
import warnings

import numpy as np
import pytest
import xarray as xr
from domain_gradient_helpers import (
    CONVEX,
    ERRORS,
    KITE,
    assert_slopes,
    exact_slopes,
    free_body,
    modes_of,
    sampled,
    slopes,
)
from domain_helpers import NO_COLLISIONS, POLYGON, between_plates, passage, quietly, round_body
from helpers import DATA, hard_spheres

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows.domain import parameters
from adjoint_dsmc.flows.domain.adjoint.sums import AdjointSums
from adjoint_dsmc.flows.domain.case import DomainCase

SMALL = {"memory": 3 * 10**7, "tolerance": 0.05}


def convex_directions(domain, faster):
    shapes = modes_of(domain.boundaries["body"].points).values()
    of_wall = [{"body.temperature": 1}, {"body.accommodation": 1}, {"body.velocity": 1}]
    return [*shapes, *of_wall, {"stream.velocity": faster}]


@pytest.mark.parametrize("name", CONVEX)
def test_free_molecules_have_the_exact_derivatives_on_a_convex_body(name):
    domain, results, faster = CONVEX[name]
    directions = convex_directions(domain, faster)
    found = slopes(sampled(domain, NO_COLLISIONS, 1.2e7), results, directions)
    assert_slopes(found, exact_slopes(domain, results, directions), share=0.005, catches=0.5)


@pytest.fixture(scope="module")
def kite():
    return sampled(CONVEX["diffuse"][0], NO_COLLISIONS, 3e6)


@pytest.fixture(scope="module")
def cylinder():
    return quietly(round_body(2.8), hard_spheres(0.5), gradients=True, duration=12, memory=10**8, tolerance=0.05)


def test_a_short_run_has_spartas_gradients_of_a_cylinders_drag(cylinder):
    """They are those of test_long_domain_gradients."""
    gas = cylinder.gas
    modes = modes_of(POLYGON)
    found = slopes(cylinder, ["body.force_x"], [modes["wider"], modes["longer"], {"diameter": gas.diameter / 2}])
    expected = np.array([[[6.992, 0.587, -1.258]], [[0.021, 0.019, 0.011]]])
    assert_slopes(found / gas.mass, expected, share=0.03, catches=0.3)


def test_gradients_keep_the_users_order_and_share_a_doubled_point(kite):
    order = [2, 1, 1, 0, 3, 2]
    other = sampled(free_body(KITE[order], (1.5, 0.7), ad.Wall(0.5)), NO_COLLISIONS, 3e6)
    found, again = (flow.estimate("body.force_x", "body.points").gradient["body.points"] for flow in (kite, other))
    by_corner = found[:4] * [[2], [1], [1], [1]]
    np.testing.assert_allclose(again * [[2], [2], [2], [1], [1], [2]], by_corner[order], atol=0.2)
    np.testing.assert_array_equal(again[1], again[2])


def test_shared_points_are_held_and_those_on_the_axis_slide():
    tube = sampled(passage(1, True, reach=0.3), NO_COLLISIONS, 1e6).estimate("outlet.flow_rate").gradient["tube.points"]
    assert not tube[[0, 3]].any()
    assert np.all(tube[1:3, 1] > 0)
    capsule = sampled(CONVEX["about an axis"][0], NO_COLLISIONS, 1e6).estimate("body.heat").gradient["body.points"]
    assert not capsule[[0, 3], 1].any()
    assert capsule[[0, 3], 0].all()


def test_a_fine_outline_costs_no_more_rows_and_has_the_exact_derivatives():
    domain = free_body(ad.circle((0, 0), 0.5, 3000), 2.0, ad.Wall(0.5))
    flow = sampled(domain, NO_COLLISIONS, 5e6)
    assert len(flow._tape.adjoint.ledger.elements) < 200
    directions = list(modes_of(domain.boundaries["body"].points).values())
    expected = exact_slopes(domain, ["body.force_x"], directions)
    assert_slopes(slopes(flow, ["body.force_x"], directions), expected, share=0.005, catches=0.2)


def test_a_gas_at_rest_gives_a_body_no_gradient_of_its_heat():
    flow = quietly(free_body(KITE, 0, ad.Wall(1)), hard_spheres(1), gradients=True, duration=5, **SMALL)
    value, error, _ = slopes(flow, ["body.heat"], [*modes_of(KITE).values(), {"body.temperature": 1}])[:, 0]
    assert np.all(np.abs(value[:3]) < ERRORS * error[:3])
    assert np.all(ERRORS * error[:3] < -value[3] / 2)


def test_a_closed_domain_between_mirrors_has_the_slabs_gradients():
    walls = ad.Wall(1, accommodation=0.7), ad.Wall(2)
    gas = hard_spheres(0.5)
    names = ["number_density", "lower.accommodation", "upper.temperature", "diameter"]
    directions = [{name: gas.diameter if name == "diameter" else 1} for name in names]
    flow = quietly(between_plates(*walls, height=0.5), gas, gradients=True, duration=10, **SMALL)
    found = slopes(flow, ["lower.heat_flux"], directions)
    expected = slopes(quietly(ad.Slab(1, *walls), gas, gradients=True), ["lower.heat"], directions)
    assert_slopes(found, expected, share=0.02, catches=0.5)


def test_an_objective_has_the_chain_rule_of_its_terms(kite):
    terms = ["body.force_y", "body.force_x"]
    ratio = ad.Objective(terms, lambda m: m[0] / m[1], lambda m: np.array([1 / m[1], -m[0] / m[1] ** 2]))
    found, lift, drag = kite.estimate([ratio, *terms])
    expected = (lift.gradient["body.points"] - found.value * drag.gradient["body.points"]) / drag.value
    np.testing.assert_allclose(found.gradient["body.points"], expected, atol=1e-9)


def test_the_error_in_a_direction_allows_for_the_correlation_of_the_points(kite):
    found = kite.estimate("body.force_x")
    step = np.zeros_like(KITE)
    step[1, 0] = 2
    assert found.along({"body.points": step}).standard_error == pytest.approx(
        2 * found.gradient_standard_error["body.points"][1, 0]
    )
    shift = found.along({"body.points": np.ones_like(KITE)})
    assert abs(shift.value) < ERRORS * shift.standard_error


def test_the_sensitivity_along_a_wall_adds_up_to_pushing_all_of_it(cylinder):
    along = cylinder.sensitivity("body.force_x")
    pushed = cylinder.estimate("body.force_x", "body.points").along(
        {"body.points": 2 * POLYGON / math.cos(math.pi / 32)}
    )
    perimeter = np.hypot(*np.diff(POLYGON, axis=0).T).sum()
    assert float(along.sensitivity.mean()) * perimeter == pytest.approx(pushed.value, rel=0.01)
    assert abs(float(along.y[along.sensitivity.argmax()])) > 0.35
    np.testing.assert_allclose(along.normal_x, 2 * along.x, atol=0.1)
    assert len(cylinder.plot_sensitivity(ad.Load("body.heat_flux", 0.5)).axes) == 2


def test_a_stored_tape_alone_gives_the_same_gradients(cylinder, tmp_path):
    cylinder.to_netcdf(tmp_path / "flow.nc")
    found, again = (flow.estimate("body.heat") for flow in (cylinder, ad.open_flow(tmp_path / "flow.nc")))
    for name in found.gradient:
        np.testing.assert_allclose(again.gradient[name], found.gradient[name], rtol=1e-9)
    assert (tmp_path / "flow.nc").stat().st_size < 10**8
    cylinder.to_netcdf(tmp_path / "values.nc", gradients=False)
    with pytest.raises(ad.InputError, match="only values"):
        ad.open_flow(tmp_path / "values.nc").estimate("body.heat", "body.points")


def test_a_tape_of_the_first_format_keeps_its_gradients():
    stored = json.loads((DATA / "domain" / "gradients.json").read_text())
    found = quietly_estimated(ad.open_flow(DATA / "domain" / "gradients.nc"), "tube.force_x")
    assert set(found.gradient) == set(stored)
    for name, expected in stored.items():
        np.testing.assert_allclose(found.gradient[name], expected, rtol=1e-4)


def quietly_estimated(flow, result):
    with pytest.warns(ad.EstimateWarning, match="does not resolve"):
        return flow.estimate(result)


def test_more_samples_lower_the_error_and_leave_the_tapes_size(kite):
    domain = kite.domain
    joined = ad.combine_flows([kite, sampled(domain, NO_COLLISIONS, 1.5e7, seed=1)])
    few, many = (flow.estimate("body.force_x").gradient_standard_error["body.points"].mean() for flow in (kite, joined))
    assert many < 0.7 * few
    assert joined._tape.adjoint.rows.shape == kite._tape.adjoint.rows.shape
    resumed = kite.resume(tolerance=kite.estimate("body.heat").value_standard_error / 7)
    assert resumed._tape.adjoint.exposure.sum() == pytest.approx(resumed._tape.slices.exposure.sum())


def test_threads_change_no_gradient():
    flows = [quietly(round_body(2.8), hard_spheres(1), gradients=True, threads=n, duration=1, **SMALL) for n in (1, 3)]
    np.testing.assert_array_equal(flows[0]._tape.adjoint.tested, flows[1]._tape.adjoint.tested)
    np.testing.assert_array_equal(flows[0]._tape.adjoint.rows, flows[1]._tape.adjoint.rows)


def test_an_interrupted_run_keeps_the_groups_that_it_has_finished(monkeypatch):
    add = AdjointSums.add
    calls = []

    def interrupted(self, *arguments):
        calls.append(1)
        if len(calls) == 11:
            raise KeyboardInterrupt
        add(self, *arguments)

    monkeypatch.setattr(AdjointSums, "add", interrupted)
    domain, results, faster = CONVEX["diffuse"]
    with pytest.raises(ad.FlowInterrupted) as stopped:
        ad.simulate_flow(domain, gas=NO_COLLISIONS, seed=0, particles=50_000, duration=100)
    directions = convex_directions(domain, faster)
    found = slopes(stopped.value.flow, results[:1], directions)
    assert_slopes(found, exact_slopes(domain, results[:1], directions), share=0.005, catches=0.5)


def test_an_unresolved_adjoint_warns():
    hypersonic = quietly(round_body(12.9, 2.5), hard_spheres(2), gradients=True, memory=2 * 10**7, tolerance=0.08)
    with pytest.warns(ad.EstimateWarning, match="does not resolve this flow"):
        hypersonic.estimate("body.heat", "body.points")
    brief = quietly(round_body(2.8), hard_spheres(0.5), gradients=True, particles=5000, duration=0.3)
    with pytest.warns(ad.EstimateWarning, match="adjoint to settle"):
        brief.estimate("body.heat", "diameter")
    teeth = ad.circle((0, 0), 0.5, 2000) * (1 + 0.004 * (np.arange(2001) % 2))[:, None]
    with pytest.warns(ad.EstimateWarning, match="corners of body"):
        sampled(free_body(teeth, 2.0, ad.Wall(1)), NO_COLLISIONS, 2e5).estimate("body.force_x")


def test_bad_requests_name_their_cause(kite):
    for call, cause in [
        (lambda: kite.estimate("body.heat", ["stream.points"]), "only a wall"),
        (lambda: kite.estimate("body.heat", ["body.point"]), "body.points"),
        (lambda: kite.estimate("body.heat", ["collision_rate"]), "without collisions"),
        (lambda: kite.estimate("body.heat").along({"body.points": [1, 2]}), "shape"),
        (lambda: kite.estimate(ad.Load("stream.pressure", 0.5)), "no result"),
        (lambda: ad.Load("body.heat", 0.5), "heat_flux"),
        (lambda: ad.Load("body.shear", (0.6, 0.2)), "rising pair"),
        (lambda: ad.simulate_flow(kite.domain, seed=0, memory=1000), "memory"),
        (lambda: ad.simulate_flow(ad.Slab(1, ad.Wall(1), ad.Wall(2)), seed=0, memory=10**9), "belongs to a Domain"),
        (lambda: ad.check_gradient(kite, "body.heat", {"body.temperature": 0}), "zero"),
        (lambda: ad.check_gradient(kite, "body.heat", {"body.accommodation": 0.7}), "too long"),
        (lambda: ad.Problem(kite.domain, "body.heat", seed=0, wrt=["accommodation", "body.accommodation"]), "only one"),
    ]:
        with pytest.raises(ad.InputError, match=cause):
            call()


def test_the_check_agrees_with_a_right_gradient_and_not_with_a_wrong_one(kite):
    direction = {"body.points": 0.15 * KITE * [0, 1], "body.accommodation": 0.1}
    checked = ad.check_gradient(kite, "body.force_x", direction)
    assert checked.agrees and checked.is_decisive
    assert "They agree." in str(checked)
    wrong = ad.GradientCheck(
        checked.adjoint._replace(value=1.5 * checked.adjoint.value),
        checked.difference,
        checked.difference_standard_error,
    )
    assert not wrong.agrees


@pytest.mark.parametrize("in_time", [False, True])
def test_the_check_serves_a_slab(in_time):
    slab = ad.Slab(1, ad.Wall(1), ad.Wall(2))
    options = {"start": ad.Gaussian([1, 1, 1]), "t_final": 1, "particles": 200_000} if in_time else {}
    checked = ad.check_gradient(ad.simulate_flow(slab, seed=0, **options), "upper.heat", {"upper.temperature": 0.5})
    assert checked.agrees and checked.is_decisive


def test_a_problem_moves_a_shape_downhill(kite):
    options = {"gas": NO_COLLISIONS, "seed": 0, "particles": 50_000, "duration": 4}
    problem = ad.Problem(kite.domain, "body.force_x", wrt=["body.points", "body.temperature"], **options)
    value, gradient = problem(problem.x0)
    assert gradient.shape == (11,)
    step = -0.02 * gradient
    moved = problem.parameters(problem.x0 + step)["body.points"]
    np.testing.assert_allclose(moved[0], moved[-1])
    assert problem.value(problem.x0 + step) - value == pytest.approx(gradient @ step, rel=0.3)


def test_the_density_moves_every_opening():
    gas = hard_spheres(1)
    case = DomainCase.checked(passage(1, True, ad.Opening(2, pressure=gas.mass)), gas)
    denser = parameters.with_parameters(case, {"number_density": 3, "accommodation": 0.5})
    assert denser.gas.number_density == 3
    assert denser.domain.boundaries["outlet"].kind.pressure == 3 * gas.mass
    assert denser.domain.boundaries["tube"].kind.accommodation == 0.5


TUBE = """
gas: argon
axisymmetric: true
memory: 30 MB
boundaries:
  inlet: {kind: opening, temperature: 300, pressure: 0.01, units: mm, points: [[0, 0], [0, 0.5]]}
  tube: {kind: wall, temperature: 300, units: mm, points: [[0, 0.5], [2, 0.5]]}
  outlet: {kind: vacuum, units: mm, points: [[2, 0.5], [2, 0]]}
"""


def test_the_command_ranks_and_draws_the_sensitivities(tmp_path, capsys):
    (tmp_path / "tube.yaml").write_text(TUBE)
    outputs = ["--sensitivity", str(tmp_path / "push.png"), "--save-json", str(tmp_path / "flow.json")]
    assert main(["flow", str(tmp_path / "tube.yaml"), "--tolerance", "0.03", *outputs]) == 0
    ranked = capsys.readouterr().out.partition("Sensitivities of outlet.flow_rate")[2]
    assert ranked.index("tube, pushed out") < ranked.index("inlet.pressure") < ranked.index("omega")
    assert (tmp_path / "push.png").stat().st_size > 10_000
    found = json.loads((tmp_path / "flow.json").read_text())["results"]["outlet.flow_rate"]
    assert found["gradient"]["inlet.pressure"] * 0.01 == pytest.approx(found["value"], rel=0.05)
    assert np.shape(found["gradient"]["tube.points"]) == (2, 2)


@pytest.mark.extended
def test_a_tubes_flow_rates_calibrate_its_wall(tmp_path):
    """The rates are those of flows with an accommodation of 0.7, and their noise moves it by 0.003."""
    (tmp_path / "tube.yaml").write_text(TUBE)
    rows = ["inlet.pressure [Pa],outlet.flow_rate [mg/s],uncertainty [%]"]
    for pressure in (0.5, 5):
        boundaries = {
            "inlet": ad.Boundary([(0, 0), (0, 5e-4)], ad.Opening(300, pressure=pressure)),
            "tube": ad.Boundary([(0, 5e-4), (2e-3, 5e-4)], ad.Wall(300, accommodation=0.7)),
            "outlet": ad.Boundary([(2e-3, 5e-4), (2e-3, 0)], ad.Vacuum()),
        }
        gas = ad.VSSGas.named("argon", number_density=1e20)
        rate = quietly(ad.Domain(boundaries, True), gas, tolerance=0.003).estimate("outlet.flow_rate").value
        rows.append(f"{pressure},{1e6 * rate},2")
    (tmp_path / "rates.csv").write_text("\n".join(rows))
    outputs = ["--plot", str(tmp_path / "fit.png"), "--history", str(tmp_path / "fit.nc")]
    assert main(["fit", str(tmp_path / "rates.csv"), "--case", str(tmp_path / "tube.yaml"), *outputs]) == 0
    found = xr.load_dataset(tmp_path / "fit.nc")
    assert abs(found.value.item() - 0.7) < ERRORS * math.hypot(found.sampling_uncertainty.item(), 0.003)
    assert 0.01 < found.data_uncertainty.item() < 0.02


def test_a_missed_identity_is_stated_and_warned_of(cylinder):
    """Here all terms of the shape but the sliver have been made half as large again."""
    sums = cylinder._tape.adjoint
    rows = sums.rows.copy()
    rows[:, sums.ledger.station_rows(np.arange(len(sums.ledger.elements.places)))] *= 1.5
    spoiled = ad.Flow(dataclasses.replace(cylinder._tape, adjoint=dataclasses.replace(sums, rows=rows)), [], 0)
    with pytest.warns(ad.BasisWarning, match="body.points"):
        found = spoiled.estimate("body.force_x", "body.points").along(modes_of(POLYGON)["wider"])
    assert found.basis_error > 0.3 * (found.value - 6.992 * cylinder.gas.mass)


def in_box(bodies, opening=None):
    box = ad.Boundary([(-1, -1), (1, -1), (1, 1), (-1, 1)], opening or ad.Opening(1, 1), closed=True)
    return ad.Domain({"stream": box} | {name: ad.Boundary(points, ad.Wall(2), True) for name, points in bodies.items()})


def test_gradients_that_cannot_fit_are_left_out_with_a_warning():
    pins = {f"pin{k}": ad.circle((0.2 * (k % 7) - 0.6, 0.2 * (k // 7) - 0.6), 0.04, 6) for k in range(49)}
    flow = quietly(
        in_box(pins), hard_spheres(2), gradients=True, memory=2 * 10**7, particles=4000, duration=0.2, warm_up=0
    )
    assert any("need a memory of at least" in warning for warning in flow.warnings)
    assert flow.estimate("pin0.heat").gradient == {}


def several_species():
    mass = hard_spheres(1).mass
    gases = {
        name: dataclasses.replace(hard_spheres(1), mass=mass * (k + 1), number_density=10.0**-k)
        for k, name in enumerate("abcd")
    }
    return ad.Mixture(gases | {"a": dataclasses.replace(gases["a"], rotational_modes=2, rotational_collision_number=1)})


SEALED = ad.Domain(
    {"can": ad.Boundary([(0, 0), (0, 1), (1, 1), (1, 0)], ad.CercignaniLampisWall(1, 0, 0.5, 0.02))}, True
)
UNUSUAL = {
    "no wall": (in_box({}), hard_spheres(1)),
    "no wall and no collisions": (in_box({}), NO_COLLISIONS),
    "a thin plate": (in_box({"plate": [(-0.5, 0), (0.5, 0), (0.5, 1e-4), (-0.5, 1e-4)]}), hard_spheres(0.5)),
    "a speck that nothing hits": (in_box({"speck": ad.circle((0, 0), 1e-5, 3)}), NO_COLLISIONS),
    "traces": (in_box({"one": 0.5 * KITE, "other": 0.2 * KITE + 0.6}), several_species()),
    "sealed, without collisions": (SEALED, NO_COLLISIONS),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_an_unusual_domain_has_finite_gradients_from_the_shortest_run(name, tmp_path):
    domain, gas = UNUSUAL[name]
    quietly(domain, gas, gradients=True, particles=2000, duration=0.5, warm_up=0, memory=10**8).to_netcdf(
        tmp_path / "flow.nc"
    )
    flow = ad.open_flow(tmp_path / "flow.nc")
    result = f"{list(domain.boundaries)[-1]}.force_x"
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = flow.estimate(result).to_xarray()
        along = flow.sensitivity(result).sensitivity if "no wall" not in name else 0
    assert found.sizes["parameter"] >= 2
    assert np.isfinite(found.gradient + found.gradient_standard_error + found.basis_error).all()
    assert np.isfinite(along).all()
