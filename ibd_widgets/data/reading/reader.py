"""From a user's file to a table with one row for each plot."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import pandas as pd

from ...core.advice import prefixed
from ...core.checks import instance_of, one_of
from ...core.columns import Names, as_names, require_roles
from ...core.errors import IbdError, IbdWarning
from ...core.phrases import quoted, rows_named
from . import field_shape
from .choices.finding import find_questions
from .choices.reshaping import from_questions
from .column_sets import Groups, from_column_sets
from .column_types import typed
from .dittos import with_dittos_repeated
from .files import content_of, decode
from .headings import from_header
from .long_form import (
    filled_down,
    named_columns,
    with_levels_for_controls,
    without_blank_rows,
    without_margins,
)
from .numerals import any_number
from .provenance import remember
from .rank_sheets import notes_on_unnamed_tasters
from .sheets import sheet_grid
from .stacked_sheets import stacked
from .text_grid import text_grid
from .textbook import from_matrix, from_square, is_square, ranks_in
from .web_page import is_markup, web_page_grid
from .wide_form import could_be_a_matrix, matrix_layout
from .workbooks import is_workbook, workbook_sheets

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
        CSV, TSV, aligned text, xlsx, xls, ods or a table in HTML.
    layout : {"auto", "long", "matrix", "matrix_transposed", "square"}, default "auto"
        A row for each plot, for each treatment or for each block; or cells such as A=24. "auto"
        also recognises a row for each question: the items shown, then the best and the worst.
    sheet : str, optional
        The name of the sheet; by default the first that holds a table, with any others that
        are the same trial at another site.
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
    shaping = _Shaping(layout, header_row, replace, fill_down)
    if is_workbook(content):
        body = _from_a_workbook(content, sheet, shaping, notes)
    elif text := decode(content, encoding, notes).rstrip():
        grid = web_page_grid(text, notes) if is_markup(text) else text_grid(text, separator, notes)
        body = shaping.body_of(grid, notes)
    else:
        raise IbdError("The file is empty.")
    # A column of items that was named as text is now part of the one column of items.
    moved = body.attrs.pop("moved", {})
    as_text = list(dict.fromkeys(moved.get(name, name) for name in as_names(labels)))
    require_roles(body, {"a label": as_text})
    table = typed(body, decimal, as_text, notes)
    table.attrs = {**body.attrs, "notes": tuple(notes)}
    if notes:
        warnings.warn("\n".join(notes), IbdWarning, stacklevel=2)
    options: dict[str, Any] = {
        "layout": layout,
        "sheet": sheet,
        "encoding": encoding,
        "separator": separator,
    }
    options |= {"decimal": decimal, "header_row": header_row, "labels": labels}
    remember(table, source, options | {"replace": replace, "fill_down": fill_down})
    return table


def _from_a_workbook(
    content: bytes, sheet: str | None, shaping: _Shaping, notes: list[str]
) -> pd.DataFrame:
    sheets, others = workbook_sheets(content, sheet)
    first = next(iter(sheets))
    own_notes: dict[str, list[str]] = {name: [] for name in sheets}
    bodies: dict[str, pd.DataFrame] = {}
    for name, cells in sheets.items():
        try:
            body = shaping.body_of(sheet_grid(cells, own_notes[name]), own_notes[name])
        except IbdError:
            if name == first:
                raise
        else:
            if name == first or set(body.columns) == set(bodies[first].columns):
                bodies[name] = body
    if (table := stacked(bodies, notes)) is None:
        if others:
            ways = quoted(others, joiner="or")
            notes.append(f"Read sheet '{first}'; set the sheet to read {ways}.")
        notes += own_notes[first]
        return bodies[first]
    bodies = {name: bodies[name] for name in table.attrs.pop("sheets")}
    if left := [name for name in (first, *others) if name not in bodies]:
        notes.append(f"Left out {quoted(left)}, which is not one more such sheet.")
    common = [note for note in own_notes[first] if all(note in own_notes[x] for x in bodies)]
    notes += common
    notes += (prefixed(f"In '{x}': ", n) for x in bodies for n in own_notes[x] if n not in common)
    return table


def _replaced(
    grid: pd.DataFrame, replace: Mapping[str, Any] | None, notes: list[str]
) -> pd.DataFrame:
    instance_of(replace, Mapping | None, "a mapping for replace, such as {'ctrl': 'Ctrl'}")
    original = grid
    for old, new in (replace or {}).items():
        found = original == str(old)
        if not found.any(axis=None) and any_number(str(old)) is not None:
            found = original == str(old).replace(".", ",")  # it was typed as the table shows it
        new = "" if pd.isna(new) else str(new)
        rows = grid.index[found.any(axis=1)]
        done = f"Replaced '{old}' with '{new}' in {rows_named(rows)}."
        notes.append(done if len(rows) else f"No cell says '{old}', so it was not replaced.")
        grid = grid.mask(found, new)
    return grid


@dataclass(frozen=True)
class _Shaping:
    """The way from a grid of cells to a row of text for each plot."""

    layout: str
    header_row: int | None
    replace: Mapping[str, Any] | None
    fill_down: bool

    def body_of(self, grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        whole = without_blank_rows(_replaced(grid, self.replace, notes), notes)
        whole = with_dittos_repeated(whole, notes)
        if self.layout == "square" or (self.layout == "auto" and is_square(whole)):
            return from_square(whole, notes)
        grid = from_header(whole, self.header_row, notes)
        groups = grid.attrs.pop("groups", {})
        title = " ".join(whole.loc[: grid.index[0] - 1].to_numpy().ravel())
        if self.layout == "long":
            return without_margins(self._as_it_is(grid, notes), notes)
        if self.layout != "auto":
            transposed = self.layout == "matrix_transposed"
            ranks = ranks_in(grid, title) if transposed else None
            return from_matrix(grid, transposed, ranks and ranks.without_blanks(), notes)
        return self._recognised(grid, title, groups, notes)

    def _recognised(
        self, grid: pd.DataFrame, title: str, groups: Groups, notes: list[str]
    ) -> pd.DataFrame:
        if questions := find_questions(grid, notes):
            body = named_columns(grid, notes, sure=self.header_row is not None)
            return from_questions(body, questions, self.fill_down, notes)
        notes += notes_on_unnamed_tasters(grid)
        if could_be_a_matrix(grid) and (ranks := ranks_in(grid, title)):
            return from_matrix(grid, True, ranks, notes)
        if field_shape.is_a_map(grid):
            body = self._as_it_is(grid, notes)
            notes.append(field_shape.SENTENCE)
            body.attrs["doubts"] = (field_shape.SENTENCE,)
            return body
        said: list[str] = []  # of the table as it is, and so void if it is reshaped
        layout = None if groups else matrix_layout(grid, said)
        if layout is not None:
            return from_matrix(grid, layout == "matrix_transposed", None, notes)
        body = self._as_it_is(grid, notes)
        if (plots := from_column_sets(body, groups, notes)) is not None:
            return plots
        notes += said
        return with_levels_for_controls(without_margins(body, notes), notes)

    def _as_it_is(self, grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        body = named_columns(grid, notes, sure=self.header_row is not None)
        return filled_down(body, notes) if self.fill_down else body
