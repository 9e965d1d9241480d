"""The start of a flow in time, and how it depends on its parameters."""

from collections.abc import Sequence

import numpy as np

from ...physics.gaussian import Gaussian
from ...physics.start import Draw, Start
from ...support.checks import Array, InputError
from ...support.statistics import derived_seed
from .adjoint.basis import Basis
from .plan import Plan
from .population import Population, even_places, rotation_at, species_counts
from .resolution import TRIAL_PARTICLES

NUDGE = 0.02
"""In thermal speeds. The basis jumps at v_x = 0, which a difference sees and a derivative would miss."""


def _drawn(plan: Plan, start: Start, count: int, seed: int) -> tuple[Draw, Array]:
    draw = Draw(count, seed, plan.request.case.gas.variance_per_temperature, 1)
    return draw, (start.sample(draw) - [0, plan.units.drift, 0]) / plan.units.speed


def from_start(plan: Plan, start: Start, size: int, seed: int) -> Population:
    """Every species has a Gaussian's temperatures, and their mean in its rotation."""
    generator = np.random.default_rng(derived_seed(seed, "places"))
    gas = plan.scaled.gas
    counts = species_counts(gas, size, seed)
    x = np.concatenate([even_places(generator, count) for count in counts])
    velocities = _drawn(plan, start, size, seed)[1]
    if gas.is_one_atom:
        return Population(x, velocities, np.zeros(size))
    at_rest = np.array([0, -plan.units.drift / plan.units.speed, 0])
    velocities = at_rest + (velocities - at_rest) / np.sqrt(np.repeat(gas.mass, counts))[:, None]
    temperature = start.parameters["temperature"].mean() / plan.request.case.temperature_unit(plan.units)
    rotation = [
        rotation_at(generator, modes, np.full(count, temperature))
        for modes, count in zip(gas.modes, counts, strict=True)
    ]
    return Population(x, velocities, np.concatenate(rotation))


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
    """Return (seed, entry of the parameters, species, function of either half): the derivatives of the means."""
    if not isinstance(start, Gaussian):
        return np.array([_sampled_slopes(plan, start, basis, seed)[:, None] for seed in seeds])
    unit = plan.request.case.temperature_unit(plan.units)
    temperatures = np.array(start.temperature) / unit
    by_species = []
    for component in plan.request.case.gas.components:
        means = basis.gaussian_means(temperatures, -plan.units.drift / plan.units.speed, component, flux=False)
        by_species.append(component.fraction * means.in_temperatures / (2 * unit))
    return np.tile(np.stack(by_species, axis=1), (len(seeds), 1, 1, 2))


def _sampled_slopes(plan: Plan, start: Start, basis: Basis, seed: int) -> Array:
    draw, velocities = _drawn(plan, start, TRIAL_PARTICLES, seed)

    def values(step: Array) -> Array:
        moved = (velocities + step).T
        functions = basis.values(moved)
        return np.vstack([functions * (moved[0] < 0), functions * (moved[0] >= 0)]).T

    differences = [values(step) - values(-step) for step in NUDGE * np.eye(3)]
    slopes = start.pull_back(draw, np.stack(differences, axis=-1) / (2 * NUDGE * plan.units.speed))
    return np.array([np.hstack([np.ravel(gradient[name]) for name in start.parameters]) for gradient in slopes]).T
