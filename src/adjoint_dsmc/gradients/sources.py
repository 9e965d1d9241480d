"""How a linearised objective enters a backward sweep."""

import math
from collections.abc import Sequence

from ..physics.monomials import Powers
from ..physics.objective import Sources
from ..physics.observables import Observable, Polynomial
from ..support.checks import Array
from ..support.threads import blocks, in_parallel


def add_gradients(
    adjoint: Array, velocities: Array, sources: Sequence[Sources], step: int, threads: int, overwrite: bool = False
) -> None:
    """Add Σ weight·∇r(v_i) to an (N, K, 3) array, whose old content `overwrite` discards."""
    terms = [_summed(source.get(step, [])) for source in sources]

    def add(rows: slice) -> None:
        for k, seen in enumerate(terms):
            target = adjoint[rows, k]
            if overwrite and len(seen) == 1 and seen[0][0] == 1:  # a plain observable needs no temporary
                seen[0][1]._write_gradient(velocities[rows], target)
                continue
            if overwrite:
                target[:] = 0
            for weight, observable in seen:
                target += weight * observable.gradient(velocities[rows])

    in_parallel(add, blocks(len(velocities)), threads)


def _summed(terms: Sequence[tuple[float, Observable]]) -> Sequence[tuple[float, Observable]]:
    """A sum of polynomials is one polynomial, which takes one pass over the particles."""
    total: dict[Powers, float] = {}
    for weight, observable in terms:
        if not isinstance(observable, Polynomial):
            return terms
        for powers, coefficient in observable.coefficients.items():
            total[powers] = total.get(powers, 0.0) + weight * coefficient
    return [(1.0, Polynomial(total))] if len(terms) > 1 and all(map(math.isfinite, total.values())) else terms


def add_values(carried: Array, velocities: Array, sources: Sequence[Sources], step: int, threads: int) -> None:
    """Add Σ weight·r(v_i) to an (N, K) array."""

    def add(rows: slice) -> None:
        for k, source in enumerate(sources):
            for weight, observable in source.get(step, []):
                carried[rows, k] += weight * observable.value(velocities[rows])

    in_parallel(add, blocks(len(velocities)), threads)


def source_steps(sources: Sequence[Sources]) -> set[int]:
    return {step for source in sources for step in source}


def source_observables(sources: Sequence[Sources]) -> list[Observable]:
    return [observable for source in sources for terms in source.values() for _, observable in terms]
