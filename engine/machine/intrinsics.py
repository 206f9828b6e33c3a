"""How the instructions in `lanes.py` become LLVM IR: Numba's types for grids, and helpers for a builder."""

from collections.abc import Callable, Iterable, Sequence
from itertools import cycle
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

Value: TypeAlias = Any
Builder: TypeAlias = Any

INT = ir.IntType(64)
INDEX = ir.IntType(32)
VECTOR = ir.VectorType(INT, 8)
ZEROS = ir.Constant(VECTOR, None)


class GridType(types.Type):  # type: ignore[misc]
    def __init__(self, rows: int, bits: int) -> None:
        super().__init__(name=f"Grid{rows}x{bits}")
        # Six vectors, not one of 48 lanes: LLVM breaks a vector of that length into scalars at every branch.
        self.layout = ir.ArrayType(ir.VectorType(ir.IntType(bits), 8), rows)


GRID, NARROW_GRID, LINE = GridType(6, 64), GridType(6, 32), GridType(1, 64)
register_model(GridType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.layout))


def define(name: Any, emit: Callable[..., Value], result: Any, *patterns: Any) -> None:
    """Make `name(...)` compile to `emit(builder, ...)`. Integers arrive as int64, and arrays as a pointer.

    The `result` is a type, or a function from the first argument's type to one.
    """

    def generic(_: Any, kinds: Sequence[Any], __: Any) -> Any:
        if patterns and not _is_grid(kinds[0]):  # An operator keeps its meaning for everything else.
            return None
        return (result if isinstance(result, types.Type) else result(kinds[0]))(*kinds)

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
    return isinstance(kind, GridType)


def same(kind: GridType) -> GridType:
    return kind


def line_of(kind: GridType) -> GridType:
    return GridType(1, kind.layout.element.element.width)


def instruction(result: Any) -> Callable[[Callable[..., Value]], Callable[..., Any]]:
    def register(emit: Callable[..., Value]) -> Callable[..., Any]:
        define(emit, emit, result)
        return emit

    return register


def shuffle(builder: Builder, x: Value, lanes: Sequence[int], y: Value = None) -> Value:
    return builder.shuffle_vector(x, x if y is None else y, ir.Constant(ir.VectorType(INDEX, len(lanes)), list(lanes)))


def splat(builder: Builder, x: Value, kind: Any = VECTOR) -> Value:
    x = x if x.type == kind.element else builder.trunc(x, kind.element)
    return shuffle(builder, builder.insert_element(ir.Constant(kind, None), x, INDEX(0)), [0] * 8)


def rows_in(builder: Builder, x: Value, kind: Any = VECTOR) -> list[Value]:
    """The rows of a grid or a line. An integer is broadcast to one row."""
    if x.type == INT:
        return [splat(builder, x, kind)]
    return [builder.extract_value(x, i) for i in range(x.type.count)]


def paired(builder: Builder, x: Value, y: Value) -> Iterable[tuple[Value, Value]]:
    return zip(rows_in(builder, x), cycle(rows_in(builder, y, x.type.element)))


def stacked(builder: Builder, rows: Iterable[Value]) -> Value:
    return cgutils.pack_array(builder, list(rows))


def at(builder: Builder, data: Value, index: Value, kind: Any) -> Value:
    return builder.gep(builder.bitcast(data, kind.as_pointer()), [index], source_etype=kind)


def spill(builder: Builder, x: Value) -> Value:
    """Registers cannot be indexed by a variable, so the rows go through the stack."""
    slot = cgutils.alloca_once(builder, x.type.element, size=6)
    for i, values in enumerate(rows_in(builder, x)):
        builder.store(values, at(builder, slot, INT(i), values.type))
    return slot


def read(builder: Builder, slot: Value, index: Value, kind: Any) -> Value:
    return builder.load(at(builder, slot, index, kind), typ=kind)


def call(builder: Builder, name: str, result: Any, *values: Value) -> Value:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def fold_rows(builder: Builder, x: Value, combine: Callable[[Value, Value], Value]) -> Value:
    rows = rows_in(builder, x)
    while len(rows) > 1:
        rows = [*rows[2:], combine(*rows[:2])]
    return rows[0]
