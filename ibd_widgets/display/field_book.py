"""A field book."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from ..designs.books.columns import SITE
from ..designs.books.randomization import FieldBook
from ..designs.design import design_of, layout_of
from ..designs.layout import coded_layout
from .design import design_layout
from .field_plan import field_of_the_book
from .tools.marks import plain
from .unit_layout import plots_in_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(book: FieldBook) -> str:
    made = f"{book.design.description}, randomized with seed {book.seed}."
    if (field := field_of_the_book(book)) is None:
        return made
    if field.sites > 1:  # the description would count over all of them
        made = f"Each site was randomized afresh, with seed {book.seed}."
    return f"{made} {field.repeats}".strip()


def tables(book: FieldBook) -> dict[str, pd.DataFrame]:
    found = {"Field book": book.table}
    if book.efficiency is not None:
        found["Efficiency of each effect"] = book.efficiency
    return found


def _layout(book: FieldBook, ax: Axes) -> None:
    layout = layout_of(book.design)
    if (field := field_of_the_book(book)) is not None:
        field.draw(ax)
    elif layout.blocks or layout.randomized_units:
        design_layout(book.design, ax)
    else:
        plots_in_order(layout, ax)


def _first_site(book: FieldBook, ax: Axes) -> None:
    """One site leaves room for the names."""
    layout = layout_of(book.design)
    if layout.site is None or not layout.blocks or field_of_the_book(book) is not None:
        return _layout(book, ax)
    plots = book.design.to_frame()[layout.site.codes == layout.site.codes[0]]
    own = replace(coded_layout(plots, replace(layout.roles, site=())), checks=layout.checks)
    if layout.places is not None:
        own = replace(own, places=layout.places[plots.index])
    return design_layout(design_of(own), ax, f"Site {plain(plots[SITE].iloc[0], 20)}")


PICTURES = {"layout": _layout, "first_site": _first_site}
