"""What repeated runs at a fit's optimum say: a last correction, the uncertainties, and what to warn of.

The runs give the sampling error, a Gauss–Newton step to the optimum of their mean, and the noise of the Jacobian,
against which its singular values are judged.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support.checks import Array
from .fit_model import FitModel
from .observations import Observation
from .time_steps import units_warning

SIGNAL_TO_NOISE = 4
"""A direction counts as seen if the residuals change along it by this many times the Jacobian's own noise."""


@dataclass(frozen=True)
class Fit:
    settings: dict[str, Any]
    parameters: dict[str, Array]
    """Every parameter of the start and the gas, the fixed ones included."""
    in_si: bool
    names: list[str]
    values: Array
    data_uncertainty: Array
    """NaN where the data cannot tell, as for `sampling_uncertainty`."""
    sampling_uncertainty: Array
    covariance: Array
    """From the data and from sampling together."""
    undetermined: list[str]
    converged: bool
    warnings: list[str]
    observations: list[Observation]
    predicted: Array
    history: Array
    """For each trial, the misfit and then the free parameters."""
    forward_solves: int


def concluded(
    model: FitModel, x: Array, stopped: bool, repeats: Array, jacobians: Array, settings: dict[str, Any], history: Array
) -> Fit:
    """`repeats` and `jacobians` are the residuals and their Jacobians at x, one for each seed."""
    free, jacobian, residual = model.free, jacobians.mean(axis=0), repeats.mean(axis=0)
    size = np.maximum(np.abs(x), np.abs(free.x0))
    alike = model.unit / model.natural_unit
    inverse, unseen = _seen_inverse(jacobians, size, alike)
    run_covariance = np.atleast_2d(np.cov(inverse @ repeats.T))
    one_run = np.sqrt(np.diag(run_covariance))

    target = x - inverse @ residual
    at_bound = (target < free.lower) | (target > free.upper)
    step = (np.clip(target, free.lower, free.upper) - x) * at_bound
    if (rest := ~at_bound).any():  # the others do their best without those that a bound stops
        step[rest] = -_seen_inverse(jacobians[:, :, rest], size[rest], alike)[0] @ (residual + jacobian @ step)
    # A fit that stopped short shows here: the last step is far longer than one run's noise explains.
    converged = stopped and bool(np.all((np.abs(step) <= 8 * one_run + 1e-3 * size) | unseen))
    if converged:
        step = np.clip(x + step, free.lower, free.upper) - x
        x, residual = x + step, residual + jacobian @ step

    spare = len(residual) - round(np.trace(inverse @ jacobian))
    scatter = 1.0 if model.weighted else np.sqrt(residual @ residual / spare) if spare > 0 else np.nan
    from_data = inverse * (model.stated / model.unit)
    data = scatter * np.sqrt(np.sum(from_data**2, axis=1))
    covariance = scatter**2 * from_data @ from_data.T + run_covariance / len(repeats)
    vague = unseen | (data > size)
    undetermined, bounded = (np.array(model.names)[flags].tolist() for flags in (vague, at_bound & ~vague))
    fitted = model.setup.with_parameters(free.unpack(x))
    about_units = units_warning(fitted.gas, fitted.parameters["temperature"].tolist(), fitted.t_final)
    typed = fitted.gas.varied({name: settings["gas"][name] for name in fitted.gas.parameters})
    warnings = {
        about_units: bool(about_units),
        "The file is in SI units, but Maxwell molecules have k/m = 1 and the given collision rate. "
        "For a real gas, choose one.": any(row.says_si for row in model.observations) and fitted.gas.units[1] == "1",
        **dict.fromkeys(typed.doubts(), True),
        "The optimiser did not converge. Allow more iterations, or give a better first guess.": not converged,
        f"The data cannot {'separate' if len(undetermined) > 1 else 'determine'} {', '.join(undetermined)}: other "
        "values fit as well. Hold a parameter fixed, or observe more. "
        "A weak effect may show with more particles.": vague.any(),
        f"{', '.join(bounded)} ended at a bound, where the uncertainty is only a rough guide.": bool(bounded),
        "The data's uncertainty is unknown: the file gives none, and has no observation to spare.": np.isnan(scatter),
        "The residuals are larger than the uncertainties allow: the model may not describe these data.": (
            model.weighted and spare > 0 and _poor_fit(residual, repeats, spare)
        ),
    }
    return Fit(
        settings=settings,
        parameters=fitted.parameters,
        in_si=fitted.gas.units[1] == "s",
        names=model.names,
        values=x * free.scale,
        data_uncertainty=np.where(unseen, np.nan, data) * free.scale,
        sampling_uncertainty=np.where(unseen, np.nan, one_run) / np.sqrt(len(repeats)) * free.scale,
        covariance=np.where(unseen | unseen[:, None], np.nan, covariance) * np.outer(free.scale, free.scale),
        undetermined=undetermined,
        converged=converged,
        warnings=[text for text, applies in warnings.items() if applies],
        observations=model.observations,
        predicted=model.observed + residual * model.unit,
        history=history,
        forward_solves=model.forward_solves,
    )


def _seen_inverse(jacobians: Array, size: Array, alike: Array) -> tuple[Array, Array]:
    """Return the mean Jacobian's pseudo-inverse over the directions that the data see, and who moves in the others.

    A direction may be seen with the rows' own weights, or with the factors `alike`, which take those out again: the
    noise of one very certain row must not hide what the others show.
    """
    jacobians = jacobians * size
    left, singular, right = _seen_part(jacobians)
    if len(directions := _seen_part(jacobians * alike[:, None])[2]) > len(right):
        left, singular, turn = np.linalg.svd(jacobians.mean(axis=0) @ directions.T, full_matrices=False)
        right = turn @ directions
    return size[:, None] * (right.T / singular) @ left.T, 1 - np.sum(right**2, axis=0) > 0.05**2


def _seen_part(jacobians: Array) -> tuple[Array, Array, Array]:
    """Return the part of the mean's singular value decomposition that stands out from the noise."""
    left, singular, right = np.linalg.svd(jacobians.mean(axis=0), full_matrices=False)
    noise = np.sqrt(np.sum(np.var(jacobians @ right.T, axis=0, ddof=1), axis=0) / len(jacobians))
    seen = singular > SIGNAL_TO_NOISE * noise + 1e-9 * singular.max()
    return left[:, seen], singular[seen], right[seen]


def _poor_fit(residual: Array, repeats: Array, spare: int) -> bool:
    from scipy.stats import chi2

    variance = 1 + repeats.var(axis=0, ddof=1) / len(repeats)
    return bool(chi2.sf(np.sum(residual**2 / variance), spare) < 1e-3)
