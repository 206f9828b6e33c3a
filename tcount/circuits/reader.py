"""OpenQASM 2 or 3 into a flat circuit. Whatever cannot be kept exactly is refused with its line."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import openqasm
from openqasm import ast

from tcount.circuits.angles import CONSTANTS, Invalid, integer_of, unsupported, value_of
from tcount.circuits.circuit import Circuit, Operation, Register
from tcount.circuits.definitions import Definition, define, distinct, expand, resolve, size_of, standard_gates
from tcount.circuits.operands import Scope, condition_of, member, range_of, selection
from tcount.circuits.statements import refusal, statements_of, version_of
from tcount.engine.effort import Effort, OutOfTime
from tcount.errors import TimedOut, TooLarge, quoted
from tcount.reading.decoding import too_nested
from tcount.settings import Settings

_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_MOST_QUBITS = 100_000


def read_qasm(text: str, settings: Settings, stop: threading.Event | None = None) -> Circuit:
    """Declarations are read and sizes added up first, so too large a circuit is refused before it is expanded."""
    try:
        return _read(text, settings, Effort(stop=stop))
    except OutOfTime:
        raise TimedOut("Reading the circuit was stopped.") from None


def _read(text: str, settings: Settings, effort: Effort) -> Circuit:
    reader, actions = _Reader(version_of(text)[0], settings), []
    for node, line in statements_of(text, settings.max_nesting):
        effort.check()
        with _at_line(line, settings):
            if not reader.declare(node):
                reader.count(node, line)
                actions.append((node, line, reader.scope, reader.gates))
    expanded: dict[tuple[int, int], list[Operation]] = {}
    for node, line, scope, gates in actions:
        if (key := (id(node), id(gates))) not in expanded:
            with _at_line(line, settings):
                expanded[key] = []
                for operation in reader.operations(node, _Context(scope, gates)):
                    effort.check()
                    expanded[key].append(operation if operation.is_clifford_t else operation._replace(line=line))
        reader.circuit.operations += expanded[key]
    return reader.circuit


@contextmanager
def _at_line(line: int, settings: Settings) -> Iterator[None]:
    try:
        yield
    except Invalid as fault:
        span = fault.args[1].span if len(fault.args) > 1 else None
        raise refusal(line + (span.start_line - 1 if span else 0), fault.args[0]) from None
    except RecursionError:
        raise too_nested(settings.max_nesting, f"The statement on line {line}") from None


class _Context(NamedTuple):
    scope: Scope
    gates: dict[str, Definition]
    condition: str = ""
    tested: str = ""
    """The register that the condition reads, while more statements still depend on it."""


class _Reader:
    def __init__(self, version: int, settings: Settings) -> None:
        self.circuit, self.scope, self.gates = Circuit(version), dict(CONSTANTS), dict(standard_gates())
        self._settings, self._size = settings, 0
        self._names: set[str] = set()
        self._sizes: dict[int, int] = {}
        self._quantum: dict[str, Register] = {}
        self._classical: dict[str, Register] = {}

    def declare(self, node: ast.Statement) -> bool:
        """Take in the statement if it is a declaration."""
        match node:
            case ast.Include(name):
                if name not in _LIBRARIES:
                    raise Invalid(
                        f"only {' and '.join(_LIBRARIES)} can be included; paste in what {quoted(name)} defines"
                    )
            case ast.QubitDeclaration(name, size):
                self._quantum[name.name] = register = self._register(name, size, self.circuit.width)
                self.circuit.quantum.append(register)
            case ast.ClassicalDeclaration(ast.BitType(size), name, None):
                self._classical[name.name] = register = self._register(name, size, 0)
                self.circuit.classical.append(register)
            case ast.ConstDeclaration(ast.IntType() | ast.UintType() as kind, name, value) if kind.size is None:
                self.scope = self.scope | {self._fresh(name): float(integer_of(value, self.scope))}
            case ast.ConstDeclaration(ast.FloatType(), name, value):
                self.scope = self.scope | {self._fresh(name): value_of(value, self.scope)}
            case ast.GateDefinition(name):
                self._add_gate(name, define(node, self.gates, self.scope))
            case ast.OpaqueDefinition(name, parameters, qubits):
                if name.name in standard_gates():
                    raise Invalid(f"the standard gate {quoted(name.name)} cannot be declared opaque")
                self._add_gate(name, Definition(name.name, tuple(p.name for p in parameters), len(qubits), opaque=True))
                self.circuit.opaque.append(openqasm.dumps(node).strip())
            case _:
                return False
        return True

    def count(self, node: ast.Statement, line: int) -> None:
        if id(node) not in self._sizes:
            self._sizes[id(node)] = self._size_of(node, self.scope)
        self._size += self._sizes[id(node)]
        if self._size > self._settings.max_gates:
            raise TooLarge(f"By line {line} the circuit has more than {self._settings.max_gates:,} gates. Split it up.")

    def operations(self, node: ast.Statement, context: _Context) -> Iterator[Operation]:
        try:
            for operation in self._operations(node, context):
                yield operation._replace(condition=context.condition) if context.condition else operation
        except Invalid as fault:
            raise Invalid(*(*fault.args, node)[:2]) from None

    def _operations(self, node: ast.Statement, context: _Context) -> Iterator[Operation]:
        scope = context.scope
        match node:
            case ast.GateCall():
                call = resolve(node, context.gates, scope)
                for qubits in self._broadcast(node.qubits, scope):
                    for operation in expand(call, distinct(qubits), scope):
                        if operation.name == "barrier" and context.condition:
                            raise Invalid("a barrier under a condition is not supported")
                        yield operation
            case ast.MeasureStatement(ast.MeasureExpression(source), target) if target is not None:
                register, bits, _ = selection(target, self._classical, scope, "classical")
                measured = self._broadcast([source], scope)
                if len(measured) != len(bits):
                    raise Invalid(f"{len(measured)} qubits cannot be measured into {len(bits)} bits")
                if register.name == context.tested:
                    raise Invalid("a measurement that changes its own block's condition is not supported")
                yield from (
                    Operation("measure", q, payload=member(register, i)) for q, i in zip(measured, bits, strict=True)
                )
            case ast.Reset(operand):
                yield from (Operation("reset", qubits) for qubits in self._broadcast([operand], scope))
            case ast.Barrier(operands) if not context.condition:
                chosen = [qubit for operand in operands for (qubit,) in self._broadcast([operand], scope)]
                yield Operation("barrier", tuple(dict.fromkeys(chosen if operands else range(self.circuit.width))))
            case ast.If(test, then, otherwise) if not context.condition:
                *conditions, name = condition_of(test, self._classical, scope, self.circuit.version)
                alone = len(then) + len(otherwise) == 1 and self._size_of(node, scope) == 1
                for condition, body in zip(conditions, (then, otherwise), strict=True):
                    for statement in body:
                        yield from self.operations(
                            statement, _Context(scope, context.gates, condition, name * (not alone))
                        )
            case ast.For(_, variable, values, body):
                for value in range_of(values, scope):
                    for statement in body:
                        yield from self.operations(
                            statement, context._replace(scope={**scope, variable.name: float(value)})
                        )
            case ast.GlobalPhase([]):
                pass
            case _:
                raise unsupported(node)

    def _size_of(self, node: ast.Statement, scope: Scope) -> int:
        """At least the number of gates that the statement expands to. It also checks the names that it uses."""
        try:
            match node:
                case ast.GateCall():
                    return size_of(resolve(node, self.gates, scope)) * self._repeats(node.qubits, scope)
                case ast.MeasureStatement(ast.MeasureExpression(source), target) if target is not None:
                    selection(target, self._classical, scope, "classical")
                    return self._repeats([source], scope)
                case ast.Reset(operand):
                    return self._repeats([operand], scope)
                case ast.Barrier(operands):
                    return sum(self._repeats([operand], scope) for operand in operands) or self.circuit.width
                case ast.If(test, then, otherwise):
                    condition_of(test, self._classical, scope, self.circuit.version)
                    return sum(self._size_of(statement, scope) for statement in then + otherwise)
                case ast.For(_, variable, values, body):
                    return self._size_of_loop(variable.name, range_of(values, scope), body, scope)
                case ast.GlobalPhase([]):
                    return 1
            raise unsupported(node)
        except Invalid as fault:
            raise Invalid(*(*fault.args, node)[:2]) from None

    def _size_of_loop(self, name: str, values: Sequence[int], body: list[ast.Statement], scope: Scope) -> int:
        """Every turn is counted, unless the first or the last shows that the loop is far too long."""

        def turn(value: int) -> int:
            return max(sum(self._size_of(statement, {**scope, name: float(value)}) for statement in body), 1)

        nested = [node for statement in body for node in openqasm.walk(statement)]
        varies = any(isinstance(node, ast.Range | ast.GateModifier) for node in nested)
        if len(values) < 3:
            return sum(map(turn, values))
        estimate = len(values) * max(turn(values[0]), turn(values[-1]))
        return sum(map(turn, values)) if varies and estimate <= self._settings.max_gates else estimate

    def _repeats(self, operands: Sequence[ast.Operand], scope: Scope) -> int:
        selections = [selection(operand, self._quantum, scope, "quantum") for operand in operands]
        sizes = {len(indices) for _, indices, single in selections if not single}
        if len(sizes) > 1:
            raise Invalid("registers of different sizes cannot be used in one gate")
        return sizes.pop() if sizes else 1

    def _broadcast(self, operands: Sequence[ast.Operand], scope: Scope) -> list[tuple[int, ...]]:
        selections = [selection(operand, self._quantum, scope, "quantum") for operand in operands]
        return [
            tuple(register.first + indices[0 if single else turn] for register, indices, single in selections)
            for turn in range(self._repeats(operands, scope))
        ]

    def _fresh(self, name: ast.Identifier) -> str:
        if name.name in self._names or name.name in ("pi", "U", "CX"):
            raise Invalid(f"{quoted(name.name)} is declared twice")
        self._names.add(name.name)
        return name.name

    def _register(self, name: ast.Identifier, size: ast.Expression | None, first: int) -> Register:
        count = None if size is None else integer_of(size, self.scope)
        if count is not None and count < 1:
            raise Invalid(f"the register {quoted(name.name)} is empty")
        if first + (count or 1) > _MOST_QUBITS:
            raise TooLarge(f"With {quoted(name.name)} the circuit has more than {_MOST_QUBITS:,} qubits or bits.")
        return Register(self._fresh(name), 1 if count is None and self.circuit.version == 2 else count, first)

    def _add_gate(self, name: ast.Identifier, gate: Definition) -> None:
        if gate.depth > self._settings.max_nesting:
            raise too_nested(self._settings.max_nesting, f"The definition of {quoted(name.name)}")
        if self._fresh(name) in self.gates:  # Statements before this one keep the standard gate of that name.
            self.gates, self._sizes = dict(self.gates), {}
        self.gates[name.name] = gate
