"""The study's settings as one typed model. Defaults live in config/config.yaml alone."""

import math
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ..support.checks import suggestion
from ..support.steps import fitting_step, rounded_down, step_count


def _number(value: Any) -> Any:
    """YAML leaves 1e6 a string, and --config makes it a float."""
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {value}")
    if isinstance(value, str):
        try:
            value = int(value) if re.fullmatch(r"[\d_]+", value.strip()) else float(value)
        except ValueError:
            raise ValueError(f"must be a number, not {value!r}") from None
    return value


def _three(value: Any) -> Any:
    values = list(value) if isinstance(value, list | tuple) else [value] * 3
    if len(values) != 3:
        raise ValueError(f"must be one number or three, not {value!r}")
    return values


def _folder_name(value: Any) -> str:
    name = str(value) if isinstance(value, str | int | float) and not isinstance(value, bool) else ""
    if not re.fullmatch(r"\w([\w .+&=,()-]{0,98}[\w)])?", name) or ".." in name:
        raise ValueError(f"becomes part of a path, so it takes letters, digits, spaces and . _ -, not {value!r}")
    return name


def _ascending(values: list[Any]) -> list[Any]:
    return sorted(set(values))


Number = BeforeValidator(_number)
Positive = Annotated[float, Field(gt=0, lt=1e30), Number]
Count = Annotated[int, Field(ge=1), Number]
Several = Annotated[int, Field(ge=2), Number]
Particles = Annotated[int, Field(ge=2, lt=2**31), Number]
Crowd = Annotated[int, Field(ge=50, lt=2**31), Number]
Points = Annotated[int, Field(ge=6, le=128), Number]
Triple = Annotated[list[Positive], BeforeValidator(_three)]
Name = Annotated[str, BeforeValidator(_folder_name)]
Sorted = AfterValidator(_ascending)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError(f"must be a section with keys such as {', '.join(cls.model_fields)}, not {given!r}")
        for key in given:
            if key not in cls.model_fields:
                raise ValueError(f"there is no key '{key}'; {suggestion(str(key), cls.model_fields)}")
        return given


class Resources(Section):
    threads: Count
    job_memory_mb: Count
    tape_disk_mb: Count
    store_tapes: bool


class Stage(Section):
    enabled: bool


class Ensemble(Section):
    particles: Particles
    runs: Several
    batch: Count


class Sampled(Ensemble, Stage):
    pass


class FiniteDifference(Sampled):
    common_particles: Particles
    relative_step: Annotated[float, Field(gt=0, lt=1), Number]


class Delaunay(Ensemble):
    particles: Crowd


class DsmcType(Sampled):
    delaunay: Delaunay


class Grid(Stage):
    particles: Particles
    published_points: Points
    improved_points: Points
    improved_particles: Particles
    ablation_points: Points


class Fields(Stage):
    particles: Annotated[int, Field(ge=10**4, lt=2**31), Number]
    points: Points


class Cost(Stage):
    particles: Annotated[list[Crowd], Sorted, Field(min_length=2)]
    runs: Several
    batch: Count
    timed_particles: Annotated[list[Crowd], Sorted]
    delaunay_particles: Annotated[list[Crowd], Sorted, Field(min_length=2)]
    delaunay_runs: Several
    grid_points: Annotated[list[Points], Sorted, Field(min_length=2)]


class Optimisation(Sampled):
    iterations: Count
    inverse_guess: Triple
    inverse_observed: Triple


class ManyUnknowns(Stage):
    particles: Crowd
    data_particles: Crowd
    centres: Count
    iterations: Count
    regularisation: Annotated[float, Field(ge=0), Number]


class RealGas(Sampled):
    particles: Crowd
    collisions: Annotated[list[Annotated[float, Field(ge=0.1, le=1000), Number]], Sorted, Field(min_length=1)]


class Fit(Section):
    """The options of `adjoint-dsmc fit`. Where one is missing, the command's default holds."""

    name: Name
    file: str
    particles: Particles | None = None
    dt: Positive | None = None
    runs: Several | None = None
    iterations: Count | None = None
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


class Config(Section):
    study: Name
    seed: Annotated[int, Field(ge=0, lt=2**63), Number]
    temperature: Triple
    collision_rate: Positive
    dt: Positive
    t_final: Positive
    resources: Resources
    moments: Sampled
    finite_difference: FiniteDifference
    adjoint: Sampled
    dsmc_type: DsmcType
    grid: Grid
    fields: Fields
    cost: Cost
    time_step: Sampled
    optimisation: Optimisation
    many_unknowns: ManyUnknowns
    real_gas: RealGas
    fits: list[Fit]

    @property
    def physics(self) -> dict[str, Any]:
        return self.model_dump(include={"temperature", "collision_rate", "dt", "t_final"})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.study.lower() == "published":
            raise ValueError("study: results/published is the committed snapshot; choose another name")
        if self.collision_rate * self.dt > 1 and not math.isclose(self.collision_rate * self.dt, 1):
            largest = rounded_down(1 / self.collision_rate)
            raise ValueError(
                f"dt: {self.dt:g} is too large at collision_rate = {self.collision_rate:g}: the largest allowed step "
                f"is {largest}, and {fitting_step([self.t_final], float(largest)):.12g} also divides t_final"
            )
        step_count("t_final", self.t_final, self.dt)
        names = [fit.name for fit in self.fits]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"fits: two fits are named '{twice[0]}'")
        return self
