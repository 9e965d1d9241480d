"""Gradients of the space-homogeneous Boltzmann equation by adjoint DSMC.

The names in `__all__` are the public interface. Each is imported on first use, so that planning a workflow or
printing help does not wait for numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._public import *

__all__ = [
    "AdjointDsmc",
    "CustomLaw",
    "DsmcType",
    "FiniteDifference",
    "Gaussian",
    "Grid",
    "LeastSquares",
    "MaxwellGas",
    "Moment",
    "MomentAdjoint",
    "Objective",
    "Observable",
    "Polynomial",
    "Problem",
    "Run",
    "Samples",
    "VSSGas",
    "estimate",
    "exact_gradient",
    "exact_value",
    "gradient",
    "open_run",
    "simulate",
    "value",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("._public", __name__), name)


def __dir__() -> list[str]:
    return __all__
