"""The exchange of energy between a colliding pair's motion and a molecule's rotation."""

from typing import Any

import numpy as np

from .. import elementary
from ..jit import inline

_F32 = np.float32


@inline
def freedom_of(exponent: float) -> float:
    """Return 5/2 − ω: half the modes of a colliding pair's motion."""
    return 1.5 + exponent / 2


@inline
def kept_by_two_modes(uniform: Any, freedom: Any) -> Any:
    """Draw the share of its own and the pair's energy that a relaxing molecule leaves to the relative motion.

    By Larsen and Borgnakke (J. Comput. Phys. 18, 405, 1975) it has the law Beta(5/2 − ω, modes/2). This is in single
    precision, like the next.
    """
    return min(elementary.short_exp(elementary.short_log(uniform) / freedom), _F32(1))


@inline
def kept_by_third_mode(uniform: Any, turn: Any, freedom: Any) -> Any:
    """Three modes take a second factor of the law Beta(7/2 − ω, 1/2), drawn by Ulrich's formula from two uniforms."""
    radius_squared = _F32(1) - kept_by_two_modes(uniform, freedom + _F32(0.5))
    cosine = elementary.short_circle(turn - _F32(0.5))[0]
    return max(_F32(1) - radius_squared * cosine * cosine, _F32(1e-7))


@inline
def relaxed(motion: float, rotation: float, kept_share: float) -> tuple[float, float]:
    """Return the energies of the relative motion and of the rotation. A negative share leaves them as they are."""
    total = motion + rotation
    kept = total * kept_share
    relaxes = np.float64(kept_share >= 0)
    return relaxes * kept + (1 - relaxes) * motion, relaxes * (total - kept) + (1 - relaxes) * rotation
