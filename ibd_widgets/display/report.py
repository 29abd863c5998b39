"""A report, once it is written."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Report:
    """A finished document: the result of `report`, `field_map` and `serving_sheets`.

    ``save(document, "name.html")`` writes it to a file, which needs nothing from the web.

    Attributes
    ----------
    html : str
        The whole text of the file.
    """

    html: str

    def __repr__(self) -> str:
        return "Report()"
