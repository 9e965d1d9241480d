"""Objectives of a slab and their gradients by name. Arrays here begin with the jackknife's samples."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...estimation.estimated import Estimated
from ...estimation.jackknife import Margin, beyond_noise, pseudo_values, share_missed
from ...estimation.objective_samples import ObjectiveSamples, Shapes
from ...physics.objective import Objective
from ...support.checks import Array, InputError, real, suggestion
from ...support.complex_step import COMPLEX_STEP
from ..quantities import Quantity, quantity
from ..results import CHANNEL_COEFFICIENTS, channel
from ..results.result import Frame, Seen
from .adjoint import identities
from .chain_rule import by_name
from .geometry import SIDES
from .slopes import Slopes
from .tallies import GasTally, Tally, WallTally, samples_of, slopes_of
from .tape import SlabTape

CLEAR_GAP = Margin(2, in_quadrature=True)
"""Between the gradients of two degrees, or between the two sides of an identity."""


class SlabEstimator:
    def __init__(self, tape: SlabTape) -> None:
        self.tape = tape
        is_channel = channel.has_coefficients(tape.case, steady=tape.steady, gradients=tape.has_gradients)
        self.coefficients = list(CHANNEL_COEFFICIENTS) if is_channel else []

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

    def by_group(self, results: Sequence[Any], names: Sequence[str]) -> tuple[Array, Array]:
        """Return (group, result) and (group, result, entry of the parameters), which scatter like independent runs."""
        terms = [self._quantity(what, None) for what in results]
        values = np.stack([self.values(term) for term in terms], axis=1)
        slopes = np.stack([self._slopes(term, names) for term in terms], axis=1)
        return pseudo_values(values), pseudo_values(slopes)

    def values(self, term: Quantity) -> Array:
        with np.errstate(invalid="ignore", divide="ignore"):
            values = self._formula(term, lambda tally: samples_of(tally, self.tape), self.tape.case.parameters)
        if not np.isfinite(values).all():
            raise InputError("too few particles have been at this place for an error bar; take more, or fewer cells")
        return values

    def _unforced(self, coefficient: str) -> Estimated:
        """Without a force, a channel's coefficient is a gradient in it."""
        times_force = Quantity(CHANNEL_COEFFICIENTS[coefficient].formula, interval=0)
        found = self._estimate(None, [times_force], ["force"], check=True)
        error = np.hypot(found.gradient_standard_error["force"], found.basis_error["force"])
        return Estimated(float(found.gradient["force"]), float(error), {}, {}, {}, found.particles)

    def _estimate(self, objective: Any, terms: list[Quantity], names: Sequence[str], check: bool) -> Estimated:
        samples = ObjectiveSamples(objective, np.transpose([self.values(term) for term in terms]))

        def of_objective(of_term: Callable[[Quantity], Array]) -> Array:
            return samples.change(np.stack([of_term(term) for term in terms], axis=1))

        slopes = of_objective(lambda term: self._slopes(term, names))
        basis_error = np.zeros(slopes.shape[1])
        if check and names:
            gap = of_objective(lambda term: self._slopes(term, names, coarse=True)) - slopes
            basis_error = beyond_noise(gap, CLEAR_GAP)
        if check and names and identities.are_known(self.tape):
            missed = share_missed(of_objective(self._identities), CLEAR_GAP)
            basis_error = np.maximum(basis_error, missed * np.abs(slopes[0]))
        particles = self.tape.settings.particles
        return samples.estimated(slopes, basis_error, self._shapes(names), particles, self._left_out(names))

    def _left_out(self, names: Sequence[str]) -> Array | float:
        """Return the share of each gradient that a small signal's first order leaves out."""
        if not self.tape.passive_error:
            return 0.0
        passive = {name for name, parameter in self.tape.case.described.items() if not parameter.drives}
        return self.tape.passive_error * np.array([name in passive for name in self._entries(names)])

    def _slopes(self, term: Quantity, names: Sequence[str], coarse: bool = False) -> Array:
        """Return (sample, entry of the parameters). An imaginary step in each entry carries the chain rule."""
        tape = self.tape
        entries = self._entries(names)
        if not entries:
            return np.empty((len(tape.means.walls) + 1, 0))
        step = 1j * COMPLEX_STEP
        moved = {name: value + step * np.equal(entries, name) for name, value in tape.case.parameters.items()}
        for name, parts in tape.case.shared.items():
            moved |= {part: moved[part] + step * share * np.equal(entries, name) for part, share in parts.items()}
        solved = self._solved(coarse)
        return self._change(term, lambda tally: by_name(slopes_of(tally, solved, tape), names, tape), moved)

    def _identities(self, term: Quantity) -> Array:
        """Return (sample, identity, part): what each parameter adds to an identity, and last what they must cancel."""
        tape = self.tape
        directions = identities.directions(tape)

        def parts(tally: Tally) -> Array:
            solved = slopes_of(tally, self._solved(), tape)[:, None] * directions
            both = np.concatenate([solved, -identities.exact_slopes(tally, tape)[..., None]], axis=-1)
            return both.reshape(len(both), -1)

        change = self._change(term, parts, tape.case.parameters)
        return change.reshape(len(change), len(directions), -1)

    def _change(self, term: Quantity, change_of: Callable[[Tally], Array], parameters: Mapping[str, Any]) -> Array:
        """Return the derivatives of a result, from those of its tallies."""

        def moved(tally: Tally) -> Array:
            return samples_of(tally, self.tape)[:, None] + 1j * COMPLEX_STEP * change_of(tally)

        return self._formula(term, moved, parameters).imag / COMPLEX_STEP

    def _formula(self, term: Quantity, read: Callable[[Tally], Array], parameters: Mapping[str, Any]) -> Array:
        read_once = functools.cache(read)
        seen = Seen(
            frame=Frame(self.tape.case, self.tape.units, parameters),
            species_moment=lambda powers, species: read_once(GasTally(powers, term.place, term.interval, species)),
            species_gain=lambda gain, species: read_once(
                WallTally(SIDES.index(term.side), gain, term.interval, species)
            ),
            side=term.side,
            species=term.species,
        )
        return term.formula(seen)

    def _solved(self, coarse: bool = False) -> Slopes:
        assert self.tape.slopes is not None
        return self.tape.slopes.coarse if coarse else self.tape.slopes.fine

    def _terms(self, objective: Any) -> list[Quantity]:
        terms = objective.terms if isinstance(objective, Objective) else [(objective, None)]
        return [self._quantity(what, time) for what, time in terms]

    def _quantity(self, what: Any, time: float | None) -> Quantity:
        interval = self._interval(time)
        if isinstance(what, str) and what in CHANNEL_COEFFICIENTS:
            channel.require_force(what, self.tape.case, steady=self.tape.steady)
        return quantity(what, interval, self.tape.case.gas)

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

    def _shapes(self, names: Sequence[str]) -> Shapes:
        return {name: np.shape(self.tape.start.get(name, 0.0)) for name in names}

    def _entries(self, names: Sequence[str]) -> list[str]:
        """Return each name once for each of its numbers."""
        shapes = self._shapes(names)
        return [name for name in names for _ in np.ndindex(shapes[name])]
