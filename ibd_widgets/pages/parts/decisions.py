"""The results that lead to a decision, as panels of the Explorer or of a report."""

from __future__ import annotations

from dataclasses import replace

from ...analysis.decisions.consistency import Consistency, PanelCheck
from ...analysis.decisions.selection import Selection
from ...analysis.treatments.overview_of_responses import Overview
from ...core.result import facts_of
from ...display import consistency, panel_check, selection
from ...display.overview import best_first
from .page import Page


def add_selection(page: Page, result: Selection) -> None:
    page.conclude(result)
    page.figure(result)
    page.table(selection.ENTRIES, result, "table")
    page.panels[-1] = replace(page.tables[-1], on_screen=selection.for_reading(result))
    page.table(selection.GAIN, result, "gain")


def add_consistency(page: Page, result: Consistency | PanelCheck) -> None:
    page.conclude(result)
    if isinstance(result, PanelCheck):
        page.figure(result)
        if len(flags := panel_check.flags(result)):
            name = page.script.literal(result)
            page.shown(
                panel_check.REASONS, flags, f'{name}.reasons[{name}.reasons.ne("").any(axis=1)]'
            )
        page.table(panel_check.AGREEMENT, result, "table")
        return
    kinds = ["winners", "biplot", "agreement"]
    if facts_of(result).table.nouns.are_of_a_tasting:
        kinds = ["agreement", "biplot"]
    pictures = iter(kinds)
    for name, caption in consistency.captions(result).items():
        if kind := next(pictures, None):
            page.figure(result, kind)
        if name == "treatments":
            order = {"by": "mean", "ascending": facts_of(result).table.sign < 0}
            code = f'.treatments.sort_values("mean", ascending={order["ascending"]})'
            page.shown(
                caption, result.treatments.sort_values(**order), page.script.literal(result) + code
            )
        elif len(getattr(result, name)):
            page.table(caption, result, name)
        if name == "groups":
            page.panels[-1] = replace(page.tables[-1], on_screen=consistency.for_reading(result))


def add_overview(page: Page, result: Overview, picture: str | None = None) -> None:
    page.conclude(result)
    page.figure(result, picture)
    rows = best_first(result)
    code = f"{page.script.literal(result)}.means.iloc[{page.script.literal(rows)}]"
    page.shown("Adjusted means", result.means.iloc[rows], code)
    page.table("Each response", result, "table")
