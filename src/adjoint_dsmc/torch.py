"""A `Problem` as a function that PyTorch can differentiate. It needs the extra `torch`."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from .optimise.problem import Problem

try:
    import torch
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("adjoint_dsmc.torch needs PyTorch: pip install torch", name=error.name) from error

__all__ = ["differentiable"]


class _Solve(torch.autograd.Function):
    """Its outputs are J, and then the slopes that the backward pass needs."""

    @staticmethod
    def forward(problem: Problem, names: tuple[str, ...], gradient: bool, *tensors: Any) -> tuple[Any, ...]:
        arrays = {name: own.detach().cpu().double().numpy() for name, own in zip(names, tensors, strict=True)}
        value, slopes = problem.evaluate(arrays, gradient)
        dtype = functools.reduce(torch.promote_types, [own.dtype for own in tensors] or [torch.get_default_dtype()])
        found = [own.new_tensor(slopes[name]) for name, own in zip(names, tensors, strict=True) if gradient]
        return torch.tensor(value, dtype=dtype, device=tensors[0].device if tensors else None), *found

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], outputs: tuple[Any, ...]) -> None:
        context.set_materialize_grads(False)
        context.save_for_backward(*outputs[1:])

    @staticmethod
    def backward(context: Any, of_value: Any, *of_slopes: Any) -> tuple[Any, ...]:
        if any(own is not None for own in of_slopes):
            raise NotImplementedError("an adjoint run has no second derivatives")
        return None, None, None, *(None if of_value is None else of_value * slope for slope in context.saved_tensors)


def differentiable(problem: Problem) -> Callable[[Mapping[str, Any]], Any]:
    """Return J as a function of a dictionary of the problem's parameters, in their own units.

    It has first derivatives, also inside `torch.compile`, which leaves this call as it is. One run gives them with J.
    """

    @torch.compiler.disable
    def function(parameters: Mapping[str, Any]) -> Any:
        if isinstance(parameters, Mapping):
            parameters = {name: _tensor(own) for name, own in parameters.items()}
        problem.check_shapes(parameters)
        gradient = torch.is_grad_enabled() and any(own.requires_grad for own in parameters.values())
        return _Solve.apply(problem, tuple(parameters), gradient, *parameters.values())[0]

    return function


def _tensor(value: Any) -> Any:
    """A list may hold tensors, whose gradients `torch.as_tensor` would drop."""
    if isinstance(value, list | tuple):
        return torch.stack([_tensor(own) for own in value])
    return (
        value if torch.is_tensor(value) and value.is_floating_point() else torch.as_tensor(value, dtype=torch.float64)
    )
