// Scales and round ticks.

export function linear([from, to], [start, end]) {
  const slope = (end - start) / (to - from);
  const scale = (value) => start + (value - from) * slope;
  scale.invert = (position) => from + (position - start) / slope;
  return scale;
}

export function extent(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** The range of the values with some air around it. It is never empty. */
export function padded(values, share = 0.06) {
  const [low, high] = extent(values);
  const air = (high - low) * share || Math.abs(low) * 0.1 || 1;
  return [low - air, high + air];
}

/** About `count` multiples of 1, 2 or 5 times a power of ten, none closer than `finest`. */
export function ticks([low, high], count, finest = 0) {
  const rough = Math.max((high - low) / Math.max(count, 1), finest);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power * 1.3 >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(14)));
}

/** Ticks for these values: whole where they all are, and not negative where none is. */
export function ticksFor(values, domain, count) {
  const found = ticks(domain, count, values.every(Number.isInteger) ? 1 : 0);
  return values.some((value) => value < 0) ? found : found.filter((tick) => tick >= 0);
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
