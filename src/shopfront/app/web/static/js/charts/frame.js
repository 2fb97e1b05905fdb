// Axes, grids, marks and legends for the SVG charts.

import { fill, h, onWidth, svg } from "../dom.js";
import { exact } from "../format.js";
import { linear } from "./scale.js";

const CHARACTER = 7;

export const shorten = (text, pixels) => {
  const room = Math.max(2, Math.floor(pixels / CHARACTER));
  return text.length > room ? `${text.slice(0, room - 1)}…` : text;
};

export const text = (x, y, content, style, anchor = "middle") =>
  svg("text", { x, y, class: style, "text-anchor": anchor }, content);

/**
 * The plotting area. An axis is `{ title, domain, ticks, label }`; `label` turns a tick into text.
 * Returns the two scales, the area's edges, and the nodes to draw first.
 */
export function frame(width, height, across, up) {
  const labels = up.ticks.map(exact);
  const left = 34 + CHARACTER * Math.max(3, ...labels.map((label) => label.length));
  const edges = { left, right: width - 16, top: 12, bottom: height - (across.title ? 46 : 26) };
  const { right, top, bottom } = edges;
  const x = linear(across.domain, [left, right]);
  const y = linear(up.domain, [bottom, top]);
  const tickLabel = (at, label) => text(Math.min(at, width - (label.length * CHARACTER) / 2), bottom + 17, label, "tick");
  const nodes = [
    up.ticks.map((tick, index) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      text(left - 8, y(tick) + 4, labels[index], "tick", "end"),
    ]),
    across.ticks.map((tick) => [
      !across.label && svg("line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom }),
      tickLabel(x(tick), (across.label ?? exact)(tick)),
    ]),
    svg("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` }),
    across.title && text((left + right) / 2, height - 6, across.title, "axis-title"),
    svg("g", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)` },
      text(0, 0, shorten(up.title, height), "axis-title")),
  ];
  return { x, y, edges, nodes };
}

/** A picture that redraws to fit. `draw(width)` gives its nodes. */
export function figure(label, height, draw) {
  const element = h("div", { class: "chart", style: { height: `${height}px` } });
  onWidth(element, (width) => fill(element, svg("svg", { width, height, role: "img", "aria-label": label }, draw(width))));
  return element;
}

function polygon(corners, radius, inner = radius) {
  const corner = (index) => {
    const angle = (index * Math.PI) / corners;
    const reach = index % 2 ? inner : radius;
    return `${(reach * Math.sin(angle)).toFixed(2)} ${(-reach * Math.cos(angle)).toFixed(2)}`;
  };
  return `M${Array.from({ length: corners * 2 }, (_, index) => corner(index)).join("L")}Z`;
}

const OUTLINES = {
  circle: (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  square: (r) => `M${-r} ${-r}H${r}V${r}H${-r}Z`,
  diamond: (r) => polygon(2, r * 1.3),
  triangle: (r) => polygon(3, r * 1.4, r * 0.7),
  star: (r) => polygon(5, r * 1.4, r * 0.62),
};

export const SHAPES = Object.keys(OUTLINES);

export const mark = (shape, x, y, radius, attributes) =>
  svg("path", { d: OUTLINES[shape](radius), transform: `translate(${x} ${y})`, ...attributes });

export const markKey = (shape, attributes, radius = 5) =>
  svg("svg", { width: 20, height: 20, "aria-hidden": "true" }, mark(shape, 10, 10, radius, attributes));

export const swatch = (style, color) => h("span", { class: `swatch ${style}`, style: { backgroundColor: color } });

/** Pairs of a key and what it means. */
export const legend = (entries) =>
  h("ul", { class: "legend" }, entries.filter(Boolean).map(([key, meaning]) => h("li", {}, key, h("bdi", {}, meaning))));
