"""Following a search, with a line of progress that rewrites itself."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import Protocol

from ...core.errors import IbdWarning
from ...core.progress import write_line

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
    is_written = progress is True and work > _LONG_WORK
    report = _write_progress if is_written else progress
    reported = 0.0
    try:
        for share in run.steps():
            if share >= reported and callable(report):
                report(min(share, 1.0), run.efficiency)
                reported += 1 / _REPORTS
    except KeyboardInterrupt:
        message = f"The search was interrupted; this is the best so far (A = {run.efficiency:.4f})."
        warnings.warn(message, IbdWarning, stacklevel=3)
    if is_written:
        write_line("")


def _write_progress(share: float, efficiency: float) -> None:
    write_line(f"Searching: {share:.0%}, A = {efficiency:.5f} (interrupt to keep it)")
