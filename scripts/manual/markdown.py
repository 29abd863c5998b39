"""Pieces of the Markdown pages that the extension writes."""

from pathlib import Path


def raw_html(html: str) -> str:
    """Search skips it, or every number in a table would be a word."""
    return f"\n`````{{raw}} html\n:class: no-search\n\n{html}\n`````\n"


def write_page(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, "utf-8")
