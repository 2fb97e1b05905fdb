// Colours from Paul Tol's schemes for colour-blind readers. Colour is never the only cue: a shape, a pattern or a
// label always goes with it.

/** Light enough to carry dark labels. */
export const FILLS = ["#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#ee8866", "#aaaa00"];

/** Strong enough for thin lines on white. */
export const LINES = ["#0077bb", "#ee7733", "#009988", "#882255", "#332288", "#999933", "#cc6677", "#555555"];

export const INK = "#17212b";
export const MUTED = "#566472";
export const GRID = "#e6eaef";
export const ACCENT = "#0b5f9e";
export const LATE = "#8c1531";

export const cycle = (list, index) => list[index % list.length];
