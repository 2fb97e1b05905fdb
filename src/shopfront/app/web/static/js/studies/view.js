// A study: its progress, and then its report.

import { get, path, pause, save, send } from "../api.js";
import { fill, h } from "../dom.js";
import { count, fileName, moment } from "../format.js";
import { go, link, setTitle } from "../route.js";
import { isLive, nameOf, statusBadge } from "../status.js";
import { action, button, confirmed, empty, loading, notice, toast, warningList } from "../widgets.js";
import { comparisonReport } from "./compare.js";
import { sweepReport } from "./sweep.js";
import { tuningReport } from "./tune.js";

const KINDS = {
  sweep: ["What-if sweep", sweepReport],
  compare: ["Comparison of methods", comparisonReport],
  tune: ["Tuning", tuningReport],
};

export async function studyView(signal, id) {
  let study = await get(path("studies", id), signal);
  const [kind, drawReport] = KINDS[study.kind];
  const [state, line, progress, body] = [h("span"), h("span"), h("progress", { "aria-label": "Progress" }), h("div", { class: "stack" })];
  let report = null;

  const stop = action("Stop", () => send(path("studies", id, "cancel"), { method: "POST" }), { class: "button danger" });
  const keep = button("Download report", () => save(new Blob([JSON.stringify(report, null, 2)]), `${fileName(nameOf(study))}-report.json`));
  const remove = action("Delete", async () => {
    if (!(await confirmed("Delete this study?", "Its report and its jobs are removed for good.", "Delete"))) return;
    await send(path("studies", id), { method: "DELETE" });
    go("studies");
  });

  async function draw() {
    const { total, queued, running } = study.jobs;
    const live = isLive(study);
    if (study.status === "succeeded") report = await get(path("studies", id, "report"), signal);
    fill(state, statusBadge(study));
    fill(line, `${kind} · ${live ? `${total - queued - running} of ${total} jobs ended` : moment(study.created_at)} · `);
    progress.value = study.progress;
    stop.hidden = progress.hidden = !live;
    [remove.hidden, keep.hidden] = [live, !report];
    if (report) fill(body, warningList(report.warnings), drawReport(report));
    else if (study.error) fill(body, notice("bad", "This study failed", h("p", {}, study.error)));
    else if (!live) fill(body, empty("This study was stopped", h("p", {}, "It has no report, but its jobs keep what they had found.")));
    else if (!body.firstChild) fill(body, h("div", { class: "empty" }, loading("The report appears when the last job has ended.")));
  }

  async function keepFresh() {
    while (isLive(study)) {
      await pause(1000, signal);
      const known = study;
      try {
        study = await get(path("studies", id), signal);
        await draw();
      } catch (error) {
        if (!error.passing) throw error;
        study = known;
      }
    }
  }

  setTitle(nameOf(study));
  await draw();
  keepFresh().catch(toast);
  return h("div", { class: "stack" },
    h("div", { class: "heading" },
      h("div", {}, h("h1", {}, h("bdi", {}, nameOf(study)), state),
        h("p", {}, line, h("a", { href: `${link("jobs")}?study=${encodeURIComponent(id)}` }, count(study.jobs.total, "job")))),
      h("div", { class: "tools" }, stop, keep, remove)),
    progress, body);
}
