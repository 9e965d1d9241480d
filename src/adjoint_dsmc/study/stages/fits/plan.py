"""This stage's settings, and what its jobs need."""

import hashlib
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator

from ....support.checks import InputError, suggestion
from ....support.files import PathLike
from ....support.settings_file import read_settings
from ....support.shipped import own_or_shipped
from ....support.sparta_names import sparta_files
from ...config import Count, Name, Number, Particles, Positive, Section, Several, Study, Triple
from ...job import Job, Settings

TITLE = "Fits"


class Fit(Section):
    """The options of `adjoint-dsmc fit`. Where one is missing, the command's default holds, but for `replicas`."""

    name: Name
    file: str
    case: str | None = None
    tolerance: Positive | None = None
    particles: Particles | None = None
    dt: Positive | None = None
    runs: Several | None = None
    iterations: Count | None = None
    replicas: bool | None = None
    temperature: Triple | None = None
    free: list[str] | None = None
    bounds: dict[str, tuple[Annotated[float, Number], Annotated[float, Number]]] | None = None
    collision_rate: Positive | None = None
    gas: str | None = None
    number_density: Positive | None = None
    mass: Positive | None = None
    diameter: Positive | None = None
    omega: Positive | None = None
    alpha: Positive | None = None
    reference_temperature: Positive | None = None


def _named_once(fits: list[Fit]) -> list[Fit]:
    names = [fit.name for fit in fits]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two fits are named '{twice[0]}'")
    return fits


class Config(Study):
    fits: Annotated[list[Fit], AfterValidator(_named_once)]


class Request(Settings):
    options: dict[str, Any]
    file: str
    sha256: str
    """Of the content of its files. Snakemake alone would miss a corrected file with an older date."""


def _entry(config: Config, name: str) -> tuple[int, Fit]:
    names = [fit.name for fit in config.fits]
    if name not in names:
        raise InputError(f"fits: there is no fit named '{name}'; {suggestion(name, names)}")
    return names.index(name), config.fits[names.index(name)]


def _found(config: Config, name: str, key: str, path: PathLike) -> str:
    """Return a fit's file: in the working folder, or else among those that come with the workflow."""
    if not (place := own_or_shipped(path)).is_file():
        raise InputError(f"fits.{_entry(config, name)[0]}.{key}: there is no file {path}")
    return str(place)


def _options(entry: Fit) -> dict[str, Any]:
    return entry.model_dump(exclude_none=True, exclude={"name", "file"})


def with_files(options: dict[str, Any]) -> dict[str, Any]:
    return options | ({"case": str(own_or_shipped(options["case"]))} if "case" in options else {})


def observations(config: Config, name: str) -> str:
    return _found(config, name, "file", _entry(config, name)[1].file)


def other_files(config: Config, name: str) -> list[str]:
    """Return a fit's case, and SPARTA's files if it or its case names any."""
    entry = _entry(config, name)[1]
    cases = [_found(config, name, "case", entry.case)] if entry.case else []
    gas, folder = entry.gas, Path()
    if cases and not gas:
        gas, folder = read_settings(cases[0]).get("gas"), Path(cases[0]).parent
    files = sparta_files(str(gas.get("name") if isinstance(gas, dict) else gas))
    return [*cases, *(_found(config, name, "gas", path) for path in (files.beside(folder)[:2] if files else ()))]


def fit(config: Config, name: str) -> Job:
    entry, digest = _entry(config, name)[1], hashlib.sha256()
    for path in (observations(config, name), *other_files(config, name)):
        with Path(path).open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    request = Request(seed=config.seed, options=_options(entry), file=entry.file, sha256=digest.hexdigest())
    if entry.case:
        return Job(request, 3e8 + 100 * (entry.particles or 0), 40 * (0.004 / (entry.tolerance or 0.004)) ** 2)
    return Job(request, 400 * (entry.particles or 10**6), 6e-5 * (entry.particles or 10**6))


def largest_jobs(config: Config) -> list[Job]:
    """Also refuse a fit whose files or options are bad. That loads the library, which no other plan does."""
    from ....optimise.fit import FitRequest
    from ....optimise.flow_fit import FlowFitRequest

    jobs = [fit(config, entry.name) for entry in config.fits]
    for index, entry in enumerate(config.fits):
        try:
            (FlowFitRequest if entry.case else FitRequest)(
                observations(config, entry.name), with_files(_options(entry))
            )
        except InputError as error:
            raise InputError(f"fits.{index}: {error}") from None
    return jobs
