// The answer for a whole circuit: what it took before, and what it takes now.

import { hint, html, table } from "../common/dom.js";
import { bound, count, counted, duration } from "../common/numbers.js";
import { bars } from "../drawing/bars.js";
import { circuitDrawing } from "../drawing/circuit.js";
import { simulationCheck } from "./check.js";
import { codeBox } from "./code.js";
import { orderText } from "./matrix.js";
import { notice, offerToApproximate, resultCard, verdict, warningsOf } from "./parts.js";
import { curlSnippet, pauliSnippet } from "./snippets.js";

function beforeAndAfter({ resources_before: before, resources: after }) {
  const rows = [
    ["T gates", "t_count"],
    after.expected_t_count !== after.t_count && ["T gates on average", "expected_t_count"],
    before.rotation_count + after.rotation_count > 0 && ["Rotations, not yet T gates", "rotation_count"],
    ["Qubits", "qubits"],
    ["Measurements", "measurement_count"],
    ["CX gates", "cx_count"],
    ["T-depth", "t_depth"],
  ];
  const cells = ([label, name]) => [label, count(before[name]), count(after[name])];
  return table(["Cost", "Before", "After"], rows.filter(Boolean).map(cells), { id: "counts" });
}

function verdictOf({ answer, input }) {
  const { ancillas, measurement_count: measurements } = answer.resources;
  const headline = answer.error ? `Within ${bound(answer.error)} of your ${input.kind}.` : `Equal to your ${input.kind}.`;
  const added = measurements - answer.resources_before.measurement_count;
  const terms = ancillas
    ? `It adds ${counted(ancillas, "ancilla")} and ${counted(added, "measurement")}, and leaves the ancillas in |0⟩.`
    : `The global phase is ${Number(answer.global_phase.toFixed(6))}.`;
  return verdict("", headline, `${terms} It is not claimed to be the shortest.`);
}

function rotationsLeft(outcome, runWith) {
  const left = outcome.answer.resources.rotation_count;
  if (!left) return null;
  const sentence = `The T-count leaves out ${counted(left, "rotation")} that cannot be made exactly. `;
  // No error can be promised if an operation that is kept as text may hold rotations too.
  const canBeMade = !outcome.answer.warnings.some((warning) => warning.includes("may hold rotations"));
  return notice(sentence, canBeMade && !outcome.fields.epsilon && offerToApproximate(outcome, runWith));
}

export function optimizedCard(outcome, runWith) {
  const { answer, fields } = outcome;
  const methods = Object.entries(answer.resources.t_by_method).sort(([, first], [, second]) => second - first);
  return resultCard(
    verdictOf(outcome),
    rotationsLeft(outcome, runWith),
    warningsOf(answer),
    html("div", { class: "pair" },
      beforeAndAfter(answer),
      methods.length > 0 && html("div", { id: "methods", class: "stack" }, html("h3", {}, "Where the T gates go"), bars(methods))),
    circuitDrawing(answer.outline),
    hint(`Compiled in ${duration(answer.elapsed_ms)}. “Before” counts your input in elementary gates, so a Toffoli is 7 T. `,
      fields.qubit_order && orderText(fields.qubit_order)),
    codeBox([{ name: "QASM", file: "optimized.qasm", text: answer.qasm }, ...pauliSnippet(answer), curlSnippet(outcome)]),
    simulationCheck(outcome));
}
