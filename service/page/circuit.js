// A circuit on one or two qubits as SVG, folded to the width at hand like lines of music.

import { count, html, svg } from "./dom.js";

const COLUMN = 36, MARGIN = 30, WIRES = [18, 56], BELOW = 30, MOST_GATES = 3000;

function columnsOf(gates) {
  const columns = [], free = [0, 0];
  for (const gate of gates) {
    const place = Math.max(...gate.qubits.map((qubit) => free[qubit]));
    (columns[place] ??= []).push(gate);
    for (const qubit of gate.qubits) free[qubit] = place + 1;
  }
  return columns;
}

function symbol({ name, qubits }, x, isCostly = name[0] === "t") {
  const [y, target] = qubits.map((qubit) => WIRES[qubit]);
  if (name === "cx") {
    return svg("g", {},
      svg("circle", { class: "target", cx: x, cy: target, r: 9 }),
      svg("line", { x1: x - 9, x2: x + 9, y1: target, y2: target }),
      svg("line", { x1: x, x2: x, y1: y, y2: target + 9 * Math.sign(target - y) }),
      svg("circle", { class: "control", cx: x, cy: y, r: 4 }));
  }
  if (target) {
    return svg("g", {},
      svg("line", { x1: x, x2: x, y1: y, y2: target }),
      svg("circle", { class: "control", cx: x, cy: y, r: 4 }),
      symbol({ name: name.slice(1), qubits: qubits.slice(1) }, x, true));
  }
  return svg("g", { class: isCostly ? "gate t" : "gate" },
    svg("rect", { x: x - 14, y: y - 13, width: 28, height: 26, rx: 4 }),
    svg("text", { x, y }, name.toUpperCase().replace("DG", "†")));
}

function fold(columns, number, folds, qubits) {
  const width = MARGIN + COLUMN * Math.max(columns.length, 3) + 8;
  const wires = WIRES.slice(0, qubits).flatMap((y, qubit) => [
    svg("text", { x: 10, y }, `q${qubit}`),
    svg("line", { class: "wire", x1: MARGIN - 6, x2: width, y1: y, y2: y }),
  ]);
  const symbols = columns.flatMap((gates, place) => gates.map((gate) => symbol(gate, MARGIN + COLUMN * (place + 0.5))));
  const label = `Part ${number + 1} of ${folds} of the circuit. Its gates are listed below.`;
  return svg("svg", { width, height: WIRES[qubits - 1] + BELOW, role: "img", "aria-label": label }, ...wires, ...symbols);
}

export function drawCircuit(holder, { gates, qubit_count }) {
  const columns = columnsOf(gates.slice(0, MOST_GATES));
  const perFold = Math.max(Math.floor((holder.offsetWidth - MARGIN - 26) / COLUMN), 3);
  const folds = Math.max(Math.ceil(columns.length / perFold), 1);
  holder.replaceChildren(
    ...Array.from({ length: folds }, (_, n) => fold(columns.slice(n * perFold, (n + 1) * perFold), n, folds, qubit_count)));
  if (gates.length > MOST_GATES) {
    holder.append(html("p", { class: "hint" }, `${count(gates.length - MOST_GATES)} more gates are in the download.`));
  }
}
