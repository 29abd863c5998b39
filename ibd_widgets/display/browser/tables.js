// Sorting and filtering. Only the rows that have been scrolled to are in the page.

import { make, onPress } from "./elements.js";

const ROWS_AT_A_TIME = 40;

// A source of rows calls `show` with those from `start` on, their keys, and how many there are.
function heldRows({ rows, ranks, keys }) {
  let order = [];
  return ({ column, sign, filter }, start, show) => {
    if (start === 0) {
      const [wanted, rank] = [filter.toLowerCase(), ranks[column]];
      order = [...rows.keys()];
      if (wanted) order = order.filter((i) => rows[i].join(" ").toLowerCase().includes(wanted));
      // A blank has rank 0, and comes last either way.
      if (rank) order.sort((a, b) => !rank[a] - !rank[b] || sign * (rank[a] - rank[b]));
    }
    const next = order.slice(start, start + ROWS_AT_A_TIME);
    show({ rows: next.map((i) => rows[i]), keys: next.map((i) => keys[i]), count: order.length });
  };
}

// A table that is too long to send stays in the kernel.
function askedRows(caption, send) {
  return (view, start, show) => send("rows", { caption, start, ...view }, show);
}

export function enliven(box, memory, send) {
  const table = JSON.parse(box.dataset.table);
  if (!table.rows && !send) return;
  const caption = box.dataset.caption;
  const source = table.rows ? heldRows(table) : askedRows(caption, send);
  const body = box.querySelector("tbody");
  const headings = [...box.querySelectorAll("thead th")];
  const view = memory.get(caption) ?? { column: -1, sign: 1, filter: "" };
  const counter = box.parentElement.querySelector(".ibd-count");
  let matching = 0;
  let awaited = null; // the latest request; the answer to an earlier one is dropped
  memory.set(caption, view);

  function addRow(texts, keys) {
    const row = body.insertRow();
    row.dataset.keys = JSON.stringify(keys);
    texts.forEach((text, j) => {
      const cell = row.appendChild(make(j < table.labels ? "th" : "td", { textContent: text }));
      if (table.left[j]) cell.style.textAlign = "left";
    });
  }

  function load(start) {
    const request = (awaited = {});
    source(view, start, ({ rows, keys, count }) => {
      if (request !== awaited) return;
      [awaited, matching] = [null, count];
      if (start === 0) draw();
      rows.forEach((texts, i) => addRow(texts, keys[i]));
    });
  }

  function draw() {
    headings.forEach((heading, j) => {
      const direction = view.sign > 0 ? "ascending" : "descending";
      heading.setAttribute("aria-sort", j === view.column ? direction : "none");
    });
    body.replaceChildren();
    const [some, all] = [matching, table.count].map((count) => count.toLocaleString("en"));
    if (counter) counter.textContent = `${some} of ${all} rows`;
  }

  const hasMore = () => !awaited && body.rows.length < matching;
  headings.forEach((heading, j) => {
    heading.tabIndex = 0;
    onPress(heading, () => {
      // Up, then down, then as the table came.
      if (view.column !== j) Object.assign(view, { column: j, sign: 1 });
      else if (view.sign > 0) view.sign = -1;
      else view.column = -1;
      load(0);
      box.scrollTop = 0;
    });
  });
  if (counter) {
    const placeholder = table.rows ? "Filter" : "Filter by label";
    const input = make("input", { type: "search", placeholder, value: view.filter });
    input.setAttribute("aria-label", `Filter ${caption}`);
    input.addEventListener("input", () => {
      view.filter = input.value;
      load(0);
    });
    counter.before(input);
  } else {
    view.filter = "";
  }
  if (!send) {
    window.addEventListener("beforeprint", () => {
      while (hasMore()) load(body.rows.length);
    });
  }
  box.addEventListener("scroll", () => {
    if (hasMore() && box.scrollTop + 2 * box.clientHeight > box.scrollHeight) load(body.rows.length);
  });
  load(0);
}
