"""The molecules with which a chain begins, and how the start of a flow in time depends on its parameters."""

from collections.abc import Sequence

import numpy as np

from ..physics.gaussian import Gaussian
from ..physics.start import Draw, Start
from ..support.checks import Array, InputError
from ..support.statistics import derived_seed
from .basis import Basis
from .continuum import LAYERS, Continuum
from .plan import Plan
from .scaled import Scaled
from .scales import TRIAL_PARTICLES

THIN = 1.0
"""The free path above which a steady run begins with the walls' own molecules."""
NUDGE = 0.02
"""In thermal speeds. The basis jumps at v_x = 0, which a difference sees and a derivative would miss."""


def _places(generator: np.random.Generator, count: int) -> Array:
    """Return one place in each of `count` equal parts of the gap, in no order."""
    return generator.permutation(np.arange(count) + generator.random(count)) / count


def near_steady(guess: Continuum, count: int, seed: int) -> tuple[Array, Array]:
    """Return places and velocities: the walls' own molecules until they have collided, and then the continuum's.

    Slow molecules forget the start only as a power of time, so no warm-up could make up for a wrong one in a thin gas.
    """
    generator = np.random.default_rng(seed)
    if guess.free_path.min() < THIN:
        return _collided(guess, generator, count)
    rate = 1 / guess.mean(guess.relaxation_time)
    places: list[Array] = []
    velocities = []
    while sum(len(own) for own in places) < count:
        x, own, path = _from_the_walls(guess.scaled, generator, count)
        fresh = generator.random(count) < np.exp(-rate * path / np.abs(own[:, 0]))
        other_x, other = _collided(guess, generator, count)
        path = _traced_back(guess.scaled, generator, other_x, other[:, 0] > 0)[1]
        collided = generator.random(count) > np.exp(-rate * path / np.abs(other[:, 0]))
        places += [x[fresh], other_x[collided]]
        velocities += [own[fresh], other[collided]]
    chosen = generator.permutation(sum(map(len, places)))[:count]
    return np.concatenate(places)[chosen], np.concatenate(velocities)[chosen]


def _collided(guess: Continuum, generator: np.random.Generator, count: int) -> tuple[Array, Array]:
    """Draw from the continuum's local Maxwellians."""
    edges = np.linspace(0, 1, LAYERS + 1)
    x = np.interp(_places(generator, count), np.r_[0, np.cumsum(guess.density)] / guess.density.sum(), edges)
    velocity, temperature = (
        np.interp(x, (edges[1:] + edges[:-1]) / 2, profile) for profile in (guess.velocity, guess.temperature)
    )
    return x, _maxwellian(generator, velocity, temperature)


def _from_the_walls(scaled: Scaled, generator: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
    """Draw from the steady flow without collisions. Also return how far across each has flown since it was emitted."""
    slowness = np.sqrt(scaled.temperature.min() / scaled.temperature)
    parts: list[tuple[Array, ...]] = []
    while sum(len(part[0]) for part in parts) < count:
        x = generator.random(count)
        rises = generator.random(count) < 0.5
        wall, path = _traced_back(scaled, generator, x, rises)
        velocities = _maxwellian(generator, scaled.velocity[wall], scaled.temperature[wall])
        velocities[:, 0] = np.copysign(velocities[:, 0], rises - 0.5)
        stays = generator.random(count) < slowness[wall]  # equal fluxes are the denser, the slower they are
        parts.append((x[stays], velocities[stays], path[stays]))
    x, velocities, path = (np.concatenate(own)[:count] for own in zip(*parts, strict=True))
    return x, velocities, path


def _traced_back(scaled: Scaled, generator: np.random.Generator, x: Array, rises: Array) -> tuple[Array, Array]:
    """Return the wall that would have emitted each molecule, and the way across the gap since then."""
    last = np.where(rises, 0, 1)
    either = 1 - np.prod(1 - scaled.accommodation)
    by_the_other = generator.random(len(x)) >= scaled.accommodation[last] / either
    crossings = 2 * (generator.geometric(either, len(x)) - 1.0) + by_the_other
    return last ^ by_the_other, np.where(rises, x, 1 - x) + crossings


def _maxwellian(generator: np.random.Generator, velocity: Array, temperature: Array) -> Array:
    velocities = generator.standard_normal((len(velocity), 3)) * np.sqrt(temperature)[:, None]
    velocities[:, 1] += velocity
    return velocities


def _drawn(plan: Plan, start: Start, count: int, seed: int) -> tuple[Draw, Array]:
    draw = Draw(count, seed, plan.request.case.gas.variance_per_temperature, 1)
    return draw, (start.sample(draw) - [0, plan.units.drift, 0]) / plan.units.speed


def from_start(plan: Plan, start: Start, count: int, seed: int) -> tuple[Array, Array]:
    generator = np.random.default_rng(derived_seed(seed, "places"))
    return _places(generator, count), _drawn(plan, start, count, seed)[1]


def require_symmetry(plan: Plan, start: Start) -> None:
    x, y, z = _drawn(plan, start, TRIAL_PARTICLES, 0)[1].T
    odd = z * np.array([np.ones_like(z), x, y, x * x, y * y, z * z])
    if np.any(np.abs(odd.mean(axis=1)) > 7 * odd.std(axis=1) / np.sqrt(len(z))):
        raise InputError("a flow's start must be symmetric in v_z, but this one has odd moments in it")


def differentiable(start: Start) -> dict[str, Array]:
    """Return the parameters, unless the start has no derivative in them."""
    try:
        start.require_gradient()
    except InputError:
        return {}
    return start.parameters


def start_slopes(plan: Plan, start: Start, basis: Basis, seeds: Sequence[int]) -> Array:
    """Return (seed, entry of the parameters, function of either half): the derivatives of the basis's means."""
    if not isinstance(start, Gaussian):
        return np.array([_sampled_slopes(plan, start, basis, seed) for seed in seeds])
    unit = plan.request.case.temperature_unit(plan.units)
    means = basis.gaussian_means(np.array(start.temperature) / unit, -plan.units.drift / plan.units.speed, flux=False)
    return np.tile(means[1:4] / (2 * unit), (len(seeds), 1, 2))


def _sampled_slopes(plan: Plan, start: Start, basis: Basis, seed: int) -> Array:
    draw, velocities = _drawn(plan, start, TRIAL_PARTICLES, seed)

    def values(step: Array) -> Array:
        moved = (velocities + step).T
        own = basis.values(moved)
        return np.vstack([own * (moved[0] < 0), own * (moved[0] >= 0)]).T

    differences = [values(step) - values(-step) for step in NUDGE * np.eye(3)]
    slopes = start.pull_back(draw, np.stack(differences, axis=-1) / (2 * NUDGE * plan.units.speed))
    return np.array([np.hstack([np.ravel(own[name]) for name in start.parameters]) for own in slopes]).T
