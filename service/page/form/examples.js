// Each example is a name and a piece of work. The options that it does not give have their defaults.

const VERSION_2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n';
const VERSION_3 = 'OPENQASM 3;\ninclude "stdgates.inc";\n';

// A circuit that wanders the same way on every visit.
function wandering(layers) {
  let state = 7;
  const pick = (items) => items[(state = (state * 48271) % 2147483647) % items.length];
  const turn = (qubit) => `${pick(["", `s q[${qubit}]; `])}h q[${qubit}]; t q[${qubit}];`;
  const layer = () => `${turn(0)} ${turn(1)} ${pick(["cx q[0],q[1];", "cx q[1],q[0];"])}`;
  return `${VERSION_2}qreg q[2];\n${Array.from({ length: layers }, layer).join("\n")}\n`;
}

const CONTROLLED_H = `[1  0  0          0
 0  1  0          0
 0  0  1/sqrt(2)  1/sqrt(2)
 0  0  1/sqrt(2) -1/sqrt(2)]`;

const FOURIER = String.raw`\frac{1}{2} \begin{pmatrix}
  1 &  1 &  1 &  1 \\
  1 &  i & -1 & -i \\
  1 & -1 &  1 & -1 \\
  1 & -i & -1 &  i
\end{pmatrix}`;

const ROUNDED = `[[1, 0, 0, 0],
 [0, 0.7071, 0.7071j, 0],
 [0, 0.7071j, 0.7071, 0],
 [0, 0, 0, 1]]`;

const TOFFOLIS = `${VERSION_2}qreg q[5];
ccx q[0],q[1],q[3];
ccx q[2],q[3],q[4];
ccx q[0],q[1],q[3];
`;

const GROVER = `${VERSION_3}qubit[4] q;
bit[4] found;
h q;
for int turn in [1:3] {
  ctrl(3) @ z q[0], q[1], q[2], q[3];
  h q; x q;
  ctrl(3) @ z q[0], q[1], q[2], q[3];
  x q; h q;
}
found = measure q;
`;

const ISING = `${VERSION_3}// One Trotter step of an Ising chain.
qubit[16] q;
for int i in [0:14] {
  cx q[i], q[i + 1];
  rz(0.1) q[i + 1];
  cx q[i], q[i + 1];
}
rx(0.07) q;
`;

export const EXAMPLES = [
  ["Grover search", { text: GROVER, options: { ancillas: "2" } }],
  ["Ising model", { text: ISING, options: { task: "tradeoffs", epsilon: "0.001", repeat: "10" } }],
  ["Three Toffolis", { text: TOFFOLIS, options: {} }],
  ["Controlled-H", { text: CONTROLLED_H, options: {} }],
  ["Fourier, LaTeX", { text: FOURIER, options: {} }],
  ["√iSWAP, rounded", { text: ROUNDED, options: {} }],
  ["Deep circuit", { text: wandering(24), options: {} }],
  ["Controlled-T, approximate", { text: "diag(1, 1, 1, exp(i*pi/4))", options: { epsilon: "0.001" } }],
  ["Rotation, mixed", { text: "crz(0.7)", options: { task: "mixture", epsilon: "1e-6" } }],
];
