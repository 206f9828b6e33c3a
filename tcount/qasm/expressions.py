"""OpenQASM's constant expressions. Integers are exact but of bounded size, so that none can run long."""

import math
import operator
import struct
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from openqasm import ast

from tcount.errors import quoted
from tcount.qasm.faults import Invalid, Unknowable, unsupported

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}
MOST_BITS = 4096

_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{
        name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt", "pow")
    },
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ln": math.log,
    "mod": operator.mod,
    "floor": lambda x: float(math.floor(x)),
    "ceiling": lambda x: float(math.ceil(x)),
}
_OPERATORS: dict[str, Callable[[Any, Any], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": math.pow,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
}

Formula = Callable[[Sequence[float]], float]
"""An expression's value, from those of its gate's parameters."""


class Scope(NamedTuple):
    constants: Mapping[str, float | None]
    """None for a variable, whose value is not known until the circuit runs."""
    has_integers: bool
    """In version 2 every number is real."""
    counters: Mapping[str, int] = {}


def value_of(node: ast.Node, scope: Scope) -> float:
    return evaluated([formula_of(node, scope)], ())[0]


def integer_of(node: ast.Node, scope: Scope) -> int:
    if type(node) is ast.IntegerLiteral:
        return node.value
    try:
        value = formula_of(node, scope, may_truncate=True)(())
        if value != int(value):
            raise Unknowable(f"{value:g} is not a whole number")
    except (ArithmeticError, ValueError, TypeError) as error:
        raise _bad_arithmetic(error) from None
    return int(value)


def evaluated(formulas: Sequence[Formula], arguments: Sequence[float]) -> list[float]:
    try:
        values = [float(formula(arguments)) for formula in formulas]
    except (ArithmeticError, ValueError, TypeError) as error:
        raise _bad_arithmetic(error) from None
    if not all(map(math.isfinite, values)):
        raise _bad_arithmetic(OverflowError())
    return values


def constant_of(kind: ast.Node, node: ast.Node, scope: Scope) -> float:
    """The value that a constant of this type holds."""
    if not isinstance(kind, ast.FloatType | ast.AngleType):
        return typed_integer(kind, integer_of(node, scope), scope)
    value, bits = value_of(node, scope), 64 if kind.size is None else integer_of(kind.size, scope)
    if isinstance(kind, ast.AngleType):
        steps = 2 ** max(bits, 0) if bits < 53 else None
        return (
            value % math.tau if steps is None else round(value % math.tau / math.tau * steps) % steps * math.tau / steps
        )
    code = {16: "e", 32: "f"}.get(bits, "d")
    try:
        return float(struct.unpack(code, struct.pack(code, value))[0])
    except OverflowError:
        raise Invalid(f"{value:g} does not fit its type") from None


def typed_integer(kind: ast.Node, value: int, scope: Scope) -> int:
    """A constant or a loop's variable. One that its type would wrap or convert is refused."""
    if not isinstance(kind, ast.IntType | ast.UintType):
        raise unsupported(kind)
    bits, signed = 64 if kind.size is None else integer_of(kind.size, scope), isinstance(kind, ast.IntType)
    if (value < 0 and not signed) or (~value if value < 0 else value).bit_length() + signed > bits:
        raise Invalid(f"{quoted(value)[1:-1]} does not fit its type")
    return value


def formula_of(node: ast.Node, scope: Scope, parameters: Mapping[str, int] = {}, may_truncate: bool = False) -> Formula:
    def inner(part: ast.Node) -> Formula:
        return formula_of(part, scope, parameters, may_truncate)

    match node:
        case ast.Identifier(name) if name in parameters:
            return operator.itemgetter(parameters[name])
        case ast.Identifier(name):
            known = scope.counters if name in scope.counters else scope.constants
            if name not in known:
                raise Invalid(f"{quoted(name)} is not a constant or a parameter")
            if (constant := known[name]) is None:
                raise Unknowable(f"{quoted(name)} is not a constant")
            return lambda _: constant
        case (
            ast.IntegerLiteral(value)
            | ast.FloatLiteral(value)
            | ast.BooleanLiteral(value)
            | ast.BitstringLiteral(value)
        ):
            return (lambda _: value) if scope.has_integers else (lambda _: float(value))
        case ast.UnaryExpression(ast.UnaryOperator.NEGATE, operand):
            x = inner(operand)
            return lambda arguments: -x(arguments)
        case ast.BinaryExpression(symbol, left, right) if symbol.value in _OPERATORS:
            x, y, sign = inner(left), inner(right), symbol.value
            return lambda arguments: _apply(sign, x(arguments), y(arguments), may_truncate)
        case ast.FunctionCall(ast.Identifier(name), given) if name in _FUNCTIONS:
            parts, function = list(map(inner, given)), _FUNCTIONS[name]
            return lambda arguments: function(*(part(arguments) for part in parts))
        case ast.FunctionCall(name):
            inner(name)
    raise unsupported(node)


def _apply(symbol: str, x: float, y: float, may_truncate: bool) -> float:
    """In OpenQASM 3, 1/2 is 0. In an angle that is hardly ever meant, and tools disagree, so it is refused."""
    if not (isinstance(x, int) and isinstance(y, int)):
        return _OPERATORS[symbol](x, y)
    if (symbol == "/" and x % y and not (may_truncate and x * y > 0)) or (symbol == "**" and y < 0 and abs(x) != 1):
        raise Invalid(f"{x:g}{symbol}{y:g} is integer arithmetic in OpenQASM 3; write {x:g}.0{symbol}{y:g}")
    if {"**": (x.bit_length() - 1) * y, "<<": y}.get(symbol, 0) > MOST_BITS:
        raise OverflowError
    result = int(x // y if symbol == "/" else x ** abs(y) if symbol == "**" else _OPERATORS[symbol](x, y))
    if result.bit_length() > MOST_BITS:
        raise OverflowError
    return result


def _bad_arithmetic(error: Exception) -> Invalid:
    is_division = isinstance(error, ZeroDivisionError)
    return Invalid(
        "an expression divides by zero" if is_division else "an expression is too large, or has no real value"
    )
