"""Cell tables and arrangement patterns drawn in HTML."""

from __future__ import annotations

import pandas as pd

from .digits import number
from .tables import cells_of, escape, page_of, table_html


def cell_table(frame: pd.DataFrame, page: int | None) -> str:
    """Counts of blocks, with the empty cells marked."""

    def mark(count: str) -> str:
        return '<span class="ibd-empty">empty</span>' if count == "0" else count

    return table_html(cells_of(frame, page), mark)


def pattern_cards(frame: pd.DataFrame, page: int | None, observed: int | None) -> str:
    """A small grid for each row of `types` or `patterns`. `observed` is a row label."""
    shown, position = page_of(frame, page)
    cards = "".join(_card(row, label == observed) for label, row in shown.iterrows())
    footer = f'<p class="ibd-note">Showing {position}.</p>' if position else ""
    return f'<div class="ibd-cards">{cards}</div>{footer}'


def _card(row: pd.Series, observed: bool) -> str:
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
    confounded = f"<p>Confounds {escape(row['confounded'])}</p>" if row["confounded"] else ""
    return (
        f'<div class="ibd-card{" ibd-observed" * observed}"><p>{kind}</p>{grid}'
        f"<p><b>{number(row['probability'])}</b>{' <em>observed</em>' * observed}</p>"
        f'<div class="ibd-bar" style="width:{100 * row["probability"]:.1f}%"></div>'
        f"<p>Tests {escape(row['testable'])}</p>{confounded}</div>"
    )
