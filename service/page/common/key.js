// The API key, which is kept until the tab is closed, and is never part of a link.

import { byId } from "./dom.js";

const NAME = "tcount-key";
let key = "";

// A browser may forbid storage. The key then lasts until a reload.
function withStorage(use) {
  try {
    use(sessionStorage);
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}

withStorage((storage) => (key = storage.getItem(NAME) ?? ""));

export const apiKey = () => key;

export function askForKey() {
  if (!byId("key-form").hidden) return;
  byId("key-form").hidden = false;
  if (document.activeElement !== byId("input")) byId("key").focus();
}

export function onNewKey(action) {
  byId("key-form").addEventListener("submit", (event) => {
    event.preventDefault();
    key = byId("key").value.trim();
    withStorage((storage) => storage.setItem(NAME, key));
    byId("key-form").hidden = true;
    action();
  });
}
