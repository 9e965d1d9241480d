"""A flow's results by the slip and jump laws, with their gradients and an estimate of the laws' own error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....physics.walls import Wall
from ....support.checks import Array
from ...case import Case
from ...profile import Profile
from ...results import RESULTS
from ...results.result import Frame
from ..geometry import SIDES
from .equations import ENDS, Medium, SlipFlow, slip_flows

HIGHEST_KNUDSEN = 0.2
"""Up to here, the laws miss a linear response by less than a fit's runs do by default, which is 0.4%."""
STEP = 1e-6
"""For differences, as a share of a parameter's scale."""
DOUBTFUL = ("viscosity", "conductivity", "momentum_grip", "energy_grip")
SOURCES = len(DOUBTFUL) + 1
"""Of error: each doubtful number of the medium, and what the equations leave out."""
WITH_A_LAW = (
    *("shear", "pressure", "heat", "flow_rate"),
    *("density", "velocity", "temperature", "stress", "normal_stress", "heat_flux"),
)


class LawResults(NamedTuple):
    values: Array
    slopes: Array
    """(result, parameter)."""
    errors: Array
    """(result, source): the change from one standard deviation of each source. Flows share their sources."""


def has_law(result: Profile | str) -> bool:
    """Others, such as the heat that flows along the walls, arise only at the next order in the Knudsen number."""
    return (result.name if isinstance(result, Profile) else result.rpartition(".")[2]) in WITH_A_LAW


def has_slip_laws(case: Case) -> bool:
    """The coefficients are those of one species of atoms, on Maxwell's walls."""
    is_one_atom = not case.is_mixture and not case.gas.components[0].rotational_modes
    return is_one_atom and all(wall.scatter is Wall.scatter for wall in case.slab.walls)


def by_slip_laws(case: Case, results: Sequence[Profile | str], names: Sequence[str] = ()) -> LawResults:
    moves = [_moved(case, name) for name in names]
    cases = [case, *(moved for moved, _ in moves), *[case] * len(DOUBTFUL)]
    media = [Medium.of(moved.in_units(moved.wall_units)) for moved in cases[: 1 + len(names)]]
    flows = slip_flows(media)
    doubts = _doubts(media[0], flows[0])
    flows += slip_flows(
        [media[0]._replace(**{name: getattr(media[0], name) * np.exp(doubts[name])}) for name in DOUBTFUL]
    )
    found = np.array([[_result(what, *pair) for pair in zip(flows, cases, strict=True)] for what in results])
    changes = found[:, 1:] - found[:, :1]
    left_out = [_left_out(what, media[0], flows[0], case) for what in results]
    return LawResults(
        values=found[:, 0],
        slopes=changes[:, : len(names)] / [step for _, step in moves],
        errors=np.column_stack([changes[:, len(names) :], left_out]),
    )


def _moved(case: Case, name: str) -> tuple[Case, float]:
    """Return the case after a small step in a parameter, away from its limits, and that step."""
    moved = list(case.shared.get(name, [name]))
    values = [case.parameters[key] for key in moved]
    parameter = case.described[name]
    is_low = min(values) - parameter.range.low < parameter.scale / 2
    step = STEP * parameter.scale * (1 if is_low and max(values) + STEP < parameter.range.high else -1)
    return case.with_parameters({key: value + step for key, value in zip(moved, values, strict=True)}), step


def _result(what: Profile | str, flow: SlipFlow, case: Case) -> float:
    name = what.name if isinstance(what, Profile) else what
    if isinstance(what, Profile):
        value = _at(what.place, flow, _profiles(flow)[name])
    elif name == "flow_rate":
        value = float(flow.mean_velocity)
    else:
        side, name = name.split(".")
        fluxes = {"shear": flow.stress[ENDS] * [1, -1], "heat": flow.wall_heat, "pressure": np.full(2, flow.pressure)}
        value = fluxes[name][SIDES.index(side)]
    units = case.wall_units
    drift = units.drift / units.speed if name in ("velocity", "flow_rate") else 0
    return float((value + drift) * _unit(what, case))


def _profiles(flow: SlipFlow) -> dict[str, Array]:
    return {
        "density": flow.pressure / flow.temperature,
        "velocity": flow.velocity,
        "temperature": flow.temperature,
        "stress": flow.stress,
        "normal_stress": np.full_like(flow.x, flow.pressure),
        "heat_flux": flow.heat_flux,
    }


def _at(place: float, flow: SlipFlow, profile: Array) -> float:
    from scipy.interpolate import CubicSpline

    return float(CubicSpline(flow.x, profile)(place))


def _unit(what: Profile | str, case: Case) -> float:
    result = RESULTS[what.name if isinstance(what, Profile) else what]
    return Frame(case, case.wall_units, case.parameters).unit(result.units)


def _steepness(medium: Medium, flow: SlipFlow) -> tuple[Array, Array]:
    """Return the changes of the velocity and of the temperature in a free path, in thermal units, at each node."""
    warming = flow.heat_flux * medium.viscosity / medium.conductivity / np.sqrt(flow.temperature)
    return np.abs(flow.stress) / flow.pressure, np.abs(warming) / flow.pressure


def _doubts(medium: Medium, flow: SlipFlow) -> dict[str, Array | float]:
    """Return the relative standard deviation of each doubtful number.

    The terms are those that the next order would add. Their factors, here and in `_left_out`, were set by DSMC runs,
    and workflow/benchmarks/slip_laws.py shows how well they cover the error.
    """
    shearing, warming = _steepness(medium, flow)
    in_the_gas = 3e-4 + 2 * _mean(shearing**2, flow) + 2 * warming.max() ** 2
    overlap = _mean(flow.free_path, flow) ** 2
    at_the_walls = (0.005 + 0.15 * overlap) * np.minimum(medium.momentum_grip, 1) + 0.6 * (shearing + warming)[ENDS]
    return dict(zip(DOUBTFUL, [in_the_gas, in_the_gas, at_the_walls, at_the_walls], strict=True))


def _mean(profile: Array, flow: SlipFlow) -> float:
    return float(np.trapezoid(profile, flow.x))


def _left_out(what: Profile | str, medium: Medium, flow: SlipFlow, case: Case) -> float:
    """Return the size of the Knudsen layers, of the normal stresses and of the second-order slip in a result."""
    shearing, warming = _steepness(medium, flow)
    distances = np.array([flow.x, 1 - flow.x]) / flow.free_path[ENDS, None]
    layers = np.exp(-(np.abs(distances) ** 0.6))
    of_velocity = (shearing * np.sqrt(flow.temperature))[ENDS] @ layers
    of_velocity += abs(medium.force) * flow.viscosity / flow.pressure
    of_temperature = (warming + 10 * warming**2)[ENDS] @ layers + shearing**2
    of_pressure = _mean(of_temperature, flow)
    name = what.name if isinstance(what, Profile) else what.split(".")[-1]
    sizes = {
        "velocity": of_velocity,
        "flow_rate": (of_velocity + of_temperature * np.abs(flow.velocity - flow.mean_velocity))
        * flow.pressure
        / flow.temperature,
        "temperature": of_temperature * flow.temperature,
        "density": (of_temperature + of_pressure) * flow.pressure / flow.temperature,
        "pressure": np.full_like(flow.x, of_pressure * flow.pressure),
        "normal_stress": np.full_like(flow.x, of_pressure * flow.pressure),
    }
    if name not in sizes:
        return 0.0
    size = _at(what.place, flow, sizes[name]) if isinstance(what, Profile) else _mean(sizes[name], flow)
    return size * _unit(what, case)
