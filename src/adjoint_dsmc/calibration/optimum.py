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
FAINTEST = {True: 1.0, False: 0.003}
"""The least change of the residuals that matters, with uncertainties in the file and without."""
UNFINISHED = "The fit is unfinished: it was interrupted, and these values are only those of a trial."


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
    law_errors: Array | None = None
    """(row, source): the residuals' change from each error of the slip and jump laws, if any row comes from those."""

    def inverse(self, kept: Array | slice = slice(None)) -> tuple[Array, Array]:
        return _seen_inverse(self.jacobians[:, :, kept], self.size[kept], self._alike, self.faintest)

    def step(self) -> tuple[Array, Array]:
        """Return the step that is best within the bounds, to first order, and the parameters that a bound stops."""
        jacobian = self.jacobians.mean(axis=0)
        residual = self.repeats.mean(axis=0)
        step = -self.inverse()[0] @ residual
        if self._allows(step):
            return step, np.zeros(len(step), bool)
        step, at_bound = self._bounded_step()
        if (rest := ~at_bound).any():  # without the others, they may be seen better
            again = step * at_bound
            again[rest] = -self.inverse(rest)[0] @ (residual + jacobian @ again)
            step = again if self._allows(again * rest) else step
        return step, at_bound

    @property
    def noisy(self) -> Array:
        """Tell for each parameter whether its gradient is mostly noise, and that noise could hide a real effect."""
        noise = np.sqrt(np.sum(self.jacobians.var(axis=0, ddof=1), axis=0) / len(self.jacobians))
        least = FAINTEST[self.weights.weighted]
        return ~self._stands_out() & (SIGNAL_TO_NOISE * noise * self.size > least)

    @property
    def from_laws(self) -> Array:
        """Return (parameter, source): how far each error of the laws moves the optimum."""
        return np.zeros((len(self.x), 0)) if self.law_errors is None else self.inverse()[0] @ self.law_errors

    @property
    def _alike(self) -> Array:
        return self.weights.unit / self.weights.natural_unit

    def _allows(self, step: Array) -> bool:
        return bool(np.all((self.lower <= self.x + step) & (self.x + step <= self.upper)))

    def _stands_out(self, faintest: float = 0.0) -> Array:
        """Tell for each parameter whether the data would see it if it were the only one."""
        alone = [
            _seen_inverse(self.jacobians[:, :, [k]], self.size[[k]], self._alike, faintest) for k in range(len(self.x))
        ]
        return ~np.concatenate([unseen for _, unseen in alone])

    def _bounded_step(self) -> tuple[Array, Array]:
        """Solve the bounded least squares. A parameter that the data do not see stays where it is."""
        from scipy.optimize import lsq_linear

        step = np.zeros_like(self.x)
        at_bound = np.zeros(len(step), bool)
        if not (moved := self._stands_out(self.faintest)).any():
            return step, at_bound
        size = self.size[moved]
        jacobian = self.jacobians.mean(axis=0)[:, moved]
        seen = jacobian @ self.inverse(moved)[0] @ jacobian * size
        # Of the steps that the data cannot tell apart, this takes the shortest.
        ridge = 1e-6 * np.linalg.norm(seen) * np.eye(len(size))
        room = ((self.lower - self.x)[moved] / size, (self.upper - self.x)[moved] / size)
        target = np.r_[-self.repeats.mean(axis=0), np.zeros(len(size))]
        found = lsq_linear(np.vstack([seen, ridge]), target, room, method="bvls", max_iter=100)
        step[moved] = found.x * size
        at_bound[moved] = found.active_mask != 0
        return step, at_bound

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
    law_uncertainty: Array
    """From the error of the slip and jump laws; 0 if no row comes from them."""
    covariance: Array
    """From all of those together."""
    seen_covariance: Array
    """The same without NaN: that of the combinations which the data do determine."""
    residuals: Array
    """Prediction less observation, in the observations' own units."""
    chi_square: tuple[float, int] | None
    """With its degrees of freedom, if the file gives uncertainties and has an observation to spare."""
    undetermined: list[str]
    converged: bool
    warnings: list[str]
    finished: bool = True

    @property
    def total_uncertainty(self) -> Array:
        return np.sqrt(self.data_uncertainty**2 + self.sampling_uncertainty**2 + self.law_uncertainty**2)


def concluded(at: Linearised, settled: bool, scale: Array, finished: bool = True) -> Optimum:
    """Take the last step, if the optimiser has settled on a Jacobian that is not noise. Values are x times `scale`."""
    noisy = np.array(at.names)[at.noisy].tolist()
    converged = settled and not noisy
    x = at.x
    weights = at.weights
    runs = len(at.repeats)
    jacobian = at.jacobians.mean(axis=0)
    residual = at.repeats.mean(axis=0)
    inverse, unseen = at.inverse()
    step, at_bound = at.step()
    if converged:
        x = np.clip(x + step, at.lower, at.upper)
        residual = residual + jacobian @ step

    spare = len(residual) - round(np.trace(inverse @ jacobian))
    scatter = 1.0 if weights.weighted else np.sqrt(residual @ residual / spare) if spare > 0 else np.nan
    from_data = inverse * (weights.stated / weights.unit)
    data = scatter * np.sqrt(np.sum(from_data**2, axis=1))
    from_laws = at.from_laws
    covariance = scatter**2 * from_data @ from_data.T + at.one_run / runs + from_laws @ from_laws.T
    covariance *= np.outer(scale, scale)
    vague = unseen | (data > at.size)
    undetermined = np.array(at.names)[vague].tolist()
    bounded = np.array(at.names)[at_bound & ~vague].tolist()
    chi_square = (_chi_square(residual, at), spare) if weights.weighted and spare > 0 else None
    warnings = {
        "The optimiser did not converge. Allow more iterations, or give a better first guess.": (
            finished and not settled
        ),
        UNFINISHED: not finished,
        f"The gradient in {', '.join(noisy)} is mostly noise, so the fit cannot tell whether it has converged. Sample "
        "more, start from another guess, or hold what these data hardly depend on.": bool(noisy),
        f"The data cannot {'separate' if len(undetermined) > 1 else 'determine'} {', '.join(undetermined)}: other "
        "values fit as well. Hold a parameter fixed, or observe more. "
        "A weak effect may show with more particles.": vague.any(),
        f"{', '.join(bounded)} ended at a bound, where the uncertainty is only a rough guide.": bool(bounded),
        "The data's uncertainty is unknown: the file gives none, and has no observation to spare.": np.isnan(scatter),
        "The residuals are larger than the uncertainties allow: the model may not describe these data.": (
            finished and chi_square and _is_unlikely(*chi_square)
        ),
    }
    return Optimum(
        names=at.names,
        values=x * scale,
        data_uncertainty=np.where(unseen, np.nan, data) * scale,
        sampling_uncertainty=np.where(unseen, np.nan, np.sqrt(np.diag(at.one_run) / runs)) * scale,
        law_uncertainty=np.where(unseen & from_laws.any(), np.nan, np.linalg.norm(from_laws, axis=1)) * scale,
        covariance=np.where(unseen | unseen[:, None], np.nan, covariance),
        seen_covariance=covariance,
        residuals=residual * weights.unit,
        chi_square=chi_square,
        undetermined=undetermined,
        converged=converged,
        warnings=[text for text, applies in warnings.items() if applies],
        finished=finished,
    )


def stopped_at(names: list[str], values: Array, residuals: Array) -> Optimum:
    """Return a trial that was stopped before anything was known of its uncertainty."""
    unknown = np.full(len(names), np.nan)
    return Optimum(
        names=names,
        values=values,
        data_uncertainty=unknown,
        sampling_uncertainty=unknown,
        law_uncertainty=np.zeros(len(names)),
        covariance=np.outer(unknown, unknown),
        seen_covariance=np.outer(unknown, unknown),
        residuals=residuals,
        chi_square=None,
        undetermined=[],
        converged=False,
        warnings=[UNFINISHED],
        finished=False,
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
    strong = singular > faintest
    inverse = size[:, None] * (right[strong].T / singular[strong]) @ left[:, strong].T
    unseen = 1 - np.sum(right[strong] ** 2, axis=0) > 0.05**2
    return inverse, unseen


def _seen_part(jacobians: Array) -> tuple[Array, Array, Array]:
    """Return the part of the mean's singular value decomposition that stands out from the noise."""
    left, singular, right = np.linalg.svd(jacobians.mean(axis=0), full_matrices=False)
    noise = np.sqrt(np.sum(np.var(jacobians @ right.T, axis=0, ddof=1), axis=0) / len(jacobians))
    seen = singular > SIGNAL_TO_NOISE * noise + 1e-9 * singular.max()
    return left[:, seen], singular[seen], right[seen]


def _chi_square(residual: Array, at: Linearised) -> float:
    variance = (at.weights.stated / at.weights.unit) ** 2 + at.repeats.var(axis=0, ddof=1) / len(at.repeats)
    if at.law_errors is not None:
        variance += np.sum(at.law_errors**2, axis=1)
    return float(np.sum(residual**2 / variance))


def _is_unlikely(chi_square: float, freedom: int) -> bool:
    from scipy.stats import chi2

    return bool(chi2.sf(chi_square, freedom) < 1e-3)
