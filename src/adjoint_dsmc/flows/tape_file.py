"""A flow as a netCDF file: its results for the reader, and its tape for the adjoint. See docs/artifacts.md."""

import dataclasses
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..run.tape_checks import crc32
from ..run.tape_file import GASES
from ..support import netcdf
from ..support.checks import InputError
from ..support.files import PathLike
from ..support.memory import require_memory
from ..support.netcdf import Variable
from .basis import Basis
from .case import Case
from .results import results
from .scaled import Units
from .slab import SIDES, Slab, Wall
from .tape import Means, Settings, Tape

KIND, TITLE = "flow", "A flow between two walls, by DSMC"
LAYOUT = {
    "walls": ("group interval wall gain", "rates at which a wall gains momentum along x and y, and energy"),
    "cells": ("group interval x cell_monomial", "sums of monomials in a cell"),
    "moments": ("group interval half_zone monomial", "sums of products of the basis in a zone"),
    "collisions": ("group interval zone weight function", "weighted changes of the basis by collisions"),
    "arrivals": ("group interval sampled_wall half_function", "sums of the basis over the arrivals at a wall"),
    "start_slopes": ("group start_entry function", "derivatives of the basis's means in the start's parameters"),
    "zones": ("zone_edge", "edges of the adjoint's zones, over the width"),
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
        "basis": dataclasses.asdict(tape.basis),
        "warnings": list(doubts),
    }


def write(path: PathLike, tape: Tape, doubts: Sequence[str], cpu_seconds: float) -> None:
    arrays = tape.means._asdict() | {"start_slopes": tape.start_slopes, "zones": tape.zones}
    settings = describe(tape, doubts)
    variables = results(tape) | {
        f"tape_{name}": Variable(dimensions, arrays[name], f"{long_name}, in the solver's units")
        for name, (dimensions, long_name) in LAYOUT.items()
    }
    variables["crc32"] = Variable("", crc32(settings, tape.seed, arrays), "CRC-32 of the settings, seed and tape")
    netcdf.write(path, variables, kind=KIND, title=TITLE, settings=settings, seed=tape.seed, cpu_seconds=cpu_seconds)


def read(path: PathLike) -> tuple[Tape, list[str], float]:
    with netcdf.reading(path, KIND) as dataset:
        settings, seed = json.loads(dataset.settings), int(dataset.seed)
        stored = {name: dataset[f"tape_{name}"] for name in LAYOUT}
        require_memory("it", sum(variable.size * variable.dtype.itemsize for variable in stored.values()))
        arrays = {name: netcdf.read_array(variable) for name, variable in stored.items()}
        if crc32(settings, seed, arrays) != dataset["crc32"][...]:
            raise InputError("it is damaged: its content does not match its checksum")
        slab = Slab(**settings["slab"] | {side: Wall(**settings["slab"][side]) for side in SIDES})
        tape = Tape(
            case=Case(slab, GASES[settings["gas"].pop("type")](**settings["gas"])),
            units=Units(**settings["units"]),
            settings=Settings(**settings["run"]),
            seed=seed,
            times=np.array(settings["times"], float),
            basis=Basis(**settings["basis"]),
            zones=arrays["zones"],
            means=Means(*(arrays[name] for name in Means._fields)),
            start={name: np.array(value, float) for name, value in settings["start"].items()},
            start_slopes=arrays["start_slopes"],
        )
        return tape, settings["warnings"], float(dataset.cpu_seconds)
