"""The flows that are compared, with their results and the moves of their walls."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....flows.domain.boundaries import Boundary, Mirror, Opening, Vacuum
from ....flows.domain.geometry import Domain
from ....flows.domain.shapes import arc, circle
from ....flows.slab.geometry import Slab
from ....physics.gas import BOLTZMANN, Gas, MaxwellGas
from ....physics.mixture import Mixture
from ....physics.objective import FlowObjective, Objective
from ....physics.vss import VSSGas
from ....physics.walls import CercignaniLampisWall, Wall
from ....support.checks import Array

SPEED = 2.8
"""Of the stream around a body, in √(kT/m)."""
SPARTAS_GASES: dict[str, dict[str, Any]] = {
    "N2": {"mass": 4.65e-26, "diameter": 4.07e-10, "omega": 0.74, "alpha": 1.6, "rotational_modes": 2},
    "He": {"mass": 6.65e-27, "diameter": 2.3e-10, "omega": 0.66, "alpha": 1.26},
    "Xe": {"mass": 2.18e-25, "diameter": 5.65e-10, "omega": 0.85, "alpha": 1.44},
    "Ar": {"mass": 6.63e-26, "diameter": 4.11e-10, "omega": 0.81, "alpha": 1.4},
}
NITROGEN_DENSITIES = {"nitrogen_thin": 1e21, "nitrogen_middling": 4e21, "nitrogen_dense": 1.5e22}


class Arrangement(NamedTuple):
    geometry: Domain | Slab
    gas: Gas
    results: dict[str, FlowObjective]
    moves: dict[str, dict[str, Array]]
    unit: float = 1.0
    """The results are given over it."""


def arrangement_of(setup: str, knudsen: float | None) -> Arrangement:
    if knudsen is None:
        return _at_mach_10(setup) if setup.startswith("mach10") else _between_plates(setup)
    gas: Gas = MaxwellGas(0)
    if math.isfinite(knudsen):
        diameter = (math.sqrt(2) * math.pi * knudsen) ** -0.5
        gas = VSSGas(mass=BOLTZMANN, diameter=diameter, omega=0.5, number_density=1)
    return _body(setup == "sphere", gas) if setup in ("cylinder", "sphere") else _passage(setup == "tube", gas)


def _body(axisymmetric: bool, gas: Gas) -> Arrangement:
    """It has 32 sides. The moves lengthen it by its diameter, widen it by as much, and blunt it."""
    points = arc((0, 0), 0.5, 0, 180, 16) if axisymmetric else arc((0, 0), 0.5, 180 / 32, 360 + 180 / 32, 32)
    bottom = 0 if axisymmetric else -2
    box = Boundary([(-2, bottom), (-2, 2), (2, 2), (2, bottom)], Opening(1, SPEED), closed=not axisymmetric)
    angle = np.arctan2(points[:, 1:], points[:, :1])
    moves = {"longer": points * [1, 0], "wider": points * [0, 1], "blunter": 0.4 * points * np.cos(3 * angle)}
    return Arrangement(
        geometry=Domain({"stream": box, "body": Boundary(points, Wall(1))}, axisymmetric),
        gas=gas,
        results={"drag": "body.force_x", "heat": "body.heat"},
        moves={name: {"body.points": move} for name, move in moves.items()},
        unit=gas.molecular_mass,
    )


def _passage(axisymmetric: bool, gas: Gas) -> Arrangement:
    """It is as long as it is wide, and leads into a vacuum. The moves widen all of it, and only its inlet."""
    points = np.array([(-0.5, 2), (-0.5, 0.5), (0.5, 0.5), (0.5, 2)])
    boundaries = {
        "inlet": Boundary([(-2, 0), (-2, 2), (-0.5, 2)], Opening(1)),
        "wall": Boundary(points, Wall(1)),
        "outlet": Boundary([(0.5, 2), (2, 2), (2, 0)], Vacuum()),
    }
    if not axisymmetric:
        boundaries["middle"] = Boundary([(-2, 0), (2, 0)], Mirror())
    lifts = {"wider": [0, 0.5, 0.5, 0], "funnel": [0, 0.5, 0, 0]}
    return Arrangement(
        geometry=Domain(boundaries, axisymmetric),
        gas=gas,
        results={"flow": "outlet.flow_rate"},
        moves={name: {"wall.points": np.outer(lift, [0, 1])} for name, lift in lifts.items()},
        unit=gas.molecular_mass * (1 if axisymmetric else 0.5),
    )


def _at_mach_10(setup: str) -> Arrangement:
    numbers: dict[str, Any] = {"diameter": 4.17e-10, "reference_temperature": 273}
    speed = 2634.1
    gas = VSSGas(mass=6.63e-26, omega=0.81, number_density=3.856e19, **numbers)
    if setup == "mach10_nitrogen":
        speed = 2883.3
        gas = VSSGas(mass=4.65e-26, omega=0.74, number_density=3.941e19, rotational_modes=2, **numbers)
    box = [(-0.8, -0.75), (1.2548, -0.75), (1.2548, 0.75), (-0.8, 0.75)]
    boundaries = {
        "stream": Boundary(box, Opening(200, speed), closed=True),
        "body": Boundary(circle((0.1524, 0), 0.1524), Wall(500)),
    }
    return Arrangement(Domain(boundaries), gas, {"drag_coefficient": "body.drag_coefficient"}, {})


def _between_plates(setup: str) -> Arrangement:
    """The results are those of the lower plate. SPARTA has its energy in the laboratory's frame."""

    def species(name: str, density: float) -> VSSGas:
        return VSSGas(number_density=density, **SPARTAS_GASES[name])

    gas: Gas
    if setup == "helium_xenon":
        slab = Slab(1e-3, Wall(273.15, -150), Wall(373.15, 150))
        gas = Mixture({"He": species("He", 4e21), "Xe": species("Xe", 4e21)})
    elif setup == "cercignani_lampis":
        slab = Slab(1e-3, CercignaniLampisWall(273.15, 0, 0.6, 0.8), Wall(373.15, 300))
        gas = species("Ar", 5e21)
    else:
        slab = Slab(1e-3, Wall(273.15, 0, 0.85), Wall(373.15, 0, 0.85))
        gas = species("N2", NITROGEN_DENSITIES[setup])
    weights = np.array([slab.lower.velocity, 1])
    energy = Objective(["lower.shear", "lower.heat"], lambda means: weights @ means, lambda _: weights)
    return Arrangement(slab, gas, {"pressure": "lower.pressure", "shear": "lower.shear", "energy": energy}, {})
