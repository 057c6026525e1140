// Making elements. Text only ever goes in as text, so a job's name cannot become markup.

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", action);
  return element;
}

// `shown` may be a term, and a tap on that must not go to the control, as a <label>'s would.
export function labelled(name, control, shown) {
  control.setAttribute("aria-label", name);
  return html(shown.matches?.(".ivns-term") ? "div" : "label", {}, shown, control);
}

export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
}

// A screen reader speaks a live region at every change, even one to the same words.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setParts(element, parts) {
  const text = parts.map((part) => part.textContent ?? part).join("");
  if (element.textContent !== text) element.replaceChildren(...parts);
}

function fill(element, attributes, children) {
  setAttributes(element, attributes);
  for (const child of children) element.append(child);
  return element;
}
