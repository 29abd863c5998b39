"""Undo and redo."""

from __future__ import annotations

from collections import deque
from typing import Generic

from ..parts.form import T

_MOST_STEPS = 200


class History(Generic[T]):
    """The states that were left, the latest last: `past` by choosing, and `future` by undoing."""

    def __init__(self) -> None:
        self.past: deque[T] = deque(maxlen=_MOST_STEPS)
        self.future: list[T] = []

    def record(self, left: T) -> None:
        self.past.append(left)
        self.future.clear()

    def back(self, now: T) -> T:
        self.future.append(now)
        return self.past.pop()

    def forward(self, now: T) -> T:
        self.past.append(now)
        return self.future.pop()
