"""How many gates a statement expands to, found without expanding it. On the way, every name that it uses is checked."""

import openqasm
from openqasm import ast

from tcount.qasm.angles import Scope, blaming, unsupported, value_of
from tcount.qasm.declarations import Declarations
from tcount.qasm.definitions import resolve, size_of
from tcount.qasm.operands import condition_of, range_of, selection


def size_of_statement(node: ast.Statement, declared: Declarations, scope: Scope, most: int) -> int:
    """Never too low, unless it is above `most` anyway."""
    with blaming(node):
        match node:
            case ast.GateCall():
                return size_of(resolve(node, declared.gates, scope)) * declared.repeats(node.qubits, scope)
            case ast.MeasureStatement(ast.MeasureExpression(source), target) if target is not None:
                selection(target, declared.classical, scope, "classical")
                return declared.repeats([source], scope)
            case ast.Reset(operand):
                return declared.repeats([operand], scope)
            case ast.Barrier(operands):
                return sum(declared.repeats([operand], scope) for operand in operands) or declared.circuit.width
            case ast.If(test, then, otherwise):
                condition_of(test, declared.classical, scope, declared.circuit.version)
                return sum(size_of_statement(statement, declared, scope, most) for statement in then + otherwise)
            case ast.For():
                return _size_of_loop(node, declared, scope, most)
            case ast.GlobalPhase([], angle, operands):
                value_of(angle, scope)
                return declared.repeats(operands, scope)
        raise unsupported(node)


def _size_of_loop(loop: ast.For, declared: Declarations, scope: Scope, most: int) -> int:
    """Turns that can differ in size are all counted, unless the first or the last shows that the loop is too long."""

    def turn(value: int) -> int:
        inner = declared.inside(loop, value, scope)
        return max(sum(size_of_statement(statement, declared, inner, most) for statement in loop.body), 1)

    values = range_of(loop.iterable, scope)
    varies = any(
        isinstance(n, ast.Range | ast.GateModifier) for statement in loop.body for n in openqasm.walk(statement)
    )
    if len(values) > 2:
        estimate = len(values) * (max(turn(values[0]), turn(values[-1])) if varies else turn(values[0]))
        if estimate > most or not varies:
            return estimate
    total = 0
    for value in values:
        if (total := total + turn(value)) > most:
            break
    return total
