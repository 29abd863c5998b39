"""The first page of a report: the conclusion, its cautions, one picture and one table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...analysis.decisions.selection import Selection
from ...core.arrays import Array
from ...core.result import facts_of
from ...display.render import not_yet_said
from ..parts.page import Page
from ..parts.panels import FigurePanel, TablePanel
from ..parts.script import Script
from .chapters import Chapter
from .methods import METHODS

_MOST_ROWS = 20
_RUNNERS_UP, _MOST_CHECKS = 3, 4


def opening(page: Page | str) -> list[Chapter]:
    """The decision and the methods, and then whatever else the page holds."""
    if isinstance(page, str):
        return [Chapter(page)]
    main: list[TablePanel | FigurePanel] = [*page.figures[:1], *page.plain_tables[:1]]
    if main and isinstance(table := main[-1], TablePanel) and len(table.frame) > _MOST_ROWS:
        main[-1] = _extract(table, _leading_rows(page))
    methods = [note for note in page.notes if note.startswith(METHODS)]
    first = replace(page, script=Script(), panels=main, notes=methods)
    rest = replace(
        page,
        headline="",
        cautions=[],
        panels=[panel for panel in page.panels if not any(panel is each for each in main)],
        notes=[note for note in not_yet_said(page.notes, page.cautions) if note not in methods],
    )
    return [Chapter(first), Chapter(rest, "The evidence", "below" if rest.panels else "on")]


def _leading_rows(page: Page) -> Array:
    """Of a selection, all that are kept, the next few, and the checks."""
    if not isinstance(page.value, Selection):
        return np.arange(_MOST_ROWS)
    choice = facts_of(page.value)
    is_check = choice.pool.is_check[choice.order]
    entries = np.flatnonzero(~is_check)[: len(choice.kept) + _RUNNERS_UP]
    return np.concatenate([entries, np.flatnonzero(is_check)[:_MOST_CHECKS]])


def _extract(table: TablePanel, rows: Array) -> TablePanel:
    return replace(
        table,
        caption=f"{table.caption}: {len(rows):,} of the {len(table.frame):,} rows",
        frame=table.frame.iloc[rows],
        on_screen=None if table.on_screen is None else table.on_screen.iloc[rows],
        keys=None,
        is_an_extract=True,
    )
