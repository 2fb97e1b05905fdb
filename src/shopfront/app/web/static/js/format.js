// Numbers, names and dates as a planner reads them.

const upTo = (digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits, signDisplay: "negative" });
const significant = (digits) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits, signDisplay: "negative" });
const [CENTS, SMALL, FULL, ROUGH] = [upTo(2), significant(4), significant(12), significant(2)];
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const number = (value) => (value === null || value === undefined ? "–" : (Math.abs(value) < 10 ? SMALL : CENTS).format(value));

/** With all its digits, so that close ticks never read alike. */
export const exact = (value) => FULL.format(value);

export function percent(share) {
  if (share < 0.1) return `${ROUGH.format(share * 100)}%`;
  // "100% less" would say that nothing is left.
  return `${number(share > 0.99 && share < 1 ? Math.floor(share * 1000) / 10 : Math.round(share * 100))}%`;
}

export const count = (amount, one, many = `${one}s`) => `${number(amount)} ${amount === 1 ? one : many}`;

export const moment = (timestamp) => (timestamp ? MOMENT.format(new Date(timestamp)) : "–");

export const seconds = (value) => (value < 90 ? `${number(Math.round(value * 10) / 10)} s` : `${Math.round(value / 60)} min`);

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `energy_cost` as "Energy cost". */
export const label = (name) => capital(name.replaceAll("_", " "));

const SHORT = new Map([["second", "s"], ["minute", "min"], ["hour", "h"], ["day", "days"]]);

export const unitOf = (unit) => SHORT.get(unit?.replace(/s$/, "")) ?? unit ?? "";

// The service gives money and counts no unit, but an axis should say what it shows.
const IMPLIED = new Map(Object.entries({
  cost: "money", energy_cost: "money", production_cost: "money", delivery_cost: "money", late_orders: "count",
  machine_changes: "count", workforce_change: "people", inventory: "units", dissatisfaction: "share of demand",
}));

export const measureUnit = (name, unit) => unit || (IMPLIED.get(name) ?? "");

/** `units` with the implied ones. A named sum has none, whatever it is called, so only `measures` get them. */
export const allUnits = (units, measures = {}) =>
  ({ ...units, ...Object.fromEntries(Object.keys(measures).map((name) => [name, measureUnit(name, units[name])])) });

/** Units that read badly after a number. */
const SILENT = new Set(["", "money", "count", "share of demand"]);

export function quantity(value, unit) {
  const suffix = unitOf(unit);
  if (SILENT.has(suffix)) return number(value);
  return `${number(value)}\u00a0${suffix === "days" && value === 1 ? "day" : suffix}`;
}

export const titled = (name, unit) => (unit ? `${label(name)} (${unitOf(unit)})` : label(name));

/** A name that any file system accepts. */
export const fileName = (text) => text.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60).replace(/^-|-$/g, "").toLowerCase() || "shopfront";

export const naturally = new Intl.Collator("en", { numeric: true }).compare;
