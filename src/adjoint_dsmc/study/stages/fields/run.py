"""The continuous adjoint γ(v, t) of r = v_x⁴, and the identity ∇γ(v) = E[γ_i | v_i = v] at time 0."""

from typing import NamedTuple

import numpy as np

from ....gradients.adjoint_dsmc import adjoint_particles
from ....gradients.grid import GridSolver
from ....gradients.method import sources_of
from ....gradients.remedies import SCHEMES
from ....physics.exact import ExactSolution
from ....physics.observables import Moment
from ....run.forward import Run, setup_of_run
from ....support.checks import Array
from ....support.netcdf import Variable, with_error
from ....support.threads import blocks
from ...names import labels
from ...runs import each_run
from ...task import Task
from .plan import FieldsRun

M4_X = Moment(4, 0, 0)
REACH = 3
"""Standard deviations of the start that the bins span. Each bin then holds at least one particle in 400."""


class Comparison(NamedTuple):
    """Component l of ∇γ and of γ_i, averaged over the particles in bins of v_l: arrays are (axis, bin)."""

    velocity: Array
    particles: Array
    standard_error: Array
    grid: Array
    exact: Array
    axis: Array
    slice_start: Array
    """γ at time 0 over v_x and v_y, at v_z = 0. γ is fixed only up to a constant, so this is 0 at v = 0."""


def compare_adjoints(run: Run, points: int, bins: int) -> Comparison:
    from scipy.interpolate import NdBSpline, make_interp_spline

    sources = sources_of(run, M4_X)
    solver = GridSolver(run, points, SCHEMES["improved"])
    coefficients = -solver.solve([sources])[0]
    for _ in range(3):  # a quintic spline, fitted axis by axis, is exact for the quartic that γ should be
        line = make_interp_spline(solver.axis, coefficients, k=5)
        coefficients = np.moveaxis(line.c, 0, -1)
    gamma = NdBSpline((line.t,) * 3, np.ascontiguousarray(coefficients), 5)
    exact = ExactSolution(run.start, M4_X, run.dt, run.t_final, run.gas).influence(0)
    start = run.start.sample(setup_of_run(run).draw)
    particles = -adjoint_particles(run, [sources])[:, 0]

    sums = np.zeros((5, 3, bins + 2))
    for rows in blocks(run.particles, 2**16):
        velocities = start[rows]
        slope = -exact.gradient(start[rows])
        residual = particles[rows] - slope
        for axis, deviation in enumerate(np.sqrt(solver.start.temperature)):
            where = np.digitize(velocities[:, axis] / deviation, np.linspace(-REACH, REACH, bins + 1))
            columns = None, velocities[:, axis], slope[:, axis], residual[:, axis], residual[:, axis] ** 2
            sums[:, axis] += [np.bincount(where, column, bins + 2) for column in columns]
    counts = sums[0, :, 1:-1]
    velocity, slope, residual, square = sums[1:, :, 1:-1] / counts

    # The spline is slow, and its difference from the exact slope is smooth, so a few particles give that difference.
    few = start[: 2**16]
    excess = np.empty((3, bins))
    for axis, deviation in enumerate(np.sqrt(solver.start.temperature)):
        where = np.digitize(few[:, axis] / deviation, np.linspace(-REACH, REACH, bins + 1))
        difference = gamma(few, nu=np.eye(3, dtype=int)[axis]) + exact.gradient(few)[:, axis]
        excess[axis] = np.bincount(where, difference, bins + 2)[1:-1] / np.bincount(where, None, bins + 2)[1:-1]

    nodes = REACH * np.sqrt(max(solver.start.temperature)) * np.linspace(-1, 1, 61)
    plane = np.stack(np.broadcast_arrays(nodes[:, None], nodes, 0), axis=-1)
    error = np.sqrt((square - residual**2) / counts)
    return Comparison(
        velocity, slope + residual, error, slope + excess, slope, nodes, gamma(plane) - gamma(np.zeros(3))
    )


def solve(task: Task[FieldsRun]) -> None:
    (found,) = each_run(task, lambda run: compare_adjoints(run, task.settings.points, bins=12))
    particles = Variable("axis bin", found.particles, "mean of the adjoint particles' component at time 0")
    variables = labels("axis", list("xyz"), "velocity component") | with_error(
        "particles", particles, found.standard_error
    )
    variables |= {
        "velocity": Variable("axis bin", found.velocity, "mean of the velocity component in the bin"),
        "grid": Variable("axis bin", found.grid, "mean slope of the grid's gamma at time 0"),
        "exact": Variable("axis bin", found.exact, "mean slope of the exact gamma at time 0"),
        "v_x": Variable("v_x", found.axis, "velocity along x"),
        "v_y": Variable("v_y", found.axis, "velocity along y"),
        "gamma_start": Variable("v_x v_y", found.slice_start, "gamma at time 0 and v_z = 0, less its value at v = 0"),
        "gamma_final": Variable(
            "v_x v_y", -np.outer(found.axis**4, np.ones_like(found.axis)), "gamma at the final time"
        ),
    }
    task.write("The continuous adjoint of the fourth moment", variables)
