"""Let a kernel fetch two neighbouring cells of single precision as one 64-bit word, which halves its look-ups."""

import sys
from typing import Any

import numpy as np

from rfcoverage.runtime.compiled import inline, intrinsic, types
from rfcoverage.runtime.single import like, same_bits

_FIRST_SHIFT, _SECOND_SHIFT = (0, 32) if sys.byteorder == "little" else (32, 0)


@intrinsic
def pair_at(typing_context: Any, cells: Any, at: Any) -> Any:
    if cells.dtype != types.float32 or cells.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.gep(context.make_array(cells)(context, builder, args[0]).data, [args[1]], inbounds=True)
        return builder.load(builder.bitcast(first, context.get_value_type(types.CPointer(types.uint64))), align=4)

    return types.uint64(cells, types.uint64), generate


_from_bits = same_bits(types.uint32, types.float32)


@inline
def unpaired(pair: int, example: float) -> tuple[float, float]:
    """In the precision of the example."""
    first, second = np.uint32(pair >> _FIRST_SHIFT), np.uint32(pair >> _SECOND_SHIFT)
    return like(example, _from_bits(first)), like(example, _from_bits(second))
