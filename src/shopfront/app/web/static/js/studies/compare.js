// A comparison's report: which method did best, and how sure that is.

import { barList } from "../charts/columns.js";
import { fill, h } from "../dom.js";
import { aligned, number, percent } from "../format.js";
import { param, remember } from "../route.js";
import { badge, card, select } from "../widgets.js";
import { figureColumn, indicatorColumns, indicatorName, methodName, reportTable, runsCard } from "./runs.js";

const list = new Intl.ListFormat("en-GB");

function rankingCard({ ranking, weights }) {
  const ranked = ranking.filter(({ rank }) => rank !== null);
  const winners = ranked.filter(({ rank }) => rank === 1).map(({ algorithm }) => methodName(algorithm));
  const weighed = Object.entries(weights).map(([indicator, weight]) => `${indicatorName(indicator)} ${percent(weight)}`);
  return card("Ranking", null,
    h("p", { class: "verdict" }, winners.length ? `${list.format(winners)} ${winners.length > 1 ? "share first place" : "ranks first"}.` : "No method found a point."),
    ranked.length > 0 && [
      barList(ranked.map(({ algorithm, score }) => [methodName(algorithm), score]), aligned(ranked.map(({ score }) => score))),
      h("small", {}, `TOPSIS scores, from 0 to 1, with entropy weights: ${list.format(weighed)}. The table has the means over all runs; an arrow points the better way.`),
    ],
    reportTable("Ranking", [
      { title: "Rank", cell: (standing) => number(standing.rank) },
      { title: "Method", cell: (standing) => h("strong", {}, methodName(standing.algorithm)) },
      figureColumn("Seconds", ranking, (standing) => standing.seconds),
      ...indicatorColumns(ranking),
    ], ranking));
}

function testsCard(tests) {
  const indicators = [...new Set(tests.map(({ indicator }) => indicator))];
  const body = h("div");
  const draw = (indicator) => fill(body, reportTable("Signed-rank tests", [
    { title: "Methods", cell: (test) => `${methodName(test.first)} and ${methodName(test.second)}` },
    { title: "Finding", cell: (test) => (test.better ? badge(`${methodName(test.better)} is better`, "good") : badge("No clear difference")) },
    { title: "Paired runs", numeric: true, cell: (test) => number(test.pairs) },
    { title: "Rank sums", numeric: true, cell: (test) => `${number(test.first_higher)} and ${number(test.second_higher)}` },
    { title: "p", numeric: true, cell: (test) => number(test.p_value) },
  ], tests.filter((test) => test.indicator === indicator)));
  const first = indicators.includes(param("indicator")) ? param("indicator") : indicators[0];
  draw(first);
  const choose = (indicator) => {
    remember({ indicator });
    draw(indicator);
  };
  return card("Is the difference more than chance?",
    h("label", { class: "inline" }, "Indicator", select(indicators.map((key) => [key, indicatorName(key)]), first, choose)),
    body, h("small", {}, "Wilcoxon's signed-rank test, paired by instance and seed. A finding needs p under 0.05, which takes at least six unequal pairs."));
}

export const comparisonReport = (report) => [rankingCard(report), report.tests.length > 0 && testsCard(report.tests), runsCard(report.runs, "Method")];
