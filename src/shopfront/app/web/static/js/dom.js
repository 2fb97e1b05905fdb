// Elements are built, never parsed: whatever is passed as a child stays text.

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === null || value === undefined || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    // The content policy forbids style attributes, but not the style object.
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export const h = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace the children. Lists are flattened and empty values skipped, so `ready && h(...)` works. */
export function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child || child === 0) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

/** As `fill`, but the keyboard stays on the control with the same `data-focus`. */
export function refill(element, ...children) {
  const name = element.contains(document.activeElement) && document.activeElement.dataset.focus;
  fill(element, children);
  if (name) element.querySelector(`[data-focus="${CSS.escape(name)}"]`)?.focus({ preventScroll: true });
  return element;
}

/** Call `draw(width)` once the element is laid out, and whenever its width changes. */
export function onWidth(element, draw) {
  let last = 0;
  new ResizeObserver(() => {
    const width = element.clientWidth;
    if (width === last || !width) return;
    last = width;
    // Drawing changes the height, which must not happen inside the observer's own pass.
    requestAnimationFrame(() => draw(width));
  }).observe(element);
}

/** Say something to screen readers only. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}
