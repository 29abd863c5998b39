// Ctrl+Z and its companions, while the user's hand is in the widget. JupyterLab would otherwise
// take them to undo typing in the cell.

function listenForUndo(model, el) {
  const root = () => el.closest(".ibd-root");
  let wasPressed = false;

  function press({ target }) {
    wasPressed = Boolean(root()?.contains(target));
  }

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

  window.addEventListener("pointerdown", press, true);
  window.addEventListener("keydown", key, true);
  return () => {
    window.removeEventListener("pointerdown", press, true);
    window.removeEventListener("keydown", key, true);
  };
}

export { listenForUndo };
