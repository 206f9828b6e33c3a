"""What a program has declared so far: its registers, constants and gates."""

from collections.abc import Sequence

import openqasm
from openqasm import ast

from tcount.circuits.circuit import Circuit, Register
from tcount.errors import TooLarge, quoted
from tcount.matrices.decoding import too_nested
from tcount.qasm.angles import CONSTANTS, Invalid, Scope, integer_of, typed_integer, value_of
from tcount.qasm.definitions import Definition, define, standard_gates
from tcount.qasm.operands import selection

_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_MOST_QUBITS = 100_000


class Declarations:
    def __init__(self, version: int, max_nesting: int) -> None:
        self.circuit = Circuit(version)
        self.scope = dict(CONSTANTS) if version == 3 else {"pi": CONSTANTS["pi"]}
        self.gates = dict(standard_gates())
        self.quantum: dict[str, Register] = {}
        self.classical: dict[str, Register] = {}
        self._names: set[str] = set()
        self._max_nesting, self._has_library = max_nesting, False

    def take(self, node: ast.Statement) -> ast.Statement | None:
        """Take in whatever the statement declares, and return what is left of it to be done."""
        match node:
            case ast.Include(name):
                if name not in _LIBRARIES:
                    raise Invalid(f"only {' and '.join(_LIBRARIES)} can be included; paste in {quoted(name)}")
                self._has_library = True
            case ast.QubitDeclaration(name, size):
                self.quantum[name.name] = register = self._register(name, size, self.circuit.width)
                self.circuit.quantum.append(register)
            case ast.ClassicalDeclaration(ast.BitType(size), name, None | ast.MeasureExpression() as measure):
                self.classical[name.name] = register = self._register(name, size, 0)
                self.circuit.classical.append(register)
                return None if measure is None else ast.MeasureStatement(measure, name)
            case ast.ConstDeclaration(ast.FloatType(size), name, value) if size in (None, ast.IntegerLiteral(64)):
                self.scope = self.scope | {self._fresh(name): value_of(value, self.scope)}
            case ast.ConstDeclaration(kind, name, value):
                number = typed_integer(kind, integer_of(value, self.scope), self.scope)
                self.scope = self.scope | {self._fresh(name): number}
            case ast.GateDefinition(name):
                self._add_gate(name, define(node, self.gates, self.scope))
            case ast.OpaqueDefinition(name, parameters, qubits):
                if name.name in standard_gates():
                    raise Invalid(f"the standard gate {quoted(name.name)} cannot be declared opaque")
                self._add_gate(name, Definition(name.name, tuple(p.name for p in parameters), len(qubits), opaque=True))
                self.circuit.opaque.append(openqasm.dumps(node).strip())
            case _:
                return node
        return None

    def inside(self, loop: ast.For, value: int, scope: Scope) -> Scope:
        """The scope of one turn of a loop."""
        if loop.variable.name in self.quantum or loop.variable.name in self.classical:
            raise Invalid(f"the loop's variable {quoted(loop.variable.name)} hides a register")
        return {**scope, loop.variable.name: typed_integer(loop.type, value, scope)}

    def repeats(self, operands: Sequence[ast.Operand], scope: Scope) -> int:
        """How many times a gate on these operands is applied."""
        selections = [selection(operand, self.quantum, scope, "quantum") for operand in operands]
        sizes = {len(indices) for _, indices, single in selections if not single}
        if len(sizes) > 1:
            raise Invalid("registers of different sizes cannot be used in one gate")
        return sizes.pop() if sizes else 1

    def broadcast(self, operands: Sequence[ast.Operand], scope: Scope) -> list[tuple[int, ...]]:
        """The qubits of each of those times."""
        selections = [selection(operand, self.quantum, scope, "quantum") for operand in operands]
        return [
            tuple(register.first + indices[0 if single else turn] for register, indices, single in selections)
            for turn in range(self.repeats(operands, scope))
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
        if name.name in standard_gates() and not self._has_library:
            raise Invalid(f"the register {quoted(name.name)} has the name of a standard gate; rename it")
        return Register(self._fresh(name), 1 if count is None and self.circuit.version == 2 else count, first)

    def _add_gate(self, name: ast.Identifier, gate: Definition) -> None:
        if gate.depth > self._max_nesting:
            raise too_nested(self._max_nesting, f"The definition of {quoted(name.name)}")
        if self._fresh(name) in self.gates:  # Statements before this one keep the standard gate of that name.
            self.gates = dict(self.gates)
        self.gates[name.name] = gate
