"""One collision, and its transpose."""

import math

from . import elementary, random
from .jit import In2, Indices, Out2, inline, kernel
from .vectors import Vec3, add, dot, load_column, load_flat, midpoint, reject, scale, scratch, store_flat, subtract


@inline
def polar(vector: Vec3) -> tuple[float, Vec3]:
    """Return length and direction. A zero vector has direction zero, the mean of the one-sided derivatives."""
    length = math.sqrt(dot(vector, vector))
    return length, scale(vector, 1 / length if length > 0 else 0.0)


@inline
def scatter(first: Vec3, second: Vec3, speed: float, sigma: Vec3) -> tuple[Vec3, Vec3]:
    """Turn a pair's relative velocity to σ (Caflisch et al. 2021, Algorithm 1)."""
    centre = midpoint(first, second)
    half = scale(sigma, 0.5 * speed)
    return add(centre, half), subtract(centre, half)


@inline
def pull_back(first: Vec3, second: Vec3, sigma: Vec3, direction: Vec3) -> tuple[Vec3, Vec3]:
    """Apply the transpose of the collision's Jacobian at fixed σ (Algorithm 3). On velocities, it undoes it."""
    return scatter(first, second, dot(subtract(first, second), sigma), direction)


@inline
def soften(isotropic: Vec3, direction: Vec3, alpha: float) -> Vec3:
    """Slide a uniform direction along its meridian about û until cos χ = 2 R^(1/α) − 1 (Koura and Matsumoto 1991).

    R is read off the uniform direction's own angle to û, so no frame is needed.
    """
    uniform = min(max(0.5 + 0.5 * dot(isotropic, direction), 0.0), 1.0)
    forward = elementary.exp(elementary.log(uniform) / alpha)
    length, across = polar(reject(reject(isotropic, direction), direction))
    sine = 2 * math.sqrt(max(forward * (1 - forward), 0.0))
    sigma = add(scale(direction, 2 * forward - 1), scale(across, sine))
    return sigma if (length > 0) & (dot(direction, direction) > 0) else isotropic


@kernel
def fill_sigma(seed: int, step: int, alpha: float, slots: Indices, direction: In2, sigma: Out2) -> None:
    """Recompute σ for some of a step's collisions."""
    key = random.stream(seed, random.SCATTERING, step)
    after = sigma.reshape(-1)
    before = direction.reshape(-1)
    isotropic = scratch(3, len(slots))
    random.fill_isotropic(isotropic, key, len(slots), slots, 0)
    if alpha == 1:
        for k in range(len(slots)):
            store_flat(after, k, load_column(isotropic, k))
    else:
        for k in range(len(slots)):
            store_flat(after, k, soften(load_column(isotropic, k), load_flat(before, k), alpha))
