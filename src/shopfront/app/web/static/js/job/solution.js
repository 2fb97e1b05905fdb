// The card with the chosen point's schedule or plan, and all its measures.

import { get, oneAtATime, path } from "../api.js";
import { fill, h } from "../dom.js";
import { label, quantity } from "../format.js";
import { scheduleView } from "../gantt/view.js";
import { isLive } from "../status.js";
import { card, facts, loading, toast } from "../widgets.js";
import { movesOf } from "./moves.js";
import { planView } from "./plan.js";

// While the search runs the chart is redrawn seldom: it could not be read otherwise, and the search needs the cores.
const LIVE_MILLISECONDS = 3000;

export function solutionCard(signal, job, charts) {
  const what = job.kind === "plan" ? "Plan" : "Schedule";
  const content = job.kind === "plan" ? planView() : scheduleView();
  const [title, values, body] = [h("span", {}, what), h("span", { class: "muted" }), h("div", {}, loading())];
  const [moves, measures] = [h("div"), h("div", { class: "measures" })];
  let view = null;
  let shown = null;
  let restUntil = 0;

  const load = oneAtATime(async () => {
    const { front, selected, version } = view;
    const ended = !isLive(view.job);
    const began = performance.now();
    const chart = await charts.of(selected, version);
    if (!chart) return;
    restUntil = performance.now() + Math.max(LIVE_MILLISECONDS, 10 * (performance.now() - began));
    if (chart !== shown) {
      if (!shown) fill(body, content.element);
      content.show((shown = chart));
    }
    const pair = ([name, value]) => [label(name), quantity(value, front.units[name])];
    fill(title, ended ? `${what} of point ${selected.id}` : `${what} so far`);
    fill(values, Object.entries(selected.values).map((entry) => pair(entry).join(" ")).join(" · "));
    fill(measures, h("h3", {}, "All measures"), facts(Object.entries(selected.measures).map(pair)));
    body.classList.toggle("stale", selected !== view.selected && !isLive(view.job));
    fill(moves);
    if (job.parent_id && ended) fill(moves, movesOf(await get(path("jobs", job.id, "points", selected.id, "changes"), signal), chart));
  });

  const element = card(title, values, body, moves, measures);
  element.classList.add("schedule");
  return {
    element,
    /** `asked` says that the planner chose the point, and so is waiting for it. */
    show(next, asked) {
      view = next;
      if (isLive(view.job) && !asked && performance.now() < restUntil) return;
      if (shown && !isLive(view.job)) body.classList.add("stale");
      load().catch(toast);
    },
  };
}
