// Numbers as a reader wants to see them. A figure that is not known is a dash.

export const count = (number) => number?.toLocaleString("en-US", { maximumFractionDigits: 1 }) ?? "–";

export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export const compact = (number) => number.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const percent = (share) => share.toLocaleString("en-US", { style: "percent", maximumSignificantDigits: 3 });

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

// An error as people type it: 0.015, or 1e-6.
export function small(number) {
  const rounded = Number(number.toPrecision(2));
  return rounded === 0 || rounded >= 0.001 ? String(rounded) : rounded.toExponential();
}

// The same, but rounded up, so that a bound stays a bound.
export function bound(number) {
  const nearest = Number(number.toPrecision(2));
  return small(nearest >= number ? nearest : nearest + 10 ** (Math.floor(Math.log10(number)) - 1));
}

export function duration(milliseconds) {
  if (milliseconds == null) return "–";
  return milliseconds < 1000 ? `${count(milliseconds)} ms` : `${count(milliseconds / 1000)} s`;
}
