"""How many gates a statement expands to, found without expanding it. On the way, every name that it uses is checked."""

import openqasm
from openqasm import ast

from tcount.errors import TooLarge
from tcount.qasm.declarations import Declarations
from tcount.qasm.definitions import resolve
from tcount.qasm.expressions import Scope
from tcount.qasm.faults import blaming, unsupported
from tcount.qasm.operands import condition_of, range_of, selection

# How many statements of loops that differ in size from turn to turn are looked at. It takes about half a second.
_MOST_VISITS = 30_000


class Sizes:
    def __init__(self, declared: Declarations, most: int) -> None:
        self._declared, self._most, self._visits = declared, most, 0
        self._sizing: dict[int, set[str]] = {}

    def of(self, node: ast.Statement) -> int:
        """Never too low, unless it is above the most anyway."""
        self._sizing.clear()
        return self._of(node, self._declared.scope)

    def _of(self, node: ast.Statement, scope: Scope) -> int:
        declared = self._declared
        with blaming(node):
            match node:
                case _ if node.annotations:
                    raise unsupported(node.annotations[0])
                case ast.GateCall() | ast.GlobalPhase():
                    size = resolve(node, declared.gates, scope).size + len(node.qubits) // 16
                    return size * max(declared.repeats(node.qubits, scope), 1)
                case ast.MeasureStatement(ast.MeasureExpression(source), target) if target is not None:
                    selection(target, declared.classical, scope, "classical")
                    return declared.repeats([source], scope)
                case ast.Reset(operand):
                    return declared.repeats([operand], scope)
                case ast.Barrier(operands):
                    return sum(declared.repeats([operand], scope) for operand in operands) or declared.heading.width
                case ast.If(test, then, otherwise):
                    condition_of(test, declared.classical, scope, declared.heading.version)
                    return sum(self._of(statement, scope) for statement in then + otherwise)
                case ast.For():
                    return self._of_loop(node, scope)
            raise unsupported(node)

    def _of_loop(self, loop: ast.For, scope: Scope) -> int:
        def turn(value: int) -> int:
            inner = self._declared.inside(loop, value, scope)
            return max(sum(self._of(statement, inner) for statement in loop.body), 1)

        values, total = range_of(loop.iterable, scope), 0
        if values and loop.variable.name not in self._names_that_size(loop):
            return len(values) * turn(values[0])
        for value in values:
            self._visits += len(loop.body) + 1
            if self._visits > _MOST_VISITS:
                raise TooLarge("The circuit's loops change their lengths too often to be counted. Write them out.")
            if (total := total + turn(value)) > self._most:
                break
        return total

    def _names_that_size(self, loop: ast.For) -> set[str]:
        """Those in the ranges and modifiers of its body."""
        if id(loop) not in self._sizing:
            nodes = (node for statement in loop.body for node in openqasm.walk(statement))
            parts = (
                part for node in nodes if isinstance(node, ast.Range | ast.GateModifier) for part in openqasm.walk(node)
            )
            self._sizing[id(loop)] = {part.name for part in parts if isinstance(part, ast.Identifier)}
        return self._sizing[id(loop)]
