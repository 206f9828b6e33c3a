// A curve whose points can be chosen, by pointer or by keyboard. Its y axis starts at 0.

import { svg } from "../common/dom.js";
import { compact } from "../common/numbers.js";

const WIDTH = 340;
const HEIGHT = 215;
const LEFT = 22;
const RIGHT = WIDTH - 22;
const TOP = 24;
const BOTTOM = HEIGHT - 40;
// Two labels that are nearer than this would overlap.
const LABEL_WIDTH = 34;

function pointAt(x, y, { key, label, onChoose, y: value }, isLabelled) {
  const point = svg("g", { class: "point", role: "button", tabindex: 0, "aria-label": label, "data-key": key },
    svg("title", {}, label),
    svg("circle", { class: "reach", cx: x, cy: y, r: 16 }),
    svg("circle", { class: "dot", cx: x, cy: y, r: 5 }),
    isLabelled && svg("text", { x, y: y - 14 }, compact(value)));
  point.addEventListener("click", onChoose);
  point.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    onChoose();
  });
  return point;
}

// Each mark has its `x` and its `tick`, in rising order. Once it is known it has `y`, `key`, `label` and `onChoose` too.
export function plot(marks, axisName) {
  const known = marks.filter((mark) => "y" in mark);
  const [first, last] = [marks[0].x, marks.at(-1).x];
  const highest = Math.max(...known.map((mark) => mark.y), 1);
  const across = ({ x }) => (last > first ? LEFT + ((RIGHT - LEFT) * (x - first)) / (last - first) : WIDTH / 2);
  const down = ({ y }) => BOTTOM - ((BOTTOM - TOP) * y) / highest;

  const labelled = [];
  for (const mark of marks) {
    if (!labelled.length || across(mark) - across(labelled.at(-1)) >= LABEL_WIDTH) labelled.push(mark);
  }

  return svg("svg", { class: "plot", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": `T gates by ${axisName}` },
    svg("line", { class: "wire", x1: 0, x2: WIDTH, y1: BOTTOM, y2: BOTTOM }),
    marks.map((mark) => svg("line", { class: "grid", x1: across(mark), x2: across(mark), y1: TOP, y2: BOTTOM })),
    labelled.map((mark) => svg("text", { class: "tick", x: across(mark), y: BOTTOM + 13 }, mark.tick)),
    svg("text", { class: "tick", x: WIDTH / 2, y: HEIGHT - 8 }, axisName),
    svg("polyline", { points: known.map((mark) => `${across(mark)},${down(mark)}`).join(" ") }),
    known.map((mark) => pointAt(across(mark), down(mark), mark, labelled.includes(mark))));
}
