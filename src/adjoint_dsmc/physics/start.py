"""What the solvers ask of an initial law."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

from ..support.checks import Array, InputError


class Draw(NamedTuple):
    """Everything besides its parameters that decides a start's sample."""

    particles: int
    seed: int
    variance_per_temperature: float
    threads: int


class Start(ABC):
    """An initial law whose sample is a differentiable function of its parameters at a fixed seed."""

    particles: int | None = None
    """The size of the sample, if the law fixes it."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Array]: ...

    @abstractmethod
    def with_parameters(self, **values: Any) -> Self: ...

    @abstractmethod
    def sample(self, draw: Draw) -> Array:
        """Return a new C-ordered (N, 3) array, the same for the same draw."""

    @abstractmethod
    def pull_back(self, draw: Draw, adjoint: Array) -> list[dict[str, Array]]:
        """Return (1/N) Σ_i adjoint[i, k]·∂v_i/∂parameter for each objective k of an (N, K, 3) array."""

    def require_gradient(self) -> None:  # noqa: B027
        """Refuse if the sample has no derivative at these parameters."""

    def score(self, velocities: Array, variance_per_temperature: float) -> dict[str, Array]:
        """Return ∂ log f₀/∂parameter, with a row for each velocity."""
        raise InputError(
            f"a {type(self).__name__} start has no density, which the continuous adjoints need; use adjoint DSMC"
        )
