// The API key: kept in this browser, and only ever sent in a header.

import { h } from "./dom.js";
import { button, dialog, field } from "./widgets.js";

const NAME = "shopfront.key";

export const apiKey = () => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);

function store(key, lasting) {
  sessionStorage.removeItem(NAME);
  localStorage.removeItem(NAME);
  if (key) (lasting ? localStorage : sessionStorage).setItem(NAME, key);
  dispatchEvent(new Event("keychange"));
}

export function keyForm(onDone = () => {}, ...moreButtons) {
  // A header cannot carry other characters, and no key has them.
  const key = h("input", { type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*" });
  const lasting = h("input", { type: "checkbox", checked: localStorage.getItem(NAME) !== null });
  const onsubmit = (event) => {
    event.preventDefault();
    onDone();
    store(key.value.trim(), lasting.checked);
  };
  return h("form", { class: "stack", onsubmit },
    field("API key", key, ["Whoever runs the service makes one with ", h("code", {}, "shopfront keys create NAME"), "."]),
    h("label", { class: "check" }, lasting, "Remember it on this computer"),
    h("div", { class: "tools end" }, moreButtons, h("button", { class: "button primary" }, "Use this key")));
}

export function openKeyDialog() {
  const close = () => box.close();
  const forget = () => {
    close();
    store(null);
  };
  const box = dialog(apiKey() ? "Change your key" : "Enter your key",
    h("p", {}, "A key shows only its own jobs and studies."),
    keyForm(close, apiKey() && button("Forget my key", forget), button("Cancel", close)));
}
