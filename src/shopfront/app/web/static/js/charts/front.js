// The front as a chart that a pointer or the arrow keys can choose from.

import { announce, fill, h, onWidth, svg } from "../dom.js";
import { quantity, label } from "../format.js";
import { parallel } from "./parallel.js";
import { clamp } from "./scale.js";
import { scatter } from "./scatter.js";
import { hideTip, showTip, spoken } from "./tooltip.js";

const HEIGHT = 340;
const REACH = 30;

function describe(front, point) {
  const notes = [point.id === front.recommended && "recommended", point.proved && "proved"].filter(Boolean);
  return {
    title: [`Point ${point.id}`, ...notes].join(" · "),
    rows: front.objectives.map((name) => [label(name), quantity(point.values[name], front.units[name])]),
  };
}

export function frontChart({ onSelect, onCompare }) {
  const hint = "The front. The arrow keys choose a point, and C compares with it.";
  const element = h("div", { class: "chart front", tabindex: 0, role: "application", "aria-label": hint });
  const key = h("div");
  let view = null;
  let drawing = null;

  function draw() {
    const width = element.clientWidth;
    if (!view || !width) return;
    drawing = (view.front.objectives.length === 2 ? scatter : parallel)(view, width, HEIGHT);
    fill(element, svg("svg", { width, height: HEIGHT, "aria-hidden": "true" }, drawing.nodes));
    fill(key, drawing.legend);
  }

  function pointAt(event) {
    if (!drawing) return null;
    const { left, top } = element.getBoundingClientRect();
    let [best, least] = [null, REACH];
    for (const point of view.front.points) {
      const distance = drawing.distance(point, event.clientX - left, event.clientY - top);
      if (distance < least) [best, least] = [point, distance];
    }
    return best;
  }

  element.addEventListener("pointermove", (event) => {
    const point = pointAt(event);
    element.classList.toggle("pointing", Boolean(point));
    if (point) showTip(describe(view.front, point), event.clientX, event.clientY);
    else hideTip();
  });
  element.addEventListener("pointerleave", hideTip);
  element.addEventListener("click", (event) => {
    const point = pointAt(event);
    if (point) (event.shiftKey ? onCompare : onSelect)(point);
  });
  element.addEventListener("keydown", (event) => {
    if (!view || event.ctrlKey || event.metaKey || event.altKey) return;
    const { points } = view.front;
    const steps = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity };
    if (event.key.toLowerCase() === "c") onCompare(view.selected);
    if (!(event.key in steps)) return;
    event.preventDefault();
    const point = points[clamp(points.indexOf(view.selected) + steps[event.key], 0, points.length - 1)];
    announce(spoken(describe(view.front, point)));
    onSelect(point);
  });
  onWidth(element, draw);

  return {
    element: h("div", {}, element, key),
    /** Show `{ front, selected, compared }`. */
    show(next) {
      view = next;
      draw();
    },
  };
}
