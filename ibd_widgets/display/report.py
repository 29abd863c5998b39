"""A report, once it is written."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from ..core.result import Result
from .tools.tables import Decimals


@dataclass(frozen=True)
class Text:
    """A heading or a paragraph."""

    words: str
    style: Literal["title", "chapter", "section", "conclusion", "body", "caution", "note", "code"]


@dataclass(frozen=True)
class Grid:
    """A table. A workbook has `frame` at full precision, and a reader is shown `shown`."""

    caption: str
    frame: pd.DataFrame
    shown: pd.DataFrame
    decimals: Decimals
    is_an_extract: bool = False  # of a table that follows whole


@dataclass(frozen=True)
class Picture:
    """The arguments of `result.plot(kind)`."""

    result: Result
    kind: str | None


Part = Text | Grid | Picture


@dataclass(frozen=True, repr=False)
class Report:
    """A finished document: the result of `report`, `field_map` and `serving_sheets`.

    ``save(document, "name.html")`` writes it to a file, which needs nothing from the web. That of
    `report` can also be saved as docx and xlsx.

    Attributes
    ----------
    html : str
        The whole text of the file.
    """

    html: str
    _parts: tuple[Part, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return "Report()"


def parts_of(report: Report) -> tuple[Part, ...]:
    """What the HTML holds, for the other formats; nothing if it is a sheet to print."""
    return report._parts
