"""A flow as a netCDF file: its main results, and the tape from which all others follow. See docs/artifacts.md."""

import dataclasses
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..run.tape_checks import crc32
from ..run.tape_file import GASES
from ..support import netcdf
from ..support.checks import Array, InputError
from ..support.files import PathLike
from ..support.memory import require_memory
from ..support.netcdf import Variable
from . import first_format
from .case import Case
from .results import results
from .scaled import Units
from .slab import SIDES, Slab, Wall
from .slopes import Slopes, Solved, joined, split
from .tape import Means, Settings, Tape

KIND, TITLE = "flow", "A flow between two walls, by DSMC"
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


def describe(tape: Tape, doubts: Sequence[str]) -> dict[str, Any]:
    gas = tape.case.gas
    return {
        "slab": dataclasses.asdict(tape.case.slab),
        "gas": {"type": type(gas).__name__, **dataclasses.asdict(gas)},
        "start": {name: value.tolist() for name, value in tape.start.items()},
        "run": dataclasses.asdict(tape.settings),
        "times": tape.times.tolist(),
        "units": tape.units._asdict(),
        "degree": tape.degree,
        "scalable_start": tape.scalable_start,
        "passive_error": tape.passive_error,
        "warnings": list(doubts),
    }


def write(path: PathLike, tape: Tape, doubts: Sequence[str], cpu_seconds: float) -> None:
    arrays = tape.means._asdict() | {"zones": tape.zones}
    for basis in ("fine", "coarse") if tape.slopes else ():
        for place, samples in getattr(tape.slopes, basis)._asdict().items():
            arrays[f"{basis}_{place}"], arrays[f"{basis}_{place}_offsets"] = split(samples)
    settings = describe(tape, doubts)
    variables = results(tape) | {
        f"tape_{name}": Variable(dimensions, arrays[name], f"{long_name}, in the solver's units")
        for name, (dimensions, long_name) in (VALUES | SLOPES).items()
        if name in arrays
    }
    variables["crc32"] = Variable("", crc32(settings, tape.seed, arrays), "CRC-32 of the settings, seed and tape")
    netcdf.write(path, variables, kind=KIND, title=TITLE, settings=settings, seed=tape.seed, cpu_seconds=cpu_seconds)


def read(path: PathLike) -> tuple[Tape, list[str], float]:
    with netcdf.reading(path, KIND) as dataset:
        settings = json.loads(dataset.settings)
        seed = int(dataset.seed)
        stored = {
            name.removeprefix("tape_"): own for name, own in dataset.variables.items() if name.startswith("tape_")
        }
        require_memory("it", sum(variable.size * variable.dtype.itemsize for variable in stored.values()))
        arrays = {name: netcdf.read_array(variable) for name, variable in stored.items()}
        if crc32(settings, seed, arrays) != dataset["crc32"][...]:
            raise InputError("it is damaged: its content does not match its checksum")
        slab = Slab(**settings["slab"] | {side: Wall(**settings["slab"][side]) for side in SIDES})
        case = Case(slab, GASES[settings["gas"].pop("type")](**settings["gas"]))
        units = Units(**settings["units"])
        times = np.array(settings["times"], float)
        is_old = "basis" in settings
        tape = Tape(
            case=case,
            units=units,
            settings=Settings(**settings["run"]),
            seed=seed,
            times=times,
            degree=settings["basis"]["degree"] if is_old else settings["degree"],
            zones=arrays["zones"],
            means=Means(arrays["walls"], arrays["cells"]),
            start={name: np.array(value, float) for name, value in settings["start"].items()},
            scalable_start=settings.get("scalable_start", False),
            passive_error=settings.get("passive_error", 0.0),
            slopes=(
                first_format.sampled(arrays, case.in_units(units), times / units.time, **settings["basis"])
                if is_old
                else _solved(arrays)
            ),
        )
        return tape, settings["warnings"], float(dataset.cpu_seconds)


def _solved(arrays: dict[str, Array]) -> Solved | None:
    def slopes(basis: str) -> Slopes:
        return Slopes(*(joined(arrays[f"{basis}_{own}"], arrays[f"{basis}_{own}_offsets"]) for own in Slopes._fields))

    return Solved(slopes("fine"), slopes("coarse")) if "fine_walls" in arrays else None
