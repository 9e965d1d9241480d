"""The paper's start: a centred Gaussian with a temperature for each axis.

The kernels are imported only to draw, so that a case can be read and planned without numba.
"""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..support.checks import LARGEST_SPEED, Array, InputError, finite_array
from ..support.names import TEMPERATURES
from ..support.threads import LONG_BLOCK, blocks, in_parallel
from .start import Draw, Start


@dataclass(frozen=True)
class Gaussian(Start):
    """With `moment_matching`, the sample has exactly zero mean and these temperatures. One number serves all axes."""

    temperature: Any
    moment_matching: bool = True

    def __post_init__(self) -> None:
        values = finite_array("temperature", self.temperature)
        if values.shape not in ((), (3,)):
            raise InputError(f"temperature must be one number or three, not {self.temperature!r}")
        if values.min() < 0 or values.max() > LARGEST_SPEED:
            raise InputError(f"temperature must not be negative, or above {LARGEST_SPEED:g}: {values.tolist()}")
        if not isinstance(self.moment_matching, bool | np.bool_):
            raise InputError(f"moment_matching must be True or False, not {self.moment_matching!r}")
        object.__setattr__(self, "temperature", tuple(np.broadcast_to(values, 3).tolist()))

    @property
    def parameters(self) -> dict[str, Array]:
        return {"temperature": np.array(self.temperature)}

    def with_parameters(self, **values: Any) -> Self:
        return dataclasses.replace(self, **values)

    def sample(self, draw: Draw) -> Array:
        from ..kernels import reductions

        velocities = np.empty((draw.particles, 3))
        pieces = blocks(draw.particles, LONG_BLOCK)
        sums = in_parallel(lambda rows: _fill(draw.seed, rows, velocities[rows]), pieces, draw.threads)
        shift, factor = self._matched(draw, np.sum(sums, axis=0) / draw.particles)
        in_parallel(lambda rows: reductions.standardise(velocities[rows], shift, factor), pieces, draw.threads)
        return velocities

    def pull_back(self, draw: Draw, adjoint: Array) -> list[dict[str, Array]]:
        """Use ∂v/∂T = v/2T, making the normal numbers again block by block."""
        from ..kernels import reductions

        def sums(rows: slice) -> list[Any]:
            normal, spare = np.empty((2, rows.stop - rows.start, 3))  # one allocation, which malloc then keeps
            found = [_fill(draw.seed, rows, normal)]
            for column in adjoint[rows].swapaxes(0, 1):
                if not column.flags.c_contiguous:
                    reductions.copy_rows(column, spare)
                    column = spare
                found.append(reductions.axis_sums(column, normal))
            return found

        pieces = blocks(draw.particles, LONG_BLOCK)
        of_normal, *means = np.sum(in_parallel(sums, pieces, draw.threads), axis=0) / draw.particles
        shift, factor = self._matched(draw, of_normal)
        factor /= 2 * np.array(self.temperature)
        return [{"temperature": (product - shift * plain) * factor} for plain, product in means]

    def require_gradient(self) -> None:
        cold = [name for name, value in zip(TEMPERATURES, self.temperature, strict=True) if value == 0]
        if cold:
            raise InputError(f"the gradient in temperature does not exist at {' = '.join(cold)} = 0, where √T has none")

    def score(self, velocities: Array, variance_per_temperature: float) -> dict[str, Array]:
        temperature = np.array(self.temperature)
        return {"temperature": (velocities**2 / (temperature * variance_per_temperature) - 1) / (2 * temperature)}

    def _matched(self, draw: Draw, means: Array) -> tuple[Array, Array]:
        """Return the shift and factor that turn normal numbers with these ⟨z⟩ and ⟨z²⟩ into velocities."""
        variance = np.array(self.temperature) * draw.variance_per_temperature
        if not self.moment_matching:
            return np.zeros(3), np.sqrt(variance)
        return means[0], np.sqrt(variance / (means[1] - means[0] ** 2))


def _fill(seed: int, rows: slice, normal: Array) -> Any:
    """Write the normal numbers of some particles; return Σz and Σz²."""
    from ..kernels import random, reductions

    random.fill_normal(seed, 3 * rows.start, normal.reshape(-1))
    return reductions.axis_sums(normal, normal)
