"""Following a search, with a line of progress that rewrites itself."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Protocol

from ...core.errors import IbdWarning

_WIDTH = 60
_REPORTS = 100
_LONG_WORK = 2e6  # in microseconds on a laptop, roughly

Progress = Callable[[float, float], object]


class Run(Protocol):
    """A search that can be followed step by step, with the A-efficiency of its best design."""

    @property
    def efficiency(self) -> float: ...

    def steps(self) -> Iterator[float]:
        """Yields the share of the work done."""


def follow(run: Run, work: float, progress: Progress | bool) -> None:
    """Take a run to its end, or until the user interrupts it."""
    line = ProgressLine(shown=progress is True and work > _LONG_WORK)
    report = progress if callable(progress) else line
    reported = 0.0
    try:
        for share in run.steps():
            if share >= reported:
                report(min(share, 1.0), run.efficiency)
                reported += 1 / _REPORTS
    except KeyboardInterrupt:
        message = f"The search was interrupted; this is the best so far (A = {run.efficiency:.4f})."
        warnings.warn(message, IbdWarning, stacklevel=3)
    line.clear()


def _is_watched() -> bool:
    """In a log, each rewriting would stay as a line of its own."""
    in_notebook = type(sys.stderr).__module__.partition(".")[0] in ("ipykernel", "pyodide_kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class ProgressLine:
    """One line on the terminal or in a notebook, which each report overwrites."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown and _is_watched()

    def __call__(self, share: float, efficiency: float) -> None:
        self._write(f"Searching: {share:.0%}, A = {efficiency:.5f} (interrupt to keep it)")

    def clear(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if self._shown:
            print(text.ljust(_WIDTH), end="\r", file=sys.stderr, flush=True)
