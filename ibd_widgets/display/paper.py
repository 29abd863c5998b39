"""What the sheets to print share."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from importlib.resources import files

import pandas as pd

from ..core.columns import as_table
from ..designs.books.columns import field_headings
from ..designs.books.randomization import FieldBook
from .report import Report
from .tools.markup import Markup, document, tag

# Of plots side by side, so that a name of ten letters fits on a line.
UPRIGHT, WIDEST = 8, 12


def table_of(book: FieldBook | pd.DataFrame) -> pd.DataFrame:
    table = as_table(book.table if isinstance(book, FieldBook) else book)
    return table.rename(columns=field_headings(table))


def parts(table: pd.DataFrame, names: Sequence[Hashable]) -> Iterable[tuple[object, pd.DataFrame]]:
    return table.groupby(names[0], sort=False, observed=True) if names else [(None, table)]


def site_pages(heading: str, *content: Markup) -> Markup:
    """The style sheet repeats the heading on every page."""
    return tag("div", tag("header", tag("h1", heading)), tag("section", *content), class_="site")


def site_map(site: object, key: str, has_checks: bool, content: list[Markup]) -> Markup:
    heading = "Field map" if site is None else f"Field map: site {site}"
    return site_pages(heading, tag("p", key, " ★ marks a check." if has_checks else ""), *content)


def sheets(title: str, sections: list[Markup], kind: str) -> Report:
    style = Markup(files("ibd_widgets.display").joinpath("sheets.css").read_text("utf-8"))
    return Report(document(title, style, tag("body", *sections, class_=kind)))
