"""What a move of the boundaries does to straight flights. A corner that moves sweeps a strip, and so changes where the
molecules that cross it arrive, whether they arrive at all, and from where they leave.

These are the terms of walls at rest that forget what hits them, and of the places where two boundaries meet.
"""

import numpy as np

from ....kernels.flow.domain.probes.encounters import KIND
from ....kernels.flow.domain.state import OPEN
from ....kernels.flow.domain.watch import AT_CORNER, SKIMS, STEPS, Watch
from ....support.checks import Array
from .batch import ABOVE, Batch, Credit, Spots
from .boundary_terms import wall_temperatures
from .hits import Hits, fluxes, slowness
from .ledger import MOMENTUM_Y, ON_ELEMENT

LIFT = 1e-6
"""The normal speed of a probe that leaves along a cone."""


def beyond_corner(batch: Batch, piece: Array) -> Array:
    """Return (2, corner): points just within the gas, at the starts of some pieces."""
    elements = batch.ledger.elements
    faces = elements.pieces.faces
    before = elements.before
    outward = faces.normal + faces.normal[before]
    outward += np.sign(elements.turn)[:, None] * (faces.tangent[before] - faces.tangent)
    return (faces.start + ABOVE * outward).T[:, piece]


def add_front(batch: Batch, hits: Hits) -> None:
    """Molecules that could reach either of two elements land on the other one."""
    elements = batch.ledger.elements
    is_plain = hits.is_plain
    for side, sign in enumerate((-1, 1)):
        corners = elements.after[elements.first[1:] - 1] if side else elements.first[:-1]
        others = corners if side else elements.before[corners]
        has_neighbour = (corners >= 0) & (others >= 0)
        is_junction = has_neighbour & elements.is_junction[corners]
        is_counted = has_neighbour[hits.spots.element] & (is_plain | is_junction[hits.spots.element])
        arrives = hits.spots.rising(hits.states) < 0
        neighbour = hits.spots.turned(-sign * elements.turn[corners][hits.spots.element])
        near = hits.chosen(np.flatnonzero(is_counted & arrives & (neighbour.rising(hits.states) < 0)))

        element = near.spots.element
        corner = corners[element]
        other_length = elements.length[elements.pieces.element[others]]
        per_hit = other_length / (other_length + elements.length) / elements.area
        per_hit *= elements.depth(elements.pieces.faces.start[corners, 1])
        credit = batch.swept(
            corner, near.states, near.rate * slowness(batch, near.spots, near.states) * per_hit[element]
        )
        _add_arrivals(batch, elements.before[corner], near.states, credit, is_junction[element], near.keys)
        _add_arrivals(batch, corner, near.states, credit.times(-1), is_junction[element], near.keys)


def _add_arrivals(batch: Batch, piece: Array, states: Array, credit: Credit, is_unknown: Array, keys: Array) -> None:
    """Add what molecules are worth that arrive on some pieces. Those whose fate is known are forgotten there."""
    batch.absorb(batch.spots(piece, np.zeros(len(piece))), states, credit.times(~is_unknown))
    rows = np.flatnonzero(is_unknown)
    if len(rows):
        spots = batch.anywhere_on(piece[rows], batch.generator.random(len(rows)))
        _arrive(batch, spots, states[:, rows], credit.chosen(rows), keys[rows])


def _arrive(batch: Batch, spots: Spots, states: Array, credit: Credit, keys: Array) -> None:
    leaving, ends = batch.reflect(spots, states, keys)
    ends |= spots.wall == OPEN
    batch.absorb(spots, states, credit.times(ends))
    rows = np.flatnonzero(~ends)
    spots = Spots(*(field[..., rows] for field in spots))
    batch.bounce(spots, states[:, rows], leaving[:, rows], credit.chosen(rows), keys[rows])


def add_passing(batch: Batch, watch: Watch, count: float) -> None:
    """Molecules that have just missed a corner or a cone now hit it."""
    elements = batch.ledger.elements
    kept = min(watch.counts[SKIMS], watch.skims.shape[1])
    rows, factor = batch.drawn(np.ones(kept), kept * np.clip(count // max(kept, 1), 1, 4))
    noted = np.ascontiguousarray(watch.skims[0, rows].T, float)
    weight = batch.medium.law.species.weight[noted[6].astype(int)] * batch.weight
    rates = noted[7] * factor * weight * watch.counts[SKIMS] / max(kept, 1) / watch.counts[STEPS]

    at_corner = noted[1] == AT_CORNER
    piece = noted[0, at_corner].astype(int)
    states = noted[2:7, at_corner]
    hits_earlier = batch.spots(piece, np.zeros(len(piece))).rising(states) > 0
    density = rates[at_corner] / np.hypot(states[0], states[1])
    credit = batch.swept(piece, states, np.where(hits_earlier, density, -density))
    met = batch.anywhere_on(np.where(hits_earlier, elements.before[piece], piece), batch.generator.random(len(piece)))
    _arrive(batch, met, states, credit, batch.keys(len(piece)))
    batch.fly(beyond_corner(batch, piece), states, credit.times(-1))

    spots = batch.spots(noted[0, ~at_corner].astype(int), noted[1, ~at_corner])
    states = noted[2:7, ~at_corner]
    credit = batch.pushed(spots, rates[~at_corner])
    _arrive(batch, spots, states, credit, batch.keys(len(spots.piece)))
    passing = spots.states(np.full(len(spots.piece), LIFT), spots.along(states), states[2:])
    batch.fly(batch.places(spots), passing, credit.times(-1))


def add_plain_emission(batch: Batch, hits: Hits, count: float) -> None:
    """Each element emits through the strips at its ends.

    The directions from a corner form three sectors: those that only the piece before it emits in, those that only the
    piece after it does, and those in which the two nearly cancel. Two unlike walls each have their whole half.
    """
    ledger = batch.ledger
    elements = ledger.elements
    flux = fluxes(batch, hits, hits.is_plain)
    corner = np.flatnonzero(elements.before >= 0)
    sides = np.array([elements.before[corner], corner])
    element = elements.pieces.element[sides]
    turn = elements.turn[corner]
    tangent = elements.pieces.faces.tangent[corner]
    heading = np.arctan2(tangent[:, 1], tangent[:, 0])
    alone = np.where(elements.is_junction[corner], np.pi, np.abs(turn))
    is_convex = turn > 0
    widths = np.array([alone, alone, (np.pi - alone) * (element[0] != element[1])])
    firsts = heading + np.array([turn + (np.pi - alone) * is_convex, (np.pi - alone) * ~is_convex, np.maximum(turn, 0)])
    emits = np.array([[1, 0], [0, 1], [1, 1]])

    strengths = (
        emits[:, :, None, None] * flux[element] * elements.depth(elements.pieces.faces.start[corner, 1])[:, None]
    )
    change = np.abs(strengths[:, 0] - strengths[:, 1]) + 0.05 * strengths.sum(axis=1)
    place, factor = batch.drawn((widths[..., None] * change).ravel(), count)
    sector, at, kind = np.unravel_index(place, change.shape)
    temperature = wall_temperatures(batch)[element[sector % 2, at]]
    states = batch.thermal(kind, temperature)
    speed = np.linalg.norm(batch.thermal(kind, temperature)[:3], axis=0)
    angle = firsts[sector, at] + widths[sector, at] * batch.generator.random(len(at))
    states[:2] = speed * np.cos(angle), speed * np.sin(angle)

    # Drawn by their speed in the plane, so many stand for a unit flux.
    credit = batch.swept(corner[at], states, factor * widths[sector, at] / (2 * speed))
    earlier, later = strengths[sector, :, at, kind].T
    batch.fly(beyond_corner(batch, corner[at]), states, credit.times(later - earlier))
    batch.absorb(batch.spots(sides[0, at], np.zeros(len(at))), states, credit.times(earlier))
    batch.absorb(batch.spots(sides[1, at], np.zeros(len(at))), states, credit.times(-later))


def add_inflow_at_junctions(batch: Batch, hits: Hits) -> None:
    """Elsewhere, what an opening emits through a strip is the same on both its sides."""
    elements = batch.ledger.elements
    enters = hits.is_open & (hits.spots.rising(hits.states) > 0)
    for side, sign in enumerate((1, -1)):
        corners = elements.after[elements.first[1:] - 1] if side else elements.first[:-1]
        is_junction = (corners >= 0) & elements.is_junction[corners]
        spots, states, rate, *_ = hits.chosen(np.flatnonzero(enters & is_junction[hits.spots.element]))
        corner = corners[spots.element]
        density = rate * slowness(batch, spots, states) / elements.area[spots.element]
        credit = batch.swept(corner, states, sign * density * elements.depth(elements.pieces.faces.start[corner, 1]))
        batch.fly(beyond_corner(batch, corner), states, credit)
        batch.absorb(spots, states, credit.times(-1))


def add_cones(batch: Batch, hits: Hits, count: float) -> None:
    """About an axis, the outside of a cone emits along itself; and a molecule's outward speed grows as it flies."""
    ledger = batch.ledger
    elements = ledger.elements
    faces = elements.pieces.faces
    flux = fluxes(batch, hits, hits.is_plain)[elements.pieces.element]
    rates = (flux * (2 * np.pi * np.maximum(faces.normal[:, 1], 0) * faces.length)[:, None]).ravel()
    place, factor = batch.drawn(rates, count)
    piece, kind = np.divmod(place, ledger.kinds)
    spots = batch.spots(piece, batch.generator.random(len(piece)))
    temperature = wall_temperatures(batch)[spots.element]
    thermal = batch.thermal(kind, temperature)
    thermal[2] = np.linalg.norm(batch.thermal(kind, temperature)[:3], axis=0)
    states = spots.states(np.full(len(piece), LIFT), thermal[1], thermal[2:])
    credit = batch.pushed(spots, rates[place] * factor)
    batch.fly(batch.places(spots), states, credit)
    batch.absorb(spots, states, credit.times(-1))

    spots, states, rate, _, leaving, _ = hits.chosen(np.flatnonzero(hits.is_plain))
    swirl = sum(each[2] ** 2 * slowness(batch, spots, each) for each in (states, leaving))
    gains = np.zeros((ON_ELEMENT, len(rate)))
    gains[MOMENTUM_Y] = -batch.mass(states) * swirl / batch.places(spots)[1]
    batch.gain(spots.element, states[KIND], gains, batch.pushed(spots, rate))
