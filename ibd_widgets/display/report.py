"""A report, once it is written."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Report:
    """A finished document. `save(report, "name.html")` writes it."""

    html: str

    def __repr__(self) -> str:
        return "Report()"
