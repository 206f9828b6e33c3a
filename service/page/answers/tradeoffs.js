// The plots of T against ε and against ancillas. Choosing a point compiles it.

import { hint, html, scroller, table } from "../common/dom.js";
import { count, counted, percent, small } from "../common/numbers.js";
import { plot } from "../drawing/plot.js";
import { notice, warningsOf } from "./parts.js";
import { inPlainWords } from "./wording.js";

const AXES = {
  epsilon: {
    title: "T gates against the allowed error",
    name: "Allowed error ε",
    tick: ({ epsilon }) => Number(epsilon.toPrecision(2)).toExponential(),
    position: ({ epsilon }) => -Math.log10(epsilon),
    held: ({ ancillas }) => `with ${counted(ancillas, "spare qubit")}`,
  },
  ancillas: {
    title: "T gates against spare qubits",
    name: "Spare qubits",
    tick: ({ ancillas }) => String(ancillas),
    position: ({ ancillas }) => (ancillas ? 1 + Math.log2(ancillas) : 0),
    held: ({ epsilon }) => (epsilon ? `at ε = ${small(epsilon)}` : "with no error"),
  },
};

const termsOf = (point) => `${AXES.ancillas.held(point)}, ${AXES.epsilon.held(point)}`;

// The copies in a row share the error, and one of them is compiled.
const epsilonOfOne = ({ epsilon }, { repeat = 1 }) => epsilon && Number((epsilon / repeat).toPrecision(12));

const keyOf = (epsilon, ancillas) => `${epsilon ?? ""} ${ancillas ?? 0}`;

function curveOf({ varies, points }, { work, fields }, runWith) {
  const axis = AXES[varies];
  const cost = ({ estimate }) => estimate.resources[fields.minimize ?? "t_count"];
  const compile = (point) => runWith(work, {
    task: "circuit", costs: "", effort: "", connectivity: "", pauli: "",
    epsilon: String(epsilonOfOne(point, fields) ?? ""),
    ancillas: String(point.ancillas),
  });
  const marks = points.map((point) => ({
    x: axis.position(point),
    tick: axis.tick(point),
    ...(point.estimate && {
      y: cost(point),
      key: keyOf(epsilonOfOne(point, fields), point.ancillas),
      label: `About ${count(cost(point))} T gates ${termsOf(point)}. Compile this.`,
      onChoose: () => compile(point),
    }),
  }));
  return html("figure", { id: `by-${varies}` },
    html("figcaption", {}, html("h2", {}, axis.title), hint(axis.held(points[0]))),
    plot(marks, axis.name));
}

function methodsOf({ t_by_method: methods, expected_t_count: whole }) {
  return Object.entries(methods).map(([name, share]) => `${name} ${percent(share / whole)}`).join(", ");
}

function allFigures(points) {
  const names = ["t_count", "expected_t_count", "qubits", "measurement_count", "cx_count", "t_depth"];
  const row = ({ epsilon, ancillas, estimate: { resources } }) =>
    [epsilon ? small(epsilon) : "none", count(ancillas), ...names.map((name) => count(resources[name])), methodsOf(resources)];
  const headings = ["ε", "Spare", "T", "Mean T", "Qubits", "Measurements", "CX", "T-depth", "Where the T gates go"];
  return html("details", {}, html("summary", {}, "All figures"), scroller("All figures", table(headings, points.map(row))));
}

// Points that are refused for one reason share one notice.
function refusalsOf(points) {
  const refused = points.filter(({ refusal }) => refusal);
  return [...new Set(refused.map(({ refusal }) => refusal.detail))].map((detail) => {
    const [first, ...others] = refused.filter(({ refusal }) => refusal.detail === detail);
    const more = others.length ? `, nor for ${counted(others.length, "other point")}` : "";
    return notice(`There is no estimate ${termsOf(first)}${more}. ${inPlainWords(detail)}`);
  });
}

export function tradeoffsCard(plots, runWith) {
  const { curves, fields } = plots;
  const points = curves.flatMap((curve) => curve.points);
  const known = points.filter(({ estimate }) => estimate);
  const warnings = [...new Set(known.flatMap(({ estimate }) => estimate.warnings))];
  return html("section", { id: "tradeoffs", class: "card", "aria-label": "Trade-offs" },
    hint("These are estimates", fields.minimize && " of the mean", ". Choose a point to compile it. ",
      fields.repeat > 1 && `They are for ${count(fields.repeat)} copies in a row. One copy is compiled, with its share of ε.`),
    warningsOf({ warnings }),
    html("div", { class: "pair" }, curves.map((curve) => curveOf(curve, plots, runWith))),
    refusalsOf(points),
    allFigures(known));
}

// Mark the points that these fields of a compiled answer stand for.
export function markChosen(holder, fields) {
  const chosen = fields && keyOf(fields.epsilon, fields.ancillas);
  for (const point of holder.querySelectorAll(".point")) point.setAttribute("aria-pressed", point.dataset.key === chosen);
}
