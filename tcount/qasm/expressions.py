"""OpenQASM's constant expressions."""

import math
import operator
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from openqasm import ast

from tcount.errors import quoted
from tcount.qasm.faults import Invalid, Unknowable, unsupported
from tcount.qasm.scopes import Scope, Selection, Variable
from tcount.qasm.values import ANGLE_BITS, MOST_BITS, Kind, Sized, Value, binary, number_of, rotated, unary

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}

Formula = Callable[[Sequence[float]], Value]
"""An expression's value, from those of its gate's parameters."""

_KINDS: dict[type, Kind] = {ast.IntType: "int", ast.UintType: "uint", ast.BitType: "bit"}
_OF_REALS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")},
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ln": math.log,
    "pow": math.pow,
    "floor": lambda x: float(math.floor(x)),
    "ceiling": lambda x: float(math.ceil(x)),
}
_OF_VALUES: dict[str, Callable[..., Value]] = {
    "mod": lambda x, y: binary("%", x, y, may_truncate=False),
    "popcount": lambda x: _unsigned(x.integer if isinstance(x, Sized) else x).bit_count(),
    "rotl": lambda x, distance: rotated(x, operator.index(number_of(distance))),  # type: ignore[arg-type]
    "rotr": lambda x, distance: rotated(x, -operator.index(number_of(distance))),  # type: ignore[arg-type]
}


def value_of(node: ast.Node, scope: Scope, *, may_truncate: bool = False) -> Value:
    with _checked():
        return formula_of(node, scope, may_truncate=may_truncate)(())


def integer_of(node: ast.Node, scope: Scope) -> int:
    if type(node) is ast.IntegerLiteral:
        return node.value
    with _checked():
        number = number_of(value_of(node, scope, may_truncate=True))
        if number != int(number):
            raise Unknowable(f"{number:g} is not a whole number")
        return int(number)


def evaluated(formulas: Sequence[Formula], arguments: Sequence[float]) -> tuple[float, ...]:
    """Return the values of a gate's angles."""
    try:
        values = tuple([float(number_of(formula(arguments))) for formula in formulas])
    except (ArithmeticError, ValueError, TypeError) as error:
        raise _bad_arithmetic(error) from None
    if not all(map(math.isfinite, values)):
        raise _bad_arithmetic(OverflowError())
    return values


def constant_of(kind: ast.Node, node: ast.Node, scope: Scope) -> Value:
    """Return the value that a constant of this type gets from an expression."""
    with _checked():
        return converted(value_of(node, scope, may_truncate=type(kind) in _KINDS), kind, scope)


def converted(value: Value, kind: ast.Node, scope: Scope) -> Value:
    """Cast a value to a type."""
    size = getattr(kind, "size", None)
    bits = None if size is None else integer_of(size, scope)
    if bits is not None and not 0 < bits <= MOST_BITS:
        raise Invalid(f"a type must have from 1 to {MOST_BITS:,} bits")
    number = number_of(value)
    if isinstance(kind, ast.BoolType):
        return bool(number)
    if isinstance(kind, ast.FloatType):
        code = {16: "e", 32: "f"}.get(bits or 64, "d")
        return float(struct.unpack(code, struct.pack(code, number))[0])
    if isinstance(kind, ast.AngleType):
        if isinstance(value, Sized) and value.kind == "bit":
            return Sized("angle", value.bits, value.integer).resized(bits or value.bits)
        if isinstance(value, Sized) and value.kind == "angle":
            return value.resized(bits or ANGLE_BITS)
        return Sized.angle(bits or ANGLE_BITS, number)
    if type(kind) not in _KINDS:
        raise unsupported(kind)
    return _as_integer(value, _KINDS[type(kind)], bits)


def _as_integer(value: Value, kind: Kind, bits: int | None) -> Value:
    if isinstance(value, Sized) and value.kind == "angle" and (kind, bits) != ("bit", value.bits):
        raise Unknowable("an angle can be cast only to as many bits")
    integer = value.integer if isinstance(value, Sized) else int(value)
    if bits is None and kind != "bit":
        return _unsigned(integer) if kind == "uint" else integer
    if isinstance(value, Sized) and (kind, bits) == ("int", value.bits):  # The bits stay, as two's complement.
        integer -= 2**value.bits * (integer >= 2 ** (value.bits - 1))
    return Sized.wrapped(kind, bits or 1, integer)


def _unsigned(integer: int) -> int:
    if operator.index(integer) < 0:
        raise Unknowable("a negative number has no bits without a size")
    return integer


def formula_of(node: ast.Node, scope: Scope, parameters: Mapping[str, int] = {}, may_truncate: bool = False) -> Formula:
    """Check an expression's names, and return what evaluates it."""

    def inner(part: ast.Node) -> Formula:
        return formula_of(part, scope, parameters, may_truncate)

    match node:
        case ast.Identifier(name) if name in parameters:
            return operator.itemgetter(parameters[name])
        case ast.Identifier(name):
            constant = _constant_named(name, scope)
            return lambda _: constant
        case ast.IntegerLiteral(value) | ast.FloatLiteral(value) | ast.BooleanLiteral(value):
            return (lambda _: value) if scope.has_integers else (lambda _: float(value))
        case ast.BitstringLiteral(value, width):
            return lambda _: Sized("bit", width, value)
        case ast.UnaryExpression(sign, operand):
            x = inner(operand)
            return lambda arguments: unary(sign.value, x(arguments))
        case ast.BinaryExpression(symbol, left, right):
            x, y = inner(left), inner(right)
            return lambda arguments: binary(symbol.value, x(arguments), y(arguments), may_truncate)
        case ast.Cast(kind, operand):
            x = formula_of(operand, scope, parameters, may_truncate or type(kind) in _KINDS)
            return lambda arguments: converted(x(arguments), kind, scope)
        case ast.IndexExpression(collection, [ast.Expression() as index]):
            x, place = inner(collection), integer_of(index, scope)
            return lambda arguments: _bit_of(x(arguments), place)
        case ast.FunctionCall(ast.Identifier("sizeof"), [subject, *dimension]) if len(dimension) <= 1:
            size = _size_of(subject, integer_of(dimension[0], scope) if dimension else 0, scope)
            return lambda _: size
        case ast.FunctionCall(ast.Identifier(name), given) if name in _OF_REALS:
            of_reals, parts = _OF_REALS[name], list(map(inner, given))
            return lambda arguments: of_reals(*[number_of(part(arguments)) for part in parts])
        case ast.FunctionCall(ast.Identifier(name), given) if name in _OF_VALUES:
            of_values, parts = _OF_VALUES[name], list(map(inner, given))
            return lambda arguments: of_values(*[part(arguments) for part in parts])
        case ast.FunctionCall(ast.Identifier(name)) if name in ("real", "imag"):
            raise Unknowable(f"the function {name} is not supported")
        case ast.FunctionCall(name) | ast.IndexExpression(name):
            inner(name)
    raise unsupported(node)


def _constant_named(name: str, scope: Scope) -> Value:
    binding = scope.get(name)
    if binding is None or (isinstance(binding, Selection) and binding.kind == "quantum"):
        raise Invalid(f"{quoted(name)} is not a constant or a parameter")
    if isinstance(binding, Selection | Variable):
        raise Unknowable(f"{quoted(name)} is not a constant")
    return binding


def _bit_of(value: Value, place: int) -> Sized:
    if not isinstance(value, Sized):
        raise Unknowable("only a value with a size has bits to index")
    if not -value.bits <= place < value.bits:
        raise Invalid(f"index {quoted(place)[1:-1]} is outside a value of {value.bits} bits")
    return Sized("bit", 1, value.integer >> place % value.bits & 1)


def _size_of(subject: ast.Node, dimension: int, scope: Scope) -> int:
    """Return one length of an array or a register. Each plain index takes a dimension away."""
    match subject:
        case ast.IndexExpression(whole, [*indices]) if all(isinstance(index, ast.Expression) for index in indices):
            return _size_of(whole, dimension + len(indices), scope)
    if not isinstance(subject, ast.Identifier):
        raise unsupported(subject)
    match scope.get(subject.name):
        case Selection(_, numbers, False) if dimension == 0:
            return len(numbers)
        case Sized(_, bits) if dimension == 0:
            return bits
        case Variable(_, dimensions) if 0 <= dimension < len(dimensions):
            return dimensions[dimension]
        case Variable(_, ()):
            raise Unknowable(f"the size of {quoted(subject.name)} is not known")
    raise Invalid(f"{quoted(subject.name)} has no such dimension for sizeof")


@contextmanager
def _checked() -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, ValueError, TypeError) as error:
        raise _bad_arithmetic(error) from None


def _bad_arithmetic(error: Exception) -> Invalid:
    is_division = isinstance(error, ZeroDivisionError)
    return Invalid(
        "an expression divides by zero" if is_division else "an expression is too large, or has no real value"
    )
