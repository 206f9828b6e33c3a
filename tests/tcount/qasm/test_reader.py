import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import tcount
from oracle import HEADER, load


@pytest.mark.parametrize(
    "gate", [g for g in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if g.name not in ("delay", "u0")], ids=lambda g: g.name
)
def test_every_standard_gate_means_what_it_does_in_qiskit(gate):
    angles = f"({','.join(map(str, [0.3, 1.1, -0.7, 2.0][: gate.num_params]))})" * bool(gate.num_params)
    qasm = f"{HEADER}qreg q[5]; {gate.name}{angles} {','.join(f'q[{q}]' for q in range(gate.num_qubits))};"
    result = tcount.optimize(qasm)
    assert np.allclose(
        np.exp(1j * result.global_phase) * Operator(qasm2.loads(result.qasm)).data, Operator(load(qasm)).data
    )


def test_openqasm_3_is_read_and_written():
    source = """include "stdgates.inc";
        qubit[3] q; qubit a;
        gate both(x) p, r { cphase(x) p, r; inv @ s r; }
        for int i in [0:1] { both(pi / 2) q[i], q[i + 1]; }
        ctrl @ h q[2], a; pow(3) @ t q[0:1]; gphase(0.3); U(1, 2, 3) q[-1];"""
    result = tcount.optimize(source)
    flat = source.replace(
        "for int i in [0:1] { both(pi / 2) q[i], q[i + 1]; }", "both(pi/2) q[0],q[1]; both(pi/2) q[1],q[2];"
    )
    assert Operator(qasm3.loads(result.qasm)) == Operator(qasm3.loads(flat))


def test_openqasm_3_conditions_are_kept():
    source = "qubit q; bit[2] c; bit b; b = measure q; if (int[2](c) == 1) { x q; h q; } if (!b) y q; else z q;"
    ending = "b = measure q;\nif(c==1) x q;\nif(c==1) h q;\nif(!b) y q;\nif(b) z q;\n"
    assert tcount.optimize(source).qasm.endswith(ending)


def test_an_else_is_written_as_qiskit_reads_it():
    source = 'include "stdgates.inc"; const int[32] n = 3; qubit[n] q; bit[2] c = measure q[0:n/2]; '
    result = tcount.optimize(source + "if (c == 2) { x q[0]; } else { z q[1]; }")
    assert qasm3.loads(result.qasm).count_ops() == {"measure": 2, "if_else": 2}


def test_keywords_of_version_3_are_names_in_version_2():
    qasm = HEADER + "opaque delay(angle) q0; qreg input[1]; delay(1/2) input[0];"
    assert tcount.optimize(qasm).qasm.endswith("qreg input[1];\ndelay(0.5) input[0];\n")


def test_an_opaque_gate_is_kept_as_a_fence():
    qasm = HEADER + "opaque magic(a) b;\nqreg q[1]; t q[0]; magic(0.5) q[0]; tdg q[0];"
    assert load(tcount.optimize(qasm).qasm).count_ops() == {"t": 1, "magic": 1, "tdg": 1}
    with pytest.raises(tcount.InvalidRequest, match="Line 4"):
        tcount.optimize(qasm, epsilon=0.1)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("cx q[0], q[0];", "used twice"),
        ("measure r[0] -> c[0];", "'r' is not a declared"),
        ("h q[2];", "outside a register"),
        ("foo q[0];", "not defined"),
        ("rz q[0];", "takes 1 parameters"),
        ("rz(theta) q[0];", "not a constant"),
        ("rz(9**9**9) q[0];", "too large"),
        ("h q[0] q[1];", "expected"),
        ('include "secrets.inc";', "only qelib1.inc"),
        ("gate g a { g a; }", "not defined"),
        ("qubit q;", "declared twice"),
        ("rz(1/2*pi) q[0];", "write 1.0/2"),
        ("for int c in [0:1] { if (c == 1) x q[0]; }", "hides a register"),
        ("for uint[2] i in [0:5] x q[0];", "does not fit"),
        ("gphase(foo);", "not a constant"),
        ("qubit t;", "name of a standard gate"),
        ("delay[10ns] r;", "not a declared"),
        ("while (c == 1) { foo q; }", "not defined"),
        ("rz(.²) q[0];", "no digit"),
        ("h $0;", "both declared and physical"),
    ],
)
def test_faults_are_refused_with_their_line(statement, words):
    with pytest.raises(tcount.Unreadable, match=r"^Line 5: ") as refusal:
        tcount.optimize(f"OPENQASM 3;\n/* two; \n lines */ qubit[2] q;\nbit[2] c; // a note;\n{statement}\nh q;")
    assert words in refusal.value.detail


@pytest.mark.parametrize(
    "body",
    [
        "gate g0 a { h a; }" + "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(60)) + "g60 q;",
        "gate g0 a { }" + "".join(f"gate g{n + 1} a {{ g{n} a; }}" for n in range(200)),
        "for int i in [0:99999] for int j in [0:99999] { }",
        "pow(1000000000) @ t q;",
        "rz(" + "(" * 101 + "1" + ")" * 101 + ") q;",
        "rz(" + "-" * 5000 + "1) q;",
        "rz(" + "1+" * 30_000 + "1) q;",
        "qubit[1000000000] wide;",
    ],
)
def test_explosions_are_refused_before_they_happen(body):
    with pytest.raises(tcount.TooLarge):
        tcount.optimize("OPENQASM 3; qubit q; " + body)


def test_a_spare_semicolon_says_nothing():
    assert tcount.optimize("qreg q[1]; gate g a { t a; }; g q;; h q; ; g q;").after.t_count == 2
