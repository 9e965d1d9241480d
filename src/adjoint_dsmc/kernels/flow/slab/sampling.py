"""The sums from which gradients follow. Probes and arrivals wait in bins, and are summed when one is full.

A probe has a state v and a few imagined collisions with molecules of its cell. It adds its basis b(v) times these
columns to its bin's products: the rate at which collisions and the force change the basis on both half-spaces, |v_x| b,
and what a cell tallies. In time, b follows; and if they are scored, the rate's derivatives for each further effect.

A change has a *slot* for each species. A mixture's sources, and its scored products, have a second set of slots for
what the partners of each other species do to the probe itself.

All columns come from the same probes. A response that lies in the basis is therefore found without their noise.
"""

import math
from typing import NamedTuple

import numpy as np

from ... import random
from ...intrinsics import inner
from ...jit import Array, Key, inline, kernel, lean, routine
from ..state import Collider
from .cells import TALLIED, WITH_ROTATION
from .functions import slopes_of, values_of, variables_of
from .imagined import EFFECTS, PROBE_RELAXATION, RATE, collided
from .state import DEPTH, ROTATION, STATE, Functions, ProbeSums, Waiting

EACH_PAIR_ONCE = 0.5
_TALLIED = np.array(TALLIED + WITH_ROTATION)
_WITHOUT_ROTATION = len(TALLIED)


def nothing_waiting(bins: int, species: int) -> Waiting:
    """A probe's noise is mostly that of its collisions, and its cost mostly that of its products; so it has three."""
    partners_each = math.ceil(3 / species)
    return Waiting(
        state=np.zeros((bins, STATE, DEPTH)),
        partners=np.zeros((bins, STATE * partners_each * species, DEPTH)),
        density=np.zeros((bins, species, DEPTH)),
        turn=np.zeros((bins, DEPTH), np.int64),
        weight=np.zeros((bins, DEPTH)),
        molecules=np.zeros((bins, DEPTH)),
    )


class _Side(NamedTuple):
    """One molecule of each collision, before it or after."""

    values: Array
    rates: Array
    """(half-space, sample): the collision's rate on the half-space that the molecule is in, and 0 on the other."""


@routine
def _side(values: Array, across: Array, rates: Array) -> _Side:
    by_half = np.empty((2, DEPTH))
    for k in range(DEPTH):
        up = rates[k] * (across[k] >= 0)
        by_half[0, k] = rates[k] - up
        by_half[1, k] = up
    return _Side(values, by_half)


@routine
def _evaluated(functions: Functions, states: Array, root_mass: float, rates: Array) -> _Side:
    return _side(values_of(functions, variables_of(functions, states, root_mass)), states[0], rates)


@lean
def _write_change(out: Array, before: _Side, after: _Side) -> None:
    """Write the rate at which the collisions change each function of either half-space."""
    old, old_rates = before
    new, new_rates = after
    half = len(old)
    for side in range(2):
        for row in range(half):
            for k in range(DEPTH):
                out[side * half + row, k] = new_rates[side, k] * new[row, k] - old_rates[side, k] * old[row, k]


@lean
def _write_change_of_both(out: Array, probe: _Side, partner: _Side, probe_after: _Side, partner_after: _Side) -> None:
    """Write the sum of two changes, in one pass."""
    first, first_rates = probe
    second, second_rates = partner
    third, third_rates = probe_after
    fourth, fourth_rates = partner_after
    half = len(first)
    for side in range(2):
        for row in range(half):
            for k in range(DEPTH):
                gained = third_rates[side, k] * third[row, k] + fourth_rates[side, k] * fourth[row, k]
                lost = first_rates[side, k] * first[row, k] + second_rates[side, k] * second[row, k]
                out[side * half + row, k] = gained - lost


@lean
def _write_scaled(out: Array, values: Array, factors: Array) -> None:
    for row in range(len(values)):
        for k in range(DEPTH):
            out[row, k] = values[row, k] * factors[k]


@lean
def _add_scaled(total: Array, values: Array, factors: Array) -> None:
    for row in range(len(values)):
        for k in range(DEPTH):
            total[row, k] += values[row, k] * factors[k]


@routine
def _write_tallied(out: Array, states: Array) -> None:
    raised = np.ones((3, 5, DEPTH))
    for k in range(DEPTH):
        raised[0, 1, k] = states[0, k]
        raised[1, 1, k] = states[1, k]
        raised[2, 1, k] = states[1, k] ** 2 + states[2, k] ** 2
    for axis in range(3):
        for power in range(2, 5):
            for k in range(DEPTH):
                raised[axis, power, k] = raised[axis, power - 1, k] * raised[axis, 1, k]
    for row in range(len(out)):
        across = raised[0, _TALLIED[row, 0]]
        along = raised[1, _TALLIED[row, 1]]
        last = raised[2, _TALLIED[row, 2]] if row < _WITHOUT_ROTATION else states[ROTATION]
        for k in range(DEPTH):
            out[row, k] = across[k] * along[k] * last[k]


@lean
def _add_to(total: Array, more: Array, factor: float) -> None:
    for k in range(len(more)):
        total[k] += factor * more[k]


@lean
def _add_effects(
    change: Array, scores: Array, for_sources: Array, sums: Array, slot: int, changes: Array, column_slot: int
) -> None:
    """Add to the sources, which are (effect, slot, function), and to the columns, (effect, slot, function, sample).

    `for_sources` are the scores times the molecules for which each probe stands.
    """
    for effect in range(len(sums)):
        for row in range(len(change)):
            sums[effect, slot, row] += EACH_PAIR_ONCE * inner(change, row * DEPTH, for_sources, effect * DEPTH, DEPTH)
    for effect in range(len(changes)):
        _add_scaled(changes[effect, column_slot], change, scores[effect])


@inline
def _rotates(law: Collider) -> bool:
    return law.species.modes.max() > 0


@routine
def _add_collisions(key: Key, samples: ProbeSums, place: int, law: Collider, values: Array, changes: Array) -> None:
    """`changes` is (effect, slot, function of either half-space, sample)."""
    functions = samples.functions
    waiting = samples.waiting
    probes = waiting.state[place]
    molecules = waiting.molecules[place]
    count = len(law.rate)
    species = place % count
    root_mass = np.sqrt(law.species.mass)
    effects = EFFECTS if _rotates(law) else PROBE_RELAXATION
    sums = samples.collided[place // (2 * count) * count + species].reshape(effects, -1, 2 * len(values))
    partners_each = waiting.partners.shape[1] // (STATE * count)
    change = np.empty((2 * len(values), DEPTH))
    for_sources = np.empty((effects, DEPTH))
    for which in range(partners_each * count):
        other = which // partners_each
        partners = waiting.partners[place, STATE * which : STATE * (which + 1)]
        turns = waiting.turn[place]
        found = collided(random.bits(key, which), probes, partners, turns, law, species, other, samples.mean_log_kept)
        rates = found.rates / partners_each * waiting.density[place, other]
        _write_scaled(for_sources, found.scores[:effects], molecules)
        probe = _side(values, probes[0], rates)
        partner = _evaluated(functions, partners, root_mass[other], rates)
        probe_after = _evaluated(functions, found.probes, root_mass[species], rates)
        partner_after = _evaluated(functions, found.partners, root_mass[other], rates)
        if other == species:
            _write_change_of_both(change, probe, partner, probe_after, partner_after)
        else:
            _write_change(change, probe, probe_after)
            slot = count + other if samples.scored else species
            _add_effects(change, found.scores, for_sources, sums, count + other, changes, slot)
            _write_change(change, partner, partner_after)
        _add_effects(change, found.scores, for_sources, sums, other, changes, other)


@routine
def sum_probes(key: Key, samples: ProbeSums, place: int, law: Collider, force: float) -> None:
    functions = samples.functions
    waiting = samples.waiting
    probes = waiting.state[place]
    weights = waiting.weight[place]
    molecules = waiting.molecules[place]
    weights[samples.filled[place] :] = 0
    molecules[samples.filled[place] :] = 0
    samples.filled[place] = 0
    count = len(law.rate)
    species = place % count
    root_mass = math.sqrt(law.species.mass[species])
    half = len(functions.recipes)
    own_half = place // count % 2 * half
    variables = variables_of(functions, probes, root_mass)
    values = values_of(functions, variables)
    slopes = slopes_of(functions, variables, values)

    columns = np.empty((samples.products.shape[2], DEPTH))
    effects = (EFFECTS if _rotates(law) else PROBE_RELAXATION) if samples.scored else 1
    slots = 2 * count if samples.scored and count > 1 else count
    first = effects * slots * 2 * half
    columns[:first] = 0
    changes = columns[:first].reshape(effects, slots, 2 * half, DEPTH)
    _add_collisions(key, samples, place, law, values, changes)
    if force != 0:
        _add_scaled(changes[RATE, species, own_half:], slopes, np.full(DEPTH, force * root_mass))
    flux = columns[first : first + half]
    _write_scaled(flux, values, np.abs(probes[0]))
    tallied = len(_TALLIED) if _rotates(law) else _WITHOUT_ROTATION
    _write_tallied(columns[first + half : first + half + tallied], probes)
    if samples.in_time:
        _write_scaled(columns[first + half + tallied :], values, np.ones(DEPTH))

    row = place // (2 * count) * count + species
    _add_to(samples.pushed[row, own_half:], np.dot(slopes, molecules), root_mass)
    _add_to(samples.streamed[row, own_half:], np.dot(flux, molecules), 1.0)
    weighted = np.empty_like(values)
    _write_scaled(weighted, values, weights)
    _add_to(samples.products[place].reshape(-1), np.dot(weighted, columns.T).reshape(-1), 1.0)


@routine
def _sum_arrivals(samples: ProbeSums, entry: int, mass: Array) -> None:
    """`entry` counts the walls and species."""
    place = len(samples.filled) - len(samples.arrivals) + entry
    root_mass = math.sqrt(mass[entry % len(mass)])
    values = values_of(samples.functions, variables_of(samples.functions, samples.waiting.state[place], root_mass))
    present = np.zeros(DEPTH)
    present[: samples.filled[place]] = 1
    _add_to(samples.arrivals[entry], np.dot(values, present), 1.0)
    samples.filled[place] = 0


@lean
def sample_arrivals(samples: ProbeSums, mass: Array, arrivals: Array, species: Array, count: int) -> None:
    """Take in columns that hold a state. The sign of v_x tells the wall."""
    waiting = samples.waiting.state
    filled = samples.filled
    first = len(filled) - len(samples.arrivals)
    for n in range(count):
        entry = int(arrivals[0, n] > 0) * len(mass) + species[n]
        place = first + entry
        k = filled[place]
        for axis in range(STATE):
            waiting[place, axis, k] = arrivals[axis, n]
        filled[place] = k + 1
        if k + 1 == DEPTH:
            _sum_arrivals(samples, entry, mass)


@kernel
def empty_bins(seed: int, clock: int, samples: ProbeSums, law: Collider, force: float) -> None:
    """Sum what is still waiting."""
    key = random.stream(seed, random.FLOW_LEFTOVERS, clock)
    for place in range(len(samples.filled) - len(samples.arrivals)):
        if samples.filled[place]:
            sum_probes(random.bits(key, place), samples, place, law, force)
    for entry in range(len(samples.arrivals)):
        _sum_arrivals(samples, entry, law.species.mass)
