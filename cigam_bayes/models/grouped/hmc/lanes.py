"""Eight doubles as one value inside a kernel: a SIMD vector, with one lane for each group.

The loop over groups is too short for the compiler to vectorise by itself. LLVM splits these
vectors into whatever the processor has, so no instruction set is assumed. Arithmetic takes lanes
or plain numbers. Arrays are flat, and index i stands for the elements 8i to 8i + 7.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.compiled.compilation import inlined

WIDTH = 8
Lanes = Any  # for annotations: the type exists only in compiled code

_DOUBLES, _INTEGERS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), WIDTH)(order))


def _broadcast(builder: Any, kind: Any, value: Any) -> Any:
    return _shuffled(builder, builder.insert_element(kind(None), value, ir.IntType(32)(0)), [0] * 8)


def _register(name: Any, emit: Callable[..., Any], result: Any, needs_lanes: bool = False) -> None:
    """Have calls of `name` emit LLVM code. Floats are broadcast, and arrays become pointers."""

    @type_callable(name)
    def _type(_: Any) -> Any:
        def typer(a: Any, b: Any = None, c: Any = None, d: Any = None) -> Any:
            given = [each for each in (a, b, c, d) if each is not None]
            return None if needs_lanes and _LANES not in given else result

        return typer

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def converted(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                data = context.make_array(kind)(context, builder, value).data
                return builder.bitcast(data, _DOUBLES.as_pointer())
            if isinstance(kind, types.CPointer):
                return builder.bitcast(value, _DOUBLES.as_pointer())
            if isinstance(kind, types.Float):
                return _broadcast(builder, _DOUBLES, value)
            return value

        value = emit(builder, *map(converted, signature.args, arguments, strict=True))
        return context.get_dummy_value() if result is types.none else value

    if needs_lanes:
        for pair in ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)):
            lower_builtin(name, *pair)(lower)
    else:
        lower_builtin(name, types.VarArg(types.Any))(lower)


def _operation(result: Any = _LANES) -> Callable[[Callable[..., Any]], Any]:
    """A function of kernels, from one that takes an LLVM builder and the arguments."""

    def define(emit: Callable[..., Any]) -> Any:
        def compiled_only(*_: Any) -> Any:
            raise TypeError(f"{emit.__name__} can only be called from compiled code.")

        _register(compiled_only, emit, result)
        return compiled_only

    return define


def _arithmetic(instruction: str) -> Callable[..., Any]:
    # A product and a sum may become one instruction. No sum is reordered.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


for _names, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul, operator.imul), "fmul"),
    ((operator.truediv,), "fdiv"),
):
    for _name in _names:
        _register(_name, _arithmetic(_instruction), _LANES, needs_lanes=True)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _across(builder: Any, combine: Callable[..., Any], vector: Any) -> Any:
    for distance in (4, 2, 1):
        partner = _shuffled(builder, vector, [lane ^ distance for lane in range(WIDTH)])
        vector = combine(builder, vector, partner)
    return builder.extract_element(vector, ir.IntType(32)(0))


@_operation()
def every(builder: Any, number: Any) -> Any:
    """The number in every lane."""
    return number


@_operation()
def load(builder: Any, array: Any, index: Any) -> Any:
    return builder.load(builder.gep(array, [index]), align=8)


@_operation(types.none)
def store(builder: Any, array: Any, index: Any, value: Any) -> None:
    builder.store(value, builder.gep(array, [index]), align=8)


@_operation()
def larger(builder: Any, a: Any, b: Any) -> Any:
    return _larger(builder, a, b)


@_operation()
def smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_operation()
def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b."""
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@_operation(types.float64)
def sum_across(builder: Any, value: Any) -> Any:
    return _across(builder, _arithmetic("fadd"), value)


@_operation(types.float64)
def max_across(builder: Any, value: Any) -> Any:
    return _across(builder, _larger, value)


@_operation()
def with_low_bits(builder: Any, value: Any, mask: Any, bits: Any) -> Any:
    """Each lane with the bits under `mask` replaced."""
    kept = builder.and_(
        builder.bitcast(value, _INTEGERS), _broadcast(builder, _INTEGERS, builder.not_(mask))
    )
    return builder.bitcast(builder.or_(kept, _broadcast(builder, _INTEGERS, bits)), _DOUBLES)


@_operation()
def _power_of_two(builder: Any, rounded: Any) -> Any:
    """2^k, from k in the low bits."""
    biased = builder.add(builder.bitcast(rounded, _INTEGERS), _INTEGERS([1023] * WIDTH))
    return builder.bitcast(builder.shl(biased, _INTEGERS([52] * WIDTH)), _DOUBLES)


@_operation()
def _exponent(builder: Any, value: Any) -> Any:
    """⌊log₂⌋ of positive numbers, plus `_ROUNDER`."""
    biased = builder.lshr(builder.bitcast(value, _INTEGERS), _INTEGERS([52] * WIDTH))
    rounder = int(np.float64(_ROUNDER).view(np.int64)) - 1023
    return builder.bitcast(builder.add(biased, _INTEGERS([rounder] * WIDTH)), _DOUBLES)


_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_LOG_2_HIGH, _LOG_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_INVERSE_FACTORIALS = tuple(1 / math.factorial(k) for k in range(14))
_INVERSE_ODDS = tuple(1 / k for k in range(1, 23, 2))
# Products of two such exponentials stay clear of subnormal numbers, which are very slow.
LARGEST_EXPONENT = 300.0


@inlined
def exp(x: Lanes) -> Lanes:
    """e^x to a few units in the last place. x is held within ±`LARGEST_EXPONENT`."""
    x = smaller(larger(x, -LARGEST_EXPONENT), LARGEST_EXPONENT)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    whole = rounded - _ROUNDER
    rest = x - whole * _LOG_2_HIGH - whole * _LOG_2_LOW
    return _power_of_two(rounded) * (1.0 + rest * exprel_near_zero(rest))


@inlined
def rough_exp(x: Lanes) -> Lanes:
    """As `exp`, to a relative 4e-6."""
    x = smaller(larger(x, -LARGEST_EXPONENT), LARGEST_EXPONENT)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    c, rest = _INVERSE_FACTORIALS, x - (rounded - _ROUNDER) * math.log(2)
    series = c[2] + rest * (c[3] + rest * (c[4] + rest * c[5]))
    return _power_of_two(rounded) * (1.0 + rest * (1.0 + rest * series))


@inlined
def exprel_near_zero(x: Lanes) -> Lanes:
    """(e^x − 1) / x for |x| up to 0.35, by its series."""
    c, x2 = _INVERSE_FACTORIALS, x * x
    x4 = x2 * x2
    low = c[1] + x * c[2] + x2 * (c[3] + x * c[4])
    middle = c[5] + x * c[6] + x2 * (c[7] + x * c[8])
    high = c[9] + x * c[10] + x2 * (c[11] + x * c[12])
    return low + x4 * (middle + x4 * high)


@inlined
def log(x: Lanes) -> Lanes:
    """Of positive numbers: x = 2^k · m with m near 1, and log m = 2 atanh((m − 1) / (m + 1))."""
    rounded = _exponent(x * math.sqrt(2))
    power = _power_of_two(rounded)
    t = (x - power) / (x + power)
    c, s = _INVERSE_ODDS, t * t
    s2 = s * s
    low = c[0] + s * c[1] + s2 * (c[2] + s * c[3])
    high = c[4] + s * c[5] + s2 * (c[6] + s * c[7] + s2 * (c[8] + s * c[9]))
    return (rounded - _ROUNDER) * math.log(2) + 2.0 * t * (low + s2 * s2 * high)


def buffer(*shape: int) -> FloatArray:
    """Room for lanes. The last axis has one more than asked for, which `aligned` uses up."""
    return np.zeros((*shape[:-1], (shape[-1] + 1) * WIDTH))


@_operation(types.CPointer(types.float64))
def aligned(builder: Any, array: Any) -> Any:
    """A pointer to the first cache line in a buffer.

    Buffers move when a chain is pickled, so what is stored there lasts only for one kernel call.
    """
    word = ir.IntType(64)
    address = builder.and_(builder.add(builder.ptrtoint(array, word), word(63)), word(-64))
    return builder.inttoptr(address, ir.DoubleType().as_pointer())
