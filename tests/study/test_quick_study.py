"""What the quick study writes, from an installed wheel."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite
from driving import planned
from helpers import EXACT_GRADIENTS, EXACT_VALUES, FALSE_ALARM, ROOT
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.study.audit import audit
from adjoint_dsmc.study.catalogue import TITLES
from adjoint_dsmc.study.summaries.reading import load

pytestmark = pytest.mark.xdist_group("quick")


def assert_within_errors(value, error, runs, expected):
    assert np.all(
        np.abs(np.asarray(value) - expected) <= stats.t.isf(FALSE_ALARM / 2, int(runs) - 1) * np.asarray(error)
    )


def test_the_wheel_carries_one_copy_of_the_workflow(quick):
    assert [name for name in quick.wheel if name.endswith("Snakefile")] == ["adjoint_dsmc/project/Snakefile"]
    assert "adjoint_dsmc/project/workflow/profiles/slurm/config.yaml" in quick.wheel


def test_every_rule_ran_and_no_tape_is_left(quick):
    rules = set(re.findall(r'"(\w+)"', (ROOT / "workflow/rules/runs.smk").read_text().split("rule kernels")[0]))
    assert rules == {path.name for path in (quick.results / "runs").iterdir() if path.is_dir()}
    assert not list(quick.results.glob("tapes/*"))


def test_it_ends_with_the_verdicts_and_the_reports_path(quick):
    assert re.search(r"reproduced +Table 4: gradients by adjoint DSMC", quick.printed)
    assert f"Report: {quick.results.resolve() / 'report.html'}" in quick.printed


def test_gradients_agree_with_the_exact_values(quick):
    found = xr.load_dataset(quick.results / "gradients.nc")
    np.testing.assert_allclose(found.exact, EXACT_GRADIENTS, atol=1e-9)
    for method in ("finite_difference", "finite_difference_common", "adjoint_dsmc", "dsmc_type"):
        own = found.sel({"method": method})
        assert_within_errors(own.gradient, own.gradient_standard_error, own.runs, EXACT_GRADIENTS)
    assert found.gradient_standard_error.sel({"method": "adjoint_dsmc"}).max() < 5e-3
    error = abs(found.gradient - found.exact).max(["objective", "parameter"])
    assert error.sel({"method": "grid_improved"}) < error.sel({"method": "grid"}) / 5


def test_table_4_errors_are_the_papers_once_scaled(quick):
    table = pd.read_csv(quick.results / "tables" / "table4.csv")
    ratio = (table.scaled_error / table.paper_error) ** 2
    assert np.all((stats.f.ppf(FALSE_ALARM, 15, 99) < ratio) & (ratio < stats.f.isf(FALSE_ALARM, 15, 99)))


def test_tables_1_and_2_agree_with_the_exact_values(quick):
    first, second = (pd.read_csv(quick.results / "tables" / f"table{n}.csv") for n in (1, 2))
    assert_within_errors(first.value[3:9], first.standard_error[3:9], 40, EXACT_VALUES)
    assert len(second.groupby(["initial_T_x", "initial_T_y", "initial_T_z"])) == 13
    assert_within_errors(second.value, second.standard_error, 12, second.exact)
    np.testing.assert_allclose(second.exact, second.paper, atol=3e-4)  # four of the paper's standard errors


def test_the_optimisers_reach_the_exact_minima(quick):
    found = load(quick.results / "optimisation.nc")
    np.testing.assert_allclose(found.exact, [[0.5, 0.435004, 1], [0.869811, 0.087090, 1.347657]], atol=1e-6)
    assert_within_errors(found.optimum, found.optimum_standard_error + 1e-12, 5, found.exact.values[:, None])
    assert found.history_temperature.min() > 0
    descent, quasi_newton = found.solves.sel(level="final").T
    assert (5 * quasi_newton <= descent).all()


def test_the_time_steps_limit_is_the_closed_form(quick):
    limit = load(quick.results / "time_step.nc").limit.sel(objective="T_x", parameter="T_x")
    assert limit == pytest.approx(1 / 3 + 2 / 3 * np.exp(-1), abs=1e-7)


def test_two_beams_are_recovered_from_a_single_hump(quick):
    found = load(quick.results / "many_unknowns.nc")
    assert found.centres.size >= 1000
    line = found.density.sum("v_y").sel(v_x=[-1, 0.3, 1.5], method="nearest")
    recovered, guess = line.sel(law="recovered"), line.sel(law="first_guess")
    assert recovered[1] < min(recovered[0], recovered[2]) / 2
    assert guess[1] > guess[2]


def test_only_our_score_term_is_unbiased_for_hard_spheres(quick):
    """Well-resolved central differences give 0.4413 ± 0.0005 at two collisions per particle."""
    found = load(quick.results / "real_gas.nc").sel(objective="T_x", parameter="T_x").isel(collisions=1)
    for estimator, expected in (("no_score", 0.4910), ("published_score", 0.4524), ("ours", 0.4413)):
        own = found.sel(estimator=estimator)
        assert_within_errors(own.gradient, np.hypot(own.gradient_standard_error, 5e-4), 10, expected)


def test_the_small_tape_replays_without_the_library(quick):
    path = quick.results / "runs" / "tape" / "example.nc"
    tape = xr.load_dataset(path)
    v = tape.initial_velocities.values.copy()
    for i, j, sigma in zip(tape.i.values, tape.j.values, tape.sigma.values, strict=True):
        centre, half = (v[i] + v[j]) / 2, np.linalg.norm(v[i] - v[j]) * sigma / 2
        v[i], v[j] = centre + half, centre - half
    np.testing.assert_allclose(v, ad.open_run(path).velocities, atol=1e-12)


def one_of_each_kind(folder):
    return {xr.load_dataset(path).attrs["kind"]: path for path in sorted(folder.rglob("*.nc"))}


def test_every_kind_of_file_follows_cf_and_is_documented(quick):
    suite, page = CheckSuite(), (ROOT / "docs" / "artifacts.md").read_text()
    suite.load_all_available_checkers()
    for path in one_of_each_kind(quick.results).values():
        with suite.load_dataset(str(path)) as dataset:
            groups, crashes = suite.run_all(dataset, ["cf:1.11"])["cf:1.11"]
            assert groups
            assert not crashes, path
            assert [message for group in groups if group.weight > 1 for message in group.msgs] == [], path
            assert {"settings", "seed", "code_version", "format_version", "cpu_seconds"} <= set(dataset.ncattrs())
            names = {name.removesuffix("_standard_error") for name in dataset.variables}
            assert {name for name in names if f"`{name}`" not in page} == set(), path


def test_files_keep_the_variables_of_format_1(quick):
    samples = sorted((ROOT / "tests" / "data" / "format-1").glob("*.nc"))
    # The study writes no tape of a real gas; test_project.py reads that sample.
    stored = {path: load(path) for path in samples if path.name != "tape-argon.nc"}
    written = one_of_each_kind(quick.results)
    assert {old.attrs["kind"] for old in stored.values()} == set(written)
    for path, old in stored.items():
        new = load(written[old.attrs["kind"]])
        assert {name: new[name].dims for name in old.variables if name in new.variables} == {
            name: old[name].dims for name in old.variables
        }, path.name


def test_requests_cover_the_measured_use(quick):
    logs = [json.loads(path.read_text()) for path in quick.results.rglob("*.log")]
    assert len(logs) > 50
    assert all(log["peak_mb"] < log["mem_mb"] for log in logs)


def test_the_report_is_self_contained_and_in_order(quick):
    page = (quick.results / "report.html").read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert (
        page.count("<img")
        == len(list(quick.results.glob("figures/*.png")))
        == len(list(quick.results.glob("figures/*.pdf")))
    )
    assert re.findall(r'<h2 id="(\w+)"', page) == ["verdicts", *TITLES, "findings", "provenance"]
    assert "Particles in Tables 1 and 4: 5e5, where the paper has 1e8" in page


@pytest.mark.parametrize(
    ("stage", "variable", "factor", "claim"),
    [
        ("moments", "moment", 1.02, "Table 1: the moments"),
        ("moments", "drift", 1e6, "Momentum and energy"),
        ("finite_difference", "gradient", 1.3, "Table 3"),
        ("adjoint", "gradient", 1.01, "Table 4: gradients"),
        ("adjoint", "gradient", np.nan, "Table 4: gradients"),
        ("adjoint", "gradient_standard_error", 4, "Table 4: the error bars"),
        ("dsmc_type", "gradient", 1.2, "Table 5"),
        ("grid", "gradient", 1.3, "Table 6: the grid's"),
        ("fields", "grid", 1.5, "The slope of γ"),
        ("cost", "exponent", -1, "Adjoint DSMC's error"),
        ("optimisation", "optimum", 1.5, "Example 2"),
    ],
)
def test_a_wrong_result_changes_its_verdict(quick, stage, variable, factor, claim):
    def outcome(summary):
        (verdict,) = (verdict for verdict in audit({stage: summary}) if verdict.claim.startswith(claim))
        return verdict.outcome

    summary = load(quick.results / f"{stage}.nc")
    assert outcome(summary) != "differs"
    assert outcome(summary.assign({variable: summary[variable] * factor})) == "differs"


def test_large_errors_leave_a_claim_unresolved(quick):
    summary = load(quick.results / "adjoint.nc")
    vague = summary.assign(gradient_standard_error=100 * summary.gradient_standard_error)
    assert audit({"adjoint": vague})[0].outcome == "not resolved at this sample size"


def test_a_second_run_does_nothing(quick):
    assert planned(quick.command, quick.folder) == {}


def test_a_changed_setting_and_more_seeds_rerun_only_what_they_must(quick):
    changed = planned([*quick.command, "--config", "adjoint={runs: 24}", "fields={points: 19}"], quick.folder)
    expected = {"forward": 2, "adjoint": 1, "fields": 1, "gradients": 1, "report": 1}
    assert changed == expected | {f"{stage}_summary": 1 for stage in ("adjoint", "moments", "fields")}


def test_new_physics_spares_the_stages_that_have_their_own(quick):
    changed = planned([*quick.command, "--config", "dt=0.05"], quick.folder)
    assert changed["perturbed"] == 14
    assert not {"real_gas", "many_unknowns", "fit", "real_gas_summary", "kernels"} & set(changed)


def test_an_edited_kernel_reruns_what_uses_it(quick):
    kernels = [quick.package / "kernels" / name for name in ("grid.py", "maxwell.py")]
    originals = [path.read_text() for path in kernels]
    try:
        kernels[0].write_text(originals[0].replace("+ 0.5", "+ 0.4"))
        kernels[1].write_text(f"{originals[1]}\n# A comment changes no result.\n")
        changed = planned(quick.command, quick.folder)
    finally:
        for path, text in zip(kernels, originals, strict=True):
            path.write_text(text)
    assert {rule for rule in changed if not rule.endswith("_summary")} == {
        "forward",
        "grid",
        "fields",
        "cost",
        "gradients",
        "report",
    }
    assert changed["forward"] == changed["grid"] + changed["fields"]
