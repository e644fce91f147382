// Small helpers for building the page. Text only ever goes in as text, never as markup.

export const settings = JSON.parse(document.getElementById("settings").textContent);

export const byId = (id) => document.getElementById(id);

/** An element. A key that starts with "on" adds a listener, and any other sets an attribute. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.filter((child) => child != null && child !== false));
  return element;
}

/** Replaces the children. Unlike spreading them into one call, this takes any number. */
export function fill(element, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  element.replaceChildren(fragment);
}

export const listItems = (texts) => texts.map((text) => el("li", {}, text));

export const option = (value, text = value) => el("option", { value }, text);

/** Leaves equal text alone, so that a screen reader does not repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Shows a message, or hides its box when there is none. */
export function show(element, text) {
  setText(element, text ?? "");
  element.hidden = !text;
}

const drawn = new WeakMap();

/** Runs `draw` only if `data` is not what the element last showed, which keeps focus and scrolling in place. */
export function redraw(element, data, draw) {
  const key = JSON.stringify(data ?? null);
  if (drawn.get(element) === key) return;
  drawn.set(element, key);
  draw(element);
}

/** A checkbox for each name. `onChange` gets the names that are ticked. */
export function tickList(element, names, ticked, onChange) {
  const boxes = () => [...element.querySelectorAll("input")];
  const onchange = () =>
    onChange(
      boxes()
        .filter((box) => box.checked)
        .map((box) => box.value),
    );
  const tick = (name) =>
    el("label", { class: "tick" }, el("input", { type: "checkbox", value: name, onchange }), name);
  redraw(element, names, () => fill(element, names.map(tick)));
  for (const box of boxes()) box.checked = ticked.includes(box.value);
}

/** In the order that people look things up in: "Class 2" before "Class 10". */
export const byName = new Intl.Collator(undefined, { numeric: true }).compare;

export function announce(text) {
  byId("spoken").textContent = text;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
