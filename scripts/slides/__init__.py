"""Slides and handouts from notebooks, for use with no network and no kernel."""

from .assets import stored_views_script, stored_views_style
from .documents import deck, handout, write
from .running import Run, run_notebook

__all__ = [
    "Run",
    "deck",
    "handout",
    "run_notebook",
    "stored_views_script",
    "stored_views_style",
    "write",
]
