"""Objectives of a flow and their gradients by name, from all groups and from all but each one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..gradients.estimated import Estimated
from ..physics.gas import LawGradient
from ..physics.objective import Objective
from ..support.checks import Array, InputError, real, suggestion
from ..support.statistics import all_then_without_each, jackknife_error, pseudo_values
from .adjoint import tally_slopes
from .basis import COMPLEX_STEP
from .case import BOTH_WALLS
from .galerkin import SCALED_PARAMETERS
from .quantities import Frame, Quantity, quantity
from .slab import SIDES
from .tallies import Tally, value_of
from .tape import Tape


class Estimator:
    """Arrays here begin with the samples: all groups, and then all but each one."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self._solved: dict[tuple[Tally, int], Array] = {}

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

    def estimates(self, objectives: Sequence[Any], names: Sequence[str], check: bool = True) -> list[Estimated]:
        """With `check`, the adjoint is solved a degree lower too, for the basis's error."""
        terms = [self._terms(objective) for objective in objectives]
        tallies = [tally for own in terms for term in own for tally in term.tallies]
        degrees = [self.tape.basis.degree, self.tape.basis.degree - 1][: 1 + check]
        for degree in degrees if names else []:
            self._solve(tallies, degree)
        results = []
        for objective, own in zip(objectives, terms, strict=True):
            values = np.transpose([self.values(term) for term in own])
            weights = np.ones_like(values)
            if isinstance(objective, Objective):
                weights = np.array([objective.gradient(means) for means in values])
                values = np.array([[objective.value(means)] for means in values])
            slopes = [
                np.einsum("st,tsp->sp", weights, [self.slopes(term, names, degree) for term in own])
                for degree in degrees
            ]
            gap = slopes[-1] - slopes[0]
            results.append(
                Estimated(
                    value=float(values[0, 0]),
                    value_standard_error=float(jackknife_error(values[1:, 0])),
                    gradient=self._named(slopes[0][0], names),
                    gradient_standard_error=self._named(jackknife_error(slopes[0][1:]), names),
                    basis_error=self._named(np.maximum(np.abs(gap[0]) - 3 * jackknife_error(gap[1:]), 0), names),
                    particles=self.tape.settings.particles,
                )
            )
        return results

    def by_group(self, results: Sequence[Any], names: Sequence[str]) -> tuple[Array, Array]:
        """Return (group, result) and (group, result, entry of the parameters), which scatter like independent runs."""
        terms = [quantity(what, self._interval(None), self.tape.units) for what in results]
        degree = self.tape.basis.degree
        if names:
            self._solve([tally for term in terms for tally in term.tallies], degree)
        values = np.stack([self.values(term) for term in terms], axis=1)
        slopes = np.stack([self.slopes(term, names, degree) for term in terms], axis=1)
        return pseudo_values(values), pseudo_values(slopes)

    def values(self, term: Quantity) -> Array:
        frame = Frame(self.tape.case, self.tape.units, self.tape.case.parameters)
        with np.errstate(invalid="ignore", divide="ignore"):
            values = term.formula([self._tally(tally) for tally in term.tallies], frame)
        if not np.isfinite(values).all():
            raise InputError("too few particles have been at this place for an error bar; take more, or fewer cells")
        return values

    def slopes(self, term: Quantity, names: Sequence[str], degree: int) -> Array:
        """Return (sample, entry of the parameters). An imaginary step in each entry carries the chain rule."""
        tape, entries = self.tape, [name for name in names for _ in range(self._parameter(name).size)]
        if not entries:
            return np.empty((len(tape.means.walls) + 1, 0))
        step = 1j * COMPLEX_STEP
        moved = {name: value + step * np.equal(entries, name) for name, value in tape.case.parameters.items()}
        tallies = [
            self._tally(tally)[:, None] + step * self._by_name(self._solved[tally, degree], names)
            for tally in term.tallies
        ]
        return term.formula(tallies, Frame(tape.case, tape.units, moved)).imag / COMPLEX_STEP

    def _terms(self, objective: Any) -> list[Quantity]:
        terms = objective.terms if isinstance(objective, Objective) else [(objective, None)]
        return [quantity(what, self._interval(time), self.tape.units) for what, time in terms]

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

    def _tally(self, tally: Tally) -> Array:
        return np.array(list(all_then_without_each(value_of(tally, self.tape.means))))

    def _solve(self, tallies: list[Tally], degree: int) -> None:
        if missing := [tally for tally in dict.fromkeys(tallies) if (tally, degree) not in self._solved]:
            slopes = tally_slopes(self.tape, missing, degree)
            self._solved |= {(tally, degree): slopes[..., k] for k, tally in enumerate(missing)}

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
