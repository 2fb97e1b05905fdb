// Two objectives against each other.

import { svg } from "../dom.js";
import { titled } from "../format.js";
import { frame, legend, mark, markKey, text } from "./frame.js";
import { padded, ticksFor } from "./scale.js";

export function scatter({ front, selected, compared }, width, height) {
  const { points, objectives, units } = front;
  const axis = (name, count) => {
    const values = points.map((point) => point.values[name]);
    const domain = padded(values, 0.08);
    return { title: titled(name, units[name]), domain, ticks: ticksFor(values, domain, count) };
  };
  const { x, y, edges, nodes } = frame(width, height, axis(objectives[0], width / 120), axis(objectives[1], 5));
  const place = (point) => [x(point.values[objectives[0]]), y(point.values[objectives[1]])];
  const style = (point) => (point.proved ? "point proved" : "point");
  const radius = points.length > 60 ? 3.5 : 5;
  const recommended = points.find((point) => point.id === front.recommended);
  const stairs = points.map(place).map(([left, top], index) => (index ? `H${left}V${top}` : `M${left} ${top}`));

  return {
    nodes: [
      nodes,
      text(edges.left + 8, edges.bottom - 7, "↙ better", "hint", "start"),
      svg("path", { class: "stairs", d: stairs.join("") }),
      points.map((point) => mark("circle", ...place(point), radius, { class: style(point), "data-point": point.id })),
      recommended && mark("star", ...place(recommended), 7.5, { class: "recommended" }),
      compared && mark("square", ...place(compared), 11, { class: "ring compared" }),
      selected && mark("circle", ...place(selected), 13, { class: "ring" }),
    ],
    legend: legend([
      points.some((point) => !point.proved) && [markKey("circle", { class: "point" }), "Best found"],
      points.some((point) => point.proved) && [markKey("circle", { class: "point proved" }), "Proved: nothing beats it"],
      [markKey("star", { class: "recommended" }, 6), "Recommended"],
      [markKey("circle", { class: "ring" }, 7), "Your choice"],
      compared && [markKey("square", { class: "ring compared" }, 7), "Compared with"],
    ]),
    distance(point, left, top) {
      const [across, up] = place(point);
      return Math.hypot(across - left, up - top);
    },
  };
}
