// The first step: a file of one's own, or an example.

import { download } from "../api.js";
import { h, svg } from "../dom.js";
import { capital, label } from "../format.js";
import { link } from "../route.js";
import { action, badge, card } from "../widgets.js";
import { dropZone, filePicker, uploader } from "./upload.js";

const template = (kind) =>
  action(kind === "shop" ? "a shop" : "a production plan",
    () => download(`v1/imports/template?kind=${kind}`, `shopfront-${kind}.xlsx`), { class: "link" });

const sheetIcon = () =>
  svg("svg", { width: 44, height: 44, viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: "M14 2.5H6.5a1.5 1.5 0 0 0-1.5 1.5v16a1.5 1.5 0 0 0 1.5 1.5h11A1.5 1.5 0 0 0 19 20V7.5zM14 2.5v5h5M12 18v-7M9 14l3-3 3 3" }));

function example({ name, title, kind }) {
  const [subject, ...question] = (title || label(name)).split(": ");
  return h("li", {}, h("a", { href: link("examples", name) },
    h("span", {}, h("strong", {}, subject), " ", h("small", {}, capital(question.join(": ")))), badge(label(kind))));
}

export function startStep(signal, examples, onRead) {
  const upload = uploader(signal, onRead);
  return [
    h("div", { class: "heading hero" }, h("div", {},
      h("h1", {}, "See every trade-off, then choose"),
      h("p", {}, "Give Shopfront your machines and orders. It finds the best balances of delivery, cost and energy, each with a schedule that is ready to use."))),
    card("Your own data", null,
      dropZone(upload.read, sheetIcon(),
        h("strong", {}, "Drop a workbook, CSV files or JSON here"),
        filePicker("Choose files", upload.read, { class: "button primary" }),
        h("small", {}, "One sheet is enough, with the columns order, operation, machine and duration.")),
      h("p", { class: "muted" }, "Or fill in the template for ", template("shop"), " or ", template("plan"), "."),
      upload.element),
    card("Try an example", null, h("ul", { class: "examples" }, examples.map(example))),
  ];
}
