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


@intrinsic
def add_at(_: Any, array: Any, place: Any, numbers: Any) -> Any:
    """Add a tuple of doubles to a contiguous array from its flat `place` on, as whole vectors."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = ir.VectorType(ir.DoubleType(), numbers.count)
        vector = kind(ir.Undefined)
        for lane, number in enumerate(cgutils.unpack_tuple(builder, arguments[2])):
            vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), kind.as_pointer())
        builder.store(builder.fadd(builder.load(address, align=8), vector), address, align=8)

    return types.void(array, types.int64, numbers), generate


def _multiply_add(builder: Any, operands: Any) -> Any:
    real = operands[0].type
    prototype = ir.FunctionType(real, [real] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [real], prototype), operands)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c, in one instruction where the processor has it."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, _, values: _multiply_add(builder, values)


@intrinsic(prefer_literal=True)
def inner(_: Any, first: Any, first_place: Any, second: Any, second_place: Any, count: Any) -> Any:
    """Return the inner product of `count` doubles from a flat place in each of two contiguous arrays.

    `count` is a constant multiple of 16. A loop's sum would not vectorise, since that changes its order.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.DoubleType(), 16)
        starts = []
        for array in (0, 2):
            data = context.make_array(signature.args[array])(context, builder, arguments[array]).data
            starts.append(builder.bitcast(builder.gep(data, [arguments[array + 1]]), kind.as_pointer()))
        fused = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * 3), "llvm.fmuladd.v16f64")
        sums = kind(None)
        for block in map(ir.IntType(64), range(count.literal_value // 16)):
            sums = builder.call(
                fused, [*(builder.load(builder.gep(start, [block]), align=8) for start in starts), sums]
            )
        for width in (8, 4, 2, 1):
            lanes = ir.VectorType(ir.IntType(32), width)
            halves = (lanes(list(range(begin, begin + width))) for begin in (0, width))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, half) for half in halves))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(first, types.int64, second, types.int64, count), generate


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
