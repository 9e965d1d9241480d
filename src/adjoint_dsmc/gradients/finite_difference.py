"""Central differences of forward runs, and the paper's estimates of their errors."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..physics.objective import AnyObjective, combine, terms_of
from ..run.forward import Run, forward_means, require_run, setup_of_run
from ..run.setup import Setup
from ..support.checks import Array, InputError, real, whole
from ..support.statistics import derived_seed, over_runs
from .method import Gradient, Method

STENCIL = (-1.0, -0.5, 0.5, 1.0)
"""The offsets, in steps, from which the errors are estimated."""


class DifferenceErrors(NamedTuple):
    gradient: Array
    truncation_error: Array
    """|J‴| step²/6, with J‴ from the half steps. Where J‴ vanishes, this is noise."""
    random_error: Array
    """Two standard errors of the gradient."""
    best_step: Array
    """The paper's (3 e/|J‴|)^(1/3), where e/step is the random error. NaN with common random numbers."""


def difference_errors(values: Array, step: float | Array, common_random_numbers: bool) -> DifferenceErrors:
    """Analyse values of J with shape (runs, STENCIL, ...), as Caflisch et al. (2021) do for their Table 3.

    Their random error, e/step, adds the two sides' errors, which overstates independent ones by √2. It is kept for
    comparison. With common random numbers their model does not hold, and the differences' own spread is used.
    """
    mean, error = over_runs(values)
    gradient, spread = over_runs((values[:, 3] - values[:, 0]) / (2 * step))
    third = np.abs(mean[3] - 2 * mean[2] + 2 * mean[1] - mean[0]) / (2 * (step / 2) ** 3)
    random = 2 * spread if common_random_numbers else (error[0] + error[3]) / step
    with np.errstate(divide="ignore", invalid="ignore"):
        best = np.where(third > 0, np.cbrt(3 * random * step / third), np.inf)
    if common_random_numbers:  # the random error does not grow as the step shrinks
        best = np.full_like(best, np.nan)
    return DifferenceErrors(gradient, third * step**2 / 6, random, best)


@dataclass(frozen=True)
class FiniteDifference(Method):
    """Two forward runs for each number among the parameters.

    `step` is absolute, or with `relative` a fraction of the parameter. Both runs use the run's own seed if
    `common_random_numbers`, and else seeds of their own.
    """

    step: float = 0.1
    common_random_numbers: bool = True
    relative: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", real("step", self.step, above=0))

    def gradients(self, run: Run, objectives: Sequence[AnyObjective], names: Sequence[str]) -> list[Gradient]:
        by_name = {}
        for name in names:
            below, above = self._values(setup_of_run(run), objectives, name, (-1.0, 1.0))
            by_name[name] = (above - below) / (2 * self._steps(setup_of_run(run), name))
        return [{name: slopes[k] for name, slopes in by_name.items()} for k in range(len(objectives))]

    def errors(
        self, run: Run, objective: AnyObjective, *, runs: int = 10, wrt: Sequence[str] | None = None
    ) -> dict[str, DifferenceErrors]:
        """Average over runs like this one, and estimate the truncation error, the random error and the best step."""
        require_run(run)
        seeds = [derived_seed(run.seed, "repeat", k) for k in range(whole("runs", runs, 2))]
        setups = [dataclasses.replace(setup_of_run(run), seed=seed) for seed in seeds]
        return {
            name: difference_errors(
                np.array([self._values(setup, [objective], name, STENCIL)[:, 0] for setup in setups]),
                self._steps(setup_of_run(run), name),
                self.common_random_numbers,
            )
            for name in setup_of_run(run).names(wrt)
        }

    def _steps(self, setup: Setup, name: str) -> Array:
        centre = setup.parameters[name]
        if self.relative and not centre.all():
            raise InputError(f"a relative step cannot move {name} from 0; use an absolute one")
        return self.step * (np.abs(centre) if self.relative else np.ones_like(centre))

    def _values(self, setup: Setup, objectives: Sequence[AnyObjective], name: str, offsets: Sequence[float]) -> Array:
        """Return J with shape (offset, objective, *the parameter's shape)."""
        centre = setup.parameters[name]
        steps = self._steps(setup, name)
        terms = [terms_of(objective, setup.dt, setup.steps) for objective in objectives]
        values = np.empty((len(offsets), len(objectives), *centre.shape))
        for k, *index in np.ndindex(len(offsets), *centre.shape):
            moved = centre.copy()
            moved[*index] += offsets[k] * steps[*index]
            try:
                shifted = setup.with_parameters({name: moved})
            except InputError as error:
                raise InputError(
                    f"a difference step of {steps[*index]:g} leaves the range of {name}: {error}. "
                    + ("Take a smaller step" if self.relative else "Take a smaller step, or a relative one")
                ) from None
            if not self.common_random_numbers:
                shifted = dataclasses.replace(shifted, seed=derived_seed(setup.seed, name, index, offsets[k]))
            means = forward_means(shifted, [term for own in terms for term in own])
            split = np.split(means, np.cumsum([len(own) for own in terms])[:-1])
            values[k, :, *index] = [combine(objective, own) for objective, own in zip(objectives, split, strict=True)]
        return values
