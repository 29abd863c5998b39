// Starts reveal.js, lets its keys play the steps, and fits each slide to the screen.
/* global Reveal */

const [WIDTH, HEIGHT] = [1280, 720];

function fitSlide() {
  const sheet = document.querySelector("section.present .sheet");
  if (!sheet) return;
  // A smaller zoom also widens the lines, so the height is measured again at each step.
  for (let percent = 100; percent >= 30; percent -= 3) {
    sheet.style.zoom = percent / 100;
    const overflows = sheet.scrollWidth > sheet.clientWidth + 1;
    if (!overflows && (sheet.offsetHeight * percent) / 100 <= HEIGHT) return;
  }
}

// Each step has an empty fragment beside its widget, so those on show count the steps taken.
function followSteps() {
  for (const widget of document.querySelectorAll("section.present .stored")) {
    const detail = widget.parentElement.querySelectorAll(".step.visible").length;
    widget.dispatchEvent(new CustomEvent("ibd-step", { detail }));
  }
  fitSlide();
}

// A presenter's clicker sends these, so they turn the slide whichever control has the focus.
const CLICKER = { ArrowRight: "next", PageDown: "next", ArrowLeft: "prev", PageUp: "prev" };

function turn(event) {
  const isTyping = event.key.startsWith("Arrow") && event.target.matches("input") && event.target.value;
  if (!(event.key in CLICKER) || isTyping || !event.target.closest(".stored")) return;
  event.preventDefault();
  event.stopPropagation();
  event.target.blur();
  Reveal[CLICKER[event.key]]();
}

const layout = { width: WIDTH, height: HEIGHT, margin: 0, center: false, transition: "none" };
await Reveal.initialize({ ...layout, hash: true });
for (const name of ["slidechanged", "fragmentshown", "fragmenthidden"]) Reveal.on(name, followSteps);
window.addEventListener("keydown", turn, true);
document.addEventListener("toggle", fitSlide, true);
document.addEventListener("ibd-shown", fitSlide);
document.fonts.addEventListener("loadingdone", fitSlide);
followSteps();
