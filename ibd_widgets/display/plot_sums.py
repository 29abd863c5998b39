"""The cascade in which a sum of squares splits into its parts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..analysis.classes.classify import WITHIN_CLASSES, Classification
from ..analysis.fit import Fit
from ..analysis.treatments.contrasts import Contrasts
from ..core.errors import IbdError
from .digits import number
from .figures import BLUE, FONT_SIZE, GREEN, GREY, ORANGE, plain, series_colour, without_axes

_MOST_PARTS = 10


@dataclass(frozen=True)
class Share:
    name: str
    ss: float
    df: int
    colour: str
    parts: tuple[Share, ...] = ()
    additive: bool = True  # whether the parts lie end to end


def _sources(fit: Fit, table: pd.DataFrame) -> list[Share]:
    layout = fit._model.layout
    colours = {factor.name: BLUE for factor in layout.blocking} | {layout.treatment.name: ORANGE}
    rows = zip(table.index[:-1], table["ss"], table["df"], strict=False)
    shares = [Share(name, ss, df, colours.get(name, GREEN)) for name, ss, df in rows]
    return [*shares[:-1], replace(shares[-1], colour=GREY)]


def _parts(rows: list[tuple[str, float, int]]) -> tuple[Share, ...]:
    parts = [Share(*row, series_colour(i)) for i, row in enumerate(rows)]
    if len(parts) <= _MOST_PARTS:
        return tuple(parts)
    rest = parts[_MOST_PARTS - 1 :]
    pooled = Share(f"{len(rest)} more", sum(p.ss for p in rest), sum(p.df for p in rest), GREY)
    return (*parts[: _MOST_PARTS - 1], pooled)


def _total(fit: Fit, shares: list[Share]) -> Share:
    return Share("Total", fit._model.total.ss, fit._model.total.df, GREY, tuple(shares))


def fit_sums(fit: Fit, ax: Axes) -> None:
    _cascade(ax, _total(fit, _sources(fit, fit.anova)), "Treatments adjusted for blocks")


def fit_block_sums(fit: Fit, ax: Axes) -> None:
    _cascade(ax, _total(fit, _sources(fit, fit.block_anova)), "Blocks adjusted for treatments")


def treatment_sums(result: Any, ax: Axes) -> None:
    """A partition, a factorial or some contrasts, inside the total."""
    fit, table = result.fit, result.table.dropna(subset="ss")
    shares = _sources(fit, fit.anova)
    df = table["df"] if "df" in table else [1] * len(table)
    rows, additive = list(zip(table.index, table["ss"], df, strict=True)), True
    if isinstance(result, Contrasts):
        if not rows:
            raise IbdError("These contrasts have no sums of squares to draw.")
        additive, left = result.orthogonal, shares[-2].df - len(rows)
        if additive and left:
            rows.append(("Other contrasts", max(shares[-2].ss - table["ss"].sum(), 0), left))
    parts = _parts(rows if additive else rows[:_MOST_PARTS])
    shares[-2] = replace(shares[-2], parts=parts, additive=additive)
    title = "Treatments adjusted for blocks" + ("" if additive else "; the contrasts overlap")
    _cascade(ax, _total(fit, shares), title)


def _blocks(result: Classification) -> Share:
    """Only sequential sums of squares add up, so they are drawn whatever the table's type."""
    fitted, within = result._fitted, result._within
    sources = [
        fitted.model.source(term.name, part.df, part.sum_of_squares(fitted.totals))
        for term, part in zip(fitted.terms, fitted.split.sequential, strict=True)
    ]
    parts = _parts([(source.name, source.ss, source.df) for source in sources])
    parts += (Share(WITHIN_CLASSES, within.ss, within.df, BLUE),)
    whole = sum(part.ss for part in parts), sum(part.df for part in parts)
    return Share(fitted.classes.block.name, *whole, BLUE, parts)


def _class_title(result: Classification) -> str:
    return "Blocks adjusted for treatments" + ("" if result.ss_type == 1 else ", split by type 1")


def block_sums(result: Classification, ax: Axes) -> None:
    _cascade(ax, _blocks(result), _class_title(result))


def classes_in_total(result: Classification, ax: Axes) -> None:
    fitted, model = result._fitted, result._fitted.model
    earlier = [
        Share(source.name, source.ss, source.df, BLUE if i else ORANGE)
        for i, source in enumerate(model.sequential(fitted.base_terms, []))
    ]
    residual = Share("Residual", model.error.ss, model.error.df, GREY)
    _cascade(ax, _total(result.fit, [*earlier, _blocks(result), residual]), _class_title(result))


def _rows(share: Share, start: float, depth: int) -> list[tuple[Share, float, int]]:
    rows = [(share, start, depth)]
    for part in share.parts:
        rows += _rows(part, start, depth + 1)
        start += part.ss if share.additive else 0
    return rows


def _cascade(ax: Axes, whole: Share, title: str) -> None:
    """Names, bars and figures in three columns, so that no label depends on a bar's length."""
    rows, scale = _rows(whole, 0.0, 0), whole.ss or 1.0
    size = FONT_SIZE + 0.5 if len(rows) <= 13 else FONT_SIZE - 1.5
    boxes, colours = [], []
    for y, (share, start, depth) in enumerate(rows):
        pieces = share.parts if depth == 0 else (share,)
        half = 0.33 if depth < 2 else 0.24
        for piece in pieces:
            left, right = start / scale, (start + piece.ss) / scale
            right = max(right, left + 0.004) if piece.ss else right
            boxes.append([(left, y - half), (right, y - half), (right, y + half), (left, y + half)])
            colours.append(piece.colour)
            start += piece.ss
        weight = "bold" if depth == 0 else "normal"
        style: dict[str, Any] = {"va": "center", "fontsize": size, "fontweight": weight}
        ax.text(-0.86 + 0.05 * depth, y, plain(share.name, 23 - depth), **style)
        ax.text(1.33, y, number(share.ss), ha="right", **style)
        ax.text(1.58, y, f"{share.df:,}", ha="right", **style)
    ax.text(1.33, -0.85, "SS", ha="right", va="center", fontsize=size)
    ax.text(1.58, -0.85, "df", ha="right", va="center", fontsize=size)
    ax.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0), autolim=False)
    ax.vlines([0, 1], -0.5, len(rows) - 0.5, color=GREY, linewidth=0.5)
    ax.set(xlim=(-0.87, 1.6), ylim=(max(len(rows), 5) - 0.4, -1.3))
    without_axes(ax, title)
