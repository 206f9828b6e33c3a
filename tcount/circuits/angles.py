"""Evaluating OpenQASM's constant expressions, in floats so that none can run long."""

import math
import operator
import re
from collections.abc import Callable, Mapping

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


class Invalid(Exception):
    """A fault in a statement. Whoever knows its line reports it."""


def unsupported(node: ast.Node) -> Invalid:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(node).__name__).lower()
    return Invalid(f"this construct ({words}) is not supported")


def value_of(node: ast.Node, scope: Mapping[str, float]) -> float:
    try:
        value = _value(node, scope)
    except ZeroDivisionError:
        raise Invalid("an expression divides by zero") from None
    except (OverflowError, ValueError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise Invalid("an expression is too large, or has no real value")
    return value


def integer_of(node: ast.Node, scope: Mapping[str, float]) -> int:
    if isinstance(node, ast.IntegerLiteral | ast.BitstringLiteral | ast.BooleanLiteral):
        return int(node.value)
    if not (value := value_of(node, scope)).is_integer():
        raise Invalid(f"{value:g} is not a whole number")
    return int(value)


def _value(node: ast.Node, scope: Mapping[str, float]) -> float:
    match node:
        case ast.IntegerLiteral(value) | ast.FloatLiteral(value):
            return float(value)
        case ast.Identifier(name):
            if name not in scope:
                raise Invalid(f"{quoted(name)} is not a constant or a parameter")
            return scope[name]
        case ast.UnaryExpression(ast.UnaryOperator.NEGATE, operand):
            return -_value(operand, scope)
        case ast.BinaryExpression(symbol, left, right) if symbol.value in _OPERATORS:
            return _OPERATORS[symbol.value](_value(left, scope), _value(right, scope))
        case ast.FunctionCall(ast.Identifier(name), arguments) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_value(argument, scope) for argument in arguments))
    raise unsupported(node)
