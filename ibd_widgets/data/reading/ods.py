"""LibreOffice's ods, in which one element may stand for a run of equal rows or cells."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...core.checks import whole_number
from ...core.errors import IbdError
from .sheets import (
    SMALLEST_TABLE,
    Place,
    Sheet,
    SheetTab,
    column_letters,
    require_few_copies,
    require_span,
    unpacked,
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"}
_MOST_COPIED_COLUMNS = 500  # a table has none, since its headings differ; each costs a millisecond
_TIME_OF_DAY = re.compile(r"PT([01]?\d|2[0-3])H([0-5]?\d)M([0-5]?\d(?:\.\d+)?)S")


class _Run(NamedTuple):
    """A rectangle of cells that all hold what one element says."""

    rows: range
    columns: range
    cell: Element
    value: Any  # None for a formula that has no stored value


def ods_tabs(content: bytes) -> list[SheetTab]:
    with unpacked(content) as archive:
        document = ElementTree.fromstring(archive.read("content.xml"))
    hiding = {
        style.get(f"{_STYLE}name")
        for style in document.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        SheetTab(
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name") not in hiding,
            partial(_some_places, table),
            partial(_read, table),
        )
        for table in document.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _numbered(elements: Iterable[Element], counted: str) -> Iterator[tuple[range, Element]]:
    """Each element with the row or column numbers that it stands for."""
    start = 1
    for element in elements:
        end = start + max(int(element.get(f"{_TABLE}number-{counted}-repeated", 1)), 1)
        yield range(start, end), element
        start = end


def _runs(table: Element) -> Iterator[_Run]:
    """The cells that are not blank."""
    for rows, row in _numbered(table.iter(f"{_TABLE}table-row"), "rows"):
        for columns, cell in _numbered(row, "columns"):
            if (value := _value(cell)) != "":
                yield _Run(rows, columns, cell, value)


def _value(cell: Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    stored = cell.get(f"{_OFFICE}value")
    if kind is None and f"{_TABLE}formula" in cell.attrib and not len(cell):
        return None
    if cell.get(_CALC_KIND) == "error":
        return _shown(cell)
    if kind == "boolean":  # pandas 2.1 puts truth, and text too, where numbers belong
        return cell.get(f"{_OFFICE}boolean-value", stored or "").casefold() == "true"
    if kind != "string" and stored:
        return float(stored)
    if date := cell.get(f"{_OFFICE}date-value"):
        return _date(date)
    if time := cell.get(f"{_OFFICE}time-value"):
        return _time(time)
    return cell.get(f"{_OFFICE}string-value") or _shown(cell)


def _date(text: str) -> datetime.datetime | str:
    try:
        return datetime.datetime.fromisoformat(text)
    except ValueError:
        return text


def _time(text: str) -> datetime.time | str:
    """A duration of a day or more stays as it is written."""
    if not (found := _TIME_OF_DAY.fullmatch(text)):
        return text
    hours, minutes, seconds = map(float, found.groups())
    since_midnight = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return (datetime.datetime.min + since_midnight).time()


def _shown(cell: Element) -> str:
    """The cell's own paragraphs, without those of a comment on it."""
    return "\n".join(_words(paragraph) for paragraph in cell.iterfind(f"{_TEXT}p"))


def _words(element: Element) -> str:
    if element.tag in _SPACES:
        return " "
    return (element.text or "") + "".join(_words(part) + (part.tail or "") for part in element)


def _some_places(table: Element) -> Iterator[Place]:
    for run in _runs(table):
        yield from product(run.rows[:SMALLEST_TABLE], run.columns[:SMALLEST_TABLE])


def _hidden(table: Element, line: str) -> list[range]:
    lines = _numbered(table.iter(f"{_TABLE}table-{line}"), f"{line}s")
    return [run for run, each in lines if each.get(f"{_TABLE}visibility", "visible") != "visible"]


def _copies(runs: list[_Run]) -> int:
    """How many cells the repeats add. Too many are refused before any is made."""
    if not runs:
        return 0
    require_span(runs[-1].rows[-1], 1)
    require_span(1, max(run.columns[-1] for run in runs))
    copies = sum(len(run.rows) * len(run.columns) - 1 for run in runs)
    require_few_copies(copies, len(runs))
    spans = {run.columns for run in runs}
    copied_columns = len(set().union(*spans) - {span.start for span in spans})
    whole_number(
        copied_columns, "The number of columns that only repeat another", 0, _MOST_COPIED_COLUMNS
    )
    return copies


def _read(table: Element) -> Sheet:
    runs = list(_runs(table))
    copies = _copies(runs)
    sheet = Sheet({}, _hidden(table, "row"), _hidden(table, "column"), copies=copies)
    for rows, columns, cell, value in runs:
        if value is None:
            raise IbdError(
                f"The formula in cell {column_letters(columns[0])}{rows[0]} has no stored value; "
                "open the workbook in a spreadsheet and save it."
            )
        sheet.cells |= dict.fromkeys(product(rows, columns), value)
        depth = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        if depth > 1 and cell.get(f"{_TABLE}number-columns-spanned", "1") == "1":
            sheet.merged_down += [((rows[0], column), rows[0] + depth - 1) for column in columns]
    return sheet
