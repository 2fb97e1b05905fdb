// A job's name, state and progress, and what can be done with it.

import { path, send } from "../api.js";
import { fill, h } from "../dom.js";
import { count, moment, seconds } from "../format.js";
import { go, link } from "../route.js";
import { ALGORITHMS, isLive, nameOf, statusBadge } from "../status.js";
import { openWhatIf } from "../studies/what-if.js";
import { action, confirmed } from "../widgets.js";

function summary(job, front) {
  const points = count(front?.points.length ?? 0, "point");
  if (job.status === "queued") return "Waiting for a free worker";
  if (job.status === "running") return `Searching for up to ${seconds(job.time_limit)} · ${points} so far`;
  return [front && `${points} in ${seconds(front.statistics.seconds)}`, job.algorithm !== "auto" && ALGORITHMS[job.algorithm], moment(job.created_at)]
    .filter(Boolean).join(" · ");
}

export function jobHeader(first) {
  const { id } = first;
  const [state, line, progress] = [h("span"), h("span"), h("progress", { "aria-label": "Progress" })];
  const stop = action("Stop", () => send(path("jobs", id, "cancel"), { method: "POST" }), {
    class: "button danger", title: "Stop the search and keep what it has found",
  });
  const again = h("a", { class: "button", href: link("jobs", id, "again") }, "Change and run again");
  const whatIf = action("What if…", () => openWhatIf(first));
  const remove = action("Delete", async () => {
    if (!(await confirmed("Delete this job?", "Its front and all its points are removed for good.", "Delete"))) return;
    await send(path("jobs", id), { method: "DELETE" });
    go("jobs");
  });

  return {
    element: [
      h("div", { class: "heading" },
        h("div", {}, h("h1", {}, h("bdi", {}, nameOf(first)), state), h("p", {}, line,
          first.study_id && [" · ", h("a", { href: link("studies", first.study_id) }, "Part of a study")],
          first.parent_id && [" · ", h("a", { href: `${link("jobs", first.parent_id)}?point=${first.parent_point}` }, "Replanned from an earlier job")])),
        h("div", { class: "tools" }, stop, again, whatIf, remove)),
      progress,
    ],
    show(job, front) {
      const live = isLive(job);
      fill(state, statusBadge(job));
      fill(line, summary(job, front));
      progress.value = job.progress;
      stop.hidden = progress.hidden = !live;
      again.hidden = whatIf.hidden = remove.hidden = live;
    },
  };
}
