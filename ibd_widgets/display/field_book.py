"""A field book."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..designs.books.randomization import FieldBook
from ..designs.design import layout_of
from .design import design_layout
from .unit_layout import plots_in_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(book: FieldBook) -> str:
    return f"{book.design.description}, randomized with seed {book.seed}."


def tables(book: FieldBook) -> dict[str, pd.DataFrame]:
    found = {"Field book": book.table}
    if book.efficiency is not None:
        found["Efficiency of each effect"] = book.efficiency
    return found


def _layout(book: FieldBook, ax: Axes) -> None:
    layout = layout_of(book.design)
    if layout.blocks or layout.randomized_units:
        design_layout(book.design, ax)
    else:
        plots_in_order(layout, ax)


PICTURES = {"layout": _layout}
