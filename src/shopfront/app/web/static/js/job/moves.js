// What a replanned schedule changes in the one that it replaces.

import { h } from "../dom.js";
import { count, quantity } from "../format.js";
import { clockOf } from "../gantt/clock.js";
import { disclosure, table } from "../widgets.js";

export function movesOf({ moved, added, unchanged }, gantt) {
  const clock = clockOf(gantt);
  const summary = `${count(moved.length, "operation")} moved, ${added.length} new, ${unchanged} unchanged`;
  if (moved.length === 0) return h("p", { class: "muted" }, summary);
  return disclosure(summary, table("Operations that moved", [
    { title: "Order", cell: (move) => move.order },
    { title: "Operation", cell: (move) => move.operation },
    { title: "Machine", cell: (move) => (move.machine === move.old_machine ? move.machine : `${move.machine}, was ${move.old_machine}`) },
    { title: "Start", numeric: true, cell: (move) => clock.at(move.start) },
    { title: "Shift", numeric: true, cell: ({ shift }) => (shift ? `${quantity(Math.abs(shift), gantt.time_unit)} ${shift > 0 ? "later" : "earlier"}` : "–") },
  ], moved));
}
