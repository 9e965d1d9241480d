"""This stage's settings, and what its jobs need."""

import hashlib
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator

from ....support.checks import InputError, suggestion
from ...config import Count, Name, Number, Particles, Positive, Section, Several, Study, Triple
from ...job import Job, Settings
from ...loading import project_folder

TITLE = "Fits"


class Fit(Section):
    """The options of `adjoint-dsmc fit`. Where one is missing, the command's default holds, but for `replicas`."""

    name: Name
    file: str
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
    """Of the file's content. Snakemake alone would miss a corrected file with an older date."""


def _entry(config: Config, name: str) -> tuple[int, Fit]:
    names = [fit.name for fit in config.fits]
    if name not in names:
        raise InputError(f"fits: there is no fit named '{name}'; {suggestion(name, names)}")
    return names.index(name), config.fits[names.index(name)]


def observations(config: Config, name: str) -> str:
    """Return a fit's file: in the working folder, or else among those that come with the workflow."""
    index, entry = _entry(config, name)
    for place in (Path(entry.file).expanduser(), project_folder() / entry.file):
        if place.is_file():
            return str(place)
    raise InputError(f"fits.{index}.file: there is no file {entry.file}")


def fit(config: Config, name: str) -> Job:
    _, entry = _entry(config, name)
    with Path(observations(config, name)).open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    options, particles = entry.model_dump(exclude_none=True, exclude={"name", "file"}), entry.particles or 10**6
    return Job(
        Request(seed=config.seed, options=options, file=entry.file, sha256=digest), 400 * particles, 4e-5 * particles
    )


def largest_jobs(config: Config) -> list[Job]:
    """Also refuse a fit whose file or options are bad. That loads the library, which no other plan does."""
    from ....optimise.fit import FitRequest

    for index, entry in enumerate(config.fits):
        path = observations(config, entry.name)
        try:
            FitRequest(path, entry.model_dump(exclude_none=True, exclude={"name", "file"}))
        except InputError as error:
            raise InputError(f"fits.{index}: {error}") from None
    return [fit(config, entry.name) for entry in config.fits]
