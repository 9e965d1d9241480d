"""A domain's flow as a netCDF file: its results, and the tape from which they follow. See docs/artifacts.md.

The keys here are the format, whatever Python calls the fields.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....physics.stored import restored_gas, restored_wall, stored_gas, stored_wall
from ....physics.walls import WallLaw
from ....support.checks import Array
from ....support.files import PathLike
from ...output.stored_settings import restored_settings, stored_run
from ...output.tape_file import read_tape, write_tape
from ..boundaries import Boundary, Mirror, Opening, Surface, Vacuum
from ..case import DomainCase
from ..estimator import DomainEstimator
from ..geometry import Domain
from ..outline import Faces
from ..panels import Panels
from ..request import DomainRequest
from ..slices import Slices
from ..tape import DomainTape, FieldCells
from .variables import variables_of

KIND = "domain_flow"
TITLE = "A steady flow in a plane or about an axis, by DSMC"
ARRAYS = {
    "points": ("tape_point coordinate", "points of each boundary in turn, in the user's units"),
    "panel_ends": ("tape_panel end coordinate", "ends of the panels of all boundaries, in the solver's units"),
    "panel_labels": ("tape_panel label", "panel's boundary, segment, direction and face"),
    "panel_area": ("tape_panel", "panel's area, in the solver's units"),
    "cell_centre": ("cell coordinate", "cell's centre, in the solver's units"),
    "cell_volume": ("cell", "cell's volume, in the solver's units"),
    "corners": ("corner coordinate", "cells' corners, in the solver's units"),
    "corner_counts": ("cell", "number of the cell's corners"),
    "exposure": ("slice", "time over a molecule's weight, in the solver's units"),
    "panels": ("slice tape_panel tape_species gain", "what a panel has taken, in the solver's units"),
    "outflow": ("slice boundary tape_species", "net molecules out through a boundary"),
    "snapshots": ("slice", "snapshots over a molecule's weight, in the solver's units"),
    "cells": ("slice cell tape_species cell_sum", "sums over the molecules in a cell, in the solver's units"),
}
REQUEST_KEYS = ("tolerance", "particles", "cell_size", "dt", "warm_up", "duration", "gradients")


def stored_settings(tape: DomainTape, doubts: Sequence[str]) -> dict[str, Any]:
    domain = tape.case.domain
    return {
        "boundaries": [
            {"name": name, "points": len(boundary.points), "closed": boundary.closed, **_stored_kind(boundary)}
            for name, boundary in domain.boundaries.items()
        ],
        "axisymmetric": domain.axisymmetric,
        "gas": stored_gas(tape.case.gas),
        "run": stored_run(tape.settings),
        "chains": tape.chains,
        "request": {key: getattr(tape.request, key) for key in REQUEST_KEYS},
        "further_seeds": list(tape.further_seeds),
        "warnings": list(doubts),
    }


def _stored_kind(boundary: Boundary) -> dict[str, Any]:
    kind = boundary.kind
    return {"kind": boundary.kind_name, "numbers": stored_wall(kind) if isinstance(kind, WallLaw) else boundary.numbers}


def _restored_kind(stored: Mapping[str, Any]) -> Surface:
    if stored["kind"] == "wall":
        return restored_wall(stored["numbers"])
    return {"opening": Opening, "vacuum": Vacuum, "mirror": Mirror}[stored["kind"]](**stored["numbers"])


def write(path: PathLike, tape: DomainTape, doubts: Sequence[str], cpu_seconds: float) -> None:
    faces = tape.panels.faces
    arrays = {
        "points": np.vstack([boundary.points for boundary in tape.case.domain.boundaries.values()]),
        "panel_ends": np.stack([faces.start, faces.end], axis=1),
        "panel_labels": np.c_[faces.boundary, faces.segment, faces.direction, tape.panels.face].astype(np.int32),
        "panel_area": tape.panels.area,
        "cell_centre": tape.cells.centre,
        "cell_volume": tape.cells.volume,
        "corners": tape.cells.corners,
        "corner_counts": tape.cells.corner_counts.astype(np.int32),
        "exposure": tape.slices.exposure,
        "panels": tape.slices.panels,
        "outflow": tape.slices.outflow,
        "snapshots": tape.slices.snapshots,
        "cells": tape.slices.cells,
    }
    about = {"kind": KIND, "title": TITLE, "seed": tape.seed, "cpu_seconds": cpu_seconds}
    write_tape(path, variables_of(DomainEstimator(tape)), arrays, ARRAYS, stored_settings(tape, doubts), **about)


def read(path: PathLike) -> tuple[DomainTape, list[str], float]:
    with read_tape(path, KIND) as stored:
        return _tape(stored.settings, stored.seed, stored.arrays), stored.settings["warnings"], stored.cpu_seconds


def _tape(settings: Mapping[str, Any], seed: int, arrays: dict[str, Array]) -> DomainTape:
    stored = settings["boundaries"]
    outlines = np.split(arrays["points"], np.cumsum([each["points"] for each in stored])[:-1])
    boundaries = {
        each["name"]: Boundary(points, _restored_kind(each), each["closed"])
        for each, points in zip(stored, outlines, strict=True)
    }
    case = DomainCase(Domain(boundaries, settings["axisymmetric"]), restored_gas(settings["gas"]))
    boundary, segment, direction, face = arrays["panel_labels"].astype(int).T
    faces = Faces(arrays["panel_ends"][:, 0], arrays["panel_ends"][:, 1], boundary, segment, direction)
    return DomainTape(
        request=DomainRequest(case, seed, **{key: settings["request"][key] for key in REQUEST_KEYS}),
        settings=restored_settings(settings),
        panels=Panels(faces, face, arrays["panel_area"]),
        cells=FieldCells(arrays["cell_centre"], arrays["cell_volume"], arrays["corners"], arrays["corner_counts"]),
        slices=Slices(arrays["exposure"], arrays["panels"], arrays["outflow"], arrays["snapshots"], arrays["cells"]),
        chains=settings["chains"],
        further_seeds=tuple(settings["further_seeds"]),
    )
