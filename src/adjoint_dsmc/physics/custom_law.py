"""An initial law written by the user."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..support.checks import Array, InputError, finite_array, velocity_array
from .start import Draw, Start

Parameters = dict[str, Array]


def _standard_normal(generator: np.random.Generator, particles: int) -> Array:
    return generator.standard_normal((particles, 3))


class CustomLaw(Start):
    """Velocities as a smooth function of parameters and of noise that does not depend on them.

    `velocities(parameters, noise)` returns (N, 3). `pull_back(parameters, noise, cotangent)` is given dJ/dv, (N, 3),
    and returns dJ/d(parameter) by name. `noise(generator, particles)` defaults to (N, 3) standard normal numbers.
    """

    def __init__(
        self,
        parameters: Mapping[str, ArrayLike],
        velocities: Callable[[Parameters, Any], ArrayLike],
        pull_back: Callable[[Parameters, Any, Array], Mapping[str, ArrayLike]],
        noise: Callable[[np.random.Generator, int], Any] = _standard_normal,
    ) -> None:
        if not isinstance(parameters, Mapping) or not all(map(callable, (velocities, pull_back, noise))):
            raise InputError("CustomLaw takes a dictionary of parameters, then the functions velocities and pull_back")
        self._parameters = {name: finite_array(name, value).copy() for name, value in parameters.items()}
        self._velocities = velocities
        self._pull_back = pull_back
        self._noise = noise

    @property
    def parameters(self) -> Parameters:
        return {name: value.copy() for name, value in self._parameters.items()}

    def with_parameters(self, **values: Any) -> Self:
        return type(self)(self._parameters | values, self._velocities, self._pull_back, self._noise)

    def sample(self, draw: Draw) -> Array:
        velocities = velocity_array("the law's velocities", self._velocities(self.parameters, self._draw(draw)))
        if len(velocities) != draw.particles:
            raise InputError(f"the law returned {len(velocities)} velocities for {draw.particles} particles")
        return velocities

    def pull_back(self, draw: Draw, adjoint: Array) -> list[Parameters]:
        noise = self._draw(draw)
        results = (
            self._pull_back(self.parameters, noise, column / draw.particles) for column in adjoint.swapaxes(0, 1)
        )
        return [self._checked(result) for result in results]

    def _draw(self, draw: Draw) -> Any:
        return self._noise(np.random.default_rng(draw.seed), draw.particles)

    def _checked(self, result: Mapping[str, ArrayLike]) -> Parameters:
        if not isinstance(result, Mapping) or set(result) != set(self._parameters):
            raise InputError(f"the law's pull_back must return a dictionary with the keys {list(self._parameters)}")
        return {
            name: finite_array(f"the law's gradient in {name}", result[name], value.shape)
            for name, value in self._parameters.items()
        }
