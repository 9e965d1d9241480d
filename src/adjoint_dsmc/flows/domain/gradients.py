"""A domain's results with their gradients, from its tape alone. Arrays begin with the jackknife's samples."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...estimation.estimated import Estimated, Slope
from ...estimation.jackknife import pseudo_values, standard_error, without_each
from ...estimation.objective_samples import ObjectiveSamples
from ...support.checks import Array, InputError
from ..stopping import TOO_FEW
from . import parameters
from .adjoint import identities
from .adjoint.chain_rule import ChainRule
from .adjoint.pushing import Bumps, bumps_on
from .adjoint.slopes import LedgerSlopes
from .adjoint.solve import DomainAdjoint
from .adjoint.sums import PROBE_GROUPS
from .adjoint.tallies import tally_of
from .estimator import DomainEstimator, terms_of
from .points import corners_of
from .results import NamedResult
from .tape import DomainTape

FEWEST_GROUPS = 4
PROBES_A_FUNCTION = 45
MOST_SHORTFALL = 3
ROUGH = np.radians(60)
"""The most by which a wall may turn to and fro within an element."""


class AlongWall(NamedTuple):
    """What pushing a wall into the gas is worth, for each unit of the volume that it sweeps, in the user's units."""

    places: Array
    points: Array
    normals: Array
    values: Array
    errors: Array
    basis_errors: Array
    whole: Slope
    """For a unit of length by which all of it is pushed."""

    @property
    def stated(self) -> tuple[Array, Array, Array]:
        return self.values, self.errors, self.basis_errors


def is_solvable(tape: DomainTape) -> bool:
    return tape.adjoint is not None and int(np.count_nonzero(tape.adjoint.exposure)) >= FEWEST_GROUPS


def require_solvable(tape: DomainTape) -> None:
    if not tape.adjoint:
        raise InputError(
            "this flow has only values: it was run or saved with gradients=False, or they did not fit into its memory"
        )
    if not is_solvable(tape):
        raise InputError("this flow was stopped before it had sampled its gradients; resume it")


def gradient_names(tape: DomainTape, wrt: Any) -> list[str]:
    """Return the parameters that were asked for; by default, all in which there is a gradient."""
    case = tape.case
    if wrt is None:
        return parameters.differentiable(case, parameters.independent(case)) if is_solvable(tape) else []
    if not isinstance(wrt := [wrt] if isinstance(wrt, str) else wrt, Sequence):
        raise InputError(f"wrt must be a list of names, not {wrt!r}")
    if wrt:
        require_solvable(tape)
    return parameters.checked_names(case, wrt)


class DomainGradients:
    def __init__(self, estimator: DomainEstimator) -> None:
        require_solvable(estimator.tape)
        assert estimator.tape.adjoint is not None
        self.tape = estimator.tape
        self.values = estimator
        self.sums = estimator.tape.adjoint
        self.ledger = self.sums.ledger
        self.chain_rule = ChainRule(self.ledger)
        self.by_groups = DomainEstimator(self.tape, self._rates)

    def _rates(self, sums: Array, exposure: Array) -> Array:
        """Return the samples that go with the adjoint's. A group that it has given up is never left out."""
        totals = [
            without_each(each.reshape(PROBE_GROUPS, -1, *each.shape[1:]).sum(axis=1)) for each in (sums, exposure)
        ]
        return (totals[0].T / totals[1]).T[np.r_[True, self.sums.exposure > 0]]

    @functools.cached_property
    def adjoint(self) -> DomainAdjoint:
        return DomainAdjoint(self.sums)

    def estimates(self, objectives: Sequence[Any], names: Sequence[str]) -> list[Estimated]:
        shapes = {name: np.shape(self.chain_rule.described[name].value) for name in names}
        is_shape = np.repeat(list(map(parameters.is_shape, names)), list(map(math.prod, shapes.values())))
        found = []
        for (samples, slopes), value in zip(self._solved(objectives), self.values.estimates(objectives), strict=True):
            by_basis = np.stack([self._by_name(slopes, names, basis) for basis in range(2)], axis=1)
            of_slivers = is_shape * self._by_name(slopes.of_slivers(self.ledger), names)[0]
            basis_error = slopes.method_error(self.ledger, by_basis, of_slivers, is_shape)
            estimated = samples.estimated(by_basis[:, 0], basis_error, shapes, value.particles)
            finer = {"value": value.value, "value_standard_error": value.value_standard_error}
            found.append(dataclasses.replace(estimated, **finer))  # type: ignore[arg-type]
        return found

    def by_group(self, results: Sequence[Any], names: Sequence[str]) -> tuple[Array, Array]:
        """Return (group, result) and (group, result, entry of the parameters), which scatter like independent runs."""
        solved = self._solved(results)
        values = np.stack([samples.values for samples, _ in solved], axis=1)
        slopes = np.stack([self._by_name(each, names) for _, each in solved], axis=1)
        return pseudo_values(values), pseudo_values(slopes)

    def along_walls(self, objectives: Sequence[Any]) -> list[dict[str, AlongWall]]:
        case = self.tape.case
        bumps = {case.names[wall]: bumps_on(self.ledger.elements, wall) for wall in case.walls}
        solved = self._solved(objectives)
        return [{name: self._along(slopes, own) for name, own in bumps.items()} for _, slopes in solved]

    def _along(self, slopes: LedgerSlopes, bumps: Bumps) -> AlongWall:
        """What a coefficient gains from its frontal area is credited to the nearest station."""
        from scipy.spatial import KDTree

        case = self.tape.case
        ledger = self.ledger
        length = case.units.length
        areas = bumps.areas * length ** (1 + case.domain.axisymmetric)
        moves = np.vstack([bumps.moves / areas[:, None, None], bumps.moves.sum(axis=0, keepdims=True)]) / length
        nearest = KDTree(ledger.elements.places).query(corners_of(case.outline.faces)[0])[1]
        pushes = np.einsum("nbsk,psk->nbp", ledger.in_stations(slopes.rows), moves)
        pushes += np.tensordot(slopes.corners[:, :, :-1], moves[:, nearest], ([2, 3], [1, 2]))
        of_slivers = np.einsum("sk,psk->p", ledger.in_slivers(slopes.rows[0, 0]), moves)
        stated = pushes[0, 0], standard_error(pushes[:, 0]), slopes.method_error(ledger, pushes, of_slivers, True)
        values, errors, basis_errors = (each[:-1] for each in stated)
        whole = Slope(*(float(each[-1]) for each in stated))
        points = case.outline.unscaled(bumps.points)
        return AlongWall(bumps.places, points, bumps.normals, values, errors, basis_errors, whole)

    def _by_name(self, slopes: LedgerSlopes, names: Sequence[str], basis: int = 0) -> Array:
        with threadpool_limits(1):
            return self.chain_rule.by_name(slopes.rows[:, basis], slopes.in_time[:, basis], slopes.corners[:, 0], names)

    def _solved(self, objectives: Sequence[Any]) -> list[tuple[ObjectiveSamples, LedgerSlopes]]:
        terms = [terms_of(objective, self.tape.case) for objective in objectives]
        results = list(dict.fromkeys(named for own in terms for named in own))
        slopes = dict(zip(results, self._of_results(results), strict=True))
        found = []
        for objective, own in zip(objectives, terms, strict=True):
            samples = ObjectiveSamples(objective, np.transpose([self.by_groups.samples(named) for named in own]))
            fields = zip(*(slopes[named] for named in own), strict=True)
            found.append((samples, LedgerSlopes(*(samples.change(np.stack(field, axis=1)) for field in fields))))
        return found

    def _of_results(self, results: Sequence[NamedResult]) -> Iterator[LedgerSlopes]:
        tape = self.tape
        ledger = self.ledger
        gains = self.by_groups.gains
        tallies = [tally_of(ledger, tape.panels, gains, named, self.values.counted(named)) for named in results]
        factors = np.array([tally.factors for tally in tallies])
        with threadpool_limits(1):  # BLAS's own threads could change the last bits
            solutions = self.adjoint.solved(factors), self.adjoint.solved(factors, coarse=True)
        for place, (named, tally) in enumerate(zip(results, tallies, strict=True)):
            rows = np.stack([solved.rows[:, place] for solved in solutions], axis=1)
            in_time = np.stack([solved.in_time[:, place] for solved in solutions], axis=1)
            in_densities = self.chain_rule.in_densities(rows[:, 0], in_time[:, 0])
            of_speeds = identities.of_speeds(ledger, rows[:, 0], tally.by_gain)
            of_density = identities.of_density(ledger, rows[:, 0], tally.by_gain, in_densities)
            of_density = np.pad(of_density, [(0, 0), (0, of_speeds.shape[1] - of_density.shape[1])])
            of_flow = np.stack([of_speeds, of_density], axis=1)
            of_shape = identities.of_lengths(ledger, rows[:, 0], tally.by_gain)[:, None]
            unit = tape.case.unit(named.result.si_units(tape.case))
            scaled = rows + tally.rows[:, None], in_time, tally.corners[:, None], of_flow, of_shape
            yield LedgerSlopes(*(unit * each for each in scaled))

    def doubts(self, names: Sequence[str]) -> list[str]:
        """Say what the errors of the gradients cannot show."""
        ledger = self.ledger
        elements = ledger.elements
        found = []
        total, squares = self.sums.tested_weights.sum(axis=0).T
        probes = np.median(total**2 / np.maximum(squares, 1e-300)) if len(total) else np.inf
        if probes < PROBES_A_FUNCTION * len(ledger.functions):
            found.append(
                f"{TOO_FEW} for the adjoint to settle: its nodes have about {probes:.0f} probes each, and need "
                f"{PROBES_A_FUNCTION * len(ledger.functions)}. The gradients may be biased; sample for longer."
            )
        if ledger.shortfall > MOST_SHORTFALL:
            found.append(
                f"The adjoint does not resolve this flow: it needs {ledger.shortfall:.1f} times the unknowns that its "
                f"memory holds, so the gradients may be further off than stated. It would take "
                f"{ledger.shortfall**2:.0f} times the memory."
            )
        inner_turns = np.abs(elements.turn) * (elements.shares[0] > 0)
        is_rough = np.bincount(elements.pieces.element, inner_turns) > ROUGH
        rough = [ledger.case.names[number] for number in np.unique(elements.boundary[is_rough])]
        if rough := [name for name in rough if f"{name}.{parameters.POINTS}" in names]:
            found.append(
                f"The adjoint does not resolve the corners of {' and '.join(rough)}, so the gradient in its points "
                "holds only for moves that are smooth over several of them. Simplify the outline, or give more memory."
            )
        return found
