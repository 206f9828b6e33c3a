"""A whole circuit of Qiskit's as a program, with its registers and its control flow."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import (
    BoxOp,
    ClassicalRegister,
    ControlFlowOp,
    ForLoopOp,
    Gate,
    IfElseOp,
    Instruction,
    Operation,
    WhileLoopOp,
)
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from tcount.circuits.circuit import Builder, Circuit, Register
from tcount.circuits.conditions import can_be_tested, conditioned
from tcount.circuits.operations import Body, Carried, Condition, Conditional, Power, fences_in
from tcount.errors import InvalidRequest
from tcount.qasm.library import STDGATES
from tcount.qasm.naming import registers_of
from tcount.qasm.program import Heading, Program
from tcount.qiskit.reader import Reader
from tcount.qiskit.writer import is_standard_gate

_DECLARATION = re.compile(r"^(?:qu)?bit(?:\[\d+\])? \w+;\n", re.MULTILINE)
_DEFINITION = re.compile(r"^input .*;$|^gate [^{]*\{[^}]*\}", re.MULTILINE)
_JUMPS = ("break_loop", "continue_loop")


def program_of(value: Any) -> Program:
    """Read a circuit, a gate or an operator."""
    circuit = value if isinstance(value, QuantumCircuit) else _holding(value)
    quantum = registers_of(_sizes(circuit.qregs, circuit.qubits, "q"))
    classical = registers_of(_sizes(circuit.cregs, circuit.clbits, "c"), quantum)
    origin = circuit.copy_empty_like()
    origin.global_phase = 0
    reader = _FollowingReader(origin=origin, quantum=quantum, classical=classical)
    operations = reader.with_true_preparations(
        lambda own: own.body(circuit, range(circuit.num_qubits), range(circuit.num_clbits))
    )
    names = {part.name for parts in (circuit.qregs, circuit.cregs, circuit.parameters) for part in parts}
    names.update(variable.name for variable in circuit.iter_vars())
    whole = Circuit(circuit.num_qubits, operations, quantum, classical, names=frozenset(names), origin=origin)
    return Program(Heading(definitions=list(reader.definitions.values())), whole)


def _holding(value: Any) -> Any:
    """Return a circuit with this one operation."""
    if not isinstance(value, Operation | Operator) or not value.num_qubits:
        raise InvalidRequest(f"A {type(value).__name__} is no circuit, gate or operator on qubits.")
    circuit = QuantumCircuit(value.num_qubits, getattr(value, "num_clbits", 0))
    try:
        circuit.append(value, circuit.qubits, circuit.clbits)
    except (QiskitError, ValueError) as error:
        raise InvalidRequest(f"The {type(value).__name__} is no unitary: {error}") from None
    return circuit


def _sizes(registers: Sequence[Any], wires: Sequence[Any], name: str) -> list[tuple[str, int]]:
    """Qiskit's registers may overlap, or leave wires out. Then all wires form one register."""
    if [wire for register in registers for wire in register] == list(wires):
        return [(register.name, register.size) for register in registers]
    return [(name, len(wires))]


@dataclass(frozen=True, kw_only=True)
class _FollowingReader(Reader):
    """It reads the bodies of conditions and counted loops, and has Qiskit write OpenQASM for what it carries."""

    origin: Any
    quantum: Sequence[Register]
    classical: Sequence[Register]
    definitions: dict[str, str] = field(default_factory=dict)
    """The inputs and gates that the carried statements use, by their names."""
    _bit_numbers: list[dict[Any, int]] = field(default_factory=list)
    """Those of the circuit that is being read come last."""

    def body(self, circuit: Any, qubits: Sequence[int], bits: Sequence[int] = ()) -> Body:
        self._bit_numbers.append(dict(zip(circuit.clbits, bits, strict=False)))
        operations = super().body(circuit, qubits, bits)
        self._bit_numbers.pop()
        return [self._with_text(operation) for operation in operations]

    def operations(self, operation: Any, qubits: tuple[int, ...], bits: tuple[int, ...] = ()) -> Body:
        if isinstance(operation, BoxOp) and operation.duration is None and not operation.annotations:
            return self.body(operation.blocks[0], qubits, bits)
        if bits and type(operation) is Instruction and operation.definition is not None:
            return self.body(operation.definition, qubits, bits)
        if isinstance(operation, IfElseOp | ForLoopOp):
            self._touched.update(qubits)  # A block may run twice, or not at all.
            follow = self._conditional if isinstance(operation, IfElseOp) else self._loop
            body = follow(operation, qubits, bits)
            if body is not None and not any(map(_is_jump, fences_in(body))):
                return body
        return super().operations(operation, qubits, bits)

    def _conditional(self, operation: Any, qubits: tuple[int, ...], bits: tuple[int, ...]) -> Body | None:
        if not isinstance(operation.condition, tuple):
            return None
        subject, value = operation.condition
        wires = subject if isinstance(subject, ClassicalRegister) else [subject]
        tested = tuple(self._bit_numbers[-1][wire] for wire in wires)
        bodies = []
        for block in operation.blocks:
            self._touched.update(qubits)
            bodies.append(self.body(block, qubits, bits))
        if not tested or int(value) >> len(tested):
            return None
        if can_be_tested(tested, self.classical):
            return [Conditional.of(Condition(tested, int(value)), bodies[0], bodies[1] if len(bodies) > 1 else ())]
        values = {bit: int(value) >> place & 1 for place, bit in enumerate(tested)}
        return conditioned(values, bodies[0], self.classical) if len(bodies) == 1 else None

    def _loop(self, operation: Any, qubits: tuple[int, ...], bits: tuple[int, ...]) -> Body | None:
        values, variable, block = operation.params
        if variable is None or variable not in block.parameters:
            return [Power(self._turn(block, qubits, bits), len(values))]
        turns = (self._turn(block.assign_parameters({variable: value}), qubits, bits) for value in values)
        return Builder(part for turn in turns for part in turn).operations

    def _turn(self, block: Any, qubits: tuple[int, ...], bits: tuple[int, ...]) -> Body:
        self._touched.update(qubits)
        return self.body(block, qubits, bits)

    def _with_text(self, operation: Any) -> Any:
        """Have Qiskit export a carried operation. The text is of use only if it names the registers as we do."""
        if not isinstance(operation, Carried) or operation.qasm is not None or _is_jump(operation):
            return operation
        holder = QuantumCircuit(self.origin.qubits, self.origin.clbits, *self.origin.qregs, *self.origin.cregs)
        try:
            text = _exported(holder, operation)
        except (QiskitError, KeyError):
            return operation
        declarations = list(_DECLARATION.finditer(text))
        ours = [f"qubit[{size}] {name};\n" for name, size, _ in self.quantum]
        ours += [f"bit[{size}] {name};\n" for name, size, _ in self.classical]
        if sorted(ours) != sorted(match[0] for match in declarations):
            return operation
        for definition in _DEFINITION.findall(text[: declarations[-1].end()]):
            name = re.findall(r"\w+", definition)[1 if definition.startswith("gate") else -1]
            if self.definitions.setdefault(name, definition) != definition:
                return operation
        return replace(operation, qasm=text[declarations[-1].end() :].strip())


def _append_in_standard_gates(circuit: Any, operation: Any, qubits: Sequence[int], bits: Sequence[int] = ()) -> None:
    """Open the gates that Qiskit would export as definitions, from which it leaves out the phases."""
    is_included = operation.name in STDGATES and is_standard_gate(operation)
    if is_included or not isinstance(operation, Gate) or (definition := operation.definition) is None:
        circuit.append(operation, qubits, bits)
        return
    circuit.global_phase += definition.global_phase
    numbers = dict(zip(definition.qubits, qubits, strict=True))
    for part in definition.data:
        _append_in_standard_gates(circuit, part.operation, [numbers[qubit] for qubit in part.qubits])


def _exported(holder: Any, carried: Any) -> str:
    """Return the text of an empty circuit once it holds this operation.

    Qiskit exports no global phase. So it is given one as the angle of a last gate, which is then rewritten.
    """
    instruction = carried.source.operation, carried.qubits, carried.source.bits
    opened = holder.copy()
    _append_in_standard_gates(opened, *instruction)
    if opened.global_phase == 0:
        holder.append(*instruction)
        return str(qasm3.dumps(holder))
    opened.p(opened.global_phase, 0)
    return re.sub(r"\np(\(.*\)) \S+;\s*\Z", r"\ngphase\1;", qasm3.dumps(opened))


def _is_jump(fence: Any) -> bool:
    return isinstance(fence, Carried) and _jumps_out(fence.source.operation)


def _jumps_out(operation: Any) -> bool:
    """Tell whether it is, or holds, a `break` or a `continue` for a loop around it."""
    if isinstance(operation, ControlFlowOp) and not isinstance(operation, ForLoopOp | WhileLoopOp):
        return any(_jumps_out(part.operation) for block in operation.blocks for part in block.data)
    return operation.name in _JUMPS
