"""The checked settings of one run."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..kernels import random
from ..physics.gas import Gas, MaxwellGas
from ..physics.start import Draw, Start
from ..support.checks import Array, InputError, real, suggestion, whole
from ..support.sizes import VECTOR_BYTES
from ..support.steps import fitting_step, rounded_down, step_count, time_step

MOST_PARTICLES = 2**31 - 1


@dataclass(frozen=True)
class Setup:
    start: Start
    gas: Gas
    particles: int
    dt: float
    steps: int
    seed: int
    threads: int = 1
    memory: int | None = None

    @classmethod
    def checked(
        cls,
        start: Start,
        *,
        particles: int | None,
        dt: float,
        t_final: float,
        seed: int,
        gas: Gas | None = None,
        threads: int = 1,
        memory: int | None = None,
    ) -> Self:
        if not isinstance(start, Start):
            raise InputError(f"the start must be a Gaussian, Samples or CustomLaw, not {type(start).__name__}")
        if not isinstance(gas := MaxwellGas() if gas is None else gas, Gas):
            raise InputError(f"gas must be a MaxwellGas or VSSGas, not {gas!r}")
        gas = gas.in_uniform_runs()
        if particles is None and start.particles is None:
            raise InputError("give the number of particles")
        count = whole("particles", start.particles if particles is None else particles, 2)
        if start.particles not in (None, count):
            raise InputError(f"particles = {count}, but the start has {start.particles} velocities")
        if count > MOST_PARTICLES:
            raise InputError(
                f"{count} particles need {VECTOR_BYTES * count} bytes for their velocities alone; "
                f"at most {MOST_PARTICLES} are supported"
            )
        if shared := set(start.parameters) & set(gas.parameters):
            raise InputError(f"the start and the gas both have a parameter named '{shared.pop()}'; rename the start's")
        dt = time_step(dt, t_final)
        setup = cls(
            start,
            gas,
            count,
            dt,
            0,
            whole("seed", seed, 0, 2**63 - 1),
            whole("threads", threads, 1, 4096),
            None if memory is None else whole("memory", memory, 1),
        )
        if gas.law.exponent == 0:
            setup.require_step(gas.law.rate, real("t_final", t_final, at_least=0))
        return dataclasses.replace(setup, steps=step_count("t_final", t_final, dt))

    @property
    def t_final(self) -> float:
        return float(f"{self.steps * self.dt:.15g}")

    @property
    def draw(self) -> Draw:
        return Draw(self.particles, self.seed, self.gas.variance_per_temperature, self.threads)

    @property
    def parameters(self) -> dict[str, Array]:
        return self.start.parameters | {name: np.array(value) for name, value in self.gas.parameters.items()}

    @functools.cached_property
    def rounding(self) -> Array:
        """Return each step's uniform number ξ. Slot m is due if m + ξ is below the step's expected pairs."""
        numbers = np.empty(self.steps)
        random.fill_rounding(self.seed, numbers)
        return numbers

    def slots_due(self, rate: float, rounding: Any) -> Any:
        """Round N·rate·Δt/2 up or down at random, keeping its mean."""
        return np.minimum(np.ceil(self.particles * rate * self.dt / 2 - rounding), self.particles // 2).astype(np.int64)

    def require_step(self, rate: float, t_final: float) -> None:
        """Refuse a step in which a particle would have to collide twice. With odd N, one particle always sits out."""
        room = 2 * (self.particles // 2) / self.particles
        if rate * self.dt > room * (1 + 1e-12):
            largest = rounded_down(room / rate)
            raise InputError(
                f"dt = {self.dt:g} is too large: the largest allowed step is {largest}, because a particle collides "
                f"at most once a step and its rate reaches {rate:.4g}. "
                f"dt = {fitting_step([t_final], float(largest)):.12g} is allowed and divides t_final"
            )

    def names(self, wanted: Any) -> list[str]:
        """Return checked parameter names; by default, the start's."""
        if wanted is None:
            return list(self.start.parameters)
        names = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
        known = self.parameters
        for name in names:
            if name not in known:
                raise InputError(f"this run has no parameter '{name}'; {suggestion(str(name), known)}")
        return names

    def with_parameters(self, values: Mapping[str, Any]) -> Self:
        of_start = {name: value for name, value in values.items() if name in self.start.parameters}
        of_gas = {name: float(value) for name, value in values.items() if name not in of_start}
        return dataclasses.replace(self, start=self.start.with_parameters(**of_start), gas=self.gas.varied(of_gas))
