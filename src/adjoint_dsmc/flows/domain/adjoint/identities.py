"""Exact ties among a tally's gradients. None is built into the adjoint, so how far it misses them shows its error.

Each is given as (sample, part), with parts that add up to zero.
"""

import numpy as np

from ....support.checks import Array
from ...gas_effects import RATE
from .ledger import Ledger

POWERS_OF_SPEED = np.array([1, 2, 2, 3])
"""In the rate of each of an element's gains."""


def _in_rates(ledger: Ledger, rows: Array) -> Array:
    """Return (sample, species, species): the slopes in the logarithm of each pair's rate."""
    return rows[:, ledger.effect_row(RATE, *np.indices((ledger.kinds, ledger.kinds)))]


def of_speeds(ledger: Ledger, rows: Array, by_gain: Array) -> Array:
    """If all speeds and all rates of collision grow alike, only the clock runs faster."""
    case = ledger.case
    parts = [np.sum(_in_rates(ledger, rows) * (1 - case.scaled_gas.exponent), axis=(1, 2)), -by_gain @ POWERS_OF_SPEED]
    moves = {(number, "temperature"): 2 * each.temperature for number, each in (case.walls | case.reservoirs).items()}
    moves |= {(number, "velocity"): wall.velocity for number, wall in case.walls.items()}
    for number, reservoir in case.reservoirs.items():
        moves |= {(number, "velocity_x"): reservoir.velocity[0], (number, "velocity_y"): reservoir.velocity[1]}
    return np.transpose([*parts, *(move * rows[:, ledger.parameters[key]] for key, move in moves.items())])


def of_density(ledger: Ledger, rows: Array, by_gain: Array, in_densities: Array) -> Array:
    """The collisions see only the product of the density and the cross-section."""
    in_each = in_densities.sum(axis=2).T
    return np.transpose([*in_each, -_in_rates(ledger, rows).sum(axis=(1, 2)), -by_gain.sum(axis=1)])


def growth_of(ledger: Ledger) -> Array:
    """Return (station, 2): the moves by which the domain grows, about a point on the axis or on a mirror."""
    case = ledger.case
    elements = ledger.elements
    faces = elements.pieces.faces
    is_wall = case.is_wall[faces.boundary]
    middle = np.average(faces.start, axis=0, weights=faces.length * is_wall if is_wall.any() else None)
    middle *= [1, not elements.axisymmetric]
    on_mirrors = ~is_wall & ~case.is_open[faces.boundary]
    normals = faces.normal[on_mirrors]
    heights = np.sum((faces.start[on_mirrors] - middle) * normals, axis=1)
    free = [0] if elements.axisymmetric else [0, 1]
    if on_mirrors.any():
        middle[free] += np.linalg.lstsq(normals[:, free], heights, rcond=1e-6)[0]

    # Along a straight opening or mirror, a station's move changes nothing, and would only add noise.
    moves = elements.places - middle
    firsts = elements.first[:-1]
    is_idle = ~is_wall & (elements.turn == 0) & ~elements.is_junction & (elements.before >= 0)
    idle = np.flatnonzero(is_idle[firsts])
    normal = faces.normal[firsts[idle]]
    moves[idle] = normal * np.sum(moves[idle] * normal, axis=1)[:, None]
    return moves


def of_lengths(ledger: Ledger, rows: Array, by_gain: Array) -> Array:
    """A larger domain is the same as more collisions."""
    case = ledger.case
    elements = ledger.elements
    moves = growth_of(ledger)
    in_stations = np.sum(ledger.in_stations(rows) * moves, axis=2)
    owner = np.zeros(len(moves), int)
    owner[elements.stations] = elements.boundary
    by_boundary = in_stations @ (owner[:, None] == np.arange(len(case.names)))
    total = (1 + elements.axisymmetric) * by_gain.sum(axis=1)
    return np.c_[by_boundary, -_in_rates(ledger, rows).sum(axis=(1, 2)), -total]
