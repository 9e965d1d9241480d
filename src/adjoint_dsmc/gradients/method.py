"""The signature that all gradient methods share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..physics.objective import AnyObjective, Sources, linearise, terms_of
from ..run.forward import Run, means_of
from ..support.checks import Array, InputError

Gradient = dict[str, Array]


class Method(ABC):
    @abstractmethod
    def gradients(self, run: Run, objectives: Sequence[AnyObjective], names: Sequence[str]) -> list[Gradient]:
        """Return each objective's gradient in at least the named parameters, leaving the run unchanged."""


def sources_of(run: Run, objective: AnyObjective) -> Sources:
    return linearise(objective, terms_of(objective, run.dt, run.steps), lambda terms: means_of(run, terms))


def require_continuous_adjoint(run: Run, names: Sequence[str], method: str) -> None:
    """Refuse the cases for which the continuous adjoint equation is not set up."""
    if not run.gas.law.is_maxwell:
        raise InputError(f"{method} serves only Maxwell molecules with isotropic scattering; use adjoint DSMC")
    if others := [name for name in names if name not in run.start.parameters]:
        raise InputError(f"{method} gives gradients only in the start's parameters, not {others}; use adjoint DSMC")
    run.start.score(run.velocities[:0], 1.0)  # a start with no density refuses
