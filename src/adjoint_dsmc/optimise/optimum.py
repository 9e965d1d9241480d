"""What repeated runs at a fit's optimum say: a last correction, the uncertainties, and what to warn of.

The runs give the sampling error, a Gauss–Newton step to the optimum of their mean, and the noise of the Jacobian,
against which its singular values are judged.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..support.checks import Array

SIGNAL_TO_NOISE = 4
"""A direction counts as seen if the residuals change along it by this many times the Jacobian's own noise."""


class Weights(NamedTuple):
    """A number for each observation."""

    unit: Array
    """What its residual is divided by."""
    stated: Array
    """Its uncertainty; or its natural unit, if the file gives none."""
    natural_unit: Array
    weighted: bool
    """Whether the file gives uncertainties."""


@dataclass(frozen=True)
class Linearised:
    """The residuals and their Jacobians at x, each from several independent runs."""

    names: list[str]
    x: Array
    size: Array
    lower: Array
    upper: Array
    weights: Weights
    repeats: Array
    jacobians: Array
    faintest: float = 0.0
    """A direction is also unseen if a step of a whole `size` along it moves the residuals by less than this."""

    def inverse(self, kept: Array | slice = slice(None)) -> tuple[Array, Array]:
        alike = self.weights.unit / self.weights.natural_unit
        return _seen_inverse(self.jacobians[:, :, kept], self.size[kept], alike, self.faintest)

    def step(self) -> tuple[Array, Array]:
        """Return the Gauss–Newton step within the bounds, and the parameters that a bound stops."""
        jacobian, residual = self.jacobians.mean(axis=0), self.repeats.mean(axis=0)
        target = self.x - self.inverse()[0] @ residual
        at_bound = (target < self.lower) | (target > self.upper)
        step = (np.clip(target, self.lower, self.upper) - self.x) * at_bound
        if (rest := ~at_bound).any():  # the others do their best without those
            step[rest] = -self.inverse(rest)[0] @ (residual + jacobian @ step)
        return np.clip(self.x + step, self.lower, self.upper) - self.x, at_bound

    @property
    def one_run(self) -> Array:
        """Return the covariance of the optimum of a single run."""
        return np.atleast_2d(np.cov(self.inverse()[0] @ self.repeats.T))


@dataclass(frozen=True)
class Optimum:
    names: list[str]
    values: Array
    data_uncertainty: Array
    """NaN where the data cannot tell, as for `sampling_uncertainty`."""
    sampling_uncertainty: Array
    covariance: Array
    """From the data and from sampling together."""
    seen_covariance: Array
    """The same without NaN: that of the combinations which the data do determine."""
    residuals: Array
    """Prediction less observation, in the observations' own units."""
    chi_square: tuple[float, int] | None
    """With its degrees of freedom, if the file gives uncertainties and has an observation to spare."""
    undetermined: list[str]
    converged: bool
    warnings: list[str]

    @property
    def total_uncertainty(self) -> Array:
        return np.hypot(self.data_uncertainty, self.sampling_uncertainty)


def concluded(at: Linearised, converged: bool, scale: Array) -> Optimum:
    """Take the last step, if the optimiser has converged. The parameters are x times `scale`."""
    x, weights, runs = at.x, at.weights, len(at.repeats)
    jacobian, residual = at.jacobians.mean(axis=0), at.repeats.mean(axis=0)
    (inverse, unseen), (step, at_bound) = at.inverse(), at.step()
    if converged:
        x, residual = np.clip(x + step, at.lower, at.upper), residual + jacobian @ step

    spare = len(residual) - round(np.trace(inverse @ jacobian))
    scatter = 1.0 if weights.weighted else np.sqrt(residual @ residual / spare) if spare > 0 else np.nan
    from_data = inverse * (weights.stated / weights.unit)
    data = scatter * np.sqrt(np.sum(from_data**2, axis=1))
    covariance = (scatter**2 * from_data @ from_data.T + at.one_run / runs) * np.outer(scale, scale)
    vague = unseen | (data > at.size)
    undetermined, bounded = (np.array(at.names)[flags].tolist() for flags in (vague, at_bound & ~vague))
    chi_square = (_chi_square(residual, at), spare) if weights.weighted and spare > 0 else None
    warnings = {
        "The optimiser did not converge. Allow more iterations, or give a better first guess.": not converged,
        f"The data cannot {'separate' if len(undetermined) > 1 else 'determine'} {', '.join(undetermined)}: other "
        "values fit as well. Hold a parameter fixed, or observe more. "
        "A weak effect may show with more particles.": vague.any(),
        f"{', '.join(bounded)} ended at a bound, where the uncertainty is only a rough guide.": bool(bounded),
        "The data's uncertainty is unknown: the file gives none, and has no observation to spare.": np.isnan(scatter),
        "The residuals are larger than the uncertainties allow: the model may not describe these data.": (
            chi_square and _is_unlikely(*chi_square)
        ),
    }
    return Optimum(
        names=at.names,
        values=x * scale,
        data_uncertainty=np.where(unseen, np.nan, data) * scale,
        sampling_uncertainty=np.where(unseen, np.nan, np.sqrt(np.diag(at.one_run) / runs)) * scale,
        covariance=np.where(unseen | unseen[:, None], np.nan, covariance),
        seen_covariance=covariance,
        residuals=residual * weights.unit,
        chi_square=chi_square,
        undetermined=undetermined,
        converged=converged,
        warnings=[text for text, applies in warnings.items() if applies],
    )


def _seen_inverse(jacobians: Array, size: Array, alike: Array, faintest: float) -> tuple[Array, Array]:
    """Return the mean Jacobian's pseudo-inverse over the directions that the data see, and who moves in the others.

    A direction may be seen with the rows' own weights, or with the factors `alike`, which take those out again: the
    noise of one very certain row must not hide what the others show.
    """
    jacobians = jacobians * size
    left, singular, right = _seen_part(jacobians)
    if len(directions := _seen_part(jacobians * alike[:, None])[2]) > len(right):
        left, singular, turn = np.linalg.svd(jacobians.mean(axis=0) @ directions.T, full_matrices=False)
        right = turn @ directions
    left, singular, right = left[:, singular > faintest], singular[singular > faintest], right[singular > faintest]
    return size[:, None] * (right.T / singular) @ left.T, 1 - np.sum(right**2, axis=0) > 0.05**2


def _seen_part(jacobians: Array) -> tuple[Array, Array, Array]:
    """Return the part of the mean's singular value decomposition that stands out from the noise."""
    left, singular, right = np.linalg.svd(jacobians.mean(axis=0), full_matrices=False)
    noise = np.sqrt(np.sum(np.var(jacobians @ right.T, axis=0, ddof=1), axis=0) / len(jacobians))
    seen = singular > SIGNAL_TO_NOISE * noise + 1e-9 * singular.max()
    return left[:, seen], singular[seen], right[seen]


def _chi_square(residual: Array, at: Linearised) -> float:
    variance = (at.weights.stated / at.weights.unit) ** 2 + at.repeats.var(axis=0, ddof=1) / len(at.repeats)
    return float(np.sum(residual**2 / variance))


def _is_unlikely(chi_square: float, freedom: int) -> bool:
    from scipy.stats import chi2

    return bool(chi2.sf(chi_square, freedom) < 1e-3)
