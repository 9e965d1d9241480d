"""What `estimate` asks of a way to run replicas."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..physics.objective import Term
from ..run.setup import Setup
from ..support.checks import Array
from ..support.threads import as_threads_free_up, blocks

FEWEST_GROUPS = 32
MOST_GROUPS = 128
"""The error bar is the spread between groups of replicas. These many make it certain to 13%, and to 6%."""


@dataclass(frozen=True)
class ReplicaRequest:
    setup: Setup
    """Everything but the number of particles."""
    terms: Sequence[Term]
    """Distinct, and in the order of their steps."""
    names: Sequence[str]
    degree: int | None = None

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {name: self.setup.parameters[name].shape for name in self.names}

    def flat(self, gradient: dict[str, Array]) -> Array:
        return np.concatenate([np.empty(0), *(np.ravel(gradient[name]) for name in self.names)])


class Sampler(ABC):
    """Equal groups of replicas. A group's result depends only on the request, the sizes and its index."""

    groups: int
    """As many as make up the particles that were asked for. There is no limit to further ones."""
    particles: int
    replicas: int
    """Both in one group."""
    particles_for_a_share = 1
    """Threads that return to Python more often than this would queue for the interpreter's lock."""

    def __init__(self, request: ReplicaRequest) -> None:
        self.request = request
        self.setup = request.setup

    @abstractmethod
    def each(self, replicas: range) -> Array:
        """Return (replica, term, column): a term's mean, its flat gradient, and that of any second basis."""

    def run(self, groups: range, progress: Callable[[int], None] | None = None) -> Array:
        """Return the mean of each of some groups. `progress` is told how many more are done."""

        def some(rows: slice) -> Array:
            own = groups[rows]
            found = self.each(range(own.start * self.replicas, own.stop * self.replicas))
            if progress:
                progress(len(own))
            return found.reshape(len(own), self.replicas, *found.shape[1:]).mean(axis=1)

        shares = blocks(len(groups), math.ceil(self.particles_for_a_share / self.particles))
        return np.concatenate(as_threads_free_up(some, shares, self.setup.threads))


def grouped(particles: int, largest: float, multiple: int, fewest: int = FEWEST_GROUPS) -> tuple[int, int, int]:
    """Split particles into groups, replicas in a group, and particles in a replica: about `largest`, or fewer."""
    replicas = max(fewest, math.floor(particles / largest))
    each = math.ceil(replicas / MOST_GROUPS)
    size = multiple * max(1, round(particles / replicas / multiple))
    return max(2, math.ceil(particles / (each * size))), each, size
