// A step of the working. Pointing at a number lights those that it came from, and shows its sum.

import { isPlainKey, keep, keysOf } from "./elements.js";

// A decimal with a point or a comma, or a fraction such as −7/3.
function typedNumber(text) {
  const parts = text.replaceAll("−", "-").replaceAll(",", ".").split("/");
  if (parts.length > 2 || parts.some((part) => !part.trim())) return NaN;
  return Number(parts[0]) / Number(parts[1] ?? 1);
}

export function tracing(step) {
  const lines = new Map([...step.querySelectorAll("[data-line]")].map((p) => [p.dataset.line, p]));
  const numbers = [...step.querySelectorAll("[data-number]")];
  const boxFor = (id) => step.querySelector(`[data-asks="${id}"]`);
  let pointed = null;

  function point(id) {
    const line = lines.get(id);
    const sources = new Set(line ? keysOf(line, "from").map(String) : []);
    pointed = id;
    for (const number of numbers) {
      number.classList.toggle("ibd-pointed", number.dataset.number === id);
      number.classList.toggle("ibd-source", sources.has(number.dataset.number));
    }
  }

  function showSum(id) {
    const line = lines.get(id);
    if (!line || boxFor(id) || "stays" in line.dataset) return;
    for (const other of line.parentElement.querySelectorAll("[data-line]:not([data-stays])")) {
      other.hidden = other !== line;
    }
  }

  function reveal(box, isEarned) {
    const id = box.dataset.asks;
    const line = lines.get(id);
    for (const each of step.querySelectorAll(`[data-asks="${id}"]`)) {
      each.nextElementSibling.hidden = false;
      each.nextElementSibling.classList.toggle("ibd-right", isEarned);
      each.remove();
    }
    line.querySelector(".ibd-asked")?.remove();
    for (const part of line.children) part.hidden = false;
    showSum(id);
    point(id);
  }

  function isRight(box) {
    const { answer, tolerance } = box.dataset;
    return Math.abs(typedNumber(box.value) - Number(answer)) <= Number(tolerance);
  }

  function check(box) {
    if (isRight(box)) reveal(box, true);
    else box.setAttribute("aria-invalid", String(Boolean(box.value)));
  }

  // The boxes are taken in the order in which their answers are worked out.
  function enter(box) {
    const ids = [...lines.keys()];
    if (box.value.trim()) check(box);
    else reveal(box, false);
    if (box.isConnected) return box.select();
    const later = [...ids.slice(ids.indexOf(box.dataset.asks)), ...ids];
    (later.map(boxFor).find(Boolean) ?? step).focus();
  }

  step.tabIndex = 0;
  step.addEventListener("pointerover", ({ target }) => {
    const own = target.closest("[data-number], [data-asks]");
    const id = own?.dataset.number ?? own?.dataset.asks ?? null;
    if (own?.closest("table")) showSum(id); // a sum that moved would slip from under the pointer
    point(id);
  });
  step.addEventListener("pointerleave", () => point(null));
  step.addEventListener("focusin", ({ target }) => point(target.dataset.asks ?? pointed));
  step.addEventListener("input", ({ target }) => target.removeAttribute("aria-invalid"));
  step.addEventListener("focusout", ({ target }) => {
    // Only once the focus has moved on, since a box that goes would take it along.
    if (target.dataset.asks) setTimeout(() => target.isConnected && check(target));
  });
  step.addEventListener("dblclick", ({ target }) => {
    if (target.dataset.asks && !target.value) reveal(target, false);
  });
  step.addEventListener("keydown", (event) => {
    if (!isPlainKey(event)) return;
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const ids = [...lines.keys()];
    if (event.key === "Enter" && event.target.dataset.asks) {
      enter(event.target);
    } else if (move) {
      const at = ids.indexOf(event.target.dataset.asks ?? pointed);
      const id = ids.at((at < 0 ? Math.min(move, 0) : at + move) % ids.length);
      showSum(id);
      (boxFor(id) ?? step).focus();
      point(id);
    } else return;
    keep(event);
  });
}
