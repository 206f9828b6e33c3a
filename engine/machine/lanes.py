"""Vector and bit instructions for kernels, as LLVM IR that each CPU lowers to what it has.

A `Grid` is a 6×6 matrix of int64 held in registers, with each row padded to 8 lanes. Its operators work entry by
entry, wrap on overflow and broadcast an integer on the right. A comparison gives a *board*: an integer in which bit
8·i + j stands for entry (i, j).
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import starmap
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

Grid: TypeAlias = Any
Value: TypeAlias = Any
Builder: TypeAlias = Any

ROW = 0x3F
COLUMN = 0x0101_0101_0101
BOARD = ROW * COLUMN

_INT = ir.IntType(64)
_INDEX = ir.IntType(32)
_ROW = ir.VectorType(_INT, 8)
_MASK = ir.VectorType(ir.IntType(1), 8)
_ZEROS = ir.Constant(_ROW, None)
# With AVX-512 a board is a mask register. Without, its bits are shifted into the lanes, or rows go through memory.
_HAS_MASKS = "+avx512f" in (get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES)


class _GridType(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        super().__init__(name=f"Grid{bits}")
        # Six vectors, not one of 48 lanes: LLVM breaks a vector of that length into scalars at every branch.
        self.layout = ir.ArrayType(ir.VectorType(ir.IntType(bits), 8), 6)


_grid, _narrow_grid, _SAME = _GridType(64), _GridType(32), None
register_model(_GridType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.layout))


def _define(name: Any, emit: Callable[..., Value], result: Any, *patterns: Any) -> None:
    """Make `name(...)` compile to `emit(builder, ...)`. Integers arrive as int64, and arrays as a pointer."""

    def generic(_: Any, kinds: Sequence[Any], __: Any) -> Any:
        return (kinds[0] if result is _SAME else result)(*kinds) if name is emit or _is_grid(kinds[0]) else None

    def lower(context: Any, builder: Builder, signature: Any, values: Sequence[Value]) -> Value:
        def plain(kind: Any, value: Value) -> Value:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            return value if _is_grid(kind) else context.cast(builder, value, kind, types.int64)

        emitted = emit(builder, *map(plain, signature.args, values))
        return context.get_dummy_value() if result == types.none else emitted

    infer_global(name, types.Function(type("Template", (AbstractTemplate,), {"key": name, "generic": generic})))
    lower_builtin(name, *patterns, types.VarArg(types.Any))(lower)


def _is_grid(kind: Any) -> bool:
    return isinstance(kind, _GridType)


def _instruction(result: Any) -> Callable[[Callable[..., Value]], Callable[..., Any]]:
    def register(emit: Callable[..., Value]) -> Callable[..., Any]:
        _define(emit, emit, result)
        return emit

    return register


def _shuffle(builder: Builder, x: Value, lanes: Sequence[int], y: Value = None) -> Value:
    return builder.shuffle_vector(x, x if y is None else y, ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes)))


def _splat(builder: Builder, x: Value, kind: Any = _ROW) -> Value:
    x = x if x.type == kind.element else builder.trunc(x, kind.element)
    return _shuffle(builder, builder.insert_element(ir.Constant(kind, None), x, _INDEX(0)), [0] * 8)


def _rows(builder: Builder, x: Value, kind: Any = _ROW) -> list[Value]:
    """The rows of a grid, or of an integer broadcast to one."""
    return [_splat(builder, x, kind)] * 6 if x.type == _INT else [builder.extract_value(x, i) for i in range(6)]


def _pairs(builder: Builder, x: Value, y: Value) -> Iterable[tuple[Value, Value]]:
    return zip(_rows(builder, x), _rows(builder, y, x.type.element), strict=True)


def _stacked(builder: Builder, rows: Iterable[Value]) -> Value:
    return cgutils.pack_array(builder, list(rows))


def _at(builder: Builder, data: Value, index: Value, kind: Any) -> Value:
    return builder.gep(builder.bitcast(data, kind.as_pointer()), [index], source_etype=kind)


def _spill(builder: Builder, x: Value) -> Value:
    """Registers cannot be indexed by a variable, so the rows go through the stack."""
    slot = cgutils.alloca_once(builder, x.type.element, size=6)
    for i, values in enumerate(_rows(builder, x)):
        builder.store(values, _at(builder, slot, _INT(i), values.type))
    return slot


def _read(builder: Builder, slot: Value, index: Value, kind: Any) -> Value:
    return builder.load(_at(builder, slot, index, kind), typ=kind)


def _call(builder: Builder, name: str, result: Any, *values: Value) -> Value:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _arithmetic(name: str) -> Callable[..., Value]:
    return lambda builder, x, y: _stacked(builder, starmap(getattr(builder, name), _pairs(builder, x, y)))


def _comparison(symbol: str) -> Callable[..., Value]:
    def emit(builder: Builder, x: Value, y: Value) -> Value:
        masks = [builder.icmp_signed(symbol, *pair) for pair in _pairs(builder, x, y)]
        masks += [ir.Constant(_MASK, None)] * 2
        for width in (16, 32, 64):
            masks = [_shuffle(builder, masks[i], range(width), masks[i + 1]) for i in range(0, len(masks), 2)]
        return builder.and_(builder.bitcast(masks[0], _INT), _INT(BOARD))

    return emit


for _name in ("add", "sub", "mul", "and_", "or_", "xor"):
    _define(getattr(operator, _name), _arithmetic(_name), _SAME, _GridType)
_define(operator.lshift, _arithmetic("shl"), _SAME, _GridType)
_define(operator.rshift, _arithmetic("ashr"), _SAME, _GridType)
_define(
    operator.neg,
    lambda builder, x: _stacked(builder, [builder.sub(_ZEROS, r) for r in _rows(builder, x)]),
    _grid,
    _GridType,
)
_define(operator.lt, _comparison("<"), types.int64, _GridType)
_define(operator.ne, _comparison("!="), types.int64, _GridType)


@_instruction(_grid)
def load(builder: Builder, data: Value, index: Value) -> Value:
    """Grid number `index` of a contiguous int64 array of shape (..., 6, 8)."""
    first = builder.mul(index, _INT(6))
    rows = [_at(builder, data, builder.add(first, _INT(i)), _ROW) for i in range(6)]
    return _stacked(builder, [builder.load(row, align=8, typ=_ROW) for row in rows])


@_instruction(types.none)
def store(builder: Builder, data: Value, index: Value, x: Value) -> None:
    """The reverse of `load`."""
    first = builder.mul(index, _INT(6))
    for i, values in enumerate(_rows(builder, x)):
        builder.store(values, _at(builder, data, builder.add(first, _INT(i)), _ROW), align=8)


@_instruction(_grid)
def select(builder: Builder, board: Value, x: Value, y: Value) -> Value:
    """x on the board, and y off it."""
    if _HAS_MASKS:
        mask = builder.bitcast(board, ir.VectorType(ir.IntType(1), 64))
        masks = [_shuffle(builder, mask, range(8 * i, 8 * i + 8)) for i in range(6)]
    else:
        shifts = [ir.Constant(_ROW, [63 - 8 * i - j for j in range(8)]) for i in range(6)]
        masks = [builder.icmp_signed("<", builder.shl(_splat(builder, board), shift), _ZEROS) for shift in shifts]
    return _stacked(builder, map(builder.select, masks, _rows(builder, x), _rows(builder, y)))


@_instruction(_grid)
def with_rows(builder: Builder, x: Value, i: Value, first: Value, j: Value, second: Value) -> Value:
    """x with rows i and j from two grids, in each of which all rows are alike."""
    if _HAS_MASKS:
        boards = [builder.shl(_INT(0xFF), builder.mul(index, _INT(8))) for index in (i, j)]
        return select(builder, boards[0], first, select(builder, boards[1], second, x))
    slot = _spill(builder, x)
    for index, grid in ((i, first), (j, second)):
        builder.store(_rows(builder, grid)[0], _at(builder, slot, index, _ROW))
    return load(builder, slot, _INT(0))


@_instruction(_narrow_grid)
def narrowed(builder: Builder, x: Value) -> Value:
    """The low 32 bits. Such a grid has the operators, `row`, `column` and `union`, and multiplies far sooner."""
    return _stacked(builder, [builder.trunc(r, _narrow_grid.layout.element) for r in _rows(builder, x)])


@_instruction(_grid)
def magnitude(builder: Builder, x: Value) -> Value:
    return _stacked(builder, [_call(builder, "llvm.abs.v8i64", _ROW, r, ir.IntType(1)(0)) for r in _rows(builder, x)])


@_instruction(_grid)
def transposed(builder: Builder, x: Value) -> Value:
    rows = [*_rows(builder, x), _ZEROS, _ZEROS]
    for bit in (1, 2, 4):  # Exchange this bit of the row's index with the same bit of the lane's.
        picks = [[8 * bool(j & bit) + (j & ~bit | i & bit) for j in range(8)] for i in range(8)]
        rows = [_shuffle(builder, rows[i & ~bit], picks[i], rows[i | bit]) for i in range(8)]
    return _stacked(builder, rows[:6])


@_instruction(_grid)
def take_rows(builder: Builder, x: Value, order: Value) -> Value:
    """Row i of the result is the row of x that hexadecimal digit i of `order` names."""
    slot = _spill(builder, x)
    digits = [builder.and_(builder.lshr(order, _INT(4 * i)), _INT(7)) for i in range(6)]
    return _stacked(builder, [_read(builder, slot, digit, _ROW) for digit in digits])


@_instruction(_SAME)
def row(builder: Builder, x: Value, i: Value) -> Value:
    """Row i, copied into every row."""
    return _stacked(builder, [_read(builder, _spill(builder, x), i, x.type.element)] * 6)


@_instruction(_SAME)
def column(builder: Builder, x: Value, j: Value) -> Value:
    """Column j, copied into every column."""
    slot, kind = _spill(builder, x), x.type.element
    entries = [_read(builder, slot, builder.add(j, _INT(8 * i)), kind.element) for i in range(6)]
    return _stacked(builder, [_splat(builder, entry, kind) for entry in entries])


def _fold_rows(builder: Builder, x: Value, combine: Callable[[Value, Value], Value]) -> Value:
    a, b, c, d, e, f = _rows(builder, x)
    return combine(combine(combine(a, b), combine(c, d)), combine(e, f))


@_instruction(_grid)
def column_sums(builder: Builder, x: Value) -> Value:
    """Each entry replaced by the sum of its column."""
    return _stacked(builder, [_fold_rows(builder, x, builder.add)] * 6)


@_instruction(_grid)
def row_sums(builder: Builder, x: Value) -> Value:
    """Each entry replaced by the sum of its row, padding included."""
    rows = _rows(builder, x)
    for bit in (4, 2, 1):
        rows = [builder.add(r, _shuffle(builder, r, [j ^ bit for j in range(8)])) for r in rows]
    return _stacked(builder, rows)


@_instruction(types.int64)
def total(builder: Builder, x: Value) -> Value:
    """The sum of all lanes."""
    return _call(builder, "llvm.vector.reduce.add.v8i64", _INT, _fold_rows(builder, x, builder.add))


@_instruction(types.int64)
def union(builder: Builder, x: Value) -> Value:
    """The bitwise or of all lanes."""
    lane = x.type.element.element
    return builder.zext(
        _call(builder, f"llvm.vector.reduce.or.v8{lane}", lane, _fold_rows(builder, x, builder.or_)), _INT
    )


@_instruction(types.int64)
def lowest_bit(builder: Builder, bits: Value) -> Value:
    """The index of the lowest set bit, or 64."""
    return builder.cttz(bits, ir.IntType(1)(0))


@_instruction(types.int64)
def highest_bit(builder: Builder, bits: Value) -> Value:
    """The index of the highest set bit, or -1."""
    return builder.sub(_INT(63), builder.ctlz(bits, ir.IntType(1)(0)))


@_instruction(types.int64)
def count_bits(builder: Builder, bits: Value) -> Value:
    return builder.ctpop(bits)


@_instruction(types.int64)
def exchange(builder: Builder, data: Value, index: Value, value: Value) -> Value:
    """Atomically put `value` at a flat index of an int64 array, and return what was there."""
    return builder.atomic_rmw("xchg", _at(builder, data, index, _INT), value, "acq_rel")


@_instruction(types.none)
def prefetch(builder: Builder, data: Value, index: Value) -> None:
    """Start to read a flat index of an int64 array into the cache."""
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), _at(builder, data, index, _INT), _INDEX(0), _INDEX(3), _INDEX(1))
