// Painting the rows that are in sight. Nothing else is touched, so the size of the schedule hardly matters.

import { ACCENT, GRID, INK, LATE, MUTED } from "../charts/palette.js";
import { box, fitted, font, hatch, rightOf, write } from "./canvas.js";

export const ROW = 30;
const [INSET, BAR] = [4, 22];
const BREAK = "#dfe3e8";

function diamond(pen, x, y, radius) {
  pen.beginPath();
  for (const [right, down] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) pen.lineTo(x + right * radius, y + down * radius);
  pen.fillStyle = INK;
  pen.fill();
}

/** An id, or where that is too long the number at its end. */
function caption(pen, text, room) {
  return [text, text.match(/[^\p{L}\p{N}](\p{N}{2,})$/u)?.[1]].find((each) => each && pen.measureText(each).width <= room);
}

function paintOperation(pen, operation, top, scene, stripes) {
  const { x, left, right, byOrder } = scene;
  // Cut to the window, because a deep zoom gives coordinates that a canvas cannot hold.
  const span = (from, to) => {
    const start = Math.max(x(from), left - 2);
    return [start, Math.min(x(to), right + 20) - start];
  };
  const late = scene.orders.get(operation.order).late;
  const [setupAt, setupWidth] = span(operation.start - operation.setup, operation.start);
  // An order's row shows a setup slim, since it may overlap the operation before.
  if (setupWidth > 0) box(pen, stripes, setupAt, top + (byOrder ? 1 : INSET + 3), setupWidth, byOrder ? 4 : BAR - 6);
  if (operation.pieces.length > 1) {
    const [from, width] = span(operation.start, operation.end);
    if (width > 0) box(pen, MUTED, from, top + ROW / 2, width, 1);
  }
  let widest = [0, 0];
  for (const piece of operation.pieces) {
    const [from, full] = span(...piece);
    if (full < 0) continue;
    const width = Math.max(full > 3 ? full - 1 : full, piece[0] === piece[1] ? 2 : 0.7);
    box(pen, scene.colorOf(operation), from, top + INSET, width, BAR);
    if (late) box(pen, LATE, from, top + INSET + BAR - 4, width, 4);
    if (width > widest[1]) widest = [from, width];
  }
  const text = widest[1] > 12 && caption(pen, byOrder ? operation.machine : operation.order, widest[1] - 4);
  if (text) write(pen, INK, text, widest[0] + widest[1] / 2, top + ROW / 2 - (late ? 1 : 0), "center");
}

function paintOrderMarks(pen, { due, completion, late, leaves }, top, { x }) {
  if (due !== null) {
    if (late) box(pen, LATE, x(due), top + ROW - 3, x(completion) - x(due), 2);
    box(pen, late ? LATE : INK, x(due) - 1, top + 1, 2, ROW - 2);
  }
  if (leaves !== undefined) diamond(pen, x(leaves), top + ROW / 2, 5);
}

function paintRow(pen, row, top, scene, stripes) {
  const { x, range: [from, to] } = scene;
  for (const [start, end] of row.breaks) {
    if (end > from && start < to) box(pen, BREAK, x(Math.max(start, from)), top, x(Math.min(end, to)) - x(Math.max(start, from)), ROW - 1);
  }
  row.items.forEach((item, index) => {
    if (item.end < from || item.start - (item.setup ?? 0) > to) return;
    pen.globalAlpha = scene.isFaded(item) ? 0.2 : 1;
    if (!row.deliveries) return paintOperation(pen, item, top, scene, stripes);
    diamond(pen, x(item.start), top + ROW / 2, 6);
    const room = index ? x(item.start) - x(row.items[index - 1].start) : Infinity;
    if (room > 34) write(pen, MUTED, `×${item.orders.length}`, x(item.start) - 9, top + ROW / 2, "right");
  });
  pen.globalAlpha = 1;
  if (row.order) paintOrderMarks(pen, row.order, top, scene);
  if (!row.items.includes(scene.cursor)) return;
  const start = Math.max(x(scene.cursor.start), -9);
  const margin = row.deliveries ? 9 : 1;
  pen.strokeStyle = INK;
  pen.lineWidth = 2;
  pen.strokeRect(start - margin, top + INSET - 1, Math.min(x(scene.cursor.end), scene.right + 20) - start + 2 * margin, BAR + 2);
}

export function paintRows(pen, scene, scrolled, height) {
  const { rows, left, right, x } = scene;
  const stripes = hatch(pen, MUTED);
  for (const { at, major } of scene.ticks) box(pen, major ? "#c3ccd6" : GRID, Math.round(x(at)), 0, 1, height);
  const first = Math.max(0, Math.floor(scrolled / ROW));
  rows.slice(first, Math.ceil((scrolled + height) / ROW)).forEach((row, offset) => {
    const top = (first + offset) * ROW - scrolled;
    if (!rows[first + offset + 1]?.continues) box(pen, GRID, 0, top + ROW - 1, right + 20, 1);
    pen.font = font(12, row.order?.late ? 700 : 400);
    write(pen, row.order?.late ? LATE : row.deliveries ? MUTED : INK, fitted(pen, row.name, left - 18), 10, top + ROW / 2);
    pen.font = font(11);
    rightOf(pen, left, () => paintRow(pen, row, top, scene, stripes));
  });
  box(pen, GRID, left - 1, 0, 1, height);
  if (scene.now !== null && x(scene.now) >= left) box(pen, ACCENT, x(scene.now) - 1, 0, 2, height);
}
