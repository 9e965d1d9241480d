"""Runs of one plan from several seeds, as one tape.

Each group is joined with the same group of the other runs. The groups stay independent, and the tape keeps its size.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.checks import InputError
from ..likeness import difference, require_one_case, require_other_seeds
from ..run_options import FlowSettings
from .geometry import SIDES
from .slopes import MeanSlopes
from .tape import Means, SlabTape


def joined_tape(tapes: Sequence[SlabTape]) -> SlabTape:
    """Each counts by its exposure. There are gradients only if all have them."""
    if not all(tape.has_gradients for tape in tapes):
        tapes = [tape.without_gradients() for tape in tapes]
    _require_one_flow(tapes)
    exposures = np.array([tape.exposure for tape in tapes])
    weights = exposures / exposures.sum()
    first = tapes[0]
    particles = sum(tape.settings.particles for tape in tapes)
    settings = FlowSettings(
        particles=particles,
        cells=first.settings.cells,
        dt=first.settings.dt,
        warm_up=min(tape.settings.warm_up for tape in tapes),
        duration=float(exposures.sum() / particles) if first.steady else first.settings.duration,
        discretisation_error=float(weights @ [tape.settings.discretisation_error for tape in tapes]),
    )
    means = Means(
        walls=np.tensordot(weights, [tape.means.walls for tape in tapes], 1),
        cells=np.tensordot(weights, [tape.means.cells for tape in tapes], 1),
    )
    parts = [tape.slopes for tape in tapes if tape.slopes]
    return dataclasses.replace(
        first,
        settings=settings,
        means=means,
        slopes=MeanSlopes(parts, weights) if parts else None,
        passive_error=max(tape.passive_error for tape in tapes),
        further_seeds=tuple(seed for tape in tapes for seed in tape.seeds)[1:],
    )


def _require_one_flow(tapes: Sequence[SlabTape]) -> None:
    require_other_seeds([tape.seeds for tape in tapes])
    require_one_case([_physics(tape) for tape in tapes])
    if name := difference([_resolution(tape) for tape in tapes]):
        raise InputError(f"these flows differ in {name}; run them with the same settings, and only other seeds")


def _physics(tape: SlabTape) -> dict[str, Any]:
    slab = tape.case.slab
    gas = tape.case.gas
    kind = " ".join([type(gas).__name__, *tape.scaled.gas.names])
    physics = {"the kind of gas": kind, **gas.numbers, "width": slab.width, "force": slab.force}
    for side, wall in zip(SIDES, slab.walls, strict=True):
        physics |= {f"{side}.{key}": value for key, value in wall.numbers.items()}
        physics[f"the law of {side}"] = wall.scatter.__qualname__
    physics["their times"] = tape.times
    if tape.request and tape.request.start:
        physics["their start"] = tape.request.start.parameters["temperature"]
    physics |= {f"the start's {name}": value for name, value in tape.start.items()}
    if not tape.steady:  # its mean and its spread decide the units
        physics["the state in which they start"] = [tape.units.speed, tape.units.speed + tape.units.drift]
    return physics


def _resolution(tape: SlabTape) -> dict[str, Any]:
    resolution = {
        "their cells": tape.settings.cells,
        "dt": tape.settings.dt,
        "the solver's units": [tape.units.speed, tape.units.speed + tape.units.drift],
    }
    of_gradients = {"their degree": tape.degree, "the zones of their gradients": tape.zones}
    return resolution | of_gradients if tape.has_gradients else resolution
