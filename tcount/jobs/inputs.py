"""Any input as a whole circuit: text, a file, a toolkit's object, or a unitary on up to six qubits."""

import json
import os
import re
from contextlib import suppress
from threading import Event
from typing import Any

from tcount.circuits.circuit import Circuit, Register
from tcount.circuits.runs import Run
from tcount.circuits.unitaries import given_matrix
from tcount.errors import InvalidRequest, TCountError, Unreadable
from tcount.jobs.options import Options
from tcount.jobs.settings import Settings
from tcount.jobs.targets import is_circuit, read_program
from tcount.jobs.toolkits import module_of, toolkit_of
from tcount.matrices.arrays import matrix_of, pairs_of
from tcount.matrices.decoding import NPY_MAGIC, WIDE, array_of, check_nesting, read_file, text_of
from tcount.matrices.names import named_gate, wide_gate
from tcount.matrices.rounding import check_wide_unitary
from tcount.matrices.text import read_matrix
from tcount.qasm.export import exported
from tcount.qasm.program import Heading, Program

_STARTS_AS_A_MATRIX = re.compile(r"\s*(?:[-+\[({\d\\]|(?:np\.|numpy\.)?array\(|Operator\()")


def read_input(value: Any, options: Options, settings: Settings, stop: Event | None = None) -> Program:
    """Read a circuit that has at least one qubit. If it is only counted, its loops may be of any length."""
    value = read_file(value) if isinstance(value, os.PathLike) else value
    if isinstance(value, bytes) and value.startswith(NPY_MAGIC):
        value = array_of(value, WIDE)
    if isinstance(value, str | bytes):
        program = _from_text(text_of(value), options, settings, stop)
        if not program.circuit.width:
            raise Unreadable("The circuit declares no qubits. Give an OpenQASM 2 or 3 program.")
    elif toolkit := toolkit_of(value):
        program = module_of(toolkit, "circuits").program_of(value)
        if not program.circuit.width:
            raise InvalidRequest("The circuit has no qubits.")
    else:
        program = _from_matrix(value, options, settings)
    return program


def for_sending(value: Any, options: Options, settings: Settings) -> tuple[Any, float]:
    """Return a toolkit's object as OpenQASM, or a matrix as pairs of numbers, and its distance from the input."""
    if toolkit_of(value):
        return exported(read_input(value, options, settings))
    matrix = matrix_of(array_of(value, WIDE) if isinstance(value, bytes) else value, settings.max_nesting, WIDE)
    return pairs_of(matrix), 0.0


def _from_text(text: str, options: Options, settings: Settings, stop: Event | None) -> Program:
    """A program need not start with a word that shows it. So a text is taken for one unless it reads as a matrix."""
    if wide := wide_gate(text):
        return Program(Heading(), Circuit(wide.type.width, [Run.of([wide])], [Register("q", wide.type.width)]))
    try:
        return read_program(text, settings, options.seconds, stop, unrolls=not options.is_only_counted)
    except Unreadable as refusal:
        if is_circuit(text) or "looks like" in str(refusal):
            raise
        try:
            if (gate := named_gate(text)) is not None:
                return _from_matrix(gate, options._replace(qubit_order="big"), settings)
            rows = _rows_in(text, settings)
        except TCountError:
            if _STARTS_AS_A_MATRIX.match(text) or (";" not in text and text.strip()):
                raise
            raise refusal from None
    return _from_matrix(rows, options, settings)


def _rows_in(text: str, settings: Settings) -> Any:
    check_nesting(text.encode(errors="replace"), settings.max_nesting)
    with suppress(ValueError, RecursionError):
        if isinstance(rows := json.loads(text), list):
            return rows
    return read_matrix(text, WIDE)


def _from_matrix(value: Any, options: Options, settings: Settings) -> Program:
    matrix = matrix_of(value, settings.max_nesting, WIDE)
    check_wide_unitary(matrix, options.epsilon)
    width = len(matrix).bit_length() - 1
    qubits = range(width) if options.qubit_order == "big" else range(width - 1, -1, -1)
    return Program(Heading(), Circuit(width, given_matrix(qubits, matrix), [Register("q", width)]))
