"""A field of a given width on paper: its map, and a label for each plot."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core.arrays import Array, ceil_div
from ..core.errors import IbdError
from ..designs.books.columns import (
    CHECK,
    FILLER,
    PLACE,
    SITE,
    SOWING_ORDER,
    fillers_in,
    has_places,
    unit_columns,
    without_fillers,
)
from ..designs.books.randomization import FieldBook
from ..designs.books.structure import factor_columns
from .field_plan import FieldPlan
from .paper import UPRIGHT, parts, sheets, site_map, site_pages, table_of
from .report import Report
from .tools.markup import Markup, tag

_WIDEST = 16  # plots across a page, past which a field is cut into strips


def map_of_the_field(table: pd.DataFrame) -> Report:
    for name in PLACE:
        if table[name].dtype.kind not in "iu" or table[name].hasnans or table[name].min() < 1:
            raise IbdError(f"Column '{name}' must hold the whole numbers that the field book gave.")
    sections = []
    for site, plots in parts(_in_words(table), [SITE] if SITE in table else []):
        field = FieldPlan(plots)
        key = "Each plot has its number and its treatment."
        if field.outlined:
            key += f" Thick lines part the {field.outlined.replace('_', ' ')}s."
        sections.append(site_map(site, key, CHECK in table, list(_strips(field))))
    return sheets("Field map", sections, "wide" if table[PLACE[1]].max() > UPRIGHT else "")


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    """With each treatment as its factors and their levels, if it has any."""
    sown = without_fillers(table)
    factors = factor_columns(sown)
    if len(factors) < 2:
        return table
    words = [
        ", ".join(f"{name} {level}" for name, level in row.items())
        for row in sown[factors].to_dict("records")
    ]
    names = table["treatment"].to_numpy(object).copy()
    names[~fillers_in(table).to_numpy() if has_places(table) else slice(None)] = words
    return table.assign(treatment=names)


def _strips(field: FieldPlan) -> Iterator[Markup]:
    cells = _cells(field)
    strips = np.array_split(np.arange(cells.shape[1]), ceil_div(cells.shape[1], _WIDEST))
    for number, strip in enumerate(strips, start=1):
        caption = tag("caption", f"Part {number} of {len(strips)}") if strips[1:] else ""
        header = tag("tr", tag("th"), *(tag("th", f"column {x + 1}") for x in strip))
        rows = (tag("tr", tag("th", f"row {y + 1}"), *row[strip]) for y, row in enumerate(cells))
        yield tag("table", caption, tag("thead", header), tag("tbody", *rows), class_="map")


def _cells(field: FieldPlan) -> Array:
    plots, units = field.plots, field.units
    cells = np.full(units.shape, None, dtype=object)
    cells.fill(tag("td", class_="gap"))
    is_edge = {
        "top": np.diff(units, axis=0, prepend=units[:1]),
        "left": np.diff(units, axis=1, prepend=units[:, :1]),
    }
    rows = zip(
        *(plots[name] for name in (*PLACE, "plot", "treatment")),
        field.is_check,
        field.is_filler,
        strict=True,
    )
    for row, column, plot, name, is_check, is_filler in rows:
        place = row - 1, column - 1
        kinds = [side for side, edges in is_edge.items() if edges[place]]
        kinds += ["check"] * is_check + ["filler"] * is_filler
        number = tag("b", plot, " ★" if is_check else "")
        cells[place] = tag(
            "td", number, FILLER if is_filler else name, class_=" ".join(kinds) or None
        )
    return cells


def plot_labels(book: FieldBook | pd.DataFrame) -> Report:
    """A label for each plot's packet or stake, to print on A4 from a browser and cut out.

    They are in the order of sowing if the book has a width, and otherwise in that of the plots.

    Parameters
    ----------
    book : FieldBook or DataFrame
        A field book, or its table.

    Returns
    -------
    Report
        `save(plot_labels(book), "labels.html")` writes it.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> book = ibd.field_book(ibd.designs.complete_blocks(5, 3), width=4, seed=1)
    >>> ibd.plot_labels(book).html.count('class="label"')
    16
    """
    table = table_of(book)
    if not {"plot", "treatment"} <= set(table.columns):
        raise IbdError("This table is not a field book; make one with field_book(design).")
    told = [
        name for name in (SITE, *unit_columns(table.columns), *PLACE, SOWING_ORDER) if name in table
    ]
    sections = []
    for site, plots in parts(_in_words(table), [SITE] if SITE in table else []):
        ordered = plots.sort_values(SOWING_ORDER if SOWING_ORDER in plots else "plot")
        labels = (_label(plot) for plot in ordered[["plot", "treatment", *told]].to_dict("records"))
        heading = "Plot labels" if site is None else f"Plot labels: site {site}"
        sections.append(site_pages(heading, tag("div", *labels, class_="labels")))
    return sheets("Plot labels", sections, "")


def _label(plot: dict[str, object]) -> Markup:
    (_, number), (_, name), *rest = plot.items()
    where = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in rest if pd.notna(value))
    return tag("div", tag("b", f"Plot {number}"), tag("strong", name), where, class_="label")
