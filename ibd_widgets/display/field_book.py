"""A field book."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..designs.books.randomization import FieldBook
from .design import design_layout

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
    design_layout(book.design, ax)


PICTURES = {"layout": _layout}
