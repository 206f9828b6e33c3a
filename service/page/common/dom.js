// Everything is built from nodes and never from markup, so a user's text can only ever be text.

export const byId = (id) => document.getElementById(id);

// Children may be nested in lists, and one that is false, null or undefined is left out.
const nodesIn = (children) => children.flat(Infinity).filter((child) => child !== false && child != null);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...nodesIn(children));
  return node;
}

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Give a holder new children, and hide it if there are none.
export function fill(holder, ...children) {
  holder.replaceChildren(...nodesIn(children));
  holder.hidden = !holder.textContent && !holder.childElementCount;
}

export function button(label, onClick) {
  const node = html("button", { type: "button" }, label);
  node.addEventListener("click", () => onClick(node));
  return node;
}

export const hint = (...children) => html("p", { class: "hint" }, children);

// A box that scrolls must take the focus, or the keyboard could not scroll it.
export const scroller = (label, ...children) =>
  html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, children);

export function figures(named, attributes = {}) {
  const item = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  return html("dl", { class: "figures", ...attributes }, Object.entries(named).map(item));
}

// The first cell of each row is its heading.
export function table(headings, rows, attributes = {}) {
  const line = ([first, ...others]) =>
    html("tr", {}, html("th", { scope: "row" }, first), others.map((cell) => html("td", {}, cell)));
  return html("table", { class: "numbers", ...attributes },
    html("thead", {}, html("tr", {}, headings.map((heading) => html("th", { scope: "col" }, heading)))),
    html("tbody", {}, rows.map(line)));
}
