"""Cell tables and arrangement patterns drawn in HTML."""

from __future__ import annotations

import pandas as pd

from .cell_grid import EMPTY
from .digits import number
from .tables import cells_of, escape, page_of, table_html


def cell_table(frame: pd.DataFrame, page: int | None) -> str:
    """Counts of blocks, with the empty cells marked."""

    def mark(count: str) -> str:
        return EMPTY if count == "0" else count

    return table_html(cells_of(frame, page), mark)


def pattern_cards(
    frame: pd.DataFrame, page: int | None, observed: int | None, last: int | None
) -> str:
    """A small grid for each row of `types` or `patterns`, with its tally if panels were dealt.

    `observed` and `last` are the labels of the data's row and of the last panel's.
    """
    shown, position = page_of(frame, page)
    panels = int(frame["dealt"].sum()) if "dealt" in frame else 0
    cards = "".join(
        _card(row, label == observed, _tally(row["dealt"], panels, label == last) if panels else "")
        for label, row in shown.iterrows()
    )
    footer = f'<p class="ibd-note">Showing {position}.</p>' if position else ""
    return f'<div class="ibd-cards">{cards}</div>{footer}'


def _bar(share: float, kind: str = "") -> str:
    return f'<div class="ibd-bar{kind}" style="width:{100 * share:.1f}%"></div>'


def _tally(count: int, panels: int, last: bool) -> str:
    words = f"{count:,} of {panels:,} = {count / panels:.3f}"
    return (
        f"<p>{f'<mark>{words}</mark>' if last else words}</p>{_bar(count / panels, ' ibd-dealt')}"
    )


def _card(row: pd.Series, observed: bool, tally: str) -> str:
    lines = row["pattern"].split("/")
    side = max(min(18, 110 // len(lines[0]), 110 // len(lines)), 3)
    squares = "".join(f"<i{' class=ibd-filled' * (c == '■')}></i>" for c in "".join(lines))
    grid = (
        f'<div class="ibd-grid" role="img" aria-label="{row["pattern"]}" style="grid-auto-rows:'
        f'{side}px;grid-template-columns:repeat({len(lines[0])},{side}px)">{squares}</div>'
    )
    kind = f"Type {row['type']}" if "type" in row else f"Type {row.name}"
    if "patterns" in row:
        kind += f" · {row['patterns']:,} pattern{'s' * (row['patterns'] > 1)}"
    chance = f"<b>{number(row['probability'])}</b>{' <em>observed</em>' * observed}"
    confounded = f"<p>Confounds {escape(row['confounded'])}</p>" if row["confounded"] else ""
    return (
        f'<div class="ibd-card{" ibd-observed" * observed}"><p>{kind}</p>'
        f'<div class="ibd-outline">{grid}<p>{chance}</p></div>'
        f"{_bar(row['probability'])}{tally}"
        f"<p>Tests {escape(row['testable'])}</p>{confounded}</div>"
    )
