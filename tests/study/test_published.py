"""The committed snapshot opens, is small, and shows what the docs say that it shows."""

import html
import math
import re

import numpy as np
import pandas as pd
import pytest
from helpers import EXACT_GRADIENTS, ROOT

from adjoint_dsmc.study import paper
from adjoint_dsmc.study.loading import load_config, plans
from adjoint_dsmc.study.origins import origins_of
from adjoint_dsmc.study.report.audit import audit, checks
from adjoint_dsmc.study.report.provenance import by_stage
from adjoint_dsmc.study.report.redraw import RUN_ANEW, redraw
from adjoint_dsmc.study.stages.applications.present import comparisons
from adjoint_dsmc.study.summaries import load
from adjoint_dsmc.support.settings_file import read_settings

FOLDER = ROOT / "results" / "published"


def test_it_is_small_and_comes_from_its_configuration():
    assert sum(path.stat().st_size for path in FOLDER.rglob("*") if path.is_file()) < 15 * 10**6
    assert load_config(read_settings(FOLDER / "config.yaml")) == load_config(
        read_settings(ROOT / "config/published.yaml")
    )


def test_the_runs_come_from_two_unedited_commits_and_the_report_and_the_manual_name_every_commit():
    """One made those of the paper, and one all others. The optima's noise enters only verdicts, so it is apart."""
    summaries = {stage: load(FOLDER / f"{stage}.nc") for stage in plans() if stage != "cases"}
    for is_anew in (False, True):
        stages = [stage for stage in summaries if (stage in RUN_ANEW) == is_anew]
        runs = [origin for stage in stages for origin in origins_of(summaries[stage].attrs)]
        assert len({origin.commit for origin in runs if origin.kind != "optimum_noise"}) == 1
    for commit in {commit for origin in by_stage(summaries).values() for commit in origin.commits}:
        assert re.fullmatch("[0-9a-f]{12}", commit)
        assert commit in (FOLDER / "report.html").read_text()
        assert commit in (ROOT / "docs/reference/findings.md").read_text()


def printed_verdicts():
    """Return the lines on the paper's claims, and those on other results."""
    sections = (FOLDER / "verdicts.txt").read_text().split("\n\n")[:2]
    return [[" ".join(line.split()) for line in section.splitlines()[1:]] for section in sections]


def test_its_verdicts_follow_from_its_summaries():
    summaries = {path.stem: load(path) for path in FOLDER.glob("*.nc")}
    page = html.unescape((FOLDER / "report.html").read_text())
    for printed, verdicts in zip(printed_verdicts(), (audit(summaries), checks(summaries)), strict=True):
        assert printed == [f"{verdict.outcome} {verdict.claim}" for verdict in verdicts]
        assert [verdict.claim for verdict in verdicts if verdict.evidence not in page] == []


@pytest.mark.extended
def test_the_papers_tables_follow_from_its_summaries(tmp_path):
    redraw(FOLDER, tmp_path)
    tables = sorted((tmp_path / "tables").glob("*.csv"))
    assert len(tables) > 8
    for path in tables:
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(FOLDER / "tables" / path.name))


def test_table_6_is_the_papers_and_the_improved_grid_is_within_a_hundredth():
    published, improved = load(FOLDER / "grid.nc").gradient.values
    np.testing.assert_allclose(published, paper.TABLE_6.value, atol=3e-5, rtol=0)  # as docs/reference/findings.md says
    np.testing.assert_allclose(improved, EXACT_GRADIENTS, atol=0.01)


def table(name):
    return pd.read_csv(FOLDER / "tables" / f"{name}.csv")


def row(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def plus_minus(value, error, digits=4):
    return f"{value:.{digits}f} ± {error:.{digits}f}"


def rounded_up(value, digits):
    return f"{math.ceil(value * 10**digits) / 10**digits:.{digits}f}"


def in_the_readme():
    verdicts = printed_verdicts()[0]
    reproduced, adjoint = sum(line.startswith("reproduced") for line in verdicts), table("table4")
    distance = (abs(adjoint.value - adjoint.exact) / adjoint.standard_error).max()
    yield f"Of the paper's {len(verdicts)} claims, [{reproduced} are reproduced]"
    yield f"from {int(load(FOLDER / 'adjoint.nc').runs[0])} runs of 1e8 particles, are within {distance:.1f} standard"
    optimisation = load(FOLDER / "optimisation.nc").sel(example="matching")
    yield f"is {float(optimisation.exact_value / optimisation.landscape[0] - 1):.2%} above the lowest value"
    yield f"{table('design_gains').relative_gain[0]:.0%} less drag"


def in_the_findings():
    adjoint, step, errors = table("table4"), table("time_step").iloc[0], table("estimators").rms_error
    yield f"are {np.sqrt(np.mean((adjoint.scaled_error / adjoint.paper_error) ** 2)):.2f} times the paper's"
    yield f"bias is {round(abs(step.bias) / paper.TABLE_4.error[0, 0], -1):.0f} times"
    yield f"is {step.exact:.6f} at Δt = 0.1, and {step.limit:.6f} as"
    yield f"is {errors[0]:.3f} by regression and {errors[1]:.3f} on a mesh"
    for method in ("finite_difference", "sixth_moment"):
        own = load(FOLDER / "cost.nc").sel({"method": method})
        yield f"is {plus_minus(float(own.exponent), float(own.exponent_standard_error), 2)}"
    names = {"published": "As published", "improved": "All six", "published, constant outside": "beyond the grid"}
    for own in table("grid_ablation").itertuples():
        name = names.get(own.variant, f"`{own.variant.split()[-1]}`")
        yield f"{name} {row(f'{own.error_T_z:.4f}', f'{own.error_m4_y:.3f}')}"
    grid = table("table6").query("method == 'grid_improved'")
    yield f"At {grid.points.max()} points, the improved scheme's worst error of the 18 is {grid.error.abs().max():.4f}"
    for own in table("optima").query("optimiser == 'steepest_descent'").itertuples():
        yield row(plus_minus(own.value, own.standard_error), f"{own.exact:.6f}", f"{own.paper:.4f}")
    solves = table("forward_solves").groupby("level")[["steepest_descent", "l_bfgs_b"]]
    final, coarse = (solves.get_group(level).values.T.ravel() for level in ("final", "coarse"))
    yield "it takes {:g} and {:g} forward solves, and L-BFGS-B takes {:g} and {:g}".format(*final)
    yield "they take {:g} and {:g} against {:g} and {:g}".format(*coarse)
    poiseuille = table("flow_coefficients").query("case == 'rest' and coefficient == 'G'")
    for own in poiseuille.itertuples():
        yield row(f"{own.knudsen_number:.3g}", plus_minus(own.value, own.standard_error, 3), f"{own.published:.3f}")
    yield f"The largest deviation is {rounded_up(poiseuille.deviation_in_percent.abs().max(), 2)}%"


def on_real_gases():
    summary = load(FOLDER / "real_gas.nc")
    for index, collisions in enumerate(summary.settings["stage"]["collisions"]):
        own = summary.isel(collisions=index).sel(objective="T_x")
        biases = [own.sel(parameter="T_x", estimator=name) for name in ("no_score", "published_score", "ours")]
        noise = own.deviation.sel(estimator="ours", parameter=["T_x", "diameter"]).values
        shown = [plus_minus(float(bias.difference), float(bias.difference_standard_error)) for bias in biases]
        yield row(f"{collisions:g}", *shown, f"{noise[0]:.4f}", f"{noise[1]:.3f}")
    gradients = table("real_gas_gradients")
    worst = (gradients.less_differences.abs() / gradients.its_error).max()
    yield f"is more than {rounded_up(worst, 1)} standard errors"


def on_flows():
    fluxes = table("flow_coefficients").query("coefficient != 'G'").dropna()
    worst = fluxes.groupby("case").deviation_in_percent.agg(lambda own: own.abs().max())
    yield f"Sone (2007) | Within {rounded_up(worst['rest'], 2)}%"
    yield f"| Rogozin | Within {rounded_up(worst['couette'], 2)}%"
    compared = comparisons(load(FOLDER / "applications.nc"))
    for claim, rows in compared.groupby("claim"):
        worst = rows.loc[rows.gap_in_percent.abs().idxmax()]
        if "SPARTA" in claim:
            yield f"| {worst.gap_in_percent:+.1f} ± {worst.gap_error_in_percent:.1f}% | A |"
    for design in table("design_gains").itertuples():
        yield row(plus_minus(100 * design.relative_gain, 100 * design.relative_gain_standard_error, 1) + "%")


@pytest.mark.parametrize(
    ("page", "quotes"),
    [
        ("README.md", in_the_readme),
        ("docs/reference/findings.md", in_the_findings),
        ("docs/methods/uniform.md", on_real_gases),
        ("docs/reference/validation.md", on_flows),
    ],
)
def test_a_page_quotes_the_published_numbers(page, quotes):
    text = " ".join((ROOT / page).read_text().replace("−", "-").split())
    assert [quote for quote in quotes() if quote not in text] == []
