import { ask } from "./api.js";
import { button, byId } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { showCircuit, showMatrix, showOptimized } from "./result.js";
import { refreshStats } from "./stats.js";

let running = null;

// Text that is no number goes as it is, so that the server says what is wrong with it.
function option(id) {
  const text = byId(id).value.trim();
  return text === "" ? undefined : Number.isFinite(+text) ? +text : text;
}

function setStatus(text, busy = false) {
  Object.assign(byId("status"), { textContent: text, hidden: !text });
  byId("cancel").hidden = !busy;
}

async function answer(signal) {
  const text = byId("input").value, input = { unitary: text, qubit_order: byId("order").value };
  const effort = { epsilon: option("epsilon"), time_limit: option("time-limit") };
  try {
    showMatrix((await ask("read", input, signal)).unitary);
  } catch (problem) {
    // A circuit that can be read but has no 4×4 matrix is a job for the optimiser.
    if (problem.code !== "invalid_request" || !/\b(qreg|qubit)\b.*;/s.test(text)) throw problem;
    const request = { qasm: text, ...effort };
    return showOptimized(await ask("optimize", request, signal), request);
  }
  const costs = { [option("costs") === "clifford+cs" ? "gate_set" : "minimize"]: option("costs") };
  const request = { ...input, tolerance: option("tolerance"), ...effort, ...costs };
  showCircuit(await ask("synthesize", request, signal), request);
}

async function run() {
  running?.abort();
  const { signal } = (running = new AbortController());
  for (const id of ["error", "result", "understood"]) byId(id).hidden = true;
  setStatus("Working…", true);
  try {
    await answer(signal);
  } catch (problem) {
    if (signal.aborted) return;
    byId("error-title").textContent = problem.title;
    byId("error-detail").textContent = problem.detail;
    byId("approximate").hidden = !["not_clifford_t", "needs_ancilla"].includes(problem.code);
    byId("error").hidden = false;
  }
  setStatus("");
  byId(byId("error").hidden ? "result" : "error").scrollIntoView({ block: "nearest" });
}

function runWith(input, epsilon) {
  byId("input").value = input;
  byId("epsilon").value = epsilon;
  run();
}

function showView() {
  const view = location.hash === "#stats" ? "stats" : "synthesize";
  for (const name of ["synthesize", "stats"]) byId(`${name}-view`).hidden = name !== view;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  if (view === "stats") refreshStats();
}

function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

byId("examples").append(...EXAMPLES.map(([name, input, epsilon = ""]) => button(name, () => runWith(input, epsilon))));
byId("approximate").addEventListener("click", () => runWith(byId("input").value, "0.001"));
byId("cancel").addEventListener("click", () => {
  running.abort();
  setStatus("Cancelled.");
});
byId("form").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byId("form").requestSubmit();
});
onSubmit("form", run);
onSubmit("key-form", () => {
  byId("key-form").hidden = true;
  if (byId("input").value) run();
  showView();
});
addEventListener("hashchange", showView);
setInterval(() => !document.hidden && !byId("stats-view").hidden && refreshStats(), 2000);
showView();
