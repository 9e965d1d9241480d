"""The moment adjoint: each collision's effect on the objective comes from φ in a small basis, not from noisy particles.

That effect weights the collision's score, as in `score.py`. docs/methods/uniform.md derives both.
"""

import functools
import itertools
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..estimation.estimated import BasisWarning
from ..kernels import backward
from ..physics.gas import LawGradient
from ..physics.monomials import monomials
from ..physics.objective import AnyObjective, Sources
from ..physics.observables import Observable, Polynomial
from ..run.forward import Run, setup_of_run, tapes_backward
from ..run.tape import Tape
from ..support.checks import Array, whole
from ..support.threads import blocks, in_parallel
from .galerkin import Function, Galerkin, Sums, added
from .method import Gradient, Method, sources_of
from .records import Records
from .sources import add_gradients, add_values, source_observables, source_steps

TRIAL_DEGREE = 4
USUAL_DEGREE = 6
HIGHEST_DEGREE = 10
PARTICLES_PER_TERM = 100
SHARED_SWEEP = 3
"""Objectives that go back together. Each may carry 48 bytes a particle."""
AGREEMENT = 0.01
"""Two degrees agree if they differ by less than this share of the gradient, plus some multiple of its noise."""
NOISES_TO_WARN = 3
NOISES_TO_STAND = 0.5
"""Degree 4 is off by up to a fifth of its gap to degree 2. Where it stands, that is well below a run's noise."""


class TwoDegrees(NamedTuple):
    gradient: Gradient
    check: Gradient
    """The same at a second degree."""
    noise: dict[str, float]
    """Roughly, each gradient's standard deviation."""

    def gap(self, name: str) -> float:
        return float(np.linalg.norm(self.gradient[name] - self.check[name]))

    def agree(self, name: str, noises: float) -> bool:
        return not self.gap(name) > AGREEMENT * np.linalg.norm(self.gradient[name]) + noises * self.noise[name]


@dataclass(frozen=True)
class MomentAdjoint(Method):
    """`degree` is that of the polynomials: by default 6, or two above the objective's, as far as the particles allow.

    A second degree, two lower, is solved beside it. If the two disagree, there is a warning. For objectives of
    degree 2 the default first tries degree 4, in half the time, and keeps it if it agrees closely with degree 2.
    """

    degree: int | None = None

    def __post_init__(self) -> None:
        if self.degree is not None:
            object.__setattr__(self, "degree", whole("degree", self.degree, 2, HIGHEST_DEGREE))

    def gradients(self, run: Run, objectives: Sequence[AnyObjective], names: Sequence[str]) -> list[Gradient]:
        sources = [sources_of(run, objective) for objective in objectives]
        settled = {} if self.degree else _by_trial(run, sources, names)
        others = [k for k in range(len(sources)) if k not in settled]
        settled |= zip(others, self.at_two_degrees(run, [sources[k] for k in others], names), strict=True)
        found = [settled[k] for k in range(len(sources))]
        for name, own in itertools.product(names, found):
            if not own.agree(name, NOISES_TO_WARN):
                message = (
                    f"Two degrees of the moment adjoint disagree on the gradient in {name}: it has the size "
                    f"{np.linalg.norm(own.gradient[name]):.3g}, and they differ by {own.gap(name):.2g}. "
                    "Raise the degree, or check with AdjointDsmc()."
                )
                warnings.warn(message, BasisWarning, stacklevel=3)
        return [own.gradient for own in found]

    def at_two_degrees(self, run: Run, sources: Sequence[Sources], names: Sequence[str]) -> list[TwoDegrees]:
        degree = self.degree or _default_degree(run, sources)
        degrees = degree, degree - 2 if degree >= 4 else degree + 2
        shared = blocks(len(sources), SHARED_SWEEP if setup_of_run(run).memory is None else 1)
        return [own for rows in shared for own in _Sweep(run, sources[rows], names, degrees).gradients()]


def _by_trial(run: Run, sources: Sequence[Sources], names: Sequence[str]) -> dict[int, TwoDegrees]:
    """Return the objectives, by their places, for which the trial's degree is enough."""

    def is_quadratic(source: Sources) -> bool:
        return all(isinstance(r, Polynomial) and r.degree <= 2 for r in source_observables([source]))

    tried = {
        k: own for k, own in enumerate(sources) if is_quadratic(own) and _default_degree(run, [own]) > TRIAL_DEGREE
    }
    found = zip(tried, MomentAdjoint(TRIAL_DEGREE).at_two_degrees(run, list(tried.values()), names), strict=True)
    return {k: own for k, own in found if all(own.agree(name, NOISES_TO_STAND) for name in names)}


def _default_degree(run: Run, sources: Sequence[Sources]) -> int:
    seen = [r.degree for r in source_observables(sources) if isinstance(r, Polynomial)]
    degree = min(max(USUAL_DEGREE, max(seen, default=0) + 2), HIGHEST_DEGREE)
    while degree > 3 and len(monomials(degree)) * PARTICLES_PER_TERM > run.particles:
        degree -= 2  # an odd degree would add noise, and little else
    return degree


def _own_functions(source: Sources) -> list[Function]:
    """Return what an objective sees that is no polynomial: one function for each time, or for each observable."""

    def combined(terms: Sequence[tuple[float, Observable]], velocities: Array) -> Array:
        return np.sum([weight * observable.value(velocities) for weight, observable in terms], axis=0)

    by_time = [
        own for terms in source.values() if (own := [term for term in terms if not isinstance(term[1], Polynomial)])
    ]
    by_observable = [[(1.0, observable)] for observable in dict.fromkeys(r for terms in by_time for _, r in terms)]
    return [functools.partial(combined, terms) for terms in min(by_observable, by_time, key=len)]


class _Sweep:
    """Rewinds a run with φ. For the start and for α it also carries Algorithm 3's G, one for each column of φ."""

    def __init__(self, run: Run, sources: Sequence[Sources], names: Sequence[str], degrees: Sequence[int]) -> None:
        self.run = run
        self.sources = sources
        self.names = names
        self.law = run.gas.law
        self.threads = setup_of_run(run).threads
        self.columns = len(degrees) * len(sources)
        self.in_start = bool(set(names) & set(run.start.parameters))
        carried = self.columns if self.in_start or "alpha" in names else 0
        self.records = Records(run, 3 * carried)
        self.adjoint = self.records.carried.reshape(run.particles, carried, 3)
        self.galerkin = Galerkin(self.records.velocities, list(map(_own_functions, sources)), degrees, self.threads)
        self.in_law = np.zeros((self.columns, 3))
        self.squares = np.zeros((self.columns, 2))

    def gradients(self) -> list[TwoDegrees]:
        run = self.run
        seen = source_steps(self.sources)
        self._observe(run.steps)
        for tape in tapes_backward(run, self.records.array.nbytes):
            for step in reversed(range(tape.begin, tape.end)):
                if tape.count(step):
                    parts = in_parallel(functools.partial(self._undo, tape, step), tape.blocks(step), self.threads)
                    sums, in_law, squares = zip(*parts, strict=True)
                    self.galerkin.step_back(added(sums))
                    self.in_law += sum(in_law)
                    self.squares += sum(squares)
                if step in seen:
                    self._observe(step)
            del tape
        found = run.start.pull_back(setup_of_run(run).draw, self.adjoint) if self.in_start else [{}] * self.columns
        found = [own | self._in_gas(in_law) for own, in_law in zip(found, self.in_law, strict=True)]
        count = len(self.sources)
        return [TwoDegrees(found[k], found[count + k], self._noise(found[k], k)) for k in range(count)]

    def _observe(self, step: int) -> None:
        values = np.zeros((self.run.particles, len(self.sources)))
        velocities = self.records.velocities
        add_values(values, velocities, self.sources, step, self.threads)
        self.galerkin.observe(values)
        if self.adjoint.size:
            add_gradients(self.adjoint, velocities, [*self.sources] * 2, step, self.threads)

    def _undo(self, tape: Tape, step: int, rows: slice) -> tuple[Sums, Array, Array]:
        """Return the Galerkin sums of some collisions, each column's sums for the law, and those of their squares."""
        pairs, sigma, direction = tape.collisions(step, rows)
        after = self.records.read(pairs)
        before = after.rewound(direction)
        effects, sums = self.galerkin.effects(before.velocities, after.velocities)
        speed, log_speed = np.empty((2, len(effects)))
        backward.relative_motion(before.velocities, self.law.reference_speed, speed, log_speed)
        in_law = np.zeros_like(self.in_law)
        squares = np.zeros_like(self.squares)
        for column, effect in enumerate(effects.T.copy()):
            weighted = effect * log_speed
            in_law[column, :2] = effect.sum(), weighted.sum()
            squares[column] = np.square(effect).sum(), np.square(weighted).sum()
            if self.adjoint.size:
                adjoint = before.carried[:, 3 * column : 3 * column + 3].copy()
                in_law[column, 2] = backward.pull_back_pairs(adjoint, sigma, direction, speed, self.law.alpha)
                if self.law.exponent:
                    backward.add_score(adjoint, before.velocities, effect, self.law.exponent)
                before.carried[:, 3 * column : 3 * column + 3] = adjoint
        self.records.write(pairs, before)
        return sums, in_law, squares

    def _in_gas(self, sums: Array) -> Gradient:
        gas = self.run.gas
        in_law = LawGradient(*sums / self.run.particles)
        return {name: np.array(gas.chain(name, in_law)) for name in self.names if name in gas.parameters}

    def _noise(self, gradient: Gradient, column: int) -> dict[str, float]:
        """A sum over collisions scatters by the root of its squares, and α acts like the rate. All have 1/√N too."""
        in_rate, in_exponent = np.sqrt(self.squares[column])
        parts = [self._in_gas(part) for part in np.diag([in_rate, in_exponent, in_rate / self.law.alpha])]
        return {
            name: float(
                np.linalg.norm([float(part.get(name, 0)) for part in parts])
                + 3 * np.linalg.norm(gradient[name]) / np.sqrt(self.run.particles)
            )
            for name in self.names
        }
