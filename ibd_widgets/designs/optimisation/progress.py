"""A line of progress that rewrites itself, in a terminal or under a notebook cell."""

import sys

_WIDTH = 60


def _is_watched() -> bool:
    """In a log, each rewriting would stay as a line of its own."""
    in_notebook = type(sys.stderr).__module__.partition(".")[0] in ("ipykernel", "pyodide_kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class ProgressLine:
    def __init__(self, shown: bool) -> None:
        self._shown = shown and _is_watched()

    def __call__(self, share: float, efficiency: float) -> None:
        self._write(f"Searching: {share:.0%}, A = {efficiency:.5f} (interrupt to keep it)")

    def clear(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if self._shown:
            print(text.ljust(_WIDTH), end="\r", file=sys.stderr, flush=True)
