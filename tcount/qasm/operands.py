"""What a statement's operands and conditions refer to."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from openqasm import ast

from tcount.errors import quoted
from tcount.qasm.expressions import MOST_BITS, Scope, integer_of
from tcount.qasm.faults import Invalid, Unknowable, unsupported
from tcount.qasm.program import Register


class Selection(NamedTuple):
    register: Register
    indices: Sequence[int]
    is_single: bool
    """A single one is repeated beside a whole register."""


def range_of(node: ast.Node, scope: Scope, size: int | None = None) -> Sequence[int]:
    """The values of `[start:step:end]`, whose end is included, or of `{a, b}`. With a size, they index a register."""
    if isinstance(node, ast.DiscreteSet):
        return [_wrapped(integer_of(value, scope), size) for value in node.values]
    if not isinstance(node, ast.Range) or (size is None and None in (node.start, node.end)):
        raise unsupported(node)
    step = 1 if node.step is None else integer_of(node.step, scope)
    if not step:
        raise Invalid("a range has a step of 0")
    ends = (0, (size or 0) - 1)[:: 1 if step > 0 else -1]
    start, end = (
        e if n is None else _wrapped(integer_of(n, scope), size)
        for n, e in zip((node.start, node.end), ends, strict=True)
    )
    if max(abs(start), abs(end)) >= 2**53:
        raise Invalid("a range is too long")
    return range(start, end + (1 if step > 0 else -1), step)


def _wrapped(index: int, size: int | None) -> int:
    if size is not None and not -size <= index < size:
        raise Invalid(f"index {quoted(index)[1:-1]} is outside a register of size {size}")
    return index % size if size else index


def selection(node: ast.Node, registers: Mapping[str, Register], scope: Scope, kind: str) -> Selection:
    match node:
        case ast.Identifier(name):
            index = None
        case ast.IndexedIdentifier(ast.Identifier(name), [index]) | ast.IndexExpression(ast.Identifier(name), index):
            pass
        case _:
            raise unsupported(node)
    if name not in registers:
        is_variable = (
            name in scope.counters
            or scope.constants.get(name, 0) is None
            or (kind == "classical" and name in scope.constants)
        )
        raise (Unknowable if is_variable else Invalid)(f"{quoted(name)} is not a declared {kind} register")
    register = registers[name]
    if index is None:
        return Selection(register, range(register.size or 1), register.size is None)
    if register.size is None or (isinstance(index, list) and len(index) != 1):
        raise Invalid(f"{quoted(name)} cannot be indexed like this")
    item = index[0] if isinstance(index, list) else index
    if isinstance(item, ast.Range | ast.DiscreteSet):
        return Selection(register, range_of(item, scope, register.size), False)
    return Selection(register, [_wrapped(integer_of(item, scope), register.size)], True)


def condition_of(
    node: ast.Expression, registers: Mapping[str, Register], scope: Scope, version: int
) -> tuple[str, str, str]:
    """The test as OpenQASM, its negation, and the name of the register that it reads."""
    match node:
        case ast.UnaryExpression(ast.UnaryOperator.LOGICAL_NOT, operand) if version == 3:
            test, negation, name = condition_of(operand, registers, scope, version)
            return negation, test, name
        case ast.BinaryExpression(ast.BinaryOperator.EQUAL | ast.BinaryOperator.NOT_EQUAL as symbol, subject, other):
            value, equal = integer_of(other, scope), symbol is ast.BinaryOperator.EQUAL
        case _:
            subject, value, equal = node, 0, False
    cast = subject.type if isinstance(subject, ast.Cast) else None
    register, indices, single = selection(
        subject.operand if isinstance(subject, ast.Cast) else subject, registers, scope, "classical"
    )
    whole = not single and indices == range(register.size or 1)
    if cast is not None and not _keeps_meaning(cast, value, len(indices), scope):
        raise Unknowable("this cast in a condition is not supported")
    if version == 2 and not (whole and equal):
        raise Unknowable("OpenQASM 2 can only test a whole register with ==")
    if single and value in (0, 1):
        tests = f"!{register.member(indices[0])}", register.member(indices[0])
        return tests[bool(value) == equal], tests[bool(value) != equal], register.name
    if not whole or not 0 <= value < 2**MOST_BITS:
        raise Unknowable("this condition is not supported")
    tests = f"{register.name}!={value}", f"{register.name}=={value}"
    return tests[equal], tests[not equal], register.name


def _keeps_meaning(cast: ast.Node, value: int, bits: int, scope: Scope) -> bool:
    if isinstance(cast, ast.IntType | ast.UintType):
        fits = value < 2 ** (bits - isinstance(cast, ast.IntType))
        return fits and (cast.size is None or integer_of(cast.size, scope) == bits)
    return isinstance(cast, ast.BoolType) and (value == 0 or bits == 1)
