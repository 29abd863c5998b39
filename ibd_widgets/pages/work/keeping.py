"""Keeping the user's work: undo, the cell that restores it, and a copy of an upload."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from pprint import pformat

from ...core.errors import IbdError
from ..parts.form import Form
from .origins import Origin
from .study import Study


def history_buttons(study: Study, form: Form) -> None:
    past, future = bool(study.history.past), bool(study.history.future)
    form.button("Undo", "Undo the last choice (Ctrl+Z)", study.undo, enabled=past, look="undo")
    form.button("Redo", "Make it again (Ctrl+Shift+Z)", study.redo, enabled=future, look="redo")


def restoring_cell(origin: Origin, state: Mapping[str, object]) -> str:
    script = origin.script.copy()
    if origin.example is not None:
        script.lines = []
        given = script.literal(origin.example)
    else:
        given = script.literal(origin.data if origin.design is None else origin.design)
    script.lines += [f"state = {pformat(state, width=88, compact=True, sort_dicts=False)}"]
    script.lines += [f"explorer = ibd.Explorer({given}, state=state)", "explorer"]
    return script.source().replace("from IPython.display import display\n", "")


def save_upload(origin: Origin) -> str:
    """Write an uploaded file beside the notebook, where Show code expects it, and say so."""
    assert origin.upload is not None
    path = Path(origin.title)
    if not may_use_server_files():
        return f"Put '{path}' beside the notebook first, since the code reads it."
    try:
        if not path.exists():
            with path.open("xb") as stream:
                stream.write(origin.upload)
        elif path.read_bytes() != origin.upload:
            raise IbdError(
                f"A different '{path}' is already beside the notebook, and was kept; rename one of "
                "the two and upload again."
            )
    except OSError as error:
        raise IbdError(f"Cannot write '{path}': {str(error.strerror).lower()}.") from None
    return f"'{path}' is now beside the notebook, so the code that reads it will run."


def may_use_server_files() -> bool:
    """A host turns this off for a page whose visitors cannot run code of their own."""
    return os.environ.get("IBD_WIDGETS_NO_FILES", "") in ("", "0")
