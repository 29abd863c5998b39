"""Plots that the user has set aside. To the analysis they are plots with no response."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import pandas as pd

from ...analysis.fit_facts import FitFacts, absent_treatments, notes_on_absent_rows
from ...core.errors import IbdError
from ...core.phrases import counted, quoted, rows_named
from ..parts.script import Script


def blanked(
    data: pd.DataFrame, response: Hashable, rows: Sequence[Hashable], script: Script
) -> pd.DataFrame:
    """They are not dropped, so that each keeps its place and its carry-over."""
    held = set(data.index)
    if lacking := [row for row in rows if row not in held]:
        raise IbdError(
            f"The table has no {rows_named(lacking)} to set aside; click to put it back."
        )
    data = data.copy()
    data[response] = data[response].mask(data.index.isin(rows))
    if data[response].isna().all():
        raise IbdError(f"No plot with a {response} is left; put back some that were set aside.")
    column = f"data[{script.literal(response)}]"
    aside = script.literal(list(rows))
    script.lines += [
        "data = data.copy()",
        f"{column} = {column}.mask(data.index.isin({aside}))  # set aside",
    ]
    return data


def with_truer_notes(notes: Iterable[str], facts: FitFacts, rows: Sequence[Hashable]) -> list[str]:
    """A plot that was set aside is not said to lack its response."""
    notes = list(notes)
    for said, meant in _truer_notes(facts, rows).items():
        notes = [note.replace(said, meant) for note in notes]
    return notes


def _truer_notes(facts: FitFacts, rows: Sequence[Hashable]) -> dict[str, str]:
    """What to say in place of each note of the fit that takes these rows for gaps."""
    absent = facts.all_rows.index[~facts.present]
    aside, gaps = absent[absent.isin(rows)], absent[~absent.isin(rows)]
    if aside.empty:
        return {}
    plots = f"Left out {counted(len(aside), 'plot')} that you set aside ({rows_named(aside)})"
    if len(gaps):
        plots += f", and {counted(len(gaps), 'plot')} with no {facts.response} ({rows_named(gaps)})"
    meant = [f"{plots}."]
    if lost := absent_treatments(facts.all_rows, facts.present, facts.roles):
        meant.append(f"Treatments with no plot left are not analysed: {quoted(lost)}.")
    said = notes_on_absent_rows(facts.all_rows, facts.present, facts.roles)
    return dict(zip(said, meant, strict=True))
