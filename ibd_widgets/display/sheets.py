"""A field book on paper: the map of a field, and the sheets of a tasting."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.arrays import ceil_div
from ..core.columns import as_names
from ..core.errors import IbdError
from ..core.roles import Roles
from ..data.roles.stored import book_roles, stated_roles
from ..designs.books.columns import (
    CHECK,
    CODE,
    FORMAT_2,
    PREVIOUS,
    SITE,
    has_places,
    response_columns,
    unit_columns,
)
from ..designs.books.randomization import FieldBook
from .field_sheets import map_of_the_field
from .paper import UPRIGHT, WIDEST, parts, sheets, site_map, site_pages, table_of
from .report import Report
from .slips import slip
from .tools.markup import Markup, joined, tag
from .unit_boxes import UnitBoxes

_MOST_ROWS_TOGETHER = 14

_About = Mapping[Hashable, list[str]]  # the lines that describe each block, by its number


@dataclass(frozen=True)
class _Plot:
    """What a cell of a map says of one plot or sample."""

    number: object
    name: object
    is_check: bool = False

    @property
    def html(self) -> Markup:
        return joined([tag("b", self.number, " ★" if self.is_check else ""), self.name])


def field_map(book: FieldBook | pd.DataFrame) -> Report:
    """Where each plot lies, to print on A4 from a browser.

    Each replicate is boxed, and so is each whole plot or strip, with the level that it gets. Checks
    are starred, and a block's classes stand beside it. A plot not in the table leaves a gap.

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
    >>> import ibd_widgets as ibd
    >>> book = ibd.field_book(ibd.designs.square_lattice(3, 3), seed=1)
    >>> "Replicate 3" in ibd.field_map(book).html
    True
    """
    if has_places(table := table_of(book)):
        return map_of_the_field(table)
    table, roles = _table_of(book)
    return _map_of_blocks(table, roles) if roles.block else _map_of_units(table, roles)


def _map_of_units(table: pd.DataFrame, roles: Roles) -> Report:
    sections = []
    for site, plots in parts(table, roles.site):
        boxes = UnitBoxes(plots, roles.treatment)
        sections.append(site_map(site, boxes.key, CHECK in table, [boxes.html]))
    return sheets("Field map", sections, "")


def _map_of_blocks(table: pd.DataFrame, roles: Roles) -> Report:
    down = roles.block[0]
    across = roles.block[1] if len(roles.block) > 1 else "position"
    key = "Each plot has its number and its treatment."
    sections = []
    widest = 0
    described = _columns_about_blocks(table, roles)
    for site, plots in parts(table, roles.site):
        grids: list[Markup] = []
        for replicate, part in parts(plots, as_names(roles.replicate)):
            grid = _grid(_plots(part), part[down], part[across])
            # Positions start afresh in each block; rows and columns are numbered on.
            first = 1 if across == "position" else grid.columns.min()
            grid = grid.reindex(
                index=range(grid.index.min(), grid.index.max() + 1),
                columns=range(first, grid.columns.max() + 1),
            )
            widest = max(widest, grid.shape[1])
            title = "" if replicate is None else f"Replicate {replicate}"
            grids += _grid_tables(grid, title, _about_blocks(part, down, described))
        sections.append(site_map(site, key, CHECK in table, grids))
    return sheets("Field map", sections, "wide" if widest > UPRIGHT else "")


def _plots(table: pd.DataFrame) -> list[_Plot]:
    checks = table[CHECK].isin(["yes"]) if CHECK in table else np.zeros(len(table), bool)
    greek = table["greek"].map(" ({})".format) if "greek" in table else [""] * len(table)
    rows = zip(table["plot"], table["treatment"], greek, checks, strict=True)
    return [_Plot(plot, f"{name}{letter}", is_check) for plot, name, letter, is_check in rows]


def _grid(plots: Iterable[_Plot], down: pd.Series, across: pd.Series) -> pd.DataFrame:
    """The list of the plots in each cell, since several may share one."""
    cells: dict[tuple[int, int], list[_Plot]] = {}
    for plot, row, column in zip(plots, down, across, strict=True):
        cells.setdefault((row, column), []).append(plot)
    return pd.Series(cells).rename_axis([down.name, across.name]).unstack()


def _columns_about_blocks(table: pd.DataFrame, roles: Roles) -> list[Hashable]:
    """Those that hold a block's classes or its taster's name.

    A factor that is confounded with blocks is not one of them, since it would unblind a slip.
    """
    taken = {*FORMAT_2, *roles.labels, *response_columns(table.columns)}
    return [
        name
        for name in table.columns
        if name not in taken
        and _is_of_each(table, name, *roles.site, roles.block[0])
        and not _is_of_each(table, name, *roles.site, "treatment")
    ]


def _is_of_each(table: pd.DataFrame, name: Hashable, *labels: Hashable) -> bool:
    """Whether a column has one value for each combination of the labels."""
    return bool(table.groupby(list(labels), observed=True)[name].nunique().le(1).all())


def _about_blocks(table: pd.DataFrame, block: Hashable, names: list[Hashable]) -> _About:
    rows = table.groupby(block)[names].first().astype(object)
    return {
        number: [f"{name}: {value}" for name, value in row.dropna().items()]
        for number, row in rows.iterrows()
    }


def _grid_tables(grid: pd.DataFrame, title: str, about: _About) -> Iterator[Markup]:
    """A grid that is too wide for the page is cut into strips."""
    strips = np.array_split(np.arange(grid.shape[1]), ceil_div(grid.shape[1], WIDEST))
    down, across = (str(axis.name).removeprefix("shared_") for axis in grid.axes)
    for number, strip in enumerate(strips, start=1):
        part = grid.iloc[:, strip]
        caption = f"{title} (part {number} of {len(strips)})" if len(strips) > 1 else title
        header = _row("th", ["", *(f"{across} {label}" for label in part.columns)])
        rows = []
        for label, *cells in part.itertuples():
            lines = (tag("div", line) for line in about.get(label, ()))
            rows.append(tag("tr", tag("th", f"{down} {label}", *lines), *map(_cell, cells)))
        kind = "map together" if len(part) <= _MOST_ROWS_TOGETHER else "map"
        if any(about.values()):
            kind += " described"
        yield tag(
            "table", tag("caption", caption), tag("thead", header), tag("tbody", *rows), class_=kind
        )


def _cell(plots: object) -> Markup:
    if not isinstance(plots, list):
        return tag("td", class_="gap")
    kind = "check" if any(plot.is_check for plot in plots) else None
    return tag("td", *(plot.html for plot in plots), class_=kind)


def serving_sheets(book: FieldBook | pd.DataFrame) -> Report:
    """A plan for the servers, and then a slip for each taster, to print on A4 from a browser.

    Both give each taster's classes and name, if the book has them. A slip shows any blinding codes,
    and never a treatment's name. It has boxes for ranks, or for the best and the worst, if the
    book asks for those.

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
    >>> import ibd_widgets as ibd
    >>> book = ibd.field_book(ibd.designs.serving_order(4, 4, 8), codes=True, seed=1)
    >>> ibd.serving_sheets(book).html.count('class="slip ')
    8
    """
    table, roles = _table_of(book)
    if not roles.block:
        raise IbdError("This book is not of samples in plain blocks; print its field_map.")
    if not {"block", "position"} <= set(table.columns):
        raise IbdError("This book has rows and columns, and no servings; print its field_map.")
    responses = response_columns(table.columns)
    described = _columns_about_blocks(table, roles)
    sections = []
    has_questions = PREVIOUS in table and roles.replicate is not None
    taster = roles.replicate if has_questions else "block"
    described = [name for name in described if _is_of_each(table, name, *roles.site, taster)]
    for site, samples in parts(table, roles.site):
        at = "" if site is None else f", site {site}"
        about = _about_blocks(samples, taster, described)
        slips = [
            slip(f"Taster {number}{at}", about[number], own, responses)
            for number, own in parts(samples, [taster])
        ]
        if has_questions:
            plans = [
                plan
                for number, own in parts(samples, [taster])
                for plan in _plan_of_questions(own, "; ".join([f"Taster {number}", *about[number]]))
            ]
        else:
            plans = list(_grid_tables(_servings(samples, samples["block"], "taster"), "", about))
        sections.append(
            site_pages(
                f"Serving plan{at}",
                tag("p", "For the servers only. The tasters' slips start on a new page."),
                *plans,
            )
        )
        sections.append(tag("div", *slips, class_="slips"))
    return sheets("Serving sheets", sections, "wide" if table["position"].max() > UPRIGHT else "")


def _servings(samples: pd.DataFrame, down: pd.Series, word: str) -> pd.DataFrame:
    codes = samples[CODE] if CODE in samples else [""] * len(samples)
    return _grid(map(_Plot, codes, samples["treatment"]), down.rename(word), samples["position"])


def _plan_of_questions(samples: pd.DataFrame, title: str) -> Iterator[Markup]:
    turns = samples["block"].rank(method="dense").astype(int)
    return _grid_tables(_servings(samples, turns, "question"), title, {})


def _table_of(book: FieldBook | pd.DataFrame) -> tuple[pd.DataFrame, Roles]:
    table = table_of(book)
    roles = (
        (book_roles(table, as_laid_out=True) or stated_roles(table)) if "plot" in table else None
    )
    if roles is None:
        raise IbdError("This table is not a field book; make one with field_book(design).")
    numbered = list(roles.block[:2]) if roles.block else unit_columns(table.columns)
    if len(roles.block) < 2:
        numbered.append("position")
    for name in numbered:
        if name not in table or table[name].dtype.kind not in "iu" or table[name].hasnans:
            raise IbdError(f"Column '{name}' must hold the whole numbers that the field book gave.")
    return table, replace(roles, site=(SITE,) if SITE in table else ())


def _row(kind: str, cells: Iterable[object]) -> Markup:
    return tag("tr", *(tag(kind, cell) for cell in cells))
