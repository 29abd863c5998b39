"""The cascade in which a sum of squares splits into its parts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.anova import Source, Stratum
from .digits import number
from .live import Mark, set_marks, source_key
from .marks import BLUE, GREEN, GREY, INK, ORANGE, fitted, series_colour
from .room import FONT_SIZE, WIDTH, place, row_height

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PARTS = 10
_NAMES = -1.15  # where they start
_BARS = 1.16  # the length of the whole, in the picture's units
_COLOURS = {"blocks": BLUE, "treatments": ORANGE, "error": GREY, "other": GREEN}
_RIGHT = 1.6  # the edge of the column of shares
_SHARES, _ARROWS = 1.58, 1.66  # where the shares end, and where the arrows to errors start


@dataclass(frozen=True)
class Share:
    """One bar of the cascade: a sum of squares, and the `parts` that are drawn below it."""

    name: str
    ss: float
    df: int
    colour: str
    parts: tuple[Share, ...] = ()
    additive: bool = True  # whether the parts lie end to end
    against: tuple[Stratum, ...] = ()  # the errors that test it, where there are several
    stratum: Stratum | None = None  # if it is itself an error
    is_deviance: bool = False
    label: str = ""  # if it is not drawn under its name


def shares_of(rows: Iterable[Source]) -> list[Share]:
    rows = list(rows)
    stratified = sum(row.kind == "error" for row in rows) > 1
    shares = []
    for row in rows:
        share = Share(row.name, row.ss, row.df, _COLOURS[row.kind], stratum=row.stratum)
        shares.append(replace(share, against=_errors_of(row)) if stratified else share)
    return shares


def _errors_of(row: Source) -> tuple[Stratum, ...]:
    if row.error is not None and row.error.stratum is not None:
        return (row.error.stratum,)
    return row.against


def whole_of(total: Source, shares: Iterable[Share]) -> Share:
    return Share(total.name, total.ss, total.df, GREY, tuple(shares), is_deviance=total.is_deviance)


def parts_of(rows: Iterable[Source], additive: bool = True) -> tuple[Share, ...]:
    """Past the first few, parts that add up are pooled and others are left out."""
    parts = [
        Share(row.name, row.ss, row.df, series_colour(i), against=row.against)
        for i, row in enumerate(rows)
    ]
    if len(parts) <= _MOST_PARTS or not additive:
        return tuple(parts[:_MOST_PARTS])
    rest = parts[_MOST_PARTS - 1 :]
    pooled = Share(f"{len(rest)} more", sum(p.ss for p in rest), sum(p.df for p in rest), GREY)
    return (*parts[: _MOST_PARTS - 1], pooled)


def _rows(share: Share, start: float, depth: int) -> list[tuple[Share, float, int]]:
    rows = [(share, start, depth)]
    for part in share.parts:
        rows += _rows(part, start, depth + 1)
        start += part.ss if share.additive else 0
    return rows


def _arrows_to_errors(ax: Axes, shares: list[Share]) -> float:
    """Join each tested row to its error, and return how far right the picture now reaches."""
    right = _RIGHT
    for y, error in enumerate(shares):
        tested = [i for i, share in enumerate(shares) if error.stratum in share.against]
        if tested:
            right += 0.17
            lane = right - 0.02
            ends = [*tested, y + 0.12]
            # An error that is itself tested has one line leaving it, above the one arriving.
            starts = [i if shares[i].stratum is None else i - 0.12 for i in tested]
            ax.hlines([*starts, ends[-1]], _ARROWS, lane, color=INK, linewidth=0.8)
            ax.vlines(
                lane, min(*starts, ends[-1]), max(*starts, ends[-1]), color=INK, linewidth=0.8
            )
            ax.scatter(_ARROWS, ends[-1], marker="<", s=14, color=INK)
    if right == _RIGHT:
        return right
    ax.text(_ARROWS, -0.85, "error", va="center", fontsize=FONT_SIZE)
    return max(right, 1.95)  # room for that word


def cascade(ax: Axes, whole: Share, title: str) -> None:
    """Names, bars and shares in three columns, so that no label depends on a bar's length."""
    from matplotlib.collections import PolyCollection

    rows = _rows(whole, 0.0, 0)
    scale = whole.ss or 1.0
    right_edge = _arrows_to_errors(ax, [share for share, _, _ in rows])
    points = (WIDTH - 4) / (right_edge - _NAMES)  # in one of the picture's units
    boxes = []
    colours = []
    for y, (share, start, depth) in enumerate(rows):
        pieces = share.parts if depth == 0 else (share,)
        half = 0.33 if depth < 2 else 0.24
        for piece in pieces:
            left, right = _BARS * start / scale, _BARS * (start + piece.ss) / scale
            right = max(right, left + 0.004) if piece.ss else right
            boxes.append([(left, y - half), (right, y - half), (right, y + half), (left, y + half)])
            colours.append(piece.colour)
            start += piece.ss
        weight = "bold" if depth == 0 else "normal"
        style: dict[str, Any] = {"va": "center", "fontsize": FONT_SIZE, "fontweight": weight}
        indent = _NAMES + 0.05 * depth
        name = fitted(share.label or share.name, -indent * points - 3, depth == 0)
        ax.text(indent, y, name, **style)
        ax.text(_SHARES, y, f"{share.ss / scale:.{1 if depth else 0}%}", ha="right", **style)
    measure = "deviance" if whole.is_deviance else "sum of squares"
    ax.text(_SHARES, -0.85, f"share of the {measure}", ha="right", va="center", fontsize=FONT_SIZE)
    ax.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0), autolim=False)
    ax.vlines([0, _BARS], -0.5, len(rows) - 0.5, color=GREY, linewidth=0.5)
    ax.set(xlim=(_NAMES, right_edge), ylim=(len(rows) - 0.4, -1.3))
    ax.set_axis_off()
    ax.set_title(title, loc="left", y=1)
    place(ax, (len(rows) + 0.9) * max(row_height(len(rows) + 2), 14), 1, 3, 2)
    marks = (
        Mark(
            (-np.inf, y - 0.5, _RIGHT, y + 0.5),
            f"{share.label or share.name}: {number(share.ss)} on {share.df:,} df, "
            f"{share.ss / scale:.1%} of {whole.name}",
            [source_key(share.name)],
        )
        for y, (share, _, _) in enumerate(rows)
    )
    set_marks(ax, marks, len(rows))
