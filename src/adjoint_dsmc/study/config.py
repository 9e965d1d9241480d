"""The settings that all stages share, and the types from which each builds its own. The defaults are in config/."""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, model_validator

from ..support.checks import InputError, suggestion
from ..support.steps import fitting_step, rounded_down, step_count

Value = TypeVar("Value")
OTHERS = "others"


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


def named_once(what: str) -> AfterValidator:
    """Return the check of a list whose entries have a `name`."""

    def check(entries: list[Any]) -> list[Any]:
        names = [entry.name for entry in entries]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two {what} are named '{twice[0]}'")
        return entries

    return AfterValidator(check)


def place_of(entries: Sequence[Any], name: str, what: str) -> int:
    """Return that of the entry with this name."""
    names = [entry.name for entry in entries]
    if name not in names:
        advice = suggestion(name, names) if names else "the configuration lists none"
        raise InputError(f"{what}s: there is no {what} named '{name}'; {advice}")
    return names.index(name)


def one_or_by_name(kind: Any, names: Sequence[str]) -> BeforeValidator:
    """Return the check of a setting that is given once, or for some of these names and once for the `others`."""

    def check(given: Any) -> Any:
        """Check the form that was given. pydantic would list the faults of both."""
        if not isinstance(given, dict):
            return TypeAdapter(kind).validate_python(given)
        keys = (*names, OTHERS)
        for key in given:
            if key not in keys:
                raise ValueError(f"there is no key '{key}'; {suggestion(str(key), keys)}")
        return TypeAdapter(dict[str, kind]).validate_python(given)

    return BeforeValidator(check)


def chosen_for(name: str, setting: Value | dict[str, Value]) -> Value:
    if not isinstance(setting, dict):
        return setting
    return setting[name if name in setting else OTHERS]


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
    keep_tapes: bool


class Stage(Section):
    enabled: bool


class Ensemble(Section):
    particles: Particles
    runs: Several
    batch: Count


class Sampled(Ensemble, Stage):
    pass


class Study(Section):
    """Each stage's plan has one subclass, which adds its section. The whole configuration derives from them all."""

    study: Name
    seed: Annotated[int, Field(ge=0, lt=2**63), Number]
    temperature: Triple
    collision_rate: Positive
    dt: Positive
    t_final: Positive
    resources: Resources

    @property
    def physics(self) -> dict[str, Any]:
        return self.model_dump(include={"temperature", "collision_rate", "dt", "t_final"})

    def is_enabled(self, stage: str) -> bool:
        section = getattr(self, stage)
        return section.enabled if isinstance(section, Stage) else bool(section)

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
        if self.resources.keep_tapes and not self.resources.store_tapes:
            raise ValueError("resources.keep_tapes: no tape is written while resources.store_tapes is false")
        return self
