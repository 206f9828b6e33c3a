// A result in each format that can be copied: its name, its file's name, and its text.

import { hasKey } from "./api.js";

const CIRQ = { sdg: "(cirq.S**-1)", tdg: "(cirq.T**-1)", cx: "cirq.CNOT", cs: "(cirq.CZ**0.5)", csdg: "(cirq.CZ**-0.5)" };

function curl(route, request) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const key = hasKey() ? ' -H "Authorization: Bearer $TCOUNT_API_KEY"' : "";
  const address = quoted(new URL(route, location.href).href);
  return ["curl", "request.sh", `curl -s ${address}${key} \\\n  -d ${quoted(JSON.stringify(request))}\n`];
}

const lines = (...parts) => parts.flat().join("\n") + "\n";

export function circuitSnippets(result, request) {
  const qiskit = lines(
    "from qiskit import QuantumCircuit", "", `circuit = QuantumCircuit(${result.qubit_count}, global_phase=${result.global_phase})`,
    result.gates.map(({ name, qubits }) => `circuit.${name}(${qubits.join(", ")})`));
  const cirq = lines(
    "import cmath", "", "import cirq", "", `q = cirq.LineQubit.range(${result.qubit_count})`,
    "circuit = cirq.Circuit(", "    cirq.I.on_each(q),",
    result.gates.map(({ name, qubits }) =>
      `    ${CIRQ[name] ?? `cirq.${name.toUpperCase()}`}(${qubits.map((qubit) => `q[${qubit}]`).join(", ")}),`),
    `    cirq.global_phase_operation(cmath.rect(1, ${result.global_phase})),`, ")");
  return [
    ["QASM 2", "circuit.qasm", result.qasm],
    ["QASM 3", "circuit.qasm", result.qasm3],
    ["Qiskit", "qiskit_circuit.py", qiskit],
    ["Cirq", "cirq_circuit.py", cirq],
    curl("synthesize", request),
  ];
}

export const optimizedSnippets = (result, request) => [["QASM", "optimized.qasm", result.qasm], curl("optimize", request)];
