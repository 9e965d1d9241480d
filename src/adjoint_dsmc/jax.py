"""A `Problem` as a function that JAX can differentiate. It needs the extra `jax`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .optimise.problem import Problem

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("adjoint_dsmc.jax needs JAX: pip install jax", name=error.name) from error

__all__ = ["differentiable"]


def differentiable(problem: Problem) -> Callable[[Mapping[str, Any]], Any]:
    """Return J as a function of a dictionary of the problem's parameters, in their own units.

    It works under `jit`, `vmap` and `scan`, and has first derivatives in both modes. One run gives J and its gradient.
    """

    def called(parameters: dict[str, Any], gradient: bool) -> tuple[Any, dict[str, Any]]:
        dtype = jnp.result_type(float, *parameters.values())

        def on_host(values: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
            value, slopes = problem.evaluate(values, gradient)
            return np.asarray(value, dtype), {name: np.asarray(slope, dtype) for name, slope in slopes.items()}

        slopes = {name: jax.ShapeDtypeStruct(own.shape, dtype) for name, own in parameters.items() if gradient}
        shapes = jax.ShapeDtypeStruct((), dtype), slopes
        return jax.pure_callback(on_host, shapes, parameters, vmap_method="sequential")

    @jax.custom_jvp
    def objective(parameters: dict[str, Any]) -> Any:
        return called(parameters, gradient=False)[0]

    @objective.defjvp
    def with_slope(primals: tuple[dict[str, Any]], tangents: tuple[dict[str, Any]]) -> tuple[Any, Any]:
        value, slopes = called(primals[0], gradient=True)
        return value, sum((jnp.sum(slopes[name] * own) for name, own in tangents[0].items()), jnp.zeros_like(value))

    def function(parameters: Mapping[str, Any]) -> Any:
        if isinstance(parameters, Mapping):
            parameters = {name: jnp.asarray(own) * 1.0 for name, own in parameters.items()}
        problem.check_shapes(parameters)
        return objective(parameters)

    return function
