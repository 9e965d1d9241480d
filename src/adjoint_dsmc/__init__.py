"""Gradients of the Boltzmann equation by adjoint DSMC, for a uniform gas and for rarefied flows.

The names in `__all__` are the public interface. Each is imported on first use, so that planning a workflow or
printing help does not wait for numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._public import *

__all__ = [
    "AdjointDsmc",
    "BasisWarning",
    "Boundary",
    "CercignaniLampisWall",
    "ConventionWarning",
    "CustomLaw",
    "Design",
    "Domain",
    "DsmcType",
    "EstimateWarning",
    "Estimated",
    "FiniteDifference",
    "Flow",
    "FlowInterrupted",
    "FlowSettings",
    "Gaussian",
    "GradientCheck",
    "Grid",
    "InputError",
    "InternalEnergyWarning",
    "LeastSquares",
    "Load",
    "MaxwellGas",
    "Measured",
    "Mirror",
    "Mixture",
    "Moment",
    "MomentAdjoint",
    "Objective",
    "Observable",
    "Opening",
    "Polynomial",
    "PrecisionWarning",
    "Problem",
    "Profile",
    "Run",
    "Samples",
    "Slab",
    "Slope",
    "VSSGas",
    "Vacuum",
    "Wall",
    "arc",
    "check_gradient",
    "circle",
    "combine_flows",
    "estimate",
    "exact_gradient",
    "exact_value",
    "gradient",
    "open_design",
    "open_flow",
    "open_run",
    "optimise_shape",
    "read_outline",
    "simulate",
    "simulate_flow",
    "value",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("._public", __name__), name)


def __dir__() -> list[str]:
    return __all__
