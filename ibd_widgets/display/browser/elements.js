// Small helpers for elements and keys.

export const keysOf = (element, name = "keys") => JSON.parse(element.dataset[name] ?? "[]");

export function make(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

// Enter with any of these runs the cell, and is left to Jupyter.
export function isPlainKey({ key, shiftKey, altKey, ctrlKey, metaKey }) {
  return !(ctrlKey || metaKey || altKey || (shiftKey && key === "Enter"));
}

export function onPress(element, action) {
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => {
    if (event.target !== element || !["Enter", " "].includes(event.key)) return;
    if (!isPlainKey(event)) return;
    keep(event);
    action(event);
  });
}

// JupyterLab would otherwise take the key for one of its own commands.
export function keep(event) {
  event.preventDefault();
  event.stopPropagation();
}
