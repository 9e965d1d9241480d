"""Objectives of a flow and their gradients by name, from all groups and from all but each one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..gradients.estimated import Estimated
from ..physics.gas import LawGradient
from ..physics.objective import Objective
from ..support.checks import Array, InputError, real, suggestion
from ..support.names import CHANNEL_COEFFICIENTS
from ..support.statistics import jackknife_error, pseudo_values
from . import channel, identities
from .case import BOTH_WALLS
from .closure import SCALED_PARAMETERS
from .quantities import Frame, Quantity, quantity
from .slab import SIDES
from .slopes import Slopes
from .tallies import samples_of, slopes_of
from .tape import Tape

COMPLEX_STEP = 1e-60
"""f′(x) = Im f(x + i·step)/step, without the cancellation of a difference."""
DRIVES = ("temperature", "velocity", "force")
CLEAR = 2
"""A gap or a miss counts once it exceeds this many of its own standard errors, which are taken off in quadrature."""


class Estimator:
    """Arrays here begin with the samples: all groups, and then all but each one."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self.coefficients = channel.coefficients_of(tape.case, steady=tape.steady, gradients=tape.has_gradients)

    def names(self, wrt: Any) -> list[str]:
        """Return the parameters that were asked for; by default, all in which there is a gradient."""
        tape = self.tape
        if wrt is None:
            every = [name for name in tape.case.parameters if name != "collision_rate" or tape.case.gas.law.rate]
            return [*every, *tape.start] if tape.has_gradients else []
        if not isinstance(wrt := [wrt] if isinstance(wrt, str) else wrt, Sequence):
            raise InputError(f"wrt must be a list of names, not {wrt!r}")
        if wrt and not tape.has_gradients:
            raise InputError("this flow was run with gradients=False, so it has only values; run it again without that")
        known = [*tape.case.names, *tape.start]
        if unknown := [str(name) for name in wrt if name not in known]:
            raise InputError(f"this flow has no gradient in '{unknown[0]}'; {suggestion(unknown[0], known)}")
        return list(dict.fromkeys(wrt))

    def estimates(
        self, objectives: Sequence[Any], names: Sequence[str], check: bool = True, every: bool = False
    ) -> list[Estimated]:
        """Without `check`, the basis's error is left at zero, which spares a second solve.

        `every` says that the names were not chosen, so that a result which has no gradient may leave them out.
        """
        return [
            self._unforced(objective)
            if objective in self.coefficients and not self.tape.case.slab.force and (every or not names)
            else self._estimate(objective, self._terms(objective), names, check)
            for objective in objectives
        ]

    def _unforced(self, coefficient: str) -> Estimated:
        """Without a force, a channel's coefficient is a gradient in it."""
        found = self._estimate(None, [channel.times_force(coefficient)], ["force"], check=True)
        error = np.hypot(found.gradient_standard_error["force"], found.basis_error["force"])
        return Estimated(float(found.gradient["force"]), float(error), {}, {}, {}, found.particles)

    def _estimate(self, objective: Any, terms: list[Quantity], names: Sequence[str], check: bool) -> Estimated:
        values = np.transpose([self.values(term) for term in terms])
        weights = np.ones_like(values)
        if isinstance(objective, Objective):
            weights = np.array([objective.gradient(means) for means in values])
            values = np.array([[objective.value(means)] for means in values])

        def of_objective(of_term: Callable[[Quantity], Array]) -> Array:
            return np.einsum("st,ts...->s...", weights, [of_term(term) for term in terms])

        slopes = of_objective(lambda term: self.slopes(term, names))
        basis_error = np.zeros(slopes.shape[1])
        if check and names:
            gap = of_objective(lambda term: self.slopes(term, names, coarse=True)) - slopes
            basis_error = _beyond_noise(gap)
        if check and names and identities.are_known(self.tape):
            missed = _share_missed(of_objective(self._identities))
            basis_error = np.maximum(basis_error, missed * np.abs(slopes[0]))
        passive = [not name.endswith(DRIVES) for name in names for _ in range(self._parameter(name).size)]
        errors = np.hypot(jackknife_error(slopes[1:]), self.tape.passive_error * slopes[0] * passive)
        return Estimated(
            value=float(values[0, 0]),
            value_standard_error=float(jackknife_error(values[1:, 0])),
            gradient=self._named(slopes[0], names),
            gradient_standard_error=self._named(errors, names),
            basis_error=self._named(basis_error, names),
            particles=self.tape.settings.particles,
        )

    def by_group(self, results: Sequence[Any], names: Sequence[str]) -> tuple[Array, Array]:
        """Return (group, result) and (group, result, entry of the parameters), which scatter like independent runs."""
        terms = [self._quantity(what, None) for what in results]
        values = np.stack([self.values(term) for term in terms], axis=1)
        slopes = np.stack([self.slopes(term, names) for term in terms], axis=1)
        return pseudo_values(values), pseudo_values(slopes)

    def values(self, term: Quantity) -> Array:
        frame = Frame(self.tape.case, self.tape.units, self.tape.case.parameters)
        with np.errstate(invalid="ignore", divide="ignore"):
            values = term.formula([samples_of(tally, self.tape.means) for tally in term.tallies], frame)
        if not np.isfinite(values).all():
            raise InputError("too few particles have been at this place for an error bar; take more, or fewer cells")
        return values

    def slopes(self, term: Quantity, names: Sequence[str], coarse: bool = False) -> Array:
        """Return (sample, entry of the parameters). An imaginary step in each entry carries the chain rule."""
        tape = self.tape
        entries = [name for name in names for _ in range(self._parameter(name).size)]
        if not entries:
            return np.empty((len(tape.means.walls) + 1, 0))
        step = 1j * COMPLEX_STEP
        moved = {name: value + step * np.equal(entries, name) for name, value in tape.case.parameters.items()}
        solved = self._solved(coarse)
        changes = [self._by_name(slopes_of(tally, solved, tape), names) for tally in term.tallies]
        return self._change(term, changes, moved)

    def _identities(self, term: Quantity) -> Array:
        """Return (sample, identity, part): what each parameter adds to an identity, and last what they must cancel."""
        tape = self.tape
        directions = identities.directions(tape)
        parts = []
        for tally in term.tallies:
            solved = slopes_of(tally, self._solved(), tape)[:, None] * directions
            own = np.concatenate([solved, -identities.exact_slopes(tally, tape)[..., None]], axis=-1)
            parts.append(own.reshape(len(own), -1))
        return self._change(term, parts, tape.case.parameters).reshape(len(parts[0]), len(directions), -1)

    def _change(self, term: Quantity, changes: Sequence[Array], parameters: Mapping[str, Any]) -> Array:
        """Return the derivatives of a result, from those of its tallies."""
        tallies = [
            samples_of(tally, self.tape.means)[:, None] + 1j * COMPLEX_STEP * change
            for tally, change in zip(term.tallies, changes, strict=True)
        ]
        return term.formula(tallies, Frame(self.tape.case, self.tape.units, parameters)).imag / COMPLEX_STEP

    def _solved(self, coarse: bool = False) -> Slopes:
        assert self.tape.slopes is not None
        return self.tape.slopes.coarse if coarse else self.tape.slopes.fine

    def _terms(self, objective: Any) -> list[Quantity]:
        terms = objective.terms if isinstance(objective, Objective) else [(objective, None)]
        return [self._quantity(what, time) for what, time in terms]

    def _quantity(self, what: Any, time: float | None) -> Quantity:
        interval = self._interval(time)
        if what in CHANNEL_COEFFICIENTS:
            channel.require_force(what, self.tape.case, steady=self.tape.steady)
            return channel.coefficient(what)
        return quantity(what, interval, self.tape.units)

    def _interval(self, time: float | None) -> int:
        times = self.tape.times
        if time is None:
            return max(len(times) - 1, 0)
        if self.tape.steady:
            raise InputError(f"a steady flow has no times, so a term's time must be None, not {time!r}")
        nearest = int(np.argmin(np.abs(times - real("a term's time", time))))
        if abs(times[nearest] - time) > 1e-6 * times[nearest]:
            raise InputError(
                f"this flow kept nothing at the time {time:g}; the nearest is {times[nearest]:.12g}. "
                "Name the times that you need in simulate_flow(times=…)"
            )
        return nearest

    def _parameter(self, name: str) -> Array:
        return self.tape.start.get(name, np.zeros(()))

    def _named(self, flat: Array, names: Sequence[str]) -> dict[str, Array]:
        parts = np.split(flat, np.cumsum([self._parameter(name).size for name in names], dtype=int))
        return {name: part.reshape(self._parameter(name).shape) for name, part in zip(names, parts, strict=False)}

    def _by_name(self, slopes: Array, names: Sequence[str]) -> Array:
        """Turn slopes in the solver's parameters into those in the user's."""
        case, units, law = self.tape.case, self.tape.units, self.tape.case.gas.law
        scaled = dict(zip(SCALED_PARAMETERS, slopes.T, strict=False))
        exponent = scaled["exponent"] + np.log(units.speed / law.reference_speed) * scaled["log_rate"]
        of_law = LawGradient(scaled["log_rate"], exponent, scaled["alpha"])
        found = {name: case.gas.chain(name, of_law) for name in case.gas.parameters if name in names}
        for side in SIDES:
            found[f"{side}.temperature"] = scaled[f"{side}.temperature"] / case.temperature_unit(units)
            found[f"{side}.velocity"] = scaled[f"{side}.velocity"] / units.speed
            found[f"{side}.accommodation"] = scaled[f"{side}.accommodation"]
        found[BOTH_WALLS] = scaled["lower.accommodation"] + scaled["upper.accommodation"]
        found["number_density"] = scaled["log_rate"] / case.parameters.get("number_density", 1.0)
        found["width"] = -scaled["streaming"] / case.slab.width
        found["force"] = scaled["force"] * units.time / units.speed
        ends = np.cumsum([len(SCALED_PARAMETERS), *(value.size for value in self.tape.start.values())])
        of_start = dict(zip(self.tape.start, np.split(slopes, ends, axis=1)[1:], strict=False))
        return np.column_stack([(found | of_start)[name] for name in names])


def _beyond_noise(samples: Array) -> Array:
    return np.sqrt(np.maximum(samples[0] ** 2 - (CLEAR * jackknife_error(samples[1:])) ** 2, 0))


def _share_missed(parts: Array) -> float:
    """Return the worse identity's miss, as a share of its largest part. Either changes the flow by about as much."""
    largest = np.abs(parts[0]).max()
    return float(_beyond_noise(parts.sum(axis=-1)).max() / largest) if largest else 0.0
