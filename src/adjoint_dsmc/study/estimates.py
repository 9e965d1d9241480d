"""The time and memory that runs take, from their settings. The logs of a study show how well these hold."""

from typing import Any

from ..support.sizes import GRID_BYTES, VECTOR_BYTES


def collisions(settings: dict[str, Any]) -> float:
    """Return the mean collisions of a particle."""
    return settings.get("collision_rate", 1.1) * settings["t_final"]


def forward_seconds(settings: dict[str, Any]) -> float:
    per_collision = 3e-8 if "collision_rate" in settings else 8e-8
    return 1e-3 + settings["particles"] * (2e-8 + per_collision * collisions(settings))


def run_bytes(settings: dict[str, Any]) -> float:
    """Return the bytes of a run with its tape. A real gas's tape has slots too, and is briefly held twice."""
    per_collision = 12 if "collision_rate" in settings else 30
    return settings["particles"] * (VECTOR_BYTES + 1.01 * per_collision * collisions(settings)) + 1e5


def delaunay_seconds(settings: dict[str, Any], particles: int) -> float:
    return 1e-4 * particles * settings["t_final"] / settings["dt"]


def grid_seconds(settings: dict[str, Any], points: int) -> float:
    """Return the time of one objective."""
    return 0.3 * (points / 20) ** 5.5 * settings["t_final"] / settings["dt"]


def grid_bytes(settings: dict[str, Any]) -> float:
    return run_bytes(settings) + VECTOR_BYTES * settings["particles"] + GRID_BYTES * settings["points"] ** 3
