"""Moments of a uniform gas at some times, as a function of its initial temperatures and its parameters."""

import math
from collections.abc import Mapping

from ...physics.gas_choice import gas_from
from ...physics.gaussian import Gaussian
from ...support.checks import InputError
from ...support.names import TEMPERATURES
from ...support.problems import Problems
from ..model import FitModel, Search
from ..observations.moments import Observation, read_observations, si_unit
from ..options import FitOptions
from ..unknowns import Unknown, Unknowns, unknown_of
from .guesses import typical_temperature
from .relaxation import Relaxation
from .search import FixedSeedSearch

TEMPERATURE_RANGE = 10
"""The factor by which a guess may miss the temperature that the data imply."""


class UniformFitModel(FitModel):
    title = "A fit to observed moments"
    default_free = ("temperature",)
    rows: list[Observation]

    def __init__(self, options: FitOptions) -> None:
        super().__init__()
        self._options = options
        problems = Problems()
        with problems.noting():
            self.rows = read_observations(options.file)
        with problems.noting():
            self.gas = gas_from(options.gas_settings).in_uniform_runs()
        problems.refuse()
        if any(row.says_si for row in self.rows) and not self.gas.in_si:
            self._doubt(
                "The file is in SI units, but Maxwell molecules have k/m = 1 and the given collision rate. "
                "For a real gas, choose one."
            )
        for doubt in self.gas.doubts():
            self._doubt(doubt)

        typical = typical_temperature(self.rows, self.gas)
        self._start = Gaussian(typical if options.temperature is None else options.temperature)
        guesses = (typical / TEMPERATURE_RANGE, typical * TEMPERATURE_RANGE)
        of_start = [
            Unknown(name, temperature, "K", (0, math.inf), guesses)
            for name, temperature in zip(TEMPERATURES, self._start.temperature, strict=True)
        ]
        of_gas = [unknown_of(parameter, parameter.range.low) for parameter in self.gas.described().values()]
        self.unknowns = Unknowns([*of_start, *of_gas], {"temperature": TEMPERATURES})

    def units_of(self, column: str) -> str:
        return si_unit(column)

    def search(self, free: Mapping[str, Unknown]) -> Search:
        options = self._options
        if options.tolerance is not None:
            raise InputError("tolerance belongs to a fit with a case; for a uniform gas, give particles and runs")
        held = [name for name in TEMPERATURES if name not in free]
        if held and options.temperature is None:
            raise InputError(f"the fit holds {', '.join(held)} fixed, so give the temperature, or make it free too")
        in_order = {name: free[name] for name in (*TEMPERATURES, *self.gas.parameters) if name in free}
        return FixedSeedSearch(Relaxation(options, self.rows, self._start, self.gas, in_order))
