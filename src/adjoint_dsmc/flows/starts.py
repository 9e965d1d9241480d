"""The molecules with which a chain begins, and how the start of a flow in time depends on its parameters."""

import numpy as np

from ..physics.gaussian import Gaussian
from ..physics.start import Draw, Start
from ..support.checks import Array, InputError
from ..support.statistics import derived_seed
from .basis import COMPLEX_STEP, Basis
from .continuum import LAYERS, Continuum
from .plan import Plan
from .scales import TRIAL_PARTICLES

NUDGE = 0.02
"""In thermal speeds. The basis jumps at v_x = 0, which a difference sees and a derivative would miss."""


def _places(generator: np.random.Generator, count: int) -> Array:
    """Return one place in each of `count` equal parts of the gap, in no order."""
    return generator.permutation(np.arange(count) + generator.random(count)) / count


def near_steady(guess: Continuum, count: int, seed: int) -> tuple[Array, Array]:
    """Return places and velocities from the continuum's local Maxwellians."""
    generator, edges = np.random.default_rng(seed), np.linspace(0, 1, LAYERS + 1)
    x = np.interp(_places(generator, count), np.r_[0, np.cumsum(guess.density)] / guess.density.sum(), edges)
    velocity, temperature = (
        np.interp(x, (edges[1:] + edges[:-1]) / 2, profile) for profile in (guess.velocity, guess.temperature)
    )
    velocities = generator.standard_normal((count, 3)) * np.sqrt(temperature)[:, None]
    velocities[:, 1] += velocity
    return x, velocities


def _drawn(plan: Plan, start: Start, count: int, seed: int) -> tuple[Draw, Array]:
    draw = Draw(count, seed, plan.request.case.gas.variance_per_temperature, 1)
    return draw, (start.sample(draw) - [0, plan.units.drift, 0]) / plan.units.speed


def from_start(plan: Plan, start: Start, seed: int) -> tuple[Array, Array]:
    generator = np.random.default_rng(derived_seed(seed, "places"))
    return _places(generator, plan.particles), _drawn(plan, start, plan.particles, seed)[1]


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


def start_slopes(plan: Plan, start: Start, basis: Basis, seed: int) -> Array:
    """Return (entry of the parameters, function): the derivatives of the basis's means."""
    if not differentiable(start):
        return np.empty((0, 2 * basis.half))
    if isinstance(start, Gaussian):
        unit = plan.request.case.temperature_unit(plan.units)
        nudged = np.array(start.temperature) / unit + 1j * COMPLEX_STEP * np.eye(3)
        means = [basis.gaussian_means(basis.powers, own, -plan.units.drift / plan.units.speed) for own in nudged]
        return np.tile(np.imag(means) / (2 * COMPLEX_STEP * unit), 2)
    draw, velocities = _drawn(plan, start, TRIAL_PARTICLES, seed)
    differences = [basis.values(velocities + step) - basis.values(velocities - step) for step in NUDGE * np.eye(3)]
    slopes = start.pull_back(draw, np.stack(differences, axis=-1) / (2 * NUDGE * plan.units.speed))
    return np.array([np.hstack([np.ravel(own[name]) for name in start.parameters]) for own in slopes]).T
