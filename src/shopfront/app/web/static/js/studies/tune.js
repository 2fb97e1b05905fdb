// A tuning's report: the best level of each parameter.

import { columnChart } from "../charts/columns.js";
import { LINES } from "../charts/palette.js";
import { h } from "../dom.js";
import { label, number } from "../format.js";
import { card, facts } from "../widgets.js";
import { figureColumn, indicatorName, methodName, reportTable, runsCard, valueText } from "./runs.js";

export function tuningReport({ algorithm, response, array, best, factors, trials, runs }) {
  const ratios = factors.flatMap(({ levels }) => levels.map((level) => level.signal_to_noise));
  const effect = ({ name, levels, delta }) => columnChart({
    title: `${label(name)}: ${number(delta)} dB from worst to best`, unit: "Signal to noise (dB)", height: 190, cover: ratios,
    categories: levels.map(({ value }) => valueText(value)),
    lines: [{ name: "Signal to noise", values: levels.map((level) => level.signal_to_noise), color: LINES[0] }],
  });
  const tried = trials.find(({ parameters }) => factors.every(({ name }) => JSON.stringify(parameters[name]) === JSON.stringify(best[name])));
  const findings = trials.every(({ signal_to_noise }) => signal_to_noise === null) ? [
    card(`No best settings for ${methodName(algorithm)}`, null, h("p", {}, `No run has a value for ${indicatorName(response)}.`)),
  ] : [
    card(`The best settings for ${methodName(algorithm)}`, null,
      facts(Object.entries(best).map(([name, value]) => [label(name), valueText(value)]), "facts large"),
      h("p", { class: "muted" }, `Judged by ${indicatorName(response)}, over the ${trials.length} trials of an ${array} orthogonal array. As a request's parameters: `,
        h("code", {}, JSON.stringify(best))),
      h("p", { class: "muted" }, tried ? `These are the settings of ${tried.name}.` : "Each is the best level of its parameter. No trial ran them together, so confirm them with a comparison.")),
    card("How much each parameter matters", h("span", { class: "muted" }, "Higher is better"), h("div", { class: "halves thirds" }, factors.map(effect))),
  ];
  return [
    ...findings,
    card("Trials", null, reportTable("Trials", [
      { title: "Trial", cell: (trial) => trial.name },
      ...factors.map(({ name }) => ({ title: label(name), numeric: true, cell: (trial) => valueText(trial.parameters[name]) })),
      figureColumn(`${indicatorName(response)}, mean`, trials, (trial) => trial.mean),
      figureColumn("Signal to noise (dB)", trials, (trial) => trial.signal_to_noise),
    ], trials)),
    runsCard(runs, "Trial"),
  ];
}
