// Handing a text to the user, by the clipboard or as a file.

import { html } from "./dom.js";

const SHOWN_FOR = 1500;

// The clipboard's own interface needs HTTPS or loopback. The older command often works without.
function copyByCommand(text) {
  let isCopied = false;
  const supply = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
    isCopied = true;
  };
  document.addEventListener("copy", supply);
  document.execCommand("copy");
  document.removeEventListener("copy", supply);
  return isCopied;
}

// As a last resort the whole text is selected, for the user to copy.
function offerSelected(text, pressed) {
  const box = html("textarea", { class: "whole", readonly: "", wrap: "off", "aria-label": "The whole text, to copy" });
  box.value = text;
  pressed.parentElement.after(box);
  box.focus();
  box.select();
  box.addEventListener("blur", () => setTimeout(() => box.remove()), { once: true });
}

export async function copy(text, pressed) {
  const label = (pressed.dataset.label ??= pressed.textContent);
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    isCopied = copyByCommand(text);
  }
  if (!isCopied) offerSelected(text, pressed);
  pressed.textContent = isCopied ? "Copied" : "Press Ctrl+C";
  setTimeout(() => (pressed.textContent = label), isCopied ? SHOWN_FOR : 4 * SHOWN_FOR);
}

export function download(name, content, type = "text/plain") {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
