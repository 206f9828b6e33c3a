// Everything is built from nodes and never from markup, so a user's text can only ever be text.

export const byId = (id) => document.getElementById(id);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(label, onClick) {
  const node = html("button", { type: "button" }, label);
  node.addEventListener("click", onClick);
  return node;
}

export function showFigures(list, figures) {
  const item = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  list.replaceChildren(...Object.entries(figures).map(item));
}

export const count = (number) => number.toLocaleString("en-US");
