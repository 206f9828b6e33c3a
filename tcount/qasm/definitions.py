"""Gate definitions, and their expansion into the gates of `circuit.py`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import NamedTuple

import openqasm
from openqasm import ast

from tcount.circuits.circuit import CLIFFORD_T, ROTATIONS, Operation, euler_gates, inverse_of, lowered
from tcount.errors import quoted
from tcount.qasm.angles import CONSTANTS, Invalid, Scope, blaming, integer_of, unsupported, value_of

# What stdgates.inc adds to qelib1.inc, the controlled gates that `ctrl @` can name, and shorter forms of two others.
_MORE_GATES = """OPENQASM 2.0;
gate phase(a) q { rz(a) q; }
gate cphase(a) c, q { cp(a) c, q; }
gate cs c, q { cp(pi/2) c, q; }
gate csdg c, q { cp(-pi/2) c, q; }
gate ct c, q { cp(pi/4) c, q; }
gate ctdg c, q { cp(-pi/4) c, q; }
gate ccz a, b, q { h q; ccx a, b, q; h q; }
gate cccx a, b, c, q { c3x a, b, c, q; }
gate ch c, q { s q; h q; t q; cx c, q; tdg q; h q; sdg q; }
gate rxx(a) p, q { cx p, q; rx(a) p; cx p, q; }
"""


class Call(NamedTuple):
    gate: "Definition"
    arguments: list[ast.Expression]
    power: int = 1
    qubits: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    parameters: tuple[str, ...]
    width: int
    body: tuple[Call, ...] | None = None
    """None for a gate that is not expanded."""
    scope: Scope = field(default_factory=dict)
    size: int = 1
    """How many gates it expands to, known without expanding it. An empty one counts too, as it takes time."""
    depth: int = 0
    opaque: bool = False


BARRIER = Definition("barrier", (), 0)


def resolve(node: ast.GateCall, gates: Mapping[str, Definition], scope: Scope) -> Call:
    """The gate that a call names, with its modifiers applied and its shape checked."""
    name, power = node.name.name, 1
    if name not in gates:
        raise Invalid(f"the gate {quoted(name)} is not defined")
    if node.duration is not None:
        raise Invalid("a gate's duration is not supported")
    gate, standard = gates[name], standard_gates() if node.modifiers else {}
    for modifier in node.modifiers:
        count = 1 if modifier.argument is None else integer_of(modifier.argument, scope)
        controlled = "c" * min(count, 9) + gate.name
        if modifier.kind.value in ("inv", "pow"):
            power *= -1 if modifier.kind.value == "inv" else count
        elif modifier.kind.value == "ctrl" and count > 0 and _is_plain(gate, standard) and controlled in standard:
            gate = standard[controlled]
        else:
            raise Invalid(f"the modifier {modifier.kind.value} @ is not supported on {quoted(name)}")
    if len(node.arguments) != len(gate.parameters) or len(node.qubits) != gate.width:
        wanted = f"{len(gate.parameters)} parameters and {gate.width} qubits"
        raise Invalid(f"{quoted(name)} takes {wanted}, not {len(node.arguments)} and {len(node.qubits)}")
    return Call(gate, node.arguments, power)


def _is_plain(gate: Definition, standard: Mapping[str, Definition]) -> bool:
    """A control makes a gate's global phase matter, and the two versions of OpenQASM disagree on that of u3."""
    return gate is standard.get(gate.name) and not gate.name.startswith(("u", "U"))


def size_of(call: Call) -> int:
    return call.gate.size * max(abs(call.power), 1)


def define(node: ast.GateDefinition, gates: Mapping[str, Definition], scope: Scope) -> Definition:
    """Calls are bound now, to gates that exist already, so no definition can reach itself."""
    parameters, qubits = tuple(p.name for p in node.parameters), {q.name: i for i, q in enumerate(node.qubits)}
    if len({*parameters, *qubits}) < len(node.parameters) + len(node.qubits):
        raise Invalid(f"the definition of {quoted(node.name.name)} uses a name twice")
    body = []
    for statement in node.body:
        with blaming(statement):
            if isinstance(statement, ast.GateCall):
                call = resolve(statement, gates, {name: scope[name] for name in scope.keys() - set(parameters)})
                _check_names(statement.arguments, {**scope, **dict.fromkeys(parameters, 0.0)})
                body.append(call._replace(qubits=_formal_qubits(statement.qubits, qubits)))
            elif isinstance(statement, ast.Barrier):
                body.append(Call(BARRIER, [], 1, _formal_qubits(statement.operands or node.qubits, qubits)))
            elif not isinstance(statement, ast.GlobalPhase) or statement.modifiers:
                raise unsupported(statement)
    size, depth = max(sum(map(size_of, body)), 1), 1 + max((call.gate.depth for call in body), default=0)
    return Definition(node.name.name, parameters, len(qubits), tuple(body), scope, size, depth)


def _check_names(arguments: list[ast.Expression], scope: Scope) -> None:
    nodes = [node for argument in arguments for node in openqasm.walk(argument)]
    functions = {id(node.name) for node in nodes if isinstance(node, ast.FunctionCall)}
    for node in nodes:
        if isinstance(node, ast.Identifier) and id(node) not in functions:
            value_of(node, scope)


def _formal_qubits(operands: list[ast.Operand] | list[ast.Identifier], qubits: Mapping[str, int]) -> tuple[int, ...]:
    if not all(isinstance(operand, ast.Identifier) and operand.name in qubits for operand in operands):
        raise Invalid("a gate's body can use only the gate's own qubits")
    return distinct(tuple(qubits[operand.name] for operand in operands if isinstance(operand, ast.Identifier)))


def distinct(qubits: tuple[int, ...]) -> tuple[int, ...]:
    if len(set(qubits)) < len(qubits):
        raise Invalid("the same qubit is used twice in one gate")
    return qubits


def expand(call: Call, qubits: tuple[int, ...], scope: Scope) -> Iterator[Operation]:
    gate, values = call.gate, [value_of(argument, scope) for argument in call.arguments]
    if call.power != 1:
        once = list(expand(call._replace(power=1), qubits, scope))
        yield from (once if call.power > 0 else inverse_of(once)) * abs(call.power)
    elif gate.opaque:
        yield Operation("opaque", qubits, payload=gate.name + f"({','.join(map(repr, values))})" * bool(values))
    elif gate.body is not None:
        inner = {**gate.scope, **dict(zip(gate.parameters, values, strict=True))} if values else gate.scope
        for part in gate.body:
            yield from expand(part, tuple(qubits[index] for index in part.qubits), inner)
    elif gate.name == "U":
        yield from euler_gates(qubits, *values)
    elif values:
        yield from lowered(Operation(gate.name, qubits, values[0]))
    else:
        yield Operation(gate.name, qubits)


@cache
def standard_gates() -> dict[str, Definition]:
    """The gates of qelib1.inc and stdgates.inc, from the parser's own copy of the first."""
    kept = {name: Definition(name, (), 2 if name == "cx" else 1) for name in CLIFFORD_T}
    kept |= {name: Definition(name, ("angle",), 1) for name in ROTATIONS}
    gates = kept | {"CX": kept["cx"], "U": Definition("U", ("theta", "phi", "lam"), 1)}
    library = "OPENQASM 2.0;" + (resources.files("openqasm") / "stdlib" / "qelib1.inc").read_text("utf-8")
    for source in (library, _MORE_GATES):
        for node in openqasm.parse(source).statements:
            if isinstance(node, ast.GateDefinition) and node.name.name not in kept:
                gates[node.name.name] = define(node, gates, CONSTANTS)
    return gates
