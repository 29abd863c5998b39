// Typesets the formulas, switches between stored views, and fits each slide to the screen.
/* global Reveal, renderMathInElement */

import { enhance } from "../../ibd_widgets/display/browser/page.js";

const [WIDTH, HEIGHT] = [1280, 720];

function fit() {
  const sheet = document.querySelector("section.present .sheet");
  if (!sheet) return;
  // A smaller zoom also widens the lines, so the height is measured again at each step.
  for (let percent = 100; percent >= 30; percent -= 3) {
    sheet.style.zoom = percent / 100;
    const overflows = sheet.scrollWidth > sheet.clientWidth + 1;
    if (!overflows && (sheet.offsetHeight * percent) / 100 <= HEIGHT) return;
  }
}

function switching(widget) {
  const [stage, ...views] = widget.querySelectorAll(":scope > :is(div, template)");
  const switches = () => [...stage.querySelectorAll(".switches :is(button, select)")];

  function show(number) {
    const focused = switches().indexOf(document.activeElement);
    stage.replaceChildren(views[number].content.cloneNode(true));
    enhance(stage);
    for (const each of switches()) {
      each.addEventListener(each.matches("select") ? "change" : "click", () => show(each.value));
      each.addEventListener("keydown", (event) => event.stopPropagation());
    }
    switches()[focused]?.focus();
    fit();
  }

  show(0);
}

const delimiters = [
  { left: "$$", right: "$$", display: true },
  { left: "$", right: "$", display: false },
];
for (const prose of document.querySelectorAll(".prose")) renderMathInElement(prose, { delimiters });
document.querySelectorAll(".stored").forEach(switching);
if (window.Reveal) {
  const layout = { width: WIDTH, height: HEIGHT, margin: 0, center: false, transition: "none" };
  await Reveal.initialize({ ...layout, hash: true });
  Reveal.on("slidechanged", fit);
  document.addEventListener("toggle", fit, true);
  document.fonts.addEventListener("loadingdone", fit);
  fit();
}
