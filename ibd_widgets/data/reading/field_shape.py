"""Responses that were written down where their plots lay, and so say nothing of treatments."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..roles.names import kind_named
from .margins import numbers_in
from .numerals import MISSING_MARKS
from .wide_form import could_be_reshaped, is_a_run, on_one_scale

_NAME_AND_VALUE = re.compile(r".*[^\W\d].*[ (:]\s*\d+([.,]\d+)?\)?")
_SMALLEST = 3  # rows and columns
SENTENCE = (
    "The sheet looks like a map of the field, with a value where each plot lay. To compare "
    "treatments, give each plot a row with its treatment, or write each cell as A=24."
)


def is_a_map(grid: pd.DataFrame) -> bool:
    """All its cells are of one kind, with no headings or with those of rows and columns."""
    if not could_be_reshaped(grid) or min(grid.shape) < _SMALLEST:
        return False
    down, across = list(grid.iloc[1:, 0]), list(grid.iloc[0, 1:])
    named = {kind_named(each) for each in (grid.iloc[0, 0], down[0], across[0])}
    is_framed = is_a_run(down) and is_a_run(across) and bool(named & {"row", "column"})
    is_framed &= not named & {"treatment", "block", "replicate", "subject"}
    cells = grid.iloc[1:, 1:] if is_framed else grid
    texts = [cell for cell in cells.head(30).to_numpy().ravel() if cell not in MISSING_MARKS]
    if texts and all(map(_NAME_AND_VALUE.fullmatch, texts)):
        return True
    if not np.isfinite(numbers_in(np.array(texts, object))).all() or not on_one_scale(cells):
        return False
    # A table of plots with no headings has labels, which repeat or count up.
    first = numbers_in(cells.iloc[1:, 0].to_numpy())
    is_labelled = (
        not (np.nan_to_num(first) % 1).any() and np.isin(np.diff(first), (0, 1)).mean() > 0.5
    )
    return is_framed or not is_labelled
