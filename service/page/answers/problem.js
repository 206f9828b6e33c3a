// A refusal, with a way on where there is one that will work.

import { button, html } from "../common/dom.js";
import { usualEpsilon } from "../form/requests.js";
import { offerToApproximate } from "./parts.js";
import { inPlainWords } from "./wording.js";

// A matrix that is further from unitary than this has a mistake in it, which no approximation would mend.
const MOST_ROUNDING = 0.05;

function detailOf({ problem, input }) {
  if (problem.code !== "not_clifford_t") return problem.detail;
  if (input.kind !== "matrix") return `This ${input.kind} has no exact Clifford+T circuit. Pass \`epsilon\` to approximate it.`;
  return "No exact Clifford+T circuit was found for this matrix. Pass `epsilon` to approximate it. If it is exact " +
    "but rounded, give more digits, or raise `tolerance`. If it takes over 40 T gates, give it as a circuit.";
}

function canBeApproximated({ problem, input, fields }) {
  if (!input || !fields || fields.gate_set || fields.epsilon >= usualEpsilon(input)) return false;
  if (problem.code === "not_unitary") return input.rounding < MOST_ROUNDING;
  const lacksEpsilon = ["not_clifford_t", "needs_ancilla"].includes(problem.code) || /Pass `epsilon`/.test(problem.detail);
  return lacksEpsilon || /own rounding/.test(problem.detail);
}

// An estimate unrolls no loop, so it can cost a circuit that is too long to write.
const canBeEstimated = ({ problem, job }) =>
  ["synthesize", "optimize"].includes(job) && problem.code === "too_large" && /gates/.test(problem.detail);

export function problemCard(outcome, runWith) {
  return html("section", { id: "error", class: "card", role: "alert" },
    html("h2", { id: "error-title" }, outcome.problem.title),
    html("p", { id: "error-detail" }, inPlainWords(detailOf(outcome))),
    canBeApproximated(outcome) && offerToApproximate(outcome, runWith),
    canBeEstimated(outcome) && button("Estimate its cost instead", () => runWith(outcome.work, { task: "tradeoffs" })));
}
