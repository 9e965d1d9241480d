"""Fit the slip and jump coefficients to the runs of slip_runs.py, and measure the laws' error against those runs."""

import math
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from slip_runs import RESULTS, RUNS, drawn

from adjoint_dsmc.flows.slab.slip import coefficients as slip_coefficients
from adjoint_dsmc.flows.slab.slip.laws import HIGHEST_KNUDSEN, by_slip_laws

LAYERS = {"SLIP_LAYER": "lower.shear", "JUMP_LAYER": "lower.heat"}
KNUDSEN_BANDS = [0, 0.05, 0.1, 0.2, 0.3, 0.5]


def compared(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the laws' values. A run's fluxes lose the bias of its cells and steps, but half of it stays in doubt."""
    parts = []
    for (sample, index), own in runs.groupby(["sample", "case"]):
        case = drawn(sample, index)
        laws = by_slip_laws(case, [RESULTS[name] for name in own.result])
        bias = own.bias * own.result.str.contains("shear|heat")
        parts.append(
            own.assign(
                knudsen=case.knudsen,
                law=laws.values,
                stated=np.linalg.norm(laws.errors, axis=1),
                miss=laws.values - own.value / (1 + bias),
                noise=np.hypot(own.standard_error, bias * own.value / 2),
            )
        )
    return pd.concat(parts)


def coefficients(runs: pd.DataFrame, layer: str) -> tuple[np.ndarray, np.ndarray, float]:
    """Return a layer's coefficients, their covariance and χ²."""
    own = runs[(runs["sample"] == "linear") & (runs.result == LAYERS[layer])]

    def residuals(numbers: np.ndarray) -> np.ndarray:
        with mock.patch.object(slip_coefficients, layer, numbers):
            table = compared(own)
        return (table.miss / table.standard_error).to_numpy()

    found = least_squares(residuals, np.full(len(getattr(slip_coefficients, layer)), 0.1), diff_step=1e-3, xtol=1e-4)
    return found.x, np.linalg.inv(found.jac.T @ found.jac), 2 * found.cost


def summary(table: pd.DataFrame) -> pd.Series:
    def root_mean_square(values: pd.Series) -> float:
        return math.sqrt(np.mean(values**2))

    scores = table.miss / np.hypot(table.stated, table.noise)
    return pd.Series(
        {
            "values": len(table),
            "miss %": 100 * root_mean_square(table.miss / table.value),
            "noise %": 100 * root_mean_square(table.noise / table.value),
            "stated %": 100 * root_mean_square(table.stated / table.value),
            "score": root_mean_square(scores),
            "worst score": scores.abs().max(),
        }
    )


def main(path: Path) -> None:
    runs = pd.read_csv(path)
    for layer in LAYERS:
        numbers, covariance, chi_square = coefficients(runs, layer)
        print(f"{layer} = {numbers.round(4)} ± {np.sqrt(np.diag(covariance)).round(4)}, χ² = {chi_square:.1f}")
    table = compared(runs)
    table = table[table.value.abs() > 10 * table.standard_error]
    kind = table.result.str.replace(r"^(lower|upper)\.", "", regex=True)
    print("\nRoot mean squares. A score is the miss over the stated error and the run's noise together.")
    fluxes = table[kind.isin(["shear", "heat"])]
    bands = pd.cut(fluxes.knudsen, KNUDSEN_BANDS)
    print(
        fluxes.groupby([fluxes["sample"] == "driven", bands], observed=True)
        .apply(summary)
        .round(2)
        .rename_axis(["driven", "Kn"])
    )
    in_use = table[(table.knudsen <= HIGHEST_KNUDSEN) & (table["sample"] == "driven")]
    print(in_use.groupby(kind).apply(summary).round(2))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else RUNS)
