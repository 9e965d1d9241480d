"""A flow as a netCDF file: its main results, and the tape from which all others follow.

See docs/reference/output-files.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ...support.files import PathLike
from ..slab.slopes import InTwoBases, Slopes, StoredSlopes, joined, split
from ..slab.tape import Means, SlabTape
from . import first_format
from .stored_settings import (
    Stored,
    restored_case,
    restored_request,
    restored_settings,
    restored_units,
    stored_settings,
)
from .tape_file import read_tape, write_tape
from .variables import variables_of

KIND = "flow"
TITLE = "A flow between two walls, by DSMC"
VALUES = {
    "walls": ("group interval wall gain", "rates at which a wall gains momentum along x and y, and energy"),
    "cells": ("group interval x cell_monomial", "sums of monomials in a cell"),
    "zones": ("zone_edge", "edges of the gradients' zones, over the width"),
}
SLOPES = {
    f"{basis}_{place}{suffix}": (f"{group}interval {dimensions} slope", f"{what} of {whose} in the {basis} basis")
    for basis in ("fine", "coarse")
    for place, dimensions, whose in (
        ("walls", "wall gain", "the gains"),
        ("gas", "zone cell_monomial", "a zone's sums"),
    )
    for suffix, group, what in (("", "", "slopes"), ("_offsets", "group ", "changes, without a group, in the slopes"))
}


class StoredFlow(NamedTuple):
    tape: SlabTape
    doubts: list[str]
    cpu_seconds: float


def write(path: PathLike, tape: SlabTape, doubts: Sequence[str], cpu_seconds: float) -> None:
    arrays = {"walls": tape.means.walls, "cells": tape.means.cells, "zones": tape.zones}
    if tape.slopes:
        arrays |= _slope_arrays("fine", tape.slopes.fine) | _slope_arrays("coarse", tape.slopes.coarse)
    described = {
        name: (dimensions, f"{what}, in the solver's units") for name, (dimensions, what) in (VALUES | SLOPES).items()
    }
    about = {"kind": KIND, "title": TITLE, "seed": tape.seed, "cpu_seconds": cpu_seconds}
    write_tape(path, variables_of(tape), arrays, described, stored_settings(tape, doubts), **about)


def _slope_arrays(basis: str, slopes: Slopes) -> dict[str, Array]:
    walls, wall_offsets = split(slopes.walls)
    gas, gas_offsets = split(slopes.gas)
    return {
        f"{basis}_walls": walls,
        f"{basis}_walls_offsets": wall_offsets,
        f"{basis}_gas": gas,
        f"{basis}_gas_offsets": gas_offsets,
    }


def read(path: PathLike) -> StoredFlow:
    with read_tape(path, KIND) as stored:
        tape = _tape(stored.settings, stored.seed, stored.arrays)
        return StoredFlow(tape, stored.settings["warnings"], stored.cpu_seconds)


def _tape(settings: Stored, seed: int, arrays: dict[str, Array]) -> SlabTape:
    case = restored_case(settings)
    units = restored_units(settings)
    times = np.array(settings["times"], float)
    slopes: InTwoBases | None = None
    if first_basis := settings.get("basis"):
        slopes = first_format.sampled(
            arrays, case.in_units(units), times / units.time, first_basis["degree"], first_basis["slow"]
        )
    elif "fine_walls" in arrays:
        slopes = StoredSlopes(_slopes("fine", arrays), _slopes("coarse", arrays))
    return SlabTape(
        case=case,
        units=units,
        settings=restored_settings(settings),
        seed=seed,
        times=times,
        degree=(first_basis or settings)["degree"],
        zones=arrays["zones"],
        means=Means(walls=arrays["walls"], cells=arrays["cells"]),
        start={name: np.array(value, float) for name, value in settings["start"].items()},
        slopes=slopes,
        scalable_start=settings.get("scalable_start", False),
        passive_error=settings.get("passive_error", 0.0),
        request=restored_request(settings, case, seed),
        further_seeds=tuple(settings.get("further_seeds", ())),
    )


def _slopes(basis: str, arrays: dict[str, Array]) -> Slopes:
    return Slopes(
        walls=joined(arrays[f"{basis}_walls"], arrays[f"{basis}_walls_offsets"]),
        gas=joined(arrays[f"{basis}_gas"], arrays[f"{basis}_gas_offsets"]),
    )
