"""A statement that cannot be optimised, as a fence that holds its text."""

from contextlib import suppress

import openqasm
from openqasm import ast

from tcount.passes.circuit import KINDS, Fence
from tcount.qasm.declarations import WORD, Declarations
from tcount.qasm.definitions import gate_named
from tcount.qasm.faults import Unknowable, blaming
from tcount.qasm.library import ALIASES
from tcount.qasm.program import Verbatim

_EVERYWHERE = (ast.Pragma, ast.End, ast.CalibrationBlock)
_NOWHERE = (ast.SubroutineDefinition, ast.AliasDeclaration, ast.CalibrationDefinition)
_DECLARATIONS = (ast.AliasDeclaration, ast.ClassicalDeclaration, ast.ConstDeclaration)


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
    _check_operands(nodes, declared)
    for register in (declared.quantum[word] for word in sorted(whole)):
        qubits.update(dict.fromkeys(range(register.first, register.first + (register.size or 1))))
    return tuple(qubits)


def _check_operands(nodes: list[ast.Node], declared: Declarations) -> None:
    """Each must be declared by now, as a fence cannot stand on later qubits. A block's own names count as variables."""
    own = [part.variable for part in nodes if isinstance(part, ast.For)]
    own += [part.name for part in nodes if isinstance(part, _DECLARATIONS)]
    known, names = declared.scope.constants, {part.name for part in nodes if isinstance(part, ast.Identifier)}
    constants = {name: known[name] for name in names if name in known} | {name.name: None for name in own}
    scope = declared.scope._replace(constants=constants)
    for part in nodes:
        several = getattr(part, "qubits", getattr(part, "operands", ()))
        for operand in [part.operand] if isinstance(part, ast.MeasureExpression | ast.Reset) else several:
            with blaming(part), suppress(Unknowable):
                declared.qubits(operand, scope)
