"""Runs of one plan from several seeds, as one tape.

Each group is joined with the same group of the other runs. The groups stay independent, and the tape keeps its size.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.checks import InputError
from ..run_options import FlowSettings
from .geometry import SIDES
from .slopes import MeanSlopes
from .tape import Means, SlabTape

ALIKE = 1e-9
"""Two machines may round a plan's numbers differently."""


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
    seeds = [seed for tape in tapes for seed in tape.seeds]
    if repeated := [seed for seed in seeds if seeds.count(seed) > 1]:
        raise InputError(f"two of these flows have the seed {repeated[0]}, so they are not independent")
    first = tapes[0]
    for other in tapes[1:]:
        if name := _difference(_physics(first), _physics(other)):
            raise InputError(f"these are not flows of one case: they differ in {name}")
        if name := _difference(_resolution(first), _resolution(other)):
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


def _difference(first: dict[str, Any], second: dict[str, Any]) -> str | None:
    differing = (name for name in first | second if not _alike(first.get(name, ""), second.get(name, "")))
    return next(differing, None)


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return isinstance(first, str) and isinstance(second, str) and first == second
    return np.shape(first) == np.shape(second) and np.allclose(first, second, rtol=ALIKE, atol=0)
