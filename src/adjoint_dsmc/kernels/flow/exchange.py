"""One collision of molecules that may differ in mass, and may rotate."""

import math

from .. import elementary, random
from ..jit import Key, inline
from ..scattering import soften
from ..vectors import Vec3, add, scale, subtract


@inline
def log_kept_share(key: Key, modes: int, exponent: float) -> float:
    """Draw the share of its own and the pair's energy that a relaxing molecule leaves to the relative motion.

    By Larsen and Borgnakke (J. Comput. Phys. 18, 405, 1975) it has the law Beta(5/2 − ω, modes/2). Three modes take a
    second factor of the law Beta(7/2 − ω, 1/2), drawn by Ulrich's formula.
    """
    freedom = 1.5 + exponent / 2
    log_share = -random.exponential(random.bits(key, 0)) / freedom
    if modes == 3:
        radius_squared = 1 - elementary.exp(-random.exponential(random.bits(key, 1)) / (freedom + 0.5))
        cosine = math.cos(math.pi * random.uniform(random.bits(key, 2)))
        log_share += elementary.log(1 - radius_squared * cosine * cosine)
    return log_share


@inline
def relaxed(motion: float, rotation: float, log_share: float) -> tuple[float, float]:
    """Return the energies of the relative motion and of the rotation."""
    total = motion + rotation
    kept = total * min(elementary.exp(log_share), 1.0)
    return kept, total - kept


@inline
def scatter_unlike(
    first: Vec3, second: Vec3, second_share: float, direction: Vec3, speed: float, isotropic: Vec3, alpha: float
) -> tuple[Vec3, Vec3]:
    """`second_share` is of the pair's mass. The relative velocity, along `direction`, turns and takes this speed."""
    centre = add(scale(first, 1 - second_share), scale(second, second_share))
    relative = scale(isotropic if alpha == 1 else soften(isotropic, direction, alpha), speed)
    return add(centre, scale(relative, second_share)), subtract(centre, scale(relative, 1 - second_share))
