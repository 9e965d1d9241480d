"""This stage's settings, and what its jobs need."""

import hashlib
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, PlainSerializer, ValidatorFunctionWrapHandler, WrapValidator

from ....support import units
from ....support.checks import InputError
from ....support.files import PathLike
from ....support.settings_file import read_settings
from ....support.shipped import own_or_shipped
from ....support.sparta_names import sparta_files
from ...config import Count, Name, Number, Particles, Positive, Section, Several, Study, Triple, named_once, place_of
from ...job import Job, Settings

TITLE = "Fits"


def _keeping_units(value: Any, check_bare: ValidatorFunctionWrapHandler) -> Any:
    """A number with a unit stays as it was written, until the fit is requested."""
    parts = [units.split(item) for item in (value if isinstance(value, list) else [value]) if isinstance(item, str)]
    return value if any(part and part[1] for part in parts) else check_bare(value)


def _from_percent(value: Any) -> Any:
    return units.number_in(units.PURE, "it", value) if isinstance(value, str) else value


Bare = TypeVar("Bare")
WithUnit = Annotated[Bare, WrapValidator(_keeping_units), PlainSerializer(lambda value: value)]
Bound = WithUnit[Annotated[float, Number]]


class FitName(Section):
    name: Name
    file: str


class FitKeys(Section):
    """The options of `adjoint-dsmc fit`. Where one is missing, the command's default holds, but for `replicas`."""

    case: str | None = None
    tolerance: Annotated[Positive, BeforeValidator(_from_percent)] | None = None
    particles: Particles | None = None
    dt: WithUnit[Positive] | None = None
    runs: Several | None = None
    iterations: Count | None = None
    replicas: bool | None = None
    temperature: WithUnit[Triple] | None = None
    free: list[str] | None = None
    bounds: dict[str, tuple[Bound, Bound]] | None = None
    collision_rate: WithUnit[Positive] | None = None
    gas: str | None = None
    number_density: WithUnit[Positive] | None = None
    mass: WithUnit[Positive] | None = None
    diameter: WithUnit[Positive] | None = None
    omega: WithUnit[Positive] | None = None
    alpha: WithUnit[Positive] | None = None
    reference_temperature: WithUnit[Positive] | None = None
    rotational_modes: Annotated[int, Number] | None = None
    rotational_collision_number: Positive | None = None
    vibrational_temperature: WithUnit[Positive] | None = None


class FitEntry(FitKeys, FitName):
    pass


class FitsConfig(Study):
    fits: Annotated[list[FitEntry], named_once("fits")]


class FitSettings(Settings):
    options: FitKeys
    file: str
    sha256: str
    """Of the content of its files. Snakemake alone would miss a corrected file with an older date."""


def _entry(config: FitsConfig, name: str) -> tuple[int, FitEntry]:
    place = place_of(config.fits, name, "fit")
    return place, config.fits[place]


def _found(config: FitsConfig, name: str, key: str, path: PathLike) -> str:
    """Return a fit's file: in the working folder, or else among those that come with the workflow."""
    if not (place := own_or_shipped(path)).is_file():
        raise InputError(f"fits.{_entry(config, name)[0]}.{key}: there is no file {path}")
    return str(place)


def _keys(entry: FitEntry) -> FitKeys:
    return FitKeys(**entry.model_dump(exclude_none=True, exclude=set(FitName.model_fields)))


def observations(config: FitsConfig, name: str) -> str:
    return _found(config, name, "file", _entry(config, name)[1].file)


def other_files(config: FitsConfig, name: str) -> list[str]:
    """Return a fit's case, and the files of any gas or outline that it or its case names."""
    entry = _entry(config, name)[1]
    cases = [_found(config, name, "case", entry.case)] if entry.case else []
    gas = entry.gas
    folder = Path()
    if cases and not gas:
        gas = read_settings(cases[0]).get("gas")
        folder = Path(cases[0]).parent
    files = sparta_files(str(gas.get("name") if isinstance(gas, dict) else gas))
    of_gas = [_found(config, name, "gas", path) for path in (files.beside(folder)[:2] if files else ())]
    of_case = [_found(config, name, "case", path) for case in cases for path in _named_in(case)]
    return list(dict.fromkeys([*cases, *of_gas, *of_case]))


def _named_in(case: str) -> list[PathLike]:
    """Return the files of a case's outlines and species. A case that cannot be read is refused later, in full."""
    from ....flows.case_file import read_case
    from ....flows.domain.files.settings import outline_files

    try:
        settings = read_case(case)
    except InputError:
        return []
    of_species = [sparta_files(value) for key, value in settings.items() if key.endswith(".gas")]
    return [*outline_files(settings), *(path for files in of_species if files for path in files[:2])]


def fit(config: FitsConfig, name: str) -> Job:
    entry = _entry(config, name)[1]
    digest = hashlib.sha256()
    for path in (observations(config, name), *other_files(config, name)):
        with Path(path).open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    settings = FitSettings(seed=config.seed, options=_keys(entry), file=entry.file, sha256=digest.hexdigest())
    if entry.case:
        least_bytes = 1e9 if "boundaries" in read_settings(other_files(config, name)[0]) else 3e8
        return Job(settings, least_bytes + 100 * (entry.particles or 0), 40 * (0.004 / (entry.tolerance or 0.004)) ** 2)
    return Job(settings, 400 * (entry.particles or 10**6), 6e-5 * (entry.particles or 10**6))


def largest_jobs(config: FitsConfig) -> list[Job]:
    """Also refuse a fit whose files or options are bad."""
    from .options import request_for

    jobs = [fit(config, entry.name) for entry in config.fits]
    for index, entry in enumerate(config.fits):
        try:
            request_for(observations(config, entry.name), _keys(entry))
        except InputError as error:
            raise InputError(f"fits.{index}: {error}") from None
    return jobs
