"""Values that hold eight single-precision numbers, or eight 32-bit words, in one vector register.

Arithmetic works lane by lane, and a plain number stands for itself in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Reals = Any
Words = Any

_WORD = ir.IntType(32)
_REALS = ir.VectorType(ir.FloatType(), 8)
_WORDS = ir.VectorType(_WORD, 8)


class _Octet(types.Type):
    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        super().__init__(f"eight {scalar}")


_reals = _Octet(types.float32)
_words = _Octet(types.uint32)


def _vector(octet: _Octet) -> Any:
    return _REALS if octet == _reals else _WORDS


@register_model(_Octet)
class _OctetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, octet: _Octet) -> None:
        super().__init__(manager, octet, _vector(octet))


def _widened(context: Any, builder: Any, value: Any, given: Any, octet: _Octet) -> Any:
    if isinstance(given, _Octet):
        return value
    first = builder.insert_element(
        _vector(octet)(ir.Undefined), context.cast(builder, value, given, octet.scalar), _WORD(0)
    )
    return builder.shuffle_vector(first, first, _WORDS(None))


def _lane_by_lane(result: _Octet, operand: _Octet, given: tuple[Any, ...], build: Callable[..., Any]) -> Any:
    """Return what an intrinsic must: its signature, and code that calls `build(builder, *operands)`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(_widened(context, builder, *each, operand) for each in zip(values, given, strict=True)))

    return result(*given), generate


def _call(builder: Any, name: str, *operands: Any) -> Any:
    prototype = ir.FunctionType(_REALS, [_REALS] * len(operands))
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, f"llvm.{name}.v8f32"), operands)


def _define(operation: Any, octet: _Octet, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _lane_by_lane(octet, octet, (left, right), lambda builder, a, b: getattr(builder, instruction)(a, b))

    @overload(operation)
    def select(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if octet in (left, right) else None


for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), _reals, f"f{_name}")
    _define(getattr(operator, _name), _words, _name)
for _name, _instruction in (("xor", "xor"), ("and_", "and_"), ("or_", "or_"), ("lshift", "shl"), ("rshift", "lshr")):
    _define(getattr(operator, _name), _words, _instruction)
_define(operator.truediv, _reals, "fdiv")


@intrinsic
def everywhere(_: Any, number: Any) -> Any:
    return _lane_by_lane(_reals, _reals, (number,), lambda builder, value: value)


@intrinsic
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c."""
    return _lane_by_lane(_reals, _reals, (a, b, c), lambda builder, *values: _call(builder, "fmuladd", *values))


@intrinsic
def root(_: Any, x: Any) -> Any:
    return _lane_by_lane(_reals, _reals, (x,), lambda builder, value: _call(builder, "sqrt", value))


@intrinsic
def to_reals(_: Any, words: Any) -> Any:
    """Return the values of words, read as signed integers."""
    return _lane_by_lane(_reals, _words, (words,), lambda builder, value: builder.sitofp(value, _REALS))


@intrinsic
def recast(_: Any, octet: Any) -> Any:
    """Return the bit patterns of numbers as words, or the numbers that have the bit patterns of words."""
    other = _words if octet == _reals else _reals
    return _lane_by_lane(other, octet, (octet,), lambda builder, value: builder.bitcast(value, _vector(other)))


@intrinsic
def swapped(_: Any, reals: Any, mask: Any) -> Any:
    """Exchange each lane l with lane l XOR `mask`. Doing it twice changes nothing."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sources = builder.xor(_WORDS(list(range(8))), _widened(context, builder, values[1], mask, _words))
        result = _REALS(ir.Undefined)
        for lane in map(_WORD, range(8)):  # LLVM makes one instruction of this
            picked = builder.extract_element(values[0], builder.extract_element(sources, lane))
            result = builder.insert_element(result, picked, lane)
        return result

    return _reals(_reals, mask), generate


@intrinsic
def total(_: Any, reals: Any) -> Any:
    """Add the lanes, in double precision."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms = [builder.fpext(builder.extract_element(values[0], _WORD(k)), ir.DoubleType()) for k in range(8)]
        while len(terms) > 1:
            terms = [builder.fadd(a, b) for a, b in zip(terms[::2], terms[1::2], strict=True)]
        return terms[0]

    return types.float64(_reals), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, _vector(_Octet(array.dtype)).as_pointer()), [values[1]])


@intrinsic
def fetch(_: Any, array: Any, index: Any) -> Any:
    """Read the eight numbers of a contiguous array from its flat place 8·`index` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _Octet(array.dtype)(array, types.int64), generate


@intrinsic
def put(_: Any, array: Any, index: Any, octet: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(array, types.int64, octet), generate
