"""The functions of velocity, on each half-space of v_x, whose means make up a flow's response to its parameters."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....kernels.flow.slab.functions import fill_values
from ....kernels.flow.slab.state import Functions
from ....physics.gas import Component
from ....support.checks import Array

ACROSS, ALONG, TANGENTIAL = range(3)
"""The first variables: |v_x|, v_y and v_y² + v_z²."""
Product = tuple[int, ...]
"""The variables of which a function is the product, in order. The constant has none."""
MOST_NODES = 200


class Window(NamedTuple):
    """A ball of velocities about (0, centre, 0), outside which 1/(1 + distance²/radius²)² fades."""

    centre: float
    radius: float


class GaussianMeans(NamedTuple):
    """Of each function, with their derivatives."""

    means: Array
    in_temperatures: Array
    """(axis, function). The rotation has the mean of the three."""
    in_velocity: Array


@dataclass(frozen=True)
class Basis:
    """Polynomials, and two kinds of local function that polynomials cannot stand in for.

    A molecule that grazes the walls stays in the gas for long, so the response changes fast near v_x = 0: each slow
    speed s gives the variable 1/(1 + |v_x|/s). And a wall that is much colder or faster than the gas emits a narrow
    beam: each window gives its own fading, and v_y and v_y² + v_z² measured from its centre.

    Every species has these functions, of its velocity times √m. The last variable is the energy of the rotation.
    """

    slow_speeds: tuple[float, ...]
    windows: tuple[Window, ...]
    products: tuple[Product, ...]

    def __len__(self) -> int:
        return len(self.products)

    @functools.cached_property
    def functions(self) -> Functions:
        recipes = [(0, 0)] + [self._recipe(product) for product in self.products[1:]]
        windows = np.array(self.windows, float).reshape(-1, 2)
        return Functions(np.array(self.slow_speeds, float), windows, np.array(recipes, np.int64))

    def _recipe(self, product: Product) -> tuple[int, int]:
        earlier = self.products[: self.products.index(product)]
        others = {product[:place] + product[place + 1 :]: variable for place, variable in enumerate(product)}
        return next((earlier.index(rest), variable) for rest, variable in others.items() if rest in earlier)

    def rows_in(self, larger: "Basis") -> Array:
        return np.array([larger.products.index(product) for product in self.products])

    def vector(self, coefficients: dict[Product, float]) -> Array:
        return np.array([coefficients.get(product, 0.0) for product in self.products])

    @property
    def rotation(self) -> int:
        """That variable."""
        return _rotation_variable(self.slow_speeds, self.windows)

    @functools.cached_property
    def rotation_powers(self) -> Array:
        return np.array([product.count(self.rotation) for product in self.products])

    def values(self, states: Array, mass: float = 1.0) -> Array:
        """Return (function, molecule) for velocities (axis, molecule) of either sign in v_x. Rotation may follow."""
        values = np.empty((len(self), states.shape[1]))
        fill_values(self.functions, np.ascontiguousarray(states), math.sqrt(mass), values)
        return values

    def gaussian_means(self, temperatures: Array, velocity: float, species: Component, *, flux: bool) -> GaussianMeans:
        """Return the means over a Gaussian that moves along y, or over its flux through a wall.

        Trapezoids converge exponentially here. Those in log |v_x| resolve the slow molecules at any scale.
        """
        spreads = np.sqrt(temperatures / species.mass)
        narrowest = min((window.radius for window in self.windows), default=math.inf)
        step = max(min(0.7, 0.3 * narrowest / math.sqrt(temperatures[1:].max())), 18 / MOST_NODES)
        sideways = np.arange(step / 2, 9, step)
        y, z = (nodes.ravel() for nodes in np.meshgrid(np.r_[-sideways, sideways], sideways))
        tangential = np.exp(-(y**2 + z**2) / 2)
        sums = np.zeros((5, len(self)))
        for x in np.exp(np.arange(-22 / (1 + flux), 2.4, 0.2)):
            velocities = np.array(
                [np.full_like(y, spreads[0] * x), velocity + spreads[1] * y, spreads[2] * z, np.ones_like(y)]
            )
            scores = np.array([np.ones_like(y), np.full_like(y, x**2 / 2), y**2 / 2, z**2 / 2, y])
            weights = tangential * x ** (1 + flux) * math.exp(-(x**2) / 2)
            sums += (scores * weights) @ self.values(velocities, species.mass).T
        sums /= sums[0, 0]
        slopes = (sums[1:] - sums[1:, :1] * sums[0]) / np.r_[temperatures, spreads[1]][:, None]
        warmth = temperatures.mean()
        half_modes = species.rotational_modes / 2
        of_rotation = np.array([math.prod(warmth * (half_modes + k) for k in range(n)) for n in self.rotation_powers])
        in_temperatures = slopes[:-1] + sums[0] * self.rotation_powers / (3 * warmth)
        return GaussianMeans(sums[0] * of_rotation, in_temperatures * of_rotation, slopes[-1] * of_rotation)


def _monomials(
    degree: int, variables: Sequence[int] = (ACROSS, ALONG, TANGENTIAL), whole: bool = False
) -> list[Product]:
    """Return them, the lowest first. Unless `whole`, those of the highest degree are symmetric about the x axis."""
    across, along, tangential = variables
    every = itertools.product(range(degree + 1), range(degree + 1), range(degree // 2 + 1))
    powers = sorted((a + b + 2 * c, a, b, c) for a, b, c in every if a + b + 2 * c <= degree - (b > 0 and not whole))
    return [(across,) * a + (along,) * b + (tangential,) * c for _, a, b, c in powers]


def _rotation_variable(slow_speeds: Sequence[float], windows: Sequence[Window]) -> int:
    return 3 + len(slow_speeds) + 3 * len(windows)


def _with_rotation(degree: int, slow_speeds: Sequence[float], windows: Sequence[Window]) -> list[Product]:
    """Return the functions that have its energy, which counts as two degrees."""
    rotation = _rotation_variable(slow_speeds, windows)
    slow = range(3, 3 + len(slow_speeds))
    fadings = range(slow.stop, rotation, 3)
    factors = _monomials(1, whole=True) if windows or degree < 4 else _monomials(degree - 2)
    factors += [(variable,) for variable in (*slow, *fadings[:-1])]
    if degree >= 4:
        factors += [(ALONG, variable) for variable in slow]
    widest = tuple(fadings[-1:])
    if windows:
        local = _monomials(degree - 2, (ACROSS, fadings[-1] + 1, fadings[-1] + 2))
        factors += [(*product, *widest) for product in local]
    if degree >= 4:
        factors += [(*(ACROSS,) * power, *widest, rotation) for power in range(degree - 3)]
    return [(*factor, rotation) for factor in factors]


def basis_of(degree: int, slow_speeds: Sequence[float], windows: Sequence[Window], rotates: bool) -> Basis:
    """Each degree's functions include those of the degree below.

    The last window holds the whole gas, and tames all powers above the second. Beams give the gas long tails, in
    which a few samples would otherwise decide.
    """
    products = _monomials(degree)
    if windows:
        products = [*_monomials(2), (ACROSS, ALONG), (ALONG, ALONG)]
    slow = range(3, 3 + len(slow_speeds))
    factors: list[Product] = [(), (ALONG,), (TANGENTIAL,)]
    if (degree >= 4 and len(slow) > 2) or (degree >= 5 and windows):  # the heat that grazing molecules carry
        factors += [(ALONG, TANGENTIAL)]
    for place, variable in enumerate(slow):
        products += [(*factor, variable) for factor in factors[: 2 if degree == 3 and place % 2 else None]]
        if degree >= 6:
            products += [(*factor, variable, variable) for factor in factors]
    for place in range(len(windows)):
        fading = slow.stop + 3 * place
        is_last = place == len(windows) - 1
        variables = (ACROSS, fading + 1, fading + 2)
        local = _monomials(max(degree - 1, 3), variables, whole=True) if is_last else _monomials(degree - 2, variables)
        if is_last:  # fronts of fast molecules cross the gap in time
            local += [(ACROSS,) * power for power in range(max(degree, 4), degree + 2)]
        products += [(*product, fading) for product in local]
        if degree >= 4 and not is_last:
            products += [(slow[-1], fading), (slow[-1], fading + 1, fading)]
    if rotates:
        products += _with_rotation(degree, slow_speeds, windows)
    return Basis(tuple(slow_speeds), tuple(windows), tuple(tuple(sorted(product)) for product in products))
