// Fetching points' charts. A point's number moves while its job runs, so a chart counts only for the front it came from.

import { path, send } from "../api.js";

const KEPT = 8;

export function chartStore(signal, id) {
  const kept = new Map();

  async function load(point, version) {
    try {
      const response = await send(path("jobs", id, "points", point.id, "gantt"), { signal });
      const chart = await response.json();
      return Number(response.headers.get("Front-Version")) === version ? chart : null;
    } catch (error) {
      if (error.status === 404) return null;
      throw error;
    }
  }

  return {
    /** The chart of a point of that version of the front, or null where the front has moved on. */
    of(point, version) {
      const key = `${version}/${point.id}`;
      const chart = kept.get(key) ?? load(point, version);
      kept.delete(key);
      kept.set(key, chart);
      chart.catch(() => kept.delete(key));
      if (kept.size > KEPT) kept.delete(kept.keys().next().value);
      return chart;
    },
  };
}
