// Stacked columns by category, with lines over them.

import { h, svg } from "../dom.js";
import { number } from "../format.js";
import { figure, frame, legend, mark, markKey, shorten, SHAPES, swatch } from "./frame.js";
import { cycle } from "./palette.js";
import { extent, padded, ticksFor } from "./scale.js";
import { tipOn } from "./tooltip.js";

const isNumber = (value) => value !== null && value !== undefined;

/**
 * `stacks` and `lines` are lists of `{ name, values, color }`, with a value for each category. A stack with `below`
 * hangs under the axis. A line with `limit` is drawn as a dashed ceiling. The axis also spans `cover`, so that charts
 * can share one scale.
 */
export function columnChart({ title, unit, across, categories, stacks = [], lines = [], cover = [], height = 220 }) {
  stacks = stacks.filter((stack) => stack.values.some(Boolean));
  lines = lines.filter((line) => line.values.some(isNumber));
  const total = (index, below) =>
    stacks.reduce((sum, stack) => sum + (Boolean(stack.below) === below ? stack.values[index] : 0), 0);
  const reach = [...cover, ...lines.flatMap((line) => line.values)].filter(isNumber);
  if (stacks.length || !reach.length) reach.push(...categories.flatMap((_, index) => [total(index, false), -total(index, true)]));
  const [low, high] = extent(reach);
  const domain = stacks.length || (!low && !high) ? [low * 1.08, high * 1.08 || 1] : padded(reach, 0.12);
  const shape = (line) => cycle(SHAPES, lines.indexOf(line));

  function draw(width) {
    const slot = (width - 90) / categories.length;
    const longest = Math.min(14, extent(categories.map((name) => name.length))[1]);
    const every = Math.ceil((longest * 7 + 8) / slot);
    const { x, y, edges, nodes } = frame(width, height, {
      title: across,
      domain: [-0.5, categories.length - 0.5],
      ticks: [...categories.keys()].filter((index) => index % every === 0),
      label: (index) => shorten(categories[index], slot * every),
    }, { title: unit, domain, ticks: ticksFor(reach, domain, height / 42) });
    const half = (x(1) - x(0)) / 2;
    const thick = Math.min(half * 1.3, 64);

    const column = (index) => {
      const level = { up: 0, down: 0 };
      return stacks.map(({ values, color, below }) => {
        const side = below ? "down" : "up";
        const from = y(level[side]);
        const to = y((level[side] += below ? -values[index] : values[index]));
        const box = { x: x(index) - thick / 2, width: thick, y: Math.min(from, to), height: Math.abs(from - to) };
        return svg("rect", { class: "column", fill: color, ...box });
      });
    };
    const trace = (line) => {
      const known = [...line.values.entries()].filter(([, value]) => isNumber(value));
      if (line.limit) return svg("path", { class: "limit", d: known.map(([at, value]) => `M${x(at) - half} ${y(value)}h${2 * half}`).join("") });
      return [
        svg("path", { class: "trace", stroke: line.color, d: `M${known.map(([at, value]) => [x(at), y(value)]).join("L")}` }),
        half > 5 && known.map(([at, value]) => mark(shape(line), x(at), y(value), 3.5, { fill: line.color })),
      ];
    };
    const tip = (index) => ({ title: categories[index], rows: [...stacks, ...lines].map(({ name, values }) => [name, number(values[index])]) });
    const band = (index) => svg("rect", {
      class: "band", x: x(index) - half, width: 2 * half, y: edges.top, height: edges.bottom - edges.top, ...tipOn(() => tip(index)),
    });
    return [nodes, categories.map((_, index) => column(index)), lines.map(trace), categories.map((_, index) => band(index))];
  }

  return h("figure", {}, h("figcaption", {}, title), figure(title, height, draw),
    (stacks.length + lines.length > 1) && legend([
      ...stacks.map(({ name, color }) => [swatch("", color), name]),
      ...lines.map((line) => [line.limit ? swatch("ceiling") : markKey(shape(line), { fill: line.color }, 4), line.name]),
    ]));
}

/** Pairs of a name and an amount, as a ranked list of bars. */
export function barList(pairs, format = number) {
  const [, most] = extent(pairs.map(([, amount]) => Math.abs(amount)));
  return h("dl", { class: "bars" }, pairs.map(([name, amount]) => h("div", {},
    h("dt", {}, name),
    h("dd", {}, h("span", { style: { width: `${(100 * Math.abs(amount)) / (most || 1)}%` } })),
    h("dd", { class: "numeric" }, format(amount)))));
}
