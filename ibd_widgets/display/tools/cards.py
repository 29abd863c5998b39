"""Cell tables and arrangement patterns drawn in HTML."""

from __future__ import annotations

import pandas as pd

from ...core.phrases import counted
from .cell_grid import EMPTY
from .digits import number
from .markup import Markup, joined, tag
from .tables import cells_of, page_of, table_html

_FILLED_SQUARE, _EMPTY_SQUARE = tag("i", class_="ibd-filled"), tag("i")


def cell_table(frame: pd.DataFrame, page: int | None) -> Markup:
    """Counts of blocks, with the empty cells marked."""

    def mark(count: str) -> str:
        return EMPTY if count == "0" else count

    return table_html(cells_of(frame, page), mark)


def pattern_cards(
    frame: pd.DataFrame, page: int | None, observed: int | None, last: int | None
) -> Markup:
    """A small grid for each row of `types` or `patterns`, with its tally if panels were dealt.

    `observed` and `last` are the labels of the data's row and of the last panel's.
    """
    shown, position = page_of(frame, page)
    panels = int(frame["dealt"].sum()) if "dealt" in frame else 0
    cards = (
        _card(row, label == observed, _tally(row["dealt"], panels, label == last) if panels else "")
        for label, row in shown.iterrows()
    )
    footer = tag("p", f"Showing {position}.", class_="ibd-note") if position else ""
    return joined([tag("div", *cards, class_="ibd-cards"), footer])


def _bar(share: float, kind: str = "ibd-bar") -> Markup:
    return tag("div", class_=kind, style=f"width:{100 * share:.1f}%")


def _tally(count: int, panels: int, last: bool) -> Markup:
    words = f"{count:,} of {panels:,} = {count / panels:.3f}"
    line = tag("p", tag("mark", words) if last else words)
    return joined([line, _bar(count / panels, "ibd-bar ibd-dealt")])


def _grid(pattern: str) -> Markup:
    lines = pattern.split("/")
    side = max(min(18, 110 // len(lines[0]), 110 // len(lines)), 3)
    squares = (_FILLED_SQUARE if cell == "■" else _EMPTY_SQUARE for cell in "".join(lines))
    style = f"grid-auto-rows:{side}px;grid-template-columns:repeat({len(lines[0])},{side}px)"
    return tag("div", *squares, class_="ibd-grid", role="img", aria_label=pattern, style=style)


def _card(row: pd.Series, observed: bool, tally: str) -> Markup:
    kind = f"Type {row['type']}" if "type" in row else f"Type {row.name}"
    if "patterns" in row:
        kind += f" · {counted(row['patterns'], 'pattern')}"
    chance = tag("b", number(row["probability"]))
    if observed:
        chance = joined([chance, " ", tag("em", "observed")])
    return tag(
        "div",
        tag("p", kind),
        tag("div", _grid(row["pattern"]), tag("p", chance), class_="ibd-outline"),
        _bar(row["probability"]),
        tally,
        tag("p", f"Tests {row['testable']}"),
        tag("p", f"Confounds {row['confounded']}") if row["confounded"] else "",
        class_="ibd-card ibd-observed" if observed else "ibd-card",
    )
