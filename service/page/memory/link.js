// A piece of work as the fragment of an address, which a browser sends to no server.

import { decoded, encoded } from "../common/base64.js";
import { DEFAULTS } from "../form/controls.js";

export const WORK = "#work=";
export const TOO_LARGE = "#too-large";
// Mail and chat programs cut longer addresses.
const LONGEST_LINK = 8000;
// A longer text is not even tried.
const LONGEST_TEXT = 2_000_000;

const through = (content, transformer) => new Response(new Blob([content]).stream().pipeThrough(transformer));

export async function fragmentOf({ text, options }) {
  if (text.length > LONGEST_TEXT) return TOO_LARGE;
  const given = Object.entries(options).filter(([, value]) => value);
  const json = JSON.stringify({ text, options: Object.fromEntries(given) });
  const bytes = new Uint8Array(await through(json, new CompressionStream("deflate")).arrayBuffer());
  const fragment = WORK + encoded(bytes);
  return fragment.length > LONGEST_LINK ? TOO_LARGE : fragment;
}

// Return the work, or null if the link is damaged.
export async function workIn(fragment) {
  try {
    const bytes = decoded(fragment.slice(WORK.length, LONGEST_LINK));
    const { text, options } = await through(bytes, new DecompressionStream("deflate")).json();
    const known = Object.keys(DEFAULTS).filter((name) => typeof options[name] === "string");
    return typeof text === "string" ? { text, options: Object.fromEntries(known.map((name) => [name, options[name]])) } : null;
  } catch {
    return null;
  }
}
