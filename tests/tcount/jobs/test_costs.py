import heapq
import json
from functools import cache
from itertools import count

import cirq
import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import oracle
import tcount
from oracle import HEADER, ONE, gate_matrix
from processes import run, serving
from samples import case_with, endless_qasm
from tcount.engine.algebra.gates import rotation_of

CX_ORDER, DEPTH_ORDER = "t_count,cx_count", "t_depth,t_count"
ONES = (ONE, oracle.X, oracle.Y, oracle.Z)
PAULIS = np.array([np.kron(p, q) for p in ONES for q in ONES])[1:]
LOCAL = [0, 1, 2, 3, 7, 11]


def key_of(unitary, groups):
    """The same for U and C·U, if the Clifford C keeps each group of Paulis."""
    images = ((unitary.conj().T @ PAULIS @ unitary).reshape(15, 16) @ PAULIS.reshape(15, 16).conj().T).real
    signs = np.sign(images[range(15), np.argmax(np.abs(images) > 1e-9, axis=1)])
    lines = [line.tobytes() for line in np.round(images * signs[:, None], 6) + 0]
    return tuple(frozenset(lines[n] for n in group) for group in groups)


def cheapest(moves, groups, within):
    """Dijkstra's search over unitaries, up to the Cliffords that cost nothing."""
    found, ticket = {}, count()
    queue = [((0, 0), next(ticket), np.eye(4))]
    while queue:
        cost, _, unitary = heapq.heappop(queue)
        if (key := key_of(unitary, groups)) not in found:
            found[key] = cost, unitary
            for more, gate in moves:
                if within(total := (cost[0] + more[0], cost[1] + more[1])):
                    heapq.heappush(queue, (total, next(ticket), gate @ unitary))
    return list(found.values())


@cache
def brute_force(order):
    turns = [oracle.rotation(pauli, np.pi / 4) for pauli in PAULIS]
    if order == DEPTH_ORDER:
        pairs = [a @ b for n, a in enumerate(turns) for b in turns[:n] if np.allclose(a @ b, b @ a)]
        moves = [((1, 1), turn) for turn in turns] + [((1, 2), pair) for pair in pairs]
        return cheapest(moves, [range(15)], lambda cost: cost[0] <= 2)
    # Up to local Cliffords, a CX is a quarter turn about a Pauli on both qubits.
    moves = [((1, 0), turns[n]) if n in LOCAL else ((0, 1), turns[n] @ turns[n]) for n in range(15)]
    return cheapest(moves, [LOCAL[:3], LOCAL[3:]], lambda cost: cost[0] <= 2)


@pytest.mark.parametrize("order", [CX_ORDER, DEPTH_ORDER])
def test_small_depths_agree_with_a_brute_force(rng, order):
    found = brute_force(order)
    for n in rng.permutation(len(found))[:400]:
        costs, unitary = found[n]
        oracle.check(result := tcount.synthesize(unitary, minimize=order), unitary)
        assert (result.guarantee, *(getattr(result, name) for name in order.split(","))) == ("optimal", *costs)


def test_known_costs_are_proved():
    for case in oracle.cases("costs"):
        unitary = oracle.unitary_of(oracle.gates_of_case(case))
        by_cx, by_depth = (
            tcount.synthesize(unitary, minimize=order, time_limit=600) for order in (CX_ORDER, DEPTH_ORDER)
        )
        for result in (by_cx, by_depth):
            oracle.check(result, unitary)
            assert (result.guarantee, result.lower_bound) == ("optimal", case["t_count"])
        assert (by_cx.t_count, by_cx.cx_count) == (case["t_count"], case["least_cx"])
        depth = oracle.load(by_depth.qasm).depth(lambda gate: gate.name[0] == "t")
        assert (depth, by_depth.t_depth, by_depth.t_count) == (case["least_depth"], depth, case["t_at_least_depth"])


def test_controlled_h_has_depth_1():
    result = tcount.synthesize("ch", minimize=DEPTH_ORDER)
    assert (result.t_depth, result.t_count, "less T-depth" in str(result)) == (1, 2, True)


@pytest.mark.parametrize("order", [CX_ORDER, DEPTH_ORDER])
def test_without_time_the_answer_is_no_worse_and_claims_no_proof(order):
    for qasm in (oracle.qasm_of(case_with(40, 46)), endless_qasm()):
        plain, result = (tcount.synthesize(qasm, time_limit=0, minimize=each) for each in ("t_count", order))
        costs = [[getattr(each, name) for name in order.split(",")] for each in (result, plain)]
        assert (result.guarantee, costs[0] <= costs[1]) == ("exact", True)


@pytest.mark.parametrize("order", [CX_ORDER, DEPTH_ORDER])
def test_an_approximation_is_no_worse(rng, order):
    for unitary in (
        oracle.nearly_special(rng),
        oracle.rotation(oracle.Y, 0.3),
        cirq.testing.random_unitary(4, random_state=1),
    ):
        plain, result = (
            tcount.synthesize(unitary, epsilon=1e-5, minimize=each, time_limit=600) for each in ("t_count", order)
        )
        oracle.check(result, unitary, 1e-5)
        costs = [[getattr(each, name) for name in order.split(",")] for each in (result, plain)]
        assert (result.guarantee, costs[0] <= costs[1]) == ("approximate", True)
    assert order == CX_ORDER or result.t_depth < plain.t_depth


def test_a_learned_result_answers_only_for_the_t_count(tmp_path):
    unitary = oracle.unitary_of(case_with(40, 46))
    with serving(tmp_path, learned_size="1MiB") as server, tcount.Client(server.url) as client:
        first = client.synthesize(unitary, time_limit=60)
        assert client.synthesize(unitary, minimize=DEPTH_ORDER, time_limit=0).guarantee == "exact"
        again = client.synthesize(unitary)
    assert (again.source, again.guarantee, again.gates) == ("learned", "optimal", first.gates)


def random_cs(rng, length):
    cliffords = ["h q[0]", "h q[1]", "s q[0]", "s q[1]", "cx q[0],q[1]"]
    lines = [[*rng.choice(cliffords, 9), f"{rng.choice(['cs', 'csdg', 'cp(pi/2)'])} q[1],q[0]"] for _ in range(length)]
    return HEADER + "qreg q[2];" + "".join(f"{gate};" for line in lines for gate in line)


def exponent_of(qasm):
    """Of the circuit's rotation, multiplied out in integers."""
    known = {"cs": np.diag([1, 1, 1, 1j]), "cp(pi/2)": np.diag([1, 1, 1, 1j]), "csdg": np.diag([1, 1, 1, -1j])}
    product, exponent = np.eye(6, dtype=int).astype(object), 0
    for name, operands in (line.split() for line in qasm.split(";")[3:-1]):
        gate = known[name] if name in known else gate_matrix(name, (int(operands[2]),)).astype(complex)
        product = np.rint(rotation_of(gate) * 2 ** (0.5 * (name in known))).astype(int).astype(object) @ product
        exponent += name in known
        if not (product % 2).any():
            product, exponent = product // 2, exponent - 2
    return exponent


@pytest.mark.parametrize("length", [0, 1, 2, 7, 30, 200, 1000])
def test_clifford_cs_circuits_come_back_with_the_fewest(rng, length):
    qasm = random_cs(rng, length)
    result, unitary = tcount.synthesize(qasm, gate_set="clifford+cs"), Operator(oracle.load(with_definitions(qasm)))
    names = [gate.name for gate in result.gates]
    assert names.count("cs") + names.count("csdg") == result.cs_count == result.lower_bound == exponent_of(qasm)
    assert (result.guarantee, result.t_count, result.cx_count) == ("optimal", 0, names.count("cx"))
    assert Operator(qasm2.loads(result.qasm)).equiv(unitary)
    assert Operator(result.to_qiskit()) == unitary
    if length <= 30:
        assert Operator(qasm3.loads(result.qasm3)) == unitary
        assert np.allclose(cirq.unitary(result.to_cirq()), unitary.reverse_qargs().data)
        assert tcount.synthesize(unitary, gate_set="clifford+cs").cs_count == result.cs_count


def with_definitions(qasm):
    return qasm.replace("csdg ", "cp(-pi/2) ").replace("cs ", "cp(pi/2) ")


@pytest.mark.parametrize("given", ["t", "ch", "ct", "rz(1)", oracle.T, HEADER + "qreg q[2];" + "t q[0]; h q[0];" * 200])
def test_what_is_not_clifford_cs_is_refused(given):
    with pytest.raises(tcount.NotInGateSet):
        tcount.synthesize(given, gate_set="clifford+cs")


@pytest.mark.parametrize("options", [{"epsilon": 0.1}, {"minimize": CX_ORDER}, {"form": "pauli"}])
def test_a_combination_without_meaning_is_refused(options):
    with pytest.raises(tcount.InvalidRequest, match="does not go with"):
        tcount.synthesize("cs", gate_set="clifford+cs", **options)


def test_the_command_and_the_service_have_them(server):
    assert "q0: ─●─\n     │\nq1: ─S─\n\nCS-count 1" in run("synthesize", "cs", "--gate-set", "clifford+cs").stdout
    assert json.loads(run("synthesize", "ch", "--minimize", DEPTH_ORDER, "--format", "json").stdout)["t_depth"] == 1
    assert server.http.post("/synthesize?gate_set=clifford+cs", content="qft").json()["cs_count"] == 1
    assert server.http.post("/synthesize?gate_set=clifford+cs", content="t").json()["code"] == "not_in_gate_set"
    with tcount.Client(server.url) as client:
        assert client.synthesize("ch", minimize=DEPTH_ORDER).minimize == DEPTH_ORDER
