"""Imagined collisions of a bin of probes with partners of one species."""

import math
from typing import NamedTuple

import numpy as np

from ... import elementary, random
from ...jit import Array, Key, inline, routine
from ...scattering import polar, soften
from ...vectors import dot, load_column, store_column, subtract
from ..exchange import freedom_of, kept_by_third_mode, kept_by_two_modes, relaxed
from ..state import Collider
from .state import DEPTH, ROTATION

RATE, EXPONENT, ALPHA, PROBE_RELAXATION, PARTNER_RELAXATION, EFFECTS = range(6)
"""What a parameter can change in a collision. A gas of atoms has only the first three."""
RAREST = 0.15
"""Either fate of a rotation is drawn at least this often, and weighted, so that their difference is well known."""
NEARLY_SURE = 1 - 1e-6
"""The fate that does not happen keeps a weight, by which its score can be multiplied."""


class Outcomes(NamedTuple):
    probes: Array
    partners: Array
    """Their states afterwards."""
    rates: Array
    """At unit density."""
    scores: Array
    """(effect, sample): the derivatives of each outcome's log-probability."""


@routine
def collided(
    key: Key, probes: Array, partners: Array, turns: Array, law: Collider, first: int, second: int, mean_log_kept: Array
) -> Outcomes:
    """`first` and `second` are the species of the probes and of the partners."""
    outcomes = Outcomes(probes.copy(), partners.copy(), np.empty(DEPTH), np.zeros((EFFECTS, DEPTH)))
    probes_after, partners_after, rates, scores = outcomes
    mass = law.species.mass
    second_share = mass[second] / (mass[first] + mass[second])
    exponent = law.exponent[first, second]
    alpha = law.alpha[first, second]
    rate = law.rate[first, second]
    in_exponent = scores[EXPONENT]
    in_alpha = scores[ALPHA]
    isotropic = np.empty((3, DEPTH))
    directions = np.empty((3, DEPTH))
    speeds = np.empty(DEPTH)
    random.fill_isotropic(isotropic, key, DEPTH, turns, 0)
    for k in range(DEPTH):
        speed, direction = polar(subtract(load_column(probes, k), load_column(partners, k)))
        speeds[k] = speed
        store_column(directions, k, direction)
    for k in range(DEPTH):
        in_exponent[k] = elementary.log(speeds[k] + 1e-300)
    for k in range(DEPTH):
        uniform = max(0.5 + 0.5 * dot(load_column(isotropic, k), load_column(directions, k)), 1e-300)
        in_alpha[k] = (1 + elementary.log(uniform)) / alpha
    for k in range(DEPTH):
        rates[k] = rate * elementary.exp(exponent * in_exponent[k])
    scores[RATE] = 1

    for turn in range(2):
        species = second if turn else first
        if law.species.modes[species]:
            states = partners_after if turn else probes_after
            mean_log = mean_log_kept[species, first if turn else second]
            fates = random.bits(random.bits(key, DEPTH), turn)
            _relax(
                fates,
                turns,
                states[ROTATION],
                speeds,
                outcomes,
                law,
                species,
                turn,
                exponent,
                mass[first] * second_share,
                mean_log,
            )

    for k in range(DEPTH if alpha != 1 else 0):
        store_column(isotropic, k, soften(load_column(isotropic, k), load_column(directions, k), alpha))
    for axis in range(3):
        probe = probes_after[axis]
        partner = partners_after[axis]
        for k in range(DEPTH):
            change = isotropic[axis, k] * speeds[k] - (probe[k] - partner[k])
            probe[k] += second_share * change
            partner[k] -= (1 - second_share) * change
    return outcomes


@inline
def _relax(
    key: Key,
    turns: Array,
    rotation: Array,
    speeds: Array,
    outcomes: Outcomes,
    law: Collider,
    species: int,
    turn: int,
    exponent: float,
    reduced_mass: float,
    mean_log: float,
) -> None:
    modes = law.species.modes[species]
    probability = min(law.species.relaxation[species], NEARLY_SURE)
    drawn = min(max(probability, RAREST), 1 - RAREST)
    rates = outcomes.rates
    in_exponent = outcomes.scores[EXPONENT]
    in_relaxation = outcomes.scores[PROBE_RELAXATION + turn]
    freedom = np.float32(freedom_of(exponent))
    uniforms = np.empty((3, DEPTH), np.float32)
    shares = np.empty(DEPTH, np.float32)
    for row in range(3 if modes == 3 else 1):
        for k in range(DEPTH):
            uniforms[row, k] = random.uniform(random.bits(key, 3 * turns[k] + row))
    for k in range(DEPTH):  # a uniform number below the probability is, over that, uniform again
        shares[k] = kept_by_two_modes(uniforms[0, k] / np.float32(drawn), freedom)
    for k in range(DEPTH if modes == 3 else 0):
        shares[k] *= kept_by_third_mode(uniforms[1, k], uniforms[2, k], freedom)
    for k in range(DEPTH):
        relaxes = uniforms[0, k] < drawn
        share = np.float64(shares[k]) if relaxes else -1.0
        motion, rotation[k] = relaxed(reduced_mass * speeds[k] ** 2 / 2, rotation[k], share)
        speeds[k] = math.sqrt(motion * (2 / reduced_mass))
    for k in range(DEPTH):
        relaxes = uniforms[0, k] < drawn
        rates[k] *= probability / drawn if relaxes else (1 - probability) / (1 - drawn)
        in_relaxation[k] = 1 / probability if relaxes else -1 / (1 - probability)
        in_exponent[k] += relaxes * (elementary.short_log(shares[k]) - mean_log) / 2
