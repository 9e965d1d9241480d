"""A domain's results with their gradients, from its tape alone. Arrays begin with the jackknife's samples."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...estimation.estimated import Estimated
from ...estimation.jackknife import Margin, beyond_noise, pseudo_values, share_missed, without_each
from ...estimation.objective_samples import ObjectiveSamples
from ...support.checks import Array, InputError, suggestion
from ..stopping import TOO_FEW
from . import parameters
from .adjoint import identities
from .adjoint.chain_rule import ChainRule
from .adjoint.solve import Adjoint
from .adjoint.sums import PROBE_GROUPS
from .adjoint.tallies import tally_of
from .estimator import DomainEstimator, terms_of
from .results import NamedResult
from .tape import DomainTape

CLEAR_GAP = Margin(2, in_quadrature=True)
COARSER = 2
"""The gap to a basis with half the nodes each way is at least so many times the error of the whole basis."""
FEWEST_GROUPS = 4
PROBES_A_FUNCTION = 30
ROUGH = np.radians(60)
"""The most by which a wall may turn to and fro within an element."""


def gradient_names(tape: DomainTape, wrt: Any) -> list[str]:
    """Return the parameters that were asked for; by default, all in which there is a gradient."""
    case = tape.case
    without = set() if case.scaled_gas.collides else set(case.gas.parameters)
    if wrt is None:
        is_solvable = tape.adjoint and np.count_nonzero(tape.adjoint.exposure) >= FEWEST_GROUPS
        return [name for name in parameters.independent(case) if name not in without] if is_solvable else []
    if not isinstance(wrt := [wrt] if isinstance(wrt, str) else wrt, Sequence):
        raise InputError(f"wrt must be a list of names, not {wrt!r}")
    if wrt and not tape.adjoint:
        raise InputError("this flow was run or saved with gradients=False, so it has only values; run it again")
    if wrt and tape.adjoint and np.count_nonzero(tape.adjoint.exposure) < FEWEST_GROUPS:
        raise InputError("this flow was stopped before it had sampled its gradients; resume it")
    return checked_names(case, wrt)


def checked_names(case: Any, wrt: Sequence[Any]) -> list[str]:
    known = parameters.described(case)
    for name in map(str, wrt):
        owner, _, key = name.rpartition(".")
        if name not in known and key == parameters.POINTS and owner in case.names:
            raise InputError(f"only a wall has a gradient in its points, and {owner} is none")
        if name not in known:
            raise InputError(f"this flow has no gradient in '{name}'; {suggestion(name, known)}")
        if name in case.gas.parameters and not case.scaled_gas.collides:
            raise InputError(f"a domain without collisions has no gradient in '{name}'; give the gas a few")
    return list(dict.fromkeys(wrt))


class _Term(NamedTuple):
    """In the user's units."""

    values: Array
    slopes: Array
    coarse_slopes: Array
    of_flow: Array
    of_shape: Array
    """The parts of the identities that check all gradients, (sample, identity, part), and of that for the points."""


class DomainGradients:
    def __init__(self, estimator: DomainEstimator) -> None:
        self.tape = estimator.tape
        self.values = estimator
        assert self.tape.adjoint is not None
        self.sums = self.tape.adjoint
        self.ledger = self.sums.ledger
        self.chain_rule = ChainRule(self.ledger)
        self.by_groups = DomainEstimator(self.tape, self._rates)

    def _rates(self, sums: Array, exposure: Array) -> Array:
        """Return the samples that go with the adjoint's. A group that it has given up is never left out."""
        kept = np.r_[True, self.sums.exposure > 0]
        totals = (without_each(each.reshape(PROBE_GROUPS, -1, *each.shape[1:]).sum(axis=1)) for each in (sums, exposure))
        return np.divide(*(total.T for total in totals)).T[kept]

    @functools.cached_property
    def adjoint(self) -> Adjoint:
        return Adjoint(self.sums)

    def estimate(self, objective: Any, names: Sequence[str]) -> Estimated:
        terms = self._terms(terms_of(objective, self.tape.case), names)
        samples = ObjectiveSamples(objective, np.transpose([term.values for term in terms]))
        slopes, coarse, of_flow, of_shape = (samples.change(np.stack(each, axis=1)) for each in [*zip(*terms, strict=True)][1:])
        shapes = {name: np.shape(self.chain_rule.described[name].value) for name in names}
        is_point = np.repeat([name.endswith(f".{parameters.POINTS}") for name in names], [np.prod(each, dtype=int) for each in shapes.values()])
        missed = np.maximum(share_missed(of_flow, CLEAR_GAP), is_point * share_missed(of_shape, CLEAR_GAP))
        basis_error = np.maximum(beyond_noise(coarse - slopes, CLEAR_GAP) / COARSER, missed * np.abs(slopes[0]))
        found = samples.estimated(slopes, basis_error, shapes, self.tape.settings.particles)
        (value,) = self.values.estimates([objective])
        return dataclasses.replace(found, value=value.value, value_standard_error=value.value_standard_error)

    def by_group(self, results: Sequence[Any], names: Sequence[str]) -> tuple[Array, Array]:
        """Return (group, result) and (group, result, entry of the parameters), which scatter like independent runs."""
        terms = self._terms([terms_of(result, self.tape.case)[0] for result in results], names)
        values = np.stack([term.values for term in terms], axis=1)
        return pseudo_values(values), pseudo_values(np.stack([term.slopes for term in terms], axis=1))

    def _terms(self, results: Sequence[NamedResult], names: Sequence[str]) -> list[_Term]:
        tape = self.tape
        ledger = self.ledger
        chain_rule = self.chain_rule
        gains = self.by_groups.gains
        tallies = [tally_of(ledger, tape.panels, gains, named, self.values.counted(named)) for named in results]
        factors = np.array([tally.factors for tally in tallies])
        terms = []
        with threadpool_limits(1):  # BLAS's own threads could change the last bits
            solutions = self.adjoint.solved(factors), self.adjoint.solved(factors, coarse=True)
            for place, (named, tally) in enumerate(zip(results, tallies, strict=True)):
                unit = tape.case.unit(named.result.si_units(tape.case))
                slopes = [
                    chain_rule.by_name(rows[:, place] + tally.rows, in_time[:, place], tally.corners, names)
                    for rows, in_time in solutions
                ]
                rows, in_time = (each[:, place] for each in solutions[0])
                of_speeds = identities.of_speeds(ledger, rows, tally.by_gain)
                of_density = identities.of_density(ledger, rows, tally.by_gain, chain_rule.in_densities(rows, in_time))
                of_density = np.pad(of_density, [(0, 0), (0, of_speeds.shape[1] - of_density.shape[1])])
                of_flow = np.stack([of_speeds, of_density], axis=1)
                of_shape = identities.of_lengths(ledger, rows, tally.by_gain)[:, None]
                terms.append(_Term(self.by_groups.samples(named), *(unit * each for each in (*slopes, of_flow, of_shape))))
        return terms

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
        inner_turns = np.abs(elements.turn) * (elements.shares[0] > 0)
        is_rough = np.bincount(elements.pieces.element, inner_turns) > ROUGH
        rough = [ledger.case.names[number] for number in np.unique(elements.boundary[is_rough])]
        if rough := [name for name in rough if f"{name}.{parameters.POINTS}" in names]:
            found.append(
                f"The adjoint does not resolve the corners of {' and '.join(rough)}, so the gradient in its points "
                "holds only for moves that are smooth over several of them. Simplify the outline, or give more memory."
            )
        return found
