"""Backward sweeps over explicit collisions. Per-particle arrays hold a block's particles as i₀, j₀, i₁, j₁, …"""

from . import elementary
from .jit import Array, In1, In2, Indices, Out1, Out2, inline, kernel
from .scattering import polar, pull_back
from .vectors import (
    AHEAD,
    Vec3,
    add,
    dot,
    load,
    load_flat,
    reject,
    request,
    scale,
    scratch,
    store,
    store_flat,
    subtract,
)


@kernel
def gather(records: In2, particles: Indices, velocities: Out2, carried: Out2, adjoint: Out2) -> None:
    """Copy out the parts of some records: v, then W, then G unless `adjoint` is empty."""
    for k in range(-2 * AHEAD, len(particles)):
        if k + 2 * AHEAD < len(particles):
            request(records, particles[k + 2 * AHEAD], records.shape[1])
        if k >= 0:
            store(velocities, k, load(records, particles[k]))
            for column in range(carried.shape[1]):
                carried[k, column] = records[particles[k], 3 + column]
            if len(adjoint):
                store(adjoint, k, load(records, particles[k], 3 + carried.shape[1]))


@kernel
def put(records: Out2, particles: Indices, velocities: In2, carried: In2, adjoint: In2) -> None:
    """Copy back what `gather` took."""
    for k in range(len(particles)):
        request(records, particles[min(k + AHEAD, len(particles) - 1)], records.shape[1])
        store(records, particles[k], load(velocities, k))
        for column in range(carried.shape[1]):
            records[particles[k], 3 + column] = carried[k, column]
        if len(adjoint):
            store(records, particles[k], load(adjoint, k), 3 + carried.shape[1])


@inline
def _pair(numbers: Array, k: int) -> tuple[Vec3, Vec3]:
    return load_flat(numbers, 2 * k), load_flat(numbers, 2 * k + 1)


@inline
def _set_pair(numbers: Array, k: int, first: Vec3, second: Vec3) -> None:
    store_flat(numbers, 2 * k, first)
    store_flat(numbers, 2 * k + 1, second)


@kernel
def rewind(after: In2, direction: In2, before: Out2) -> None:
    """Undo collisions: turn each relative velocity back to û."""
    later = after.reshape(-1)
    units = direction.reshape(-1)
    earlier = before.reshape(-1)
    for k in range(len(direction)):
        v, w = _pair(later, k)
        v, w = pull_back(v, w, polar(subtract(v, w))[1], load_flat(units, k))
        _set_pair(earlier, k, v, w)


@kernel
def exchange(carried: In2, fitted: In2, effect: Out2, updated: Out2) -> None:
    """Apply Algorithm 2: each partner becomes its own fitted value plus Δ = W_i + W_j − ψ(v) − ψ(w)."""
    for column in range(carried.shape[1]):
        for k in range(len(effect)):
            first = fitted[2 * k, column]
            second = fitted[2 * k + 1, column]
            change = carried[2 * k, column] + carried[2 * k + 1, column] - first - second
            effect[k, column] = change
            updated[2 * k, column] = first + change
            updated[2 * k + 1, column] = second + change


@kernel
def relative_motion(velocities: In2, reference_speed: float, speed: Out1, log_speed: Out1) -> None:
    """Write each pair's |u| and log(|u|/u_ref). The latter is 0 where u is."""
    numbers = velocities.reshape(-1)
    for k in range(len(speed)):
        v, w = _pair(numbers, k)
        speed[k] = polar(subtract(v, w))[0]
    for k in range(len(speed)):
        log_speed[k] = elementary.log(speed[k] / reference_speed) if speed[k] > 0 else 0.0


@kernel
def add_score(adjoint: Out2, velocities: In2, effect: In1, exponent: float) -> None:
    """Add Δ ∇_u log(rate) = Δ β u/|u|² to G_i, and subtract it from G_j."""
    numbers = adjoint.reshape(-1)
    moving = velocities.reshape(-1)
    for k in range(len(effect)):
        (v, w) = _pair(moving, k)
        (first, second) = _pair(numbers, k)
        relative = subtract(v, w)
        square = dot(relative, relative)
        kick = scale(relative, effect[k] * exponent / square if square > 0 else 0.0)
        _set_pair(numbers, k, add(first, kick), subtract(second, kick))


@kernel
def pull_back_pairs(adjoint: Out2, sigma: In2, direction: In2, speed: In1, alpha: float) -> float:
    """Apply Algorithm 3, with σ turned along with û unless scattering is isotropic. Returns Σ ∂/∂α."""
    numbers = adjoint.reshape(-1)
    later = sigma.reshape(-1)
    earlier = direction.reshape(-1)
    slope = scratch(1, len(speed))[0]  # dσ/dα = slope·(û − σ cos χ) at fixed R
    for k in range(len(speed)):
        forward = min(max(0.5 + 0.5 * dot(load_flat(later, k), load_flat(earlier, k)), 0.0), 1 - 1e-8)
        slope[k] = -elementary.log(forward) / (2 * alpha * (1 - forward))
    in_alpha = 0.0
    for k in range(len(speed)):
        (first, second) = _pair(numbers, k)
        after = load_flat(later, k)
        before = load_flat(earlier, k)
        half = scale(subtract(first, second), 0.5)
        in_alpha += speed[k] * slope[k] * dot(half, reject(before, after))
        first, second = pull_back(first, second, after, before)
        if alpha != 1:
            turn = reject(subtract(scale(half, dot(before, after)), scale(after, dot(before, half))), before)
            if dot(before, before) == 0:  # without a direction, take the mean Jacobian: ⟨cos χ⟩ times the identity
                turn = scale(half, (alpha - 1) / (alpha + 1))
            first = add(first, turn)
            second = subtract(second, turn)
        _set_pair(numbers, k, first, second)
    return in_alpha
