// From the form to an answer: what each of the user's actions does to the page's state.

import { showEntry, showStatus, turnToAnswer } from "./answers/entry.js";
import { Problem, ask, plainly } from "./common/api.js";
import { currentWork, inspected, isSameWork, setWork } from "./form/form.js";
import { planFor, requestOf } from "./form/requests.js";
import { amend, currentEntry, moveTo } from "./memory/history.js";
import { fragmentOf } from "./memory/link.js";
import { abortJob, withProgress } from "./progress.js";
import { sweep } from "./sweeps.js";

const SAVING_PAUSE = 300;

let timer = null;

// Whoever aborts a job says what comes next.
function passOverAbort(error) {
  if (error.name !== "AbortError") throw error;
}

export const show = () => showEntry(currentEntry(), runWith);

function update(changes) {
  amend(changes);
  show();
}

// Put edits into the history. The first one after an answer leaves that answer behind, for the back button.
export function save() {
  clearTimeout(timer);
  const entry = currentEntry();
  const work = currentWork();
  if (isSameWork(work, entry.work)) return;
  const { view, outcome, plots } = entry;
  const undo = work.text === entry.work.text ? entry.undo : null;
  moveTo({ view, work, outcome, plots, undo, isDraft: true }, { replaces: entry.isDraft });
  show();
}

export function saveSoon() {
  clearTimeout(timer);
  timer = setTimeout(save, SAVING_PAUSE);
}

async function answer(means) {
  const { id } = currentEntry();
  const { text } = currentWork();
  const outcome = {};
  try {
    outcome.input = await inspected();
    means.signal.throwIfAborted();
    // Only now do the options suit the input.
    outcome.work = { text, options: currentWork().options };
    const fragment = await fragmentOf(outcome.work);
    means.signal.throwIfAborted();
    if (currentEntry().id === id) amend({ work: outcome.work, fragment });
    const { job, fields } = Object.assign(outcome, planFor(outcome.input, outcome.work.options));
    if (job !== "estimate") return { ...outcome, answer: await ask(job, requestOf(text, outcome.input, fields), means) };
    await sweep(text, outcome.input, fields, means, (curves) => update({ plots: { ...outcome, curves } }));
    return null;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return { work: currentWork(), ...outcome, problem: plainly(error) };
  }
}

// Ask for the answer to the current entry.
export function resume() {
  show();
  withProgress(answer)
    .then((outcome) => {
      update({ outcome, isWaiting: false });
      turnToAnswer();
    })
    .catch(passOverAbort);
}

function start(kept, replaces) {
  clearTimeout(timer);
  moveTo({ work: currentWork(), isWaiting: true, ...kept }, { replaces });
  resume();
}

export function run() {
  const { work, isDraft, undo } = currentEntry();
  const now = currentWork();
  start({ undo: now.text === work.text ? undo : null }, isDraft || isSameWork(now, work));
}

// Take up an offer, or a point of a plot: the work that it was made for, with some options changed.
function runWith({ text, options }, changes) {
  save();
  const { plots, undo } = currentEntry();
  setWork({ text, options: { ...options, ...changes } });
  start({ plots: changes.task === "tradeoffs" ? null : plots, undo }, false);
}

// Return the entry that holds the user's own work, if there is any to lose.
function ownEntry() {
  save();
  const entry = currentEntry();
  return entry.undo ?? (entry.work.text.trim() ? entry : null);
}

export function runExample(work) {
  const undo = ownEntry();
  setWork(work);
  start({ undo }, false);
}

export function runLink(work) {
  setWork(work);
  start({}, true);
}

export function openFile(file) {
  withProgress((means) => ask("open", file, means))
    .then((text) => {
      save();
      const entry = currentEntry();
      const undo = entry.work.text.trim() ? { ...entry, undo: null } : null;
      // The qubit order is the one option that belongs to a text.
      const { order, ...options } = entry.work.options;
      setWork({ text, options });
      moveTo({ work: currentWork(), undo, isDraft: true }, { replaces: false });
      show();
      showStatus(`“${file.name}” is open. Choose the options, and go on.`);
    })
    .catch((error) => {
      if (!(error instanceof Problem)) return passOverAbort(error);
      save();
      const work = currentWork();
      const problem = { ...plainly(error), title: `“${file.name}” cannot be opened` };
      moveTo({ work, outcome: { work, problem }, isDraft: true }, { replaces: false });
      show();
      turnToAnswer();
    });
}

// Put the current entry back into the form, as after a reload.
export function restore() {
  abortJob();
  clearTimeout(timer);
  setWork(currentEntry().work);
  if (currentEntry().isWaiting) resume();
  else show();
}

export function undo() {
  moveTo(currentEntry().undo, { replaces: false });
  restore();
}

export function cancelled() {
  update({ isWaiting: false });
  showStatus("Cancelled.");
}
