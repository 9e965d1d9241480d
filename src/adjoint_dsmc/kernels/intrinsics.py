"""Machine operations that numba does not expose."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def prefetch(_: Any, array: Any, byte: Any) -> Any:
    """Start loading the line `byte` bytes into an array, into the second-level cache: it takes more misses at once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = cgutils.voidptr_t
        word = ir.IntType(32)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.gep(builder.bitcast(data, pointer), [arguments[1]])
        prototype = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], prototype)
        builder.call(function, [address, word(0), word(2), word(1)])

    return types.void(array, types.int64), generate


@intrinsic
def call_on_records(_: Any, address: Any, first: Any, offset: Any, second: Any) -> Any:
    """Call a function from `jit.address_of`. Its records lie `offset` numbers into one array, and in another."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        first_data, second_data = (
            context.make_array(signature.args[place])(context, builder, arguments[place]).data for place in (1, 3)
        )
        prototype = ir.FunctionType(ir.VoidType(), [first_data.type, second_data.type])
        function = builder.inttoptr(arguments[0], prototype.as_pointer())
        builder.call(function, [builder.gep(first_data, [arguments[2]]), second_data])

    return types.void(types.int64, first, types.int64, second), generate


def _multiply_add(builder: Any, operands: Any) -> Any:
    real = operands[0].type
    prototype = ir.FunctionType(real, [real] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [real], prototype), operands)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c, in one instruction where the processor has it."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, _, values: _multiply_add(builder, values)


@intrinsic
def horner(_: Any, coefficients: Any, x: Any) -> Any:
    """Evaluate a tuple of coefficients, highest power first, unrolled: an inner loop would stop vectorisation."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, *rest = cgutils.unpack_tuple(builder, arguments[0])
        for coefficient in rest:
            total = _multiply_add(builder, [total, arguments[1], coefficient])
        return total

    return coefficients.dtype(coefficients, coefficients.dtype), generate


@intrinsic
def reinterpret(_: Any, value: Any) -> Any:
    """Return a float's bit pattern as an integer of its size, or the float with an integer's bit pattern."""
    other = {
        types.float64: types.int64,
        types.int64: types.float64,
        types.float32: types.int32,
        types.int32: types.float32,
    }
    result = other[value]
    return result(value), lambda context, builder, _, values: builder.bitcast(values[0], context.get_value_type(result))


def _on_words(instruction: str) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        signature = types.uint32(types.uint32, types.uint32)
        return signature, lambda context, builder, _, values: getattr(builder, instruction)(*values)

    return apply


# numba widens integer arithmetic to 64 bits, which halves the lanes of a vector. These work on the low 32.
add32, subtract32, multiply32, xor32 = map(_on_words, ("add", "sub", "mul", "xor"))
and32, shift_left32, shift_right32 = map(_on_words, ("and_", "shl", "lshr"))
