// What the tooltip, and a screen reader, say about a part of the chart.

import { count, number, quantity } from "../format.js";

const MOST_ORDERS = 12;

const known = (rows) => rows.filter(([, value]) => value !== null && value !== undefined && value !== false);

export function describe(item, { clock, unit, orders }) {
  if (item.orders) {
    const shown = item.orders.slice(0, MOST_ORDERS).join(", ") + (item.orders.length > MOST_ORDERS ? ", …" : "");
    return { title: `Delivery to ${item.customer}`, rows: [["Leaves", clock.at(item.start)], [count(item.orders.length, "order"), shown]] };
  }
  const order = orders.get(item.order);
  return {
    title: `${item.order} · ${item.operation}`,
    rows: known([
      ["Machine", item.machine],
      ["Worker", item.worker],
      ["Family", item.family !== item.order && item.family],
      ["Option", item.label],
      ["Speed", Boolean(item.speed) && number(item.speed)],
      ["Setup", item.setup > 0 && quantity(item.setup, unit)],
      ["Start", clock.at(item.start)],
      ["End", clock.at(item.end)],
      ["Order due", order.due !== null && clock.at(order.due)],
      ["Order late by", order.late && quantity(order.completion - order.due, unit)],
    ]),
  };
}

/** The index of the step of a curve that holds at a time, or -1 before the first. */
export function stepAt(steps, time) {
  let [low, high] = [0, steps.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (steps[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export const describeInstant = (time, { clock, curves }) => ({
  title: clock.at(time),
  rows: curves.map(({ name, unit, steps }) => [name, `${number(steps[stepAt(steps, time)]?.[1])} ${unit}`]),
});
