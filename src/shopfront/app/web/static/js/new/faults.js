// What is wrong with a file or a request, place by place.

import { h } from "../dom.js";
import { count, label } from "../format.js";
import { button, message, notice, select } from "../widgets.js";

const MOST_BUTTONS = 4;

const PLAIN_WORDS = new Map(Object.entries({
  "date_order=dmy": "Day first",
  "date_order=mdy": "Month first",
  "decimal=point": "Point, as in 1.5",
  "decimal=comma": "Comma, as in 1,5",
  "serial_dates=yes": "It is a date",
  "serial_dates=no": "It is a number",
  "operation_order=rows": "As the rows go",
  "operation_order=numbers": "By their numbers",
  "repeated_operations=steps": "It is done twice",
  "repeated_operations=alternatives": "Once, in either way",
  "machine_lists=yes": "A choice of machines",
  "machine_lists=no": "One machine",
  "matrix=route": "Each machine in turn",
  "matrix=alternatives": "Any one machine",
  "missing_markers=yes": "It is missing",
  "missing_markers=no": "It is a real figure",
  "price_stamps=start": "Starts of intervals",
  "price_stamps=end": "Ends of intervals",
}));

export const answerText = (option, choice) => PLAIN_WORDS.get(`${option}=${choice}`) ?? choice;

/** The controls that answer an ambiguity. */
function answers({ option, choices }, settle) {
  if (choices?.length <= MOST_BUTTONS) {
    return h("div", { class: "tools", role: "group", "aria-label": label(option) }, h("span", { class: "muted" }, `${label(option)}:`),
      choices.map((choice) => button(answerText(option, choice), () => settle(option, choice))));
  }
  const control = choices ? select(choices.map((choice) => [choice, choice])) : h("input", { type: "text", required: true });
  const onsubmit = (event) => {
    event.preventDefault();
    settle(option, control.value.trim());
  };
  return h("form", { class: "tools", onsubmit },
    h("label", { class: "inline" }, label(option), control), h("button", { class: "button" }, "Read again"));
}

/**
 * An error's faults. For a file, give `settle(option, value)`: ambiguities then get their controls. A request that the
 * page wrote has no lines that the planner could look up, so its faults are placed by field.
 */
export function faultList(error, what, settle, askedElsewhere = []) {
  const { faults = [] } = error;
  if (faults.length === 0) return notice("bad", `${what} cannot be used`, h("p", {}, error.message));
  const asked = new Set();
  const item = (fault) => {
    const question = `${fault.option} ${fault.option === "status" ? fault.choices : ""}`;
    const ask = settle && fault.option && !asked.has(question) && !askedElsewhere.includes(fault.option);
    asked.add(question);
    return h("li", {},
      h("span", { class: "place" }, (settle && fault.place) || (fault.pointer && h("code", {}, fault.pointer))),
      h("div", {}, h("p", {}, message(settle && fault.option ? fault.detail.replace(/ Set the option \w+ \(--.*$/s, "") : fault.detail)), ask && answers(fault, settle)));
  };
  const onlyQuestions = settle && faults.every((fault) => fault.option);
  const title = onlyQuestions ? `${what} can be read in more than one way` : `${what} has ${count(faults.length, "fault")}`;
  const box = notice(onlyQuestions ? "warn" : "bad", title, h("ol", { class: "faults" }, faults.map(item)));
  box.role = "alert";
  return box;
}
