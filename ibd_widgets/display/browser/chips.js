// Blocks and plots as chips to drag.

import { keep, onPress } from "./elements.js";

// Choose some and then a cell, or drag one and the chosen ones come along.

export function dragging(board, send) {
  const chips = [...board.querySelectorAll(".ibd-chip")];
  const isChosen = (chip) => chip.getAttribute("aria-pressed") === "true";
  let last = 0;

  function moveTo(cell) {
    const blocks = chips.filter(isChosen).map((chip) => Number(chip.dataset.block));
    if (blocks.length) send("move", { blocks, cell: Number(cell.dataset.cell) });
  }

  chips.forEach((chip, i) => {
    Object.assign(chip, { draggable: true, tabIndex: 0 });
    chip.setAttribute("role", "button");
    chip.setAttribute("aria-pressed", "false");
    onPress(chip, (event) => {
      event.stopPropagation();
      const run = event.shiftKey ? chips.slice(Math.min(i, last), Math.max(i, last) + 1) : [chip];
      const chosen = event.shiftKey || !isChosen(chip);
      for (const each of run) each.setAttribute("aria-pressed", String(chosen));
      last = i;
    });
    chip.addEventListener("dragstart", (event) => {
      chip.setAttribute("aria-pressed", "true");
      event.dataTransfer.setData("text/plain", chip.textContent);
    });
    // Wherever it was let go, nothing is still in the hand.
    chip.addEventListener("dragend", () => {
      for (const each of chips) each.setAttribute("aria-pressed", "false");
    });
  });
  const cells = [...board.querySelectorAll(".ibd-cell")];
  board.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!step) return;
    keep(event);
    cells.at((cells.indexOf(event.target.closest(".ibd-cell")) + step) % cells.length).focus();
  });
  for (const cell of cells) {
    cell.tabIndex = 0;
    onPress(cell, () => moveTo(cell));
    cell.addEventListener("dragover", keep);
    cell.addEventListener("drop", (event) => {
      keep(event);
      moveTo(cell);
    });
  }
  board.querySelector(".ibd-hint").hidden = false;
}

// The design lab. A plot paired with itself is knocked out, or put back.

export function swapping(lab, send) {
  let chosen = null;
  const edit = (first, second) => send("edit", [first, second].map((c) => Number(c.dataset.plot)));

  function choose(chip) {
    chosen?.setAttribute("aria-pressed", "false");
    chosen = chip;
    chip?.setAttribute("aria-pressed", "true");
  }

  for (const chip of lab.querySelectorAll(".ibd-chip")) {
    const swap = () => (chosen === chip ? choose(null) : edit(chosen, chip));
    Object.assign(chip, { draggable: true, tabIndex: 0 });
    chip.setAttribute("role", "button");
    onPress(chip, () => (chosen ? swap() : choose(chip)));
    chip.addEventListener("dragstart", (event) => {
      choose(chip);
      event.dataTransfer.setData("text/plain", chip.textContent);
    });
    chip.addEventListener("dragend", () => choose(null));
    chip.addEventListener("dragover", keep);
    chip.addEventListener("drop", (event) => {
      keep(event);
      if (chosen) swap();
    });
    chip.addEventListener("dblclick", () => edit(chip, chip));
    chip.addEventListener("keydown", (event) => {
      if (!["Delete", "Backspace"].includes(event.key)) return;
      keep(event);
      edit(chip, chip);
    });
  }
}
