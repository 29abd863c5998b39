"""Tables as sheets of Excel, in which the user's text stays text."""

from __future__ import annotations

import io
import re
from collections.abc import Hashable, Iterable, Sequence
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import ceil_div
from .report import Grid, Part, Text
from .tools.markup import printable

_LONGEST_NAME = 31  # of a sheet, in Excel
_SENTENCE_WIDTH, _LINE_HEIGHT = 85, 15  # in letters, and in points


def _has_labels(frame: pd.DataFrame) -> bool:
    """Whether the index says more than the row's number."""
    return frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index)


def rows_of(frame: pd.DataFrame) -> list[list[Hashable]]:
    """The header and the values at full precision, with None for a blank."""
    index = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    columns = index if _has_labels(frame) else []
    columns += [column for _, column in frame.items()]
    header = ["" if column.name is None else str(column.name) for column in columns]
    values = ([None if pd.isna(x) else x for x in column.tolist()] for column in columns)
    return [header, *map(list, zip(*values, strict=True))]


def table_as_xlsx(frame: pd.DataFrame) -> bytes:
    book = _new_book()
    _write_table(book.active, frame, 1)
    return _saved(book)


def report_as_xlsx(parts: Sequence[Part]) -> bytes:
    """A first sheet with all the words, and then a sheet for each table, which the first names."""
    from openpyxl.styles import Alignment, Font

    book, bold = _new_book(), Font("Calibri", 11, bold=True)
    words = book.active
    words.title = "Report"
    words.column_dimensions["A"].width = _SENTENCE_WIDTH
    lines: list[Text] = []
    for part in parts:
        if isinstance(part, Text) and part.style != "code":
            lines.append(part)
        elif isinstance(part, Grid) and not part.is_an_extract:
            sheet = book.create_sheet(_sheet_name(part.caption, book.sheetnames))
            _write(sheet, 1, [part.caption])
            sheet["A1"].font = bold
            _write_table(sheet, part.frame, 2)
            for cell in (cell for row in sheet.iter_rows(min_row=3) for cell in row):
                if isinstance(cell.value, float) and abs(cell.value) >= 0.001:
                    cell.number_format = "0.0###"  # the cell keeps every digit
            lines.append(Text(f"Table: see the sheet '{sheet.title}'.", "note"))
    for number, line in enumerate(lines, start=1):
        _write(words, number, [line.words])
        cell = words.cell(number, 1)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        words.row_dimensions[number].height = _LINE_HEIGHT * ceil_div(
            len(line.words), _SENTENCE_WIDTH
        )
        if line.style in ("title", "chapter", "section", "conclusion"):
            cell.font = bold
    return _saved(book)


def _sheet_name(caption: str, taken: Sequence[str]) -> str:
    stem = " ".join(re.sub(r"[][:*?/\\']", " ", printable(re.split(r", | \(", caption)[0])).split())
    stem = shorten(stem, _LONGEST_NAME - 4, placeholder="") or stem[: _LONGEST_NAME - 4] or "Table"
    names = (f"{stem} {n}" for n in range(2, len(taken) + 2))
    used = {name.lower() for name in (*taken, "History")}  # Excel keeps that one for itself
    return next(name for name in (stem, *names) if name.lower() not in used)


def _write_table(sheet: Any, frame: pd.DataFrame, top: int) -> None:
    rows = rows_of(frame)
    for number, row in enumerate(rows, start=top):
        _write(sheet, number, row)
    for cell, heading in zip(sheet[top], rows[0], strict=False):
        sheet.column_dimensions[cell.column_letter].width = max(len(str(heading)) + 2, 12)
    sheet.freeze_panes = f"A{top + 1}"


def _write(sheet: Any, row: int, values: Iterable[Hashable]) -> None:
    for column, value in enumerate(values, start=1):
        if value is None or (isinstance(value, int | float) and np.isfinite(value)):
            sheet.cell(row, column, value)
        else:
            cell = sheet.cell(row, column, printable(str(value)))
            cell.data_type = "s"
            cell.number_format = "@"


def _new_book() -> Any:
    from openpyxl import Workbook

    return Workbook()


def _saved(book: Any) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
