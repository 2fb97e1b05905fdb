// Sending files to be read, and asking again with the answer to each ambiguity.

import { send } from "../api.js";
import { fill, h } from "../dom.js";
import { label } from "../format.js";
import { button, loading } from "../widgets.js";
import { answerText, faultList } from "./faults.js";

/** A button that opens the file chooser. */
export function filePicker(text, onFiles, attributes) {
  const input = h("input", { type: "file", multiple: true, hidden: true, "aria-label": text });
  input.addEventListener("change", () => {
    const files = [...input.files];
    // Choosing the same file again, once it is corrected, must count as a change.
    input.value = "";
    if (files.length) onFiles(files);
  });
  return [button(text, () => input.click(), attributes), input];
}

export function dropZone(onFiles, ...content) {
  const zone = h("div", {
    class: "drop",
    ondragover: () => zone.classList.add("over"),
    ondragleave: () => zone.classList.remove("over"),
    ondrop: (event) => {
      zone.classList.remove("over");
      if (event.dataTransfer.files.length) onFiles([...event.dataTransfer.files]);
    },
  }, content);
  return zone;
}

/** Copies, because a browser refuses to send a file that has been saved again since it was chosen. */
async function copied(files) {
  try {
    return await Promise.all(files.map(async (file) => new File([await file.arrayBuffer()], file.name)));
  } catch {
    throw new Error("It cannot be opened. If it is a folder, choose the files in it.");
  }
}

/** `read(files, beside, options)` shows its progress and faults in `element`, and hands a draft to `onRead`. */
export function uploader(signal, onRead) {
  const element = h("div", { class: "stack" });
  let latest = 0;

  async function read(files, beside = [], options = {}) {
    const turn = ++latest;
    const what = files.length === 1 ? `“${files[0].name}”` : "The set of files";
    const answered = Object.entries(options).map(([name, value]) => `${label(name)}: ${answerText(name, value)}`);
    fill(element, loading("Reading…"));
    try {
      files = await copied(files);
      const body = new FormData();
      for (const file of [...beside, ...files]) body.append("file", file);
      const query = new URLSearchParams({ ...options, include: "notes" });
      const { request, notes } = await (await send(`v1/imports?${query}`, { body, signal })).json();
      if (turn !== latest) return;
      await onRead({ request, notes: [...answered, ...notes], name: files[0].name, source: { files, options } });
      fill(element);
    } catch (error) {
      if (signal.aborted || turn !== latest) return;
      fill(element,
        faultList(error, what, (option, value) => read(files, beside, { ...options, [option]: value })),
        answered.length > 0 && h("p", { class: "muted" }, `Your answers: ${answered.join("; ")}. `,
          button("Answer again", () => read(files, beside), { class: "link" })));
      element.scrollIntoView({ block: "nearest" });
      element.querySelector(".faults :is(button, select, input)")?.focus();
    }
  }

  return { element, read };
}
