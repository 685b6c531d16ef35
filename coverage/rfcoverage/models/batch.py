"""Tables that hold one named tuple of floats for each of a batch of paths.

A table stores each field contiguously, which vector instructions need, while kernels still read and write whole
named tuples. The width is fixed so that the compiler knows that two fields never overlap.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from rfcoverage.runtime.compiled import Array, inline, intrinsic, types
from rfcoverage.runtime.single import converted

# Paths in a table: enough to spread the cost of each call, and no power of two, whose rows would clash in the cache.
BATCH = 416
LANES = 32  # two of the widest vectors of single precision
_CACHE_LINE_BYTES = 64
_MOST_UNALIGNED = 2 * LANES  # for so few values, aligning takes longer than it saves

Row = TypeVar("Row")


def aligned_ones(rows: int, count: int, dtype: type) -> Array:
    """A vector that straddles two lines of the processor's cache takes twice as long to load."""
    if count <= _MOST_UNALIGNED:
        return np.ones((rows, count), dtype)
    size_bytes = rows * count * np.dtype(dtype).itemsize
    room = np.empty(size_bytes + _CACHE_LINE_BYTES, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE_BYTES
    values: Array = room[start : start + size_bytes].view(dtype).reshape(rows, count)
    values[:] = 1
    return values


def new_table(row_type: Any, dtype: type = np.float64) -> Array:
    return aligned_ones(len(row_type._fields), BATCH, dtype)


@inline
def whole_vectors(count: int) -> int:
    """Round a loop's length up, so that it has no scalar remainder. The spare rows hold stale values."""
    return (count + LANES - 1) & -LANES


def _field_pointer(context: Any, builder: Any, table_type: Any, table: Any, row: Any, field: int) -> Any:
    data = context.make_array(table_type)(context, builder, table).data
    return builder.gep(data, [builder.add(row, row.type(field * BATCH))], inbounds=True)


def row_reader(row_type: type[Row]) -> Callable[[Array, int], Row]:
    """The compiled function `read(table, row)` for tables of this named tuple."""
    size = len(row_type._fields)  # type: ignore[attr-defined]

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers = (_field_pointer(context, builder, signature.args[0], args[0], args[1], k) for k in range(size))
        return context.make_tuple(builder, signature.return_type, [builder.load(pointer) for pointer in pointers])

    @intrinsic
    def read_row(typing_context: Any, table: Any, row: Any) -> Any:
        return types.NamedUniTuple(table.dtype, size, row_type)(table, types.int64), generate

    return read_row


@intrinsic
def write_row(typing_context: Any, table: Any, row: Any, values: Any) -> Any:
    """`write_row(table, row, values)` stores a named tuple of numbers, in the table's precision."""
    if not isinstance(values, types.BaseNamedTuple):
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for field, kind in enumerate(values):
            value = converted(context, builder, builder.extract_value(args[2], field), kind, table.dtype)
            builder.store(value, _field_pointer(context, builder, table, args[0], args[1], field))

    return types.void(table, types.int64, values), generate
