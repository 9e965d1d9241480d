"""Elementary functions as polynomials, accurate to round-off. A call to libm would stop a loop from vectorising."""

import math
from typing import Any

import numpy as np

from .intrinsics import horner, multiply_add, reinterpret
from .jit import inline

_F32 = np.float32
_I32 = np.int32
_SINE = tuple(_F32((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1)) for k in reversed(range(7)))
_COSINE = tuple(_F32((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k)) for k in reversed(range(7)))
_ARTANH = tuple(2 / (2 * k + 1) for k in reversed(range(10)))
_SHORT_ARTANH = tuple(map(_F32, _ARTANH[-5:]))
_EXPONENTIAL = tuple(1 / math.factorial(k) for k in reversed(range(14)))
_SHORT_EXPONENTIAL = tuple(map(_F32, _EXPONENTIAL[-8:]))
_LOG_2 = math.log(2)
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SHORT_ROOT_HALF = _F32(math.sqrt(0.5)).view(_I32)


@inline
def short_circle(turn: Any) -> tuple[Any, Any]:
    """Return the cosine and sine of 2π·turn, for |turn| ≤ 1/2, in single precision."""
    square = turn * turn
    sine = turn * horner(_SINE, square)
    cosine = horner(_COSINE, square)
    return (cosine - sine) * (cosine + sine), (sine + sine) * cosine


@inline
def short_log(x: Any) -> Any:
    """Return the logarithm of a positive number, in single precision."""
    bits = reinterpret(x)
    exponent = _I32(_I32(bits - _SHORT_ROOT_HALF) >> _I32(23))
    mantissa = reinterpret(_I32(bits - _I32(exponent << _I32(23))))
    ratio = (mantissa - _F32(1)) / (mantissa + _F32(1))
    return _F32(exponent) * _F32(_LOG_2) + ratio * horner(_SHORT_ARTANH, ratio * ratio)


@inline
def short_exp(x: Any) -> Any:
    """Return e to the power x, in single precision. Beyond ±80, x counts as that."""
    x = min(max(x, _F32(-80)), _F32(80))
    exponent = np.floor(x * _F32(1 / _LOG_2) + _F32(0.5))
    power_of_two = reinterpret(_I32(_I32(_I32(exponent) + _I32(127)) << _I32(23)))
    return horner(_SHORT_EXPONENTIAL, x - exponent * _F32(_LOG_2)) * power_of_two


@inline
def log(x: float) -> float:
    """Return the logarithm of a positive number. Zero gives −709, not −∞."""
    bits = reinterpret(x)
    exponent = (bits - _ROOT_HALF) >> 52
    mantissa = reinterpret(bits - (exponent << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    return multiply_add(float(_I32(exponent)), _LOG_2, ratio * horner(_ARTANH, ratio * ratio))


@inline
def exp(x: float) -> float:
    """Return e to the power x, for x below 700."""
    x = max(x, -700.0)
    exponent = np.floor(x / _LOG_2 + 0.5)
    power_of_two = reinterpret((np.int64(_I32(exponent)) + 1023) << 52)
    return horner(_EXPONENTIAL, multiply_add(exponent, -_LOG_2, x)) * power_of_two
