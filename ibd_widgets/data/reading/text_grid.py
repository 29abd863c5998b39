"""Splitting text into a grid of cells. Rows are numbered as a spreadsheet would number them."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import Counter

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import IbdError, TooLarge
from ...core.phrases import rows_named
from ..roles.names import names_an_identifier
from .dittos import with_safe_dittos
from .numerals import any_number

MAX_CELLS = 50_000_000
_MOST_COLUMNS = 16_384  # as in a spreadsheet
SPACES = " "

# A spreadsheet would run these as formulas, so `save` puts an apostrophe before them.
FORMULA_START = re.compile(r"'*[=+\-@]")

_SEPARATORS = ("\t", ";", "|", ",")
_WORDS = (re.compile(r"\S+(?: \S+)*"), re.compile(r'"[^"]*"|\S+'))
_PROSE = 40  # characters between two commas
_SAMPLE_LINES = 200
_ESCAPED_SPACE = re.compile(r"_x000[9ADad]_")  # how Excel stores a pasted line end or tab
_WIDE_NUMBER = re.compile(r"[-－]?[0-9０-９]+([.．][0-9０-９]+)?")


def text_grid(text: str, separator: str | None, notes: list[str]) -> pd.DataFrame:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator = separator or declared[1]
        text = text[declared.end() - 1 :]
    separator = separator or _separator(text)
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\n':
        raise IbdError("The separator must be one character, or a space for aligned text.")
    return _aligned(text) if separator == SPACES else _delimited(text, separator, notes)


def _agreement(counts: list[int]) -> int:
    """How many lines have the commonest number of cells, if that is more than one."""
    return max((lines for count, lines in Counter(counts).items() if count > 1), default=0)


def _cells_in_each_row(text: str, separator: str) -> list[int]:
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return list(map(len, rows))
    except csv.Error:  # a cell of over 100,000 characters
        return []


def _separator(text: str) -> str:
    lines = [line for line in text[:100_000].split("\n") if line.strip()][:_SAMPLE_LINES]
    sample = "\n".join(lines)
    scores = {
        mark: _agreement(_cells_in_each_row(with_safe_dittos(sample, mark), mark))
        for mark in _SEPARATORS
    }
    best = max(scores, key=lambda mark: scores[mark])
    # Spaces also stand inside labels and after commas, so they need the stronger evidence.
    holding = sum(best in line for line in lines)
    spaced = max(_agreement([len(w.findall(_close_up(line))) for line in lines]) for w in _WORDS)
    decimal_only = best == "," and not re.search(r"\D,|,\D", "\n".join(lines[-5:]))
    by_spaces = holding < len(lines) / 2 or decimal_only
    return SPACES if by_spaces and spaced > scores[best] else best


def _close_up(line: str) -> str:
    """A square's "A = 24" is one cell."""
    return line.replace(" = ", "=")


def _with_dittos_if_they_fit(text: str, separator: str) -> str:
    """A true quotation may also end its line, so the reading with fewer ragged rows is taken."""

    def ragged(version: str) -> float:
        counts = _cells_in_each_row(version, separator)
        return sum(count > 0 for count in counts) - _agreement(counts) if counts else np.inf

    marked = with_safe_dittos(text, separator)
    return marked if marked != text and ragged(marked) <= ragged(text) else text


def _delimited(text: str, separator: str, notes: list[str]) -> pd.DataFrame:
    text = _with_dittos_if_they_fit(text, separator)
    width = max(line.count(separator) for line in io.StringIO(text)) + 1
    require_cells(text.count("\n") + 1, width)
    try:
        grid = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            header=None,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        place = re.search(r"row (\d+)", str(error))
        where = f" in row {int(place[1]) + 1}" if place else ""
        raise IbdError(f"A quotation mark{where} is not closed; close it or remove it.") from None
    if len(grid) <= text.count("\n"):
        _refuse_swallowed_rows(grid, separator)
    ends_blank = grid.iloc[:, -1].to_numpy() == ""
    if ends_blank.any():  # pandas does not tell a short row from one that ends in an empty cell
        _mend_short_rows(grid, np.array(_cells_in_each_row(text, separator)), notes, separator)
    return tidy(grid, unescape=True)


def _refuse_swallowed_rows(grid: pd.DataFrame, separator: str) -> None:
    """A cell may have several lines, but not lines with as many cells as the table's own."""
    usual = int(np.median((grid.to_numpy() != "").sum(axis=1)))
    for _, column in grid.items():
        for row, cell in column[column.str.contains("\n", regex=False, na=False)].items():
            lines = (line.split(separator) for line in cell.split("\n")[1:])
            full = (c for c in lines if len(c) >= max(usual, 2) and max(map(len, c)) < _PROSE)
            if any(any_number(each) is not None for cells in full for each in cells):
                raise IbdError(
                    f"A quotation mark in row {row + 1} takes in the rows below it; close it or "
                    "remove it."
                )


def _mend_short_rows(grid: pd.DataFrame, counts: Array, notes: list[str], separator: str) -> None:
    """Make room for R's row names, and point out any other row that lacks a cell."""
    if len(counts) != len(grid) or not (counts > 1).any():
        return
    usual = max(Counter(counts[counts > 1]).items(), key=lambda entry: entry[::-1])[0]
    full = np.flatnonzero(counts == usual)
    header = grid.iloc[full[0] - 1, : usual - 1].tolist()
    body = grid.iloc[full, :usual].to_numpy()
    lacks_one = full[0] > 0 and counts[full[0] - 1] == usual - 1
    if lacks_one and _has_row_names(header, body, separator, alone=full[0] == 1):
        grid.iloc[full[0] - 1, :usual] = ["", *header]
    filled = (grid.to_numpy() != "").sum(axis=1)
    short = np.flatnonzero((counts < usual) & (filled > 1) & (np.arange(len(grid)) > full[0]))
    if len(short):
        notes.append(
            f"Found fewer than {usual} cells in {rows_named(short + 1)}, and read the last as "
            "missing; if an earlier one was left out, the rest are in the wrong columns."
        )


def _has_row_names(header: list[str], body: Array, separator: str, alone: bool) -> bool:
    """R's write.table starts each row with a name of its own, and gives that column no heading."""
    names = [name.strip('"') for name in body[:, 0]]
    if not all(header) or len(set(names)) < len(names) or not any(body[:, -1]):
        return False
    split_numbers = separator == "," and all(cell.isdigit() for cell in body[:, -1])
    if split_numbers and names_an_identifier(header[0]):  # plot numbers, and decimal commas
        return False
    if all(name.isdigit() for name in names):
        return True
    return alone and any(any_number(cell) is not None for cell in body[0, 1:])


def _aligned(text: str) -> pd.DataFrame:
    lines = _close_up(text).expandtabs().split("\n")
    splits = [[words.findall(line) for line in lines] for words in _WORDS]
    rows = max(splits, key=lambda rows: _agreement([len(row) for row in rows]))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width = widths.most_common(1)[0][0] if widths else 1
    full = [i for i, row in enumerate(rows) if len(row) == width]
    if not full:
        return tidy(_padded(rows), unescape=True)
    if full[0] and len(header := rows[full[0] - 1]) == width - 1:
        body = np.array([rows[i] for i in full], dtype=object)
        if _has_row_names(header, body, SPACES, alone=full[0] == 1 and header[0][0] == '"'):
            header.insert(0, "")
            full.insert(0, full[0] - 1)
    # A title stays in one cell, however many words it has.
    start = next(i for i in range(full[0] + 1) if all(map(bool, rows[i : full[0] + 1])))
    wide_header = full[0] > start and len(splits[0][full[0] - 1]) >= width
    start = full[0] - 1 if wide_header else full[0]
    table = rows[start:]
    if any(len(row) not in (0, width) for row in table):
        table = _by_position(lines[start:], start, full[-1] - start)
    cells = [[line] for line in lines[:start]] + [[c.strip('"') for c in row] for row in table]
    return tidy(_padded(cells), unescape=True)


def _padded(rows: list[list[str]]) -> pd.DataFrame:
    require_cells(len(rows), width := max(map(len, rows)))
    return pd.DataFrame([row + [""] * (width - len(row)) for row in rows], dtype=object)


def _by_position(lines: list[str], offset: int, last: int) -> list[list[str]]:
    """With gaps in some rows, columns are what lies between the blanks that all rows share."""
    inked = {i for line in lines[: last + 1] for i, letter in enumerate(line) if letter != " "}
    mask = "".join("x" if i in inked else " " for i in range(max(inked) + 1))
    starts = [0, *(found.start() for found in list(re.finditer("x+", mask))[1:])]
    spans = list(zip(starts, [*starts[1:], None], strict=True))
    rows = [[line[a:b].strip() for a, b in spans] for line in lines]
    unused = not all(map(any, zip(*rows[1:], strict=True)))
    if len(spans) < 2 or unused or any(re.search(r"\d +\d", cell) for row in rows for cell in row):
        usual = len(lines[last].split())
        row = next((i for i, line in enumerate(lines) if len(line.split()) not in (0, usual)), 0)
        raise IbdError(
            f"Row {offset + row + 1} does not line up with the other rows; mark each gap with a "
            "dot, or separate the cells with commas."
        )
    return rows


def require_cells(rows: int, columns: int, most: int = MAX_CELLS) -> None:
    if columns > _MOST_COLUMNS:
        raise TooLarge(f"The table spans {columns:,} columns, and the limit is {_MOST_COLUMNS:,}.")
    if rows * columns > most:
        raise TooLarge(
            f"The table reaches down to row {rows:,}, so it spans at least {rows * columns:,} "
            f"cells, and the limit is {most:,}."
        )


def tidy(grid: pd.DataFrame, unescape: bool = False) -> pd.DataFrame:
    """Text cells without stray spaces, less the blank columns."""

    def clean(cell: object) -> str:
        text = cell.replace("\u200b", "") if isinstance(cell, str) else ""
        text = " ".join((_ESCAPED_SPACE.sub(" ", text) if "_x" in text else text).split())
        if not text.isascii() and _WIDE_NUMBER.fullmatch(text):
            text = unicodedata.normalize("NFKC", text)
        escaped = unescape and text.startswith("'") and FORMULA_START.match(text)
        return unicodedata.normalize("NFC", text[1:] if escaped else text)

    columns = {}
    for name, column in grid.items():
        codes, distinct = pd.factorize(column)
        cleaned = np.array([*map(clean, distinct), ""], dtype=object)
        if any(cleaned):
            columns[name] = cleaned[codes]
    return pd.DataFrame(columns, pd.RangeIndex(1, len(grid) + 1), dtype=object)
