"""One imagined collision, and one imagined hit on a wall. The same key gives the same fate."""

import math
from typing import Any

import numpy as np

from .... import elementary, random
from ....jit import Array, In2, Ints1, Key, Out2, OutFlags, kernel, lean_inline
from ....vectors import Vec3, add, dot, load_column, scale, store_column, subtract
from ...collide import turned
from ...exchange import freedom_of, kept_by_third_mode, kept_by_two_modes, relaxed
from ...state import Collider, Species
from ...walls import Walls, new_hit, scatter_on_wall

SPIN, KIND = 3, 4
"""The rows of a state after its velocity."""
_F32 = np.float32


@lean_inline
def _kept_share(key: Key, kinds: Species, kind: int, exponent: float) -> float:
    """Return −1 if the molecule keeps its rotation."""
    uniform = random.uniform(key)
    if not kinds.modes[kind] or uniform >= kinds.relaxation[kind]:
        return -1.0
    freedom = _F32(freedom_of(exponent))
    share = kept_by_two_modes(_F32(uniform / kinds.relaxation[kind]), freedom)
    if kinds.modes[kind] == 3:
        uniforms = _F32(random.uniform(random.bits(key, 0))), _F32(random.uniform(random.bits(key, 1)))
        share *= kept_by_third_mode(uniforms[0], uniforms[1], freedom)
    return np.float64(share)


@lean_inline
def collided(key: Key, law: Collider, first: Any, second: Any) -> tuple[Any, Any, Vec3]:
    """Each is a velocity, a rotation and a species. Return both afterwards, and their fate.

    That is the logarithm of the uniform number behind the deflection, and the share that each rotation has left.
    """
    velocity, spin, kind = first
    other_velocity, other_spin, other_kind = second
    mass = law.species.mass
    relative = subtract(velocity, other_velocity)
    square = dot(relative, relative) + 1e-300
    log_uniform = -random.exponential(random.bits(key, 0))
    forward = np.float64(elementary.short_exp(_F32(log_uniform / law.alpha[kind, other_kind])))
    height = 2 * random.uniform(random.bits(key, 1)) - 1
    across, along = elementary.short_circle(_F32(random.uniform(random.bits(key, 2)) - 0.5))
    radius = math.sqrt(1 - height * height)
    after = turned(relative, square, min(2 * forward - 1, 1.0), (radius * across, radius * along, height))

    other_share = mass[other_kind] / (mass[kind] + mass[other_kind])
    kept = _kept_share(random.bits(key, 3), law.species, kind, law.exponent[kind, other_kind])
    other_kept = _kept_share(random.bits(key, 4), law.species, other_kind, law.exponent[kind, other_kind])
    if max(kept, other_kept) >= 0:
        before = mass[kind] * other_share * square / 2
        if random.uniform(random.bits(key, 5)) < 0.5:
            motion, spin = relaxed(before, spin, kept)
            motion, other_spin = relaxed(motion, other_spin, other_kept)
        else:
            motion, other_spin = relaxed(before, other_spin, other_kept)
            motion, spin = relaxed(motion, spin, kept)
        after = scale(after, math.sqrt(motion / before))
    change = subtract(after, relative)
    return (
        (add(velocity, scale(change, other_share)), spin, kind),
        (subtract(other_velocity, scale(change, 1 - other_share)), other_spin, other_kind),
        (log_uniform, kept, other_kept),
    )


@lean_inline
def state_at(states: Array, k: int) -> tuple[Vec3, float, int]:
    return load_column(states, k), states[SPIN, k], int(states[KIND, k])


@kernel
def collide_pairs(law: Collider, keys: Ints1, firsts: Out2, seconds: Out2, fates: Out2) -> None:
    """The states are changed."""
    for k in range(len(keys)):
        first, second, fate = collided(np.uint64(keys[k]), law, state_at(firsts, k), state_at(seconds, k))
        store_column(firsts, k, first[0])
        store_column(seconds, k, second[0])
        store_column(fates, k, fate)
        firsts[SPIN, k] = first[1]
        seconds[SPIN, k] = second[1]


@lean_inline
def reflected(key: Key, walls: Walls, wall: int, kinds: Species, arriving: Any, hit: Array) -> tuple[Vec3, float, bool]:
    """Velocities are in the wall's frame. Return the velocity and the rotation, and whether the arrival is forgotten.

    It is if another arrival has the same fate.
    """
    velocity, spin, kind = arriving
    entry = wall * len(kinds.mass) + kind
    root = math.sqrt(kinds.mass[kind])
    modes = kinds.modes[kind]
    law = walls.law[entry]
    leaving, new_spin = scatter_on_wall(key, law, walls.numbers, entry, hit, scale(velocity, root), spin, modes)
    other = add(scale(velocity, root), (1.0, 1.0, 1.0))
    other_leaving, other_spin = scatter_on_wall(key, law, walls.numbers, entry, hit, other, spin + 1, modes)
    return scale(leaving, 1 / root), new_spin, leaving == other_leaving and new_spin == other_spin


@kernel
def reflect_all(
    walls: Walls, kinds: Species, wall: Ints1, keys: Ints1, arriving: In2, leaving: Out2, forgets: OutFlags
) -> None:
    """Where there is no wall, `leaving` is left as it is."""
    hit = new_hit()
    for k in range(len(keys)):
        if wall[k] >= 0:
            velocity, spin, forgot = reflected(np.uint64(keys[k]), walls, wall[k], kinds, state_at(arriving, k), hit)
            store_column(leaving, k, velocity)
            leaving[SPIN, k] = spin
            forgets[k] = forgot
