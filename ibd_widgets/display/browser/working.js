// A step of the working. Pointing at a number lights those that it came from, and shows its sum.

import { isPlainKey, keep, keysOf } from "./elements.js";

const NUMBER = /^([+-]?(?=\.?\d)\d*(?:\.(\d*))?)(?:(%)|\/([\d.]+))?$/;

// A decimal with a point or a comma, a percentage, or a fraction such as −7/3. It comes with the
// unit of its last digit.
function typedNumber(typed) {
  const text = typed.replaceAll("−", "-").replaceAll(",", ".").replace(/\s/g, "");
  const [, top, decimals, percent, bottom] = text.match(NUMBER) ?? [];
  const scale = percent ? 100 : Number(bottom ?? 1);
  return [Number(top) / scale, bottom ? 0 : 10 ** -(decimals?.length ?? 0) / scale];
}

// Every digit that is typed must be right, and there must be three unless the answer ends sooner.
function isRight(box) {
  const [answer, slack] = [box.dataset.answer, box.dataset.slack].map(Number);
  const [value, unit] = typedNumber(box.value);
  const third = 10 ** (Math.floor(Math.log10(Math.abs(answer))) - 2);
  return Math.abs(value - answer) <= slack + Math.min(unit, third) / 2 + 1e-9;
}

// `memory` keeps the answers that were found in each step, until that step is shown in full.
export function tracing(step, memory) {
  const lines = new Map([...step.querySelectorAll("[data-line]")].map((p) => [p.dataset.line, p]));
  const numbers = [...step.querySelectorAll("[data-number]")];
  const boxFor = (id) => step.querySelector(`[data-asks="${id}"]`);
  const key = `step ${step.dataset.step}`;
  if (!memory.has(key) || !step.querySelector("[data-asks]")) memory.set(key, new Map());
  const found = memory.get(key); // whether each was earned
  let pointed = null;

  // A sum must not give away an answer that is still open.
  function mask() {
    for (const number of step.querySelectorAll(".ibd-sum [data-number]")) {
      number.figure ??= number.textContent;
      number.textContent = boxFor(number.dataset.number) ? "?" : number.figure;
    }
    const outcome = step.querySelector(".ibd-outcome");
    if (outcome) outcome.hidden = Boolean(step.querySelector("[data-asks]"));
  }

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
    found.set(id, isEarned);
    mask();
    showSum(id);
    point(id);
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

  for (const [id, isEarned] of found) reveal(boxFor(id), isEarned);
  point(null);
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
