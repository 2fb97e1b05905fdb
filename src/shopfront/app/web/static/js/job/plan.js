// A plan: production against demand, stock, people, maintenance, capacity and cost, by period.

import { barList, columnChart } from "../charts/columns.js";
import { INK, LATE, LINES } from "../charts/palette.js";
import { fill, h } from "../dom.js";
import { label, number } from "../format.js";
import { param, remember } from "../route.js";
import { disclosure, select, table } from "../widgets.js";

const [BLUE, SAND, TEAL] = ["#77aadd", "#eedd88", "#117766"];
const SERIES = ["demand", "regular", "overtime", "subcontract", "inventory", "backorder"];
const NAMES = { regular: "Regular time", subcontract: "Subcontracted", inventory: "Stock", backorder: "Owed" };
const COSTS = { regular: "Regular production", overtime: "Overtime production", subcontract: "Subcontracting", holding: "Holding stock", backorder: "Backorders" };
const RESOURCES = [["labor", "Labour", "Hours"], ["machine", "Machines", "Hours"], ["warehouse", "Warehouse", "Space"]];

const nameOf = (series) => NAMES[series] ?? label(series);

const totals = (products, periods) =>
  Object.fromEntries(SERIES.map((name) => [name, periods.map((_, index) => products.reduce((sum, product) => sum + product[name][index], 0))]));

function maintenanceStrip(periods) {
  const cell = ({ period, maintenance, failure }) => h("li", {},
    h("small", {}, period),
    maintenance && h("span", { class: "badge good" }, "✓ Maintain"),
    failure && h("span", { class: "badge bad" }, "✕ Failure"),
    !maintenance && !failure && h("span", { class: "muted" }, "–"));
  return h("figure", {}, h("figcaption", {}, "Maintenance and failures"), h("ol", { class: "periods" }, periods.map(cell)));
}

function usageChart([resource, title, unit], periods, categories) {
  if (!periods.some(({ usage }) => usage[resource])) return null;
  const series = (name, part) => periods.map(({ usage }) => usage[name]?.[part] ?? (part === "used" ? 0 : null));
  const overtime = `${resource}_overtime`;
  const hasOvertime = series(overtime, "used").some(Boolean);
  return columnChart({
    title: `${title}: use against capacity`, unit, categories, height: 190,
    stacks: [{ name: "Used", values: series(resource, "used"), color: BLUE }, { name: "Overtime", values: series(overtime, "used"), color: SAND }],
    lines: [{ name: hasOvertime ? "Available in regular time" : "Available", values: series(resource, "available"), limit: true }],
  });
}

function figures({ rows, periods, costs }, units) {
  const categories = periods.map(({ period }) => period);
  const series = (name, color, more) => ({ name: nameOf(name), values: units[name], color, ...more });
  const people = (name, field, color) => ({ name, values: periods.map((period) => period[field]), color });
  const staffed = periods.some(({ usage }) => usage.labor);
  const spent = Object.entries(costs).filter(([, amount]) => amount).sort((one, other) => other[1] - one[1]);
  return [
    columnChart({
      title: "Production against demand", unit: "Units", categories, height: 260,
      stacks: [series("regular", BLUE), series("overtime", SAND), series("subcontract", TEAL)], lines: [series("demand", INK)],
    }),
    rows.some(({ id }) => id === "maintenance") && maintenanceStrip(periods),
    h("div", { class: "halves" },
      columnChart({
        title: "Stock and units owed, at each period's end", unit: "Units", categories, height: 190,
        stacks: [series("inventory", BLUE), series("backorder", LATE, { below: true })],
      }),
      staffed && columnChart({
        title: "Workforce", unit: "People", categories, height: 190, stacks: [people("Employed", "workforce", BLUE)],
        lines: [people("Hired", "hired", TEAL), people("Let go", "fired", LINES[3])].filter(({ values }) => values.some(Boolean)),
      }),
      RESOURCES.map((resource) => usageChart(resource, periods, categories)),
      h("figure", {}, h("figcaption", {}, "Cost by kind"), barList(spent.map(([kind, amount]) => [COSTS[kind] ?? label(kind), amount])))),
    disclosure("The plan in figures", table("The plan by period", [
      { title: "Period", cell: (index) => categories[index] },
      ...SERIES.map((name) => ({ title: nameOf(name), numeric: true, cell: (index) => number(units[name][index]) })),
      ...(staffed ? [{ title: "People", numeric: true, cell: (index) => number(periods[index].workforce) }] : []),
    ], [...categories.keys()])),
  ];
}

export function planView() {
  const [tools, body] = [h("div"), h("div", { class: "stack" })];
  let [timeline, product] = [null, param("product") ?? ""];

  function draw() {
    const chosen = timeline.products.filter(({ id }) => id === product);
    const open = body.querySelector("details")?.open;
    fill(body, figures(timeline, totals(chosen.length ? chosen : timeline.products, timeline.periods)));
    body.querySelector("details").open = open;
  }

  function choose(id) {
    product = id;
    remember({ product });
    draw();
  }

  return {
    element: h("div", { class: "stack" }, tools, body),
    show(next) {
      if (!timeline && next.products.length > 1) {
        fill(tools, h("label", { class: "inline" }, "Production and stock of", select([["", "All products"], ...next.products.map(({ id }) => [id, id])], product, choose)));
      }
      timeline = next;
      draw();
    },
  };
}
