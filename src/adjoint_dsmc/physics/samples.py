"""A start from the user's own velocities."""

from typing import Any, Self

from numpy.typing import ArrayLike

from ..support.checks import Array, velocity_array
from .start import Draw, Start


class Samples(Start):
    """An (N, 3) array of velocities, which is copied. Its parameter is the array itself, "velocities"."""

    def __init__(self, velocities: ArrayLike) -> None:
        self.velocities = velocity_array("velocities", velocities)
        self.velocities.flags.writeable = False
        self.particles = len(self.velocities)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """NumPy makes a pickled or copied array writable again."""
        vars(self).update(state)
        self.velocities.flags.writeable = False

    @property
    def parameters(self) -> dict[str, Array]:
        return {"velocities": self.velocities}

    def with_parameters(self, **values: Any) -> Self:
        return type(self)(**values) if values else self

    def sample(self, draw: Draw) -> Array:
        return self.velocities.copy()

    def pull_back(self, draw: Draw, adjoint: Array) -> list[dict[str, Array]]:
        return [{"velocities": adjoint[:, k] / draw.particles} for k in range(adjoint.shape[1])]
