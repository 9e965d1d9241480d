"""The runs of a uniform gas that a fit makes: their sizes, their time step, and where they start."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...physics.gas import Gas, MaxwellGas
from ...physics.gaussian import Gaussian
from ...run.setup import Setup
from ...support.checks import InputError, real, whole
from ...support.names import TEMPERATURES
from ...support.steps import as_meant, divides, fitting_step, step_count
from ..observations.moments import Observation
from ..options import FitOptions
from ..unknowns import Unknown, Values
from .guesses import Guesses
from .residuals import Residuals
from .time_steps import default_step, units_warning

PARTICLES = 10**6
RUNS = 8
JACOBIANS = 3
"""So many of the runs at the optimum also give a Jacobian."""
SCOUTS = 20_000
"""The particles with which two starting points are compared."""


class Relaxation:
    """Making one checks the options against the observations. Its values are T_x, T_y, T_z and the gas's parameters."""

    def __init__(
        self, options: FitOptions, rows: Sequence[Observation], start: Gaussian, gas: Gas, free: Mapping[str, Unknown]
    ) -> None:
        self.rows = rows
        self.start = start
        self.gas = gas
        self.free = free
        self.runs = whole("runs", RUNS if options.runs is None else options.runs, JACOBIANS)
        self._options = options
        self._times = [row.time for row in rows]
        self._given_step = None if options.dt is None else as_meant(real("dt", options.dt, above=0))
        self._guesses = Guesses(start, gas, free, rows, self._given_step)
        self.residuals_from(self._guesses.from_user())

    def first_values(self) -> Values:
        """Return the user's guess, unless the data suggest a better one: a poor guess may lie in another valley."""
        if self._options.temperature is None and set(self.free) <= set(TEMPERATURES):
            return self._guesses.from_user()  # there is no guess, and one valley
        return min(self._guesses.from_user(), self._guesses.from_data(), key=self._scouted_misfit)

    def residuals_from(self, values: Values, particles: int | None = None) -> Residuals:
        """Return the residuals as a function that starts from these values, with a time step that suits them."""
        options = self._options
        start = Gaussian([values[name] for name in TEMPERATURES])
        start.require_gradient()
        gas = self.gas.varied({name: values[name] for name in self.gas.parameters})
        if particles is None:
            particles = PARTICLES if options.particles is None else options.particles
        setup = Setup.checked(
            start,
            gas=gas,
            dt=self._step(start, gas),
            t_final=max(self._times),
            particles=particles,
            seed=0 if options.seed is None else options.seed,
            threads=1 if options.threads is None else options.threads,
        )
        return Residuals(setup, self.rows, self.free, 0 if options.replicas is False else self.runs)

    def _scouted_misfit(self, values: Values) -> float:
        try:
            residuals = self.residuals_from(values, SCOUTS)
            return float(np.sum(residuals.at(residuals.vector.x0, residuals.setup.seed) ** 2))
        except InputError:
            return math.inf

    def _step(self, start: Gaussian, gas: Gas) -> float:
        dt = self._given_step
        if dt is None:
            dt = default_step(gas, start.temperature, self._times)
            if isinstance(gas, MaxwellGas) and set(gas.parameters) & set(self.free):
                dt = fitting_step(self._times, dt)  # with a free rate, the paper's step is no convention
        for row in self.rows:
            place = f"{self._options.file}, line {row.line}"
            if not divides(dt, row.time):
                fault = (
                    f"{place}: the time {row.time:.12g} lies between two steps of dt = {dt:.12g}; "
                    f"dt = {fitting_step(self._times, dt):.12g} fits every time in the file"
                )
                hint = units_warning(gas, start.temperature, max(self._times))
                raise InputError(f"{fault}. {hint}" if hint else fault)
            step_count(f"{place}: the time", row.time, dt)
        return dt
