"""Tables and figures as files, in which the user's text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.checks import instance_of
from ..core.columns import from_other_library
from ..core.errors import IbdError
from ..core.phrases import listed
from ..core.result import Result
from ..data.reading.numerals import read_number
from ..data.reading.text_grid import FORMULA_START
from ..designs.design import Design
from .report import Report, parts_of
from .subjects import files_of
from .tools.latex import as_latex, latex_file
from .tools.tables import Cells, cells_of, spelled_out
from .word import report_as_docx
from .workbook import report_as_xlsx, rows_of, table_as_xlsx

FIGURE_FORMATS = ("png", "svg", "pdf")


def _csv(frame: pd.DataFrame) -> bytes:
    def safe(value: Any) -> Any:
        risky = isinstance(value, str) and FORMULA_START.match(value)
        return f"'{value}" if risky and read_number(value, ".") is None else value

    stream = io.StringIO()
    csv.writer(stream).writerows(map(safe, row) for row in rows_of(frame))
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def _printed(frame: pd.DataFrame, escape: Callable[[str], str]) -> tuple[Cells, list[list[str]]]:
    cells = spelled_out(cells_of(frame))
    return cells, [[escape(text) for text in row] for row in (cells.header, *cells.rows)]


def _markdown(frame: pd.DataFrame) -> bytes:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.split()))

    cells, (header, *rows) = _printed(frame, escape)
    rule = [":--" if left else "--:" for left in cells.left]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows)).encode()


def _latex(frame: pd.DataFrame) -> bytes:
    cells, rows = _printed(frame, as_latex)
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    opening = r"\begin{tabular}{" + "".join("l" if left else "r" for left in cells.left) + "}"
    lines = [opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""]
    return latex_file("\n".join(lines))


TABLE_FORMATS = {"csv": _csv, "xlsx": table_as_xlsx, "md": _markdown, "tex": _latex}
_REPORT_FORMATS = {"docx": report_as_docx, "xlsx": report_as_xlsx}


def as_bytes(thing: object, extension: str) -> bytes:
    thing = from_other_library(thing)
    if own := files_of(thing):
        if extension not in own:
            kinds = listed((f"'.{each}'" for each in own), joiner="or")
            raise IbdError(
                f"Save the {type(thing).__name__.lower()} as {kinds}, or give one of its tables."
            )
        return own[extension](thing)
    is_figure = hasattr(thing, "figure") and not isinstance(thing, pd.DataFrame | pd.Series)
    if extension in FIGURE_FORMATS and (is_figure or isinstance(thing, Result)):
        from .tools.canvas import figure_bytes

        return figure_bytes(thing if is_figure else thing.plot(), extension, dpi=200)
    if extension == "html" and isinstance(thing, Report):
        return thing.html.encode()
    if extension in _REPORT_FORMATS and isinstance(thing, Report) and parts_of(thing):
        return _REPORT_FORMATS[extension](parts_of(thing))
    table = thing.to_frame() if isinstance(thing, pd.Series | Design) else thing
    if isinstance(thing, Result) and not isinstance(thing, Design):
        table = getattr(thing, "table", getattr(thing, "anova", None))
    if extension in TABLE_FORMATS and isinstance(table, pd.DataFrame):
        return TABLE_FORMATS[extension](table)
    tables, figures = (listed(kinds, joiner="or") for kinds in (TABLE_FORMATS, FIGURE_FORMATS))
    raise IbdError(
        f"A {type(thing).__name__} cannot be saved as '.{extension}'; tables go to {tables}, "
        f"figures to {figures}, reports to html, docx or xlsx, and sheets to print to html."
    )


def save(thing: object, path: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Write a table, a figure, a field book or a report, in the format that the name ends in.

    Parameters
    ----------
    thing : table, axes, result, field book or report
        A result stands for its main picture or table; that of `compare` is the differences. For any
        other, give the table itself, as in ``save(result.means, "means.xlsx")``.
    path : path
        Ending in csv, xlsx, md or tex for a table; png, svg or pdf for a figure; html, docx or xlsx
        for a report; html or tex for a working; zip for homework.
    overwrite : bool, default False
        An existing file may hold the only copy of some responses, so it is kept unless this is set.
    """
    instance_of(path, (str, PathLike), "the path of a file")
    target = Path(path).expanduser()
    content = as_bytes(thing, target.suffix.lower().removeprefix("."))
    try:
        with target.open("wb" if overwrite else "xb") as stream:
            stream.write(content)
    except FileExistsError:
        raise IbdError(f"'{path}' exists; choose another name, or set overwrite=True.") from None
    except OSError as error:
        raise IbdError(f"Cannot write '{path}': {str(error.strerror).lower()}.") from None
