"""A field book on paper: the map of a field, and the sheets of a tasting."""

from __future__ import annotations

import html
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd

from ..core.columns import as_names, as_table
from ..core.errors import IbdError
from ..core.roles import Roles
from ..data.roles.stored import stated_roles
from ..designs.books.columns import CHECK, CODE, SITE, response_columns
from ..designs.books.randomization import FieldBook
from .report import Report

# Of plots side by side, so that a name of ten letters fits on a line.
_UPRIGHT, _WIDEST = 8, 12
_MOST_ROWS_TOGETHER = 14


def field_map(book: FieldBook | pd.DataFrame) -> Report:
    """Where each plot lies, to print on A4 from a browser.

    Each replicate is boxed and checks are starred. A plot that is not in the table leaves a gap.

    Parameters
    ----------
    book : FieldBook or DataFrame
        A field book, or its table.

    Returns
    -------
    Report
        `save(field_map(book), "map.html")` writes it.

    Examples
    --------
    >>> from ibd_widgets import designs, field_book
    >>> "Replicate 3" in field_map(field_book(designs.square_lattice(3, 3), seed=1)).html
    True
    """
    table, roles = _table_of(book)
    down = roles.block[0]
    across = roles.block[1] if len(roles.block) > 1 else "position"
    table = table.assign(_cell=_cells(table))
    place = [*roles.site, *as_names(roles.replicate), down, across]
    table["_cell"] = table.groupby(place)["_cell"].transform("".join)  # plots may share a cell
    table = table.drop_duplicates(place)
    key = "<p>Each plot has its number and its treatment." + " ★ marks a check." * (CHECK in table)
    sections, widest = [], 0
    for site, plots in _parts(table, roles.site):
        grids: list[str] = []
        for replicate, part in _parts(plots, as_names(roles.replicate)):
            grid = part.pivot(index=down, columns=across, values="_cell")
            # Positions start afresh in each block; rows and columns are numbered on.
            first = 1 if across == "position" else grid.columns.min()
            grid = grid.reindex(
                index=range(grid.index.min(), grid.index.max() + 1),
                columns=range(first, grid.columns.max() + 1),
            )
            widest = max(widest, grid.shape[1])
            grids += _grid_tables(grid, "" if replicate is None else f"Replicate {replicate}")
        heading = "Field map" if site is None else f"Field map: site {site}"
        sections.append(
            f'<div class="site"><h1>{_text(heading)}</h1>{key}</p>{"".join(grids)}</div>'
        )
    return _document("Field map", sections, "wide" if widest > _UPRIGHT else "")


def _cells(table: pd.DataFrame) -> list[str]:
    stars = table[CHECK].eq("yes") if CHECK in table else np.zeros(len(table), bool)
    greek = table["greek"].map(" ({})".format) if "greek" in table else [""] * len(table)
    rows = zip(table["plot"], table["treatment"], greek, stars, strict=True)
    return [
        f"<b>{_text(plot)}{' ★' if star else ''}</b>{_text(f'{name}{letter}')}"
        for plot, name, letter, star in rows
    ]


def _grid_tables(grid: pd.DataFrame, title: str) -> Iterator[str]:
    """A grid that is too wide for the page is cut into strips."""
    strips = np.array_split(np.arange(grid.shape[1]), -(-grid.shape[1] // _WIDEST))
    down, across = (str(axis.name).removeprefix("shared_") for axis in grid.axes)
    for number, strip in enumerate(strips, start=1):
        part = grid.iloc[:, strip]
        caption = f"{title} (part {number} of {len(strips)})" if len(strips) > 1 else title
        header = _row("th", ["", *(f"{across} {label}" for label in part.columns)])
        rows = [
            f"<tr><th>{down} {label}</th>{''.join(map(_plot, cells))}</tr>"
            for label, *cells in part.itertuples()
        ]
        kind = "map together" if len(part) <= _MOST_ROWS_TOGETHER else "map"
        yield (
            f'<table class="{kind}"><caption>{_text(caption)}</caption><thead>{header}</thead>'
            f"<tbody>{''.join(rows)}</tbody></table>"
        )


def _plot(cell: object) -> str:
    if not isinstance(cell, str):
        return '<td class="gap"></td>'
    return f'<td class="check">{cell}</td>' if " ★</b>" in cell else f"<td>{cell}</td>"


def serving_sheets(book: FieldBook | pd.DataFrame) -> Report:
    """A plan for the servers, and then a slip for each taster, to print on A4 from a browser.

    A slip shows the blinding codes if the book has them, and never a treatment's name.

    Parameters
    ----------
    book : FieldBook or DataFrame
        A field book with blocks and positions, or its table.

    Returns
    -------
    Report
        `save(serving_sheets(book), "sheets.html")` writes it.

    Examples
    --------
    >>> from ibd_widgets import designs, field_book
    >>> book = field_book(designs.serving_order(4, 4, 8), codes=True, seed=1)
    >>> serving_sheets(book).html.count('class="slip ')
    8
    """
    table, roles = _table_of(book)
    if not {"block", "position"} <= set(table.columns):
        raise IbdError("This book has rows and columns, and no servings; print its field_map.")
    responses = response_columns(table.columns)
    codes = table[CODE] if CODE in table else pd.Series("", table.index)
    table = table.assign(
        _code=codes,
        _cell=[
            f"<b>{_text(c)}</b>{_text(t)}" for c, t in zip(codes, table["treatment"], strict=True)
        ],
    )
    sections = []
    for site, samples in _parts(table, roles.site):
        at = "" if site is None else f", site {site}"
        grid = samples.pivot(index="block", columns="position", values="_cell").rename_axis(
            index="taster"
        )
        slips = [
            _slip(f"Taster {number}{at}", own, responses)
            for number, own in _parts(samples, ["block"])
        ]
        sections.append(
            f'<div class="site"><h1>{_text(f"Serving plan{at}")}</h1>'
            "<p>For the servers only. The tasters' slips start on a new page.</p>"
            f'{"".join(_grid_tables(grid, ""))}<div class="slips">{"".join(slips)}</div></div>'
        )
    return _document(
        "Serving sheets", sections, "wide" if table["position"].max() > _UPRIGHT else ""
    )


def _slip(title: str, samples: pd.DataFrame, responses: Sequence[Hashable]) -> str:
    shown = ["position", *["_code"] * (CODE in samples)]
    header = _row("th", [*["Order", "Sample"][: len(shown)], *responses])
    ordered = samples.sort_values("position")[shown].itertuples(index=False)
    rows = [_row("td", [*cells, *[""] * len(responses)]) for cells in ordered]
    table = f"<table>{header}{''.join(rows)}</table>"
    return f'<div class="slip together"><h2>{_text(title)}</h2>{table}</div>'


def _table_of(book: FieldBook | pd.DataFrame) -> tuple[pd.DataFrame, Roles]:
    table = as_table(book.table if isinstance(book, FieldBook) else book)
    roles = stated_roles(table) if "plot" in table else None
    if roles is None:
        raise IbdError("This table is not a field book; make one with field_book(design).")
    for name in [*roles.block[:2], *["position"] * (len(roles.block) == 1)]:
        if table[name].dtype.kind not in "iu" or table[name].hasnans:
            raise IbdError(f"Column '{name}' must hold the whole numbers that the field book gave.")
    return table, replace(roles, site=(SITE,) * (SITE in table))


def _parts(table: pd.DataFrame, names: Sequence[Hashable]) -> Iterable[tuple[object, pd.DataFrame]]:
    return table.groupby(names[0], sort=False, observed=True) if names else [(None, table)]


def _text(value: object) -> str:
    return html.escape(str(value))


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _document(title: str, sections: list[str], kind: str) -> Report:
    style = files("ibd_widgets.display").joinpath("sheets.css").read_text("utf-8")
    return Report(
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f'<style>{style}</style></head><body class="{kind}">{"".join(sections)}</body></html>'
    )
