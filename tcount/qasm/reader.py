"""OpenQASM 2 or 3 into a flat circuit. What cannot be optimised is carried along."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from openqasm import ast

from tcount.engine.circuits.rows import PHASE
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import TimedOut, TooLarge
from tcount.matrices.decoding import too_nested
from tcount.passes.circuit import Fence, Row, qubits_of, rows_of
from tcount.qasm.carrying import carried, is_everywhere
from tcount.qasm.declarations import WORD, Declarations
from tcount.qasm.definitions import Definition, Expansion, distinct, resolve
from tcount.qasm.expressions import Scope
from tcount.qasm.faults import Invalid, Unknowable, blaming
from tcount.qasm.library import ONLY_BRAKETS
from tcount.qasm.operands import condition_of, range_of, selection
from tcount.qasm.plain import FastPath, Plain
from tcount.qasm.program import Program, Verbatim
from tcount.qasm.sizes import Sizes
from tcount.qasm.statements import parse, statements_of
from tcount.qasm.versions import refusal, version_of

# A statement of up to this many gates is expanded as soon as it is read, since its rows are smaller than its tree.
_SMALL = 32


class Limits(Protocol):
    @property
    def max_gates(self) -> int: ...

    @property
    def max_nesting(self) -> int: ...


class _Parsed(NamedTuple):
    node: ast.Statement
    source: str
    scope: Scope
    gates: dict[str, Definition]


class _Carried(NamedTuple):
    fence: Fence
    is_everywhere: bool


class _Action(NamedTuple):
    """A statement that is no declaration. A repeated one is the same object, and is expanded once."""

    what: Plain | _Parsed | _Carried | list[Row]
    size: int
    line: int


def read_qasm(text: str, limits: Limits, effort: Effort) -> Program:
    """Sizes are added up first, so too large a circuit is refused before it is expanded."""
    reader = _Reader(text, limits, effort)
    try:
        return reader.program()
    except OutOfTime:
        raise TimedOut(f"Time ran out while reading line {reader.rows.line:,}. Raise `time_limit`.") from None


class _Reader:
    def __init__(self, text: str, limits: Limits, effort: Effort) -> None:
        self._text, self._limits, self._effort = text, limits, effort
        self._version, self._start = version_of(text)
        self._declared, self.rows = Declarations(self._version, limits.max_nesting), Expansion(effort)
        self._sizes, self._total = Sizes(self._declared, limits.max_gates), 0

    def program(self) -> Program:
        rows, spans = self.rows.rows, dict[int, slice]()
        with self._reporting():
            for action in self._actions():
                if span := spans.get(id(action)):
                    rows += rows[span]
                else:
                    start, self.rows.line = len(rows), action.line
                    self._expand(action.what)
                    spans[id(action)] = slice(start, len(rows))
        heading, is_carrying = self._declared.heading, any(isinstance(f.payload, Verbatim) for f in self.rows.fences)
        heading.definitions = self._declared.kept()
        if is_carrying and "hqslib1.inc" in self._declared.included:
            heading.include = "hqslib1.inc"
        elif self._version == 3 and not self._declared.included and self._is_brakets():
            heading.include = None
        heading.reads_gphase = not self._text.startswith("// Generated from Cirq")
        circuit = self.rows.circuit()
        if circuit.lowered_size() > self._limits.max_gates:
            raise self._too_large(self.rows.line)
        return Program(heading, circuit)

    def _is_brakets(self) -> bool:
        first_words = {word[0] for line, _ in statements_of(self._text, self._start, 200) if (word := WORD.match(line))}
        return "pragma braket" in self._text or bool(first_words & ONLY_BRAKETS - self._declared.gates.keys())

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Invalid as fault:
            raise refusal(self.rows.line + (fault.line or 1) - 1, str(fault)) from None
        except RecursionError:
            raise too_nested(self._limits.max_nesting, f"The statement on line {self.rows.line}") from None

    def _actions(self) -> list[_Action]:
        actions, known, fast = [], dict[str, _Action](), FastPath(self._declared).read
        for source, line in statements_of(self._text, self._start, self._limits.max_nesting):
            if (action := known.get(source)) is None:
                self.rows.line = line
                self._effort.check()
                if plain := fast(source):
                    action = known[source] = _Action(plain, plain.gate.size, line)
                elif (action := self._parsed(source, line, known)) is None:
                    continue
            actions.append(action)
            self._total += action.size
            if self._total > self._limits.max_gates:
                raise self._too_large(line)
        return actions

    def _too_large(self, line: int) -> TooLarge:
        return TooLarge(
            f"By line {line} the circuit has more than {self._limits.max_gates:,} gates, or their worth. Split it."
        )

    def _parsed(self, source: str, line: int, known: dict[str, _Action]) -> _Action | None:
        declared, meanings = self._declared, (self._declared.gates, self._declared.scope)
        is_pennylanes = self._version == 2 and source.startswith("gphase") and "gphase" not in declared.gates
        is_pennylanes &= source[6:].lstrip().startswith("(")
        nodes = parse(source, 3 if is_pennylanes else self._version, line, self._limits.max_nesting, self._effort)
        if len(nodes) != 1:
            raise Invalid("this is not one statement")
        if is_pennylanes and isinstance(phase := nodes[0], ast.GlobalPhase):  # Its GlobalPhase(φ) is e^(-iφ).
            phase.argument = ast.UnaryExpression(ast.UnaryOperator.NEGATE, phase.argument)
        node = declared.take(nodes[0], source)
        if declared.gates is not meanings[0] or declared.scope is not meanings[1]:
            known.clear()
        if node is None:
            return None
        try:
            action = _Action(_Parsed(node, source, declared.scope, declared.gates), self._sizes.of(node), line)
            if action.size <= _SMALL and not isinstance(node, ast.Barrier | ast.For):
                action = action._replace(what=self._body([node], declared.scope, declared.gates, is_conditioned=False))
        except Unknowable as fault:
            self.rows.cut(0)
            action = _Action(what := self._carried(node, source, fault), self._size_of(what), line)
        if node is nodes[0] and not hasattr(node, "type") and not isinstance(node, ast.AliasDeclaration):
            known[source] = action
        return action

    def _carried(self, node: ast.Statement, source: str, cause: Unknowable) -> _Carried:
        """Version 2 has nothing to carry but Quantinuum's classical statements."""
        if self._version == 2 and "hqslib1.inc" not in self._declared.included and not isinstance(node, ast.Pragma):
            raise cause
        fence = carried(node, source, self.rows.line, self._declared)
        return _Carried(fence, is_everywhere(node, source, self._declared))

    def _size_of(self, what: _Carried) -> int:
        return max(self._declared.heading.width if what.is_everywhere else len(what.fence.qubits), 1)

    def _expand(self, what: Plain | _Parsed | _Carried | list[Row]) -> None:
        rows = self.rows
        if isinstance(what, Plain):
            if not len(rows.rows) & 255:
                self._effort.check()
            rows.add_gate(*what)
        elif isinstance(what, list):
            rows.rows += what
        elif isinstance(what, _Carried):
            self._add_wide(what.fence, is_everywhere=what.is_everywhere)
        else:
            start = len(rows.rows)
            try:
                self._add(what.node, what.scope, what.gates, is_conditioned=False)
            except Unknowable as fault:
                rows.cut(start)
                self._expand(self._carried(what.node, what.source, fault))

    def _add_wide(self, fence: Fence, *, is_everywhere: bool) -> None:
        """Qubits that are declared later were not counted for it."""
        self.rows.fence(fence._replace(qubits=tuple(range(self._declared.heading.width))) if is_everywhere else fence)
        if len(self.rows.rows) > 4 * self._limits.max_gates:
            raise self._too_large(self.rows.line)

    def _add(self, node: ast.Statement, scope: Scope, gates: dict[str, Definition], *, is_conditioned: bool) -> None:
        declared, rows = self._declared, self.rows
        self._effort.check()
        with blaming(node):
            match node:
                case ast.GateCall() | ast.GlobalPhase():
                    call = resolve(node, gates, scope)
                    for qubits in [()] if call.gate.kind == PHASE else declared.broadcast(node.qubits, scope):
                        rows.add(call, distinct(qubits))
                case ast.MeasureStatement(ast.MeasureExpression(source), target) if target is not None:
                    register, bits, _ = selection(target, declared.classical, scope, "classical")
                    if len(measured := declared.broadcast([source], scope)) != len(bits):
                        raise Invalid(f"{len(measured)} qubits cannot be measured into {len(bits)} bits")
                    for qubits, bit in zip(measured, bits, strict=True):
                        rows.fence(Fence("measure", qubits, register.member(bit), line=rows.line))
                case ast.Reset(operand):
                    for qubits in declared.broadcast([operand], scope):
                        rows.fence(Fence("reset", qubits, line=rows.line))
                case ast.Barrier(operands):
                    chosen = {qubit: None for operand in operands for (qubit,) in declared.broadcast([operand], scope)}
                    self._add_wide(Fence("barrier", tuple(chosen), line=rows.line), is_everywhere=not operands)
                case ast.If(test, then, otherwise):
                    if is_conditioned:
                        raise Unknowable("a condition inside another is not supported")
                    *conditions, name = condition_of(test, declared.classical, scope, self._version)
                    bodies = [
                        self._body(statements, scope, gates, is_conditioned=True) for statements in (then, otherwise)
                    ]
                    self._check_conditioned(bodies[0] + bodies[1], name)
                    for condition, body in zip(conditions, bodies, strict=True):
                        if touched := qubits_of(body):
                            rows.fence(Fence("if", touched, condition, rows_of(body), rows.line))
                case ast.For():
                    for value in range_of(node.iterable, scope):
                        inner = declared.inside(node, value, scope)
                        for statement in node.body:
                            self._add(statement, inner, gates, is_conditioned=is_conditioned)

    def _body(
        self, statements: list[ast.Statement], scope: Scope, gates: dict[str, Definition], *, is_conditioned: bool
    ) -> list[Row]:
        start = len(self.rows.rows)
        for statement in statements:
            self._add(statement, scope, gates, is_conditioned=is_conditioned)
        return [row for row in self.rows.cut(start) if row[0] != PHASE or not is_conditioned]

    def _check_conditioned(self, rows: list[Row], tested: str) -> None:
        """Each row is written with a test of its own."""
        for fence in (self.rows.fences[number] for kind, _, number, _ in rows if kind > PHASE):
            if fence.name == "barrier":
                raise Unknowable("a barrier under a condition is not supported")
            if fence.name == "measure" and len(rows) > 1 and str(fence.payload).partition("[")[0] == tested:
                raise Unknowable("a measurement that changes its own block's condition is not supported")
