"""Replicas of Maxwell molecules in vector lanes, for gradients in the start. docs/methods/uniform.md has the method."""

import math
import threading
from typing import NamedTuple, cast

import numpy as np

from ..kernels import replica
from ..physics.gaussian import Gaussian
from ..physics.observables import Polynomial
from ..support.checks import Array, InputError
from ..support.memory import require_memory
from ..support.statistics import derived_seed
from ..support.threads import blocks, until_cancelled
from .sampler import FEWEST_GROUPS, ReplicaRequest, Sampler, grouped

SIZE_FOR_BIAS = 8
"""Replicas of this many times √N particles have a bias of about a tenth of the standard error."""
CACHED_SIZE = 2**16
"""Larger replicas leave the cache. Beyond this, the bias is cancelled instead."""
SMALLER = 32
"""To cancel a bias of c/n, each replica has a companion that is this many times smaller."""
SMALLEST_TO_CANCEL = 512 * SMALLER
LAW_SIZE = 2**18
LAW_MULTIPLE = 1680
"""A CustomLaw may treat every k-th particle alike, so it is given many at once, in a number with many divisors."""
TAPE_BYTES = 2**26
HIGHEST_DEGREE = 16
"""Higher powers could overflow in single precision."""
WORK_FOR_A_CALL = 2**25
"""Particles and their collisions, over all terms, that take about a tenth of a second."""


class Buffers(NamedTuple):
    normal: Array
    velocities: Array
    adjoint: Array
    pairs: Array
    tape: Array


def _aligned(*shape: int) -> Array:
    memory = np.empty(math.prod(shape) + 16, np.float32)
    return memory[-memory.ctypes.data % 64 // 4 :][: math.prod(shape)].reshape(shape)


class LaneSampler(Sampler):
    """`pooled` is the number of such estimates that will be averaged, against whose error the bias must be small."""

    def __init__(self, request: ReplicaRequest, particles: int, pooled: int = 1) -> None:
        super().__init__(request)
        self._own = threading.local()
        self.steps = np.array([term.step for term in request.terms], np.int64)
        self.probability = self.setup.gas.law.rate * self.setup.dt
        self.collisions = self.probability * int(self.steps[-1])
        unbiased = SIZE_FOR_BIAS * math.sqrt(pooled * particles)
        if isinstance(self.setup.start, Gaussian):
            largest = np.clip(TAPE_BYTES / (1 + 13 * self.collisions), SMALLEST_TO_CANCEL, CACHED_SIZE)
            cancels = unbiased > 1.5 * largest and particles >= SMALLEST_TO_CANCEL * FEWEST_GROUPS
            size, multiple = (largest, 32 * SMALLER) if cancels else (unbiased, 32)
        else:
            cancels = False
            size = max(unbiased, LAW_SIZE / max(1, self.collisions / 20))
            multiple = LAW_MULTIPLE if particles >= 50 * LAW_MULTIPLE else 48
        self.groups, self.replicas, size = grouped(particles, size, multiple, FEWEST_GROUPS if pooled == 1 else 8)
        self.sizes = {size: SMALLER / (SMALLER - 1), size // SMALLER: -1 / (SMALLER - 1)} if cancels else {size: 1.0}
        self.particles = self.replicas * sum(self.sizes)
        needed = self.setup.threads * (36 * size + 204 * self._capacity(size // 8))
        require_memory(f"a replica of {size} particles with {self.collisions:.3g} collisions each", needed)

    def each(self, replicas: range) -> Array:
        by_size = [
            weight * self.of_one_size(derived_seed(self.setup.seed, "lanes", size), replicas, self._buffers(size // 8))
            for size, weight in self.sizes.items()
        ]
        return np.sum(by_size, axis=0)

    def of_one_size(self, seed: int, replicas: range, buffers: Buffers) -> Array:
        return np.array([self._replica(seed, index, buffers) for index in replicas])

    def _replica(self, seed: int, index: int, buffers: Buffers) -> Array:
        _, velocities, adjoint, pairs, tape = buffers
        drawn = (_GaussianStart if isinstance(self.setup.start, Gaussian) else _LawStart)(self, seed, index, buffers)
        ends = np.empty_like(self.steps)
        found = []
        load = len(velocities) * self.probability / 2
        replica.draw_collisions(pairs, tape, len(velocities), seed, index, load, self.steps, ends)
        for k, (observable, _) in until_cancelled(enumerate(self.request.terms)):
            replica.collide(velocities, pairs, tape, ends[k - 1] if k else 0, ends[k])
            points = _from_lanes(velocities) * drawn.unit + drawn.centre
            pieces = [points[rows] for rows in blocks(len(points))]
            slopes = np.empty(0)
            if self.request.names:
                gradient = np.concatenate([observable.gradient(piece).T for piece in pieces], axis=1).T
                scale = np.abs(gradient).max() or 1.0
                _to_lanes(gradient / scale, adjoint)
                replica.pull_back(adjoint, pairs, tape, ends[k])
                slopes = scale * drawn.slopes()
            found.append([sum(observable.value(piece).sum() for piece in pieces) / len(points), *slopes])
        return np.array(found)

    def _capacity(self, rows: int) -> int:
        """Return a number of pairs that the rounding of each step's count exceeds with a chance below 1e-20."""
        mean = rows * self.collisions / 2
        return math.ceil(mean + min(int(self.steps[-1]), 10 * math.sqrt(mean) + 30))

    def _buffers(self, rows: int) -> Buffers:
        """Each thread keeps its own. Touching fresh memory would cost as much as colliding in it."""
        kept = vars(self._own)
        if (key := str(rows)) not in kept:
            normal, velocities, adjoint = _aligned(3, rows, 3, 8)
            pairs = np.empty((self._capacity(rows), 3), np.uint32)
            kept[key] = Buffers(normal, velocities, adjoint, pairs, _aligned(len(pairs), 2, 3, 8))
        return kept[key]


class PolynomialSampler(LaneSampler):
    """From a Gaussian, polynomials need no Python between the replicas."""

    particles_for_a_share = 2**18

    @staticmethod
    def serves(request: ReplicaRequest) -> bool:
        simple = all(isinstance(r, Polynomial) and r.degree <= HIGHEST_DEGREE for r, _ in request.terms)
        return simple and isinstance(request.setup.start, Gaussian)

    def __init__(self, request: ReplicaRequest, particles: int, pooled: int = 1) -> None:
        super().__init__(request, particles, pooled)
        self.start = cast(Gaussian, self.setup.start)
        unit, self.deviation, in_temperature = _scaled(self.start, self.setup.gas.variance_per_temperature)
        powers = []
        weights = []
        sizes = []
        for observable, _ in request.terms:
            coefficients = cast(Polynomial, observable).coefficients
            powers.append(np.array(list(coefficients), np.int64).reshape(-1, 3))
            with np.errstate(over="ignore"):
                scaled = np.array(list(coefficients.values())) * unit ** powers[-1].sum(axis=1)
            if not np.isfinite(scaled).all():
                raise InputError("the objective overflows at these velocities; choose other units")
            sizes.append(np.abs(scaled).max(initial=0) or 1.0)
            weights.append(scaled / sizes[-1])
        self.monomials = np.cumsum([0, *map(len, powers)])
        self.powers = np.concatenate(powers)
        self.weights = np.concatenate(weights)
        self.factors = np.outer(sizes, [1, *in_temperature])[:, : 4 if request.names else 1]

    def of_one_size(self, seed: int, replicas: range, buffers: Buffers) -> Array:
        out = np.zeros((len(replicas), len(self.steps), 4))
        rows = len(buffers.velocities)
        work = 8 * rows * (1 + self.collisions) * len(self.steps) + int(self.steps[-1])
        for part in until_cancelled(blocks(len(replicas), math.ceil(WORK_FOR_A_CALL / work))):
            replica.run_polynomial_replicas(
                seed,
                replicas[part].start,
                self.deviation,
                bool(self.start.moment_matching),
                rows * self.probability / 2,
                self.steps,
                self.monomials,
                self.powers,
                self.weights,
                buffers.normal,
                buffers.velocities,
                buffers.adjoint[: rows if self.request.names else 0],
                buffers.pairs,
                buffers.tape,
                out[part],
            )
        return out[..., : self.factors.shape[1]] * self.factors


def _scaled(start: Gaussian, variance_per_temperature: float) -> tuple[float, Array, Array]:
    """Return a unit of speed, the start's deviations in it, and ∂ ln(deviation)/∂T."""
    temperature = np.array(start.temperature)
    hottest = temperature.max() or 1.0
    with np.errstate(divide="ignore"):  # a cold axis has no gradient, which is refused before
        return math.sqrt(hottest * variance_per_temperature), np.sqrt(temperature / hottest), 0.5 / temperature


class _GaussianStart:
    def __init__(self, sampler: LaneSampler, seed: int, index: int, buffers: Buffers) -> None:
        start = cast(Gaussian, sampler.setup.start)
        self.unit, deviation, self._in_temperature = _scaled(start, sampler.setup.gas.variance_per_temperature)
        self.centre = np.zeros(3)
        self._buffers = buffers
        matched = bool(start.moment_matching)
        self._change = replica.draw_start(buffers.normal, buffers.velocities, seed, index, deviation, matched)

    def slopes(self) -> Array:
        in_deviation = replica.start_slopes(self._buffers.adjoint, self._buffers.normal, self._change)
        return self.unit * in_deviation * self._in_temperature


class _LawStart:
    """The sample is shuffled, since particles in one row never meet. Its drift is taken out, to keep the digits."""

    def __init__(self, sampler: LaneSampler, seed: int, index: int, buffers: Buffers) -> None:
        self._request = sampler.request
        self._buffers = buffers
        particles = 8 * len(buffers.velocities)
        self._draw = sampler.setup.draw._replace(particles=particles, seed=derived_seed(seed, index), threads=1)
        self._order = np.random.default_rng(derived_seed(seed, index, "order")).permutation(particles)
        velocities = sampler.setup.start.sample(self._draw).T.take(self._order, axis=1).T
        self.centre = velocities.mean(axis=0)
        self.unit = np.abs(velocities - self.centre).max() or 1.0
        _to_lanes((velocities - self.centre) / self.unit, buffers.velocities)

    def slopes(self) -> Array:
        adjoint = np.empty((len(self._order), 1, 3))
        adjoint[self._order, 0] = _from_lanes(self._buffers.adjoint)
        return self._request.flat(self._request.setup.start.pull_back(self._draw, adjoint)[0])


def _from_lanes(rows: Array) -> Array:
    """Return (n, 3) doubles. Each axis is contiguous, which NumPy handles faster than rows of three."""
    return np.array(rows.transpose(1, 0, 2), float, order="C").reshape(3, -1).T


def _to_lanes(points: Array, rows: Array) -> None:
    rows.transpose(1, 0, 2)[:] = points.T.reshape(3, -1, 8)
