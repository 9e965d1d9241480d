"""From the samples of an objective's terms to its value and gradient, with their errors."""

from collections.abc import Mapping

import numpy as np

from ..physics.objective import Objective
from ..support.checks import Array
from .estimated import Estimated
from .jackknife import independent_errors, standard_error

Shapes = Mapping[str, tuple[int, ...]]
"""Of each parameter. A flat gradient has their entries one after the other."""


class ObjectiveSamples:
    """An objective is taken of the means over all groups, so the groups' size does not bias it.

    Leaving out one group at a time then carries the noise of its weights into the errors too.
    """

    def __init__(self, objective: object, means: Array) -> None:
        """`means` is (sample, term). Anything but an `Objective` is its one term."""
        if isinstance(objective, Objective):
            self.values = np.array([objective.value(sample) for sample in means])
            self._weights = np.array([objective.gradient(sample) for sample in means])
        else:
            self.values = means[:, 0]
            self._weights = np.ones_like(means)

    def change(self, of_terms: Array) -> Array:
        """Return (sample, ...) from the terms' changes, (sample, term, ...)."""
        return np.einsum("st,st...->s...", self._weights, of_terms)

    def estimated(
        self, slopes: Array, basis_error: Array, shapes: Shapes, particles: int, unsampled_share: Array | float = 0.0
    ) -> Estimated:
        """`slopes` is (sample, entry). The `unsampled_share` of each is an error that no group shows."""
        errors = np.hypot(standard_error(slopes), unsampled_share * slopes[0])
        spread = np.vstack([independent_errors(slopes), unsampled_share * slopes[0]]).T
        return Estimated(
            value=float(self.values[0]),
            value_standard_error=float(standard_error(self.values)),
            gradient=named(slopes[0], shapes),
            gradient_standard_error=named(errors, shapes),
            basis_error=named(basis_error, shapes),
            particles=particles,
            _spread=named(spread, shapes),
        )


def named(flat: Array, shapes: Shapes) -> dict[str, Array]:
    ends = np.cumsum([np.prod(shape) for shape in shapes.values()], dtype=int)
    parts = np.split(flat, ends)
    return {
        name: part.reshape(shape + flat.shape[1:]) for (name, shape), part in zip(shapes.items(), parts, strict=False)
    }
