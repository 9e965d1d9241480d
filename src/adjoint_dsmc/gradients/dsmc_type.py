"""The DSMC-type scheme for the continuous adjoint (Caflisch et al. 2021, Algorithm 2)."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..physics.objective import AnyObjective
from ..run.forward import Run, setup_of_run
from ..support.checks import Array, InputError, suggestion, whole
from ..support.threads import blocks, in_parallel
from .delaunay import DelaunayInterpolation
from .method import Gradient, Method, require_continuous_adjoint, sources_of
from .regression import Regression, default_degree
from .scalar_adjoint import Estimator, ScalarAdjoint

ESTIMATORS = ("regression", "delaunay")


@dataclass(frozen=True)
class DsmcType(Method):
    """`estimator` of E[γ̂ | v] is "regression", on polynomials up to `degree`, or the paper's "delaunay".

    The degree defaults to the objective's, kept between 4 and 6.
    """

    estimator: str = "regression"
    degree: int | None = None

    def __post_init__(self) -> None:
        if self.estimator not in ESTIMATORS:
            raise InputError(f"there is no estimator '{self.estimator}'; {suggestion(str(self.estimator), ESTIMATORS)}")
        if self.degree is not None:
            object.__setattr__(self, "degree", whole("degree", self.degree, 0, 8))

    def gradients(self, run: Run, objectives: Sequence[AnyObjective], names: Sequence[str]) -> list[Gradient]:
        require_continuous_adjoint(run, names, "the DSMC-type scheme")
        sources = [sources_of(run, objective) for objective in objectives]
        threads = setup_of_run(run).threads
        degree = default_degree(sources) if self.degree is None else self.degree
        regression: Estimator = functools.partial(Regression, degree=degree, threads=threads)
        adjoint = ScalarAdjoint(run, sources, regression if self.estimator == "regression" else DelaunayInterpolation)
        adjoint.sweep()

        def sums(rows: slice) -> Array:
            """Return Σ (1, score) ⊗ (1, W)."""
            (score,) = run.start.score(adjoint.records.velocities[rows], run.gas.variance_per_temperature).values()
            ones = np.ones(len(score))
            left = np.vstack([ones, score.T])
            right = np.vstack([ones, adjoint.records.carried[rows].T])
            return np.einsum("pn,kn->kp", left, right)

        mean = np.sum(in_parallel(sums, blocks(run.particles), threads), axis=0) / run.particles
        # The score's true mean is 0. Taking the covariance drops the noise that a constant in W would bring.
        return [{"temperature": row[1:] - row[0] * mean[0, 1:]} for row in mean[1:]]
