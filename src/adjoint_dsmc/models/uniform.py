"""A uniform gas as a model."""

from collections.abc import Mapping, Sequence

from ..gradients.api import gradient
from ..physics.objective import AnyObjective, combine, terms_of
from ..run.forward import forward_means, solve, value
from ..run.setup import Setup
from ..support.checks import Array
from .model import Solved
from .spans import Span, span_of, spans_of_start

RATE_UNITS = "s-1"


class UniformModel:
    def __init__(self, setup: Setup, objective: AnyObjective, wrt: Sequence[str] | None = None) -> None:
        self._setup = setup
        self._objective = objective
        self._terms = terms_of(objective, setup.dt, setup.steps)
        self.spans = spans_of_run(setup, wrt)

    def solve(self, parameters: Mapping[str, Array], wrt: Sequence[str]) -> Solved:
        setup = self._setup.with_parameters(parameters)
        if not wrt:
            return Solved(combine(self._objective, forward_means(setup, self._terms)), {})
        run = solve(setup, self._terms)
        return Solved(value(run, self._objective), gradient(run, self._objective, wrt=wrt))


def spans_of_run(setup: Setup, wrt: Sequence[str] | None) -> dict[str, Span]:
    """With k/m = 1 the numbers are near 1 already, even those of a gas that takes SI units."""
    scaled = setup.gas.variance_per_temperature != 1
    spans = spans_of_start(setup.start.parameters, scaled)
    fastest = 2 * (setup.particles // 2) / setup.particles / setup.dt
    for name, parameter in setup.gas.described().items():
        spans[name] = span_of(parameter, scaled)
        if parameter.units == RATE_UNITS:  # a particle collides at most once a step
            spans[name] = spans[name]._replace(upper=fastest)
    return {name: spans[name] for name in setup.names(wrt)}
