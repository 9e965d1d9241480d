"""Pairs that may collide, and all of their fate that does not depend on their velocities.

They arrive as a Poisson process. Rounding each cell's expected number instead would make the error first order in the
step, wherever cells hold few molecules.
"""

from typing import Any, NamedTuple

import numpy as np

from .. import elementary, octet_random
from ..intrinsics import prefetch
from ..jit import Array, Key, inline, lean, routine
from ..octets import put
from .exchange import freedom_of, kept_by_third_mode, kept_by_two_modes
from .state import Cells, Collider, Molecules

AT_ONCE = 128
"""Candidates that are prepared together, in loops that vectorise."""
GAP, FIRST, SECOND, VERDICT, DEFLECTION, AZIMUTH, MARK, RELAXATION = range(8)
"""What each of a candidate's random words decides. Each rotation has three words, from the last on."""
LOG_BOUND, PER_EXPONENT, PER_ALPHA, FREEDOM, PROBABILITY = range(5)
MODES = PROBABILITY + 2
NUMBERS = MODES + 2
"""Those of `pair_laws`. The probability that it relaxes, and the modes, are there for each of the two molecules."""
_F32 = np.float32


class Candidates(NamedTuple):
    words: Array
    """(purpose, candidate)."""
    gaps: Array
    pairs: Array
    """(2, candidate)."""
    needed: Array
    """The least square of the relative speed at which it collides."""
    cosine: Array
    """Of its deflection."""
    direction: Array
    """(axis, candidate). It is uniform on the sphere, and decides the plane of the deflection."""
    kept: Array
    """(2, candidate): the share of its own and the pair's energy that each leaves to the motion; or −1 if it keeps its
    rotation."""
    laws: Array
    """(number, candidate)."""


@inline
def new_candidates(rotates: bool) -> Candidates:
    return Candidates(
        words=np.empty((RELAXATION + 6 * rotates, AT_ONCE), np.uint32),
        gaps=np.empty(AT_ONCE, _F32),
        pairs=np.empty((2, AT_ONCE), np.uint32),
        needed=np.empty(AT_ONCE, _F32),
        cosine=np.empty(AT_ONCE, _F32),
        direction=np.empty((3, AT_ONCE), _F32),
        kept=np.empty((2, AT_ONCE), _F32),
        laws=np.zeros((NUMBERS if rotates else FREEDOM, AT_ONCE), _F32),
    )


@inline
def _uniform(word: Any) -> Any:
    """Return a number in (0, 1]."""
    return _F32(np.int32(word >> np.uint32(1))) * _F32(2.0**-31) + _F32(2.0**-32)


@inline
def _index_below(word: Any, count: Any) -> Any:
    return (np.uint64(word) * np.uint64(count)) >> np.uint64(32)


@routine
def pair_laws(law: Collider) -> Array:
    """Return (species, species, number). A pair collides at the rate that its heavier weight asks for.

    An exponent of 0 is taken as a tiny one.
    """
    _, modes, relaxation, weight = law.species
    laws = np.empty((len(weight), len(weight), NUMBERS), _F32)
    for first in range(len(weight)):
        for second in range(len(weight)):
            rate = max(weight[first], weight[second]) * law.rate[first, second]
            laws[first, second, LOG_BOUND] = np.log(law.bound[0] / rate)
            laws[first, second, PER_EXPONENT] = 2 / max(law.exponent[first, second], 1e-12)
            laws[first, second, PER_ALPHA] = 1 / law.alpha[first, second]
            laws[first, second, FREEDOM] = freedom_of(law.exponent[first, second])
            laws[first, second, PROBABILITY] = relaxation[first]
            laws[first, second, PROBABILITY + 1] = relaxation[second]
            laws[first, second, MODES] = modes[first]
            laws[first, second, MODES + 1] = modes[second]
    return laws


@routine
def choose(
    key: Key, candidates: Candidates, cells: Cells, per_pair: float, reached: tuple[int, float]
) -> tuple[int, tuple[int, float]]:
    """Draw the next pairs. Return how many there are, and the point that was reached.

    The cells lie end to end on a line, each as long as the candidates that it expects. A point on it is a cell and the
    distance from that cell's beginning.
    """
    words = candidates.words
    gaps = candidates.gaps
    pairs = candidates.pairs
    start = cells.start
    order = cells.order
    density_of_one = cells.density_of_one
    state = octet_random.seeded(key)
    for octet in range(words.size // 8):
        drawn, state = octet_random.advance(state)
        put(words, octet, drawn)
    for k in range(AT_ONCE):
        gaps[k] = -elementary.short_log(_uniform(words[GAP, k]))

    cell, distance = reached
    last = len(start) - 1
    for k in range(AT_ONCE):
        distance += gaps[k]
        while True:
            if cell == last:
                return k, (cell, distance)
            begin = start[np.uint64(cell)]
            held = np.int64(start[np.uint64(cell + 1)]) - np.int64(begin)
            length = per_pair * density_of_one[np.uint64(cell)] * (held * (held - 1))
            if distance < length:
                break
            cell += 1
            distance -= length
        first = _index_below(words[FIRST, k], held)
        second = _index_below(words[SECOND, k], held - 1)
        second += np.uint64(second >= first)
        pairs[0, k] = order[begin + first]
        pairs[1, k] = order[begin + second]
    return AT_ONCE, (cell, distance)


@lean
def prepare(candidates: Candidates, count: int, molecules: Molecules, laws: Array) -> None:
    """A pair collides if its rate, over the bound, exceeds a uniform number."""
    words, _, pairs, needed, cosine, direction, kept, of_pair = candidates
    species = molecules.species
    v = molecules.v
    for k in range(count):
        for axis in range(3):
            prefetch(v, 8 * (axis * v.shape[1] + pairs[0, k]))
            prefetch(v, 8 * (axis * v.shape[1] + pairs[1, k]))
    if len(laws) == 1:
        for number in range(len(of_pair)):
            for k in range(AT_ONCE):
                of_pair[number, k] = laws[0, 0, number]
    else:
        for k in range(count):
            first = species[pairs[0, k]]
            second = species[pairs[1, k]]
            for number in range(len(of_pair)):
                of_pair[number, k] = laws[first, second, number]
    padded = (count + 31) // 32 * 32
    for k in range(padded):
        log_rate = elementary.short_log(_uniform(words[VERDICT, k]) * _F32(1 - 2.0**-23)) + of_pair[LOG_BOUND, k]
        needed[k] = elementary.short_exp(log_rate * of_pair[PER_EXPONENT, k])
    for k in range(padded):
        log_uniform = elementary.short_log(_uniform(words[DEFLECTION, k]))
        forward = elementary.short_exp(log_uniform * of_pair[PER_ALPHA, k])
        cosine[k] = min(forward + forward - _F32(1), _F32(1))
    for k in range(padded):
        word = np.int32(words[AZIMUTH, k])
        height = _F32(np.int32(word & np.int32(0xFFFF))) * _F32(2.0**-15) + _F32(2.0**-16 - 1)
        radius = np.sqrt((_F32(1) - height) * (_F32(1) + height))
        across, along = elementary.short_circle(_F32(np.int32(word & np.int32(-0x10000))) * _F32(2.0**-32))
        direction[0, k] = radius * across
        direction[1, k] = radius * along
        direction[2, k] = height
    for turn in range(2 if len(molecules.rotation) else 0):
        _fill_kept(kept[turn], words[RELAXATION + 3 * turn :], of_pair, turn, padded)


@lean
def _fill_kept(kept: Array, words: Array, of_pair: Array, turn: int, count: int) -> None:
    """A uniform number below the probability is, over that, uniform again."""
    probability = of_pair[PROBABILITY + turn]
    modes = of_pair[MODES + turn]
    freedom = of_pair[FREEDOM]
    has_third = False
    for k in range(count):
        has_third |= modes[k] == 3
    for k in range(count):
        uniform = _uniform(words[0, k]) / probability[k]
        share = kept_by_two_modes(uniform, freedom[k])
        kept[k] = share if uniform <= 1 else _F32(-1)
    for k in range(count if has_third else 0):
        share = kept_by_third_mode(_uniform(words[1, k]), _uniform(words[2, k]), freedom[k])
        kept[k] *= share if modes[k] == 3 else _F32(1)
