"""Showing how far some long work has come."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WIDTH, _BAR = 60, 20

# Takes what is being done and its share so far, or None once it is over.
Watcher = Callable[[str, float | None], object]
_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def write_line(text: str) -> None:
    """On a terminal or in a notebook, over the last. A log would keep each, so gets none."""
    in_notebook = type(sys.stderr).__module__.partition(".")[0] in ("ipykernel", "pyodide_kernel")
    if in_notebook or (sys.stderr is not None and sys.stderr.isatty()):
        print(text.ljust(_WIDTH), end="\r", file=sys.stderr, flush=True)


def _as_a_line(what: str, share: float | None) -> None:
    done = "█" * round(_BAR * (share or 0))
    write_line("" if share is None else f"{what} {done.ljust(_BAR, '░')} {share:.0%}")


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """For a widget, which has a bar of its own."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


@contextmanager
def progress(what: str, is_long: bool) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share that is done. The bar never goes back."""
    watcher = _WATCHER.get() or _as_a_line
    furthest = 0.0

    def report(share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, share)
        if is_long:
            watcher(what, furthest)

    report(0.0)
    try:
        yield report
    finally:
        if is_long:
            watcher(what, None)
