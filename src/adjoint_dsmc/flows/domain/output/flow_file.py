"""A domain's flow as a netCDF file: its results, and the tape from which they follow.

docs/reference/output-files.md describes it. The keys here are the format, whatever Python calls the fields.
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
from ..adjoint.elements import Elements, Pieces
from ..adjoint.ledger import Ledger
from ..adjoint.sums import AdjointSums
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
    "piece_ends": ("piece end coordinate", "ends of the adjoint's pieces of the boundaries, in the solver's units"),
    "piece_labels": ("piece piece_label", "piece's boundary, segment, direction, face, panel and element"),
    "nodes": ("knot shell", "number of the adjoint's node at a knot along the walls and in a shell around them"),
    "first_knot": ("run", "first knot of each run of walls, and then the number of knots"),
    "functions": ("function", "functions of the velocity at each node"),
    "shortfall": ("", "unknowns that the adjoint would need, over those for which it had room"),
    "probe_exposure": ("probe_group", "time over a molecule's weight for which probes were sent"),
    "tested": ("probe_group equation column", "sums over the probes that begin in the gas, times the functions"),
    "tested_weights": ("probe_group tested_node power", "sums of those probes' weights, and of their squares"),
    "rows": ("probe_group row column", "sums over the probes of the walls' equations and of the gradients"),
}
REQUEST_KEYS = ("tolerance", "particles", "cell_size", "dt", "warm_up", "duration", "gradients", "memory")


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
        **(_adjoint_arrays(tape.adjoint) if tape.adjoint else {}),
    }
    about = {"kind": KIND, "title": TITLE, "seed": tape.seed, "cpu_seconds": cpu_seconds}
    write_tape(path, variables_of(DomainEstimator(tape)), arrays, ARRAYS, stored_settings(tape, doubts), **about)


def _adjoint_arrays(sums: AdjointSums) -> dict[str, Array]:
    ledger = sums.ledger
    faces, *labels = ledger.elements.pieces
    of_gas = {"nodes": ledger.nodes.astype(np.int32), "tested": sums.tested, "tested_weights": sums.tested_weights}
    return {
        "piece_ends": np.stack([faces.start, faces.end], axis=1),
        "piece_labels": np.column_stack([faces.boundary, faces.segment, faces.direction, *labels]).astype(np.int32),
        "first_knot": ledger.first_knot.astype(np.int32),
        "functions": ledger.functions.astype(np.int32),
        "shortfall": np.array(ledger.shortfall),
        "probe_exposure": sums.exposure,
        "rows": sums.rows,
        **(of_gas if ledger.node_count else {}),
    }


def _adjoint(case: DomainCase, arrays: Mapping[str, Array]) -> AdjointSums:
    """Without collisions, the file has nothing of the gas."""
    boundary, segment, direction, *labels = arrays["piece_labels"].astype(int).T
    faces = Faces(arrays["piece_ends"][:, 0], arrays["piece_ends"][:, 1], boundary, segment, direction)
    elements = Elements(Pieces(faces, *labels), case.domain.axisymmetric)
    nodes = arrays.get("nodes", np.empty((0, 0))).astype(int)
    rows = arrays["rows"]
    return AdjointSums(
        ledger=Ledger(
            case,
            elements,
            nodes,
            arrays["first_knot"].astype(int),
            arrays["functions"].astype(int),
            float(arrays["shortfall"]),
        ),
        exposure=arrays["probe_exposure"],
        tested=arrays.get("tested", rows[:, :0]),
        tested_weights=arrays.get("tested_weights", np.empty((len(rows), 0, 2))),
        rows=rows,
    )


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
        request=DomainRequest(case, seed, **{key: settings["request"].get(key) for key in REQUEST_KEYS}),
        settings=restored_settings(settings),
        panels=Panels(faces, face, arrays["panel_area"]),
        cells=FieldCells(arrays["cell_centre"], arrays["cell_volume"], arrays["corners"], arrays["corner_counts"]),
        slices=Slices(arrays["exposure"], arrays["panels"], arrays["outflow"], arrays["snapshots"], arrays["cells"]),
        chains=settings["chains"],
        further_seeds=tuple(settings["further_seeds"]),
        adjoint=_adjoint(case, arrays) if "rows" in arrays else None,
    )
