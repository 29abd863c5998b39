"""From a user's file to a table with one row for each plot."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from ...core.checks import instance_of, one_of
from ...core.columns import Names, as_names, require_roles
from ...core.errors import IbdError, IbdWarning
from ...core.phrases import rows_named
from .choices.finding import find_questions
from .choices.reshaping import from_questions
from .column_types import typed
from .files import content_of, decode
from .long_form import filled_down, from_header, named_columns, without_blank_rows
from .rank_sheets import notes_on_unnamed_tasters
from .text_grid import text_grid
from .textbook import from_matrix, from_square, is_square, ranks_in
from .wide_form import could_be_a_matrix, matrix_layout
from .workbooks import is_workbook, workbook_grid

LAYOUTS = ("auto", "long", "matrix", "matrix_transposed", "square")


def read_table(
    source: str | PathLike[str] | bytes,
    *,
    layout: str = "auto",
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    labels: Names = (),
    replace: Mapping[str, Any] | None = None,
    fill_down: bool = True,
) -> pd.DataFrame:
    """Read a text file or a workbook as a table with one row for each plot.

    Whatever was assumed, skipped or dropped is given as one warning. The keywords settle what the
    file leaves open.

    Parameters
    ----------
    source : path or bytes
        CSV, TSV, aligned text, xlsx, xls or ods.
    layout : {"auto", "long", "matrix", "matrix_transposed", "square"}, default "auto"
        A row for each plot, for each treatment or for each block; or cells such as A=24. "auto"
        also recognises a row for each question: the items shown, then the best and the worst.
    sheet : str, optional
        The name of the sheet; by default the first that holds a table.
    encoding, separator : str, optional
        Of a text file, such as "cp1250" and ";".
    decimal : {".", ","}, optional
        The decimal mark.
    header_row : int, optional
        The row with the column names, counting from 1.
    labels : str or list of str, optional
        Columns to keep as text.
    replace : mapping, optional
        Cells, and what they should say.
    fill_down : bool, default True
        Whether a label that heads a run of blanks is repeated into them.

    Returns
    -------
    DataFrame
        Its index holds the file's row numbers, and ``attrs["notes"]`` what was assumed.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.read_table(b"block,treatment,y\\n1,None,7.5\\n1,Na,8")
       block treatment    y
    2      1      None  7.5
    3      1        Na  8.0
    """
    one_of(layout, "layout", LAYOUTS)
    one_of(decimal, "decimal", (None, ".", ","))
    content = content_of(source)
    notes: list[str] = []
    if is_workbook(content):
        grid = workbook_grid(content, sheet, notes)
    elif text := decode(content, encoding, notes).rstrip():
        grid = text_grid(text, separator, notes)
    else:
        raise IbdError("The file is empty.")
    grid = without_blank_rows(_replaced(grid, replace, notes), notes)
    body = _one_row_for_each_plot(grid, layout, header_row, fill_down, notes)
    # A column of items that was named as text is now part of the one column of items.
    moved = body.attrs.pop("moved", {})
    as_text = list(dict.fromkeys(moved.get(name, name) for name in as_names(labels)))
    require_roles(body, {"a label": as_text})
    table = typed(body, decimal, as_text, notes)
    table.attrs = {**body.attrs, "notes": tuple(notes)}
    if notes:
        warnings.warn("\n".join(notes), IbdWarning, stacklevel=2)
    return table


def _replaced(
    grid: pd.DataFrame, replace: Mapping[str, Any] | None, notes: list[str]
) -> pd.DataFrame:
    instance_of(replace, Mapping | None, "a mapping for replace, such as {'ctrl': 'Ctrl'}")
    original = grid
    for old, new in (replace or {}).items():
        found = original == str(old)
        new = "" if pd.isna(new) else str(new)
        rows = grid.index[found.any(axis=1)]
        done = f"Replaced '{old}' with '{new}' in {rows_named(rows)}."
        notes.append(done if len(rows) else f"No cell says '{old}', so it was not replaced.")
        grid = grid.mask(found, new)
    return grid


def _one_row_for_each_plot(
    grid: pd.DataFrame, layout: str, header_row: int | None, fill_down: bool, notes: list[str]
) -> pd.DataFrame:
    if layout == "square" or (layout == "auto" and is_square(grid)):
        return from_square(grid, notes)
    whole = grid
    grid = from_header(whole, header_row, notes)
    title = " ".join(whole.iloc[: len(whole) - len(grid)].to_numpy().ravel())
    if layout == "auto" and (questions := find_questions(grid, notes)):
        body = named_columns(grid, notes, sure=header_row is not None)
        return from_questions(body, questions, fill_down, notes)
    if layout == "auto":
        notes += notes_on_unnamed_tasters(grid)
        if could_be_a_matrix(grid) and (ranks := ranks_in(grid, title)):
            return from_matrix(grid, True, ranks, notes)
        layout = matrix_layout(grid, notes) or "long"
    if layout != "long":
        transposed = layout == "matrix_transposed"
        ranks = ranks_in(grid, title) if transposed else None
        return from_matrix(grid, transposed, ranks and ranks.without_blanks(), notes)
    body = named_columns(grid, notes, sure=header_row is not None)
    return filled_down(body, notes) if fill_down else body
