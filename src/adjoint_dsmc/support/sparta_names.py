"""How a setting names SPARTA's files: "air.species:N2", or "air.species,mine.vss:N2" if their names differ."""

import re
from pathlib import Path
from typing import NamedTuple, Self

from .checks import InputError

_ENDING = r"\.(?:species|vss|vhs|hs)"
"""After a comma, the file of collisions may have any name."""


class SpartaFiles(NamedTuple):
    species_file: Path
    vss_file: Path
    species: str | None

    def __str__(self) -> str:
        return f"{self.species_file},{self.vss_file}" + (f":{self.species}" if self.species else "")

    def beside(self, folder: Path) -> Self:
        """Look for relative paths in this folder first."""
        species_file, vss_file = (folder / path if (folder / path).is_file() else path for path in self[:2])
        return self._replace(species_file=species_file, vss_file=vss_file)


def sparta_files(text: str) -> SpartaFiles | None:
    """Return None if the text names no such file."""
    found = re.fullmatch(rf"(.+?{_ENDING})(?:\s*,\s*(.+?))?(?:\s*:\s*([^\s/]+))?", text.strip())
    if not found:
        return None
    given = [Path(name).expanduser() for name in found.groups()[:2] if name]
    of_species = [path for path in given if path.suffix == ".species"]
    of_collisions = [path for path in given if path.suffix != ".species"]
    if len(of_species) > 1 or len(of_collisions) > 1:
        raise InputError(f"the gas {text} must name one .species file and one file of collisions, such as a .vss file")
    species_file = of_species[0] if of_species else of_collisions[0].with_suffix(".species")
    vss_file = of_collisions[0] if of_collisions else species_file.with_suffix(".vss")
    return SpartaFiles(species_file, vss_file, found[3])
