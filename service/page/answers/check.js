// A button that compares a result with its input by simulation.

import { Problem, ask } from "../common/api.js";
import { button, fill, html } from "../common/dom.js";
import { withProgress } from "../progress.js";
import { inPlainWords } from "./wording.js";

const VERDICTS = { agree: "They agree.", differ: "They differ.", unknown: "The simulation cannot tell." };

export function simulationCheck({ work, fields, answer }) {
  const finding = html("p", { id: "finding", class: "hint", role: "status" });
  const { qubit_order, time_limit } = fields;
  const request = { a: work.text, b: answer.qasm, epsilon: answer.error || undefined, qubit_order, time_limit };

  async function check() {
    try {
      const { verdict, method } = await withProgress((means) => ask("compare", request, means));
      fill(finding, html("strong", { class: verdict }, VERDICTS[verdict]), " ", method);
    } catch (error) {
      if (error instanceof Problem) fill(finding, inPlainWords(error.detail));
      else if (error.name !== "AbortError") throw error;
    }
    finding.scrollIntoView({ block: "nearest" });
  }

  return html("div", { class: "stack" }, button("Check by simulation", check), finding);
}
