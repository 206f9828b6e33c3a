"""Loops, conditionals and subroutines that can be followed only in part. Their other statements stay as text.

So the T gates and rotations among them are still counted and approximated.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

import openqasm
from openqasm import ast
from openqasm.visitor import iter_children

from tcount.circuits.circuit import Builder
from tcount.circuits.operations import Body, Carried, Condition, Holds
from tcount.qasm.blocks import SubroutineCall, bound_argument, local_constant, loop_values
from tcount.qasm.calls import Caller
from tcount.qasm.carrying import carried, text_of
from tcount.qasm.declarations import WORD, Declarations, variable_of
from tcount.qasm.definitions import resolve
from tcount.qasm.faults import Unknowable
from tcount.qasm.library import Definition
from tcount.qasm.program import Verbatim
from tcount.qasm.scopes import Binding, Scope, Variable
from tcount.qasm.statements import names_in
from tcount.qasm.translation import Translation

_JUMPS = (ast.Break, ast.Continue, ast.Return)
_DEEPEST_CALL = 20


class PartialTranslation(Translation):
    def __init__(
        self, declared: Declarations, gates: Mapping[str, Definition], caller: Caller, words: set[str], most: int
    ) -> None:
        """The `words` are those of the whole file, which no new name may be. It gives up after `most` gates."""
        super().__init__(declared, gates, caller)
        self.size = 0
        self._words = words
        self._most = most
        self._depth = 0

    def add_block(self, builder: Builder, statements: list[ast.Statement], scope: Scope) -> None:
        self._grow(1)
        inner = Builder()
        declares = False
        for statement in statements:
            if isinstance(statement, ast.ClassicalDeclaration):
                scope = scope.with_locals({statement.name.name: self._declare(inner, statement, scope)})
                declares = True
            elif bound := local_constant(statement, self.declared, scope):
                scope = scope.with_locals(bound)
            else:
                self._add_or_carry(inner, statement, scope)
        builder.extend(self._in_braces(inner) if declares else inner.operations)

    def add(self, builder: Builder, node: ast.Statement, scope: Scope) -> None:
        if isinstance(node, ast.GateCall):
            self._grow(resolve(node, self.gates, scope).size * self.declared.repeats(node.qubits, scope))
        elif isinstance(node, ast.For):
            self._grow(len(loop_values(node, scope)))
        self._grow(1)
        super().add(builder, node, scope)

    def add_call(self, builder: Builder, call: SubroutineCall, scope: Scope) -> None:
        """An argument that is not constant is copied into a variable."""
        if self._depth >= _DEEPEST_CALL:
            raise Unknowable("it calls itself")
        inner = Builder()
        bound: dict[str, Binding] = {}
        for formal, given in zip(call.definition.arguments, call.arguments, strict=True):
            try:
                bound[formal.name.name] = bound_argument(formal, given, self.declared, scope)
            except Unknowable:
                if not isinstance(formal, ast.ClassicalArgument) or not isinstance(formal.type, ast.ScalarType):
                    raise
                copy = ast.ClassicalDeclaration(formal.type, formal.name, given)
                bound[formal.name.name] = self._declare(inner, copy, scope)
        declares = bool(inner.operations)
        self._depth += 1
        try:
            self.add_subroutine(inner, call, bound, scope)
        finally:
            self._depth -= 1
        builder.extend(self._in_braces(inner) if declares else inner.operations)

    def target(self, node: ast.Node, scope: Scope) -> Binding:
        try:
            return super().target(node, scope)
        except Unknowable:
            return Variable(text_of(node, self.declared, scope))

    def condition(self, test: ast.Expression, scope: Scope) -> Condition | str:
        try:
            return super().condition(test, scope)
        except Unknowable:
            if names_in([test]) & self.declared.indirect:
                raise
        text = text_of(test, self.declared, scope)
        self.declared.keep(WORD.findall(text))
        return text

    def _add_or_carry(self, builder: Builder, node: ast.Statement, scope: Scope) -> None:
        own = Builder()
        try:
            self.add(own, node, scope)
        except Unknowable as cause:
            if self.size > self._most or _jumps_out(node):
                raise
            text = text_of(node, self.declared, scope)
            builder.add(carried(node, text, cause, self.caller.line, self.declared, scope))
        else:
            builder.extend(own.operations)

    def _declare(self, builder: Builder, node: ast.ClassicalDeclaration, scope: Scope) -> Variable:
        """Declare the variable under a new name, which hides nothing that the gates around it may use."""
        name = next(name for n in count(1) if (name := f"{node.name.name}_{n}") not in self._words)
        self._words.add(name)
        renamed = replace(node, name=ast.Identifier(name))
        text = text_of(renamed, self.declared, scope)
        builder.add(carried(renamed, text, Unknowable("a variable"), self.caller.line, self.declared, scope))
        return variable_of(name, node.type, scope)

    def _in_braces(self, inner: Builder) -> Body:
        """Keep variables local. The block always runs once, so gates may move in and out of it."""
        opening, closing = (Carried((), Holds.NOTHING, source=Verbatim(text)) for text in ("if (true) {", "}"))
        return [opening, *inner.operations, closing]

    def _grow(self, gates: int) -> None:
        self.size += gates
        if self.size > self._most:
            raise Unknowable("it is too long")


def _jumps_out(node: ast.Node) -> bool:
    """Tell whether a statement may leave the loop or the subroutine that it stands in."""
    if isinstance(node, ast.For | ast.While):
        return any(isinstance(part, ast.Return) for part in openqasm.walk(node))
    return isinstance(node, _JUMPS) or any(map(_jumps_out, iter_children(node)))
