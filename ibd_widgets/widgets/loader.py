"""Bringing in the user's own table: by upload, by path, or by pasting."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import ipywidgets as w
import pandas as pd

from ..core.errors import IbdError
from ..data.reading.provenance import Reading
from ..data.reading.reader import read_table
from ..display.render import notes_html
from ..pages.parts.entries import parse_pairs
from ..pages.parts.script import Script
from ..pages.work.keeping import UNSAVED, may_use_server_files, upload_of
from ..pages.work.origins import Origin, give_own_labels, table_origin
from ..pages.work.study import Study
from . import controls
from .panel import Panel

_LAYOUTS = {
    "Recognise it": "auto",
    "One row for each plot": "long",
    "Treatments × blocks": "matrix",
    "Blocks × treatments": "matrix_transposed",
    "Square of A=24": "square",
}
_DECIMALS = {"From the file": "", "Point (1.5)": ".", "Comma (1,5)": ","}
_LIMIT = "Unless ibd-widgets started Jupyter, an upload near 10 MB silently drops the connection."


class Loader(Panel):
    """The study changes only once a table has been read."""

    def __init__(self, study: Study, done: Callable[[], None]) -> None:
        super().__init__(study)
        self._study = study
        self._done = done
        self._latest: tuple[str, str | bytes, str | None] | None = None
        self._further: dict[str, object] = {}  # options that have no control
        self._was_pasted_last = False
        self._upload = w.FileUpload(description="Upload", tooltip="A text file or a workbook")
        self._upload.observe(lambda _: self._act(self._uploaded), "value")
        self._path = controls.text("Or a path", "A file that the server can see", "trial.xlsx")
        self._path.observe(lambda _: self._act(self._named), "value")
        self._paste = controls.text_area("Or paste cells", "Copied from a spreadsheet", "")
        self._paste.observe(self._pasted, "value")
        read = controls.button("Read", "Read the pasted cells or the path")
        read.on_click(lambda _: self._act(self._read_typed))
        self._options = {
            "layout": controls.dropdown("Layout", "How the table is arranged", _LAYOUTS),
            "decimal": controls.dropdown("Decimal mark", "Settles 1,234", _DECIMALS),
            "sheet": controls.text("Sheet", "The name of a workbook's sheet", size="narrow"),
            "header_row": controls.text("Header row", "The row with the names", size="narrow"),
            "encoding": controls.text("Encoding", "Such as cp1250", size="narrow"),
            "replace": controls.text("Replace", "Cells to correct", "ctrl=Ctrl; 12..5=12.5"),
            "fill_down": controls.toggle("Fill down", "Repeat a label that heads a run of blanks"),
        }
        self._options["fill_down"].value = True
        self._untouched = {name: control.value for name, control in self._options.items()}
        self._take_up(study.origin)
        for control in self._options.values():
            control.observe(lambda _: self._act(self._read), "value")
        path = [self._path] if may_use_server_files() else []
        self.children = [
            controls.row(self._upload, *path, self._paste, read),
            w.HTML(notes_html([_LIMIT])),
            controls.row(*self._options.values()),
            self._message,
        ]

    def _take_up(self, origin: Origin) -> None:
        """The options are those of the table on screen, whoever read it."""
        self._followed, self._latest, self._further = origin, None, {}
        reading = origin.reading
        if reading is not None and origin.script.given:
            reading = reading if may_use_server_files() and origin.lines_that_read else None
        values = dict(self._untouched)
        for name, value in reading.options.items() if reading else ():
            if name == "replace" and value:
                pairs = (f"{old}={'' if pd.isna(new) else new}" for old, new in value.items())
                value = "; ".join(pairs)
            if name not in values:
                self._further[name] = value
            elif value is not None:
                values[name] = value if name == "fill_down" else str(value or "")
        for name, value in values.items():
            self._options[name].value = value
        if reading is not None:
            self._latest = origin.title, reading.source, origin.title if origin.upload else None

    def _pasted(self, _: object) -> None:
        self._was_pasted_last = True

    def _revised(self) -> None:
        self._message.value = ""
        if self._study.origin is not self._followed:
            self._take_up(self._study.origin)

    def _uploaded(self) -> None:
        for file in self._upload.value:
            self._upload.value = ()  # so that the same file can be sent again
            name = Path(file["name"]).name
            self._start(name, bytes(file["content"]), name)

    def _named(self) -> None:
        self._was_pasted_last = False
        if not may_use_server_files():
            raise IbdError("This page does not read the server's files; upload or paste the table.")
        if path := self._path.value.strip().strip('"'):
            self._start(Path(path).name, path, None)

    def _read_typed(self) -> None:
        """Of a path and pasted cells, the one that was entered last."""
        if self._paste.value.strip() and (self._was_pasted_last or not self._path.value.strip()):
            self._start("Pasted table", self._paste.value.encode(), None)
        elif self._path.value.strip():
            self._named()
        else:
            raise IbdError("Paste some cells, give a path, or upload a file.")

    def _start(self, title: str, content: str | bytes, file_name: str | None) -> None:
        """Settings that settled the last file are not carried over to a different one."""
        if self._latest is not None and self._latest[0] != title:
            self._latest, self._further = None, {}
            for name, control in self._options.items():
                control.value = self._untouched[name]
        self._latest = title, content, file_name
        self._read()
        if self._study.has_fit:
            self._done()

    def _read(self) -> None:
        if self._latest is None:
            return
        title, content, file_name = self._latest
        options = {name: c.value for name, c in self._options.items() if c.value != ""}
        if "replace" in options:
            options["replace"] = parse_pairs(options["replace"], "ctrl=Ctrl")
        if options.get("header_row", "").strip().isdecimal():
            options["header_row"] = int(options["header_row"])
        script = Script()
        upload = upload_of(file_name, content) if file_name and isinstance(content, bytes) else None
        if upload is not None:
            script.know(content, script.literal(upload.name))
        data = script.call("data", read_table, content, **options, **self._further)
        if upload is not None and may_use_server_files():
            script.lines[-1] += UNSAVED
        give_own_labels(data, script)
        origin = table_origin(title, script, data, upload)
        self._study.open(replace(origin, reading=Reading(content, options | self._further)))
