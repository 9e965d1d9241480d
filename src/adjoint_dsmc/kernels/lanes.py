"""A value that holds 32 doubles in vector registers, with + and *.

LLVM vectorises only an innermost loop. With this type, the loops over a polynomial's terms can be the inner ones.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 32
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load_lanes(_: Any, array: Any, first: Any) -> Any:
    """Read a contiguous array of any shape, from its flat index `first` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _lanes(array, types.int64), generate


@intrinsic
def store_lanes(_: Any, array: Any, first: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.int64, _lanes), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """Return one number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float64), generate


@intrinsic
def add_folded(_: Any, array: Any, first: Any, value: Any) -> Any:
    """Add the lanes, in fours, to eight running sums at the flat index `first`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        eight = ir.VectorType(ir.IntType(32), 8)
        value = arguments[2]
        a, b, c, d = (builder.shuffle_vector(value, value, eight(list(range(k, k + 8)))) for k in range(0, LANES, 8))
        address = builder.bitcast(_address(context, builder, signature, arguments), a.type.as_pointer())
        folded = builder.fadd(builder.fadd(a, b), builder.fadd(c, d))
        builder.store(builder.fadd(builder.load(address, align=8), folded), address, align=8)

    return types.void(array, types.int64, _lanes), generate


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, _, values: getattr(builder, instruction)(*values)

    @overload(operation)
    def select(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if left == right == _lanes else None


_define(operator.add, "fadd")
_define(operator.mul, "fmul")
