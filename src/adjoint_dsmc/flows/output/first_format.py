"""The gradients of a flow that was stored in format version 1.

Such a file has sums over the molecules and over their real collisions, in a basis of powers of |v_x|, of one slow
variable, of v_y and of v_y² + v_z². They are arranged here as probes of one species would have given them.
"""

import itertools

import numpy as np

from ...kernels.flow.slab.cells import TALLIED
from ...support.checks import Array
from ..slab.adjoint.basis import ACROSS, ALONG, TANGENTIAL, Basis
from ..slab.adjoint.closure import column_blocks
from ..slab.adjoint.solve import SampledSlopes
from ..slab.dimensionless import Scaled

SLOW = 3
ONE_MORE_ACROSS = (1, 0, 0, 0)


def _powers(degree: int) -> Array:
    every = itertools.product(range(degree + 1), [0], range(degree + 1), range(degree // 2 + 1))
    polynomials = [(a, p, b, c) for a, p, b, c in every if a + b + 2 * c <= degree - (b > 0)]
    slow = [(0, p, b, c) for p in range(1, degree - 2) for b, c in ((0, 0), (1, 0), (0, 1))]
    return np.array([*polynomials, *slow])


def _basis(degree: int, slow: float) -> Basis:
    products = [(ACROSS,) * a + (ALONG,) * b + (TANGENTIAL,) * c + (SLOW,) * p for a, p, b, c in _powers(degree)]
    return Basis((slow,), (), tuple(products))


def _derivative_along(powers: Array) -> Array:
    """Return (function, function): the second's derivative in v_y, as a sum of the first."""
    derivative = np.zeros((len(powers), len(powers)))
    for column, (a, p, b, c) in enumerate(powers):
        derivative[:, column] += b * np.all(powers == (a, p, b - 1, c), axis=1)
        derivative[:, column] += 2 * c * np.all(powers == (a, p, b + 1, c - 1), axis=1)
    return derivative


def sampled(arrays: dict[str, Array], scaled: Scaled, times: Array, degree: int, slow: float) -> SampledSlopes | None:
    if not arrays["arrivals"].size:
        return None
    powers = _powers(degree)
    half = len(powers)
    tallied = np.array([(a, 0, b, c) for a, b, c in TALLIED])
    factors = np.concatenate([powers + ONE_MORE_ACROSS, tallied, powers])
    stored_at = np.unique((powers[:, None] + factors).reshape(-1, 4), axis=0, return_inverse=True)[1].reshape(half, -1)
    leading = arrays["collisions"].shape[:3]
    moments = arrays["moments"].reshape(*leading, 2, -1)[..., stored_at]
    moments[..., 0, :, half:-half] *= (-1) ** tallied[:, 0]

    collisions = arrays["collisions"].astype(float)
    pushed = moments[..., -half:] @ _derivative_along(powers)
    change = collisions[..., :-2, :].reshape(*leading, 2, half, 2 * half).copy()
    change[..., 0, :, :half] += scaled.force * pushed[..., 0, :, :]
    change[..., 1, :, half:] += scaled.force * pushed[..., 1, :, :]
    sources = [
        (collisions[..., 0, :] + collisions[..., half, :]) / 2,
        collisions[..., -2, :],
        collisions[..., -1, :],
        pushed[..., 0, :].reshape(*leading, -1),
        moments[..., 0, :half].reshape(*leading, -1),
    ]
    return SampledSlopes(
        basis=_basis(degree, slow),
        coarse_basis=_basis(degree - 1, slow),
        zones=arrays["zones"],
        scaled=scaled,
        blocks=column_blocks(half, scaled.gas, in_time=True, scored=False),
        products=np.concatenate([change, moments], axis=-1)[..., None, :, :],
        sources=np.stack(sources, axis=-2)[..., None, :],
        arrivals=arrays["arrivals"][..., None, :],
        start=arrays["start_slopes"][..., None, :],
        lengths=np.diff(times, prepend=0),
        epochs=np.arange(leading[1]),
    )
