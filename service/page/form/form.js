// The form as a whole. Its content is a piece of *work*: the text and the options.

import { Problem } from "../common/api.js";
import { small } from "../common/numbers.js";
import { DEFAULTS, currentOptions, offerOnly, onOptionEdited, setOptions, suggestEpsilon } from "./controls.js";
import { UNKNOWN, describeFault, describeInput, inspection } from "./inspection.js";
import { needsEpsilon, optionsFor, tasksFor, usualEpsilon } from "./requests.js";
import { currentText, onTextEdited, setText } from "./text.js";

const TYPING_PAUSE = 250;

let input = UNKNOWN;
// Work that is put back brings its own qubit order, which no guess from its text may change.
let isOrderGiven = false;
let timer = null;
let onEdit = () => {};

export const currentWork = () => ({ text: currentText(), options: currentOptions() });

export const isSameWork = (first, second) =>
  first.text === second.text && Object.keys(DEFAULTS).every((name) => first.options[name] === second.options[name]);

// The options that the work lacks get their defaults.
export function setWork({ text, options }) {
  setText(text);
  setOptions({ ...DEFAULTS, ...options });
  isOrderGiven = "order" in options;
  input = UNKNOWN;
  inspectQuietly();
}

function offerOptions() {
  if (!tasksFor(input).includes(currentOptions().task)) setOptions({ task: DEFAULTS.task });
  const options = currentOptions();
  offerOnly(tasksFor(input), optionsFor(input, options));
  suggestEpsilon(needsEpsilon(input, options) ? small(usualEpsilon(input)) : "none: exact");
  if (input !== UNKNOWN) describeInput(input, options.order);
}

function adapt(found) {
  if (!isOrderGiven && Boolean(found.is_qiskits) !== Boolean(input.is_qiskits)) {
    setOptions({ order: found.is_qiskits ? "little" : "big" });
    onEdit();
  }
  input = found;
  offerOptions();
}

// Return the facts about the text, once the options have been made to suit them.
export async function inspected() {
  clearTimeout(timer);
  const text = currentText();
  try {
    const found = await inspection(text);
    if (text === currentText()) adapt(found);
    return found;
  } catch (error) {
    if (error instanceof Problem && text === currentText()) {
      adapt(error.code === "empty" ? UNKNOWN : input);
      describeFault(error);
    }
    throw error;
  }
}

export function inspectQuietly() {
  inspected().catch((error) => {
    if (!(error instanceof Problem) && error.name !== "AbortError") throw error;
  });
}

export function onWorkEdited(action) {
  onEdit = action;
  onTextEdited(() => {
    isOrderGiven = false;
    clearTimeout(timer);
    timer = setTimeout(inspectQuietly, TYPING_PAUSE);
    action();
  });
  onOptionEdited(() => {
    offerOptions();
    action();
  });
}
