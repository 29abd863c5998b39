// The pictures of the layouts that a table allows.

import { onPress } from "./elements.js";

export function picking(cards, send) {
  for (const card of cards.querySelectorAll(".ibd-layout")) {
    card.tabIndex = 0;
    card.setAttribute("role", "button");
    onPress(card, () => send("pick", Number(card.dataset.layout)));
  }
}
