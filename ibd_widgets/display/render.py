"""A result or a table as HTML and as plain text."""

import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from ..core.result import Result
from .headlines import answer_of
from .subjects import notes_of, subject_of
from .tools.markup import Markup, joined, tag
from .tools.tables import printed_cells, spelled_out, table_html, table_text
from .tools.terms import with_meanings


def captioned(caption: str, content: Markup) -> Markup:
    return joined([tag("p", tag("b", caption), class_="ibd-caption"), content])


def notes_html(notes: Iterable[str]) -> Markup:
    return joined(tag("p", note, class_="ibd-note") for note in notes)


def code_html(source: str) -> Markup:
    return tag("pre", source, class_="ibd-code")


def answer_html(headline: str, finding: str, cautions: Iterable[str]) -> Markup:
    """The answer, its evidence, and whatever limits it directly below."""
    limits = (tag("p", tag("b", "Caution."), " ", each, class_="ibd-caution") for each in cautions)
    answer = tag("p", tag("b", headline), class_="ibd-headline", role="status")
    return joined([answer, tag("p", with_meanings(finding), class_="ibd-finding"), *limits])


def not_yet_said(notes: Iterable[str], cautions: Sequence[str]) -> list[str]:
    return [note for note in notes if not any(note in caution for caution in cautions)]


def as_html(result: Result | pd.DataFrame) -> Markup:
    if isinstance(result, pd.DataFrame):
        return table_html(printed_cells(result))
    subject = subject_of(result)
    tables = [captioned(name, as_html(table)) for name, table in subject.tables(result).items()]
    if body := getattr(subject, "body_html", None):
        tables.append(body(result))
    notes = notes_html(not_yet_said(notes_of(result), result.cautions))
    return tag(
        "div", answer_html(answer_of(result), result.finding, result.cautions), *tables, notes
    )


def as_text(result: Result | pd.DataFrame) -> str:
    if isinstance(result, pd.DataFrame):
        return table_text(printed_cells(result))
    subject = subject_of(result)
    tables = [
        f"{name}\n{table_text(spelled_out(printed_cells(table)))}"
        for name, table in subject.tables(result).items()
    ]
    if body := getattr(subject, "body_text", None):
        tables += body(result)
    cautions = (f"Caution. {caution}" for caution in result.cautions)
    opening = [answer_of(result), result.finding, *cautions]
    notes = not_yet_said(notes_of(result), result.cautions)
    return "\n\n".join([*map(_wrapped, opening), *tables, *map(_wrapped, notes)])


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, 96)
