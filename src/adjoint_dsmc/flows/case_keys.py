"""The keys of a case file, with their units. Those of the gas, the walls and the slab are their parameters."""

from ..physics.gas import MaxwellGas
from ..physics.gas_choice import GAS_OPTIONS, VSS_OPTIONS
from ..physics.parameter import Kind, Range, kinds_of
from ..physics.vss import VSSGas
from ..physics.walls import WALLS
from ..support.units import DEGREES
from .slab.geometry import SIDES, Slab

WALL_FIELDS = {field: kind for law in WALLS.values() for field, kind in kinds_of(law).items()}
WALL_KEYS = tuple(f"{side}.{field}" for side in SIDES for field in WALL_FIELDS)
SHARED_KEYS = {
    field: tuple(f"{side}.{field}" for side in SIDES) for field, kind in WALL_FIELDS.items() if not kind.drives
}
"""Each, such as "accommodation", sets a parameter of both walls."""
KINDS = {**WALL_FIELDS, **kinds_of(MaxwellGas), **kinds_of(VSSGas), **kinds_of(Slab), "pressure": Kind("Pa")}
KINDS["fraction"] = Kind(range=Range(0, 1, excludes_low=True))
"""By a key's last word."""

PHYSICS_KEYS = (*GAS_OPTIONS, "pressure", *kinds_of(Slab), *SHARED_KEYS, *WALL_KEYS)
RUN_KEYS = ("seed", "tolerance", "particles", "cells", "dt", "warm_up", "duration", "gradients", "degree")
DOMAIN_RUN_KEYS = ("seed", "tolerance", "particles", "cell_size", "dt", "warm_up", "duration", "gradients", "memory")
TIME_KEYS = ("start.temperature", "t_final", "times")
DURATIONS = ("dt", "warm_up", "duration", "t_final", "times")
DENSITIES = ("number_density", "pressure")
AMOUNTS = ("fraction", "number_density")
SPECIES_FIELDS = ("gas", "fraction", *VSS_OPTIONS)
ALIASES = dict.fromkeys(("gap", "spacing", "separation"), "width")
BOUNDARIES = "boundaries"
DESIGN = "design"
"""A section that only a design reads. A flow runs the case as it is drawn."""
DOMAIN_KEYS = (*GAS_OPTIONS, "pressure", "axisymmetric", *DOMAIN_RUN_KEYS)
"""Those beside its boundaries."""
SHAPE_UNITS = {
    **dict.fromkeys(("points", "box", "centre", "radius", "chord", "shift"), "m"),
    **dict.fromkeys(("start", "end", "rotation"), DEGREES),
}
"""By the last word of a boundary's key."""


def owner_of(key: str) -> str:
    """Return the species or the pair that a key such as "He.diameter" belongs to; for any other, nothing."""
    owner, _, field = key.rpartition(".")
    is_name = "." not in owner and owner not in (*SIDES, "start", "gas")
    return owner if is_name and field in SPECIES_FIELDS else ""


def wall_keys(key: str) -> tuple[str, ...]:
    """Return what a key sets on the walls: "He.accommodation" sets "lower.He.accommodation" and the upper one."""
    *owners, field = key.split(".")
    if field not in WALL_FIELDS or (WALL_FIELDS[field].drives and key not in WALL_KEYS):
        return ()
    if owners and owners[0] in SIDES:
        return (key,) if len(owners) <= 2 else ()
    return tuple(f"{side}.{key}" for side in SIDES) if len(owners) <= 1 else ()


def species_keys(species: str) -> list[str]:
    on_walls = [f"{species}.{field}" for field in SHARED_KEYS]
    return [
        *(f"{species}.{field}" for field in SPECIES_FIELDS if field != "gas"),
        *on_walls,
        *(part for key in on_walls for part in wall_keys(key)),
    ]


def kind_of(key: str) -> Kind | None:
    return KINDS.get(key.rpartition(".")[2])


def si_units_of(key: str) -> str:
    if kind := kind_of(key):
        return kind.units
    if key.startswith(f"{BOUNDARIES}."):
        return SHAPE_UNITS.get(key.rpartition(".")[2], "1")
    if key == "cell_size":
        return "m"
    return "s" if key in DURATIONS else "1"
