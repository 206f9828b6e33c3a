"""Gate definitions, and their expansion into rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import openqasm
from openqasm import ast

from tcount.engine.circuits.rows import CX, PHASE, RX
from tcount.engine.machine.effort import Effort
from tcount.errors import quoted
from tcount.passes.circuit import KINDS, Builder, Fence, Row, inverse_of, within_two_turns
from tcount.qasm.expressions import CONSTANTS, Formula, Scope, evaluated, formula_of, integer_of
from tcount.qasm.faults import Invalid, Unknowable, blaming, unsupported
from tcount.qasm.library import ALIASES, sources

# So many terms of an angle take as long as a gate, and count as one.
_TERMS_PER_GATE = 16


class Call(NamedTuple):
    gate: "Definition"
    arguments: Sequence[Formula]
    power: int = 1
    size: int = 1
    """How many gates it expands to, known without expanding it. An empty one counts too, as it takes time."""
    qubits: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    parameters: int
    width: int
    body: tuple[Call, ...] | None = None
    """None for a gate that is not expanded."""
    size: int = 1
    depth: int = 0
    kind: int = -1
    """Of its row, if it is just one."""
    is_standard: bool = False
    is_opaque: bool = False
    is_unknowable: bool = False


_BARRIER, _PHASE = Definition("barrier", 0, 0), Definition("gphase", 1, 0, kind=PHASE)


@cache
def standard_gate(name: str) -> Definition:
    """Only call it with a name that `is_standard`, or the cache would keep users' text."""
    if name in ALIASES:
        return standard_gate(ALIASES[name])
    if name in KINDS:
        return Definition(name, int(KINDS[name] >= RX), 1 + (KINDS[name] == CX), kind=KINDS[name], is_standard=True)
    if name == "U":
        return Definition(name, 3, 1, size=3, is_standard=True)
    (node,) = openqasm.parse(f"OPENQASM 3.0; {sources()[name]}").statements
    assert isinstance(node, ast.GateDefinition)
    return define(node, {}, Scope(CONSTANTS, has_integers=False), is_standard=True)


def is_standard(name: str) -> bool:
    return name in KINDS or name in ALIASES or name == "U" or name in sources()


def gate_named(name: str, gates: Mapping[str, Definition]) -> Definition:
    """A file's own declaration wins."""
    if (gate := gates.get(name) or (standard_gate(name) if is_standard(name) else None)) is None:
        raise Invalid(f"the gate {quoted(name)} is not defined")
    return gate


def resolve(
    node: ast.GateCall | ast.GlobalPhase,
    gates: Mapping[str, Definition],
    scope: Scope,
    parameters: Mapping[str, int] = {},
) -> Call:
    """The gate that a call names, with its modifiers applied and its shape checked."""
    is_phase = isinstance(node, ast.GlobalPhase)
    name, given = ("gphase", [node.argument]) if isinstance(node, ast.GlobalPhase) else (node.name.name, node.arguments)
    gate, power = _PHASE if is_phase else gate_named(name, gates), 1
    if node.duration is not None or gate.is_unknowable:
        raise Unknowable(f"{quoted(name)} has no fixed gates")
    for modifier in reversed(node.modifiers):
        count = 1 if modifier.argument is None else integer_of(modifier.argument, scope)
        controlled = "c" * min(count, 9) + gate.name if gate is not _PHASE else "c" * min(count - 1, 9) + "p"
        if modifier.kind.value in ("inv", "pow"):
            power *= -1 if modifier.kind.value == "inv" else count
        # The two versions of OpenQASM disagree on the phase of U, which a control would bring out.
        elif modifier.kind.value == "ctrl" and count > 0 and _may_control(gate) and is_standard(controlled):
            gate = gate_named(controlled, {})
        else:
            raise Unknowable(f"the modifier {modifier.kind.value} @ is not supported on {quoted(name)}")
        if abs(power) > 2**64:
            raise Invalid("a power is too large")
    if len(given) != gate.parameters or (len(node.qubits) != gate.width and gate is not _PHASE):
        wanted = f"{gate.parameters} parameters and {gate.width} qubits"
        raise Invalid(f"{quoted(name)} takes {wanted}, not {len(given)} and {len(node.qubits)}")
    formulas = [formula_of(argument, scope, parameters) for argument in given]
    terms = sum(1 for argument in given for _ in openqasm.walk(argument))
    return Call(gate, formulas, power, gate.size * max(abs(power), 1) + terms // _TERMS_PER_GATE)


def _may_control(gate: Definition) -> bool:
    return gate is _PHASE or (gate.is_standard and gate.name[0] not in "uU")


def define(
    node: ast.GateDefinition, gates: Mapping[str, Definition], scope: Scope, *, is_standard: bool = False
) -> Definition:
    """Calls are bound now, to gates that exist already, so no definition can reach itself."""
    parameters, qubits = ({item.name: i for i, item in enumerate(items)} for items in (node.parameters, node.qubits))
    if len({*parameters, *qubits}) < len(node.parameters) + len(node.qubits):
        raise Invalid(f"the definition of {quoted(node.name.name)} uses a name twice")
    body, is_unknowable = [], False
    for statement in node.body:
        try:
            with blaming(statement):
                if isinstance(statement, ast.GateCall | ast.GlobalPhase):
                    call = resolve(statement, gates, scope, parameters)
                    body.append(call._replace(qubits=_formal_qubits(statement.qubits, qubits)))
                elif isinstance(statement, ast.Barrier):
                    operands = _formal_qubits(statement.operands or node.qubits, qubits)
                    body.append(Call(_BARRIER, [], 1, len(operands), operands))
                else:
                    raise unsupported(statement)
        except Unknowable:
            is_unknowable = True
    # A phase is no gate, but a definition of nothing else still takes time.
    size = sum(call.size - (call.gate is _PHASE and is_standard) + len(call.qubits) // _TERMS_PER_GATE for call in body)
    depth = 1 + max((call.gate.depth for call in body), default=0) * (not is_standard)
    flags = {"is_standard": is_standard, "is_unknowable": is_unknowable}
    return Definition(node.name.name, len(parameters), len(qubits), tuple(body), max(size, 1), depth, **flags)


def _formal_qubits(operands: Sequence[ast.Node], qubits: Mapping[str, int]) -> tuple[int, ...]:
    names = [operand.name for operand in operands if isinstance(operand, ast.Identifier) and operand.name in qubits]
    if len(names) < len(operands):
        raise Invalid("a gate's body can use only the gate's own qubits")
    return distinct(tuple(qubits[name] for name in names))


def distinct(qubits: tuple[int, ...]) -> tuple[int, ...]:
    if len(qubits) > 1 and len(set(qubits)) < len(qubits):
        raise Invalid("the same qubit is used twice in one gate")
    return qubits


class Expansion(Builder):
    def __init__(self, effort: Effort) -> None:
        super().__init__()
        self.effort, self.line = effort, 0

    def add(self, call: Call, qubits: Sequence[int], arguments: Sequence[float] = ()) -> None:
        start = len(self.rows)
        self.add_gate(call.gate, evaluated(call.arguments, arguments) if call.arguments else (), qubits)
        if call.power != 1:
            once = self.cut(start)
            if call.power < 0 and any(row[0] > PHASE for row in once):
                raise Unknowable("this gate has no inverse that is known")
            self.rows += (once if call.power > 0 else inverse_of(once)) * abs(call.power)

    def add_gate(self, gate: Definition, values: Sequence[float], qubits: Sequence[int]) -> None:
        if gate.kind == PHASE:
            self.phase(values[0])
        elif gate.kind >= 0:
            self.rows.append((gate.kind, qubits[0], qubits[-1], values[0] if values else 0.0))
        elif gate.is_standard and not gate.parameters:
            self.rows += [(kind, qubits[a], qubits[b], angle) for kind, a, b, angle in _flattened(gate)]
        elif gate.body is not None:
            if not gate.is_standard:
                self.effort.check()
            elif values:  # Every standard gate has a period of two turns, and a sum of large angles would lose digits.
                values = list(map(within_two_turns, values))
            for call in gate.body:
                self.add(call, [qubits[index] for index in call.qubits], values)
        elif gate is _BARRIER:
            self.fence(Fence("barrier", tuple(qubits), line=self.line))
        elif gate.is_opaque:
            text = gate.name + f"({','.join(map(repr, values))})" * bool(values)
            self.fence(Fence("idle" if gate.name == "delay" else "opaque", tuple(qubits), text, line=self.line))
        else:
            self.euler(qubits[0], *values)


@cache
def _flattened(gate: Definition) -> list[Row]:
    expansion = Expansion(Effort())
    for call in gate.body or ():
        expansion.add(call, call.qubits)
    return expansion.rows
