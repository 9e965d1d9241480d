"""What a user asks of a fit, from the command line or from a study's configuration."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from ..physics.gas_choice import GAS_OPTIONS
from ..support.files import PathLike


@dataclass(frozen=True)
class FitOptions:
    """None leaves a choice to the model. Numbers are in SI units, and are checked when the fit is requested."""

    file: PathLike
    case: PathLike | None = None
    """With a case, the observations are of steady flows. Without, they are of a uniform gas."""
    free: Sequence[str] = ()
    bounds: Mapping[str, Sequence[float | str]] = field(default_factory=dict)
    """A bound may be text with a unit, since only the model knows which units suit it."""
    gas_settings: Mapping[str, float | str] = field(default_factory=dict)
    """The gas's name and numbers, by their keys in a case file."""
    temperature: float | Sequence[float] | None = None
    seed: int | None = None
    tolerance: float | None = None
    particles: int | None = None
    dt: float | None = None
    runs: int | None = None
    replicas: bool | None = None
    threads: int | None = None
    iterations: int = 30

    @classmethod
    def from_keys(cls, file: PathLike, **keys: Any) -> Self:
        """Take the keys as users write them, with those of the gas among the others."""
        gas_settings = {key: keys.pop(key) for key in GAS_OPTIONS if key in keys}
        return cls(file, gas_settings=gas_settings, **keys)


FIT_KEYS = (*(option.name for option in dataclasses.fields(FitOptions)), *GAS_OPTIONS)
