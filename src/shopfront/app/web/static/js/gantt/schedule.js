// From the service's Gantt document, which lists bars, to operations that can be regrouped.

import { clockOf } from "./clock.js";

const CURVES = [
  { field: "power", name: "Power", unit: "kW", color: "#0b5f9e", fill: "#77aadd55" },
  { field: "price", name: "Price", unit: "per kWh", color: "#a35f00", fill: "#eedd8877" },
  { field: "carbon", name: "Carbon", unit: "kg per kWh", color: "#06695c", fill: "#44bb9933" },
];

/** An operation has a bar for its setup, and one for each piece between breaks. */
function operationsOf(rows) {
  const operations = new Map();
  for (const bar of rows.flatMap(({ bars }) => bars)) {
    if (bar.kind === "break") continue;
    const key = JSON.stringify([bar.order, bar.operation]);
    if (!operations.has(key)) operations.set(key, { ...bar, setup: 0, pieces: [] });
    const operation = operations.get(key);
    if (bar.kind === "setup") operation.setup = bar.end - bar.start;
    else operation.pieces.push([bar.start, bar.end]);
  }
  return [...operations.values()]
    .map((operation) => ({ ...operation, start: operation.pieces[0][0], end: operation.pieces.at(-1)[1] }))
    .sort((one, other) => one.start - other.start || one.end - other.end);
}

const withBreaks = ({ id, bars }) => ({ id, breaks: bars.filter(({ kind }) => kind === "break").map(({ start, end }) => [start, end]) });

export function scheduleOf(gantt) {
  const leaves = new Map(gantt.batches.flatMap(({ orders, time }) => orders.map((id) => [id, time])));
  return {
    clock: clockOf(gantt),
    unit: gantt.time_unit,
    span: [0, gantt.end || 1],
    now: gantt.now ?? null,
    operations: operationsOf(gantt.rows),
    machines: gantt.rows.map(withBreaks),
    workers: gantt.workers.map(withBreaks),
    orders: new Map(gantt.orders.map((order) => [order.id, { ...order, due: order.due ?? null, leaves: leaves.get(order.id) }])),
    batches: gantt.batches.map(({ customer, orders, time }) => ({ customer, orders, start: time, end: time })).sort((one, other) => one.start - other.start),
    curves: CURVES.filter(({ field }) => gantt[field].length).map((curve) => ({ ...curve, steps: gantt[curve.field].map(({ time, value }) => [time, value]) })),
  };
}
