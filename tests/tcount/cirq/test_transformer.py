import cirq
import pytest
import sympy

import oracle
from tcount.cirq import optimize_t_count


@pytest.mark.parametrize("seed", range(8))
def test_the_transformer_keeps_random_circuits(seed):
    gates = {cirq.T: 1, cirq.H: 1, cirq.Y**0.3: 1, cirq.CZ: 2, cirq.CZ**0.5: 2, cirq.ISWAP**0.4: 2, cirq.TOFFOLI: 3}
    gates |= {cirq.PhasedXZGate(x_exponent=0.2, z_exponent=0.4, axis_phase_exponent=0.1): 1, cirq.SWAP: 2, cirq.CNOT: 2}
    circuit = cirq.testing.random_circuit(4, 8, 0.9, gates, random_state=seed)
    assert oracle.distance_up_to_phase(cirq.unitary(optimize_t_count(circuit)), cirq.unitary(circuit)) < 1e-9


def test_the_transformer_respects_tags_symbols_and_measurements():
    a, b = cirq.LineQubit.range(2)
    kept = [cirq.T(a).with_tags("keep"), cirq.X(b) ** sympy.Symbol("x"), cirq.measure(b, key="m")]
    kept.append(cirq.H(a).with_classical_controls("m"))
    circuit = cirq.Circuit(cirq.T(a), cirq.T(a) ** -1, kept)
    result = optimize_t_count(circuit, context=cirq.TransformerContext(tags_to_ignore=("keep",)))
    assert result == cirq.Circuit(kept)


def test_the_transformer_goes_deep_when_asked():
    a = cirq.LineQubit(0)
    circuit = cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(cirq.T(a), cirq.T(a), cirq.measure(a))))
    (inner,) = optimize_t_count(circuit, context=cirq.TransformerContext(deep=True)).all_operations()
    assert inner.circuit == cirq.FrozenCircuit(cirq.S(a), cirq.measure(a))
    with pytest.warns(UserWarning, match="kept as they are"):
        optimize_t_count(circuit, epsilon=0.1)
