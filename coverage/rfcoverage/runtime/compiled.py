"""The one way to numba, and the decorators that compile our kernels.

Kernels allocate nothing: callers hand them their arrays. That lets us turn off numba's reference counting, whose
atomic operations would otherwise run at every call and keep loops from vectorising.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

import rfcoverage.runtime.first_run as first_run
from rfcoverage.runtime.hidden_modules import hidden_from_numba
from rfcoverage.runtime.kernel_cache import has_kernel_named_like

with hidden_from_numba():
    import numba
    import numba.core.event
    from llvmlite import ir
    from llvmlite.binding import set_option
    from numba import extending, types
    from numba.extending import intrinsic

    from rfcoverage.runtime.numba_hooks import (
        entry_kernel_options,
        inner_kernel_options,
        keep_on_disk,
        known_options,
        name_start_of,
    )

__all__ = [
    "INLINE_OPTIONS",
    "Array",
    "address_of",
    "arrays_are_distinct",
    "caller",
    "entry_kernel",
    "extending",
    "inline",
    "interleaved",
    "intrinsic",
    "ir",
    "is_compiled",
    "kernel",
    "one_at_a_time",
    "summing_kernel",
    "types",
    "unsigned",
]

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# As an index, this spares numba's test for counting from the end.
unsigned: Callable[[Any], int] = cast(Any, np.uint64)

# No "nnan" or "ninf": NaN marks missing terrain.
_FAST_MATH = {"contract", "nsz", "arcp"}
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH, **known_options(_nrt=False)}
_INNER = _OPTIONS | inner_kernel_options()
INLINE_OPTIONS = _INNER | {"forceinline": True}
_ENTRY = _OPTIONS | entry_kernel_options()
_FULL_WIDTH = '"prefer-vector-width"="512"'
_interleaved: set[Callable[..., Any]] = set()


class _Deferred:
    """An inner kernel. numba's own object is made only if a caller has to be compiled, which few runs need."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.py_func, self._options = function, options  # as numba names it

    @cached_property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._dispatcher)

    @cached_property
    def _dispatcher(self) -> Any:
        return numba.njit(**self._options)(self.py_func)


def inline(function: Function) -> Function:
    """An equation: LLVM merges it into the loop that calls it, so that the loop can vectorise."""
    return cast(Function, _Deferred(function, INLINE_OPTIONS))


def kernel(function: Function) -> Function:
    """A loop that only other kernels call."""
    return cast(Function, _Deferred(function, _INNER))


def summing_kernel(function: Function) -> Function:
    """A loop whose sums may be taken in any order, which lets it vectorise."""
    return cast(Function, _Deferred(function, _INNER | {"fastmath": _FAST_MATH | {"reassoc"}}))


def entry_kernel(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk with all that it calls, and releases the GIL."""
    compiled = numba.njit(**_ENTRY)(function)
    keep_on_disk(compiled)
    return cast(Function, compiled)


def interleaved(function: Function) -> Function:
    """For an entry kernel whose loops are long chains of arithmetic. Two vectors at once hide their latency."""
    _interleaved.add(function)
    return function


def is_compiled(entry: Any) -> bool:
    """Whether an entry kernel is in memory or on disk."""
    return bool(entry.signatures) or has_kernel_named_like(name_start_of(entry))


def address_of(entry: Any, *arguments: Any) -> int:
    """Of an entry kernel's machine code, for arguments of these types. Call it through `caller`."""
    signature = tuple(map(numba.typeof, arguments))
    entry.compile(signature)
    overload = entry.overloads[signature]
    return int(overload.library.get_pointer_to_function(overload.fndesc.llvm_func_name))


def caller(result: Any) -> Callable[[int, tuple[Any, ...]], Any]:
    """The compiled function `call(address, arguments)`, for kernels that return this type.

    A call by name would compile a copy of the kernel into its caller. The arguments' types must be just those that
    `address_of` was shown.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kinds = tuple(signature.args[1])
        function = builder.inttoptr(args[0], ir.PointerType(context.call_conv.get_function_type(result, kinds)))
        values = [builder.extract_value(args[1], place) for place in range(len(kinds))]
        return context.call_conv.call_function(builder, function, result, kinds, values)[1]

    @intrinsic
    def call(typing_context: Any, address: Any, arguments: Any) -> Any:
        return result(types.int64, arguments), generate

    return cast(Callable[[int, tuple[Any, ...]], Any], call)


@intrinsic
def arrays_are_distinct(typing_context: Any) -> Any:
    """Promise that the calling kernel reaches nothing that it writes through two of its arguments.

    LLVM cannot vectorise a loop that looks values up at computed places without this promise. The kernel's loops are
    also given the processor's widest vectors: on Intel's processors LLVM would use only half of AVX-512.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for argument in builder.function.args:
            if argument.type.is_pointer:
                argument.add_attribute("noalias")
        set.add(builder.function.attributes, _FULL_WIDTH)  # llvmlite's own `add` knows only attributes with no value

    return types.void(), generate


@intrinsic
def one_at_a_time(typing_context: Any, index: Any) -> Any:
    """The same index, in a way that keeps its loop from vectorising.

    For a loop that only looks values up. LLVM would use gather instructions, which are several times slower.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type])
        return builder.call(ir.InlineAsm(kind, "", "=r,0"), args, attrs=("readnone",))

    return types.uint64(types.uint64), generate


class _CompileListener(numba.core.event.Listener):
    def on_start(self, event: Any) -> None:
        function = event.data["dispatcher"].py_func
        if function in _interleaved:
            set_option("", "-force-vector-interleave=2")
        if function.__module__.startswith("rfcoverage"):
            first_run.kernel_begun()

    def on_end(self, event: Any) -> None:
        function = event.data["dispatcher"].py_func
        if function in _interleaved:
            set_option("", "-force-vector-interleave=0")
        if function.__module__.startswith("rfcoverage"):
            first_run.kernel_done()


numba.core.event.register("numba:compile", _CompileListener())
