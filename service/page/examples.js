const HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n';

// A circuit that wanders the same way on every visit.
function wandering(layers) {
  let state = 7;
  const pick = (items) => items[(state = (state * 48271) % 2147483647) % items.length];
  const turn = (qubit) => `${pick(["", `s q[${qubit}]; `])}h q[${qubit}]; t q[${qubit}];`;
  const layer = () => `${turn(0)} ${turn(1)} ${pick(["cx q[0],q[1];", "cx q[1],q[0];"])}`;
  return `${HEADER}qreg q[2];\n${Array.from({ length: layers }, layer).join("\n")}\n`;
}

// Each is a name, the input, and an epsilon if it needs one.
export const EXAMPLES = [
  ["Controlled-H", "[1  0  0          0\n 0  1  0          0\n 0  0  1/sqrt(2)  1/sqrt(2)\n 0  0  1/sqrt(2) -1/sqrt(2)]"],
  ["Fourier, LaTeX",
    "\\frac{1}{2} \\begin{pmatrix}\n  1 &  1 &  1 &  1 \\\\\n  1 &  i & -1 & -i \\\\\n  1 & -1 &  1 & -1 \\\\\n" +
    "  1 & -i & -1 &  i\n\\end{pmatrix}"],
  ["√iSWAP, rounded", "[[1, 0, 0, 0],\n [0, 0.7071, 0.7071j, 0],\n [0, 0.7071j, 0.7071, 0],\n [0, 0, 0, 1]]"],
  ["Deep circuit", wandering(24)],
  ["Controlled-T, approximate", "diag(1, 1, 1, exp(i*pi/4))", "0.001"],
  ["Three Toffolis", `${HEADER}qreg q[5];\nccx q[0],q[1],q[3];\nccx q[2],q[3],q[4];\nccx q[0],q[1],q[3];\n`],
];
