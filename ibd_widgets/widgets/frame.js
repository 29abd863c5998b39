// What the frame does in the browser: take Ctrl+Z while the user's hand is in the widget, bring its
// top into sight when the pinned line is used, and show the tips of menus and boxes.

const TIP = "ibd-tip-"; // a class, which the encoded tip follows

function showTip({ target }) {
  const field = target.closest?.(".ibd-field");
  const carrier = [...(field?.classList ?? [])].find(name => name.startsWith(TIP));
  if (carrier) field.title = decodeURIComponent(carrier.slice(TIP.length));
}

function watchFrame(model, el) {
  const root = () => el.closest(".ibd-root");
  let wasPressed = false;

  function press({ target }) {
    wasPressed = Boolean(root()?.contains(target));
  }

  // What the line opens, or the error that it causes, appears directly below its own place.
  function reveal({ type, target }) {
    if (!root()?.contains(target) || !target.closest(".ibd-frame > :nth-child(-n + 2)")) return;
    if (type === "click" && !target.matches("button:not(.ibd-undo, .ibd-redo)")) return;
    const line = root().querySelector(".ibd-frame > *");
    const isPinned = line.getBoundingClientRect().top > root().getBoundingClientRect().top + 5;
    if (isPinned) root().scrollIntoView();
  }

  // JupyterLab would otherwise take these keys to undo typing in the cell.
  function key(event) {
    const letter = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(letter)) return;
    if (event.target.closest("input, textarea, [contenteditable]")) return;
    // A click on a figure leaves the focus on the cell around it.
    const isOurs = root()?.contains(event.target) || (wasPressed && event.target.contains(root()));
    if (!isOurs) return;
    event.preventDefault();
    event.stopPropagation();
    model.send({ step: letter === "y" || event.shiftKey ? "redo" : "undo" });
  }

  const listeners = Object.entries({
    pointerover: showTip,
    pointerdown: press,
    keydown: key,
    click: reveal,
    change: reveal,
  });
  for (const [type, listener] of listeners) window.addEventListener(type, listener, true);
  return () => {
    for (const [type, listener] of listeners) window.removeEventListener(type, listener, true);
  };
}

export { watchFrame };
