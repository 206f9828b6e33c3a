"""OpenQASM 2 or 3 into a flat circuit. Whatever cannot be kept exactly is refused with its line."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from openqasm import ast

from tcount.circuits.circuit import Circuit, Operation
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import TimedOut, TooLarge
from tcount.matrices.decoding import too_nested
from tcount.qasm.angles import Invalid, Scope, blaming
from tcount.qasm.declarations import Declarations
from tcount.qasm.definitions import Definition, distinct, expand, resolve
from tcount.qasm.operands import condition_of, member, range_of, selection
from tcount.qasm.sizes import size_of_statement
from tcount.qasm.statements import statements_of
from tcount.qasm.versions import refusal, version_of


class Limits(Protocol):
    @property
    def max_gates(self) -> int: ...

    @property
    def max_nesting(self) -> int: ...


class _Context(NamedTuple):
    declared: Declarations
    scope: Scope
    gates: dict[str, Definition]
    condition: str = ""
    tested: str = ""
    """The register that the condition reads, while more operations still depend on it."""


def read_qasm(text: str, limits: Limits, stop: threading.Event | None = None) -> Circuit:
    """Sizes are added up first, so too large a circuit is refused before it is expanded."""
    declared, effort = Declarations(version_of(text)[0], limits.max_nesting), Effort(stop=stop)
    expanded: dict[tuple[int, int], list[Operation]] = {}
    try:
        for node, line, context in _actions(text, declared, limits, effort):
            if (key := (id(node), id(context.gates))) not in expanded:
                expanded[key] = []
                with _at_line(line, limits):
                    for operation in _operations(node, context):
                        effort.check()
                        expanded[key].append(operation if operation.is_clifford_t else operation._replace(line=line))
            declared.circuit.operations += expanded[key]
    except OutOfTime:
        raise TimedOut("Reading the circuit was stopped.") from None
    return declared.circuit


def _actions(
    text: str, declared: Declarations, limits: Limits, effort: Effort
) -> list[tuple[ast.Statement, int, _Context]]:
    """Every statement that is no declaration. A repeated one is the same node, and is looked at once."""
    actions, total = [], 0
    known: dict[tuple[int, int], tuple[ast.Statement, int, _Context]] = {}
    for node, line in statements_of(text, limits.max_nesting):
        if (key := (id(node), id(declared.gates))) not in known:
            effort.check()
            with _at_line(line, limits):
                if (action := declared.take(node)) is None:
                    continue
                size = size_of_statement(action, declared, declared.scope, limits.max_gates)
            known[key] = action, size, _Context(declared, declared.scope, declared.gates)
        elif known[key][0] is not node:
            raise refusal(line, "this declares the same name again")
        action, size, context = known[key]
        actions.append((action, line, context))
        if (total := total + size) > limits.max_gates:
            raise TooLarge(f"By line {line} the circuit has more than {limits.max_gates:,} gates. Split it up.")
    return actions


@contextmanager
def _at_line(line: int, limits: Limits) -> Iterator[None]:
    try:
        yield
    except Invalid as fault:
        raise refusal(line + (fault.line or 1) - 1, str(fault)) from None
    except RecursionError:
        raise too_nested(limits.max_nesting, f"The statement on line {line}") from None


def _operations(node: ast.Statement, context: _Context) -> Iterator[Operation]:
    with blaming(node):
        for operation in _unconditioned(node, context):
            if context.condition and operation.name == "barrier":
                raise Invalid("a barrier under a condition is not supported")
            yield operation._replace(condition=context.condition) if context.condition else operation


def _unconditioned(node: ast.Statement, context: _Context) -> Iterator[Operation]:
    declared, scope = context.declared, context.scope
    match node:
        case ast.GateCall():
            call = resolve(node, context.gates, scope)
            for qubits in declared.broadcast(node.qubits, scope):
                yield from expand(call, distinct(qubits), scope)
        case ast.MeasureStatement(ast.MeasureExpression(source), target) if target is not None:
            register, bits, _ = selection(target, declared.classical, scope, "classical")
            if len(measured := declared.broadcast([source], scope)) != len(bits):
                raise Invalid(f"{len(measured)} qubits cannot be measured into {len(bits)} bits")
            if register.name == context.tested:
                raise Invalid("a measurement that changes its own block's condition is not supported")
            for qubits, bit in zip(measured, bits, strict=True):
                yield Operation("measure", qubits, payload=member(register, bit))
        case ast.Reset(operand):
            yield from (Operation("reset", qubits) for qubits in declared.broadcast([operand], scope))
        case ast.Barrier(operands):
            chosen = [qubit for operand in operands for (qubit,) in declared.broadcast([operand], scope)]
            yield Operation("barrier", tuple(dict.fromkeys(chosen if operands else range(declared.circuit.width))))
        case ast.If(test, then, otherwise):
            if context.condition:
                raise Invalid("a condition inside another is not supported")
            *conditions, name = condition_of(test, declared.classical, scope, declared.circuit.version)
            tested = name if size_of_statement(node, declared, scope, 1) > 1 else ""
            for condition, body in zip(conditions, (then, otherwise), strict=True):
                for statement in body:
                    yield from _operations(statement, context._replace(condition=condition, tested=tested))
        case ast.For():
            for value in range_of(node.iterable, scope):
                for statement in node.body:
                    yield from _operations(statement, context._replace(scope=declared.inside(node, value, scope)))
