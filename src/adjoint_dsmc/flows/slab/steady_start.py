"""A start near the steady flow: the walls' own molecules until they have collided, and then the continuum's.

Slow molecules forget the start only as a power of time, so no warm-up could make up for a wrong one in a thin gas.
"""

from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from .continuum import LAYERS, Continuum
from .population import Population, even_places, rotation_at, species_counts, together

THIN = 1.0
"""The free path above which a run begins with the walls' own molecules."""
MOST_HITS = 200
"""A molecule that remembers more has seen an even blend of both walls."""


class Heritage(NamedTuple):
    """The Gaussian that the walls would have given each molecule, and its way across the gap since then."""

    normal_temperature: Array
    velocity: Array
    tangential_temperature: Array
    rotational_temperature: Array
    path: Array


def near_steady(guess: Continuum, size: int, seed: int) -> Population:
    generator = np.random.default_rng(seed)
    counts = species_counts(guess.scaled.gas, size, seed)
    return together([_OfSpecies(guess, species, generator).drawn(count) for species, count in enumerate(counts)])


class _OfSpecies:
    def __init__(self, guess: Continuum, species: int, generator: np.random.Generator) -> None:
        gas = guess.scaled.gas
        self.guess = guess
        self.scaled = guess.scaled
        self.generator = generator
        self.mass = gas.mass[species]
        self.modes = gas.modes[species]
        self.laws = [of_wall[species] for of_wall in guess.scaled.laws]
        self.rate = gas.quickness[species] / guess.mean(guess.relaxation_time)
        self.free_path = guess.free_path.min() / (gas.quickness[species] * np.sqrt(self.mass))

    def drawn(self, count: int) -> Population:
        if self.free_path < THIN or not any(law.momentum_accommodation for law in self.laws):
            return self._collided(count)
        parts: list[Population] = []
        while sum(len(part.x) for part in parts) < count:
            emitted, path = self._from_the_walls(count)
            is_fresh = self.generator.random(count) < self._survival(emitted, path)
            collided = self._collided(count)
            path = self._traced_back(collided.x, collided.velocities[:, 0] > 0).path
            has_collided = self.generator.random(count) > self._survival(collided, path)
            parts += [emitted.chosen(is_fresh), collided.chosen(has_collided)]
        every = together(parts)
        return every.chosen(self.generator.permutation(len(every.x))[:count])

    def _survival(self, molecules: Population, path: Array) -> Array:
        return np.exp(-self.rate * path / np.abs(molecules.velocities[:, 0]))

    def _collided(self, count: int) -> Population:
        """Draw from the continuum's local Maxwellians."""
        guess = self.guess
        edges = np.linspace(0, 1, LAYERS + 1)
        mass_below = np.r_[0, np.cumsum(guess.density)] / guess.density.sum()
        x = np.interp(even_places(self.generator, count), mass_below, edges)
        centres = (edges[1:] + edges[:-1]) / 2
        temperature = np.interp(x, centres, guess.temperature)
        return self._gaussian(
            x, Heritage(temperature, np.interp(x, centres, guess.velocity), temperature, temperature, x)
        )

    def _from_the_walls(self, count: int) -> tuple[Population, Array]:
        """Draw from the steady flow without collisions. Also return how far across each has flown."""
        parts: list[Population] = []
        paths = []
        while sum(len(part.x) for part in parts) < count:
            x = self.generator.random(count)
            rises = self.generator.random(count) < 0.5
            heritage = self._traced_back(x, rises)
            molecules = self._gaussian(x, heritage)
            molecules.velocities[:, 0] = np.copysign(molecules.velocities[:, 0], rises - 0.5)
            slowness = np.sqrt(self.scaled.temperature.min() / heritage.normal_temperature)
            stays = self.generator.random(count) < slowness  # equal fluxes are the denser, the slower they are
            parts.append(molecules.chosen(stays))
            paths.append(heritage.path[stays])
        return together(parts).chosen(slice(count)), np.concatenate(paths)[:count]

    def _gaussian(self, x: Array, heritage: Heritage) -> Population:
        tangential = heritage.tangential_temperature
        variances = np.column_stack([heritage.normal_temperature, tangential, tangential]) / self.mass
        velocities = self.generator.standard_normal((len(x), 3)) * np.sqrt(variances)
        velocities[:, 1] += heritage.velocity
        return Population(x, velocities, rotation_at(self.generator, self.modes, heritage.rotational_temperature))

    def _traced_back(self, x: Array, rises: Array) -> Heritage:
        last = np.where(rises, 0, 1)
        path = np.where(rises, x, 1 - x)
        if any(law.blends for law in self.laws):
            return self._hit_by_hit(last, path)
        accommodation = np.array([law.momentum_accommodation for law in self.laws])
        either = 1 - np.prod(1 - accommodation)
        by_the_other = self.generator.random(len(x)) >= accommodation[last] / either
        crossings = 2 * (self.generator.geometric(either, len(x)) - 1.0) + by_the_other
        wall = last ^ by_the_other
        temperature = self.scaled.temperature[wall]
        return Heritage(temperature, self.scaled.velocity[wall], temperature, temperature, path + crossings)

    def _hit_by_hit(self, wall: Array, path: Array) -> Heritage:
        """Each earlier hit gives what it takes, of all that the later ones have left."""
        states = np.array([self.scaled.temperature, self.scaled.velocity, *[self.scaled.temperature] * 2])
        found = np.zeros((len(states), len(wall)))
        left = np.ones_like(found)
        for _ in range(MOST_HITS):
            lower, upper = (_four_shares(*law.forgotten(self.generator, len(wall))) for law in self.laws)
            taken = left * np.where(wall, upper, lower)
            found += taken * states[:, wall]
            left -= taken
            path = path + left[1]
            wall = 1 - wall
            if left.max() < 1e-4:
                break
        shares = np.transpose([_four_shares(*law.mean_forgotten) for law in self.laws]) + 1e-300
        normal, velocity, tangential, rotational = found + left * np.average(states, 1, shares)[:, None]
        return Heritage(normal, velocity, tangential, rotational, path)


def _four_shares(normal: Array, tangential: Array, rotational: Array) -> Array:
    """Return what a hit takes of each of the first four fields of a Heritage."""
    return np.array([normal, tangential, 1 - (1.0 - tangential) ** 2, rotational], float)
