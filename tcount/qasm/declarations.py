"""What a program has declared so far: its registers, constants, variables and gates."""

import re
from collections.abc import Iterable, Sequence

from openqasm import ast

from tcount.errors import TooLarge, quoted
from tcount.matrices.decoding import too_nested
from tcount.qasm.definitions import Definition, define, is_standard
from tcount.qasm.expressions import CONSTANTS, Scope, constant_of, integer_of, typed_integer
from tcount.qasm.faults import Invalid, Unknowable
from tcount.qasm.library import INCLUDES, QELIB1, STDGATES
from tcount.qasm.operands import Selection, selection
from tcount.qasm.program import Heading, Register

_MOST_QUBITS = 100_000
WORD = re.compile(r"[^\W\d]\w*")


class Declarations:
    def __init__(self, version: int, max_nesting: int) -> None:
        self.heading = Heading(version, "qelib1.inc" if version == 2 else "stdgates.inc")
        self._constants: dict[str, float | None] = dict(CONSTANTS) if version == 3 else {"pi": CONSTANTS["pi"]}
        self.scope = Scope(self._constants, has_integers=version == 3)
        self.gates: dict[str, Definition] = {}
        self.quantum: dict[str, Register] = {}
        self.classical: dict[str, Register] = {}
        self.included: set[str] = set()
        self.indirect: set[str] = set()
        """Aliases and subroutines, through which a statement may reach any qubit."""
        self._names: set[str] = set()
        self._sources: dict[str, str] = {}
        self._kept: set[str] = set()
        self._max_nesting, self._library = max_nesting, QELIB1 if version == 2 else STDGATES

    def take(self, node: ast.Statement, source: str) -> ast.Statement | None:
        """Take in whatever the statement declares, and return what is left of it to be done."""
        match node:
            case ast.Include(name):
                if name not in INCLUDES:
                    raise Invalid(f"only {', '.join(INCLUDES)} can be included; paste in {quoted(name)}")
                self.included.add(name)
            case ast.QubitDeclaration(name, size):
                if self.heading.physical:
                    raise Invalid("a circuit cannot have both declared and physical qubits")
                self.quantum[name.name] = register = self._register(name, size, self.heading.width)
                self.heading.quantum.append(register)
            case ast.ClassicalDeclaration(ast.BitType(size), name, value):
                self.classical[name.name] = register = self._register(name, size, 0)
                self.heading.classical.append(register)
                self._constant(name.name, None)
                if isinstance(value, ast.MeasureExpression):
                    return ast.MeasureStatement(value, name)
                return None if value is None else ast.Assignment(name, ast.AssignmentOperator("="), value)
            case ast.ConstDeclaration(kind, name, value):
                try:
                    number: float | None = constant_of(kind, value, self.scope)
                except Unknowable:
                    number = None
                self._constant(self._fresh(name, source), number)
            case ast.IODeclaration(_, _, name):
                self._constant(self._fresh(name, source), None)
                self.keep([name.name])
            case ast.GateDefinition(name):
                self._add_gate(name, define(node, self.gates, self.scope), source)
            case ast.OpaqueDefinition(name, parameters, qubits):
                self._add_gate(name, Definition(name.name, len(parameters), len(qubits), is_opaque=True), source)
                self.keep([name.name])
            case ast.ClassicalDeclaration(_, name) | ast.ExternDeclaration(name):
                self._constant(self._fresh(name), None)
                return node
            case ast.AliasDeclaration(name) | ast.SubroutineDefinition(name):
                self._constant(self._fresh(name), None)
                self.indirect.add(name.name)
                return node
            case ast.CalibrationDefinition(name) if name.name not in ("measure", "reset", "delay"):
                self.gates = self.gates if name.name in self.gates else self._gates_to_change(name.name)
                self.gates[name.name] = Definition(name.name, 0, 0, is_unknowable=True)
                return node
            case _:
                return node
        return None

    def keep(self, names: Iterable[str]) -> None:
        """Have the definitions of these names written again, and of all that they use."""
        waiting = list(names)
        while waiting:
            if (name := waiting.pop()) in self._sources and name not in self._kept:
                if name in self._library:
                    raise Invalid(f"the file's own {quoted(name)} would clash with the standard gate; rename it")
                self._kept.add(name)
                waiting += WORD.findall(self._sources[name])

    def kept(self) -> list[str]:
        return [source for name, source in self._sources.items() if name in self._kept]

    def inside(self, loop: ast.For, value: int, scope: Scope) -> Scope:
        """The scope of one turn of a loop."""
        if loop.variable.name in self.quantum or loop.variable.name in self.classical:
            raise Invalid(f"the loop's variable {quoted(loop.variable.name)} hides a register")
        return scope._replace(counters={**scope.counters, loop.variable.name: typed_integer(loop.type, value, scope)})

    def qubits(self, operand: ast.Node, scope: Scope) -> Selection:
        if not isinstance(operand, ast.HardwareQubit):
            return selection(operand, self.quantum, scope, "quantum")
        if self.quantum:
            raise Invalid("a circuit cannot have both declared and physical qubits")
        if operand.index >= _MOST_QUBITS:
            raise TooLarge(f"The circuit has more than {_MOST_QUBITS:,} qubits.")
        self.heading.physical = max(self.heading.physical, operand.index + 1)
        return Selection(Register("$", None), [operand.index], is_single=True)

    def repeats(self, operands: Sequence[ast.Node], scope: Scope) -> int:
        """How many times a gate on these operands is applied."""
        return _repeats([self.qubits(operand, scope) for operand in operands])

    def broadcast(self, operands: Sequence[ast.Node], scope: Scope) -> list[tuple[int, ...]]:
        """The qubits of each of those times."""
        selections = [self.qubits(operand, scope) for operand in operands]
        return [
            tuple([register.first + indices[0 if single else turn] for register, indices, single in selections])
            for turn in range(_repeats(selections))
        ]

    def _fresh(self, name: ast.Identifier, source: str | None = None) -> str:
        if name.name in self._names or name.name in ("pi", "U", "CX"):
            raise Invalid(f"{quoted(name.name)} is declared twice")
        self._names.add(name.name)
        if source:
            self._sources[name.name] = source
        return name.name

    def _constant(self, name: str, value: float | None) -> None:
        if name in self._constants:  # Statements before this one keep the built-in constant of that name.
            self._constants = dict(self._constants)
            self.scope = self.scope._replace(constants=self._constants)
        self._constants[name] = value

    def _gates_to_change(self, name: str) -> dict[str, Definition]:
        """Statements before this one keep the standard gate of that name."""
        return dict(self.gates) if is_standard(name) else self.gates

    def _register(self, name: ast.Identifier, size: ast.Expression | None, first: int) -> Register:
        try:
            count = None if size is None else integer_of(size, self.scope)
        except Unknowable as fault:
            raise Invalid(str(fault)) from None
        if count is not None and count < 1:
            raise Invalid(f"the register {quoted(name.name)} is empty")
        if first + (count or 1) > _MOST_QUBITS:
            raise TooLarge(f"With {quoted(name.name)} the circuit has more than {_MOST_QUBITS:,} qubits or bits.")
        if name.name in self._library and not self.included:
            raise Invalid(f"the register {quoted(name.name)} has the name of a standard gate; rename it")
        return Register(self._fresh(name), 1 if count is None and self.heading.version == 2 else count, first)

    def _add_gate(self, name: ast.Identifier, gate: Definition, source: str) -> None:
        if gate.depth > self._max_nesting:
            raise too_nested(self._max_nesting, f"The definition of {quoted(name.name)}")
        self.gates = self._gates_to_change(self._fresh(name, source))
        self.gates[name.name] = gate


def _repeats(selections: Sequence[Selection]) -> int:
    sizes = {len(indices) for _, indices, single in selections if not single}
    if len(sizes) > 1:
        raise Invalid("registers of different sizes cannot be used in one gate")
    return sizes.pop() if sizes else 1
