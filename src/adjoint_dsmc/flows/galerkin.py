"""The adjoint equation of a flow as a banded system. docs/flows.md derives it.

The coefficients c of φ = δJ/δf are linear in x within a zone, and may jump where φ enters it: the upwind discontinuous
Galerkin method. Without the jumps, a zone that is too thick for slow molecules would pass a sawtooth to the walls.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from ..support.checks import Array, InputError
from .basis import ACROSS, ALONG, COMPLEX_STEP, ONE, Basis, rows_in
from .scaled import Scaled
from .tallies import GasTally, Tally, WallTally, weights_at

TOO_FEW = "the run has too few samples in some part of the gap for gradients; take more particles, or a lower degree"
SCALED_PARAMETERS = (
    *(f"{side}.{name}" for side in ("lower", "upper") for name in ("temperature", "velocity", "accommodation")),
    *("force", "log_rate", "exponent", "alpha", "streaming"),
)
"""The order of `System.slopes`. "streaming" is the logarithm of a factor on v_x ∂/∂x."""
SIGNS = np.array([-1, 1])


class Adjoint(NamedTuple):
    """Coefficients, as (face or zone, function, tally). Within a zone, c = mean + tilt·ξ, with ξ from −1 to 1."""

    faces: Array
    means: Array
    tilts: Array


class Space:
    """A basis on some zones, and what does not depend on the samples. They were taken in a basis that contains it."""

    def __init__(self, basis: Basis, sampled: Basis, zones: Array, scaled: Scaled) -> None:
        self.basis, self.sampled, self.zones, self.scaled = basis, sampled, zones, scaled
        self.kept = rows_in(sampled.powers, basis.powers)
        products = basis.powers[:, None] + basis.powers
        self.products, self.fluxes = rows_in(sampled.moments, products), rows_in(sampled.moments, products + ACROSS)

    @functools.cached_property
    def emitted(self) -> Array:
        """Return (wall, which, function): the means over a wall's flux, and their slopes in its T and its U."""

        def of_wall(temperature: float, velocity: float) -> list[Array]:
            warmer, faster = (
                self.basis.gaussian_means(self.basis.powers, temperature + step[0], velocity + step[1], flux=True)
                for step in 1j * COMPLEX_STEP * np.eye(2)
            )
            return [warmer.real, warmer.imag / COMPLEX_STEP, faster.imag / COMPLEX_STEP]

        return np.array([of_wall(*wall) for wall in zip(self.scaled.temperature, self.scaled.velocity, strict=True)])

    def reflection(self, wall: int) -> Array:
        """Return the matrix from a function of the leaving molecule to its mean, as one of the arriving molecule."""
        accommodation = self.scaled.accommodation[wall]
        diffuse = np.outer(self.basis.vector({ONE: 1}), self.emitted[wall, 0])
        return accommodation * diffuse + (1 - accommodation) * np.eye(self.basis.half)

    def carried(self, tallies: list[Tally], weights: Array) -> Array:
        """Return (wall, arriving or leaving, function, tally): what a molecule carries of each wall's tally."""
        carried = np.zeros((2, 2, self.basis.half, len(tallies)))
        for k, tally in enumerate(tallies):
            if isinstance(tally, WallTally):
                for leaving, sign in enumerate(SIGNS[tally.wall] * np.array([1, -1])):
                    what = [{ACROSS: sign}, {ALONG: 1}, {(2, 0, 0, 0): 0.5, (0, 0, 0, 1): 0.5}][tally.what]
                    carried[tally.wall, leaving, :, k] = weights[k] * self.basis.vector(what)
        return carried


class System:
    """The matrices of one interval, each by zone."""

    def __init__(self, space: Space, moments: Array, collisions: Array, arrivals: Array) -> None:
        self.space, self.half, self.widths = space, space.basis.half, np.diff(space.zones)[:, None, None]
        self.moments = moments.reshape(len(self.widths), 2, -1)
        both = np.r_[space.kept, space.kept + space.sampled.half]
        self.mass = _by_halves(self.moments[..., space.products])
        self.streaming = _by_halves(self.moments[..., space.fluxes] * SIGNS[:, None, None]) / self.widths
        self.collisions, self.scores = collisions[:, both[:, None], both], collisions[:, -2:, both]
        self.pushing = self.mass @ np.kron(np.eye(2), space.basis.derivative_along)
        self.arrivals = arrivals[:, space.kept]

    def tested(self, tallies: list[Tally]) -> Array:
        """Return r: the basis times what each tally sums over the gas."""
        space, tested = self.space, np.zeros((len(self.widths), 2 * self.half, len(tallies)))
        for k, tally in enumerate(tallies):
            if isinstance(tally, GasTally):
                a, b, c = tally.powers
                rows = rows_in(space.sampled.moments, space.basis.powers + np.array([a, 0, b, c]))
                products = (self.moments[..., rows] * SIGNS[:, None] ** a).reshape(len(tested), -1)
                tested[..., k] = weights_at(tally.place, space.zones)[:, None] * products
        return tested

    def total(self, matrix: Array) -> Array:
        """Return the rows that test with the constant function."""
        return matrix[:, 0] + matrix[:, self.half]

    def solver(self, inertia: float, pinned: bool = False) -> Callable[[Array, Array, Array], Adjoint]:
        """Factorise L c − S ∂c/∂x = source, where L = inertia·M − Q − force·M D, with the walls' conditions.

        The solver takes the source's mean and tilt, and `Space.carried`. `pinned` adds the first unknown to the first
        equation. The equation tested with ξ gives a zone's mean from its faces, which leaves only those as unknowns.
        """
        half, size, zones = self.half, 2 * self.half, len(self.widths)
        local = inertia * self.mass - self.collisions - self.space.scaled.force * self.pushing
        rising = np.arange(size) >= half  # for v_x > 0, φ moves down, and so leaves a zone by its lower face
        signs = np.where(rising, 1, -1)
        tilted = local * signs / 3
        by_faces = np.concatenate([tilted * rising + self.streaming, tilted * ~rising + self.streaming], axis=2)
        try:
            inverse = np.linalg.inv(tilted + 2 * self.streaming)
        except np.linalg.LinAlgError:
            raise InputError(TOO_FEW) from None
        mean_by_faces = inverse @ by_faces
        blocks = local @ mean_by_faces + np.concatenate([self.streaming, -self.streaming], axis=2)
        largest = np.abs(blocks).max(axis=2, keepdims=True)
        if not largest.all():
            raise InputError(TOO_FEW)
        reflections = [self.space.reflection(wall) for wall in (0, 1)]
        lower, upper = np.hstack([np.eye(half), -reflections[0]]), np.hstack([-reflections[1], np.eye(half)])
        lower[0, 0] += pinned
        reach = 3 * half - 1
        bands = np.zeros((3 * reach + 1, (zones + 1) * size), order="F")
        _place(bands, lower[None], 0, 0)
        _place(bands, blocks / largest, half, 0)
        _place(bands, upper[None], half + zones * size, zones * size)
        factors, pivots, failure = dgbtrf(bands, reach, reach, overwrite_ab=True)
        if failure:
            raise InputError(TOO_FEW)

        def solve(source: Array, tilt: Array, carried: Array) -> Adjoint:
            first, last = (carried[wall, 0] - reflections[wall] @ carried[wall, 1] for wall in (0, 1))
            offset = inverse @ tilt / 3
            right = np.concatenate([first, ((source - local @ offset) / largest).reshape(zones * size, -1), last])
            faces = dgbtrs(factors, reach, reach, right, pivots)[0].reshape(zones + 1, size, -1)
            means = mean_by_faces @ np.concatenate([faces[:-1], faces[1:]], axis=1) + offset
            return Adjoint(faces, means, np.where(rising[:, None], means - faces[:-1], faces[1:] - means))

        return solve

    def slopes(self, faces: Array, means: Array, carried: Array) -> Array:
        """Return (parameter, tally): the gradient in each of SCALED_PARAMETERS, for unit time."""
        rows = []
        for wall, leaving in enumerate([faces[0, self.half :], faces[-1, : self.half]]):
            worth, count = leaving - carried[wall, 1], self.arrivals[wall, 0]
            emitted, accommodation = count * self.space.emitted[wall], self.space.scaled.accommodation[wall]
            rows += [*(accommodation * emitted[1:] @ worth), (emitted[0] - self.arrivals[wall]) @ worth]
        for weights in (self.total(self.pushing), self.total(self.collisions) / 2, *self.scores.swapaxes(0, 1)):
            rows.append(np.tensordot(weights, means, 2))
        return np.array([*rows, np.tensordot(self.total(self.streaming), np.diff(faces, axis=0), 2)])


def _by_halves(blocks: Array) -> Array:
    """Turn (zone, sign, row, column) into block-diagonal matrices."""
    zones, _, half, _ = blocks.shape
    whole = np.zeros((zones, 2 * half, 2 * half))
    whole[:, :half, :half], whole[:, half:, half:] = blocks.swapaxes(0, 1)
    return whole


def _place(bands: Array, blocks: Array, row: int, column: int) -> None:
    """Write blocks into LAPACK's band storage. Each lies its own height below, and to the right of, the one before."""
    count, height, width = blocks.shape
    diagonal, stride = 2 * (len(bands) - 1) // 3, len(bands) - 1
    corner = bands.reshape(-1, order="F")[diagonal + row + column * stride :]
    strides = np.array([height * (1 + stride), 1, stride]) * bands.itemsize
    np.lib.stride_tricks.as_strided(corner, (count, height, width), strides)[:] = blocks
