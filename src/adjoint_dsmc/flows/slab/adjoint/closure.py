"""From the probes' sums to the matrices of the linearised equation, in a basis that is well conditioned.

The unknowns on each half-space are the functions of one species, and then those of the next.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from ....physics.gas import Component
from ....support.checks import Array
from ... import gas_effects
from ...results.result import Gain
from ...scaled_gas import ScaledGas
from ..columns import tallied
from ..dimensionless import Scaled
from .basis import ACROSS, ALONG, TANGENTIAL, Basis
from .transport import UPPER, Fluxes
from .wall_response import SpeciesReflections, WallQuadratures, WallResponse

INDEPENDENT = 1e-11
"""A function is left out if the earlier ones leave less than this share of its mean square."""


def slot_count(gas: ScaledGas, *, apart: bool) -> int:
    """`apart` keeps what each other species does to a probe apart from what its own does."""
    return 2 * len(gas) if apart and len(gas) > 1 else len(gas)


def column_blocks(functions: int, gas: ScaledGas, *, in_time: bool, scored: bool) -> dict[str, slice]:
    """Return where each block lies among the columns of the probes' products."""
    change = slot_count(gas, apart=scored) * 2 * functions
    sizes = {"change": change}
    if scored:
        sizes["scored"] = (gas_effects.effect_count(gas) - 1) * change
    sizes |= {"flux": functions, "tallied": len(tallied(gas))}
    if in_time:
        sizes["mass"] = functions
    ends = np.cumsum(list(sizes.values())).tolist()
    return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}


class Closure(NamedTuple):
    """What a zone holds or gains in all, for its mean fluxes. Each is (zone, what, function of either half)."""

    change: Array
    tallied: Array
    mass: Array | None
    effects: list[Array]
    """For a small signal, by the probes' species: the change for each effect and slot, in the sampled functions."""


class Part(NamedTuple):
    """One species' share of the space."""

    transform: Array
    """From the sampled functions."""
    carried: Array
    """(gain, function): what a molecule brings to a wall."""


class Space:
    """Part of the sampled basis, orthonormal over the flux of all probes. Each species' first function is constant."""

    def __init__(
        self, basis: Basis, rows: Array, grams: Array, zones: Array, scaled: Scaled, quadratures: WallQuadratures
    ) -> None:
        components = scaled.gas.gas.components
        parts = [_part(basis, rows, gram, component) for gram, component in zip(grams, components, strict=True)]
        self.widths = np.diff(zones)[:, None, None]
        self.scaled = scaled
        self.transforms = [part.transform for part in parts]
        self.carried = block_diag(*(part.carried for part in parts))
        sizes = [len(transform) for transform in self.transforms]
        self.half = sum(sizes)
        self.constants = np.cumsum(sizes) - sizes
        self.unknowns = [
            np.r_[first : first + size, self.half + first : self.half + first + size]
            for first, size in zip(self.constants, sizes, strict=True)
        ]
        """Of each species, on both half-spaces."""
        reflections = [
            SpeciesReflections(quadratures, component, part.transform)
            for component, part in zip(components, parts, strict=True)
        ]
        self.walls = [WallResponse(wall, reflections) for wall in scaled.walls]
        self.reflections = np.array([wall.reflection for wall in self.walls])
        upper = scaled.walls[UPPER]
        emitted = [each.emitted(upper.temperature, upper.velocity).real[:, None] for each in reflections]
        self.pins = block_diag(*emitted)
        """(function, species): fluxes of one molecule, by which the upper wall closes a steady flow's densities."""

    def on_one_half(self, values: Array) -> Array:
        """Transform the last two axes, which have the species and the sampled functions."""
        parts = [values[..., species, :] @ transform.T for species, transform in enumerate(self.transforms)]
        return np.concatenate(parts, axis=-1)

    def on_both_halves(self, values: Array) -> Array:
        """The same, where the last axis has the functions of both half-spaces."""
        return np.concatenate([self.on_one_half(half) for half in np.split(values, 2, axis=-1)], axis=-1)

    def closure(self, products: Array, blocks: dict[str, slice]) -> Closure:
        """`products` is (zone, half, species, function, column). The scale of each species' does not matter."""
        zones, _, count, functions, _ = products.shape
        monomials = len(tallied(self.scaled.gas))
        change = np.empty((zones, 2 * self.half, 2 * self.half))
        tallies = np.zeros((zones, count * monomials, 2 * self.half))
        mass = np.zeros_like(change) if "mass" in blocks else None
        effects = []
        for species, (transform, unknowns) in enumerate(zip(self.transforms, self.unknowns, strict=True)):
            sums = transform @ products[:, :, species]
            per_flux = np.linalg.inv(sums[..., blocks["flux"]] @ transform.T)
            solved = (per_flux @ sums).reshape(zones, len(unknowns), -1) * self.widths
            slots = solved[..., blocks["change"]].reshape(zones, len(unknowns), -1, 2 * functions)
            by_species = slots[:, :, :count].copy()
            by_species[:, :, species] += slots[:, :, count:].sum(axis=2)
            change[..., unknowns] = self.on_both_halves(by_species).swapaxes(1, 2)
            rows = slice(species * monomials, (species + 1) * monomials)
            tallies[:, rows, unknowns] = solved[..., blocks["tallied"]].swapaxes(1, 2)
            if mass is not None:
                held = (solved[..., blocks["mass"]] @ transform.T).swapaxes(1, 2)
                for same_way, of_half in zip(np.split(unknowns, 2), np.split(held, 2, axis=2), strict=True):
                    mass[:, same_way[:, None], same_way] = of_half
            if "scored" in blocks:
                effects.append(solved[..., : blocks["scored"].stop])
        return Closure(change, tallies, mass, effects)

    def changes_of(self, closure: Closure, fluxes: Array) -> Array:
        """Return (zone, function, case, direction): what each of the gas's directions adds to their collisions."""
        gas = self.scaled.gas
        by_species = [
            fluxes[:, unknowns].swapaxes(1, 2) @ effects
            for unknowns, effects in zip(self.unknowns, closure.effects, strict=True)
        ]
        shape = (
            len(fluxes),
            fluxes.shape[-1],
            len(gas),
            gas_effects.effect_count(gas),
            slot_count(gas, apart=True),
            -1,
        )
        changes = gas_effects.in_directions(np.stack(by_species, axis=2).reshape(shape), self.scaled.gas_directions)
        return np.moveaxis(self.on_both_halves(changes), -1, 1)

    def gains(self, fluxes: Fluxes) -> Array:
        """Return (wall, species and gain, parameter)."""
        gains = self.carried @ (fluxes.arriving - fluxes.leaving)
        across = slice(Gain.ACROSS_MOMENTUM, None, len(Gain))
        outward = np.array([-1, 1])[:, None, None]
        gains[:, across] = outward * (self.carried[across] @ (fluxes.arriving + fluxes.leaving))
        return gains


def _part(basis: Basis, rows: Array, gram: Array, species: Component) -> Part:
    kept, factor = _cholesky(gram[np.ix_(rows, rows)] / gram[0, 0])
    transform = np.zeros((len(kept), len(basis)))
    transform[:, rows[kept]] = solve_triangular(factor, np.eye(len(kept)), lower=True)
    root_mass = math.sqrt(species.mass)
    carried = np.array(
        [
            basis.vector({(ACROSS,): root_mass}),
            basis.vector({(ALONG,): root_mass}),
            basis.vector({(ACROSS, ACROSS): 0.5, (TANGENTIAL,): 0.5, (basis.rotation,): 1}),
        ]
    )
    return Part(transform, carried[:, rows[kept]] @ factor)


def _cholesky(gram: Array) -> tuple[Array, Array]:
    """Return the functions that are independent of the earlier ones, and the lower factor of their matrix."""
    factor = np.zeros_like(gram)
    kept = []
    for column in range(len(gram)):
        left = gram[column:, column] - factor[column:] @ factor[column]
        if left[0] > INDEPENDENT * gram[column, column]:
            factor[column:, column] = left / np.sqrt(left[0])
            kept.append(column)
    if not kept:
        raise np.linalg.LinAlgError
    return np.array(kept), factor[np.ix_(kept, kept)]
