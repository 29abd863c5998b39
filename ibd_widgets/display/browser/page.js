// What the browser does on its own: point, sort, filter and drag. It computes no statistics.
// `send(action, detail, onAnswer)` reaches the kernel; a report has none.

import { dragging, swapping } from "./chips.js";
import { isPlainKey } from "./elements.js";
import { picking } from "./layouts.js";
import { pointing } from "./pointing.js";
import { resumeTyping, weighing } from "./settings.js";
import { enliven } from "./tables.js";
import { tracing } from "./working.js";

// What keeps the focus when the page is drawn again.
const STOPS = "svg[tabindex], .ibd-cell, .ibd-lab .ibd-chip, .ibd-chance input";

export function enhance(root, send = null, memory = new Map()) {
  for (const box of root.querySelectorAll("[data-table]")) enliven(box, memory, send);
  for (const panels of root.querySelectorAll(".ibd-panels")) pointing(panels, send);
  for (const step of root.querySelectorAll(".ibd-working")) tracing(step, memory);
  for (const board of send ? root.querySelectorAll(".ibd-board") : []) dragging(board, send);
  for (const cards of send ? root.querySelectorAll(".ibd-layouts") : []) picking(cards, send);
  for (const lab of send ? root.querySelectorAll(".ibd-lab") : []) swapping(lab, send);
  for (const grid of send ? root.querySelectorAll(".ibd-chances") : []) weighing(grid, send);
}

function render({ model, el }) {
  const memory = new Map(); // how each table was sorted and filtered
  const waiting = new Map(); // what to do with each answer from the kernel
  const stops = () => [...el.querySelectorAll(STOPS)];

  // Jupyter would take the keys for its own commands. It is left Ctrl+S, Shift+Enter and their like.
  function claim(event) {
    if (!el.contains(event.target)) return;
    event.target.toggleAttribute("data-lm-suppress-shortcuts", isPlainKey(event));
  }

  function send(action, detail, onAnswer) {
    const request = onAnswer && Math.random();
    if (onAnswer) waiting.set(request, onAnswer);
    model.send({ action, detail, request, page: model.get("page") });
  }

  function draw() {
    const old = document.activeElement;
    const focused = stops().indexOf(old);
    if (focused >= 0) old.isBeingReplaced = true;
    el.innerHTML = model.get("value");
    enhance(el, send, memory);
    const stop = stops()[focused];
    stop?.focus({ preventScroll: true });
    if (stop?.matches("input") && old.matches("input")) resumeTyping(old, stop);
  }

  model.on("msg:custom", ({ request, answer }) => {
    waiting.get(request)?.(answer);
    waiting.delete(request);
  });
  model.on("change:value", draw);
  window.addEventListener("keydown", claim, true);
  draw();
  return () => window.removeEventListener("keydown", claim, true);
}

export default { render };
