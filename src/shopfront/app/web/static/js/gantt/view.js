// A schedule: the Gantt chart with its controls and legend, and the late orders.

import { legend, markKey, swatch } from "../charts/frame.js";
import { cycle, FILLS, INK } from "../charts/palette.js";
import { fill, h } from "../dom.js";
import { count, naturally, quantity } from "../format.js";
import { param, remember } from "../route.js";
import { button, segments, table } from "../widgets.js";
import { GanttChart } from "./chart.js";
import { rowsOf } from "./rows.js";
import { scheduleOf } from "./schedule.js";

/** Colours go by family, or by order where there are no families, and are the same for every point of a job. */
function colouring({ operations }) {
  const families = [...new Set(operations.map(({ family }) => family))].sort(naturally);
  const colors = new Map(families.map((family, index) => [family, cycle(FILLS, index)]));
  return { colorOf: ({ family }) => colors.get(family), keys: colors.size <= FILLS.length ? [...colors] : [] };
}

function legendOf(schedule, by, colorKeys) {
  const orders = [...schedule.orders.values()];
  const resources = { machine: schedule.machines, worker: schedule.workers, order: [] }[by];
  return legend([
    ...colorKeys.map(([family, color]) => [swatch("", color), family]),
    schedule.operations.some(({ setup }) => setup > 0) && [swatch("setup"), "Setup"],
    resources.some(({ breaks }) => breaks.length) && [swatch("break"), "Break"],
    orders.some(({ late }) => late) && [swatch("late"), "Late order"],
    by === "order" && orders.some(({ due }) => due !== null) && [swatch("mark"), "Due"],
    schedule.batches.length > 0 && [markKey("diamond", { fill: INK }, 4.5), "Delivery"],
    schedule.now !== null && [swatch("mark now"), "Now"],
  ]);
}

function lateTable({ orders, clock, unit }, onFind) {
  const late = [...orders.values()].filter((order) => order.late).sort((one, other) => other.completion - other.due - (one.completion - one.due));
  return late.length > 0 && [
    h("summary", {}, count(late.length, "late order")),
    table("Late orders", [
      { title: "Order", cell: ({ id }) => button(id, () => onFind(id), { class: "link" }) },
      { title: "Due", numeric: true, cell: ({ due }) => clock.at(due) },
      { title: "Complete", numeric: true, cell: ({ completion }) => clock.at(completion) },
      { title: "Late by", numeric: true, cell: ({ due, completion }) => quantity(completion - due, unit) },
    ], late),
  ];
}

function linkedZoom() {
  const [from, to] = param("zoom")?.split(",").map(Number) ?? [];
  return Number.isFinite(to - from) && from < to ? [from, to] : null;
}

export function scheduleView() {
  const [grouping, key, late, found] = [h("span", { class: "inline" }), h("div"), h("details"), h("small", { role: "status" })];
  const search = h("input", { type: "search", placeholder: "Find an order", "aria-label": "Find an order", value: param("order"), oninput: () => find(search.value) });
  let [schedule, colors, rows, by] = [null, null, null, param("rows")];
  let settling = 0;

  const chart = new GanttChart({
    onZoom(range) {
      // A drag zooms at every frame, and browsers ration changes of address.
      clearTimeout(settling);
      settling = setTimeout(() => chart.element.isConnected && remember({ zoom: range?.map((time) => Number(time.toPrecision(9))).join(",") }), 200);
    },
    onPick(item) {
      search.value = item?.order && item.order !== search.value ? item.order : "";
      mark();
    },
  });

  /** Fade all but the orders that the search names, and return the test for that. */
  function mark() {
    const text = search.value.trim();
    const ids = schedule.orders.has(text) ? [text] : [...schedule.orders.keys()].filter((id) => id.toLowerCase().includes(text.toLowerCase()));
    const wanted = new Set(ids);
    const isFaded = (item) => (item.orders ? !item.orders.some((id) => wanted.has(id)) : !wanted.has(item.order));
    fill(found, text && `${count(ids.length, "order")} found`);
    remember({ order: text });
    chart.show({ ...schedule, rows, byOrder: by === "order", colorOf: colors.colorOf, isFaded });
    return isFaded;
  }

  function find(text) {
    search.value = text;
    const isFaded = mark();
    const row = rows.findIndex(({ items }) => !items.every(isFaded));
    if (text && row >= 0) chart.reveal(row, rows[row].items.find((item) => !isFaded(item)));
  }

  function regroup(chosen) {
    by = chosen;
    remember({ rows: by === "machine" ? null : by });
    rows = rowsOf(schedule, by);
    fill(key, legendOf(schedule, by, colors.keys));
    mark();
  }

  return {
    element: h("div", { class: "stack tight" },
      h("div", { class: "tools wide" }, grouping, h("span", { class: "tools" }, search, found),
        h("span", { class: "tools push" },
          button("−", () => chart.zoom(0.5), { class: "button square", "aria-label": "Zoom out" }),
          button("+", () => chart.zoom(2), { class: "button square", "aria-label": "Zoom in", title: "Zoom in. Ctrl and the wheel zoom too, and dragging moves." }),
          button("Fit", () => chart.fit()))),
      chart.element, key, late),
    show(gantt) {
      const first = !schedule;
      schedule = scheduleOf(gantt);
      colors = colouring(schedule);
      if (first) {
        const choices = [["machine", "Machine"], ...(schedule.workers.length ? [["worker", "Worker"]] : []), ["order", "Order"]];
        by = choices.some(([name]) => name === by) ? by : "machine";
        fill(grouping, "Rows", segments("Rows", choices, by, regroup));
      }
      regroup(by);
      const zoom = first ? linkedZoom() : chart.zoomed;
      if (zoom) chart.look(zoom[0], zoom[1] - zoom[0]);
      late.hidden = !fill(late, lateTable(schedule, find)).firstChild;
    },
  };
}
