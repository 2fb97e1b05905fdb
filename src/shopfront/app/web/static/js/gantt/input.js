// Pointer, wheel and keyboard on the Gantt chart.

import { clamp } from "../charts/scale.js";
import { hideTip, showTip, spoken } from "../charts/tooltip.js";
import { announce } from "../dom.js";
import { describe, describeInstant } from "./describe.js";
import { ROW } from "./paint-rows.js";

const REACH = 6;
const DRAG = 4;

const closest = (items, distance) => items.reduce((best, item) => (distance(item) < distance(best) ? item : best), items[0]);

const gap = (item, time) => Math.max(item.start - (item.setup ?? 0) - time, time - item.end, 0);

function timeAt(chart, event) {
  return chart.scene.x.invert(event.clientX - chart.scroller.getBoundingClientRect().left);
}

function itemAt(chart, event) {
  const { rows, x, range } = chart.scene;
  const time = timeAt(chart, event);
  const row = rows[Math.floor((event.clientY - chart.sheet.getBoundingClientRect().top) / ROW)];
  const item = row && time >= range[0] && closest(row.items, (each) => gap(each, time));
  return item && x(gap(item, time)) - x(0) <= REACH ? item : null;
}

function listenToPointer(chart) {
  const { scroller, bars, curves } = chart;
  let press = null;
  bars.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = { at: event.clientX, range: chart.range, dragged: false };
    bars.setPointerCapture(event.pointerId);
  });
  bars.addEventListener("pointermove", (event) => {
    if (press && (press.dragged ||= Math.abs(event.clientX - press.at) > DRAG)) {
      const [{ left, right }, [from, to]] = [chart.scene, press.range];
      hideTip();
      chart.look(from - ((event.clientX - press.at) * (to - from)) / (right - left), to - from);
      return;
    }
    const item = itemAt(chart, event);
    scroller.classList.toggle("pointing", Boolean(item));
    if (item) showTip(describe(item, chart.scene), event.clientX, event.clientY);
    else hideTip();
  });
  bars.addEventListener("pointerup", (event) => {
    if (press && !press.dragged) {
      const item = itemAt(chart, event);
      chart.onPick(item);
      if (item) showTip(describe(item, chart.scene), event.clientX, event.clientY);
    }
    press = null;
  });
  bars.addEventListener("pointercancel", () => (press = null));
  bars.addEventListener("dblclick", (event) => chart.zoom(2, timeAt(chart, event)));
  curves.addEventListener("pointermove", (event) => {
    const time = clamp(timeAt(chart, event), ...chart.range);
    showTip(describeInstant(time, chart.scene), event.clientX, event.clientY);
  });
  // A finger leaves as soon as it has tapped, and its tooltip should stay.
  for (const canvas of [bars, curves]) canvas.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && hideTip());

  chart.element.addEventListener("wheel", (event) => {
    const [from, to] = chart.range;
    if (event.ctrlKey || event.metaKey) chart.zoom(2 ** clamp(-event.deltaY / 100, -0.5, 0.5), timeAt(chart, event));
    else if (chart.zoomed && Math.abs(event.deltaX) > Math.abs(event.deltaY)) chart.look(from + (event.deltaX * (to - from)) / scroller.clientWidth, to - from);
    else return;
    event.preventDefault();
  }, { passive: false });
}

const ALONG = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };
const ACROSS = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 };

/** The row and the item that a key leads to. Rows with nothing in them are passed over. */
function destination({ rows, cursor }, key) {
  const busy = rows.filter(({ items }) => items.length);
  const here = busy.findIndex(({ items }) => items.includes(cursor));
  if (here < 0) return [busy[0], busy[0].items[0]];
  const row = busy[clamp(here + (ACROSS[key] ?? 0), 0, busy.length - 1)];
  if (key in ALONG) return [row, row.items[clamp(row.items.indexOf(cursor) + ALONG[key], 0, row.items.length - 1)]];
  return [row, closest(row.items, (item) => Math.abs(item.start - cursor.start))];
}

function moveCursor(chart, key) {
  const [row, item] = destination(chart.scene, key);
  const index = chart.scene.rows.indexOf(row);
  chart.cursor = item;
  chart.reveal(index, item);
  const { left, top } = chart.sheet.getBoundingClientRect();
  const description = describe(item, chart.scene);
  showTip(description, left + chart.scene.x(item.start), top + (index + 0.7) * ROW);
  announce(spoken(description));
}

function listenToKeys(chart) {
  chart.scroller.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ALONG || key in ACROSS) moveCursor(chart, key);
    else if (key === "+" || key === "=") chart.zoom(2, chart.cursor?.start);
    else if (key === "-") chart.zoom(0.5, chart.cursor?.start);
    else if (key === "0") chart.fit();
    else if (key === "Enter") chart.onPick(chart.cursor);
    else if (key === "Escape") chart.onPick(null);
    else return;
    event.preventDefault();
  });
  chart.scroller.addEventListener("blur", () => {
    chart.cursor = null;
    hideTip();
    chart.repaint();
  });
}

export function listen(chart) {
  listenToPointer(chart);
  listenToKeys(chart);
}
