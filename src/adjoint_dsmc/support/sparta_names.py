"""How a setting names SPARTA's files: "air.species:N2", or "air.species,mine.vss:N2" if their names differ."""

import re
from pathlib import Path
from typing import NamedTuple, Self

from .checks import InputError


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
    found = re.fullmatch(r"(?:(.+\.(?:species|vss))\s*,\s*)?(.+\.(?:species|vss))(?:\s*:\s*(\S+))?", text.strip())
    if not found:
        return None
    given = [Path(name).expanduser() for name in found.groups()[:2] if name]
    by_ending = {path.suffix: path for path in given}
    if len(by_ending) < len(given):
        raise InputError(f"the gas {text} must name one .species file and one .vss file")
    species_file, vss_file = (by_ending.get(ending, given[0].with_suffix(ending)) for ending in (".species", ".vss"))
    return SpartaFiles(species_file, vss_file, found[3])
