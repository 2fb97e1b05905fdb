// Parallel coordinates: an axis for each objective, and a line for each point.

import { svg } from "../dom.js";
import { exact, label, unitOf } from "../format.js";
import { legend, mark, markKey, shorten, text } from "./frame.js";
import { clamp, linear, padded, ticksFor } from "./scale.js";

const lineKey = (style) =>
  svg("svg", { width: 24, height: 20, "aria-hidden": "true" }, svg("path", { class: `thread ${style}`, d: "M1 10H23" }));

export function parallel({ front, selected, compared }, width, height) {
  const { points, objectives, units } = front;
  const [top, bottom, margin] = [44, height - 24, 78];
  const gap = (width - 2 * margin) / Math.max(1, objectives.length - 1);
  const axes = objectives.map((name, index) => {
    const values = points.map((point) => point.values[name]);
    const domain = padded(values, 0.05);
    const x = objectives.length === 1 ? width / 2 : margin + gap * index;
    return { name, x, y: linear(domain, [bottom, top]), ticks: ticksFor(values, domain, 5) };
  });
  const corners = (point) => axes.map(({ name, x, y }) => [x, y(point.values[name])]);
  const thread = (point, style, more) => svg("path", { class: `thread ${style}`, d: `M${corners(point).join("L")}`, ...more });
  const marks = (point, shape, radius, style) => corners(point).map((at) => mark(shape, ...at, radius, { class: style }));
  const recommended = points.find((point) => point.id === front.recommended);

  return {
    nodes: [
      points.map((point) => thread(point, point.proved ? "proved" : "", { "data-point": point.id })),
      axes.map(({ x }) => svg("path", { class: "axis", d: `M${x} ${top}V${bottom}` })),
      recommended && thread(recommended, "golden"),
      compared && [thread(compared, "compared"), marks(compared, "square", 8, "ring compared")],
      selected && [thread(selected, "chosen"), marks(selected, "circle", 10, "ring")],
      recommended && marks(recommended, "star", 6, "recommended"),
      axes.map(({ name, x, y, ticks }) => [
        text(x, 14, shorten(label(name), Math.min(gap, 2 * margin)), "axis-title"),
        text(x, 30, unitOf(units[name]), "tick"),
        ticks.map((tick) => [
          svg("path", { class: "axis", d: `M${x - 4} ${y(tick)}h4` }),
          text(x - 13, y(tick) + 4, exact(tick), "tick halo", "end"),
        ]),
        text(x, height - 6, "↓ better", "hint"),
      ]),
    ],
    legend: legend([
      points.some((point) => !point.proved) && [lineKey(""), "Best found"],
      points.some((point) => point.proved) && [lineKey("proved"), "Proved: nothing beats it"],
      [markKey("star", { class: "recommended" }, 6), "Recommended"],
      [markKey("circle", { class: "ring" }, 7), "Your choice"],
      compared && [markKey("square", { class: "ring compared" }, 7), "Compared with"],
    ]),
    distance(point, left, up) {
      const line = corners(point);
      if (line.length === 1) return Math.hypot(line[0][0] - left, line[0][1] - up);
      const along = clamp((left - margin) / gap, 0, axes.length - 1);
      const index = Math.min(Math.floor(along), axes.length - 2);
      const [from, to] = [line[index][1], line[index + 1][1]];
      return Math.hypot(margin + along * gap - left, from + (to - from) * (along - index) - up);
    },
  };
}
