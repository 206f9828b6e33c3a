// Showing what the server answered.

import { drawCircuit } from "./circuit.js";
import { button, byId, count, html, showFigures } from "./dom.js";
import { circuitSnippets, optimizedSnippets } from "./snippets.js";

const SOURCES = { table: "the table", learned: "an earlier search", search: "a live search", approximation: "approximation" };
const BETTER = {
  "t_count,cx_count": "fewer T gates, or as many and fewer CX",
  "t_depth,t_count": "less T-depth, or as much and fewer T gates",
};
const MOST_SHOWN = 100_000;

let drawn = null, snippet = null;

function choose(chosen, pressed) {
  snippet = chosen;
  byId("code").textContent = chosen[2].length > MOST_SHOWN ? `${chosen[2].slice(0, MOST_SHOWN)}\n…` : chosen[2];
  for (const other of byId("formats").children) other.setAttribute("aria-pressed", other === pressed);
}

function show(figures, [kind, verdict, claim], facts, snippets) {
  showFigures(byId("counts"), figures);
  Object.assign(byId("guarantee"), { className: kind, textContent: verdict });
  byId("claim").textContent = claim;
  byId("facts").textContent = facts;
  byId("formats").replaceChildren(...snippets.map((each) => button(each[0], (event) => choose(each, event.target))));
  choose(snippets[0], byId("formats").firstChild);
  byId("result").hidden = false;
  byId("circuit").hidden = !drawn;
  if (drawn) drawCircuit(byId("circuit"), drawn);
}

export function showCircuit(result, request) {
  const error = result.error.toExponential(1);
  const gate = "cs_count" in result ? "CS" : "T", better = BETTER[result.minimize] ?? `fewer ${gate} gates`;
  const verdict = {
    optimal: ["Proved optimal.", `No Clifford+${gate} circuit on two qubits has ${better}.`],
    exact: ["Exact, not proved optimal.", `At least ${count(result.lower_bound ?? 0)} T gates are needed.`],
    approximate: ["Approximate.", `It is within ${error} of the input, and is not claimed to be the shortest.`],
  }[result.guarantee];
  drawn = result;
  show(
    gate === "CS"
      ? { "CS gates": count(result.cs_count), "CX gates": count(result.cx_count) }
      : { "T gates": count(result.t_count), "CX gates": count(result.cx_count), "T-depth": count(result.t_depth) },
    [result.guarantee, ...verdict],
    `From ${SOURCES[result.source]} in ${result.elapsed_ms.toFixed(1)} ms · error ${error} · ` +
      `global phase ${+result.global_phase.toFixed(6)} · qubit order ${result.qubit_order}`,
    circuitSnippets(result, request));
}

export function showOptimized(result, request) {
  const change = (name) => `${count(result.before[name])} → ${count(result.after[name])}`;
  const claim = result.error ? `Within ${result.error.toExponential(1)} of the input` : "Equal to the input";
  drawn = null;
  show(
    { "T gates": change("t_count"), "CX gates": change("cx_count"), "Free rotations": change("rotation_count") },
    ["", "Optimised.", `${claim} with global phase ${+result.global_phase.toFixed(6)}, and not claimed to be the shortest.`],
    `In ${result.elapsed_ms.toFixed(1)} ms`,
    optimizedSnippets(result, request));
}

export function showMatrix(rows) {
  const digits = (x) => String(+x.toFixed(6)).replace("-", "−");
  const cell = ([re, im]) => {
    const [real, imaginary] = [digits(re), `${digits(im)}i`.replace(/^(−?)1i/, "$1i")];
    const both = real + (im > 0 ? "+" : "") + imaginary;
    const text = imaginary === "0i" ? real : real === "0" ? imaginary : both;
    return html("td", { class: text === "0" ? "zero" : "" }, text);
  };
  byId("matrix").replaceChildren(...rows.map((row) => html("tr", {}, ...row.map(cell))));
  byId("understood").hidden = false;
}

addEventListener("resize", () => drawn && drawCircuit(byId("circuit"), drawn));

byId("copy").addEventListener("click", async ({ target }) => {
  try {
    await navigator.clipboard.writeText(snippet[2]);
    target.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(byId("code")); // The clipboard needs HTTPS or loopback.
    target.textContent = "Press Ctrl+C";
  }
  setTimeout(() => (target.textContent = "Copy"), 1500);
});

byId("download").addEventListener("click", () => {
  const href = URL.createObjectURL(new Blob([snippet[2]], { type: "text/plain" }));
  html("a", { href, download: snippet[1] }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
});
