import re

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator, random_statevector

import oracle
import tcount
from oracle import HEADER, load

GATES = ["h", "s", "t", "t", "tdg", "x", "y", "sdg", "cx", "cx", "cz", "ccx"]


def random_lines(rng, width, length, gates=GATES):
    lines = []
    for gate in rng.choice(gates, length):
        count = 3 if gate == "ccx" else 2 if gate in ("cx", "cz", "rzz") else 1
        operands = ",".join(f"q[{qubit}]" for qubit in rng.permutation(width)[:count])
        angle = f"({rng.choice([0.3, -0.3, 1.1, np.pi / 8])})" * (gate[0] == "r" and gate != "reset")
        bit = f" -> c[{rng.integers(2)}]" * (gate == "measure")
        lines.append(f"{gate}{angle} {operands}{bit};")
    return lines


def program(width, lines):
    return f"{HEADER}qreg q[{width}];\ncreg c[2];\n" + "\n".join(lines)


def with_fences_as_gates(qasm):
    """Each fence becomes a gate that commutes with no more than it does, so a unitary shows what crossed one."""
    qasm = re.sub(r"measure (\S+) -> \S+;", r"rz(0.123) \1;", qasm)
    qasm = re.sub(r"(?:reset|barrier) (\S+);", r"u3(0.4,0.5,0.6) \1;", qasm)
    return Operator(load(re.sub(r"if\(c==1\) h (\S+);", r"u3(0.7,0.2,0.9) \1;", qasm))).data


def test_random_circuits_stay_equal_and_do_no_harm(rng):
    gained = 0
    for _ in range(120):
        qasm = program(4, random_lines(rng, 4, 40))
        result = tcount.optimize(qasm)
        assert Operator(load(result.qasm)).equiv(load(qasm))
        assert result.after.t_count <= result.before.t_count
        assert result.after.cx_count <= result.before.cx_count or result.after.t_count < result.before.t_count
        assert result.after.t_count == len(re.findall(r"^t(dg)? ", result.qasm, re.M))
        gained += result.after.t_count < result.before.t_count
    assert gained > 100


@pytest.mark.parametrize("epsilon", [None, 0.01])
def test_nothing_crosses_a_fence_that_it_does_not_commute_with(rng, epsilon):
    gates = [*GATES, "rz", "rx", "ry", "rzz", "measure", "reset", "barrier", "if(c==1) h"]
    for _ in range(25 if epsilon else 120):
        qasm = program(3, random_lines(rng, 3, 40, gates))
        result = tcount.optimize(qasm, epsilon=epsilon)
        error = oracle.distance_up_to_phase(with_fences_as_gates(result.qasm), with_fences_as_gates(qasm))
        assert error <= result.error + 1e-10 <= (epsilon or 0) + 1e-10
        fences = re.compile(r"^(?:measure|reset|barrier|if).*", re.M)
        assert fences.findall(result.qasm) == fences.findall(qasm)


def test_a_wide_circuit_acts_alike_on_a_random_state(rng):
    qasm, state = program(12, random_lines(rng, 12, 1500)), random_statevector(2**12, seed=1)
    assert state.evolve(load(tcount.optimize(qasm).qasm)).equiv(state.evolve(load(qasm)))


def test_windows_find_what_merging_cannot():
    from samples import case_with

    case = next(case for case in oracle.cases("random") if len(case["rotations"].split()) > case["t_count"] + 4 > 30)
    qasm = oracle.qasm_of(case_with(case["bound"], case["t_count"]), 3)
    assert tcount.optimize(qasm).after.t_count == case["t_count"]


def test_angles_that_add_up():
    result = tcount.optimize(HEADER + "qreg q[2]; rz(3*pi/16) q[0]; cx q[0],q[1]; rz(0.19634954084936207) q[0];")
    assert (result.after.t_count, result.after.rotation_count) == (1, 0)


def test_a_condition_stays():
    body = "qreg q[2]; creg m[1]; h q[0]; measure q[0] -> m[0]; t q[1]; if(m==1) h q[1]; tdg q[1];"
    assert tcount.optimize(HEADER + body).qasm.endswith("measure q[0] -> m[0];\nt q[1];\nif(m==1) h q[1];\ntdg q[1];\n")


def test_nothing_crosses_a_barrier():
    result = tcount.optimize(
        HEADER + "qreg q[2]; creg c[2]; t q[0]; t q[0]; t q[1]; barrier q; tdg q[1]; measure q -> c;"
    )
    assert result.after.t_count == 2
    assert result.qasm.endswith("barrier q[0],q[1];\ntdg q[1];\nmeasure q[0] -> c[0];\nmeasure q[1] -> c[1];\n")


def test_a_custom_gate_is_expanded():
    body = "gate par(a) u,v { cx u,v; rz(a/2) v; cx u,v; } qreg q[2]; par(pi/2) q[0],q[1]; par(pi/2) q[1],q[0];"
    assert tcount.optimize(HEADER + body).after.t_count == 0


def test_nothing_to_gain_costs_nothing():
    body = "qreg q[3]; cx q[0],q[1]; t q[1]; cx q[0],q[1]; cx q[1],q[2]; t q[2]; cx q[1],q[2];"
    assert tcount.optimize(HEADER + body).after == (2, 4, 0)


def test_commuting_rotations_share_their_t_gates(rng):
    layer = [f"rzz({rng.uniform(0, 3)}) q[{q}],q[{(q + 1) % 4}];" for q in range(4)]
    qasm = program(4, layer + [f"rx({rng.uniform(0, 3)}) q[{q}];" for q in range(4)])
    result = tcount.optimize(qasm, epsilon=1e-5)
    assert set(load(result.qasm).count_ops()) <= {*oracle.SINGLE, "cx"}
    assert (
        oracle.distance_up_to_phase(Operator(load(result.qasm)).data, Operator(load(qasm)).data) <= result.error <= 1e-5
    )
    assert result.after.t_count <= 0.6 * 8 * 3 * np.log2(8 / 1e-5)


def test_a_chain_of_triples_is_paired_across_its_links(rng):
    triple = "rxx({0}) {3}; s q; rxx({1}) {3}; sdg q; rzz({2}) {3};"
    qasm = program(3, [triple.format(*rng.uniform(0, 3, 3), f"q[{q}],q[{q + 1}]") for q in range(2)])
    result = tcount.optimize(qasm, epsilon=1e-8)
    assert oracle.distance_up_to_phase(Operator(load(result.qasm)).data, Operator(load(qasm)).data) <= 1e-8
    assert result.after.t_count < 3.4 * 3 * np.log2(3 / 1e-8)


def test_a_lone_qubit_and_a_conditioned_rotation_are_approximated():
    result = tcount.optimize(HEADER + "qreg q[1]; creg c[1]; if(c==1) ry(0.3) q[0];", epsilon=1e-3)
    gates = result.qasm.splitlines()[4:]
    assert all(gate.startswith("if(c==1) ") for gate in gates)
    unconditioned = Operator(load(result.qasm.replace("if(c==1) ", ""))).data
    assert oracle.distance_up_to_phase(unconditioned, oracle.rotation(oracle.Y, 0.3)) <= 1e-3


@pytest.mark.parametrize(
    "gate", [g for g in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if g.name not in ("delay", "u0")], ids=lambda g: g.name
)
def test_every_standard_gate_means_what_it_does_in_qiskit(gate):
    angles = f"({','.join(map(str, [0.3, 1.1, -0.7, 2.0][: gate.num_params]))})" * bool(gate.num_params)
    qasm = f"{HEADER}qreg q[5]; {gate.name}{angles} {','.join(f'q[{q}]' for q in range(gate.num_qubits))};"
    assert Operator(qasm2.loads(tcount.optimize(qasm).qasm)).equiv(load(qasm))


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
    assert Operator(qasm3.loads(result.qasm)).equiv(qasm3.loads(flat))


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
        ("while (c == 1) { x q; }", "(while)"),
        ("uint[4] n = 1;", "classical declaration"),
        ("negctrl @ x q[0], q[1];", "negctrl"),
        ("pow(0.5) @ x q[0];", "whole number"),
        ("if (c == 1) { c[0] = measure q[0]; x q[1]; }", "its own block's condition"),
        ("if (int[2](c) == 3) x q[0];", "cast"),
        ("rz(1/2*pi) q[0];", "write 1.0/2"),
        ("for int c in [0:1] { if (c == 1) x q[0]; }", "hides a register"),
        ("for uint[2] i in [0:5] x q[0];", "does not fit"),
        ("gphase(foo);", "not a constant"),
        ("qubit t;", "name of a standard gate"),
        ("delay[10ns] q;", "(delay)"),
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
