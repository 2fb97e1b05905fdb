// A sweep's report: how the front and the chosen point move with one field.

import { columnChart } from "../charts/columns.js";
import { frontsChart } from "../charts/fronts.js";
import { INK, LINES } from "../charts/palette.js";
import { h } from "../dom.js";
import { allUnits, label, number, titled, unitOf } from "../format.js";
import { badge, card, table } from "../widgets.js";
import { jobLink, valueText } from "./runs.js";

const WITHOUT_POINT = { infeasible: "Impossible", unknown: "Nothing found", complete: "None within the limits", partial: "None within the limits" };

const signed = (change) => (change ? h("span", { class: change < 0 ? "better" : "worse" }, `${change < 0 ? "▼" : "▲"} ${number(Math.abs(change))}`) : "–");

export function sweepReport({ field, mode, objectives, units: stated, steps }) {
  const units = allUnits(stated, steps.find((step) => step.chosen)?.chosen.measures);
  const varied = label(field.split("/").findLast((part) => /^[a-z_]+$/.test(part)) ?? "value");
  const stepName = (step) => (mode === "scale" ? `× ${number(step.value)}` : valueText(step.value));
  const categories = steps.map(stepName);
  const batched = steps.some((step) => step.chosen?.batches);
  const trend = (name) => columnChart({
    title: label(name), unit: unitOf(units[name]) || label(name), across: varied, categories, height: 200,
    lines: [
      { name: "Chosen point", values: steps.map((step) => step.chosen?.values[name]), color: LINES[0] },
      { name: "Least found", values: steps.map((step) => step.best[name]), color: INK },
    ],
  });

  return [
    card(`How the front moves with ${varied.toLowerCase()}`, h("code", {}, field),
      h("div", { class: "halves" },
        objectives.length > 1 && steps.some((step) => step.front.length) &&
          frontsChart(objectives, units, steps.map((step) => ({ name: stepName(step), points: step.front, chosen: step.chosen?.values }))),
        h("div", { class: "stack" }, objectives.map(trend)))),
    card("The chosen point at each step", null, table("Steps", [
      { title: varied, cell: (step) => jobLink(step.job, stepName(step), step.chosen ? `?point=${step.chosen.id}` : "") },
      { title: "Points", numeric: true, cell: (step) => (step.chosen ? number(step.front.length) : badge(WITHOUT_POINT[step.outcome] ?? "No result", "warn")) },
      ...objectives.flatMap((name) => [
        { title: titled(name, units[name]), numeric: true, cell: (step) => number(step.chosen?.values[name]) },
        { title: "Against the first", numeric: true, cell: (step) => signed(step.chosen?.change[name]) },
      ]),
      ...(batched ? [{ title: "Deliveries", numeric: true, cell: (step) => number(step.chosen?.batches) }] : []),
    ], steps)),
  ];
}
