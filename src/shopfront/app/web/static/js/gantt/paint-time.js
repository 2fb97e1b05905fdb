// Painting the time axis above the rows, and the power and price curves below them.

import { GRID, INK, MUTED } from "../charts/palette.js";
import { extent, linear } from "../charts/scale.js";
import { number, titled } from "../format.js";
import { box, font, rightOf, write } from "./canvas.js";
import { stepAt } from "./describe.js";

export const AXIS = 28;
export const CURVE = 76;

export function paintAxis(pen, { ticks, x, right, clock, unit }) {
  if (!clock.dated) write(pen, MUTED, titled("time", unit), 10, AXIS / 2);
  for (const { at, text, major } of ticks) {
    pen.font = font(12, major ? 600 : 400);
    box(pen, "#aab5c1", Math.round(x(at)), 8, 1, AXIS);
    const { width } = pen.measureText(text);
    const side = x(at) + width < right + 6 ? 5 : width < 30 ? -width - 4 : null;
    if (side) write(pen, major ? INK : MUTED, text, x(at) + side, AXIS / 2 + 1);
  }
}

function paintCurve(pen, { name, unit, steps, color, fill }, top, scene) {
  const { x, left, right, range: [from, to] } = scene;
  const [low, high] = extent([0, ...steps.map(([, value]) => value)]);
  const y = linear([low, high > low ? high : low + 1], [top + CURVE - 9, top + 12]);
  pen.font = font(12, 600);
  write(pen, INK, name, 10, top + CURVE / 2 - 6);
  pen.font = font(11);
  write(pen, MUTED, unit, 10, top + CURVE / 2 + 9);
  for (const value of new Set([low, high])) write(pen, MUTED, number(value), left - 6, y(value), "right");
  for (const value of [0, high]) box(pen, GRID, left, Math.round(y(value)), right - left, 1);

  rightOf(pen, left, () => {
    const inSight = steps.slice(Math.max(0, stepAt(steps, from)), stepAt(steps, to) + 1);
    if (!inSight.length) return;
    const line = new Path2D();
    inSight.forEach(([time, value], index) => {
      line.lineTo(x(Math.max(time, from)), y(value));
      line.lineTo(x(inSight[index + 1]?.[0] ?? to), y(value));
    });
    const area = new Path2D(line);
    area.lineTo(x(to), y(0));
    area.lineTo(x(Math.max(inSight[0][0], from)), y(0));
    pen.fillStyle = fill;
    pen.fill(area);
    pen.strokeStyle = color;
    pen.lineWidth = 1.25;
    pen.stroke(line);
  });
}

export function paintCurves(pen, scene) {
  const height = CURVE * scene.curves.length;
  for (const { at, major } of scene.ticks) box(pen, major ? "#c3ccd6" : GRID, Math.round(scene.x(at)), 0, 1, height);
  box(pen, GRID, scene.left - 1, 0, 1, height);
  scene.curves.forEach((curve, index) => paintCurve(pen, curve, index * CURVE, scene));
}
