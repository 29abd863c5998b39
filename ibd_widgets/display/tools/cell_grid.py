"""The cells of a classification as a grid of boxes, whatever the boxes hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

MOST_CELLS = 48
EMPTY = '<span class="ibd-empty">empty</span>'
_MOST_ACROSS = 4


def cell_name(names: Iterable[object], levels: Sequence[object]) -> str:
    return ", ".join(f"{name} {level}" for name, level in zip(names, levels, strict=True))


def cell_grid(boxes: Iterable[str], across: int, kind: str = "") -> str:
    """`across` is the number of subclasses of the last classification."""
    names = f"ibd-cells {kind}".strip()
    columns = f"grid-template-columns:repeat({min(across, _MOST_ACROSS)},1fr)"
    return f'<div class="{names}" style="{columns}">{"".join(boxes)}</div>'
