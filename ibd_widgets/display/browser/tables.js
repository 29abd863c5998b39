// Sorting and filtering. Only the rows that have been scrolled to are in the page.

import { make, onPress } from "./elements.js";

const ROWS_AT_A_TIME = 40;

export function enliven(box, memory) {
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
