// Pointing. Marks and rows that share a key light up together.

import { isPlainKey, keep, keysOf, make } from "./elements.js";
import { middle, nearest, sliding } from "./settings.js";

const ASSOCIATES = ["first blue", "second grey", "third pink", "fourth green"];

export function pointing(panels, send) {
  const scheme = JSON.parse(panels.dataset.scheme ?? "null");
  const sources = Object.entries(JSON.parse(panels.dataset.meanings ?? "{}"));
  const meanings = new Map(sources.map(([name, words]) => [`s:${name}`, words]));
  const tip = panels.appendChild(make("div", { className: "ibd-tip", hidden: true }));
  tip.setAttribute("aria-live", "polite");
  let pointed = null;
  let pinned = null;

  function paint(name, valueOf) {
    for (const element of panels.querySelectorAll("[data-keys]")) {
      element.keys ??= keysOf(element);
      const value = valueOf(element.keys, element);
      if (value) element.dataset[name] = value;
      else if (name in element.dataset) delete element.dataset[name];
    }
  }

  function point(target) {
    if (target === pointed) return;
    pointed = target;
    const keys = target ? keysOf(target) : [];
    const treatments = keys.filter((key) => scheme?.keys.includes(key));
    const classes = treatments.length === 1 && scheme.classes[scheme.keys.indexOf(treatments[0])];
    paint("lit", (own, element) => {
      if (own.some((key) => keys.includes(key))) return "same";
      if (element.dataset.differs) return null; // on a chart of means, blue is for the leaders
      return classes && own.length === 1 && classes[scheme.keys.indexOf(own[0])];
    });
    // A figure's own colours would be mistaken for those of the associates.
    for (const figure of panels.querySelectorAll(".ibd-figure")) {
      const hasAssociates = classes && figure.querySelector("[data-lit='1'], [data-lit='2']");
      figure.classList.toggle("ibd-greyed", Boolean(hasAssociates));
    }
    const isColoured = classes && panels.querySelector("[data-lit='1'], [data-lit='2']");
    const legend = isColoured ? ASSOCIATES.slice(0, Math.max(...classes)).join(", ") : "";
    const own = target?.dataset.tip;
    const lines = [own, own && legend && `Associates: ${legend}`, meanings.get(keys[0])];
    tip.textContent = lines.filter(Boolean).join("\n");
    tip.hidden = !tip.textContent;
    if (tip.hidden) return;
    const [mark, frame] = [target.getBoundingClientRect(), panels.getBoundingClientRect()];
    const scale = frame.width / panels.offsetWidth; // a slide is scaled to its screen
    const left = (mark.left - frame.left + mark.width / 2) / scale;
    tip.style.left = `${Math.max(0, Math.min(left, panels.offsetWidth - tip.offsetWidth))}px`;
    tip.style.top = `${(mark.bottom - frame.top) / scale + 6}px`;
  }

  function press(mark) {
    if (mark?.dataset.action) send?.(mark.dataset.action, keysOf(mark));
    if (!mark?.dataset.differs) return;
    pinned = pinned === mark ? null : mark;
    const [own, others] = pinned ? [keysOf(mark), keysOf(mark, "differs")] : [[], []];
    paint("pinned", (keys) => {
      if (keys.length !== 1) return null;
      return own.includes(keys[0]) ? "same" : others.includes(keys[0]) && "differs";
    });
  }

  panels.addEventListener("pointerover", (event) => point(event.target.closest("[data-keys]")));
  panels.addEventListener("pointerleave", () => point(null));
  panels.addEventListener("click", (event) => {
    const row = event.target.closest("tr[data-keys]");
    const comparable = [...panels.querySelectorAll(".ibd-mark[data-differs]")];
    if (row) press(comparable.find((mark) => String(keysOf(mark)) === String(keysOf(row))));
    else press(event.target.closest(".ibd-mark:not([data-action=slide])"));
  });
  for (const figure of panels.querySelectorAll("svg:has(.ibd-mark)")) {
    const marks = [...figure.querySelectorAll(".ibd-mark")];
    const steps = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
    const marker = figure.querySelector("#ibd-marker");
    const first = () => (marker ? marks.indexOf(nearest(marks, middle(marker))) : 0);
    if (marker && send) sliding(figure, marker, marks, point, press);
    figure.tabIndex = 0;
    figure.addEventListener("blur", () => point(null));
    figure.addEventListener("keydown", (event) => {
      if (!isPlainKey(event)) return;
      const at = marks.indexOf(pointed);
      const next = at < 0 ? first() : at + steps[event.key];
      if (event.key in steps) point(marks.at(next % marks.length));
      else if (["Enter", " "].includes(event.key)) press(marks[at]);
      else return;
      keep(event);
    });
  }
}
