"""Sampling, forward run and the gradient of ⟨v_x⁴⟩, as a capable user would write them in NumPy and in JAX."""

from collections.abc import Callable
from typing import Any

import numpy as np

TEMPERATURE = np.array([0.5, 1.0, 1.0])
STEPS, SHARE = 20, 0.1


def _pairs(generator: np.random.Generator, particles: int) -> Any:
    return generator.choice(particles, (2, int(particles * SHARE) // 2), replace=False)


def with_numpy(particles: int) -> Any:
    generator = np.random.Generator(np.random.SFC64(0))
    start = generator.standard_normal((particles, 3))
    start -= np.einsum("na->a", start) / particles
    start *= np.sqrt(TEMPERATURE * particles / np.einsum("na,na->a", start, start))

    def put(array: Any, rows: Any, values: Any) -> None:  # whole rows at once: much faster than array[rows] = values
        array.view("V24").ravel()[rows] = values.view("V24").ravel()

    velocities, tape = start.copy(), []
    for _ in range(STEPS):
        i, j = _pairs(generator, particles)
        sigma = generator.standard_normal((len(i), 3))
        sigma /= np.sqrt(np.einsum("na,na->n", sigma, sigma))[:, None]
        centre, w = velocities.take(i, axis=0), velocities.take(j, axis=0)
        direction = centre - w
        speed = np.sqrt(np.einsum("na,na->n", direction, direction))[:, None]
        direction /= speed
        centre += w
        centre *= 0.5
        half = sigma * (0.5 * speed)
        put(velocities, i, centre + half)
        put(velocities, j, centre - half)
        tape.append((i, j, sigma, direction))
    adjoint, x = np.zeros((particles, 3)), velocities[:, 0]
    adjoint[:, 0] = 4 * x * x * x
    for i, j, sigma, direction in reversed(tape):
        centre, second = adjoint.take(i, axis=0), adjoint.take(j, axis=0)
        direction *= 0.5 * np.einsum("na,na->n", centre - second, sigma)[:, None]
        centre += second
        centre *= 0.5
        put(adjoint, i, centre + direction)
        put(adjoint, j, centre - direction)
    return np.einsum("na,na->a", adjoint, start) / (2 * TEMPERATURE * particles)


def with_jax() -> Callable[[int], Any]:
    """Return the compiled baseline. NumPy draws the random numbers, since JAX shuffles by sorting."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)

    def collide(velocities: Any, draws: Any) -> tuple[Any, None]:
        pairs, sigma = draws
        v, w = velocities.at[pairs].get(unique_indices=True, mode="promise_in_bounds")
        scale = jnp.linalg.norm(v - w, axis=1, keepdims=True) / jnp.linalg.norm(sigma, axis=1, keepdims=True)
        change = (w - v + scale * sigma) / 2
        return velocities.at[pairs].add(
            jnp.stack([change, -change]), unique_indices=True, mode="promise_in_bounds"
        ), None

    def objective(temperature: Any, normal: Any, pairs: Any, sigma: Any) -> Any:
        start = (normal - normal.mean(axis=0)) / normal.std(axis=0) * jnp.sqrt(temperature)
        return jnp.mean(jax.lax.scan(collide, start, (pairs, sigma))[0][:, 0] ** 4)

    gradient = jax.jit(jax.grad(objective))

    def run(particles: int) -> Any:
        generator = np.random.Generator(np.random.SFC64(0))
        pairs = np.array([_pairs(generator, particles) for _ in range(STEPS)], np.int32)
        sigma = generator.standard_normal((STEPS, pairs.shape[2], 3))
        return np.asarray(gradient(TEMPERATURE, generator.standard_normal((particles, 3)), pairs, sigma))

    return run
