"""Imagined collisions: in the gas, where they fit the basis and give the gas's gradients; and in a wall's sliver."""

from typing import NamedTuple

import numpy as np

from ....kernels.flow.domain.probes.encounters import KIND, collide_pairs
from ....kernels.flow.domain.probes.flights import DENSITY, FILLED, MEAN_X, MEAN_Y
from ....kernels.flow.state import Collider
from ....support.checks import Array
from ...gas_effects import ALPHA, EXPONENT, PARTNER_RELAXATION, PROBE_RELAXATION, RATE
from .batch import Batch, Credit
from .hits import Hits, slowness

RAREST = 0.15
"""Either fate of a rotation is drawn at least this often, and weighted, so that their difference is well known."""
NEARLY_SURE = 1 - 1e-6
OFF_WALLS = 0.15
"""How much a sliver is sampled that only the check of the lengths' scale needs."""


class Regions(NamedTuple):
    """By the run's cells."""

    volume: Array
    patch: Array
    """Between which of the basis's knots and depths it lies."""
    influence: Array


def _collided(batch: Batch, law: Collider, firsts: Array, seconds: Array) -> tuple[Array, Array, Array]:
    after = firsts.copy(order="C"), seconds.copy(order="C")
    fates = np.empty((3, firsts.shape[1]))
    collide_pairs(law, batch.keys(firsts.shape[1]), *after, fates)
    return *after, fates


def _rates(law: Collider, firsts: Array, seconds: Array) -> tuple[Array, Array]:
    """Return them at unit density, and the logarithm of the relative speed."""
    pair = firsts[KIND].astype(int), seconds[KIND].astype(int)
    log_speed = np.log(np.sum((firsts[:3] - seconds[:3]) ** 2, axis=0) + 1e-60) / 2
    return law.rate[pair] * np.exp(law.exponent[pair] * log_speed), log_speed


def _drawn_pairs(batch: Batch, regions: Regions, count: float) -> tuple[Array, Array, Array]:
    """Return two noted molecules of one cell, and for how many pairs they stand.

    Half of them go where the collisions matter, and half equally to the basis's patches. Molecules that stray from
    their cell's velocity are preferred: the probes from a wall meet such, even where they are rare.
    """
    _, bank, cells, _, law = batch.medium
    filled = cells[:, FILLED].astype(int)
    pairs = cells[:, DENSITY].astype(float) ** 2 * regions.volume * (filled > 1) / 2
    squares = (bank[..., 2] - cells[:, MEAN_X, None]) ** 2 + (bank[..., 3] - cells[:, MEAN_Y, None]) ** 2
    squares += bank[..., 4] ** 2
    straying = 1 + squares * law.species.mass[bank[..., 6].astype(int)] / (3 * batch.ledger.case.coldest)
    straying *= np.arange(bank.shape[1]) < filled[:, None]
    amount = pairs * straying.sum(axis=1) / np.maximum(filled, 1)
    in_patch = np.bincount(regions.patch, amount)
    importance = regions.influence / (amount @ regions.influence + 1e-300)
    importance += 1 / (in_patch[regions.patch] * np.count_nonzero(in_patch) + 1e-100)
    place, factor = batch.drawn((straying * (pairs * importance / np.maximum(filled, 1))[:, None]).ravel(), count)
    cell, slot = np.divmod(place, bank.shape[1])
    other_slot = (slot + batch.generator.integers(1, filled[cell])) % filled[cell]
    either_way = 2 * straying[cell, slot] / (straying[cell, slot] + straying[cell, other_slot])
    swaps = batch.generator.random(len(cell)) < 0.5
    firsts = np.ascontiguousarray(bank[cell, np.where(swaps, slot, other_slot)].T, float)
    seconds = np.ascontiguousarray(bank[cell, np.where(swaps, other_slot, slot)].T, float)
    return firsts, seconds, pairs[cell] / filled[cell] * factor * either_way


def add_gas(batch: Batch, regions: Regions, count: float) -> None:
    """Send a probe from each side of each collision. The basis is fitted to those that leave it.

    What a change of the flow adds to those is nearly in the basis, so the fit's error counts only at second order.
    """
    from scipy.special import digamma

    law = batch.medium.law
    species = law.species
    noted, partners, pairs = _drawn_pairs(batch, regions, count / 4)
    firsts = noted[2:7]
    seconds = partners[2:7]
    kinds = firsts[KIND].astype(int), seconds[KIND].astype(int)

    rates, log_speed = _rates(law, firsts, seconds)
    rates *= pairs * species.weight[kinds[0]] * species.weight[kinds[1]]
    drawn = np.clip(species.relaxation, RAREST, 1 - RAREST)
    *after, fates = _collided(batch, law._replace(species=species._replace(relaxation=drawn)), firsts, seconds)
    scores = {RATE: np.ones(len(pairs)), EXPONENT: log_speed, ALPHA: (1 + fates[0]) / law.alpha[kinds]}
    freedom = 1.5 + law.exponent / 2
    for effect, kind, kept in zip((PROBE_RELAXATION, PARTNER_RELAXATION), kinds, fates[1:], strict=True):
        if species.modes.any():
            relaxes = kept >= 0
            probability = np.minimum(species.relaxation, NEARLY_SURE)[kind]
            chance = np.where(relaxes, probability, 1 - probability)
            rotates = species.modes[kind] > 0
            rates *= np.where(rotates, chance / np.where(relaxes, drawn[kind], 1 - drawn[kind]), 1)
            scores[effect] = rotates * np.where(relaxes, 1, -1) / chance
            mean_log = digamma(freedom)[kinds] - digamma(freedom[..., None] + species.modes / 2)[*kinds, kind]
            scores[EXPONENT] = scores[EXPONENT] + relaxes * (np.log(np.abs(kept) + 1e-30) - mean_log) / 2

    rows = np.array([batch.ledger.effect_row(effect, *kinds) for effect in scores])
    credit = Credit(rows, np.array(list(scores.values())) * rates)
    each = np.repeat(np.arange(len(pairs)), 2)
    places = noted[:2, each]
    credit = credit.chosen(each)
    batch.fly(places, np.stack([firsts, seconds], axis=2).reshape(5, -1), credit.times(-1))
    batch.fly(places, np.stack(after, axis=2).reshape(5, -1), credit, tests=rates[each])


def add_slivers(batch: Batch, hits: Hits, count: float) -> None:
    """A boundary that moves into the gas takes away the collisions there, among those that arrive and that leave."""
    elements = batch.ledger.elements
    case = batch.ledger.case
    law = batch.medium.law
    hit = np.repeat(np.arange(len(hits.rate)), 2)
    states = np.stack([hits.states, hits.leaving], axis=2).reshape(5, -1)
    slow = [slowness(batch, hits.spots, hits.states), slowness(batch, hits.spots, hits.leaving) * ~hits.is_open]
    element = hits.spots.element[hit]
    density = np.ravel(slow, order="F") * (hits.rate / elements.area[hits.spots.element])[hit]

    # Fast molecules are few, but each of their collisions counts for more.
    tilt = np.sqrt(1 + batch.mass(states) * np.sum(states[:3] ** 2, axis=0) / (3 * case.coldest))
    ends = np.cumsum(density * tilt)
    tilted = np.bincount(element, density * tilt, len(elements))
    importance = elements.area * np.sqrt(tilted) * np.where(case.is_wall[elements.boundary], 1, OFF_WALLS)
    first, factor = batch.drawn(density * tilt**3 * importance[element], count / 4)
    own = element[first]
    reached = np.cumsum(tilted)[own] - tilted[own] * batch.generator.random(len(first))
    second = np.minimum(np.searchsorted(ends, reached), len(ends) - 1)
    is_pair = (hit[first] != hit[second]) & (element[second] == own)
    first, second, own, factor = (each[is_pair] for each in (first, second, own, factor))

    spots = hits.chosen(hit[first]).spots
    theirs = hits.chosen(hit[second]).spots
    firsts = states[:, first]
    seconds = states[:, second]
    seconds = spots.states(theirs.rising(seconds), theirs.along(seconds), seconds[2:])
    rates = _rates(law, firsts, seconds)[0] * density[first] * factor * tilted[own] / tilt[second] / 2
    rates *= 2 * tilt[first] ** 2 / (tilt[first] ** 2 + tilt[second] ** 2)
    credit = batch.pushed(spots, rates * elements.area[own])
    credit = credit._replace(rows=credit.rows + batch.ledger.to_slivers)
    places = batch.places(spots)
    after = _collided(batch, law, firsts, seconds)
    for sign, probes in ((1, firsts), (1, seconds), (-1, after[0]), (-1, after[1])):
        batch.fly(places, probes, credit.times(sign))


def add_displaced_gas(batch: Batch, hits: Hits) -> None:
    """A closed domain keeps its mean density, so what a wall's move displaces is made up for."""
    ledger = batch.ledger
    elements = ledger.elements
    time = slowness(batch, hits.spots, hits.states) + slowness(batch, hits.spots, hits.leaving)
    rows, weights = batch.pushed(hits.spots, -hits.rate * time * batch.exposure)
    np.add.at(batch.sums.rows, (rows, ledger.time_column(hits.kind)), weights)
    pieces = np.arange(len(elements.piece_area))
    for uniform in (0.25, 0.75):
        spots = batch.anywhere_on(pieces, np.full(len(pieces), uniform))
        begins, ends = elements.shares
        share = begins + spots.share * (ends - begins)
        for end, hat in enumerate((1 - share, share)):
            rows = ledger.station_rows(elements.stations[end, spots.element])
            volumes = spots.normal * hat * elements.piece_area / 2 * batch.exposure
            for kind, fraction in enumerate(ledger.case.scaled_gas.fraction):
                np.add.at(batch.sums.rows, (rows, ledger.time_column(kind)), fraction * volumes)
