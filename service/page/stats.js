// The second view: the table's layers, and the request figures as they change.

import { ask } from "./api.js";
import { byId, count, html, showFigures, svg } from "./dom.js";

const SAMPLES = 60;
const history = [];

function showBars(holder, entries, scale) {
  const most = Math.max(...entries.map(([, value]) => scale(value)), 1);
  holder.replaceChildren(...entries.flatMap(([name, value]) => {
    const bar = html("div", { class: "bar" });
    bar.style.width = `${(100 * scale(value)) / most}%`;
    return [html("span", {}, String(name)), html("div", {}, bar), html("span", { class: "amount" }, count(value))];
  }));
}

function showRate(answered) {
  history.push([performance.now() / 1000, answered]);
  history.splice(0, history.length - SAMPLES - 1);
  const rates = history.slice(1).map(([time, total], n) => Math.max(total - history[n][1], 0) / (time - history[n][0]));
  const peak = Math.max(...rates, 0);
  const points = rates.map((rate, n) => `${SAMPLES - rates.length + n + 1},${39 - (38 * rate) / (peak || 1)}`).join(" ");
  const frame = { viewBox: `0 0 ${SAMPLES} 40`, preserveAspectRatio: "none", "aria-hidden": true };
  byId("rate").replaceChildren(
    svg("svg", frame, svg("polyline", { points })),
    html("p", { class: "hint" }, `Now ${(rates.at(-1) ?? 0).toFixed(1)}, peak ${peak.toFixed(1)}`));
}

export async function refreshStats() {
  try {
    const { table, requests } = await ask("stats");
    const sum = (values) => values.reduce((a, b) => a + b, 0);
    byId("table-facts").textContent = `${count(sum(table.layers))} classes in ${(table.bytes / 1e6).toFixed(1)} MB, ` +
      `on a logarithmic scale. Results learned from searches: ${count(table.learned)}.`;
    showBars(byId("layers"), [...table.layers.entries()], (classes) => Math.log10(classes) + 0.2);
    const latency = Object.entries(requests.latency_ms).map(([name, ms]) => [`${name}, ms`, ms?.toFixed(1) ?? "–"]);
    showFigures(byId("latency"), { Requests: count(requests.total), ...Object.fromEntries(latency) });
    showBars(byId("outcomes"), Object.entries({ ...requests.by_source, ...requests.by_error }), (value) => value);
    showRate(sum(Object.values(requests.by_source)));
  } catch (problem) {
    byId("table-facts").textContent = problem.detail;
  }
}
