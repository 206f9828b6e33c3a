// Named amounts as bars.

import { html } from "../common/dom.js";
import { count } from "../common/numbers.js";

export function bars(entries, scale = (amount) => amount) {
  const longest = Math.max(...entries.map(([, amount]) => scale(amount)), Number.MIN_VALUE);
  const row = ([name, amount]) => {
    const bar = html("div", { class: amount ? "bar" : "" });
    bar.style.width = `${(100 * scale(amount)) / longest}%`;
    return [html("span", {}, String(name)), html("div", {}, bar), html("span", { class: "amount" }, count(amount))];
  };
  return html("div", { class: "bars" }, entries.map(row));
}
