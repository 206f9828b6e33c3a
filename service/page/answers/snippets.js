// The formats of a result that the page writes itself.

import { apiKey } from "../common/key.js";
import { requestOf } from "../form/requests.js";

const CIRQ = { sdg: "(cirq.S**-1)", tdg: "(cirq.T**-1)", cx: "cirq.CNOT", cs: "(cirq.CZ**0.5)", csdg: "(cirq.CZ**-0.5)" };

const lines = (...parts) => `${parts.flat().join("\n")}\n`;

// The body is one line of JSON in a quoted here-document, where the shell expands nothing and sets no limit.
export function curlSnippet({ job, work, input, fields }) {
  const address = new URL(job, location.href).href.replaceAll("'", "%27");
  const key = apiKey() ? ' -H "Authorization: Bearer $TCOUNT_API_KEY"' : "";
  const body = JSON.stringify(requestOf(work.text, input, fields));
  return { name: "curl", file: "request.sh", text: lines(`curl -s '${address}'${key} --data-binary @- <<'END'`, body, "END") };
}

export function pauliSnippet({ pauli_text: text }) {
  return text === false ? [] : [{ name: "Pauli rotations", file: "rotations.txt", text: lines(text) }];
}

export function toolkitSnippets({ gates, qubit_count: width, global_phase: phase }) {
  const inQiskit = ({ name, qubits }) => `circuit.${name}(${qubits.join(", ")})`;
  const inCirq = ({ name, qubits }) =>
    `    ${CIRQ[name] ?? `cirq.${name.toUpperCase()}`}(${qubits.map((qubit) => `q[${qubit}]`).join(", ")}),`;
  const qiskit = lines(
    "from qiskit import QuantumCircuit",
    "",
    `circuit = QuantumCircuit(${width}, global_phase=${phase})`,
    gates.map(inQiskit));
  const cirq = lines(
    "import cmath",
    "",
    "import cirq",
    "",
    `q = cirq.LineQubit.range(${width})`,
    "circuit = cirq.Circuit(",
    "    cirq.I.on_each(q),",
    gates.map(inCirq),
    `    cirq.global_phase_operation(cmath.rect(1, ${phase})),`,
    ")");
  return [{ name: "Qiskit", file: "qiskit_circuit.py", text: qiskit }, { name: "Cirq", file: "cirq_circuit.py", text: cirq }];
}
