"""Reads the files of jobs, and sets their averages beside the exact values.

docs/reference/output-files.md has the variables.
"""

import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..physics.exact import ExactSolution
from ..physics.gas import MaxwellGas
from ..physics.gaussian import Gaussian
from ..physics.objective import AnyObjective
from ..physics.observables import named_moments
from ..support import netcdf
from ..support.checks import Array
from ..support.files import PathLike
from ..support.netcdf import Variable, with_error
from ..support.statistics import Estimate
from .names import GRADIENT_AXES, labels
from .origins import Origin, origins_of

Variables = dict[str, Variable]
Summaries = Mapping[str, xr.Dataset]


def load(path: PathLike) -> xr.Dataset:
    """Return a file in memory, with its `settings` parsed."""
    with netcdf.reading(path) as opened:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(opened), decode_timedelta=False).load()
        dataset.set_close(None)
        return dataset.assign_attrs(settings=json.loads(dataset.attrs["settings"]))


def joined(batches: Sequence[xr.Dataset], count: int | None = None) -> xr.Dataset:
    """Join batches, and keep the first runs: the last batch may hold more than were asked for."""
    options: dict[str, Any] = {"data_vars": "minimal", "coords": "minimal", "compat": "override", "join": "exact"}
    return xr.concat(batches, "run", **options).isel(run=slice(count))


class Inputs:
    """A summary's files, by their names in its rule. It notes their origins as they are read."""

    def __init__(self, paths: Mapping[str, Sequence[str]]) -> None:
        self.paths = paths
        self.origins: list[Origin] = []

    def each(self, name: str) -> list[xr.Dataset]:
        datasets = [load(path) for path in self.paths[name]]
        self.origins += [origin for dataset in datasets for origin in origins_of(dataset.attrs)]
        return datasets

    def note(self, name: str) -> None:
        """Note the origins of files that reach the summary only through other jobs."""
        for path in self.paths[name]:
            with netcdf.reading(path) as opened:
                self.origins += origins_of({key: opened.getncattr(key) for key in opened.ncattrs()})

    def one(self, name: str) -> xr.Dataset:
        return self.each(name)[0]

    def runs(self, name: str, count: int | None = None) -> xr.Dataset:
        return joined(self.each(name), count)

    def runs_by(self, name: str, setting: str, count: int | None = None) -> list[xr.Dataset]:
        """Join the neighbouring batches that share a setting."""
        groups = itertools.groupby(self.each(name), lambda batch: batch.settings[setting])
        return [joined(list(batches), count) for _, batches in groups]


def exact_solution(settings: Mapping[str, Any], objective: AnyObjective, **changes: Any) -> ExactSolution:
    physics = {**settings, **changes}
    start, gas = Gaussian(physics["temperature"]), MaxwellGas(physics["collision_rate"])
    return ExactSolution(start, objective, physics["dt"], physics["t_final"], gas)


def exact_moments(settings: Mapping[str, Any], **changes: Any) -> Array:
    return np.array([exact_solution(settings, moment, **changes).value() for moment in named_moments().values()])


def exact_gradients(settings: Mapping[str, Any]) -> Array:
    return np.array([exact_solution(settings, moment).gradient()["temperature"] for moment in named_moments().values()])


def estimated(name: str, dimensions: str, estimate: Estimate, long_name: str, units: str = "1") -> Variables:
    return with_error(name, Variable(dimensions, estimate.mean, long_name, units), estimate.standard_error)


def stacked(estimates: Sequence[Estimate]) -> Estimate:
    return Estimate(*map(np.array, zip(*estimates, strict=True)))


def gradient_variables(settings: Mapping[str, Any], methods: Mapping[str, tuple[Estimate, int, int]]) -> Variables:
    """Lay out each method's gradient, particles and runs, as gradients.nc has them."""
    estimates, particles, runs = zip(*methods.values(), strict=True)
    return {
        **labels("method", list(methods), "gradient method"),
        **GRADIENT_AXES,
        **estimated("gradient", "method objective parameter", stacked(estimates), "derivative of the objective"),
        "exact": Variable("objective parameter", exact_gradients(settings), "exact derivative at this time step"),
        "particles": Variable("method", particles, "particles in a run"),
        "runs": Variable("method", runs, "runs behind the standard error"),
    }


def unchanged(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    """Summarise a stage of one job: keep its variables as they are."""
    variables = {}
    for name, array in inputs.one("result").variables.items():
        others = dict(array.attrs)
        long_name, units = others.pop("long_name"), others.pop("units", "1")
        variables[str(name)] = Variable(" ".join(map(str, array.dims)), array.values, long_name, units, others)
    return variables
