"""`jit.vector` in LLVM's language. Only `lookup` and `select` know about particular CPUs."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from dppsz_cli.jit import vector as declared
from dppsz_cli.jit.backend.machine import cpu_features
from dppsz_cli.jit.backend.primitives import Call, primitive
from dppsz_cli.jit.vector import BITS, BYTES, QUARTER, REGISTERS, TABLE_SIZE, WORDS


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, item_bits: int, count: int) -> None:
        self.item_bits = item_bits
        self.count = count
        super().__init__(f"vector{count}x{item_bits}")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.item_bits), kind.count))


def _of_items(kind: Any) -> VectorType:
    return VectorType(kind.bitwidth, BITS // kind.bitwidth)


def _like_first(first: Any) -> Any:
    return first


def _mask_of(first: VectorType) -> VectorType:
    return VectorType(1, first.count)


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    order = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(first, second, order)


def _broadcast(builder: Any, value: Any, kind: Any) -> Any:
    """`value` as a vector of `kind`, if it is not one yet."""
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width > kind.element.width else builder.zext
    single = builder.insert_element(kind(None), resize(value, kind.element), ir.IntType(32)(0))
    return _shuffle(builder, single, single, [0] * kind.count)


def _define_operator(symbol: Any, emit: Callable[..., Any], result: Any = _like_first) -> None:
    """Let `symbol` take a vector, then another vector or a number that stands for one."""

    def typer(first: Any, second: Any = None) -> Any:
        return result(first) if isinstance(first, VectorType) else None

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return emit(builder, *(_broadcast(builder, value, values[0].type) for value in values))

    type_callable(symbol)(lambda _context: typer)
    for others in ((), (VectorType,), (types.Integer,)):
        lower_builtin(symbol, VectorType, *others)(lower)


for _symbols, _emit in (
    ((operator.and_, operator.iand), ir.IRBuilder.and_),
    ((operator.or_, operator.ior), ir.IRBuilder.or_),
    ((operator.xor, operator.ixor), ir.IRBuilder.xor),
    ((operator.add,), ir.IRBuilder.add),
    ((operator.sub,), ir.IRBuilder.sub),
    ((operator.mul,), ir.IRBuilder.mul),
    ((operator.lshift,), ir.IRBuilder.shl),
    ((operator.rshift,), ir.IRBuilder.lshr),
    ((operator.invert,), ir.IRBuilder.not_),
):
    for _symbol in _symbols:
        _define_operator(_symbol, _emit)
_define_operator(operator.gt, lambda builder, a, b: builder.icmp_unsigned(">", a, b), _mask_of)
_define_operator(operator.eq, lambda builder, a, b: builder.icmp_unsigned("==", a, b), _mask_of)


def _itemwise(stub: Any, name: str) -> None:
    def emit(call: Call, left: Any, right: Any) -> Any:
        kind = left.type
        right = _broadcast(call.builder, right, kind)
        return call.intrinsic(f"llvm.{name}.v{kind.count}{kind.element}", kind, left, right)

    primitive(stub, lambda left, right: left)(emit)


_itemwise(declared.add_saturated, "uadd.sat")
_itemwise(declared.subtract_signed_saturated, "ssub.sat")
_itemwise(declared.minimum_signed, "smin")
_itemwise(declared.maximum, "umax")


@primitive(declared.load, lambda array, index: _of_items(array.dtype))
def _load(call: Call, array: Any, index: Any) -> Any:
    return call.builder.load(call.address(array, index, call.result, call.result.count), align=1)


@primitive(declared.load_bytes, lambda words, index: _of_items(types.uint8))
def _load_bytes(call: Call, words: Any, index: Any) -> Any:
    return call.builder.load(call.address(words, index, call.result, WORDS), align=1)


@primitive(declared.load_quarter, lambda array, index: VectorType(8, QUARTER))
def _load_quarter(call: Call, array: Any, index: Any) -> Any:
    return call.builder.load(call.address(array, index, call.result, QUARTER), align=1)


@primitive(declared.store, lambda array, index, vector: types.none)
def _store(call: Call, array: Any, index: Any, vector: Any) -> None:
    array_type, _, kind = call.signature.args
    span = kind.count * kind.item_bits // array_type.dtype.bitwidth
    call.builder.store(vector, call.address(array, index, vector.type, span), align=1)


@primitive(declared.registers, lambda: types.CPointer(_of_items(types.uint64)))
def _registers(call: Call) -> Any:
    return cgutils.alloca_once(call.builder, ir.VectorType(ir.IntType(64), WORDS), REGISTERS)


@primitive(declared.splat, _of_items)
def _splat(call: Call, value: Any) -> Any:
    return _broadcast(call.builder, value, call.result)


@primitive(declared.widen, lambda vector: VectorType(2 * vector.item_bits, vector.count))
def _widen(call: Call, vector: Any) -> Any:
    """In this order it takes a mask and a shift. Moving bytes across a register is slower."""
    builder, kind = call.builder, ir.VectorType(ir.IntType(16), BYTES // 2)
    pairs = builder.bitcast(vector, kind)
    even = builder.and_(pairs, kind([0xFF] * kind.count))
    odd = builder.lshr(pairs, kind([8] * kind.count))
    return _shuffle(builder, even, odd, list(range(BYTES)))


@primitive(declared.interleave, _like_first)
def _interleave(call: Call, vector: Any) -> Any:
    picks = [item // 2 + item % 2 * BYTES // 2 for item in range(BYTES)]
    return _shuffle(call.builder, vector, vector, picks)


@primitive(declared.select, lambda mask, chosen, otherwise: otherwise)
def _select(call: Call, mask: Any, chosen: Any, otherwise: Any) -> Any:
    if not isinstance(mask.type, ir.VectorType):
        mask = _mask_from_word(call.builder, mask)
    return call.builder.select(mask, _broadcast(call.builder, chosen, otherwise.type), otherwise)


def _mask_from_word(builder: Any, word: Any) -> Any:
    """Without mask registers LLVM would build it a byte at a time."""
    if "+avx512bw" in cpu_features().split(","):
        return builder.bitcast(word, ir.VectorType(ir.IntType(1), BYTES))
    kind = ir.VectorType(ir.IntType(8), BYTES)
    words = builder.bitcast(_broadcast(builder, word, ir.VectorType(word.type, WORDS)), kind)
    spread = _shuffle(builder, words, words, [item // 16 * 16 + item // 8 for item in range(BYTES)])
    bits = kind([1 << item % 8 for item in range(BYTES)])
    return builder.icmp_unsigned("==", builder.and_(spread, bits), bits)


@primitive(declared.mask_bits, lambda mask: types.uint64)
def _mask_bits(call: Call, mask: Any) -> Any:
    return call.builder.zext(call.builder.bitcast(mask, ir.IntType(mask.type.count)), call.result)


@primitive(declared.is_zero, lambda words: types.boolean)
def _is_zero(call: Call, words: Any) -> Any:
    merged = call.intrinsic("llvm.vector.reduce.or.v8i64", ir.IntType(64), words)
    return call.builder.icmp_unsigned("==", merged, merged.type(0))


@primitive(declared.count_bits, lambda words: types.int64)
def _count_bits(call: Call, words: Any) -> Any:
    counts = call.intrinsic("llvm.ctpop.v8i64", words.type, words)
    return call.intrinsic("llvm.vector.reduce.add.v8i64", call.result, counts)


@primitive(declared.transpose, lambda source, at, stride, target, to, target_stride: types.none)
def _transpose(
    call: Call, source: Any, at: Any, stride: Any, target: Any, to: Any, target_stride: Any
) -> None:
    builder, kind = call.builder, ir.VectorType(ir.IntType(64), WORDS)

    def row(array: Any, start: Any, step: Any, number: int) -> Any:
        index = builder.add(start, builder.mul(step, step.type(number)))
        return call.address(array, index, kind, WORDS)

    rows = [builder.load(row(source, at, stride, number), align=1) for number in range(WORDS)]
    for size in (1, 2, 4):
        low = [i + WORDS - size if i & size else i for i in range(WORDS)]
        high = [pick + size for pick in low]
        rows = [
            _shuffle(builder, rows[i & ~size], rows[i | size], high if i & size else low)
            for i in range(WORDS)
        ]
    for number, words in enumerate(rows):
        builder.store(words, row(target, to, target_stride, number), align=1)


_BYTE_SHUFFLES = (
    ("+avx512bw", 64, "llvm.x86.avx512.pshuf.b.512"),
    ("+avx2", 32, "llvm.x86.avx2.pshuf.b"),
    ("+ssse3", 16, "llvm.x86.ssse3.pshuf.b.128"),
    ("+neon", 16, "llvm.aarch64.neon.tbl1.v16i8"),
)


@primitive(declared.lookup, lambda table, indices: table)
def _lookup(call: Call, table: Any, indices: Any) -> Any:
    builder = call.builder
    features = cpu_features().split(",")
    size = indices.type.count
    known = [(w, name) for feature, w, name in _BYTE_SHUFFLES if feature in features and w <= size]
    width, name = known[0] if known else (TABLE_SIZE, None)
    table = _shuffle(builder, table, table, list(range(width)))
    parts = []
    for start in range(0, size, width):
        part = _shuffle(builder, indices, indices, list(range(start, start + width)))
        if name:
            parts.append(call.intrinsic(name, part.type, table, part))
        else:
            parts.append(_lookup_anywhere(builder, table, part))
    while len(parts) > 1:
        both = list(range(2 * parts[0].type.count))
        parts = [_shuffle(builder, parts[i], parts[i + 1], both) for i in range(0, len(parts), 2)]
    return parts[0]


def _lookup_anywhere(builder: Any, table: Any, indices: Any) -> Any:
    kind = indices.type
    within = builder.and_(indices, kind([TABLE_SIZE - 1] * TABLE_SIZE))
    found = kind(None)
    for item in map(ir.IntType(32), range(TABLE_SIZE)):
        entry = builder.extract_element(table, builder.extract_element(within, item))
        found = builder.insert_element(found, entry, item)
    return builder.select(builder.icmp_signed("<", indices, kind(None)), kind(None), found)
