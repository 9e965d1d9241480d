"""What the quick study writes, from an installed wheel."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conventions import cf_complaints
from driving import planned, run
from helpers import DATA, EXACT_GRADIENTS, EXACT_VALUES, FALSE_ALARM, ROOT, in_temperature
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.study.loading import plans
from adjoint_dsmc.study.report.audit import audit, checks
from adjoint_dsmc.study.stages.cost.summary import curve
from adjoint_dsmc.study.summaries import load
from adjoint_dsmc.support.machine import describe_machine

pytestmark = pytest.mark.xdist_group("quick")

RELEASED = json.loads((DATA / "release-0.1" / "quick_study.json").read_text())
RELEASED_WITH_FLOWS = json.loads((DATA / "release-0.1-flows" / "quick_study.json").read_text())
OF_A_CASE = (
    r"variable (lower|upper|inlet|tube|outlet)\.\w+ should begin with a letter"
    r"|.*'pressure' should have .*'air_pressure'"
)
"""CF advises against the dots in the results' names, and takes a swept pressure for the height in an atmosphere."""


def assert_within_errors(value, error, runs, expected):
    assert np.all(
        np.abs(np.asarray(value) - expected) <= stats.t.isf(FALSE_ALARM / 2, int(runs) - 1) * np.asarray(error)
    )


def test_the_wheel_carries_one_copy_of_the_workflow(quick):
    assert [name for name in quick.wheel if name.endswith("Snakefile")] == ["adjoint_dsmc/project/Snakefile"]
    assert "adjoint_dsmc/project/workflow/profiles/slurm/config.yaml" in quick.wheel


def test_every_rule_is_written_out_and_ran_and_no_batch_of_tapes_is_left(quick):
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    documented = re.findall(r'^rule (\w+):\n    """', text, re.MULTILINE)
    assert len(documented) == len(re.findall(r"^\s*rule\b", text, re.MULTILINE))
    ran = re.findall(r"\(Rule: (\w+)\)", (quick.folder / ".snakemake/study.log").read_text())
    assert set(documented) - set(ran) == {"publish"}
    assert set(documented) >= {*RELEASED["rules"], *RELEASED_WITH_FLOWS["rules"]} - {"all"}
    assert not list(quick.results.glob("tapes/*"))


def test_every_path_column_and_seeded_number_of_the_release_is_kept(quick):
    """The tolerance is for other processors. An optimiser's path amplifies their round-off, so only its end counts."""
    for release in (RELEASED, RELEASED_WITH_FLOWS):
        assert [path for path in release["paths"] if not (quick.results / path).is_file()] == []
        for path, columns in release["columns"].items():  # columns that are new come last
            assert list(pd.read_csv(quick.results / path))[: len(columns)] == columns, path
    for path, norms in RELEASED["norms"].items():
        found = load(quick.results / path)
        for name, (shape, norm) in norms.items():  # methods that are new come last
            released = found[name].values[*map(slice, shape)]
            assert np.linalg.norm(released.ravel()) == pytest.approx(norm, rel=1e-5), (path, name)


def test_three_solvers_read_the_tape_that_stays(quick):
    run, found = ad.open_run(quick.results / "runs/shared_tape/N100000.nc"), load(quick.results / "shared_tape.nc")
    expected = [in_temperature(run, method=method) for method in (ad.AdjointDsmc(), ad.DsmcType(), ad.Grid(12))]
    np.testing.assert_allclose(found.gradient, expected, rtol=1e-12)


def test_it_shows_its_progress_and_ends_with_the_verdicts_and_the_reports_path(quick):
    assert re.search(r"5\d% .* of \d+ jobs, .* left", quick.printed)
    assert len(quick.printed.splitlines()) < 65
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


def test_the_flows_have_the_published_coefficients_and_the_adjoint_the_differences_gradients(quick):
    table = pd.read_csv(quick.results / "tables" / "flow_coefficients.csv").dropna()
    assert len(table) == 4
    assert (table.standard_error < 0.02 * table.value).all()
    assert_within_errors(table.value, table.standard_error, 16, table.published)
    found = load(quick.results / "flows.nc").isel(duration=0)
    assert_within_errors(
        found.gradient[0], np.hypot(*found.gradient_standard_error.values), 16, found.gradient[1].values
    )


def test_the_applications_meet_their_references_and_a_wrong_one_changes_its_verdict(quick):
    table = pd.read_csv(quick.results / "tables" / "application_references.csv")
    values = table[~table.quantity.str.contains("/")]
    assert len(values) == 7
    assert (values.gap_error_in_percent < 2).all()
    assert_within_errors(values.gap_in_percent, values.gap_error_in_percent, 16, 0)
    summary = load(quick.results / "applications.nc")
    assert "differs" not in {verdict.outcome for verdict in checks({"applications": summary})}
    wrong = checks({"applications": summary.assign(value=3 * summary.value)})
    assert {verdict.outcome for verdict in wrong if "heat's gradients" not in verdict.claim} == {"differs"}
    assert not list(quick.results.glob("runs/application_flow/*"))


def test_a_study_designs_a_shape(quick):
    (row,) = pd.read_csv(quick.results / "tables" / "design_gains.csv").itertuples()
    assert row.relative_gain > 0.1 + 5 * row.relative_gain_standard_error
    assert ad.read_outline(quick.results / "designs/strut/outline.dxf")[:, 0].max() > 0.006


def test_a_study_fits_walls_too(quick):
    (row,) = pd.read_csv(quick.results / "tables" / "fits.csv").query("fit == 'walls'").itertuples()
    assert abs(row.value - 0.85) < 4.4 * np.hypot(row.data_uncertainty, row.sampling_uncertainty) < 0.04


def test_the_small_tape_replays_without_the_library(quick):
    path = quick.results / "runs" / "tape" / "example.nc"
    tape = xr.load_dataset(path)
    v = tape.initial_velocities.values.copy()
    for i, j, sigma in zip(tape.i.values, tape.j.values, tape.sigma.values, strict=True):
        centre, half = (v[i] + v[j]) / 2, np.linalg.norm(v[i] - v[j]) * sigma / 2
        v[i], v[j] = centre + half, centre - half
    np.testing.assert_allclose(v, ad.open_run(path).velocities, atol=1e-12)


def variant_of(dataset):
    in_domain = "mach_number" in dataset or "coordinate" in dataset.dims
    return dataset.kind, dataset.kind == "fit" and "case" in dataset.settings, in_domain


def one_of_each_kind(folder):
    """A fit to flows has other variables than one of a uniform gas, and so has the summary of a domain."""
    return {variant_of(load(path)): path for path in sorted(folder.rglob("*.nc"))}


def test_every_kind_of_file_follows_cf_and_is_documented(quick):
    page = (ROOT / "docs/reference/output-files.md").read_text()
    for path in one_of_each_kind(quick.results).values():
        is_case = "case" in path.parent.name
        assert [text for text in cf_complaints(path) if not (is_case and re.match(OF_A_CASE, text))] == [], path
        with netCDF4.Dataset(path) as dataset:
            assert {"settings", "seed", "code_version", "format_version", "cpu_seconds"} <= set(dataset.ncattrs())
            names = {name.removesuffix("_standard_error") for name in dataset.variables}
            names = (
                {re.sub(r".+(?=_gradient|_tangent|_along_|_in_points)", "<result>", name) for name in names}
                if is_case
                else names
            )
            names = {re.sub(r"^(inlet|tube|outlet)\.", "body.", name).replace("_tube", "_body") for name in names}
            assert {name for name in names if f"`{name}`" not in page} == set(), path


def test_files_keep_the_variables_of_every_format_and_each_format_has_a_sample(quick):
    stored = {path: load(path) for path in sorted(DATA.glob("format-*/*.nc"))}
    written = {kind: load(path) for kind, path in one_of_each_kind(quick.results).items()}
    assert {(new.kind, new.format_version) for new in written.values()} <= {
        (old.kind, old.format_version) for old in stored.values()
    }
    for path, old in stored.items():
        new, names = written[variant_of(old)], set(old.variables) - {"slot"}  # the study keeps no tape of a real gas
        if old.kind == "flow" and old.format_version < new.format_version:  # its tape serves only its own adjoint
            names = {name for name in names if not name.startswith("tape_")}
        assert {name: new[name].dims for name in names} == {name: old[name].dims for name in names}, path


def test_requests_cover_the_measured_use(quick):
    logs = [json.loads(path.read_text()) for path in quick.results.rglob("*.log")]
    assert len(logs) > 50
    assert all(log["peak_mb"] < log["mem_mb"] for log in logs)


def test_the_report_is_self_contained_and_in_order(quick):
    page = (quick.results / "report.html").read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    figures, vector_copies, fields = (
        len(list(quick.results.glob(pattern))) for pattern in ("figures/*.png", "figures/*.pdf", "cases/fields/*.png")
    )
    assert figures == vector_copies == page.count("<img") - fields
    assert re.findall(r'<h2 id="(\w+)"', page) == ["verdicts", *plans(), "findings", "provenance"]
    assert page.index('id="show-error_vs_cpu"') < page.index('<h2 id="verdicts"')
    assert page.count('<span><a href="#show-') == 22 + 1 + 6  # the paper's claims, Ohwada's table and applications
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    assert "Every run and every summary comes from it" in page
    assert page.count(describe_machine()) == len(plans()) + 2  # the second case has a row of its own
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
    assert changed == expected | {f"{stage}_summary": 1 for stage in ("adjoint", "moments", "fields", "cost")}


def test_new_physics_spares_the_stages_that_have_their_own(quick):
    changed = planned([*quick.command, "--config", "dt=0.05"], quick.folder)
    assert changed["perturbed"] == 14
    assert not {"real_gas", "many_unknowns", "flow", "fit", "real_gas_summary", "kernels"} & set(changed)


def rerun_after(quick, edits):
    """Return the jobs that would run if some text in the installed package were replaced."""
    originals = {quick.package / name: (quick.package / name).read_text() for name in edits}
    try:
        for (path, text), (old, new) in zip(originals.items(), edits.values(), strict=True):
            assert old in text
            path.write_text(text.replace(old, new))
        return planned(quick.command, quick.folder)
    finally:
        for path, text in originals.items():
            path.write_text(text)


def test_an_edited_kernel_reruns_what_uses_it(quick):
    edits = {"kernels/grid.py": ("+ 0.5", "+ 0.4"), "kernels/maxwell.py": ("@kernel", "# No change.\n@kernel")}
    changed = rerun_after(quick, edits)
    assert {"grid", "grid_on_shared_tape", "fields", "cost"} <= set(changed)
    assert not {"adjoint", "dsmc_type", "perturbed", "real_gas", "optimisation"} & set(changed)
    assert changed["forward"] == changed["grid"] + changed["fields"]


@pytest.mark.parametrize(
    ("name", "edit", "rules"),
    [
        ("time_step/run.py", ("0.25, 0.5", "0.2, 0.5"), {"time_step", "time_step_summary", "report"}),
        ("time_step/__init__.py", ('."""', '."""\nX = 1'), {"time_step", "time_step_summary", "report"}),
        ("real_gas/present.py", ("height=3.1", "height=4"), {"real_gas_summary", "report"}),
        ("adjoint/captions/table4.rst", ("Table 4.", "Table IV."), {"report"}),
    ],
)
def test_an_edit_to_a_stage_reruns_only_that_stage(quick, name, edit, rules):
    assert set(rerun_after(quick, {f"study/stages/{name}": edit})) == rules


def test_snakemakes_own_report_has_every_exhibit_with_its_caption(quick, tmp_path):
    run([*quick.command, "--report", tmp_path / "report.zip"], quick.folder)
    archive = zipfile.ZipFile(tmp_path / "report.zip")
    shown = {path.name for pattern in ("figures/*.png", "tables/*.csv") for path in quick.results.glob(pattern)}
    assert shown <= {Path(name).name for name in archive.namelist()}
    assert b"The causes of the grid" in archive.read("report/report.html")


def test_the_central_figure_and_table_8_go_on_with_the_runs_of_the_tables(quick):
    summary = load(quick.results / "cost.nc")
    tables = {stage: load(quick.results / f"{stage}.nc") for stage in ("adjoint", "dsmc_type", "grid")}
    ends = {method: curve(summary, tables, method)[-1] for method in ("adjoint_dsmc", "dsmc_type_delaunay", "grid")}
    assert [end.size for end in ends.values()] == [500_000, 600, 16]
    runs = np.concatenate([load(path).gradient[:, 3, 0] for path in quick.results.glob("runs/adjoint/*.nc")])
    assert ends["adjoint_dsmc"].error == pytest.approx(np.sqrt(np.mean((runs - EXACT_GRADIENTS[3, 0]) ** 2)))
    table = pd.read_csv(quick.results / "tables/table8.csv").set_index(["method", "size"])
    assert table.seconds["dsmc_type_delaunay", 600] == pytest.approx(ends["dsmc_type_delaunay"].seconds)


def test_the_manuals_example_adds_a_stage_and_reruns_no_other(quick, tmp_path):
    project, stage = quick.package / "project", quick.package / "study/stages/sixth"
    originals = {path: path.read_text() for path in (project / "Snakefile", project / "config/config.yaml")}
    blocks = re.findall(
        r"(?:Add to|Create) `(.*?)`:\n\n```\w+\n(.*?)```", (ROOT / "docs/how-to/extending.md").read_text(), re.DOTALL
    )
    last = 'include: "workflow/rules/report.smk"'
    try:
        for name, text in blocks:
            path = quick.package / name.removeprefix("src/adjoint_dsmc/") if name.startswith("src") else project / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(originals.get(path, "") + text)
        snakefile = originals[project / "Snakefile"]
        (project / "Snakefile").write_text(snakefile.replace(last, f"{last.replace('report', 'sixth')}\n{last}"))
        assert planned(quick.command, quick.folder) == {"sixth": 2, "sixth_summary": 1, "report": 1}
        run([*quick.command, "results/quick/tables/sixth.md"], tmp_path)
    finally:
        shutil.rmtree(stage)
        for path, text in originals.items():
            path.write_text(text)
    table = pd.read_csv(tmp_path / "results/quick/tables/sixth.csv")
    assert (table.standard_error < 0.05 * table.exact).all()
    assert_within_errors(table.value, table.standard_error, 8, table.exact)
