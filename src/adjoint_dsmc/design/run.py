"""A design's flows: the trials that its search asks for, and the fresh ones that state its gain."""

import dataclasses
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ..estimation.estimated import Estimated
from ..flows.domain.adjoint.sums import PROBE_GROUPS
from ..flows.domain.request import DomainRequest
from ..flows.flow import Flow, FlowInterrupted, open_flow, timed_flow
from ..flows.stopping import TOO_FEW
from ..support.checks import Array, InputError
from ..support.statistics import derived_seed
from .doubts import doubts_about
from .history import FILE, RUN_KEYS, Ending, History, Readings, ShapeTrial, read_history
from .request import DesignRequest
from .result import OUTLINES, PICTURE, Design, flow_file, open_design
from .search import Measure, Proposal, ShapeSearch

AfterTrial = Callable[[History], None]


def stored_history(request: DesignRequest, folder: Path | None) -> History | None:
    """Return that in the folder, if there is one. Another design's is refused, so that it is not written over."""
    if folder is None:
        return None
    if not (folder / FILE).exists():
        if taken := [name for name in (*OUTLINES, PICTURE, "first.nc", "last.nc") if (folder / name).exists()]:
            raise InputError(f"{folder} has a file {taken[0]}, which a design would write over; name another folder")
        return None
    history = read_history(folder / FILE)
    if others := [key for key, value in request.identity.items() if history.settings.get(key) != value]:
        meaning = {"aims": "objective or bounds", "design_seed": "seed", "flow_options": "settings of the flows"}
        raise InputError(
            f"{folder} holds another design, which differs in its {meaning.get(others[0], others[0])}; "
            "name a new folder, or remove that one"
        )
    if history.trials[0].points.shape != request.space.start.shape:
        raise InputError(f"{folder} holds a design whose wall another release has divided; name a new folder")
    return history


def run_design(request: DesignRequest, folder: Path | None, after_trial: AfterTrial = lambda _: None) -> Design:
    """The `folder` gets the history and the fresh flows as they end, but no outline and no picture."""
    history = stored_history(request, folder) or History(request.identity | dict.fromkeys(RUN_KEYS))
    asked = {"in_si": request.flows[0].case.in_si, "tolerance": request.tolerance, "iterations": request.iterations}
    if folder and history.ending and all(history.settings[key] == value for key, value in asked.items()):
        return open_design(folder)
    request.refuse_oversized()
    history.settings |= asked | {"converged": None, "warnings": None}
    history.ending = None
    try:
        with threadpool_limits(1):  # BLAS's own threads could change the last bits
            search = _searched(request, history, folder, after_trial)
        points = search.result
        first_flows = _fresh_flows(request.flows, "first", len(history.trials), folder)
        last_flows = _fresh_flows(request.flows_at(points), "last", len(history.trials), folder)
    except FlowInterrupted:
        raise KeyboardInterrupt from None
    seconds = sum(flow.cpu_seconds for flow in (*first_flows, *last_flows))
    history.ending = Ending(
        points, _fresh_readings(request, first_flows), _fresh_readings(request, last_flows), seconds
    )
    history.settings["converged"] = search.has_converged
    history.settings["stuck"] = search.is_stuck
    history.settings["warnings"] = doubts_about(request, history, first_flows, last_flows)
    if folder:
        history.write(folder / FILE)
    return Design(history, first_flows, last_flows)


def _searched(request: DesignRequest, history: History, folder: Path | None, after_trial: AfterTrial) -> ShapeSearch:
    search = ShapeSearch(request.space, request.tolerance, request.iterations)
    for trial in history.trials:
        search.tell(_measure(request, trial))
    while not search.is_over:
        trial, doubts = _trial(request, search.proposal, len(history.trials))
        search.tell(_measure(request, trial))
        history.trials.append(trial._replace(accepted=search.accepted[-1]))
        history.settings["gradient_warnings"] = doubts
        if folder:
            history.write(folder / FILE)
        after_trial(history)
    return search


def _trial(request: DesignRequest, proposal: Proposal, number: int) -> tuple[ShapeTrial, list[str]]:
    """Return it with the warnings about its gradients. Those about its flows come again with the fresh ones."""
    from ..flows.domain.growth import reached_tolerance  # whose kernels nothing else should wait for

    began = time.process_time()
    name = f"{request.boundary}.points"
    found = []
    doubts = []
    reached = 0.0
    for condition, asked in enumerate(request.flows_at(proposal.points)):
        seed = derived_seed(request.seed, "trial", number, condition)
        of_cells = max(proposal.tolerance, request.tolerance)
        flow = _quietly(dataclasses.replace(asked, seed=seed, tolerance=of_cells), proposal.tolerance)
        reached = max(reached, reached_tolerance(flow._tape))
        if not flow._tape.has_gradients:
            raise InputError(f"a design needs gradients. {' '.join(flow.warnings)}")
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            found.append(flow.estimate([aim.objective for aim in request.aims], [name]))
        doubts += [str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)]
        del flow  # or two tapes would be held at once

    def spread(estimated: Estimated) -> Array:
        assert estimated._spread is not None
        parts = np.moveaxis(request.space.wall.gradient_from(estimated._spread[name]), -1, 0)[:PROBE_GROUPS]
        return np.pad(parts, [(0, PROBE_GROUPS - len(parts)), (0, 0), (0, 0)])

    trial = ShapeTrial(
        points=proposal.points,
        tolerance=proposal.tolerance,
        reached=reached,
        settled=not any(doubt.startswith(TOO_FEW) for doubt in doubts),
        readings=_readings(found),
        gradients=np.array([[request.space.wall.gradient_from(each.gradient[name]) for each in row] for row in found]),
        spread=np.array([[spread(each) for each in row] for row in found]),
        cpu_seconds=time.process_time() - began,
    )
    return trial, list(dict.fromkeys(doubts))


def _quietly(request: DomainRequest, tolerance: float | None = None) -> Flow:
    from ..flows.domain.growth import sample_as_one_of_many

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return timed_flow(lambda: sample_as_one_of_many(request, tolerance))


def _readings(found: list[list[Estimated]]) -> Readings:
    values = [[each.value for each in row] for row in found]
    errors = [[each.value_standard_error for each in row] for row in found]
    return Readings(np.array(values), np.array(errors))


def _measure(request: DesignRequest, trial: ShapeTrial) -> Measure:
    """The objective is the mean over the conditions, and each bound holds in each of them."""
    signs = np.array([aim.sign for aim in request.aims])
    limits = np.array([aim.limit or 0.0 for aim in request.aims])

    def rows(array: Array) -> Array:
        signed = np.einsum("cr...,r->cr...", array, signs)
        mean = np.tensordot(request.weights, signed[:, 0], 1)
        return np.concatenate([mean[None], signed[:, 1:].reshape(-1, *mean.shape)])

    values, errors = trial.readings
    return Measure(
        points=trial.points,
        tolerance=float(trial.tolerance),
        reached=float(trial.reached),
        is_settled=bool(trial.settled),
        values=rows(values - limits),
        errors=np.r_[trial.readings.mean(request.weights).standard_error, errors[:, 1:].ravel()],
        gradients=rows(trial.gradients),
        spread=rows(trial.spread),
    )


def _fresh_flows(requests: list[DomainRequest], shape: str, trial_count: int, folder: Path | None) -> list[Flow]:
    """Their seeds are none of the search's, so no luck of that is in them."""
    flows = []
    for condition, asked in enumerate(requests):
        seed = derived_seed(asked.seed, shape, trial_count, condition)
        request = dataclasses.replace(asked, seed=seed, gradients=False)
        path = folder and flow_file(folder, shape, condition)
        flow = open_flow(path) if path and path.exists() else None
        if flow is None or flow._tape.request != request.as_kept():
            flow = _quietly(request)
            if path:
                flow.to_netcdf(path)
        flows.append(flow)
    return flows


def _fresh_readings(request: DesignRequest, flows: list[Flow]) -> Readings:
    return _readings([flow.estimate([aim.objective for aim in request.aims], []) for flow in flows])
