// Numbers, names and dates as a planner reads them.

const upTo = (digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits, signDisplay: "negative" });
const significant = (digits) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits, signDisplay: "negative" });
const [CENTS, SMALL, FULL, ROUGH] = [upTo(2), significant(4), significant(12), significant(2)];
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const number = (value) => (value === null || value === undefined ? "–" : (Math.abs(value) < 10 ? SMALL : CENTS).format(value));

/** A format for a column of these values: all get as many decimals as the largest needs for four digits. */
export function aligned(values) {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  const isWhole = values.every((value) => Number.isInteger(value ?? 0));
  const digits = isWhole ? 0 : Math.min(Math.max(3 - Math.floor(Math.log10(largest)), 0), 8);
  const fixed = new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" });
  return (value) => (value === null || value === undefined ? "–" : fixed.format(value));
}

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

// The service gives counts no unit, but an axis should say what it shows. Money has the instance's currency, or none.
const IMPLIED = new Map(Object.entries({ workforce_change: "people", inventory: "units", dissatisfaction: "share of demand" }));

export const COUNTS = new Set(["late_orders", "machine_changes"]);

export const measureUnit = (name, unit) => unit || (IMPLIED.get(name) ?? "");

/** `units` with the implied ones. A named sum has none, whatever it is called, so only `measures` get them. */
export const allUnits = (units, measures = {}) =>
  ({ ...units, ...Object.fromEntries(Object.keys(measures).map((name) => [name, measureUnit(name, units[name])])) });

export const SECONDS = new Map([["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]]);
const LETTERS = [["d", 86_400], ["h", 3600], ["min", 60], ["s", 1]];

/** A length of time in its two largest units, such as "148 d 5 h". */
export function duration(value, unit) {
  const total = Math.abs(value) * SECONDS.get(unit);
  if (total < 60) return total ? `${number(value * SECONDS.get(unit))}\u00a0s` : `0\u00a0${unitOf(unit)}`;
  const at = LETTERS.findIndex(([, length]) => total >= length);
  const rounded = Math.round(total / LETTERS[at + 1][1]) * LETTERS[at + 1][1];
  const first = LETTERS.findIndex(([, length]) => rounded >= length);
  const [[big, length], [small, smaller]] = LETTERS.slice(first);
  const rest = Math.round((rounded % length) / smaller);
  return `${value < 0 ? "−" : ""}${number(Math.floor(rounded / length))}\u00a0${big}${rest ? `\u00a0${rest}\u00a0${small}` : ""}`;
}

export function quantity(value, unit) {
  if (value === null || value === undefined) return "–";
  if (SECONDS.has(unit)) return duration(value, unit);
  const shown = Math.abs(value) >= 1000 ? Math.round(value) : value;
  if (!/^[A-Z]{3}$/.test(unit)) return !unit || unit === "share of demand" ? number(shown) : `${number(shown)}\u00a0${unit}`;
  return new Intl.NumberFormat("en", { style: "currency", currency: unit, trailingZeroDisplay: "stripIfInteger" }).format(shown);
}

/** For an axis: the unit in which times of this size read best, and the factor that converts to it. */
export function axisUnit(unit, values) {
  const longest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) * SECONDS.get(unit);
  const larger = longest > 240 * 3600 ? "day" : longest > 3 * 3600 ? "hour" : unit;
  return SECONDS.get(larger) > SECONDS.get(unit) ? [larger, SECONDS.get(unit) / SECONDS.get(larger)] : [unit, 1];
}

export const listed = (items) => new Intl.ListFormat("en-GB").format(items);

export const titled = (name, unit) => (unit ? `${label(name)} (${unitOf(unit)})` : label(name));

/** A name that any file system accepts. */
export const fileName = (text) => text.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60).replace(/^-|-$/g, "").toLowerCase() || "shopfront";

export const naturally = new Intl.Collator("en", { numeric: true }).compare;
