"""What a move does to the hits that a wall remembers, as a mirror does, and to those on a wall that slides.

Their worth depends on the velocity, so each term is a difference of probes that meet the same luck.
"""

import numpy as np

from ....support.checks import Array
from .batch import Batch, Credit
from .hits import Hits, slowness
from .shape_terms import beyond_corner

WIDEST_ANGLE = 0.12
LEAST_ANGLE = 0.01
OFF_WALLS = 0.1


def add_remembered(batch: Batch, hits: Hits, count: float) -> None:
    is_remembered = ~(hits.is_plain | hits.is_open)
    importance = hits.rate * is_remembered * np.where(hits.spots.wall >= 0, 1, OFF_WALLS)
    share = importance.sum() / (hits.rate @ ~hits.is_open or 1)
    rows, factor = batch.drawn(importance * np.sqrt(slowness(batch, hits.spots, hits.states)), count * share**0.5 / 8)
    hits = hits.chosen(rows)
    hits = hits._replace(rate=hits.rate * factor)
    if len(rows):
        _add_strips(batch, hits)
        _add_turning(batch, hits)
        if batch.surfaces.axisymmetric:
            _add_swirl(batch, hits)


def _add_strips(batch: Batch, hits: Hits) -> None:
    """Each piece is taken to emit a molecule from a random place on itself."""
    elements = batch.ledger.elements
    faces = elements.pieces.faces
    for side, sign in enumerate((1, -1)):
        corners = elements.after if side else np.arange(len(elements.after))
        others = elements.after if side else elements.before
        near = hits.chosen(np.flatnonzero(others[hits.spots.piece] >= 0))
        piece = near.spots.piece
        corner = corners[piece]
        density = near.rate * (elements.depth(faces.start[corners, 1]) / elements.piece_area)[piece]
        keys = batch.keys(len(piece))
        uniform = batch.generator.random(len(piece))
        spots = batch.anywhere_on(piece, uniform)

        leaving = batch.swept(corner, near.leaving, sign * density * slowness(batch, spots, near.leaving))
        batch.fly(beyond_corner(batch, corner), near.leaving, leaving, keys ^ 1)
        batch.depart(spots, near.leaving, leaving.times(-1), keys)

        beside = batch.anywhere_on(others[piece], 1 - uniform)
        reaches_both = (beside.rising(near.states) < 0) & ~elements.is_junction[corner]
        density *= reaches_both * (faces.length[others] / (faces.length[others] + faces.length))[piece]
        arriving = batch.swept(corner, near.states, sign * density * slowness(batch, spots, near.states))
        batch.bounce(beside, near.states, batch.reflect(beside, near.states, near.keys)[0], arriving, keys)
        batch.bounce(spots, near.states, near.leaving, arriving.times(-1), keys)


def _angle(hits: Hits) -> Array:
    """Return a step by which neither the arriving nor the leaving molecule is turned through the wall."""
    sines = [np.abs(hits.spots.rising(each)) / np.linalg.norm(each[:3], axis=0) for each in (hits.states, hits.leaving)]
    return np.clip(np.minimum(*sines) / 3, LEAST_ANGLE, WIDEST_ANGLE)


def _add_turning(batch: Batch, hits: Hits) -> None:
    elements = batch.ledger.elements
    element = hits.spots.element
    angle = _angle(hits)
    rows = np.vstack([batch.ledger.station_rows(elements.stations[end, element]) for end in (0, 1)])
    weights = hits.spots.normal * hits.rate / (2 * angle * elements.length[element])
    credit = Credit(rows, np.vstack([-weights, weights]))
    keys = batch.keys(len(element))
    for sign in (1, -1):
        spots = hits.spots.turned(sign * angle)
        batch.bounce(spots, hits.states, batch.reflect(spots, hits.states, hits.keys)[0], credit.times(sign), keys)


def _add_swirl(batch: Batch, hits: Hits) -> None:
    """About an axis, a molecule that arrives earlier or leaves later has turned less far around it."""
    spots = hits.spots
    angle = _angle(hits)
    per_angle = -hits.rate / (2 * angle * batch.places(spots)[1])
    arriving = batch.pushed(spots, per_angle * hits.states[2] * slowness(batch, spots, hits.states))
    leaving = batch.pushed(spots, per_angle * hits.leaving[2] * slowness(batch, spots, hits.leaving))
    keys = batch.keys(len(angle))
    for sign in (1, -1):
        states = _around_axis(hits.states, sign * angle)
        batch.bounce(spots, states, batch.reflect(spots, states, hits.keys)[0], arriving.times(sign), keys)
        batch.depart(spots, _around_axis(hits.leaving, sign * angle), leaving.times(sign), keys)


def _around_axis(states: Array, angle: Array) -> Array:
    along, outward, around, *rest = states
    cosine = np.cos(angle)
    sine = np.sin(angle)
    return np.array([along, cosine * outward + sine * around, cosine * around - sine * outward, *rest])
