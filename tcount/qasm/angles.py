"""Evaluating OpenQASM's constant expressions, in floats so that none can run long."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from openqasm import ast

from tcount.errors import quoted

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{
        name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt", "pow")
    },
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ln": math.log,
    "mod": operator.mod,
}
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": math.pow,
}


Scope = Mapping[str, float]


class Whole(int):
    """An integer of OpenQASM 3. In version 2 every number is real."""


class Invalid(Exception):
    """A fault in a statement. `line` counts from the first of the outermost statement, whose reader reports it."""

    line: int | None = None


@contextmanager
def blaming(node: ast.Node) -> Iterator[None]:
    """Give the node's line to a fault inside it that has none yet."""
    try:
        yield
    except Invalid as fault:
        fault.line = fault.line or (node.span.start_line if node.span else None)
        raise


def unsupported(node: ast.Node) -> Invalid:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(node).__name__.replace("IO", "InputOrOutput")).lower()
    return Invalid(f"this construct ({words}) is not supported")


def typed_integer(kind: ast.Node, value: int, scope: Scope) -> Whole:
    """A constant or a loop's variable. One that its type would wrap or convert is refused."""
    if not isinstance(kind, ast.IntType | ast.UintType):
        raise unsupported(kind)
    bits, signed = 64 if kind.size is None else integer_of(kind.size, scope), isinstance(kind, ast.IntType)
    if (value < 0 and not signed) or (~value if value < 0 else value).bit_length() + signed > bits:
        raise Invalid(f"{quoted(value)[1:-1]} does not fit its type")
    return Whole(value)


def value_of(node: ast.Node, scope: Scope, *, may_truncate: bool = False) -> float:
    try:
        value = float(_value(node, scope, may_truncate))
    except ZeroDivisionError:
        raise Invalid("an expression divides by zero") from None
    except (OverflowError, ValueError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise Invalid("an expression is too large, or has no real value")
    return value


def integer_of(node: ast.Node, scope: Scope) -> int:
    if isinstance(node, ast.IntegerLiteral | ast.BitstringLiteral | ast.BooleanLiteral):
        return int(node.value)
    if not (value := value_of(node, scope, may_truncate=True)).is_integer():
        raise Invalid(f"{value:g} is not a whole number")
    return int(value)


def _value(node: ast.Node, scope: Scope, may_truncate: bool) -> float:
    match node:
        case ast.IntegerLiteral(value) | ast.FloatLiteral(value):
            return value
        case ast.Identifier(name):
            if name not in scope:
                raise Invalid(f"{quoted(name)} is not a constant or a parameter")
            return scope[name]
        case ast.UnaryExpression(ast.UnaryOperator.NEGATE, operand):
            return _apply("*", Whole(-1), _value(operand, scope, may_truncate), may_truncate)
        case ast.BinaryExpression(symbol, left, right) if symbol.value in _OPERATORS:
            x, y = _value(left, scope, may_truncate), _value(right, scope, may_truncate)
            return _apply(symbol.value, x, y, may_truncate)
        case ast.BinaryExpression(symbol) | ast.UnaryExpression(symbol):
            raise Invalid(f"the operator {symbol.value} is not supported here")
        case ast.FunctionCall(ast.Identifier(name), arguments) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_value(argument, scope, may_truncate) for argument in arguments))
    raise unsupported(node)


def _apply(symbol: str, x: float, y: float, may_truncate: bool) -> float:
    """In OpenQASM 3, 1/2 is 0. In an angle that is hardly ever meant, and tools disagree, so it is refused."""
    result = _OPERATORS[symbol](float(x), float(y))
    if not (isinstance(x, Whole) and isinstance(y, Whole)):
        return result
    if not result.is_integer() and not (may_truncate and result > 0):
        raise Invalid(f"{x:g}{symbol}{y:g} is integer arithmetic in OpenQASM 3; write {x:g}.0{symbol}{y:g}")
    return Whole(result)
