"""The public way to design a shape."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ..estimation.estimated import EstimateWarning
from ..flows.domain.case import DomainCase
from ..flows.domain.geometry import Domain
from ..physics.gas import Gas
from ..physics.objective import FlowObjective
from ..support.checks import InputError
from ..support.files import PathLike, require_writable
from .history import FILE
from .request import DesignRequest, conditions_from
from .result import Design
from .rules import ShapeRules
from .run import run_design


def optimise_shape(
    domain: Domain,
    objective: FlowObjective,
    *,
    seed: int,
    gas: Gas | None = None,
    boundary: str | None = None,
    maximise: bool = False,
    keep: Sequence[str] = (),
    hold: Sequence[Any] = (),
    within: ArrayLike | None = None,
    around: ArrayLike | None = None,
    at_most: Mapping[FlowObjective, float] | None = None,
    at_least: Mapping[FlowObjective, float] | None = None,
    conditions: Sequence[Mapping[str, Any]] | None = None,
    modes: int | None = None,
    tolerance: float | None = None,
    iterations: int | None = None,
    folder: PathLike | None = None,
    threads: int = 1,
    particles: int | None = None,
    cell_size: float | None = None,
    dt: float | None = None,
    warm_up: float | None = None,
    memory: int | None = None,
) -> Design:
    """Change the shape of the wall `boundary` so as to lower a result or an objective, or to `maximise` it.

    It can `keep` its "area", "volume", "length", "width", "throat", "symmetry" and "fore-aft symmetry"; `hold` some of
    its points; and stay `within` a box and `around` a payload's outline. `at_most` and `at_least` bound other results.
    With `conditions`, each a dictionary of other values for some parameters, the objective is their mean.

    The wall moves through about `modes` splines (16 by default). The flows start rough, and end at `tolerance` (0.005);
    the search ends when their noise hides any further gain, or after `iterations` shapes (28). A `folder` gets every
    trial as it ends, and the finished design's files. The same call with the same folder goes on where it was stopped.
    The other settings are those of `simulate_flow`.
    """
    if not isinstance(domain, Domain):
        raise InputError(f"optimise_shape takes a Domain, not {domain!r}")
    if folder is not None and not isinstance(folder, str) and not hasattr(folder, "__fspath__"):
        raise InputError(f"folder must be a path, not {folder!r}")
    request = DesignRequest.checked(
        conditions_from(DomainCase.checked(domain, gas), conditions),
        objective,
        ShapeRules.checked(keep, hold, within, around, modes),
        boundary=boundary,
        maximise=maximise,
        at_most=at_most,
        at_least=at_least,
        iterations=iterations,
        tolerance=tolerance,
        seed=seed,
        threads=threads,
        particles=particles,
        cell_size=cell_size,
        dt=dt,
        warm_up=warm_up,
        memory=memory,
    )
    place = None if folder is None else Path(folder).expanduser()
    if place:
        require_writable(str(place / FILE))
    design = run_design(request, place)
    if place:
        design._export(place)
    for doubt in design.warnings:
        warnings.warn(doubt, EstimateWarning, stacklevel=2)
    return design
