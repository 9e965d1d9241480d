"""A `Problem` as a function that PyTorch can differentiate. It needs the extra `torch`."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from .optimise.problem import Problem
from .support.checks import InputError, finite_array
from .support.precision import warn_if_beyond

try:
    import torch
    from torch.autograd import forward_ad
    from torch.masked import is_masked_tensor
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("adjoint_dsmc.torch needs PyTorch: pip install torch", name=error.name) from error

__all__ = ["differentiable"]


def differentiable(problem: Problem) -> Callable[[Mapping[str, Any]], Any]:
    """Return J as a function of a dictionary of the problem's parameters, in their own units.

    It has first derivatives in both modes, and one run gives them with J. It works under the transforms of
    `torch.func`, and inside `torch.compile`, which leaves this call as it is.
    """
    return functools.partial(_objective, problem)


@torch.compiler.disable
def _objective(problem: Problem, parameters: Mapping[str, Any]) -> Any:
    if isinstance(parameters, Mapping):
        parameters = {name: _tensor(name, value) for name, value in parameters.items()}
    problem.check_shapes(parameters)
    tensors = list(parameters.values())
    return _Solve.apply(problem, tuple(parameters), _is_differentiated(tensors), *tensors)[0]


def _tensor(name: str, value: Any) -> Any:
    """Return a floating-point tensor. A list may hold tensors, whose gradients `torch.as_tensor` would drop."""
    if isinstance(value, list | tuple) and value:
        entries = [_tensor(name, entry) for entry in value]
        if len({entry.shape for entry in entries}) > 1:
            raise InputError(f"{name} must be an array of real numbers, but its entries differ in shape")
        return torch.stack(entries)
    if not torch.is_tensor(value):
        return torch.from_numpy(finite_array(name, value).copy())
    if is_masked_tensor(value):
        raise InputError(f"{name} is a masked tensor, whose hidden values mean nothing; give a plain one")
    if value.is_complex():
        raise InputError(f"{name} must hold real numbers, not {value.dtype}")
    return value if value.is_floating_point() else value.double()


def _is_differentiated(tensors: Sequence[Any]) -> bool:
    """Under nested transforms this sees only the innermost. An outer one then costs a second run."""
    if torch.is_grad_enabled() and any(tensor.requires_grad for tensor in tensors):
        return True
    try:
        return any(forward_ad.unpack_dual(tensor).tangent is not None for tensor in tensors)
    except RuntimeError:  # a mapped tensor cannot be asked, but the rule for `vmap` asks again for each of its rows
        return False


def _narrowed(what: str, numbers: ArrayLike, dtype: Any, device: Any) -> Any:
    warn_if_beyond(what, numbers, torch.finfo(dtype), "give the parameters as torch.float64")
    return torch.tensor(numbers, dtype=torch.float64).to(device=device, dtype=dtype)


class _Solve(torch.autograd.Function):
    """Its outputs are J and then, if `gradient` is set, the slope in each tensor."""

    @staticmethod
    def forward(problem: Problem, names: tuple[str, ...], gradient: bool, *tensors: Any) -> tuple[Any, ...]:
        given = dict(zip(names, tensors, strict=True))
        arrays = {name: tensor.detach().cpu().double().numpy() for name, tensor in given.items()}
        value, slopes = problem.evaluate(arrays, gradient)
        dtypes = [tensor.dtype for tensor in tensors] or [torch.get_default_dtype()]
        device = tensors[0].device if tensors else None
        outputs = [_narrowed("The objective", value, functools.reduce(torch.promote_types, dtypes), device)]
        for name, tensor in given.items() if gradient else ():
            outputs.append(_narrowed(f"The gradient in {name}", slopes[name], tensor.dtype, tensor.device))
        return tuple(outputs)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], outputs: tuple[Any, ...]) -> None:
        context.problem, context.names, context.has_slopes, *tensors = inputs
        context.mark_non_differentiable(*outputs[1:])
        context.save_for_backward(*tensors, *outputs[1:])
        context.save_for_forward(*tensors, *outputs[1:])

    @staticmethod
    def backward(context: Any, of_value: Any, *_: Any) -> tuple[Any, ...]:
        return None, None, None, *(of_value * slope for slope in _slopes(context))

    @staticmethod
    def jvp(context: Any, *tangents: Any) -> tuple[Any, ...]:
        slopes = _slopes(context)
        change = sum((slope * tangent).sum() for slope, tangent in zip(slopes, tangents[3:], strict=True))
        return change, *(None for _ in slopes if context.has_slopes)

    @staticmethod
    def vmap(
        info: Any, axes: tuple[Any, ...], problem: Problem, names: tuple[str, ...], gradient: bool, *tensors: Any
    ) -> tuple[Any, ...]:
        runs = []
        for index in range(info.batch_size):
            mapped = zip(tensors, axes[3:], strict=True)
            rows = [tensor if axis is None else tensor.select(axis, index) for tensor, axis in mapped]
            outputs = _Solve.apply(problem, names, gradient or _is_differentiated(rows), *rows)
            runs.append(outputs if gradient else outputs[:1])
        stacked = tuple(torch.stack(output) for output in zip(*runs, strict=True))
        return stacked, (0,) * len(stacked)


def _slopes(context: Any) -> list[Any]:
    saved = context.saved_tensors
    tensors = saved[: len(context.names)]
    slopes = saved[len(context.names) :]
    if not context.has_slopes:
        slopes = _Solve.apply(context.problem, context.names, True, *tensors)[1:]
    return [_Final.apply(slope, *tensors) for slope in slopes]


class _Final(torch.autograd.Function):
    """A slope, tied to the parameters so that differentiating it again fails, where it would otherwise give zero."""

    generate_vmap_rule = True

    @staticmethod
    def forward(slope: Any, *_: Any) -> Any:
        return slope.clone()

    @staticmethod
    def setup_context(*_: Any) -> None:
        """Nothing needs saving."""

    @staticmethod
    def backward(*_: Any) -> NoReturn:
        raise NotImplementedError("an adjoint run has no second derivatives")

    jvp = backward
