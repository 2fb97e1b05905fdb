// The one tooltip that all charts share.

import { fill, h } from "../dom.js";
import { facts } from "../widgets.js";
import { clamp } from "./scale.js";

const box = document.getElementById("tooltip");

/** Show `{ title, rows }` beside a position in the window. */
export function showTip({ title, rows }, x, y) {
  fill(box, h("strong", {}, title), facts(rows, "pairs"));
  box.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = box;
  box.style.left = `${clamp(x + 14 + width < innerWidth ? x + 14 : x - 14 - width, 4, innerWidth)}px`;
  box.style.top = `${clamp(y + 14 + height < innerHeight ? y + 14 : y - 14 - height, 4, innerHeight)}px`;
}

export function hideTip() {
  box.hidden = true;
}

/** Attributes that give an element a tooltip. */
export const tipOn = (content) => ({
  onpointermove: (event) => showTip(content(), event.clientX, event.clientY),
  onpointerleave: hideTip,
});

export const spoken = ({ title, rows }) => [title, ...rows.map((row) => row.join(" "))].join(". ");

addEventListener("scroll", hideTip, { passive: true });
addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
