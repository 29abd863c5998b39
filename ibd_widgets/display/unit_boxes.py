"""The map of a format 3 book: a box for each unit, inside the box of the unit that holds it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from numbers import Real

import pandas as pd

from ..core.factor import Factor
from ..designs.books.columns import CHECK, TREATED_UNITS, unit_columns, unit_word
from ..designs.books.structure import as_factor
from .tools.markup import Markup, joined, tag

_MOST_STRIPS_ACROSS = 8  # of a page; more are cut into parts
_MOST_IN_A_LINE = 8  # more plots than this run on to further lines
_OTHER_WORDS: dict[Hashable, str] = {"subplot_2": "sub-subplot", "replicate_2": "inner replicate"}


@dataclass(frozen=True, eq=False)
class _Kind:
    """One column of units."""

    column: Hashable
    factor: Factor
    applied: tuple[Hashable, ...]  # the factors that it gets, and no larger unit does

    @property
    def words(self) -> str:
        return _OTHER_WORDS.get(self.column) or str(unit_word(self.column)).replace("_", " ")


class UnitBoxes:
    """The plots of one site. Each says only what the headings of its boxes do not."""

    def __init__(self, plots: pd.DataFrame, factors: tuple[Hashable, ...]) -> None:
        self._plots = plots
        self._kinds = _kinds(plots, factors)
        applied = {name for kind in self._kinds for name in kind.applied}
        self._said = [name for name in factors if name not in applied] or list(factors)
        columns = [kind.column for kind in self._kinds]
        self._plots_in_a_box = int(plots.groupby(columns).size().max()) if columns else 1

    @property
    def key(self) -> str:
        """What goes where, in a sentence."""
        parts = [
            f"each {kind.words} gets one level of {' and '.join(map(str, kind.applied))}"
            for kind in self._kinds
            if kind.applied
        ]
        parts.append(f"each plot has its number and its {' and '.join(map(str, self._said))}")
        sentence = "; ".join(parts)
        return f"{sentence[0].upper()}{sentence[1:]}."

    @property
    def html(self) -> Markup:
        return self._inside(self._plots, self._kinds)

    def _inside(self, plots: pd.DataFrame, kinds: list[_Kind]) -> Markup:
        if not kinds:
            cells = list(self._cells(plots))
            return tag(
                "div", *cells, class_="plots long" if len(cells) > _MOST_IN_A_LINE else "plots"
            )
        first, *rest = kinds
        outermost = [k for k in kinds if not any(k.factor.lies_in(o.factor) for o in kinds)]
        if crossing := [kind for kind in outermost if kind is not first]:
            rest.remove(crossing[0])
            return joined(self._grids(plots, first, crossing[0], rest))
        is_treated = unit_word(first.column) in TREATED_UNITS
        boxes = [
            tag(
                "div",
                tag("div", _heading(first, own), class_="heading"),
                self._inside(own, rest),
                class_="unit treated" if is_treated else "unit",
            )
            for _, own in plots.groupby(first.column)
        ]
        return tag("div", *boxes, class_="units")

    def _grids(
        self, plots: pd.DataFrame, down: _Kind, across: _Kind, rest: list[_Kind]
    ) -> Iterator[Markup]:
        """Units that cross are the rows and the columns of a table, and their cells need no box."""
        columns = list(plots.groupby(across.column))
        for start in range(0, len(columns), _MOST_STRIPS_ACROSS):
            shown = columns[start : start + _MOST_STRIPS_ACROSS]
            header = tag("tr", tag("td"), *(tag("th", _heading(across, own)) for _, own in shown))
            rows = []
            for _, row in plots.groupby(down.column):
                cells = (row[row[across.column] == number] for number, _ in shown)
                boxes = (tag("td", self._crossing(cell, rest)) for cell in cells)
                rows.append(tag("tr", tag("th", _heading(down, row)), *boxes))
            yield tag("table", tag("thead", header), tag("tbody", *rows), class_="crossed")

    def _crossing(self, plots: pd.DataFrame, kinds: list[_Kind]) -> Markup:
        if plots.empty:
            return Markup()
        worth_a_box = [k for k in kinds if k.applied or plots[k.column].nunique() > 1]
        return self._inside(plots, worth_a_box)

    def _cells(self, plots: pd.DataFrame) -> Iterator[Markup]:
        """The plots of one box by their positions, with a gap for each that is not there."""
        first, last = int(plots["position"].min()), int(plots["position"].max())
        first -= (first - 1) % self._plots_in_a_box
        found = {row["position"]: row for row in plots.to_dict("records")}
        for position in range(first, max(last + 1, first + self._plots_in_a_box)):
            if position in found:
                yield self._cell(found[position])
            else:
                yield tag("div", class_="plot gap")

    def _cell(self, plot: dict[Hashable, object]) -> Markup:
        # A bare number would be taken for that of the plot.
        levels = ", ".join(
            f"{name} {plot[name]}" if isinstance(plot[name], Real) else str(plot[name])
            for name in self._said
        )
        if plot.get(CHECK) == "yes":
            return tag("div", tag("b", plot["plot"], " ★"), levels, class_="plot check")
        return tag("div", tag("b", plot["plot"]), levels, class_="plot")


def _kinds(plots: pd.DataFrame, factors: tuple[Hashable, ...]) -> list[_Kind]:
    coded = {name: as_factor(plots[name]) for name in factors}
    kinds: list[_Kind] = []
    for column in unit_columns(plots.columns):
        unit = as_factor(plots[column])
        above = {name for kind in kinds if unit.is_nested_in(kind.factor) for name in kind.applied}
        applied = [name for name in factors if name not in above and unit.is_nested_in(coded[name])]
        kinds.append(_Kind(column, unit, tuple(applied)))
    return kinds


def _heading(kind: _Kind, plots: pd.DataFrame) -> Markup:
    name = f"{kind.words.capitalize()} {plots[kind.column].iloc[0]}"
    levels = [tag("b", f"{factor}: {plots[factor].iloc[0]}") for factor in kind.applied]
    return joined([tag("span", name), *levels])
