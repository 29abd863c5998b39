// A link holds the file for the choices that the kernel last heard of, and a box that is still
// being typed in has told it nothing. So a download waits until the kernel has caught up.

function render({ model, el }) {
  const waiting = new Map(); // what to do when each request is answered
  const links = () => [...el.querySelectorAll("a[download]")];

  function ask(refresh) {
    const request = Math.random();
    model.send({ request, refresh });
    return new Promise((resolve) => waiting.set(request, resolve));
  }

  async function download(position) {
    el.setAttribute("aria-busy", "true");
    // A control holds a change back while the kernel is at work on its last one. By the first
    // answer it has sent it, and so the second answer comes after every change.
    await ask(false);
    await ask(true);
    el.setAttribute("aria-busy", String(waiting.size > 0));
    links()[position]?.cloneNode().click(); // there is none if a choice is bad
  }

  function intercept(event) {
    const link = event.target.closest("a[download]");
    // Without a kernel the controls are gone, and the file is that of the results on screen.
    if (!link || el.closest(".jupyter-widgets-disconnected")) return;
    event.preventDefault();
    // The mouse acts as it goes down, since the link may have moved by the time that it comes up.
    const byMouse = event.type === "mousedown" && event.button === 0;
    const byKey = event.type === "click" && event.detail === 0;
    if (!byMouse && !byKey) return;
    link.focus(); // the box that is left reports its text
    download(links().indexOf(link));
  }

  function draw() {
    const focused = links().indexOf(document.activeElement);
    el.innerHTML = model.get("value");
    links()[focused]?.focus({ preventScroll: true });
  }

  for (const type of ["mousedown", "click", "auxclick", "contextmenu"]) {
    el.addEventListener(type, intercept);
  }
  // Jupyter would take Enter for its own command.
  el.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
  model.on("change:value", draw);
  model.on("change:answered", () => {
    waiting.get(model.get("answered"))?.();
    waiting.delete(model.get("answered"));
  });
  draw();
}

export default { render };
