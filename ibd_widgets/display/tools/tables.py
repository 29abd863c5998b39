"""A table as cells of text, and those cells as HTML or aligned text."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from .digits import column_text
from .glossary import GLOSSARY, heading
from .markup import Markup, joined, tag, tag_each

Decimals = Mapping[Hashable, int]  # of the columns that do not choose their own

PAGE_ROWS = 25
_PRINTED_ROWS = 60
_MOST_COLUMNS = 30


@dataclass(frozen=True)
class Cells:
    """A table whose every cell is already text, ready for HTML, Markdown, LaTeX or a terminal."""

    header: list[str]
    rows: list[list[str]]
    labels: int  # how many leading columns name the row
    left: list[bool]  # whether each column lines up at the left
    omitted: str = ""  # a sentence on the rows and columns that are not shown


def page_of(frame: pd.DataFrame, page: int | None) -> tuple[pd.DataFrame, str]:
    """The rows of one page, and words for where they stand. No page means every row."""
    if page is None or len(frame) <= PAGE_ROWS:
        return frame, ""
    start = min(page, (len(frame) - 1) // PAGE_ROWS) * PAGE_ROWS
    shown = frame.iloc[start : start + PAGE_ROWS]
    return shown, f"rows {start + 1:,}–{start + len(shown):,} of {len(frame):,}"


def first_columns(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """As many columns as can be read, and words for them if some are left out."""
    if frame.shape[1] <= _MOST_COLUMNS:
        return frame, ""
    words = f"{_MOST_COLUMNS} of {frame.shape[1]:,} columns, the last included"
    return frame.iloc[:, [*range(_MOST_COLUMNS - 1), -1]], words


def printed_cells(frame: pd.DataFrame) -> Cells:
    """For a cell's output or a terminal, where there is no pager."""
    if len(frame) <= _PRINTED_ROWS and frame.shape[1] <= _MOST_COLUMNS:
        return cells_of(frame)
    cells = cells_of(frame, 0)
    return replace(cells, omitted=f"{cells.omitted} The table's .to_string() gives all of it.")


def cells_of(
    frame: pd.DataFrame, page: int | None = None, decimals: Decimals | None = None
) -> Cells:
    shown, position = page_of(frame, page)
    omitted = [position] if position else []
    if page is not None and frame.shape[1] > _MOST_COLUMNS:
        shown, columns = first_columns(shown)
        omitted.append(columns)
    index = shown.index
    labels = [list(map(str, index.get_level_values(i))) for i in range(index.nlevels)]
    values = [column_text(column, (decimals or {}).get(name)) for name, column in shown.items()]
    corner = ["" if name in (None, "source") else str(name) for name in index.names]
    if frame.columns.name is not None:
        corner[-1] = f"{corner[-1]} \\ {frame.columns.name}"
    return Cells(
        [*corner, *map(str, shown.columns)],
        [list(row) for row in zip(*labels, *values, strict=True)],
        len(labels),
        [True] * len(labels) + [not pd.api.types.is_numeric_dtype(t) for t in shown.dtypes],
        f"Showing {' and '.join(omitted)}." if omitted else "",
    )


def spelled_out(cells: Cells) -> Cells:
    """For a reader of plain text: no heading is a name from the code, but short ones stay short."""
    header = [heading(name) if "_" in name else name for name in cells.header]
    return replace(cells, header=header)


def table_html(cells: Cells, mark: Callable[[str], str] = str) -> Markup:
    """`mark` gives what a cell of values holds in place of its text."""
    styles = ["text-align:left" if left else None for left in cells.left]
    columns = [
        tag_each("th", texts, style=styles[i])
        if i < cells.labels
        else tag_each("td", map(mark, texts), style=styles[i])
        for i, texts in enumerate(zip(*cells.rows, strict=True))
    ]
    rows = (tag("tr", *row) for row in zip(*columns, strict=True))
    headings = (
        tag("th", heading(name), style=style, title=GLOSSARY.get(name))
        for name, style in zip(cells.header, styles, strict=True)
    )
    head, body = tag("thead", tag("tr", *headings)), tag("tbody", *rows)
    footer = tag("p", cells.omitted, class_="ibd-note") if cells.omitted else ""
    return joined([tag("table", head, body, class_="ibd-table"), footer])


def table_text(cells: Cells) -> str:
    lines = [cells.header, *cells.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = (
        "  ".join(
            text.ljust(width) if left else text.rjust(width)
            for text, width, left in zip(line, widths, cells.left, strict=True)
        ).rstrip()
        for line in lines
    )
    return "\n".join([*aligned, cells.omitted]).rstrip()
