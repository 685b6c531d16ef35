"""Logarithm, exponential and arctangent from arithmetic alone.

A call to the C library stops a loop from vectorising; these truncated series do not. Each is within 1e-11 of the
true value (relative, for the exponential), for finite arguments inside the function's domain. In single precision
they are within a few units of the last place.
"""

import math
from typing import Any

import numpy as np

from rfcoverage.runtime.compiled import inline, intrinsic, ir, types
from rfcoverage.runtime.single import SINGLE, by_precision, like, same_bits, truncated

LAST_PLACE = 2**24 - 1  # `rank & LAST_PLACE` is the place that `ranked` was given
LOWEST_RANK = -(2**63 - 1)
_LN_2 = math.log(2)
_LN_10 = math.log(10)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SINGLE_ROOT_HALF_BITS = int(np.float32(math.sqrt(0.5)).view(np.int32))
_TWO_TO_52 = 2.0**52
_TWO_TO_52_BITS = int(np.float64(_TWO_TO_52).view(np.int64))


_bits_of, _from_bits = same_bits(types.float64, types.int64), same_bits(types.int64, types.float64)
_bits_of_single, _single_from_bits = same_bits(SINGLE, types.int32), same_bits(types.int32, SINGLE)


def _double_ln(x: float) -> float:
    """x = 2^k m with m within a factor √2 of 1, and ln m = 2 artanh((m − 1) / (m + 1))."""
    bits = _bits_of(x)
    biased_k = (bits - _ROOT_HALF_BITS + (1023 << 52)) >> 52
    m = _from_bits(bits - ((biased_k - 1023) << 52))
    k = _from_bits(_TWO_TO_52_BITS + biased_k) - (_TWO_TO_52 + 1023)  # AVX2 cannot convert 64-bit integers
    z = (m - 1) / (m + 1)
    z2 = z * z
    z4 = z2 * z2
    series = (2 + z2 * (2 / 3)) + z4 * ((2 / 5 + z2 * (2 / 7)) + z4 * ((2 / 9 + z2 * (2 / 11)) + z4 * (2 / 13)))
    return k * _LN_2 + z * series


def _single_ln(x: float) -> float:
    bits = _bits_of_single(x)
    k = np.int32(np.int32(bits - _SINGLE_ROOT_HALF_BITS) >> 23)
    m = _single_from_bits(np.int32(bits - (k << 23)))
    z = (m - 1) / (m + 1)
    z2 = z * z
    return like(x, k) * _LN_2 + z * (2 + z2 * (2 / 3 + z2 * (2 / 5 + z2 * (2 / 7))))


def _double_exp(x: float) -> float:
    """x = k ln 2 + r, and a Taylor series in r. Arguments beyond ±700 saturate."""
    x = x if x > -700.0 else -700.0
    x = x if x < 700.0 else 700.0
    k = np.rint(x * (1 / _LN_2))
    r = x - k * _LN_2
    r2 = r * r
    even = 1 + r2 * (1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320))))
    odd = 1 + r2 * (1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880))))
    return (even + r * odd) * _from_bits(_bits_of(k + (_TWO_TO_52 + 1023)) << 52)


def _single_exp(x: float) -> float:
    """Arguments beyond ±60 saturate, so that products stay clear of the slow numbers just above zero."""
    x = x if x > -60.0 else -60.0
    x = x if x < 60.0 else 60.0
    k = np.rint(x * (1 / _LN_2))
    r = x - k * _LN_2
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    return series * _single_from_bits(np.int32((truncated(k) + 127) << 23))


ln = by_precision(_single_ln, _double_ln)
exp = by_precision(_single_exp, _double_exp)


@inline
def log10(x: float) -> float:
    return ln(x) * (1 / _LN_10)


@inline
def exp10(x: float) -> float:
    return exp(x * _LN_10)


@inline
def power(base: float, exponent: float) -> float:
    return exp(exponent * ln(base))


@inline
def tanh(x: float) -> float:
    return 1 - 2 / (exp(2 * x) + 1)


@inline
def arctan(x: float) -> float:
    """Turn by a multiple of 45° to within 22.5° of zero, then a Taylor series."""
    size = abs(x)
    if size > 1 + math.sqrt(2):
        turn, above, below = math.pi / 2, -1.0, size
    elif size > math.sqrt(2) - 1:
        turn, above, below = math.pi / 4, size - 1, size + 1
    else:
        turn, above, below = 0.0, size, 1.0
    z = above / below
    z4 = (z * z) * (z * z)
    added = 1 + z4 * (1 / 5 + z4 * (1 / 9 + z4 * (1 / 13 + z4 * (1 / 17 + z4 * (1 / 21 + z4 * (1 / 25))))))
    taken = 1 / 3 + z4 * (1 / 7 + z4 * (1 / 11 + z4 * (1 / 15 + z4 * (1 / 19 + z4 * (1 / 23)))))
    angle = turn + z * (added - z * z * taken)
    return angle if x >= 0 else -angle


@inline
def as_float(index: int) -> float:
    """By way of 32 bits, which AVX2 can convert."""
    return float(np.int32(index))


@inline
def next_power_of_two(x: float) -> float:
    """The least that is not under x: round the exponent up."""
    return _from_bits((_bits_of(x) + ((1 << 52) - 1)) >> 52 << 52)


@inline
def ranked(value: float, place: int) -> int:
    """A whole number that orders as the value does, and then as the place.

    A loop that takes the greatest of these vectorises, where one that keeps the place of a maximum does not. Values
    that agree to eight digits count as a tie.
    """
    bits = _bits_of(value)
    return ((bits if bits >= 0 else bits ^ 0x7FFF_FFFF_FFFF_FFFF) & ~LAST_PLACE) | place


@inline
def marked(value: float, place: int) -> float:
    """The value with a place in its last bits, which settles a tie to eight digits between positive values."""
    return _from_bits((_bits_of(value) & ~LAST_PLACE) | place)


@inline
def place_of(marked_value: float) -> int:
    return _bits_of(marked_value) & LAST_PLACE


@intrinsic
def greatest(typing_context: Any, a: Any, b: Any) -> Any:
    """The larger of two values that are never NaN. A loop that keeps a maximum with this vectorises."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type] * 2)
        function = builder.module.declare_intrinsic("llvm.maxnum", [args[0].type], kind)
        return builder.call(function, args, fastmath=("nnan", "nsz"))

    result = SINGLE if SINGLE in (a, b) else types.float64
    return result(result, result), generate


@inline
def larger(a: float, b: float) -> float:
    """One instruction, where the built-in `max` also looks for NaN."""
    return a if a > b else b


@inline
def smaller(a: float, b: float) -> float:
    return a if a < b else b
