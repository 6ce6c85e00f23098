"""Fixed-width vectors for kernels.

The loops that matter here are too short for LLVM's vectoriser, whose set-up and remainder
cost more than the work. These are plain LLVM vector types instead, which LLVM maps to
whatever the CPU has: one AVX-512 register, two of AVX2, four of NEON.

Vectors support `+ - * / & >>` with a vector of their own type. Integers are unsigned and wrap.
Arrays must be one-dimensional and contiguous.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

INT32 = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype}x{lanes})")


@register_model(Vector)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def address(context: Any, builder: Any, kinds: Any, args: Any, lanes: int) -> Any:
    """A pointer to `lanes` elements of the array args[0], from index args[1]."""
    array = context.make_array(kinds[0])(context, builder, args[0])
    index = context.cast(builder, args[1], kinds[1], types.intp)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(lanes - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    element = context.get_data_type(kinds[0].dtype)
    pointer = builder.gep(array.data, [index])
    return builder.bitcast(pointer, ir.VectorType(element, lanes).as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """array[index : index + lanes], where `lanes` is a constant."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = address(context, builder, signature.args, args, lanes.literal_value)
        return builder.load(pointer, align=1)

    return Vector(array.dtype, lanes.literal_value)(array, index, lanes), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """array[index : index + lanes] = vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(
            args[2], address(context, builder, signature.args, args, vector.lanes), align=1
        )
        return context.get_dummy_value()

    return types.none(array, index, vector), generate


@intrinsic(prefer_literal=True)
def gather(_: Any, array: Any, offset: Any, indices: Any, index: Any, lanes: Any) -> Any:
    """array[offset + indices[index : index + lanes]].

    By plain loads, since the gather instruction is several times slower on many servers.
    """
    vector = Vector(array.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table = context.make_array(array)(context, builder, args[0])
        shift = context.cast(builder, args[1], offset, types.intp)
        wanted = address(context, builder, (indices, index), args[2:], vector.lanes)
        wanted = builder.bitcast(wanted, INT32.as_pointer())
        base, result = builder.gep(table.data, [shift]), context.get_value_type(vector)(None)
        for i in map(INT32, range(vector.lanes)):
            at = builder.zext(builder.load(builder.gep(wanted, [i])), shift.type)
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, builder.add(shift, at), table.nitems)
            result = builder.insert_element(result, builder.load(builder.gep(base, [at])), i)
        return result

    return vector(array, offset, indices, index, lanes), generate


@intrinsic
def splat(_: Any, value: Any, like: Any) -> Any:
    """A vector of the same type as `like`, with `value` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = context.cast(builder, args[0], signature.args[0], like.dtype)
        first = builder.insert_element(args[1].type(None), element, INT32(0))
        return builder.shuffle_vector(first, first, ir.VectorType(INT32, like.lanes)(None))

    return like(value, like), generate


@intrinsic
def with_lane(_: Any, vector: Any, index: Any, value: Any) -> Any:
    """A copy of the vector with one lane replaced."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = context.cast(builder, args[2], signature.args[2], vector.dtype)
        return builder.insert_element(args[0], element, args[1])

    return vector(vector, index, value), generate


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return vector.dtype(vector, index), generate


@intrinsic
def widen(_: Any, vector: Any) -> Any:
    """The lanes as uint32."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.VectorType(INT32, vector.lanes)
        return args[0] if args[0].type == wide else builder.zext(args[0], wide)

    return Vector(types.uint32, vector.lanes)(vector), generate


@intrinsic
def recast(_: Any, vector: Any, dtype: Any) -> Any:
    """The same bits, as lanes of another type."""
    kind = dtype.instance_type
    result = Vector(kind, vector.lanes * vector.dtype.bitwidth // kind.bitwidth)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(result))

    return result(vector, dtype), generate


@intrinsic
def as_floats(_: Any, vector: Any) -> Any:
    """The lanes as float32."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.uitofp(args[0], ir.VectorType(ir.FloatType(), vector.lanes))

    return Vector(types.float32, vector.lanes)(vector), generate


@intrinsic
def from_bfloats(_: Any, vector: Any) -> Any:
    """Lanes of uint16 as the upper halves of float32."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = ir.VectorType(INT32, vector.lanes)
        bits = builder.shl(builder.zext(args[0], words), words(16))
        return builder.bitcast(bits, ir.VectorType(ir.FloatType(), vector.lanes))

    return Vector(types.float32, vector.lanes)(vector), generate


@intrinsic
def as_doubles(_: Any, vector: Any) -> Any:
    """Lanes of float32 as float64."""
    wide = Vector(types.float64, vector.lanes)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fpext(args[0], context.get_value_type(wide))

    return wide(vector), generate


@intrinsic
def byte_products(_: Any, a: Any, b: Any) -> Any:
    """Of 16 lanes of uint16: low byte times low byte, plus high times high. All are below 128."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words, (left, right) = args[0].type, args
        if "+avx2" in context.codegen().magic_tuple()[2].split(","):  # LLVM does not find this
            as_bytes = ir.VectorType(ir.IntType(8), 32)
            kind = ir.FunctionType(words, [as_bytes] * 2)
            one = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pmadd.ub.sw")
            return builder.call(one, [builder.bitcast(vector, as_bytes) for vector in args])
        low = builder.mul(builder.and_(left, words(0xFF)), builder.and_(right, words(0xFF)))
        high = builder.mul(builder.lshr(left, words(8)), builder.lshr(right, words(8)))
        return builder.add(low, high)

    return a(a, b), generate


@intrinsic
def add_byte_products(_: Any, sums: Any, a: Any, b: Any) -> Any:
    """Of 16 lanes of uint32: the sums, plus the products of their four bytes. It needs VNNI."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type] * 3)
        one = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.vpdpbusd.512")
        return builder.call(one, args)

    return sums(sums, a, b), generate


def choose(builder: Any, vector: Vector, a: Any, b: Any, less: Any, otherwise: Any) -> Any:
    compare = builder.fcmp_ordered if vector.is_float else builder.icmp_unsigned
    return builder.select(compare("<", a, b), less, otherwise)


@intrinsic
def where_less(_: Any, a: Any, b: Any, less: Any, otherwise: Any) -> Any:
    """`less` in the lanes where a < b, and `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return choose(builder, a, *args)

    return less(a, b, less, otherwise), generate


def across_lanes(emit: Callable[[Any, Vector, Any, Any], Any]) -> Any:
    """Combine all lanes, by halves, in an order that is the same on every machine."""

    @intrinsic
    def reduction(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value, shift = args[0], vector.lanes // 2
            while shift:
                swap = ir.VectorType(INT32, vector.lanes)([i ^ shift for i in range(vector.lanes)])
                other = builder.shuffle_vector(value, value, swap)
                value, shift = emit(builder, vector, value, other), shift // 2
            return builder.extract_element(value, INT32(0))

        return vector.dtype(vector), generate

    return reduction


largest = across_lanes(lambda builder, kind, a, b: choose(builder, kind, a, b, b, a))
total = across_lanes(lambda builder, kind, a, b: builder.fadd(a, b))  # of floats


def lanewise(emit: Callable[[Any, Vector, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return emit(builder, a, *args)

        return a(a, b), generate

    return operation


minimum = lanewise(lambda builder, kind, a, b: choose(builder, kind, a, b, a, b))
maximum = lanewise(lambda builder, kind, a, b: choose(builder, kind, a, b, b, a))
# (a − b)₊ for integers, in the form that LLVM turns into one saturating subtraction.
excess = lanewise(
    lambda builder, kind, a, b: choose(builder, kind, a, b, a.type(None), builder.sub(a, b))
)


def define_operator(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @type_callable(symbol)
    def typing(_: Any) -> Any:
        return lambda a, b: a if isinstance(a, Vector) and a == b else None

    @lower_builtin(symbol, Vector, Vector)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, "f" * signature.return_type.is_float + instruction)(*args)


define_operator(operator.add, "add")
define_operator(operator.iadd, "add")
define_operator(operator.sub, "sub")
define_operator(operator.mul, "mul")
define_operator(operator.truediv, "div")  # of floats
define_operator(operator.and_, "and_")
define_operator(operator.rshift, "lshr")
