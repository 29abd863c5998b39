// Values that are set in the picture itself: a marker on a curve, and weights on a grid.

import { isPlainKey, keep, keysOf } from "./elements.js";

export function middle(element) {
  const { left, width } = element.getBoundingClientRect();
  return left + width / 2;
}

// The marks are strips that run from left to right.
export function nearest(marks, x) {
  return marks.find((mark) => mark.getBoundingClientRect().right >= x) ?? marks.at(-1);
}

// Shows the headline for a mark and dims the numbers that wait for the kernel; null undoes both.
function previewing(figure) {
  const readouts = JSON.parse(figure.nextElementSibling?.dataset.readouts ?? "null");
  let shown = null;
  return (mark) => {
    if (shown) {
      shown.headline.textContent = shown.before;
      shown.root.classList.remove("ibd-moving");
      shown = null;
    }
    const root = mark && readouts && figure.closest(".ibd-root:has(.ibd-headline)");
    const headline = root && [...root.querySelectorAll(".ibd-headline b")].find((b) => b.offsetParent);
    if (!headline) return;
    shown = { root, headline, before: headline.textContent };
    headline.textContent = readouts[keysOf(mark)[0]];
    root.classList.add("ibd-moving");
  };
}

// The marker follows the pointer, and the kernel hears only where it is let go.
export function sliding(figure, marker, marks, point, press) {
  const preview = previewing(figure);
  let start = null;

  function follow(event) {
    if (start === null) return;
    const mark = nearest(marks, event.clientX);
    const shift = (middle(mark) - start) / figure.getScreenCTM().a;
    marker.setAttribute("transform", `translate(${shift})`);
    preview(mark);
    point(mark);
  }

  function release() {
    start = null;
    preview(null);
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
  figure.addEventListener("lostpointercapture", () => preview(null));
  figure.addEventListener("pointerup", (event) => {
    if (start !== null) press(nearest(marks, event.clientX));
    start = null;
  });
}

export function weighing(grid, send) {
  const boxes = [...grid.querySelectorAll("input")];
  for (const box of boxes) {
    const report = () => {
      if (box.value === box.defaultValue || box.isBeingReplaced) return;
      box.defaultValue = box.value;
      send("weigh", { weights: boxes.map((each) => (each === box ? box.value : null)) });
    };
    box.disabled = false;
    // A change event would be lost when the page is drawn again in the middle of typing.
    box.addEventListener("blur", report);
    box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !isPlainKey(event)) return;
      keep(event);
      report();
    });
  }
}

// The box that takes the place of `old` goes on from where the typing had got to.
export function resumeTyping(old, box) {
  const isWhole = old.selectionStart === 0 && old.selectionEnd === old.value.length;
  if (old.value !== old.defaultValue) box.value = old.value;
  if (isWhole) box.select();
  else box.setSelectionRange(old.selectionStart, old.selectionEnd);
}
