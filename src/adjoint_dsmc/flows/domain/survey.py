"""A rough picture of a flow, from which its cells, step and start follow: guessed at first, and then measured."""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...support.checks import Array
from ..scaled_gas import LONGEST_TIME, ScaledGas
from .case import maxwellian_flux
from .diffusion import Diffusion
from .layout import Layout

THINNEST = 1e-12
"""The density that stands in for none, over the highest."""


class WallLayer(NamedTuple):
    """The gas right on each wall's panel. On a cold wall it is far denser than its cell shows."""

    density: Array
    temperature: Array


@dataclass(frozen=True)
class Survey:
    """Arrays are by the layout's cells."""

    layout: Layout
    amounts: Array
    """(cell, species): density times volume."""
    density: Array
    """It is smoothed where few molecules were seen, as are the next."""
    velocity: Array
    temperature: Array
    rotational_temperature: Array
    layer: WallLayer
    flushing_time: float = 0.0
    """In which 99% of the molecules that matter were replaced. It is zero if that has not been measured."""

    @property
    def amount(self) -> float:
        return float(self.amounts.sum())

    @functools.cached_property
    def diffusion(self) -> Diffusion:
        gas = self.layout.case.scaled_gas
        return Diffusion(self.layout, free_path(gas, self.density, self.temperature), self.temperature)

    @property
    def settling_time(self) -> float:
        return self.flushing_time or self.diffusion.settling_time

    @property
    def arrivals(self) -> float:
        """On all walls in unit time."""
        areas = self.layout.panels.area[self.layout.wall_panels]
        return float(areas @ (self.layer.density * np.sqrt(self.layer.temperature / (2 * math.pi))))

    @property
    def importance(self) -> Array:
        return self.density * self.temperature * self.layout.mesh.volume * self.layout.influence

    @property
    def temperature_range(self) -> tuple[float, float]:
        """Of all but the coldest and the hottest 2% of the gas that matters."""
        weights = self.importance
        order = np.argsort(self.temperature)
        coldest, hottest = np.interp([0.02, 0.98], np.cumsum(weights[order]) / weights.sum(), self.temperature[order])
        return float(coldest), float(hottest)


def collision_time(gas: ScaledGas, density: Any, temperature: Any) -> Array:
    """Return the viscosity over the pressure."""
    return 1 / (density * gas.relaxation_rate(temperature) + 1 / LONGEST_TIME)


def free_path(gas: ScaledGas, density: Any, temperature: Any) -> Array:
    return 16 / 5 * np.sqrt(temperature / (2 * math.pi)) * collision_time(gas, density, temperature)


def wall_layer(layout: Layout, arrivals: Array, pressure: Array) -> WallLayer:
    """Take the gas as two half Maxwellians with equal fluxes, one that arrives and one that leaves."""
    case = layout.case
    boundary = layout.panels.faces.boundary[layout.wall_panels]
    temperatures = np.array(
        [case.walls[each].temperature if each in case.walls else 0 for each in range(len(case.names))]
    )
    accommodation = case.accommodation[boundary]
    diffuse = arrivals * np.sqrt(math.pi * temperatures[boundary] / 2)
    arriving = np.maximum((pressure - accommodation * diffuse) / (2 - accommodation), 0.3 * pressure)
    leaving = accommodation * diffuse + (1 - accommodation) * arriving
    density = arrivals**2 * math.pi / 2 * (1 / arriving + 1 / leaving)
    return WallLayer(density, (arriving + leaving) / density)


def guessed_survey(layout: Layout) -> Survey:
    """A supersonic stream fills the domain. Other reservoirs diffuse into it."""
    case = layout.case
    gas = case.scaled_gas
    reference = case.reference
    density = np.full(len(layout.mesh), reference.density)
    temperature = np.full(len(layout.mesh), reference.temperature)
    velocity = np.tile(reference.velocity, (len(layout.mesh), 1))
    if case.reservoirs and case.mach < 1:
        shares = Diffusion(layout, free_path(gas, density, temperature), temperature).exit_shares
        from_each = shares[:, list(case.reservoirs)] * [each.density for each in case.reservoirs.values()]
        density = from_each.sum(axis=1)
        temperature = from_each @ [each.temperature for each in case.reservoirs.values()] / density
        density = np.maximum(density, THINNEST * density.max())

    beside = layout.cell_of_panel[layout.wall_panels]
    toward = np.maximum(-layout.panels.faces.normal[layout.wall_panels] @ reference.velocity, 0)
    arrivals = maxwellian_flux(density[beside], temperature[beside], toward)
    pressure = density[beside] * (temperature[beside] + toward**2)
    amounts = np.outer(density * layout.mesh.volume, gas.fraction)
    return Survey(layout, amounts, density, velocity, temperature, temperature, wall_layer(layout, arrivals, pressure))
