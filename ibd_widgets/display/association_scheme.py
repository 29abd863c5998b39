"""An association scheme: its classes, and its groups, triangle or grid."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.phrases import counted
from ..core.result import facts_of
from ..designs.design import layout_of
from ..designs.schemes.association import AssociationScheme
from .tools.grids import label_grid, pair_map
from .tools.marks import SERIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(scheme: AssociationScheme) -> str:
    classes = counted(len(scheme.associates), "associate class", "associate classes")
    name = "An unnamed" if scheme.family == "other" else scheme.name
    roots = "every root of NN′ is positive" if scheme.is_regular else "NN′ has a zero root"
    return f"{name} scheme with {classes}; {roots}."


def tables(scheme: AssociationScheme) -> dict[str, pd.DataFrame]:
    found = {"Associate classes": scheme.associates, "Components": scheme.table}
    if scheme.groups:
        members = {name: ", ".join(map(str, group)) for name, group in scheme.groups.items()}
        found["Structure"] = pd.DataFrame({"treatments": members})
    return found


def scheme_classes(scheme: AssociationScheme, ax: Axes) -> None:
    treatment = layout_of(scheme.design).treatment
    pair_map(ax, facts_of(scheme).classes, treatment.levels, ".0f", "Associate class", signed=False)


def scheme_structure(scheme: AssociationScheme, ax: Axes) -> None:
    """The groups, the triangle or the grid; other schemes show their classes."""
    kinds = list(facts_of(scheme).lines.items())
    if not kinds:
        return scheme_classes(scheme, ax)
    (down, rows), (across, columns) = kinds[0], kinds[min(1, len(kinds) - 1)]
    hues = np.zeros(scheme.design.v, dtype=int)
    if scheme.family == "group divisible":
        codes = np.array(rows)
        across = ""
        meaning = "the same group"
    else:
        codes = np.full((len(rows), len(columns)), -1)
        meaning = "a row or a column"
        triangle = scheme.family == "triangular"
        pairs = combinations(range(len(rows)), 2) if triangle else np.ndindex(codes.shape)
        for i, j in pairs:
            codes[i, j] = np.intersect1d(rows[i], columns[j])[0]
        if triangle:
            codes = np.maximum(codes, codes.T)
    if len(kinds) > 2:  # a square's letters
        coloured = kinds[2][1]
    elif scheme.family == "triangular":
        coloured = []
    else:
        coloured = rows
    for hue, line in enumerate(coloured):
        hues[line] = hue
    if scheme.family == "rectangular":
        meaning = "a row, second a column"
    elif len(kinds) > 2:
        meaning = "a row, column or colour"
    names = list(map(str, scheme.design.treatments))
    title = f"First associates share {meaning}"
    row_numbers = pd.RangeIndex(1, codes.shape[0] + 1, name=down.lower())
    column_numbers = pd.RangeIndex(1, codes.shape[1] + 1, name=across.lower())
    has_too_many_letters = len(kinds) > 2 and len(coloured) > len(SERIES)
    if has_too_many_letters or not label_grid(
        ax, codes, names, row_numbers, title, column_numbers, hues=hues
    ):
        scheme_classes(scheme, ax)


PICTURES = {"structure": scheme_structure, "classes": scheme_classes}
