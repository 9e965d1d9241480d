"""The verdicts can fail: each is tried on the published summaries, made slightly wrong."""

import numpy as np
import pytest
from helpers import FALSE_ALARM, ROOT
from scipy import stats
from scipy.optimize import minimize

import adjoint_dsmc as ad
from adjoint_dsmc.study.loading import load_config
from adjoint_dsmc.study.report.audit import audit, checks
from adjoint_dsmc.study.stages.optimisation import plan
from adjoint_dsmc.study.stages.optimisation.minimum import exact_minimum, measure_noise
from adjoint_dsmc.study.stages.optimisation.run import example_of
from adjoint_dsmc.study.stages.optimisation.summary import optimum_deviation
from adjoint_dsmc.study.summaries import load
from adjoint_dsmc.study.task import Task
from adjoint_dsmc.study.verdicts import DIFFERS, REPRODUCED, UNRESOLVED, Reference, agreement

FOLDER = ROOT / "results" / "published"


@pytest.mark.parametrize(("runs", "outcome"), [(2, UNRESOLVED), (3, UNRESOLVED), (16, REPRODUCED)])
def test_a_few_runs_confirm_nothing_however_small_their_error(runs, outcome):
    assert agreement("", "", [1.001], [0.001], runs, [Reference("", [1.0])]).outcome == outcome


@pytest.mark.parametrize(("example", "parameter"), [("matching", "T_y"), ("inverse", "T_x"), ("inverse", "T_z")])
def test_an_optimum_that_is_off_by_two_percent_differs(example, parameter):
    summary = load(FOLDER / "optimisation.nc")
    summary.optimum.loc[{"example": example, "parameter": parameter}] *= 1.02
    outcomes = [verdict.outcome for verdict in audit({"optimisation": summary})[:2]]
    assert outcomes == [DIFFERS if name == example else REPRODUCED for name in plan.EXAMPLES]


@pytest.mark.long
@pytest.mark.parametrize("example", plan.EXAMPLES)
def test_the_expected_noise_of_an_optimum_is_that_of_whole_optimisations(example, tmp_path):
    """With 60 optimisations, a deviation that is wrong by a factor of 2 would fail."""
    sizes = {"particles": 50_000, "dt": 0.1, "t_final": 2}
    config = load_config({"optimisation": {"particles": sizes["particles"] // 2}})
    settings = plan.noise(config, example).settings
    measure_noise(Task("optimum_noise", settings, {}, [str(tmp_path / "noise.nc")]))
    objective, free = example_of(settings)
    expected = optimum_deviation(load(tmp_path / "noise.nc"), sizes["particles"])[free]

    start = ad.Gaussian(exact_minimum(settings)[0])
    optima = []
    for seed in range(60):
        problem = ad.Problem(start, objective, seed=seed, fixed={"temperature": ~free}, **sizes)
        optima.append(minimize(problem, problem.x0, jac=True, bounds=problem.bounds).x)
    ratio = np.var(optima, axis=0, ddof=1) / expected**2
    low, high = stats.f.interval(1 - FALSE_ALARM, 59, plan.NOISE_RUNS - 1)
    assert 1 / 4 < low < high < 4
    assert np.all((low < ratio) & (ratio < high)), ratio


def test_an_adjoint_that_costs_two_forward_runs_differs():
    summary = load(FOLDER / "cost.nc")
    slow = summary.assign(
        seconds=summary.seconds.where(summary.point_method != "adjoint_dsmc", 2 * summary.forward_seconds)
    )
    (verdict,) = (verdict for verdict in audit({"cost": slow}) if verdict.claim.startswith("The adjoint costs"))
    assert verdict.outcome == DIFFERS
    assert "divided by that run's, is 2 ± " in verdict.evidence


@pytest.mark.parametrize("point", range(5))
@pytest.mark.parametrize(
    ("variable", "factor", "outcome"),
    [
        ("value", 1.05, DIFFERS),
        ("value", 0.95, DIFFERS),
        ("value", np.nan, DIFFERS),
        ("value_standard_error", 20, UNRESOLVED),
    ],
)
def test_any_one_poiseuille_coefficient_can_spoil_the_check(point, variable, factor, outcome):
    summary = load(FOLDER / "flows.nc")
    entries = np.flatnonzero((summary.case == "rest") & (summary.coefficient == "G"))
    summary[variable].values[entries[point]] *= factor
    assert [verdict.outcome for verdict in checks({"flows": summary})] == [outcome]


def test_without_a_tabulated_rarefaction_there_is_no_check():
    summary = load(FOLDER / "flows.nc")
    assert checks({"flows": summary.assign(published=np.nan * summary.published)}) == []
