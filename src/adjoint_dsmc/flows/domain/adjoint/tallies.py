"""A result as a tally: a sum of what the elements gain, each with a factor. The factors may depend on the case too."""

from typing import NamedTuple

import numpy as np

from ....kernels.flow.domain.state import ALONG_MOMENTUM, MOLECULES, NORMAL_MOMENTUM
from ....kernels.flow.domain.state import ENERGY as PANEL_ENERGY
from ....support.checks import Array
from ..panels import Panels
from ..points import corners_of
from ..results import CONDUCTANCE, NamedResult, Taken
from .ledger import ENERGY, MOMENTUM_X, MOMENTUM_Y, NUMBER, ON_ELEMENT, Ledger

MOMENTUM = slice(MOMENTUM_X, MOMENTUM_Y + 1)
TIED = 1e-9


class Tally(NamedTuple):
    """All is in the solver's units."""

    factors: Array
    """(element, species, gain)."""
    by_gain: Array
    """(sample, gain): the parts of its value."""
    rows: Array
    corners: Array
    """What the change of the factors adds to its slopes: (sample, row of the ledger), and (sample, corner, 2)."""


def tally_of(ledger: Ledger, panels: Panels, gains: Array, named: NamedResult, counted: Array) -> Tally:
    """`gains` is (sample, panel, species, gain), and `counted` flags the panels on which the result is taken."""
    case = ledger.case
    elements = ledger.elements
    pieces = elements.pieces
    share = np.bincount(pieces.element, elements.piece_area * counted[pieces.panel]) / elements.area
    area = float(share @ elements.area)
    chord = np.diff(elements.places[elements.stations], axis=0)[0] / elements.length[:, None]
    direction = pieces.faces.direction[elements.first[:-1]]

    chosen = np.array([named.species in ("", name) for name in case.scaled_gas.names])
    unit = np.eye(ON_ELEMENT) * np.outer(share, chosen)[..., None, None]
    molecules = unit[..., NUMBER] * case.is_open[elements.boundary, None, None]
    taken = Taken(
        force=unit[..., MOMENTUM] * [1, not elements.axisymmetric],
        heat=unit[..., ENERGY],
        molecules=molecules,
        mass=molecules * case.scaled_gas.mass[:, None],
        pressure=np.einsum("esgk,ek->esg", unit[..., MOMENTUM], chord[:, ::-1] * [1, -1]) / area,
        shear=np.einsum("esgk,ek->esg", unit[..., MOMENTUM], chord * direction[:, None]) / area,
        heat_flux=unit[..., ENERGY] / area,
    )
    factors = named.result.formula(taken, case, named.boundaries[0])
    gained = _by_element(ledger, panels, gains)
    by_gain = np.einsum("nesg,esg->ng", gained, factors)
    value = by_gain.sum(axis=1)

    rows = np.zeros((len(gains), ledger.rows))
    corners = np.zeros((len(gains), len(corners_of(case.outline.faces)[0]) + 1, 2))
    if named.result.is_mean:
        torque = np.einsum("nesk,esk->ne", gained[..., MOMENTUM], factors[..., MOMENTUM][..., ::-1] * [-1, 1])
        _add_frames(ledger, rows, chord, torque, np.outer(value, share / area))
    if named.result.needs_stream:
        force = np.einsum("nesk,e,s->nk", gained[..., MOMENTUM], share, chosen) * [1, not elements.axisymmetric]
        _add_stream(ledger, rows, corners, named, force, value)
    if named.result is CONDUCTANCE:
        _add_pressures(ledger, rows, value)
    return Tally(factors, by_gain, rows, corners)


def _by_element(ledger: Ledger, panels: Panels, gains: Array) -> Array:
    """Return (sample, element, species, gain)."""
    elements = ledger.elements
    panel = elements.pieces.panel
    faces = panels.faces
    force = gains[..., ALONG_MOMENTUM, None] * faces.tangent[:, None]
    force -= gains[..., NORMAL_MOMENTUM, None] * faces.normal[:, None]
    by_panel = np.concatenate([gains[..., MOLECULES, None], force, gains[..., PANEL_ENERGY, None]], axis=-1)
    by_piece = by_panel[:, panel] * (elements.piece_area / panels.area[panel])[:, None, None]
    return np.add.reduceat(by_piece, elements.first[:-1], axis=1)


def _add_frames(ledger: Ledger, rows: Array, chord: Array, torque: Array, per_area: Array) -> None:
    """A mean over a wall changes as its elements turn, and as their areas grow."""
    elements = ledger.elements
    turning = (chord[:, ::-1] * [-1, 1] / elements.length[:, None]).T
    stretching = (chord * (elements.area / elements.length)[:, None]).T
    widening = np.outer([0, np.pi * elements.axisymmetric], elements.length)
    for end, sign in enumerate((-1, 1)):
        slopes = sign * torque[:, None] * turning - per_area[:, None] * (sign * stretching + widening)
        rows[:, ledger.station_rows(elements.stations[end])] += slopes


def _add_stream(ledger: Ledger, rows: Array, corners: Array, named: NamedResult, force: Array, value: Array) -> None:
    """A coefficient refers to the stream's direction and dynamic pressure, and to the frontal area."""
    case = ledger.case
    gas = case.scaled_gas
    stream = case.reference
    opening = next(number for number, reservoir in case.reservoirs.items() if reservoir is stream)
    for kind in range(ledger.kinds):
        rows[:, ledger.parameters[opening, kind]] -= value * gas.fraction[kind] * gas.mass[kind]

    along = np.array(stream.velocity) / stream.speed
    across = along[::-1] * [-1, 1]
    faces = case.outline.faces
    places, ends = corners_of(faces)
    own = np.concatenate([body.faces for body in case.bodies if named.boundaries[0] in faces.boundary[body.faces]])
    own = np.union1d(own, ends[own])
    heights = places[own] @ across
    area = case.frontal_area(named.boundaries[0])
    widening = np.zeros(len(own))
    for sign in (1, -1) if np.ptp(heights) > TIED else ():
        is_outermost = sign * heights > np.max(sign * heights) - TIED
        widening += sign * is_outermost / is_outermost.sum() * ledger.elements.depth(np.abs(heights)) / area
    corners[:, own] -= value[:, None, None] * np.outer(widening, across)

    turned = force[:, ::-1] * [1, -1]
    in_angle = named.result.formula(Taken(turned, *[value] * 6), case, named.boundaries[0])
    in_angle += value * (widening @ places[own] @ along)
    in_velocity = (np.outer(in_angle, across) - 2 * np.outer(value, along)) / stream.speed
    rows[:, [ledger.parameters[opening, key] for key in ("velocity_x", "velocity_y")]] += in_velocity


def _add_pressures(ledger: Ledger, rows: Array, value: Array) -> None:
    """A conductance refers to the upstream temperature, and to the drop of the pressure.

    Openings of one pressure share their part equally.
    """
    case = ledger.case
    passage = case.passage
    assert passage is not None
    upstream = next(number for number, reservoir in case.reservoirs.items() if reservoir is passage.upstream)
    rows[:, ledger.parameters[upstream, "temperature"]] += value / passage.upstream.temperature
    for is_downstream, sign in ((False, -1), (True, 1)):
        numbers = [number for number in case.reservoirs if (number in passage.downstream) == is_downstream]
        for number in numbers:
            reservoir = case.reservoirs[number]
            slope = sign * value * reservoir.pressure / passage.pressure_drop / len(numbers)
            rows[:, ledger.parameters[number, "temperature"]] += slope / reservoir.temperature
            for kind, fraction in enumerate(case.scaled_gas.fraction):
                rows[:, ledger.parameters[number, kind]] += slope * fraction
