"""From the probes' sums to the matrices of the linearised equation, in a basis that is well conditioned."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array
from .basis import ACROSS, ALONG, TANGENTIAL, Basis, Product
from .scaled import Scaled
from .slab import SIDES, WALL_PARAMETERS
from .transport import LOWER, UPPER, Fluxes

SCALED_PARAMETERS = (
    *(f"{side}.{name}" for side in SIDES for name in WALL_PARAMETERS),
    *("log_rate", "exponent", "alpha", "force", "streaming"),
)
"""The order of all slopes. "streaming" is the logarithm of a factor on v_x ∂/∂x."""
CARRIED: list[dict[Product, float]] = [{(ACROSS,): 1}, {(ALONG,): 1}, {(ACROSS, ACROSS): 0.5, (TANGENTIAL,): 0.5}]
"""What a molecule brings to a wall: momentum across the gap and along it, and energy."""
INDEPENDENT = 1e-11
"""A function is left out if the earlier ones leave less than this share of its mean square."""


def columns(functions: int, *, in_time: bool, scored: bool) -> dict[str, slice]:
    """Return where each block lies among the columns of the probes' products."""
    sizes = {"change": 2 * functions, "flux": functions, "tallied": len(TALLIED)}
    if in_time:
        sizes["mass"] = functions
    if scored:
        sizes |= {"exponent": 2 * functions, "alpha": 2 * functions}
    ends = np.cumsum(list(sizes.values())).tolist()
    return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}


class Closure(NamedTuple):
    """What a zone holds or gains in all, for its mean fluxes. Each is (zone, what, function of either half)."""

    change: Array
    tallied: Array
    mass: Array | None = None
    exponent: Array | None = None
    alpha: Array | None = None


class Space:
    """Part of the sampled basis, orthonormal over the flux of all probes. The first function stays the constant."""

    def __init__(self, basis: Basis, rows: Array, gram: Array, zones: Array, scaled: Scaled, emitted: Array) -> None:
        """`emitted` is (wall, 3, function): the means over a wall's flux, and their slopes in its T and its U."""
        self.widths = np.diff(zones)[:, None, None]
        self.scaled = scaled
        kept, factor = _cholesky(gram[np.ix_(rows, rows)] / gram[0, 0])
        self.transform = np.zeros((len(kept), len(basis)))
        self.transform[:, rows[kept]] = solve_triangular(factor, np.eye(len(kept)), lower=True)
        self.half = len(kept)
        self.emitted = emitted @ self.transform.T
        carried = np.array([basis.vector(own) for own in CARRIED])
        self.carried = carried[:, rows[kept]] @ factor
        self.reflections = np.array([self._reflection(wall) for wall in (LOWER, UPPER)])

    def _reflection(self, wall: int) -> Array:
        accommodation = self.scaled.accommodation[wall]
        reflection = (1 - accommodation) * np.eye(self.half)
        reflection[:, 0] += accommodation * self.emitted[wall, 0]
        return reflection

    def on_both_halves(self, values: Array) -> Array:
        """Transform the last axis, which has the sampled functions of both half-spaces."""
        halves = values.reshape(-1, self.transform.shape[1]) @ self.transform.T
        return halves.reshape(*values.shape[:-1], 2 * self.half)

    def closure(self, products: Array, blocks: dict[str, slice]) -> Closure:
        """`products` is (zone, half, function, column). Their scale does not matter."""
        products = self.transform @ products
        per_flux = np.linalg.inv(products[..., blocks["flux"]] @ self.transform.T)
        solved = (per_flux @ products).reshape(len(products), 2 * self.half, -1) * self.widths
        found = {"tallied": solved[..., blocks["tallied"]]}
        for name in {"change", "exponent", "alpha"} & set(blocks):
            found[name] = self.on_both_halves(solved[..., blocks[name]])
        if "mass" in blocks:
            own_half = solved[..., blocks["mass"]] @ self.transform.T
            moves_up = np.repeat([False, True], self.half)[:, None]
            found["mass"] = np.concatenate([own_half * ~moves_up, own_half * moves_up], axis=-1)
        return Closure(**{name: np.ascontiguousarray(own.swapaxes(1, 2)) for name, own in found.items()})

    def gains(self, fluxes: Fluxes) -> Array:
        """Return (wall, what, parameter): the momentum along x and along y, and the energy, that the walls gain."""
        gains = self.carried @ (fluxes.arriving - fluxes.leaving)
        gains[:, 0] = np.array([[-1], [1]]) * (self.carried[0] @ (fluxes.arriving + fluxes.leaving))
        return gains


def _cholesky(gram: Array) -> tuple[Array, Array]:
    """Return the functions that are independent of the earlier ones, and the lower factor of their matrix."""
    factor = np.zeros_like(gram)
    kept = []
    for column in range(len(gram)):
        left = gram[column:, column] - factor[column:] @ factor[column]
        if left[0] > INDEPENDENT * gram[column, column]:
            factor[column:, column] = left / np.sqrt(left[0])
            kept.append(column)
    return np.array(kept), factor[np.ix_(kept, kept)]
