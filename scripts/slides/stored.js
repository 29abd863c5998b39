// Makes stored views work: their figures, their switches and their steps.
// A widget goes to a step on the event "ibd-step", and raises "ibd-shown" after any change.

import { enhance } from "../../ibd_widgets/display/browser/page.js";
import { make } from "../../ibd_widgets/display/browser/elements.js";

function enlivenStored(widget) {
  const stops = JSON.parse(widget.dataset.stops); // the opening view, and then one for each step
  const views = widget.querySelectorAll(":scope > template");
  const stage = widget.querySelector(".stage");
  const [back, onward, caption] = widget.querySelector(".steps")?.children ?? [];
  const switches = () => [...stage.querySelectorAll(".switches :is(button, select)")];
  let position = 0;
  let pointed = null;

  // A tip is placed by measuring, so it is placed again when its view is shown or resized.
  function pointAgain() {
    if (!pointed) return;
    const panels = pointed.closest(".ibd-panels");
    panels.dispatchEvent(new Event("pointerleave"));
    pointed.dispatchEvent(new Event("pointerover", { bubbles: true }));
    // This tip stays up, so it must not cover the text below.
    const tip = panels.querySelector(".ibd-tip");
    const overhang = tip.offsetTop + tip.offsetHeight - panels.offsetHeight;
    panels.style.marginBottom = `${Math.max(overhang, 0)}px`;
  }

  function show({ view, point, mark }) {
    const focused = switches().indexOf(document.activeElement);
    stage.replaceChildren(views[view].content.cloneNode(true));
    enhance(stage);
    for (const each of switches()) {
      const kind = each.matches("select") ? "change" : "click";
      each.addEventListener(kind, () => {
        describe(null);
        show({ view: each.value });
      });
      each.addEventListener("keydown", (event) => event.stopPropagation());
    }
    switches()[focused]?.focus();
    const marks = stage.querySelectorAll(".ibd-mark");
    marks[mark]?.dispatchEvent(new Event("click", { bubbles: true }));
    pointed = marks[point];
    widget.dispatchEvent(new Event("ibd-shown", { bubbles: true }));
    pointAgain();
  }

  // `stop` is null once a switch has left the steps, whose caption would then be untrue.
  function describe(stop) {
    if (!caption) return;
    const next = stops[position + 1];
    const done = stop?.caption ? `Step ${position} of ${stops.length - 1}: ${stop.caption}. ` : "";
    const coming = next ? `Next: ${next.caption}.` : "";
    caption.replaceChildren(make("b", { textContent: done }), coming);
    back.disabled = position === 0;
    onward.disabled = !next;
  }

  function go(number) {
    position = number;
    describe(stops[position]);
    show(stops[position]);
  }

  for (const button of caption ? [back, onward] : []) {
    button.addEventListener("click", () => go(position + Number(button.value)));
  }
  widget.addEventListener("ibd-step", ({ detail }) => detail !== position && go(detail));
  widget.closest("details")?.addEventListener("toggle", pointAgain);
  new ResizeObserver(pointAgain).observe(stage);
  go(0);
}

document.querySelectorAll(".stored").forEach(enlivenStored);
