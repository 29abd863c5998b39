"""The cells of a classification as a grid of boxes, whatever the boxes hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .markup import Markup, tag

MOST_CELLS = 48
EMPTY = tag("span", "empty", class_="ibd-empty")
_MOST_ACROSS = 4


def cell_name(names: Iterable[object], levels: Sequence[object]) -> str:
    return ", ".join(f"{name} {level}" for name, level in zip(names, levels, strict=True))


def cell_grid(boxes: Iterable[Markup], across: int, kind: str = "") -> Markup:
    """`across` is the number of subclasses of the last classification."""
    names = f"ibd-cells {kind}".strip()
    columns = f"grid-template-columns:repeat({min(across, _MOST_ACROSS)},1fr)"
    return tag("div", *boxes, class_=names, style=columns)
