"""A fit, of a uniform gas or of flows: its files are read, its request is checked, and then it is run."""

import contextlib
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..flows.case_file import boundaries_in, is_domain, read_case
from ..physics.gas import ConventionWarning
from ..support.checks import InputError, whole
from ..support.files import PathLike
from ..support.forecast import Announce, Forecast
from ..support.units import PURE
from .flow.model import FlowFitModel
from .flow.of_domains import DomainFitModel
from .model import FitModel, Progress, Search, Trials
from .options import FitOptions
from .result import Findings, Fit, FitInterrupted
from .uniform.model import UniformFitModel
from .unknowns import Limits


@dataclass(frozen=True)
class FitInput:
    """The options and the files, as they were understood."""

    options: FitOptions
    model: FitModel
    bounds: dict[str, Limits]


def _of_flows(options: FitOptions, case_path: PathLike) -> FitModel:
    """A slab's problems are reported after the table's. A domain's table cannot be read without its case."""
    try:
        settings = read_case(case_path)
    except InputError:
        if boundaries_in(Path(case_path)):
            raise
        return FlowFitModel(options, case_path, None)
    return (DomainFitModel if is_domain(settings) else FlowFitModel)(options, case_path, settings)


def read_input(options: FitOptions) -> FitInput:
    model = UniformFitModel(options) if options.case is None else _of_flows(options, options.case)
    return FitInput(options, model, model.unknowns.bounds_in_si(options.bounds))


class FitRequest:
    """Making one checks all that can be checked without a run."""

    def __init__(self, given: FitInput) -> None:
        self.model = given.model
        self.bounds = given.bounds
        self.iterations = whole("iterations", given.options.iterations, 1)
        free = self.model.unknowns.freed(given.options.free or self.model.default_free, self.bounds)
        with _undoubted():
            self.search: Search = self.model.search(free)


def fit(request: FitRequest, progress: Progress | None = None, announce: Announce | None = None) -> Fit:
    """After the first trial, Ctrl-C raises `FitInterrupted`, which holds the fit so far."""
    trials = Trials(request.iterations, progress)
    with _undoubted():
        try:
            return _described(request, trials, request.search.run(trials, Forecast(announce)))
        except KeyboardInterrupt:
            if not trials.made:
                raise
            raise FitInterrupted(_described(request, trials, request.search.so_far())) from None


def _undoubted() -> contextlib.AbstractContextManager[None]:
    """The doubts about the input have been raised, and a trial's values deserve none."""
    return warnings.catch_warnings(action="ignore", category=ConventionWarning)


def _described(request: FitRequest, trials: Trials, findings: Findings) -> Fit:
    model = request.model
    free = request.search.free
    bounds = {name: [limit if np.isfinite(limit) else None for limit in pair] for name, pair in request.bounds.items()}
    return Fit(
        title=model.title,
        findings=findings,
        units=[unknown.units if model.gas.in_si else PURE for unknown in free.values()],
        warnings=[*model.doubts, *findings.doubts, *findings.optimum.warnings],
        trial_misfits=np.array([trial.misfit for trial in trials.made]),
        trial_values=np.array([list(trial.values.values()) for trial in trials.made]),
        settings=findings.settings | {"iterations": request.iterations, "free": list(free), "bounds": bounds},
    )
