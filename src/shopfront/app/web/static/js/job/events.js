// Following a job's server-sent events. `EventSource` cannot send a key, so the stream is read by hand.

import { path, pause, send } from "../api.js";
import { isLive } from "../status.js";

async function* eventsOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (rest + chunk.value).split(/\r?\n\r?\n/);
    rest = blocks.pop();
    for (const block of blocks) {
      const lines = block.split(/\r?\n/);
      const field = (name) => lines.filter((line) => line.startsWith(`${name}:`)).map((line) => line.slice(name.length + 1).trim()).join("\n");
      if (field("data")) yield { type: field("event"), id: field("id"), data: JSON.parse(field("data")) };
    }
  }
}

/** Report each status and front until the job ends, and connect again whenever the stream breaks. */
export async function follow(id, signal, { onStatus, onFront, onContact }) {
  for (let live = true; live; ) {
    try {
      const events = eventsOf(await send(path("jobs", id, "events"), { signal }));
      // A broken stream counts as one that ended. An error in a handler does not.
      const next = () => events.next().catch(() => ({ done: true }));
      onContact(true);
      for (let { done, value } = await next(); !done; { done, value } = await next()) {
        if (value.type === "front") onFront(value.data, Number(value.id));
        if (value.type === "status") {
          live = isLive(value.data);
          onStatus(value.data);
        }
      }
    } catch (error) {
      if (!error.passing) throw error;
      onContact(false);
    }
    if (live) await pause(1500, signal);
  }
}
