"""The field of a book that has a width: its size in words, and its picture."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.phrases import counted
from ..designs.books.columns import (
    CHECK,
    COLUMN_STRIP,
    FIELD_COLUMN,
    FIELD_ROW,
    PLACE,
    ROW_STRIP,
    SITE,
    TREATED_UNITS,
    fillers_in,
    has_places,
    says_yes,
)
from ..designs.books.randomization import FieldBook
from .tools.grids import cell_names, frame_grid, plot_colours, tiles, type_size, write_cells
from .tools.live import MOST_MARKS, Mark, cell_box, set_marks, treatment_key
from .tools.marks import INK, plain
from .tools.room import LINE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LETTERS = 8
_OUTLINED = (*TREATED_UNITS, "block", "replicate")  # the first of these that a book has


@dataclass(frozen=True, eq=False)
class FieldPlan:
    """The plots of one site, and how many sites are like it."""

    plots: pd.DataFrame
    sites: int = 1

    def grid(self, values: pd.Series, empty: object) -> Array:
        """The values as the plots lie. A plot that is not in the table is `empty`."""
        rows, columns = (self.plots[name].to_numpy(int) - 1 for name in PLACE)
        laid = np.full((rows.max() + 1, columns.max() + 1), empty, dtype=object)
        laid[rows, columns] = values.to_numpy(object)
        return laid

    @property
    def is_filler(self) -> pd.Series:
        return fillers_in(self.plots)

    @property
    def is_check(self) -> pd.Series:
        return says_yes(self.plots.get(CHECK, pd.Series("", self.plots.index)))

    @property
    def outlined(self) -> str | None:
        """The column of the units that get a line round them."""
        if ROW_STRIP in self.plots or COLUMN_STRIP in self.plots:  # they cross, within a replicate
            return "replicate" if "replicate" in self.plots else None
        return next((name for name in _OUTLINED if name in self.plots), None)

    @property
    def units(self) -> Array:
        """Each place's outlined unit, and −1 for none."""
        own = self.plots[self.outlined] if self.outlined else pd.Series(0, self.plots.index)
        return self.grid(pd.Series(pd.factorize(own)[0]), -1).astype(int)

    @property
    def words(self) -> str:
        length, width = (int(self.plots[name].max()) for name in PLACE)
        fillers = int(self.is_filler.sum())
        spare = {0: "with no fillers", 1: "1 of them a filler"}.get(
            fillers, f"{fillers:,} of them fillers"
        )
        size = f"{counted(length, 'row')} of {counted(width, 'plot')}, {spare}."
        return size if self.sites == 1 else f"At each of {self.sites:,} sites: {size}"

    @property
    def repeats(self) -> str:
        """Only what holds at every site, which a search for the field makes sure of."""
        sown = self.plots[~self.is_filler]
        if "block" in sown or "row" in sown or set(TREATED_UNITS) & set(sown):
            return ""
        if not sown["treatment"].duplicated().any():
            return ""
        lines = {FIELD_ROW: "row", FIELD_COLUMN: "column"}
        clear = [
            word for name, word in lines.items() if not sown.duplicated(["treatment", name]).any()
        ]
        return f"No entry is twice in a {' or '.join(clear)}." if clear else ""

    def draw(self, ax: Axes) -> None:
        plots = self.plots
        kinds = self.grid(self.is_check + 2 * self.is_filler, 2).astype(int)
        tiles(ax, plot_colours(kinds))
        keys = [
            words for kind, words in ((1, "checks green"), (2, "fillers grey")) if kind in kinds
        ]
        keys += [f"each {self.outlined.replace('_', ' ')} outlined"] if self.outlined else []
        where = f"Site {plain(plots[SITE].iloc[0], 20)}" if self.sites > 1 else "The field"
        down, across = (
            pd.RangeIndex(1, n + 1, name=w)
            for n, w in zip(kinds.shape, ("row", "column"), strict=True)
        )
        cell = frame_grid(ax, down, across, f"{where}: {', '.join(keys)}" if keys else where)
        names = plots["treatment"].astype(str).mask(self.is_filler, "")
        if short := _fitting(names, self.is_check, cell[0]):
            write_cells(ax, self.grid(names.map(short), ""), cell)
        _outline(ax, self.units)
        if len(plots) <= MOST_MARKS:
            rows = plots[["plot", *PLACE, "treatment"]].itertuples(index=False)
            marks = (
                Mark(cell_box(x - 1, y - 1), f"Plot {plot}: {name}", [treatment_key(name)])
                for plot, y, x, name in rows
            )
            set_marks(ax, marks, len(plots))


def _fitting(names: pd.Series, is_check: pd.Series, width: float) -> dict[str, str]:
    """Whole if they fit. Or else less the start that the entries share, and cut if need be."""
    levels = names.unique().tolist()
    if whole := cell_names(levels, width):
        return dict(zip(levels, whole, strict=True))
    places = zip(*names[~is_check & names.ne("")].unique(), strict=False)
    alike = takewhile(lambda letters: len(set(letters)) == 1 and not letters[0].isdigit(), places)
    shared = "".join(letters[0] for letters in alike)
    for most in range(_MOST_LETTERS, 1, -1):
        short = {name: name.removeprefix(shared)[:most] for name in levels}
        if len(set(short.values())) == len(levels) and type_size(short.values(), (width, LINE)):
            return short
    return {}


def _outline(ax: Axes, units: Array) -> None:
    y, x = np.nonzero(np.diff(units, axis=1))
    ax.vlines(x + 0.5, y - 0.5, y + 0.5, color=INK, linewidth=1.2)
    y, x = np.nonzero(np.diff(units, axis=0))
    ax.hlines(y + 0.5, x - 0.5, x + 0.5, color=INK, linewidth=1.2)


def field_of_the_book(book: FieldBook) -> FieldPlan | None:
    """That of its first site; None if it has no width."""
    table = book.table
    if not has_places(table):
        return None
    if SITE not in table:
        return FieldPlan(table)
    return FieldPlan(table[table[SITE] == table[SITE].iloc[0]], table[SITE].nunique())
