"""A sweep as plain data, which Snakemake can hand to a job and compare with the last run's."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ....support.statistics import derived_seed

Coordinate = int | float | str
START_TEMPERATURES = ("temperature[0]", "temperature[1]", "temperature[2]")
"""The labels of the start's parameters, for a flow in time."""
WALL_PLACES = [(number + 0.5) / 100 for number in range(100)]
"""At which a domain's loads and sensitivities are given, as shares of a wall's length."""
PER_PARAMETER = {"comment": "In the result's units over the parameter's. NaN where the flow has no such gradient."}


@dataclass(frozen=True)
class SweptKey:
    name: str
    """As the user has typed it, but with underscores for spaces. It names a dimension of the summary."""
    setting: str
    """As a case's settings have it."""
    units: str
    values: list[Coordinate]
    """Numbers in SI units and in ascending order, or else labels in the user's order."""


@dataclass(frozen=True)
class Point:
    """One combination of the swept values."""

    name: str
    """Its Knudsen number and a hash of its settings. Neither depends on a file, a spelling or the other points."""
    label: str
    """Its swept values, for a message."""
    settings: dict[str, Any]
    """Those of a case file that has every number written out."""
    directions: dict[str, dict[str, float]]
    """For each swept key that has a tangent: how far each parameter moves for a unit step of the key."""
    doubts: list[str]
    seconds: float
    memory_bytes: float
    tape_bytes: float
    """These three are what one flow is expected to need."""

    @property
    def in_domain(self) -> bool:
        return "axisymmetric" in self.settings

    def seed(self, study_seed: int, run: int) -> int:
        return derived_seed(study_seed, "cases", self.name.rpartition("-")[2], run)


@dataclass(frozen=True)
class DomainNames:
    """A domain's results are named after its boundaries."""

    results: list[str]
    shown: list[str]
    """Those that a table or a figure has."""
    driven: list[str]
    """Those for which such a flow is usually run."""
    walls: list[str]


@dataclass(frozen=True)
class Sweep:
    keys: list[SweptKey]
    points: list[Point]
    """The product of the keys' values. The last key changes fastest."""
    domain: DomainNames | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(key.values) for key in self.keys)

    def without_outlines(self) -> Self:
        """Return it for a summary. The flows hold the outlines, which may have millions of numbers."""
        points = []
        for point in self.points:
            kept = {key: value for key, value in point.settings.items() if not key.endswith(".points")}
            points.append(replace(point, settings=kept))
        return replace(self, points=points)
