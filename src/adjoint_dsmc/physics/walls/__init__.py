"""The laws by which walls give molecules back."""

from .cercignani_lampis import CercignaniLampisWall
from .law import WallLaw
from .maxwell import Wall

WALLS: dict[str, type[WallLaw]] = {
    "maxwell": Wall,
    "cercignani_lampis": CercignaniLampisWall,
}
"""By the name that files store. A case file's wall is the first that has all its keys."""
