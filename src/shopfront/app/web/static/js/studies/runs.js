// What comparisons and tunings share: the indicators' names, and the table of runs.

import { h } from "../dom.js";
import { aligned, count, number } from "../format.js";
import { link } from "../route.js";
import { ALGORITHMS } from "../status.js";
import { card, table } from "../widgets.js";

// The name, whether more is better, and the meaning.
const INDICATORS = {
  hypervolume: ["Hypervolume", true, "How much of the objective space the front dominates"],
  igd_plus: ["IGD+", false, "How far the joint front is from this one"],
  gd: ["GD", false, "How far this front is from the joint front"],
  onvg: ["Points", true, "The number of points (ONVG)"],
  onvgr: ["ONVGR", true, "The number of points over that of the joint front"],
  error_ratio: ["Error ratio", false, "The share of points that are not on the joint front"],
  mid: ["MID", false, "The mean scaled distance to the ideal point"],
  mid_raw: ["Raw MID", false, "The mean distance to the origin"],
  ras: ["RAS", false, "The mean relative excess over the best values"],
  spacing: ["Spacing", false, "How unevenly the points are spread"],
  diversity: ["Diversity", true, "The diagonal of the box around the front"],
};

export const indicatorName = (indicator) => INDICATORS[indicator][0];

export const methodName = (name) => (Object.hasOwn(ALGORITHMS, name) ? ALGORITHMS[name] : name);

export const valueText = (value) => (typeof value === "number" || value === null ? number(value) : typeof value === "string" ? value : JSON.stringify(value));

export const jobLink = (job, text, query = "") => (job ? h("a", { href: link("jobs", job) + query }, text) : text);

/** A column whose decimal points line up. */
export function figureColumn(title, rows, figure) {
  const format = aligned(rows.map(figure));
  return { title, numeric: true, cell: (row) => format(figure(row)) };
}

/** A table with all its rows in view, each on one line. */
export const reportTable = (...parts) => h("div", { class: "report tall" }, table(...parts));

/** A column for each indicator that some row has. */
export const indicatorColumns = (rows) =>
  Object.entries(INDICATORS).filter(([key]) => rows.some((row) => key in row.indicators)).map(([key, [name, more, meaning]]) => figureColumn(
    h("abbr", { title: `${meaning}. ${more ? "Higher" : "Lower"} is better.` }, `${name}\u00a0${more ? "↑" : "↓"}`),
    rows, (row) => row.indicators[key]));

export const runsCard = (runs, contender) =>
  card("Every run", h("span", { class: "muted" }, count(runs.length, "run")), reportTable("Every run", [
    { title: contender, cell: (run) => jobLink(run.job, methodName(run.contender)) },
    { title: "Instance", cell: (run) => h("span", { title: run.instance }, run.instance) },
    { title: "Seed", numeric: true, cell: (run) => String(run.seed) },
    ...indicatorColumns(runs),
  ], runs));
