"""Replicas as whole runs with the moment adjoint, for real gases and for gradients in the gas."""

import dataclasses
import math

import numpy as np

from ..gradients.moment_adjoint import MomentAdjoint
from ..run.forward import means_of, solve
from ..support.checks import Array
from ..support.statistics import derived_seed
from ..support.threads import until_cancelled
from .sampler import FEWEST_GROUPS, ReplicaRequest, Sampler, grouped

RUN_SIZE = 2**18
SIZE_FOR_BIAS = 8
"""Runs have at least this many times √N particles, as far as there are enough of them for an error bar."""


class RunSampler(Sampler):
    def __init__(self, request: ReplicaRequest, particles: int) -> None:
        super().__init__(request)
        self.method = MomentAdjoint(request.degree)
        largest = max(RUN_SIZE, SIZE_FOR_BIAS * math.sqrt(particles))
        fewest = FEWEST_GROUPS // 2 if particles < 10**6 else FEWEST_GROUPS  # a basis needs thousands of particles
        self.groups, self.replicas, self.size = grouped(particles, largest, 48, fewest)
        self.particles = self.replicas * self.size

    def each(self, replicas: range) -> Array:
        return np.array([self._replica(index) for index in until_cancelled(replicas)])

    def _replica(self, index: int) -> Array:
        request = self.request
        seed = derived_seed(request.setup.seed, "runs", self.size, index)
        setup = dataclasses.replace(
            request.setup, particles=self.size, seed=seed, steps=request.terms[-1].step, threads=1
        )
        run = solve(setup, request.terms, keep_tape=bool(request.names))
        means = means_of(run, request.terms)
        if not request.names:
            return means[:, None]
        sources = [{step: [(1.0, observable)]} for observable, step in request.terms]
        found = self.method.at_two_degrees(run, sources, request.names)
        return np.column_stack(
            [means, [np.hstack([request.flat(own.gradient), request.flat(own.check)]) for own in found]]
        )
