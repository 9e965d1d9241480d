"""Adjoint DSMC gradients at several time steps."""

from ....run.forward import solve
from ....support.netcdf import Variable
from ...job import Runs
from ...names import PARAMETER_AXIS, labels
from ...runs import SIX, each_seed, gas_of, in_temperature, seed_variable, setup_of
from ...task import Task


def vary_step(task: Task[Runs]) -> None:
    """Differentiate at the study's step, at finer ones, and at coarser ones as far as they are allowed."""
    t_final, rate = task.settings.t_final, gas_of(task.settings).law.rate
    counts = {max(1, round(factor * t_final / task.settings.dt)) for factor in (0.25, 0.5, 1, 2, 4)}
    steps = [
        t_final / count
        for count in sorted(counts)[::-1]
        if rate * t_final / count <= max(0.5, rate * task.settings.dt + 1e-9)
    ]
    found = each_seed(task, lambda seed: [in_temperature(solve(setup_of(task, seed, dt=dt)), SIX[::3]) for dt in steps])
    variables = labels("objective", ["T_x", "m4_x"], "moment at the final time") | {
        "dt": Variable("dt", steps, "time step"),
        "gradient": Variable("run dt objective parameter", found, "adjoint DSMC gradient"),
    }
    task.write("Adjoint DSMC gradients at several time steps", seed_variable(task) | PARAMETER_AXIS | variables)
