"""A statement that cannot be optimised, as a fence that holds its text."""

from contextlib import suppress

import openqasm
from openqasm import ast

from tcount.circuits.circuit import KINDS, Fence
from tcount.qasm.declarations import WORD, Declarations
from tcount.qasm.definitions import gate_named
from tcount.qasm.faults import Unknowable, blaming
from tcount.qasm.library import ALIASES
from tcount.qasm.program import Verbatim

_EVERYWHERE = (ast.Pragma, ast.End, ast.CalibrationBlock)
_NOWHERE = (ast.SubroutineDefinition, ast.AliasDeclaration, ast.CalibrationDefinition)


def carried(node: ast.Statement, source: str, line: int, declared: Declarations) -> Fence:
    """It stands on every qubit that the statement may touch. See also `is_everywhere`."""
    nodes = list(openqasm.walk(node))
    words = set() if isinstance(node, ast.Pragma) else set(WORD.findall(source))
    declared.keep(words)
    if isinstance(node, ast.Assignment) and node.span is None:
        source = openqasm.dumps(node).strip()  # The value of a declaration, whose register has moved to the top.
    has_gates = False
    for call in nodes:
        if isinstance(call, ast.GateCall) and call.name.name not in declared.indirect:
            with blaming(call):
                gate = gate_named(call.name.name, declared.gates)
            is_plain = gate.is_standard and not call.modifiers and ALIASES.get(gate.name, gate.name) in KINDS
            has_gates |= not is_plain or bool(call.arguments)
    name = "opaque" if has_gates and not isinstance(node, _NOWHERE) else "idle"
    qubits = () if isinstance(node, _NOWHERE) else _touched(node, nodes, declared)
    return Fence(name, qubits, Verbatim(source), line=line)


def is_everywhere(node: ast.Statement, source: str, declared: Declarations) -> bool:
    if isinstance(node, _NOWHERE):
        return False
    return not declared.indirect.isdisjoint(WORD.findall(source)) or any(
        isinstance(part, _EVERYWHERE) or (isinstance(part, ast.Barrier | ast.Delay) and not part.operands)
        for part in openqasm.walk(node)
    )


def _touched(node: ast.Statement, nodes: list[ast.Node], declared: Declarations) -> tuple[int, ...]:
    """An index that is no plain number counts as its whole register."""
    qubits: dict[int, None] = {}
    whole, exact = set(), set()
    for part in nodes:
        match part:
            case ast.HardwareQubit(index):
                declared.qubits(part, declared.scope)
                qubits[index] = None
            case ast.IndexedIdentifier(name, [[ast.IntegerLiteral()]]) if name.name in declared.quantum:
                qubits[declared.broadcast([part], declared.scope)[0][0]] = None
                exact.add(id(name))
            case ast.Identifier(word) if word in declared.quantum and id(part) not in exact:
                whole.add(word)
    for operand in getattr(node, "qubits", None) or getattr(node, "operands", None) or ():
        with suppress(Unknowable):
            declared.qubits(operand, declared.scope)
    for register in (declared.quantum[word] for word in sorted(whole)):
        qubits.update(dict.fromkeys(range(register.first, register.first + (register.size or 1))))
    return tuple(qubits)
