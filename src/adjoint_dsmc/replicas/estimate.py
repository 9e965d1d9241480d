"""The public way to a value and a gradient with their standard errors."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, overload

import numpy as np

from ..estimation.estimated import BasisWarning, Estimated, EstimateWarning
from ..estimation.jackknife import Margin, beyond_noise, samples_from
from ..estimation.objective_samples import ObjectiveSamples
from ..gradients.moment_adjoint import MomentAdjoint
from ..physics.gas import Gas
from ..physics.objective import AnyObjective, Term, terms_of
from ..physics.samples import Samples
from ..physics.start import Start
from ..run.setup import Setup
from ..support.checks import Array, InputError, real, whole
from .lanes import LaneSampler, PolynomialSampler
from .runs import RunSampler
from .sampler import ReplicaRequest, Sampler

FEWEST_PARTICLES = 512
RELIABLE_PARTICLES = 10**5
MOST_PARTICLES = 10**13
NEAR_ZERO = 1 / 30
"""A number below this share of one particle's noise meets a tolerance relative to that, or it might never."""
CLEAR_GAP = Margin(3, in_quadrature=False)
"""Between the gradients of two degrees."""
Progress = Callable[[int, int], None]
"""Is told the particles that are done, and those that are planned so far."""


@overload
def estimate(start: Start, objective: AnyObjective, **options: Any) -> Estimated: ...
@overload
def estimate(start: Start, objective: Sequence[AnyObjective], **options: Any) -> list[Estimated]: ...
def estimate(  # type: ignore[misc]
    start: Start,
    objective: AnyObjective | Sequence[AnyObjective],
    *,
    particles: int | None = None,
    dt: float,
    t_final: float,
    seed: int,
    gas: Gas | None = None,
    wrt: Sequence[str] | None = None,
    threads: int = 1,
    tolerance: float | None = None,
    degree: int | None = None,
) -> Estimated | list[Estimated]:
    """Return an objective's value and gradient with their standard errors; for a list of objectives, a list.

    `particles` is their total in many small runs. With `tolerance`, it goes on until every standard error is below that
    share of its number, and `particles` is the most that it may take. `wrt` defaults to the start's parameters, and
    `degree` is that of `MomentAdjoint`. `threads` changes no result.
    """
    several = isinstance(objective, Sequence) and not isinstance(objective, str)
    objectives: list[Any] = list(objective) if several else [objective]  # type: ignore[arg-type]
    estimator = Estimator(
        start, objectives, dt=dt, t_final=t_final, seed=seed, gas=gas, wrt=wrt, threads=threads, degree=degree
    )
    found = estimator.run(particles, tolerance)
    return found if several else found[0]


def sampler_for(request: ReplicaRequest, particles: int, pooled: int = 1) -> Sampler:
    if not request.setup.gas.law.is_maxwell or set(request.names) & set(request.setup.gas.parameters):
        return RunSampler(request, particles)
    return (PolynomialSampler if PolynomialSampler.serves(request) else LaneSampler)(request, particles, pooled)


def term_means(setup: Setup, terms: Sequence[Term], names: Sequence[str] = (), pooled: int = 1) -> Array:
    """Return each term's mean and flat gradient from `setup.particles` in replicas, without an error bar."""
    distinct = _in_order(terms)
    sampler = sampler_for(ReplicaRequest(setup, distinct, names), setup.particles, pooled)
    mean = sampler.run(range(sampler.groups)).mean(axis=0)
    return mean[[distinct.index(term) for term in terms]]


def _in_order(terms: Sequence[Term]) -> list[Term]:
    return sorted(dict.fromkeys(terms), key=lambda term: term.step)


class Estimator:
    """A checked request for estimates."""

    def __init__(
        self, start: Start, objectives: Sequence[AnyObjective], *, wrt: Any, degree: int | None = None, **options: Any
    ) -> None:
        if isinstance(start, Samples):
            raise InputError(
                "estimate draws its own particles, so it needs a Gaussian or a CustomLaw. For Samples, call simulate "
                "and then gradient, with several seeds for an error bar"
            )
        setup = Setup.checked(start, particles=FEWEST_PARTICLES, **options)
        names = setup.names(wrt)
        if set(names) & set(start.parameters):
            start.require_gradient()
        terms = [terms_of(objective, setup.dt, setup.steps) for objective in objectives]
        self.request = ReplicaRequest(
            setup, _in_order([term for own in terms for term in own]), names, MomentAdjoint(degree).degree
        )
        places = {term: k for k, term in enumerate(self.request.terms)}
        self.objectives = [
            (objective, [places[term] for term in own]) for objective, own in zip(objectives, terms, strict=True)
        ]

    def run(self, particles: int | None, tolerance: float | None, progress: Progress | None = None) -> list[Estimated]:
        if particles is None and tolerance is None:
            raise InputError("give the number of particles, or a tolerance")
        most = MOST_PARTICLES if particles is None else whole("particles", particles, 2, MOST_PARTICLES)
        if most < FEWEST_PARTICLES:
            raise InputError(
                f"an error bar needs at least {FEWEST_PARTICLES} particles; for fewer, call simulate and gradient"
            )
        if not self.objectives:
            return []
        if tolerance is None:
            sampler = sampler_for(self.request, most)
            groups = self._more(sampler, [], sampler.groups, progress)
        else:
            sampler, groups = self._until(real("tolerance", tolerance, above=0), most, progress)
        found = self._concluded(groups, sampler)
        self._warn(found, most, tolerance)
        return found

    def _more(self, sampler: Sampler, groups: list[Array], total: int, progress: Progress | None) -> list[Array]:
        done = [len(groups)]

        def report(more: int) -> None:
            done.append(more)
            if progress:
                progress(sum(done) * sampler.particles, total * sampler.particles)

        return [*groups, *sampler.run(range(len(groups), total), report)]

    def _until(self, tolerance: float, most: int, progress: Progress | None) -> tuple[Sampler, list[Array]]:
        """The replicas' size must suit the total, so each trial that finds it far too small starts afresh."""
        planned = min(2 * RELIABLE_PARTICLES, most)
        sampler = sampler_for(self.request, planned)
        groups = self._more(sampler, [], sampler.groups, progress)
        while (done := len(groups) * sampler.particles) < most:
            shortfall = max(_shortfall(found, tolerance) for found in self._concluded(groups, sampler))
            if shortfall <= 1:
                break
            needed = math.ceil(1.05 * shortfall**2 * done)
            if needed > most == MOST_PARTICLES:
                raise InputError(
                    f"a tolerance of {tolerance:g} would need about {needed:.1g} particles; the limit is {most:.0e}"
                )
            needed = min(needed, most)
            if needed > 2 * planned:
                planned = needed if needed < 100 * planned else needed // 30  # a small trial is a poor guide
                sampler = sampler_for(self.request, planned)
                groups = []
                needed = planned
            groups = self._more(sampler, groups, math.ceil(needed / sampler.particles), progress)
        return sampler, groups

    def _concluded(self, groups: list[Array], sampler: Sampler) -> list[Estimated]:
        """Each group has (term, number): the mean, its slopes, and perhaps those of a second degree."""
        stacked = np.array(groups)
        if not np.isfinite(stacked).all():
            raise InputError("the objective overflows at these velocities; choose other units")
        shapes = self.request.shapes
        entries = self.request.flat(self.request.setup.parameters).size
        results = []
        for objective, places in self.objectives:
            means, slopes, check = np.split(samples_from(stacked[:, places]), [1, 1 + entries], axis=2)
            samples = ObjectiveSamples(objective, means[..., 0])
            gap = beyond_noise(samples.change(check - slopes), CLEAR_GAP) if check.size else np.zeros(entries)
            results.append(samples.estimated(samples.change(slopes), gap, shapes, len(groups) * sampler.particles))
        return results

    def _warn(self, found: list[Estimated], most: int, tolerance: float | None) -> None:
        if most < RELIABLE_PARTICLES:
            message = f"With fewer than {RELIABLE_PARTICLES} particles, the error bar is rough and leaves out a bias."
            warnings.warn(message, EstimateWarning, stacklevel=4)
        if tolerance is not None and (shortfall := max(_shortfall(own, tolerance) for own in found)) > 1:
            message = (
                f"The tolerance was not reached: it needs about {shortfall**2 * found[0].particles:.2g} particles."
            )
            warnings.warn(message, EstimateWarning, stacklevel=4)
        for name in self.request.names:
            if any(own.doubts_basis(name) for own in found):
                message = (
                    f"Two degrees of the moment adjoint disagree on the gradient in {name} by more than its standard "
                    "error; see basis_error. Raise the degree, or check with AdjointDsmc() on whole runs."
                )
                warnings.warn(message, BasisWarning, stacklevel=4)


def _shortfall(found: Estimated, tolerance: float) -> float:
    """Return the largest ratio of a standard error to what the tolerance allows it."""
    numbers = np.hstack([found.value, *map(np.ravel, found.gradient.values())])
    errors = np.hstack([found.value_standard_error, *map(np.ravel, found.gradient_standard_error.values())])
    allowed = tolerance * np.maximum(np.abs(numbers), NEAR_ZERO * errors * math.sqrt(found.particles))
    return float(np.max(errors[errors > 0] / allowed[errors > 0], initial=0))
