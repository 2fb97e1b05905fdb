// Starting a sweep from a job: what if one of its figures were lower or higher?

import { get, path, post } from "../api.js";
import { fill, h } from "../dom.js";
import { number, seconds } from "../format.js";
import { faultList } from "../new/faults.js";
import { go } from "../route.js";
import { nameOf } from "../status.js";
import { button, dialog, field, select } from "../widgets.js";

// Pointers into the instance. Only those that it has numbers for are offered.
const FIELDS = {
  "customers/*/delivery_cost": "Delivery cost",
  "tariff/periods/*/price": "Energy prices",
  "machines/*/cost_rate": "Machine cost rates",
  "machines/*/setups": "Setup times",
  "orders/*/operations/*/options/*/duration": "Processing times",
  "products/*/demand": "Demand",
  "products/*/holding_cost": "Holding cost",
  "workforce/wage": "Wages",
  "maintenance/cost": "Maintenance cost",
  "maintenance/failure_cost": "Failure cost",
};

function has(value, [step, ...rest]) {
  if (!value || step === undefined) return Boolean(value);
  return step === "*" ? value.some((item) => has(item, rest)) : has(value[step], rest);
}

export async function openWhatIf(job) {
  const request = await get(path("jobs", job.id, "request"));
  const varied = select(Object.entries(FIELDS).filter(([pointer]) => has(request.instance, pointer.split("/"))));
  const percents = h("input", { type: "text", required: true, value: "80, 100, 120", pattern: "\\s*\\d+(\\s*,\\s*\\d+)*\\s*", title: "Whole numbers with commas between them" });
  const [refusal, run] = [h("div"), h("button", { class: "button primary" }, "Run the study")];

  async function onsubmit(event) {
    event.preventDefault();
    run.disabled = true;
    const scale = percents.value.split(",").map((percent) => Number(percent) / 100);
    try {
      const study = await post("v1/studies", {
        kind: "sweep",
        name: `${FIELDS[varied.value]} × ${scale.map(number).join(", ")}: ${nameOf(job)}`,
        request: { ...request, callback_url: undefined },
        field: `/instance/${varied.value}`,
        scale,
      });
      box.close();
      go("studies", study.id);
    } catch (error) {
      fill(refusal, faultList(error, "This study"));
      run.disabled = false;
    }
  }

  const box = dialog("What if…", h("form", { class: "stack", onsubmit },
    field("What changes", varied),
    field("To these percentages of today", percents, `The job runs once for each, for up to ${seconds(job.time_limit)}.`),
    refusal, h("div", { class: "tools end" }, button("Cancel", () => box.close()), run)));
}
