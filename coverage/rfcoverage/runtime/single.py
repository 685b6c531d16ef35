"""Single precision for kernels that are written for plain floats.

numba turns a float32 into a float64 at the first literal that it meets. `Single` is a type that wins against every
other number instead, so an equation takes the precision of its arguments. An entry kernel passes its float32 arrays
through `as_single`, and all that is read from them is then of this type.

A `Single` never turns into a double by itself, so no loop can slow down unseen. Where a double is needed, say `double`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from rfcoverage.runtime.compiled import INLINE_OPTIONS, extending, intrinsic, ir, types

Function = TypeVar("Function", bound=Callable[..., Any])
_PLAIN = (types.Number, types.Boolean)


class Single(types.Type):
    def __init__(self) -> None:
        super().__init__("Single")

    def unify(self, typing_context: Any, other: Any) -> Any:
        """Of two branches."""
        return self if isinstance(other, _PLAIN) else None

    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        """For storing in an array. It counts as a narrowing, so that no call prefers a `Single` to a plain number."""
        return typing_context.can_convert(types.float64, types.float32) if isinstance(other, _PLAIN) else None


SINGLE = Single()


@extending.register_model(Single)
class _SingleModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.FloatType())


def converted(context: Any, builder: Any, value: Any, source: Any, target: Any) -> Any:
    """For intrinsics: a value of one type of number as another, either of which may be `SINGLE`."""
    source, target = (types.float32 if kind == SINGLE else kind for kind in (source, target))
    return context.cast(builder, value, source, target)


@extending.lower_cast(types.Number, Single)
@extending.lower_cast(types.IntegerLiteral, Single)
@extending.lower_cast(types.Boolean, Single)
def _to_single(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return converted(context, builder, value, source, target)


def _as_for_float32(function: Callable[..., Any], result: Any, count: int) -> None:
    def result_for(*kinds: Any) -> Any:
        fits = SINGLE in kinds and all(isinstance(kind, (Single, *_PLAIN)) for kind in kinds)
        return result(*[SINGLE] * count) if fits else None

    typers = {1: lambda x: result_for(x), 2: lambda x, y: result_for(x, y)}  # numba reads their parameters
    extending.type_callable(function)(lambda typing_context: typers[count])

    @extending.lower_builtin(function, *[Single] * count)
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        plain = (types.float32 if result == SINGLE else result)(*[types.float32] * count)
        return context.get_function(function, plain)(builder, args)


for _name in ("add", "sub", "mul", "truediv", "iadd", "isub", "imul", "itruediv"):
    _as_for_float32(getattr(operator, _name), SINGLE, 2)
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    _as_for_float32(getattr(operator, _name), types.boolean, 2)
for _function in (operator.neg, abs, math.sqrt):
    _as_for_float32(_function, SINGLE, 1)
_as_for_float32(math.isnan, types.boolean, 1)


def _as_instruction(function: Callable[..., Any], name: str) -> None:
    extending.type_callable(function)(lambda typing_context: lambda x: SINGLE if x == SINGLE else None)

    @extending.lower_builtin(function, Single)
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.call(builder.module.declare_intrinsic(name, [args[0].type]), args)


_as_instruction(np.floor, "llvm.floor")
_as_instruction(np.rint, "llvm.rint")


@extending.type_callable(operator.pow)
def _type_power(typing_context: Any) -> Any:
    return lambda x, y: SINGLE(SINGLE, types.int32) if x == SINGLE and isinstance(y, types.Integer) else None


@extending.lower_builtin(operator.pow, Single, types.Integer)
def _lower_power(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """LLVM writes a constant whole power out as products."""
    kinds = [argument.type for argument in args]
    power = builder.module.declare_intrinsic("llvm.powi", kinds, ir.FunctionType(kinds[0], kinds))
    return builder.call(power, args)


def _with_single_arrays(kind: Any) -> Any:
    if isinstance(kind, types.Array) and kind.dtype == types.float32:
        return kind.copy(dtype=SINGLE)
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_with_single_arrays(member) for member in kind], kind.instance_class)
    return kind


def _retyped(context: Any, builder: Any, value: Any, source: Any, target: Any) -> Any:
    if not isinstance(source, types.BaseNamedTuple):
        return value
    members = zip(source, target, strict=True)
    values = [_retyped(context, builder, builder.extract_value(value, at), *kinds) for at, kinds in enumerate(members)]
    return context.make_tuple(builder, target, values)


@intrinsic
def _as_single(typing_context: Any, value: Any) -> Any:
    target = _with_single_arrays(value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if context.enable_nrt:  # outside our kernels, references are counted
            context.nrt.incref(builder, value, args[0])
        return _retyped(context, builder, args[0], value, target)

    return target(value), generate


def _conversion_to(target: Any) -> Any:
    @intrinsic
    def convert(typing_context: Any, value: Any) -> Any:
        return target(value), lambda context, builder, _, args: converted(context, builder, args[0], value, target)

    return convert


@intrinsic
def _like(typing_context: Any, example: Any, value: Any) -> Any:
    return example(example, value), lambda context, builder, _, args: converted(
        context, builder, args[1], value, example
    )


def same_bits(source: Any, target: Any) -> Callable[[Any], Any]:
    """The compiled function that takes the bits of one type of number as another."""

    @intrinsic
    def reinterpret(typing_context: Any, value: Any) -> Any:
        return target(source), lambda context, builder, _, args: builder.bitcast(
            args[0], context.get_value_type(target)
        )

    return cast(Callable[[Any], Any], reinterpret)


def by_precision(for_single: Function, for_double: Function) -> Function:
    """One compiled function from two plain ones, chosen by the type of the first argument."""

    def function(*arguments: Any) -> Any:
        raise TypeError("only a kernel can call this")

    def choose(*kinds: Any) -> Function:
        return for_single if kinds[0] == SINGLE else for_double

    extending.overload(function, jit_options=INLINE_OPTIONS, strict=False)(choose)
    return cast(Function, function)


# The same array, or named tuple of anything, with its float32 arrays read as `Single`. It costs nothing.
as_single: Callable[[Any], Any] = _as_single
double: Callable[[Any], float] = _conversion_to(types.float64)
truncated: Callable[[Any], int] = _conversion_to(types.int32)  # toward zero, and by 32 bits, which AVX2 can convert
like: Callable[[float, Any], float] = _like  # `like(example, value)` is the value in the example's precision
