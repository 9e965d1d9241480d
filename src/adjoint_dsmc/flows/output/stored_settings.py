"""All that a flow's file holds besides its arrays. The keys here are the format, whatever Python calls the fields."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...physics.gaussian import Gaussian
from ...physics.stored import restored_gas, restored_gaussian, restored_wall, stored_gas, stored_gaussian, stored_wall
from ..case import Case
from ..request import Request
from ..run_options import FlowSettings
from ..slab.geometry import Slab
from ..slab.tape import SlabTape
from ..units import Units

Stored = Mapping[str, Any]


def stored_settings(tape: SlabTape, doubts: Sequence[str]) -> dict[str, Any]:
    slab = tape.case.slab
    return {
        "slab": {
            "width": slab.width,
            "lower": stored_wall(slab.lower),
            "upper": stored_wall(slab.upper),
            "force": slab.force,
        },
        "gas": stored_gas(tape.case.gas),
        "start": {name: value.tolist() for name, value in tape.start.items()},
        "run": stored_run(tape.settings),
        "times": tape.times.tolist(),
        "units": {"length": tape.units.length, "speed": tape.units.speed, "drift": tape.units.drift},
        "degree": tape.degree,
        "scalable_start": tape.scalable_start,
        "passive_error": tape.passive_error,
        "warnings": list(doubts),
        "request": _stored_request(tape.request) if tape.request else None,
        "further_seeds": list(tape.further_seeds),
    }


def stored_run(settings: FlowSettings) -> dict[str, Any]:
    return {
        "particles": settings.particles,
        "cells": settings.cells,
        "dt": settings.dt,
        "warm_up": settings.warm_up,
        "duration": settings.duration,
        "discretisation_error": settings.discretisation_error,
    }


def _stored_request(request: Request) -> dict[str, Any]:
    return {
        "tolerance": request.tolerance,
        "particles": request.particles,
        "cells": request.cells,
        "dt": request.dt,
        "warm_up": request.warm_up,
        "duration": request.duration,
        "start": stored_gaussian(request.start) if isinstance(request.start, Gaussian) else None,
        "t_final": request.t_final,
        "times": list(request.times),
        "gradients": request.gradients,
        "degree": request.degree,
    }


def restored_case(stored: Stored) -> Case:
    slab = stored["slab"]
    lower = restored_wall(slab["lower"])
    upper = restored_wall(slab["upper"])
    return Case(Slab(slab["width"], lower, upper, slab["force"]), restored_gas(stored["gas"]))


def restored_units(stored: Stored) -> Units:
    units = stored["units"]
    return Units(length=units["length"], speed=units["speed"], drift=units["drift"])


def restored_settings(stored: Stored) -> FlowSettings:
    run = stored["run"]
    return FlowSettings(
        particles=run["particles"],
        cells=run["cells"],
        dt=run["dt"],
        warm_up=run["warm_up"],
        duration=run["duration"],
        discretisation_error=run["discretisation_error"],
    )


def restored_request(stored: Stored, case: Case, seed: int) -> Request | None:
    request = stored.get("request")
    if request is None:
        return None
    return Request(
        case=case,
        seed=seed,
        tolerance=request["tolerance"],
        particles=request["particles"],
        cells=request["cells"],
        dt=request["dt"],
        warm_up=request["warm_up"],
        duration=request["duration"],
        start=restored_gaussian(request["start"]) if request["start"] else None,
        t_final=request["t_final"],
        times=tuple(request["times"]),
        gradients=request["gradients"],
        degree=request["degree"],
    )
