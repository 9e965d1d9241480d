"""A wall's law in the adjoint's basis, and its derivatives in the wall's parameters."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ....physics.gas import Component
from ....physics.walls import WallLaw
from ....support.checks import Array
from ....support.complex_step import COMPLEX_STEP
from .basis import Basis, GaussianMeans
from .blending import Blend, Projection

NUDGE = 1e-4
"""In the wall's own thermal units, for a derivative's derivative."""


class WallQuadratures:
    """Those that two bases can share. `arriving` has the velocities and the temperatures of what meets the walls."""

    def __init__(self, basis: Basis, arriving: Sequence[tuple[float, float]]) -> None:
        self.basis = basis
        self.arriving = arriving
        self._emissions: dict[tuple[float, float, Component], GaussianMeans] = {}

    def emission(self, temperature: float, velocity: float, species: Component) -> GaussianMeans:
        key = temperature, velocity, species
        if key not in self._emissions:
            self._emissions[key] = self.basis.gaussian_means(np.full(3, temperature), velocity, species, flux=True)
        return self._emissions[key]


@dataclass(frozen=True)
class SpeciesReflections:
    """In functions of |v_x|, of which the first is the constant, so that its flux counts the molecules."""

    quadratures: WallQuadratures
    species: Component
    transform: Array
    """From the sampled functions."""

    @property
    def mirrored(self) -> Array:
        return np.eye(len(self.transform))

    def emitted(self, temperature: Any, velocity: Any) -> Array:
        emission = self.quadratures.emission(float(temperature.real), float(velocity.real), self.species)
        change = temperature.imag * emission.in_temperatures.sum(axis=0) + velocity.imag * emission.in_velocity
        return self.transform @ emission.means + 1j * (self.transform @ change)

    def diffuse(self, temperature: Any, velocity: Any) -> Array:
        return np.outer(self.emitted(temperature, velocity), self.mirrored[0])

    def blended(self, temperature: Any, velocity: Any, normal: Any, tangential: Any, rotational: Any) -> Array:
        numbers = np.array([temperature, velocity, normal, tangential, rotational], complex)
        blend = Blend(*numbers.real.tolist())
        steps = zip(Blend._fields, numbers.imag, strict=True)
        change = sum(step * self._projection.slope(blend, field) for field, step in steps if step)
        return self._projection.reflection(blend) + 1j * change

    @functools.cached_property
    def _projection(self) -> Projection:
        return Projection(self.quadratures.basis, self.transform, self.species, self.quadratures.arriving)


class WallResponse:
    """Each matrix turns the fluxes that arrive into those that leave."""

    def __init__(self, wall: WallLaw, reflections: Sequence[SpeciesReflections]) -> None:
        self._wall = wall
        self._reflections = reflections
        self.reflection = self._moved({}).real
        self.slopes = {key: self._slope(key, {}) for key in wall.numbers}

    @functools.cached_property
    def cross_slopes(self) -> dict[tuple[str, str], Array]:
        """By each of the law's own numbers, and the temperature or the velocity."""
        steps = {"temperature": NUDGE * self._wall.temperature, "velocity": NUDGE * math.sqrt(self._wall.temperature)}
        return {
            (key, drive): (self._slope(key, {drive: step}) - self._slope(key, {drive: -step})) / (2 * step)
            for key in self._wall.numbers
            for drive, step in steps.items()
            if key not in steps
        }

    def _slope(self, key: str, moves: Mapping[str, float]) -> Array:
        return self._moved({key: 1j * COMPLEX_STEP, **moves}).imag / COMPLEX_STEP

    def _moved(self, moves: Mapping[str, complex]) -> Array:
        numbers = self._wall.numbers
        moved = self._wall.with_numbers({key: numbers[key] + move for key, move in moves.items()}, checked=False)
        return block_diag(*(moved.for_species(each.species.name).reflection(each) for each in self._reflections))
