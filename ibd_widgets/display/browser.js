// What the browser does on its own: point, sort, filter and drag. It computes no statistics.
// `send(action, detail)` reaches the kernel; a report has none.

const ROWS_AT_A_TIME = 40;
const ASSOCIATES = ["first blue", "second grey", "third pink", "fourth green"];

const keysOf = (element, name = "keys") => JSON.parse(element.dataset[name] ?? "[]");

function make(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

// Tables. Only the rows that have been scrolled to are in the page.

function enliven(box, memory) {
  const { rows, ranks, keys, labels, left } = JSON.parse(box.dataset.table);
  const body = box.querySelector("tbody");
  const headings = [...box.querySelectorAll("thead th")];
  const caption = box.dataset.caption;
  const view = memory.get(caption) ?? { column: -1, sign: 1, filter: "" };
  const count = box.parentElement.querySelector(".ibd-count");
  let order = [];
  memory.set(caption, view);

  function addRows() {
    for (const i of order.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME)) {
      const row = body.insertRow();
      row.dataset.keys = JSON.stringify(keys[i]);
      rows[i].forEach((text, j) => {
        const cell = row.appendChild(make(j < labels ? "th" : "td", { textContent: text }));
        if (left[j]) cell.style.textAlign = "left";
      });
    }
  }

  function draw() {
    const wanted = view.filter.toLowerCase();
    order = [...rows.keys()].filter((i) => rows[i].join(" ").toLowerCase().includes(wanted));
    const rank = ranks[view.column];
    // A blank has rank 0, and comes last either way.
    if (rank) order.sort((a, b) => !rank[a] - !rank[b] || view.sign * (rank[a] - rank[b]));
    headings.forEach((heading, j) => {
      const direction = view.sign > 0 ? "ascending" : "descending";
      heading.setAttribute("aria-sort", j === view.column ? direction : "none");
    });
    body.replaceChildren();
    addRows();
    if (count) count.textContent = `${order.length} of ${rows.length} rows`;
  }

  headings.forEach((heading, j) => {
    heading.tabIndex = 0;
    onPress(heading, () => {
      // Up, then down, then as the table came.
      if (view.column !== j) Object.assign(view, { column: j, sign: 1 });
      else if (view.sign > 0) view.sign = -1;
      else view.column = -1;
      draw();
      box.scrollTop = 0;
    });
  });
  if (count) {
    const input = make("input", { type: "search", placeholder: "Filter", value: view.filter });
    input.setAttribute("aria-label", `Filter ${caption}`);
    input.addEventListener("input", () => {
      view.filter = input.value;
      draw();
    });
    count.before(input);
  } else {
    view.filter = "";
  }
  if (!box.closest(".ibd-body")) {
    window.addEventListener("beforeprint", () => {
      while (body.rows.length < order.length) addRows();
    });
  }
  box.addEventListener("scroll", () => {
    if (box.scrollTop + 2 * box.clientHeight > box.scrollHeight) addRows();
  });
  draw();
}

function onPress(element, action) {
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => {
    if (event.target !== element || !["Enter", " "].includes(event.key)) return;
    keep(event);
    action(event);
  });
}

// JupyterLab would otherwise take the key for one of its own commands.
function keep(event) {
  event.preventDefault();
  event.stopPropagation();
}

// Pointing. Marks and rows that share a key light up together.

function pointing(panels, send) {
  const scheme = JSON.parse(panels.dataset.scheme ?? "null");
  const tip = panels.appendChild(make("div", { className: "ibd-tip", hidden: true }));
  tip.setAttribute("aria-live", "polite");
  let pointed = null;
  let pinned = null;

  function paint(name, valueOf) {
    for (const element of panels.querySelectorAll("[data-keys]")) {
      element.keys ??= keysOf(element);
      const value = valueOf(element.keys);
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
    paint("lit", (own) => {
      if (own.some((key) => keys.includes(key))) return "same";
      return classes && own.length === 1 && classes[scheme.keys.indexOf(own[0])];
    });
    tip.hidden = !target?.dataset.tip;
    if (tip.hidden) return;
    const legend = classes ? ASSOCIATES.slice(0, Math.max(...classes)).join(", ") : "";
    tip.textContent = target.dataset.tip + (legend && `\nAssociates: ${legend}`);
    const [mark, frame] = [target.getBoundingClientRect(), panels.getBoundingClientRect()];
    const room = frame.width - tip.offsetWidth;
    tip.style.left = `${Math.max(0, Math.min(mark.left - frame.left + mark.width / 2, room))}px`;
    tip.style.top = `${mark.bottom - frame.top + 6}px`;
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
  panels.addEventListener("click", (event) => press(event.target.closest(".ibd-mark")));
  for (const figure of panels.querySelectorAll("svg:has(.ibd-mark)")) {
    const marks = [...figure.querySelectorAll(".ibd-mark")];
    const steps = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
    figure.tabIndex = 0;
    figure.addEventListener("blur", () => point(null));
    figure.addEventListener("keydown", (event) => {
      const at = marks.indexOf(pointed);
      if (event.key in steps) point(marks.at((at < 0 ? 0 : at + steps[event.key]) % marks.length));
      else if (["Enter", " "].includes(event.key)) press(marks[at]);
      else return;
      keep(event);
    });
  }
}

// Chips. Choose some and then a cell, or drag one and the chosen ones come along.

function dragging(board, send) {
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
  });
  for (const cell of board.querySelectorAll(".ibd-cell")) {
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

function swapping(lab, send) {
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

export function enhance(root, send = null, memory = new Map()) {
  for (const box of root.querySelectorAll("[data-table]")) enliven(box, memory);
  for (const panels of root.querySelectorAll(".ibd-panels")) pointing(panels, send);
  for (const board of send ? root.querySelectorAll(".ibd-board") : []) dragging(board, send);
  for (const lab of send ? root.querySelectorAll(".ibd-lab") : []) swapping(lab, send);
}

function render({ model, el }) {
  const memory = new Map(); // how each table was sorted and filtered
  const send = (action, detail) => model.send({ action, detail, page: model.get("page") });
  const stops = () => [...el.querySelectorAll("svg[tabindex], .ibd-cell, .ibd-lab .ibd-chip")];
  el.dataset.lmSuppressShortcuts = "true";

  function draw() {
    const focused = stops().indexOf(document.activeElement);
    el.innerHTML = model.get("value");
    enhance(el, send, memory);
    stops()[focused]?.focus({ preventScroll: true });
  }

  model.on("change:value", draw);
  draw();
}

export default { render };
