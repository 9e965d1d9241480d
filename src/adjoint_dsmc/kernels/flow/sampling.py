"""The sums from which gradients follow. Probes and arrivals wait in bins, and are summed when one is full.

A probe has a velocity v and a few imagined collisions with molecules of its cell. It adds its basis b(v) times these
columns to its bin's products: the rate at which collisions and the force change the basis on both half-spaces, |v_x| b,
and what a cell tallies. In time, b follows; and if they are scored, the rate's derivatives in the exponent and in α.

All columns come from the same probes. A response that lies in the basis is therefore found without their noise.
"""

import numpy as np

from .. import elementary, random
from ..jit import Array, Key, kernel, routine
from ..scattering import polar, scatter, soften
from ..vectors import dot, load_column, store_column, subtract
from .cells import TALLIED
from .functions import slopes_of, values_of, variables_of
from .state import DEPTH, Collisions, Functions, Samples

PARTNERS = 3
"""A probe's noise is mostly that of its collisions, and its cost mostly that of its products."""
VELOCITY, PARTNER = 0, 3
DENSITY, TURN, WEIGHT, MOLECULES, NUMBERS = range(PARTNER + 3 * PARTNERS, PARTNER + 3 * PARTNERS + 5)
"""The rows of a waiting probe. Those of the same TURN scatter alike. One that is imagined stands for no MOLECULES."""
LOG_RATE, EXPONENT, ALPHA, FORCE, STREAMING, SOURCES = range(6)
"""The rows of a zone's sources."""
EACH_PAIR_ONCE = 0.5
_TALLIED = np.array(TALLIED)


@routine
def _collided(key: Key, probes: Array, partners: Array, law: Collisions) -> tuple[Array, Array, Array]:
    """Return both velocities after the collision, its rate, and its scores in the exponent and in α."""
    after = np.empty((6, DEPTH))
    rates = np.empty(DEPTH)
    scores = np.empty((2, DEPTH))
    directions = np.empty((3, DEPTH))
    alpha = law.alpha
    random.fill_isotropic(directions, key, DEPTH, probes[TURN].astype(np.int64), 0)
    for k in range(DEPTH):
        own = load_column(probes, k)
        partner = load_column(partners, k)
        speed, direction = polar(subtract(own, partner))
        sigma = load_column(directions, k)
        scores[0, k] = speed + 1e-300
        scores[1, k] = max(0.5 + 0.5 * dot(sigma, direction), 1e-300)
        own, partner = scatter(own, partner, speed, sigma if alpha == 1 else soften(sigma, direction, alpha))
        store_column(after, k, own)
        after[3, k], after[4, k], after[5, k] = partner
    for k in range(DEPTH):
        scores[0, k] = elementary.log(scores[0, k])
    for k in range(DEPTH):
        scores[1, k] = (1 + elementary.log(scores[1, k])) / alpha
    for k in range(DEPTH):
        rates[k] = elementary.exp(law.exponent * scores[0, k])
    return after, law.rate / PARTNERS * rates * probes[DENSITY], scores


@routine
def _values_by_half(functions: Functions, velocities: Array, rates: Array) -> tuple[Array, Array, Array]:
    """Return the functions; and the rates where the molecule moves down, and where it moves up."""
    up = np.empty(DEPTH)
    for k in range(DEPTH):
        up[k] = rates[k] * (velocities[0, k] >= 0)
    return values_of(functions, variables_of(functions, velocities)), rates - up, up


@routine
def _write_change(
    out: Array, functions: Functions, rises: bool, values: Array, partners: Array, after: Array, rates: Array
) -> None:
    """Write the rate at which the collisions change each function of either half-space."""
    half = len(values)
    partner = _values_by_half(functions, partners, rates)
    first = _values_by_half(functions, after[:3], rates)
    second = _values_by_half(functions, after[3:], rates)
    for side in range(2):
        own_rate = rates * (side == rises)
        partner_rate = partner[2] if side else partner[1]
        first_rate = first[2] if side else first[1]
        second_rate = second[2] if side else second[1]
        for row in range(half):
            for k in range(DEPTH):
                gained = first_rate[k] * first[0][row, k] + second_rate[k] * second[0][row, k]
                lost = own_rate[k] * values[row, k] + partner_rate[k] * partner[0][row, k]
                out[side * half + row, k] = gained - lost


@routine
def _write_scaled(out: Array, values: Array, factors: Array) -> None:
    for row in range(len(values)):
        for k in range(DEPTH):
            out[row, k] = values[row, k] * factors[k]


@routine
def _add_scaled(total: Array, values: Array, factors: Array) -> None:
    for row in range(len(values)):
        for k in range(DEPTH):
            total[row, k] += values[row, k] * factors[k]


@routine
def _write_tallied(out: Array, across: Array, variables: Array) -> None:
    raised = np.ones((3, 5, DEPTH))
    for axis in range(3):
        variable = across if axis == 0 else variables[axis]
        for power in range(1, 5):
            for k in range(DEPTH):
                raised[axis, power, k] = raised[axis, power - 1, k] * variable[k]
    for row in range(len(_TALLIED)):
        a, b, c = _TALLIED[row, 0], _TALLIED[row, 1], _TALLIED[row, 2]
        for k in range(DEPTH):
            out[row, k] = raised[0, a, k] * raised[1, b, k] * raised[2, c, k]


@routine
def _add_to(total: Array, more: Array, factor: float) -> None:
    for k in range(len(more)):
        total[k] += factor * more[k]


@routine
def sum_probes(key: Key, samples: Samples, place: int, law: Collisions, force: float) -> None:
    functions = samples.functions
    probes = samples.waiting[place]
    probes[WEIGHT:, samples.filled[place] :] = 0
    samples.filled[place] = 0
    half = len(functions.recipes)
    own = place % 2 * half
    variables = variables_of(functions, probes)
    values = values_of(functions, variables)
    slopes = slopes_of(functions, variables, values)

    columns = np.empty((samples.products.shape[2], DEPTH))
    _write_scaled(columns[2 * half :], values, variables[0])
    first = 3 * half + len(_TALLIED)
    _write_tallied(columns[3 * half : first], probes[VELOCITY], variables)
    if samples.in_time:
        _write_scaled(columns[first:], values, np.ones(DEPTH))
        first += half

    sources = samples.sources[place // 2]
    molecules = probes[MOLECULES]
    change = columns[: 2 * half]
    change[:] = 0
    columns[first:] = 0
    of_one = np.empty_like(change)
    for which in range(PARTNERS):
        partners = probes[PARTNER + 3 * which : PARTNER + 3 * which + 3]
        after, rates, scores = _collided(random.bits(key, which), probes, partners, law)
        _write_change(of_one, functions, own > 0, values, partners, after, rates)
        _add_to(change.reshape(-1), of_one.reshape(-1), 1.0)
        for score, source in enumerate((EXPONENT, ALPHA)):
            _add_to(sources[source], np.dot(of_one, scores[score] * molecules), EACH_PAIR_ONCE)
            if samples.scored:
                _add_scaled(columns[first + 2 * half * score :], of_one, scores[score])
    _add_to(sources[LOG_RATE], np.dot(change, molecules), EACH_PAIR_ONCE)
    _add_to(sources[FORCE, own:], np.dot(slopes, molecules), 1.0)
    _add_to(sources[STREAMING, own:], np.dot(columns[2 * half : 3 * half], molecules), 1.0)

    if force != 0:
        _add_to(change[own : own + half].reshape(-1), slopes.reshape(-1), force)
    weighted = np.empty_like(values)
    _write_scaled(weighted, values, probes[WEIGHT])
    _add_to(samples.products[place].reshape(-1), np.dot(weighted, columns.T).reshape(-1), 1.0)


@routine
def _sum_arrivals(samples: Samples, wall: int) -> None:
    place = len(samples.filled) - 2 + wall
    values = values_of(samples.functions, variables_of(samples.functions, samples.waiting[place]))
    present = np.zeros(DEPTH)
    present[: samples.filled[place]] = 1
    _add_to(samples.arrivals[wall], np.dot(values, present), 1.0)
    samples.filled[place] = 0


@routine
def sample_arrivals(samples: Samples, arrivals: Array, count: int) -> None:
    """Take in columns that hold a velocity. Its sign tells the wall."""
    waiting = samples.waiting
    filled = samples.filled
    for n in range(count):
        wall = int(arrivals[0, n] > 0)
        place = len(filled) - 2 + wall
        k = filled[place]
        waiting[place, 0, k], waiting[place, 1, k], waiting[place, 2, k] = load_column(arrivals, n)
        filled[place] = k + 1
        if k + 1 == DEPTH:
            _sum_arrivals(samples, wall)


@kernel
def empty_bins(seed: int, clock: int, samples: Samples, law: Collisions, force: float) -> None:
    """Sum what is still waiting."""
    key = random.stream(seed, random.FLOW_LEFTOVERS, clock)
    for place in range(len(samples.filled) - 2):
        if samples.filled[place]:
            sum_probes(random.bits(key, place), samples, place, law, force)
    for wall in range(2):
        _sum_arrivals(samples, wall)
