// Sliders that say how much each objective matters. The service's choice rule turns them into a point.

import { oneAtATime, path, post } from "../api.js";
import { fill, h } from "../dom.js";
import { label, percent } from "../format.js";
import { param, remember } from "../route.js";
import { clamp } from "../charts/scale.js";
import { toast } from "../widgets.js";

const EVEN = 50;

/** `onChoice` gets the chosen point's objective values. */
export function weightSliders(signal, job, objectives, onChoice) {
  const linked = param("weights")?.split(",").map(Number) ?? [];
  const shares = objectives.map(() => h("output", { class: "numeric", "aria-hidden": "true" }));
  const sliders = objectives.map((name, index) => h("input", {
    type: "range", id: `weight-${index}`, min: 0, max: 100, value: String(Number.isFinite(linked[index]) ? clamp(linked[index], 0, 100) : EVEN),
    oninput: () => moved(index),
  }));
  let active = linked.length > 0;

  // With every slider at 0, nothing matters more than anything else.
  const weights = () => sliders.map((slider) => (sliders.some((each) => each.valueAsNumber) ? slider.valueAsNumber : EVEN));

  const choose = oneAtATime(async () => {
    if (!active) return;
    const body = { method: "compromise", weights: Object.fromEntries(weights().map((weight, index) => [objectives[index], weight])) };
    const { values } = await post(path("jobs", job.id, "choice"), body, signal);
    if (active) onChoice(values);
  });

  function showShares() {
    const total = weights().reduce((sum, weight) => sum + weight);
    weights().forEach((weight, index) => {
      sliders[index].ariaValueText = percent(weight / total);
      fill(shares[index], percent(weight / total));
    });
  }

  function moved(index) {
    // Two weights are one balance, so one slider alone reaches both ends of the front.
    if (sliders.length === 2) sliders[1 - index].value = 100 - sliders[index].value;
    active = true;
    showShares();
    choose().catch(toast);
  }

  showShares();
  return {
    element: h("div", { class: "sliders" }, objectives.map((name, index) => [h("label", { for: sliders[index].id }, label(name)), sliders[index], shares[index]])),
    /** What the address should hold. */
    linked: () => (active ? sliders.map((slider) => slider.value).join(",") : null),
    /** The front has changed: choose again, if the sliders made the choice. */
    refresh: () => choose().catch(toast),
    /** A point was chosen by hand, so the sliders no longer describe the choice. */
    release() {
      active = false;
      for (const slider of sliders) slider.value = EVEN;
      showShares();
      remember({ weights: null });
    },
  };
}
