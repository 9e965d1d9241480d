"""A `Problem` as a function that JAX can differentiate. It needs the extra `jax`."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .optimise.problem import Problem
from .support.checks import Array, InputError, finite_array
from .support.precision import warn_if_beyond

try:
    import jax
    import jax.numpy as jnp
    from jax.custom_batching import custom_vmap
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("adjoint_dsmc.jax needs JAX: pip install jax", name=error.name) from error

__all__ = ["differentiable"]

Parameters = dict[str, Any]
Solved = tuple[Any, Parameters]
"""J, and its slopes if they were asked for."""
REMEDY = "use doubles, with jax.config.update('jax_enable_x64', True)"


def differentiable(problem: Problem) -> Callable[[Mapping[str, Any]], Any]:
    """Return J as a function of a dictionary of the problem's parameters, in their own units.

    It works under `jit`, `vmap` and `scan`, and has first derivatives in both modes. One run gives J and its gradient.
    """
    return functools.partial(_checked_objective, problem)


def _checked_objective(problem: Problem, parameters: Mapping[str, Any]) -> Any:
    if isinstance(parameters, Mapping):
        parameters = {name: _array(name, value) for name, value in parameters.items()}
    problem.check_shapes(parameters)
    return _objective(problem, parameters)


def _array(name: str, value: Any) -> Any:
    """Return a floating-point array of JAX's. A list may hold its tracers."""
    if isinstance(value, jax.Array):
        if jnp.iscomplexobj(value):
            raise InputError(f"{name} must hold real numbers, not {value.dtype}")
        return value * 1.0
    if isinstance(value, list | tuple) and any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(value)):
        return jnp.stack([_array(name, entry) for entry in value])
    return jnp.asarray(_narrowed(name, finite_array(name, value), jnp.result_type(float)))


def _narrowed(what: str, numbers: ArrayLike, dtype: Any) -> Array:
    warn_if_beyond(what, numbers, jnp.finfo(dtype), REMEDY)
    with np.errstate(over="ignore"):
        return np.asarray(numbers, dtype)


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _objective(problem: Problem, parameters: Parameters) -> Any:
    return _solve(problem, False, parameters)[0]


@_objective.defjvp
def _with_slope(problem: Problem, primals: tuple[Parameters], tangents: tuple[Parameters]) -> tuple[Any, Any]:
    value, slopes = _solve(problem, True, primals[0])
    changes = (jnp.sum(slopes[name] * tangent) for name, tangent in tangents[0].items())
    return value, sum(changes, jnp.zeros_like(value))


def _is_traced(parameters: Parameters) -> bool:
    return any(isinstance(value, jax.core.Tracer) for value in parameters.values())


def _solve(problem: Problem, gradient: bool, parameters: Parameters) -> Solved:
    """Known numbers are run at once, since JAX would wrap a refusal from a callback in an error of its own."""
    if not _is_traced(parameters):
        return jax.tree.map(jnp.asarray, _on_host(problem, gradient, _value_type(parameters), parameters))
    later = custom_vmap(functools.partial(_by_callback, problem, gradient))
    later.def_vmap(functools.partial(_one_by_one, problem, gradient))
    return later(parameters)


def _value_type(parameters: Parameters) -> Any:
    return jnp.result_type(float, *parameters.values())


def _on_host(problem: Problem, gradient: bool, dtype: Any, parameters: Parameters) -> Solved:
    value, slopes = problem.evaluate({name: np.asarray(given, float) for name, given in parameters.items()}, gradient)
    narrowed = {
        name: _narrowed(f"The gradient in {name}", slope, parameters[name].dtype) for name, slope in slopes.items()
    }
    return _narrowed("The objective", value, dtype), narrowed


def _by_callback(problem: Problem, gradient: bool, parameters: Parameters) -> Solved:
    dtype = _value_type(parameters)
    slopes = {name: jax.ShapeDtypeStruct(given.shape, given.dtype) for name, given in parameters.items() if gradient}
    callback = functools.partial(_on_host, problem, gradient, dtype)
    return jax.pure_callback(callback, (jax.ShapeDtypeStruct((), dtype), slopes), parameters, vmap_method="sequential")


def _one_by_one(
    problem: Problem, gradient: bool, size: int, is_mapped: list[dict[str, bool]], parameters: Parameters
) -> tuple[Solved, Any]:
    """The rule for `vmap`. It returns the results, and that each of them is mapped."""

    def solve_one(index: Any) -> Solved:
        chosen = {name: given[index] if is_mapped[0][name] else given for name, given in parameters.items()}
        return _solve(problem, gradient, chosen)

    if _is_traced(parameters) or not size:
        solved = jax.lax.map(solve_one, jnp.arange(size))
    else:
        solved = jax.tree.map(lambda *each: jnp.stack(each), *map(solve_one, range(size)))
    return solved, jax.tree.map(lambda _: True, solved)
