// What several kinds of answer have in common.

import { button, html } from "../common/dom.js";
import { small } from "../common/numbers.js";
import { usualEpsilon } from "../form/requests.js";
import { inPlainWords } from "./wording.js";

export const resultCard = (...children) =>
  html("section", { id: "result", class: "card", "aria-label": "Result" }, children);

// The kind is "optimal" for what is proved, and "doubtful" for what the user must not overlook.
export const verdict = (kind, headline, claim) =>
  html("p", {}, html("strong", { id: "guarantee", class: kind }, headline), " ", html("span", { id: "claim" }, claim));

export const notice = (...children) => html("div", { class: "notice" }, children);

export const warningsOf = ({ warnings }) => warnings.map((warning) => notice(inPlainWords(warning)));

export function offerToApproximate({ work, input }, runWith) {
  const epsilon = small(usualEpsilon(input));
  return button(`Approximate to ε = ${epsilon}`, () => runWith(work, { epsilon }));
}
