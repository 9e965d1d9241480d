"""Whether a stored tape is the one that was written."""

import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..kernels import backward
from ..support.checks import Array
from ..support.netcdf import slabs
from ..support.threads import blocks
from .steppers import maxwell_offsets, mean_and_variance
from .tape import Tape, particles_in


def word_sum(arrays: Mapping[str, Array]) -> np.int64:
    """Add the 64-bit words of the velocities and the directions, wrapping around. Format 1 has only this check."""
    return np.sum([arrays[name].view(np.int64).sum() for name in ("velocities", "direction")])


def crc32(settings: Mapping[str, Any], seed: int, arrays: Mapping[str, Array]) -> np.int64:
    """Cover everything that a result depends on. Unlike a sum, this also sees rows that have changed places."""
    crc = zlib.crc32(json.dumps([settings, seed], sort_keys=True, default=lambda number: number.tolist()).encode())
    for name in sorted(arrays):
        crc = zlib.crc32(name.encode(), crc)
        for rows in slabs(arrays[name]):
            crc = zlib.crc32(np.ascontiguousarray(arrays[name][rows], arrays[name].dtype.newbyteorder("<")).data, crc)
    return np.int64(crc)


def within_bounds(tape: Tape, velocities: Array) -> bool:
    """Tell whether the kernels, which check no bounds, can be trusted with these arrays."""
    setup = tape.setup
    offsets = tape.offsets
    if velocities.shape != (setup.particles, 3) or tape.direction.shape != (offsets[-1], 3):
        return False
    if tape.slots is None:
        return np.array_equal(offsets, maxwell_offsets(setup))
    in_order = len(offsets) == setup.steps + 1 and bool(np.all(np.diff(offsets) >= 0))
    return in_order and len(tape.slots) == offsets[-1] and tape.slots.max(initial=0) < setup.particles // 2


def leads_back_to_its_start(tape: Tape, velocities: Array) -> bool:
    """Undo every collision, and compare with the start. This checks the parts of format 1 that its sum leaves out.

    Round-off does not grow on the way. The tolerance is for a Gaussian that was drawn on another kind of processor.
    """
    setup = tape.setup
    rewound = velocities.copy()
    for step in np.flatnonzero(np.diff(tape.offsets))[::-1].tolist():
        for rows in tape.blocks(step):
            pairs = particles_in(setup, step, tape.slots_of(step, rows))
            before = np.empty((len(pairs), 3))
            backward.rewind(rewound.take(pairs, axis=0), tape.direction[tape.offsets[step] :][rows], before)
            rewound[pairs] = before
    start = setup.start.sample(setup.draw)
    centre, variance = mean_and_variance(start, setup.threads)
    tolerance = 1e-4 * np.sqrt(variance) + 1e-10 * np.abs(centre).max()
    return all(np.abs(rewound[rows] - start[rows]).max() <= tolerance for rows in blocks(len(start)))
