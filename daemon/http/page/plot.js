// The whole model's DoR against time, as steps over the bands of its levels.

import { svg } from "./dom.js";

/** @typedef {import("./types").Change} Change */
/** @typedef {import("./types").Scope} Scope */
/** @typedef {Change & {until_s: number}} Step From the age `age_s` to the lesser age `until_s`. */
/** @typedef {{x: (age: number) => number, y: (dor: number) => number, span: number, top: number}} Scale */

const HEIGHT = 210;
const MARGIN = { top: 4, right: 4, bottom: 24, left: 32 };
const SHORTEST_SPAN_S = 10;
const TICKS_S = [2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400, 172800, 259200];

/**
 * @param {Change[]} changes
 * @param {number} span
 * @returns {Step[]}
 */
function stepsWithin(changes, span) {
  return changes
    .map((change, i) => ({
      ...change,
      age_s: Math.min(change.age_s, span),
      until_s: i + 1 < changes.length ? changes[i + 1].age_s : 0,
    }))
    .filter((step) => step.until_s < span);
}

/** @param {number} seconds */
function duration(seconds) {
  if (seconds % 86400 === 0) return `${seconds / 86400} d`;
  if (seconds % 3600 === 0) return `${seconds / 3600} h`;
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}

/**
 * @param {Scope} model
 * @param {Scale} scale
 */
function bands({ warning, critical }, { x, y, span, top }) {
  /** @type {[string, number, number][]} */
  const ranges = [
    ["unobservable", -1, -1],
    ["critical", 0, Math.min(critical, top)],
    ["warning", Math.max(critical + 1, 0), Math.min(warning, top)],
    ["ok", Math.max(warning + 1, 0), top],
  ];
  return ranges
    .filter(([, low, high]) => low <= high)
    .map(([level, low, high]) => {
      const box = { x: x(span), y: y(high + 0.5), width: x(0) - x(span), height: y(low) - y(high + 1) };
      const name = svg("text", { x: x(0) - 6, y: box.y + 13, "text-anchor": "end" }, level);
      return svg("g", { class: `band ${level}` }, svg("rect", box), box.height >= 16 && name);
    });
}

/** @param {Scale} scale */
function axes({ x, y, span, top }) {
  const labels = [];
  const stride = Math.ceil((top + 2) / 8);
  for (let dor = stride === 1 ? -1 : 0; dor <= top; dor += stride) {
    const place = { x: x(span) - 8, y: y(dor) + 4, "text-anchor": "end" };
    labels.push(svg("text", place, String(dor).replace("-", "−")));
  }
  const tick = TICKS_S.find((seconds) => x(0) - x(seconds) >= 85) || span;
  labels.push(svg("text", { x: x(0), y: HEIGHT - 4, "text-anchor": "end" }, "now"));
  for (let age = tick; age <= span; age += tick) {
    labels.push(svg("path", { class: "tick", d: `M${x(age)} ${y(-1.5)}v5` }));
    labels.push(svg("text", { x: x(age), y: HEIGHT - 4, "text-anchor": "middle" }, `${duration(age)} ago`));
  }
  return labels;
}

/**
 * The line breaks, and the plot is hatched, wherever the level was unknown.
 * @param {Step[]} steps
 * @param {Scale} scale
 */
function trace(steps, { x, y, top }) {
  const gaps = [];
  let line = "";
  let joined = false;
  for (const { age_s: from, until_s: to, dor } of steps) {
    if (dor === undefined) {
      const box = { x: x(from), y: y(top + 0.5), width: x(to) - x(from), height: y(-1.5) - y(top + 0.5) };
      gaps.push(svg("rect", { class: "gap", ...box }, svg("title", {}, "unknown")));
    } else {
      line += `${joined ? "L" : "M"}${x(from)} ${y(dor)}H${x(to)}`;
    }
    joined = dor !== undefined;
  }
  return [...gaps, svg("path", { class: "trace", d: line })];
}

/**
 * @param {Change[]} changes At least one.
 * @param {Scope} model
 * @param {number} longest The most seconds to show.
 * @param {number} width In pixels, so that the text keeps its size on any screen.
 */
export function plot(changes, model, longest, width) {
  const span = Math.min(longest, Math.max(changes[0].age_s, SHORTEST_SPAN_S));
  const steps = stepsWithin(changes, span);
  const dors = steps.flatMap(({ dor }) => (dor === undefined ? [] : [dor]));
  const top = Math.max(2, ...dors);
  /** @type {Scale} */
  const scale = {
    x: (age) => width - MARGIN.right - (age / span) * (width - MARGIN.left - MARGIN.right),
    y: (dor) => MARGIN.top + ((top + 0.5 - dor) / (top + 2)) * (HEIGHT - MARGIN.top - MARGIN.bottom),
    span,
    top,
  };
  const range = dors.length > 0 ? `between ${Math.min(...dors)} and ${Math.max(...dors)}` : "unknown";
  const label = `The DoR has been ${range}.`;
  const frame = { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": label };
  return svg("svg", frame, ...bands(model, scale), ...axes(scale), ...trace(steps, scale));
}
