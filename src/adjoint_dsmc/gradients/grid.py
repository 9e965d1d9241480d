"""The continuous adjoint on a velocity grid, with f from histograms of the run (Caflisch et al. 2021, Appendix A)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels import grid
from ..physics.gaussian import Gaussian
from ..physics.objective import AnyObjective, Sources
from ..run.forward import Run, setup_of_run, tapes_backward
from ..support.checks import Array, InputError, suggestion, whole
from ..support.memory import require_memory
from ..support.sizes import GRID_BYTES
from ..support.threads import blocks, interruptibly
from .collision_operator import CollisionOperator
from .method import Gradient, Method, require_continuous_adjoint, sources_of
from .records import Records
from .remedies import SCHEMES, Remedies

MOST_POINTS = 128
"""Time grows as the sixth power of the points: beyond this, one step takes hours."""
COARSEST_SUM = 1.25
COARSEST_HISTOGRAM = 2.5
"""The largest spacings, in standard deviations of the coldest axis, at which these still see the start."""


@dataclass(frozen=True)
class Grid(Method):
    """`points` on each axis. `scheme` is "published", or "improved", which has its leading errors removed."""

    points: int = 30
    scheme: str = "improved"

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", whole("points", self.points, 6))
        if self.scheme not in SCHEMES:
            raise InputError(f"there is no scheme '{self.scheme}'; {suggestion(str(self.scheme), SCHEMES)}")

    def gradients(self, run: Run, objectives: Sequence[AnyObjective], names: Sequence[str]) -> list[Gradient]:
        require_continuous_adjoint(run, names, "the grid scheme")
        solver = GridSolver(run, self.points, SCHEMES[self.scheme])
        if self.points < (fewest := fewest_points(solver.start.temperature, solver.remedies)):
            raise InputError(
                f"{self.points} grid points cannot resolve the start's coldest axis; use at least {fewest}"
            )
        return [solver.gradient(field) for field in solver.solve([sources_of(run, o) for o in objectives])]


def half_width(temperature: Sequence[float], remedies: Remedies) -> float:
    return 6 * math.sqrt(max(temperature)) if remedies.extent else 5 * math.sqrt(sum(temperature) / 3)


def fewest_points(temperature: Sequence[float], remedies: Remedies) -> int:
    coarsest = COARSEST_HISTOGRAM if remedies.quadrature else COARSEST_SUM
    return math.ceil(2 * half_width(temperature, remedies) / (coarsest * math.sqrt(min(temperature)))) + 1


class GridSolver:
    """Solves for δJ/δf, which is minus the paper's γ."""

    def __init__(self, run: Run, points: int, remedies: Remedies, extrapolate: bool = True) -> None:
        require_memory(f"a grid of {points} points an axis", GRID_BYTES * points**3)
        if points > MOST_POINTS:
            raise InputError(f"a grid of {points} points an axis would take days; the limit is {MOST_POINTS}")
        if not isinstance(start := run.start, Gaussian):
            raise InputError("the grid scheme needs a Gaussian start")
        self.run = run
        self.start = start
        self.remedies = remedies
        self.shape = (points,) * 3
        reach = half_width(start.temperature, remedies) * math.sqrt(run.gas.variance_per_temperature)
        self.axis = np.linspace(-reach, reach, points)
        self.spacing = 2 * reach / (points - 1)
        self.nodes = np.stack(np.meshgrid(*[self.axis] * 3, indexing="ij"), axis=-1).reshape(-1, 3)
        self.operator = interruptibly(
            lambda: CollisionOperator(points, remedies.sphere_rule, setup_of_run(run).threads, extrapolate)
        )

    def solve(self, sources: Sequence[Sources]) -> list[Array]:
        """Return each objective's field at time 0."""
        fields = [self._source(source, self.run.steps) for source in sources]
        for step, before, after in self._histograms():
            density = self._density(before if self.remedies.time_level else after)
            fields = [self._step(f, density) + self._source(s, step) for f, s in zip(fields, sources, strict=True)]
        return fields

    def gradient(self, field: Array) -> Gradient:
        """Integrate the field against ∂f₀/∂T. The Gaussian is a product, so each axis has its own weights."""
        (x, by_x), (y, by_y), (z, by_z) = map(self._weights, self.start.temperature)
        factors = (by_x, y, z), (x, by_y, z), (x, y, by_z)
        return {"temperature": np.array([np.einsum("ijk,i,j,k", field, *weights) for weights in factors])}

    def _weights(self, temperature: float) -> tuple[Array, Array]:
        """Return what each node of an axis weighs under a Gaussian, and the derivative of that in its temperature."""
        deviation = math.sqrt(temperature * self.run.gas.variance_per_temperature)
        z = self.axis / deviation
        basis = np.eye(len(self.axis))
        if self.remedies.quadrature:
            from scipy.interpolate import make_interp_spline

            z = np.linspace(-8, 8, 1001)
            basis = make_interp_spline(self.axis, basis, k=5)(z * deviation)
        probability = np.exp(-(z**2) / 2) * (z[1] - z[0]) / math.sqrt(2 * math.pi)
        return probability @ basis, (probability * (z**2 - 1) / (2 * temperature)) @ basis

    def _source(self, source: Sources, step: int) -> Array:
        values = sum((weight * r.value(self.nodes) for weight, r in source.get(step, [])), np.zeros(len(self.nodes)))
        return values.reshape(self.shape)

    def _step(self, field: Array, density: Array) -> Array:
        smooth = field - _laplacian(field) / 12 if self.remedies.interpolation else field
        change = 2 * self.operator.gain(smooth, density) - (field * density).sum() - field
        return field + self.run.gas.law.rate * self.run.dt * change

    def _density(self, counts: Array) -> Array:
        if not self.remedies.histogram:
            return counts / self.run.particles
        sharp = counts - _laplacian(np.pad(counts, 1))[1:-1, 1:-1, 1:-1] / 24
        return sharp / sharp.sum()

    def _histograms(self) -> Iterator[tuple[int, Array, Array]]:
        """Rewind the run, and yield each step with the counts before and after it."""
        records = Records(self.run)
        counts = np.zeros(self.shape)
        bins = np.full(3, self.axis[0]), self.spacing
        flat = counts.reshape(len(counts), -1)
        for rows in blocks(self.run.particles):
            grid.count_nearest(self.run.velocities[rows], *bins, 1.0, flat)
        for tape in tapes_backward(self.run, records.array.nbytes):
            for step in reversed(range(tape.begin, tape.end)):
                later = counts.copy()
                for rows in tape.blocks(step):
                    pairs, _, direction = tape.collisions(step, rows)
                    after = records.read(pairs)
                    records.write(pairs, before := after.rewound(direction))
                    grid.count_nearest(after.velocities, *bins, -1.0, flat)
                    grid.count_nearest(before.velocities, *bins, 1.0, flat)
                yield step, counts, later
            del tape


def _laplacian(values: Array) -> Array:
    """Return Δv²∇², with the second differences at the edges taken from their neighbours."""
    padding = np.eye(3, dtype=int)[:, :, None].repeat(2, axis=2)
    return np.sum([np.pad(np.diff(values, 2, axis), padding[axis], mode="edge") for axis in range(3)], axis=0)
