"""What the walls and the openings emit: the walls' equations, and the gradients in the numbers of both."""

import numpy as np

from ....kernels.flow.domain.probes.encounters import KIND, SPIN
from ....kernels.flow.domain.state import DIRECTION
from ....kernels.flow.walls import Walls
from ....physics.walls import WallLaw
from ....support.checks import Array
from .batch import Batch, Credit
from .hits import Hits, fluxes
from .ledger import ENERGY, OF_OPENING, ON_ELEMENT

STEP = 0.1
"""Of a difference in a wall's number: in a share, or over the temperature or the thermal speed."""
LEAST_STEP = 0.01


def wall_temperatures(batch: Batch) -> Array:
    """Return them by element. What is no wall has 1."""
    case = batch.ledger.case
    known = [case.walls[number].temperature if number in case.walls else 1.0 for number in range(len(case.names))]
    return np.array(known)[batch.ledger.elements.boundary]


def add_emission(batch: Batch, hits: Hits, count: float) -> None:
    """A molecule that an element forgets is worth the mean of those that it emits."""
    ledger = batch.ledger
    elements = ledger.elements
    pieces = elements.pieces
    flux = fluxes(batch, hits, hits.forgets)
    is_wall = ledger.case.is_wall[pieces.faces.boundary, None]
    rates = flux[pieces.element] * elements.piece_area[:, None]
    even = is_wall * (elements.piece_area / elements.area[pieces.element])[:, None] * np.ones(ledger.kinds)
    place, factor = batch.drawn((rates / (rates.sum() or 1) + 0.3 * even / (even.sum() or 1)).ravel(), count)
    piece, kind = np.divmod(place, ledger.kinds)
    spots = batch.anywhere_on(piece, batch.generator.random(len(piece)))

    temperature = wall_temperatures(batch)[spots.element]
    thermal = batch.thermal(kind, temperature)
    mass = batch.mass(thermal)
    rising = np.sqrt(2 * temperature / mass * batch.generator.standard_exponential(len(piece)))
    states = spots.states(rising, thermal[1] + spots.sliding, thermal[2:])
    energy = batch.carried(spots, states)[ENERGY] / temperature
    direction = batch.contour.pieces[:, DIRECTION]
    in_temperature = (energy - 2 - batch.medium.law.species.modes[kind] / 2) / temperature
    in_velocity = mass * thermal[1] * direction[piece] / temperature

    boundary = elements.boundary[spots.element]
    rows = [ledger.parameter_rows(key)[boundary] for key in ("temperature", "velocity")]
    rate = rates.ravel()[place] * factor
    weights = [np.full(len(piece), 1 / batch.exposure), rate * in_temperature, rate * in_velocity]
    credit = Credit(np.array([ledger.emission_row(spots.element, kind), *rows]), np.array(weights))
    batch.fly(batch.places(spots), states, credit)
    batch.absorb(spots, states, credit.times(-1))

    # The heat is counted in the wall's frame, which its velocity changes.
    forgotten = hits.chosen(np.flatnonzero(hits.forgets))
    slip = (forgotten.spots.along(forgotten.states) - forgotten.spots.sliding) * direction[forgotten.spots.piece]
    gains = np.zeros((ON_ELEMENT, len(slip)))
    gains[ENERGY] = -batch.mass(forgotten.states) * slip
    row = ledger.parameter_rows("velocity")[elements.boundary[forgotten.spots.element]]
    batch.gain(forgotten.spots.element, forgotten.kind, gains, Credit(row[None], forgotten.rate[None]))


def add_inflow(batch: Batch, hits: Hits, count: float) -> None:
    """Each of an opening's numbers changes how likely each entering molecule is."""
    ledger = batch.ledger
    case = ledger.case
    enters = hits.is_open & (hits.spots.rising(hits.states) > 0)
    rows, factor = batch.drawn(hits.rate * enters, count)
    spots, states, rate, *_ = hits.chosen(rows)
    boundary = ledger.elements.boundary[spots.element]
    reservoirs = np.ones((len(case.names), 3))
    for number, reservoir in case.reservoirs.items():
        reservoirs[number] = reservoir.temperature, *reservoir.velocity
    temperature, *velocity = reservoirs[boundary].T
    kind = states[KIND].astype(int)
    mass = batch.mass(states)
    peculiar = states[:2] - velocity
    energy = mass * (np.sum(peculiar**2, axis=0) + states[2] ** 2) / 2 + states[SPIN]
    modes = 3 + batch.medium.law.species.modes[kind]
    scores = [(energy / temperature - modes / 2) / temperature, *(mass * peculiar / temperature), np.ones(len(rows))]
    of_density = np.array([ledger.parameter_rows(each) for each in range(ledger.kinds)])[kind, boundary]
    sums = [*(ledger.parameter_rows(key)[boundary] for key in OF_OPENING), of_density]
    credit = Credit(np.array(sums), np.array(scores) * rate * factor)
    batch.fly(batch.places(spots), states, credit)
    batch.absorb(spots, states, credit.times(-1))


def add_wall_differences(batch: Batch, hits: Hits, count: float) -> None:
    """Differences through the law itself, with the same random numbers, serve any law.

    They give its pure numbers; and its temperature and velocity, for the hits that it remembers.
    """
    ledger = batch.ledger
    case = ledger.case
    for place, (number, wall) in enumerate(case.walls.items()):
        is_own = hits.spots.wall == place
        share = hits.rate @ is_own / (hits.rate @ (hits.spots.wall >= 0) or 1)
        for key in wall.numbers:
            counted = is_own & ~hits.forgets if key in ("temperature", "velocity") else is_own
            rows, factor = batch.drawn(hits.rate * counted, count * max(share, 0.1) * (counted.sum() > 0))
            if len(rows):
                chosen = hits.chosen(rows)
                keys = chosen.keys if key in ("temperature", "velocity") else batch.keys(len(rows))
                credit = Credit(np.full((1, len(rows)), ledger.parameters[number, key]), (chosen.rate * factor)[None])
                _add_difference(batch, chosen._replace(keys=keys), place, wall, key, credit)


def _add_difference(batch: Batch, hits: Hits, place: int, wall: WallLaw, key: str, credit: Credit) -> None:
    direction = batch.contour.pieces[hits.spots.piece, DIRECTION]
    outcomes = []
    for value, weight in _stencil(key, wall, batch.medium.law.species.mass.max()):
        changed = wall.with_numbers({key: value}, checked=False)
        spots = hits.spots._replace(sliding=changed.velocity * direction)
        leaving = batch.reflect(spots, hits.states, hits.keys, _with_wall(batch, place, changed))[0]
        outcomes.append((changed.velocity, leaving, weight))
    differs = np.any([np.abs(leaving - outcomes[0][1]).max(axis=0) > 1e-12 for _, leaving, _ in outcomes], axis=0)
    rows = np.flatnonzero(differs)
    hits = hits.chosen(rows)
    keys = batch.keys(len(rows))
    for velocity, leaving, weight in outcomes:
        spots = hits.spots._replace(sliding=velocity * direction[rows])
        batch.bounce(spots, hits.states, leaving[:, rows], credit.chosen(rows).times(weight), keys)


def _stencil(key: str, wall: WallLaw, heaviest: float) -> list[tuple[float, float]]:
    """Return values and their weights, for a difference of second order within the number's range."""
    value = wall.numbers[key]
    step = {"temperature": STEP * value, "velocity": STEP * np.sqrt(wall.temperature / heaviest)}.get(key)
    if step is None:
        step = float(np.clip(value / 2, LEAST_STEP, STEP))
        if not step <= value <= 1 - step:
            step *= 1 if value < step else -1
            return [(value, -1.5 / step), (value + step, 2 / step), (value + 2 * step, -0.5 / step)]
    return [(value - step, -0.5 / step), (value + step, 0.5 / step)]


def _with_wall(batch: Batch, place: int, wall: WallLaw) -> Walls:
    walls = batch.surfaces.walls
    numbers = walls.numbers.copy()
    for kind, name in enumerate(batch.ledger.case.scaled_gas.names):
        fields = list(wall.for_species(name).numbers.values())
        numbers[place * batch.ledger.kinds + kind, : len(fields)] = fields
    return walls._replace(numbers=numbers)
