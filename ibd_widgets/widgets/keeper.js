// Keeps the output that a notebook stores in step with the widget above it. The supported way, the
// kernel's update_display, loses track of the output when the page is reloaded. So where the
// notebook itself can be reached it is written to, and elsewhere the kernel is told to do its best.

import { watchFrame } from "./frame.js";

const WIDGET = "application/vnd.jupyter.widget-view+json";
const PAUSE = 500; // milliseconds, so that a run of clicks is not held up

function store(cells, view, data) {
  for (const { outputs } of cells) {
    for (let i = 1; i < outputs?.length; i++) {
      const old = outputs.get(i).data["text/html"];
      if (outputs.get(i - 1).data[WIDGET]?.model_id !== view) continue;
      if (old === data["text/html"] || !String(old).includes("ibd-last")) continue;
      outputs.set(i, { output_type: "display_data", data, metadata: {} });
    }
  }
}

function initialize({ model }) {
  // anywidget does not promise this, and only JupyterLab and Notebook 7 have it.
  const notebook = model.widget_manager?.context?.model;
  const ask = () => model.send({ reaches_notebook: Boolean(notebook?.cells) });
  let timer = null;

  function wait() {
    clearTimeout(timer);
    if (model.get("changes")) timer = setTimeout(ask, PAUSE);
  }

  model.on("change:changes", wait);
  model.on("msg:custom", ({ view, data }) => store(notebook.cells, view, data));
  wait();
  return () => clearTimeout(timer);
}

export default { initialize, render: ({ model, el }) => watchFrame(model, el) };
