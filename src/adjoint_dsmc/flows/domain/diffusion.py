"""A domain's gas as if it only diffused. That tells roughly where its molecules will leave, and how soon."""

import functools
import math
from typing import Any

import numpy as np

from ...support.checks import Array
from .layout import Layout

E_FOLDINGS = 4.6
"""A flow counts as settled when 1% of a disturbance is left."""


class Diffusion:
    def __init__(self, layout: Layout, free_path: Array, temperature: Array) -> None:
        """Both are by cell. Where collisions are rare, the walls limit a flight."""
        self.layout = layout
        self.mean_speed = np.sqrt(8 * temperature / math.pi)
        self.diffusivity = self.mean_speed / (1 / (0.6 * free_path) + 3 / layout.length)

    @functools.cached_property
    def _between_cells(self) -> Any:
        """Every cell also leaks a little, so that slivers which touch no others leave the matrix regular."""
        from scipy import sparse

        first, second, shape = self.layout.links
        count = len(self.layout.mesh)
        conductance = 2 * shape / (1 / self.diffusivity[first] + 1 / self.diffusivity[second])
        coupling = sparse.coo_array((conductance, (first, second)), (count, count))
        coupling = coupling + coupling.T
        leaving = coupling.sum(axis=1)
        leak = 1e-8 * self.layout.mesh.volume * self.diffusivity + 1e-13 * leaving
        return sparse.diags_array(leaving + leak) - coupling

    def _to_boundaries(self, absorbed: Array) -> Array:
        """Return (cell, boundary): conductances, if each boundary takes this share of what arrives."""
        layout = self.layout
        cell = layout.cell_of_panel
        boundary = layout.panels.faces.boundary
        speed = absorbed[boundary] * self.mean_speed[cell] / 3
        resisted = 1 + speed * layout.mesh.widths[cell].min(axis=1) / 2 / self.diffusivity[cell]
        conductances = np.zeros((len(layout.mesh), len(absorbed)))
        np.add.at(conductances, (cell, boundary), layout.panels.area * speed / resisted)
        return conductances

    def _solver(self, sinks: Array) -> Any:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        return splu((self._between_cells + diags_array(sinks.sum(axis=1))).tocsc())

    @functools.cached_property
    def _exits(self) -> Array:
        return self._to_boundaries(self.layout.case.is_open.astype(float))

    @functools.cached_property
    def _open_solver(self) -> Any:
        return self._solver(self._exits)

    @functools.cached_property
    def exit_shares(self) -> Array:
        """(cell, boundary): the chance that a molecule leaves through it. All are zero in a closed domain."""
        is_open = self.layout.case.is_open
        shares = np.zeros_like(self._exits)
        if is_open.any():
            solved = np.maximum(self._open_solver.solve(self._exits[:, is_open]), 1e-200)
            shares[:, is_open] = solved / solved.sum(axis=1, keepdims=True)
        return shares

    @property
    def through_flux(self) -> float:
        """The most molecules that one reservoir sends through to all the other open boundaries in unit time.

        The cells may miss a very thin slit. Then its own area decides.
        """
        case = self.layout.case
        passing = np.sum(self._exits * (1 - self.exit_shares), axis=0)
        flux = max((float(each.density * passing[number]) for number, each in case.reservoirs.items()), default=0.0)
        width = min(case.features.narrowest, 1)
        through_slit = 0.5 * float(case.reference.flux(0.0)) * width ** (1 + case.domain.axisymmetric)
        return flux if flux > 1e-6 * through_slit else through_slit

    @functools.cached_property
    def settling_time(self) -> float:
        """In a closed domain, the walls must take up the gas's energy, and its mass must spread."""
        case = self.layout.case
        slowness = math.sqrt(case.scaled_gas.mass.max())
        if case.is_open.any():
            flushing = case.reference.speed / 1.5
            return E_FOLDINGS / (1 / (slowness * self._slowest(self._open_solver)) + flushing)
        of_energy = self._slowest(self._solver(self._to_boundaries(case.accommodation)))
        of_mass = self._slowest(self._open_solver, conserved=True)
        return E_FOLDINGS * 1.3 * slowness * max(of_energy, of_mass)

    def _slowest(self, solver: Any, conserved: bool = False) -> float:
        """Return the decay time of the slowest mode, by inverse iteration. A `conserved` mean is no such mode."""
        from scipy.sparse.csgraph import connected_components

        mesh = self.layout.mesh
        volume = mesh.volume
        part = connected_components(self._between_cells)[1]
        is_linked = part == np.bincount(part, volume).argmax()
        share = volume * is_linked / (volume @ is_linked)
        mode = 1 + mesh.centre @ [1, 0.6]
        time = 0.0
        for _ in range(8):
            mode = is_linked * (mode - conserved * (share @ mode))
            mode /= math.sqrt(share @ mode**2)
            after = solver.solve(volume * mode)
            time = float(share @ (mode * after))
            mode = after
        return time
