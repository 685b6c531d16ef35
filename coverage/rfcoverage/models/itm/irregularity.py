"""Δh: the interdecile range of a stretch of evenly spaced heights, about the straight line through them.

Places are counted in intervals from the transmitter.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rfcoverage.models.batch import aligned_ones
from rfcoverage.models.geometry import LOWEST
from rfcoverage.models.itm.fits import Fit, fit_of_sums, whole
from rfcoverage.models.itm.parameters import roughness_share
from rfcoverage.models.vector_math import greatest, larger
from rfcoverage.runtime.compiled import (
    Array,
    arrays_are_distinct,
    inline,
    intrinsic,
    ir,
    kernel,
    summing_kernel,
    types,
    unsigned,
)
from rfcoverage.runtime.single import double, like

_ROOM = 256  # for the 245 heights that a stretch is resampled to, at most
_BLOCK = 64  # loops run over whole blocks, so that they have no scalar remainder
_DECILE_SPREADS, _DECILE_DENSITY = 1.28, 0.175  # of the normal distribution
_MOST_GUESSES = 8
_BITS, _FRACTION_BITS = 38, 31  # of a place in fixed point, and of the part of its fraction that is used
_ONE = 2**_BITS


class Room(NamedTuple):
    """Scratch space, in the precision of the heights."""

    pairs_m: Array  # the heights on either side of each new place
    samples_m: Array
    deciles: Array  # the last that were found, in spreads. They start the next search, and never change its result


def new_room(dtype: type = np.float64) -> Room:
    deciles: Array = np.array([_DECILE_SPREADS, -_DECILE_SPREADS], dtype)
    return Room(aligned_ones(1, 2 * _ROOM, dtype)[0], aligned_ones(1, _ROOM, dtype)[0], deciles)


@inline
def _in_blocks(count: int) -> int:
    return (count + _BLOCK - 1) & -_BLOCK


@intrinsic  # type: ignore[untyped-decorator]
def _copy_pair(typing_context: Any, source: Any, start: Any, target: Any, at: Any) -> Any:
    """Two neighbours in one move. A loop of these is faster than the vector gathers that it would otherwise become."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pair = ir.PointerType(ir.VectorType(context.get_data_type(source.dtype), 2))
        arrays = (context.make_array(source)(context, builder, array) for array in args[::2])
        read, written = (builder.gep(array.data, [index]) for array, index in zip(arrays, args[1::2], strict=True))
        builder.store(builder.load(builder.bitcast(read, pair), align=4), builder.bitcast(written, pair), align=4)

    is_valid = source == target and source.layout == "C"
    return (types.void(source, types.int64, target, types.int64), generate) if is_valid else None


@summing_kernel
def _resample(heights_m: Array, start: float, stop: float, count: int, pairs_m: Array, out: Array) -> Fit:
    """Returns the line through the new heights. They count from the first, which keeps their small differences.

    The stretch stops short of the last point. Places are in fixed point, which spares rounding them.
    """
    arrays_are_distinct()
    first, stride = int(start * _ONE), int((stop - start) / (count - 1) * _ONE)
    for group in range(0, count, 5):  # the count is a multiple of five
        for member in range(5):
            _copy_pair(heights_m, (first + (group + member) * stride) >> _BITS, pairs_m, 2 * (group + member))
    base_m = heights_m[int(start)]
    total_m = moment_m = like(base_m, 0)
    for j in range(_in_blocks(count)):
        before_m, after_m, place = pairs_m[2 * j], pairs_m[2 * j + 1], like(base_m, np.int32(j))
        fraction = like(base_m, np.int32(((first + j * stride) & (_ONE - 1)) >> (_BITS - _FRACTION_BITS)))
        height_m = before_m - base_m + fraction * 0.5**_FRACTION_BITS * (after_m - before_m)
        out[j] = height_m = height_m if place < count else 0.0
        total_m += height_m
        moment_m += height_m * (place - (count - 1) / 2)
    first_m, last_m = double(out[0]), double(out[count - 1])
    ends_m, ends_moment_m = (first_m + last_m) / 2, (last_m - first_m) * (count - 1) / 4
    return fit_of_sums(double(total_m) - ends_m, double(moment_m) - ends_moment_m, 0, count - 1)


@summing_kernel
def _subtract(fit: Fit, heights_m: Array, count: int) -> float:
    """Returns the root mean square of what is left. The rest of the last block is put below any level."""
    arrays_are_distinct()
    squares_m2 = like(heights_m[0], 0)
    for j in range(_in_blocks(count)):
        place = like(squares_m2, np.int32(j))
        left_m = heights_m[j] - (fit.at_zero_m + fit.m_per_interval * place)
        heights_m[j] = left_m if place < count else LOWEST
        squares_m2 += left_m * left_m if place < count else 0.0
    return math.sqrt(squares_m2 / count)


@kernel
def _split_at(values_m: Array, count: int, level_m: float) -> tuple[int, float, float]:
    """How many values lie above a level, the least of those, and the greatest of the others."""
    arrays_are_distinct()
    above, negated_m, below_m = np.int32(0), like(level_m, LOWEST), like(level_m, LOWEST)
    for i in range(_in_blocks(count)):
        value_m = values_m[unsigned(i)]
        is_above = value_m > level_m
        if_above_m, if_below_m = (-value_m, LOWEST) if is_above else (LOWEST, value_m)
        negated_m, below_m = greatest(negated_m, if_above_m), greatest(below_m, if_below_m)
        above = np.int32(above + is_above)
    return int(above), -negated_m, below_m


@kernel
def _nth_greatest(values_m: Array, count: int, rank: int, spread_m: float, level_m: float) -> float:
    """By trying levels, from this one on, until the value lies next to one. Counting vectorises and sorting does not.

    The values have a mean near zero and a root mean square of `spread_m`, so a decile lies within four spreads. Each
    try assumes a normal distribution, and where that leads nowhere the range is halved.
    """
    low_m, high_m = -4 * spread_m, 4 * spread_m  # the value is one of these, or lies between them
    gap_m, tries = spread_m / (_DECILE_DENSITY * count), 0
    while low_m < high_m:
        if not (low_m <= level_m < high_m and tries < _MOST_GUESSES):
            middle_m = (low_m + high_m) / 2
            level_m = middle_m if middle_m < high_m else low_m
        above, next_above_m, next_below_m = _split_at(values_m, count, level_m)
        surplus = like(level_m, above - rank) + 0.5  # ±0.5 if the level lies next to the value
        nearest_m = next_above_m if surplus > 0 else next_below_m
        if abs(surplus) < 1:
            return nearest_m
        low_m, high_m = (nearest_m, high_m) if surplus > 0 else (low_m, nearest_m)
        level_m, tries = nearest_m + (surplus - (1 if surplus > 0 else -1)) * gap_m, tries + 1
    return low_m


@kernel
def irregularity_m(heights_m: Array, spacing_m: float, start: float, stop: float, room: Room) -> float:
    """Δh of a stretch, as it would be over a long path."""
    intervals = stop - start
    if intervals < 2:
        return 0.0
    decile = min(max(whole(0.1 * (intervals + 8)), 4), 25)
    count, samples_m = 10 * decile - 5, room.samples_m
    spread_m = _subtract(_resample(heights_m, start, stop, count, room.pairs_m, samples_m), samples_m, count)
    high_m = _nth_greatest(samples_m, count, decile, spread_m, room.deciles[0] * spread_m)
    low_m = _nth_greatest(samples_m, count, count - decile + 1, spread_m, room.deciles[1] * spread_m)
    room.deciles[0], room.deciles[1] = high_m / spread_m, low_m / spread_m
    return larger(double(high_m - low_m), 0.0) / roughness_share(intervals * spacing_m)
