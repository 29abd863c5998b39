"""A result or a table as HTML and as plain text."""

import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from ..core.result import Result
from .subjects import notes_of, subject_of
from .tools.tables import escape, printed_cells, table_html, table_text


def captioned(caption: str, content: str) -> str:
    return f'<p class="ibd-caption"><b>{escape(caption)}</b></p>{content}'


def notes_html(notes: Iterable[str]) -> str:
    return "".join(f'<p class="ibd-note">{escape(note)}</p>' for note in notes)


def finding_html(finding: str, cautions: Iterable[str]) -> str:
    """The finding, with whatever limits it directly below."""
    limits = "".join(f'<p class="ibd-caution"><b>Caution.</b> {escape(c)}</p>' for c in cautions)
    return f'<p class="ibd-finding" role="status">{escape(finding)}</p>{limits}'


def not_yet_said(notes: Iterable[str], cautions: Sequence[str]) -> list[str]:
    return [note for note in notes if not any(note in caution for caution in cautions)]


def as_html(result: Result | pd.DataFrame) -> str:
    if isinstance(result, pd.DataFrame):
        return table_html(printed_cells(result))
    found = subject_of(result).tables(result)
    tables = (captioned(name, as_html(table)) for name, table in found.items())
    notes = notes_html(not_yet_said(notes_of(result), result.cautions))
    return f"<div>{finding_html(result.finding, result.cautions)}{''.join(tables)}{notes}</div>"


def as_text(result: Result | pd.DataFrame) -> str:
    if isinstance(result, pd.DataFrame):
        return table_text(printed_cells(result))
    found = subject_of(result).tables(result)
    tables = (f"{name}\n{as_text(table)}" for name, table in found.items())
    opening = [result.finding, *(f"Caution. {caution}" for caution in result.cautions)]
    notes = not_yet_said(notes_of(result), result.cautions)
    return "\n\n".join([*map(_wrapped, opening), *tables, *map(_wrapped, notes)])


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, 96)
