// Values that are set in the picture itself: a marker on a curve, and weights on a grid.

import { keep } from "./elements.js";

export function middle(element) {
  const { left, width } = element.getBoundingClientRect();
  return left + width / 2;
}

// The marks are strips that run from left to right.
export function nearest(marks, x) {
  return marks.find((mark) => mark.getBoundingClientRect().right >= x) ?? marks.at(-1);
}

// The marker follows the pointer, and the kernel hears only where it is let go.
export function sliding(figure, marker, marks, point, press) {
  let start = null;

  function follow(event) {
    if (start === null) return;
    const mark = nearest(marks, event.clientX);
    const shift = (middle(mark) - start) / figure.getScreenCTM().a;
    marker.setAttribute("transform", `translate(${shift})`);
    point(mark);
  }

  function release() {
    start = null;
    marker.removeAttribute("transform");
  }

  figure.classList.add("ibd-sliding");
  figure.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.target.closest(".ibd-mark")) return;
    release();
    start = middle(marker);
    figure.setPointerCapture(event.pointerId);
    follow(event);
  });
  figure.addEventListener("pointermove", follow);
  figure.addEventListener("pointercancel", release);
  figure.addEventListener("pointerup", (event) => {
    if (start !== null) press(nearest(marks, event.clientX));
    start = null;
  });
}

export function weighing(grid, send) {
  const boxes = [...grid.querySelectorAll("input")];
  const report = () => send("weigh", { weights: boxes.map((box) => box.valueAsNumber) });
  for (const box of boxes) {
    box.disabled = false;
    box.addEventListener("change", report);
    // JupyterLab keeps Enter from making a change event.
    box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      keep(event);
      report();
    });
  }
}
