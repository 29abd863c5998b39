"""Keeping the user's work: undo, the cell that restores it, and a copy of an upload."""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import chain, count
from pathlib import Path
from pprint import pformat

from ...core.errors import IbdError
from ..parts.form import Form
from ..parts.variables import notebook_variables
from .origins import Origin, Upload
from .study import Study

# It ends the line that reads the file, where a traceback shows it.
UNSAVED = "  # uploaded: if it is not found, press Save upload in the Explorer"


def history_buttons(study: Study, form: Form) -> None:
    past, future = bool(study.history.past), bool(study.history.future)
    form.button("Undo", "Undo the last choice (Ctrl+Z)", study.undo, enabled=past, look="undo")
    form.button("Redo", "Make it again (Ctrl+Shift+Z)", study.redo, enabled=future, look="redo")


def restoring_cell(origin: Origin, state: Mapping[str, object]) -> str:
    """It takes the place of the cell that made the Explorer, and so may set what that one set."""
    script = origin.script.copy()
    script.lines = [line.removesuffix(UNSAVED) for line in script.lines]  # Keep saves it
    variables = notebook_variables()
    replaceable = ["explorer"] * hasattr(variables.get("explorer"), "state")
    replaceable += ["state"] * _is_a_state(variables.get("state"))
    given = script.literal(origin.data if origin.design is None else origin.design)
    if origin.example is not None:
        script.lines, given = [], script.literal(origin.example)
    elif origin.lines_that_read:
        script.lines, given = list(origin.lines_that_read), script.given
        replaceable.append(given)
    script.lines += [f"state = {pformat(state, width=88, compact=True, sort_dicts=False)}"]
    script.lines += [f"explorer = ibd.Explorer({given}, state=state)", "explorer"]
    return script.source(replaceable).replace("from IPython.display import display\n", "")


def _is_a_state(value: object) -> bool:
    return isinstance(value, dict) and {"format", "tab"} <= value.keys()


def upload_of(name: str, content: bytes) -> Upload:
    """Under a name that no different file beside the notebook has, so that none is written over."""
    path = Path(name)
    numbered = (path.with_stem(f"{path.stem}_{number}") for number in count(2))
    free = (each for each in chain([path], numbered) if not _holds_another(each, content))
    return Upload(str(next(free)) if may_use_server_files() else name, content)


def _holds_another(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size != len(content) or path.read_bytes() != content
    except OSError:  # it is not there; or saving will say what is wrong
        return False


def save_upload(origin: Origin) -> str:
    """Write an uploaded file beside the notebook, where Show code expects it, and say so."""
    assert origin.upload is not None
    path, content = Path(origin.upload.name), origin.upload.content
    if not may_use_server_files():
        return f"Put '{path}' beside the notebook first, since the code reads it."
    if _holds_another(path, content):
        raise IbdError(
            f"A different '{path}' has appeared beside the notebook, and was kept; upload again."
        )
    try:
        if not path.exists():
            with path.open("xb") as stream:
                stream.write(content)
    except OSError as error:
        raise IbdError(f"Cannot write '{path}': {str(error.strerror).lower()}.") from None
    kept = f" The earlier '{origin.title}' was kept." if path.name != origin.title else ""
    return f"'{path}' is now beside the notebook, so the code that reads it will run.{kept}"


def may_use_server_files() -> bool:
    """A host turns this off for a page whose visitors cannot run code of their own."""
    return os.environ.get("IBD_WIDGETS_NO_FILES", "") in ("", "0")
