"""A small picture of one block, as it would have looked if the experiment had this structure."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.formula import Columns
from ..data.roles.structure import Structure
from ..data.roles.wording import description, has_readings
from .tools.markup import Markup, joined, tag

_WIDTH, _LINE, _GAP = 240, 27, 2  # in pixels
_MOST_LINES, _MOST_ACROSS = 4, 4
_MOST_ACROSS_OF_ONE_FACTOR = 6  # its labels are shorter
_MOST_PLOTS = 2000  # from which those few are taken
_LETTER = 6.5  # the width of a letter, in pixels
# Okabe and Ito's colours. They are faint, so that text reads on them in either theme.
_COLOURS = ("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#d55e00")


def block_sketch(data: pd.DataFrame, found: Structure) -> Markup:
    """The plots have the table's own labels. Their places are made up."""
    block = _one_block(data, found)
    lines, is_boxed = _lines(block, found)
    most_across = _MOST_ACROSS_OF_ONE_FACTOR if len(found.treatment) == 1 else _MOST_ACROSS
    across = min(max(map(len, lines)), most_across)
    width = (_WIDTH - 2 * _GAP) / across
    labels = _labels(block, found.treatment, width)
    hues = pd.Series(pd.factorize(block[found.treatment[0]])[0] % len(_COLOURS), block.index)
    marks = []
    for down, line in enumerate(lines[:_MOST_LINES]):
        top = _GAP + down * _LINE
        for place, plot in enumerate(line.index[:across]):
            left = _GAP + place * width
            label = labels[plot]
            colour = _COLOURS[hues[plot]]
            marks += [
                _box(left + 1, top + 1, width - 2, _LINE - 5, fill=colour, fill_opacity=0.4),
                tag("text", label, x=f"{left + width / 2:.1f}", y=top + 16, text_anchor="middle"),
            ]
            if has_readings(found) and not is_boxed:
                marks.append(tag("text", "···", x=f"{left + width / 2 - 5:.1f}", y=top + 24))
        if is_boxed:
            marks.append(_outline(_GAP, top, width * min(len(line), across), _LINE - 3))
    height = _LINE * min(len(lines), _MOST_LINES)
    if found.strips:
        marks += [_outline(_GAP + i * width + 3, 0.5, width - 6, height) for i in range(across)]
    if len(lines) > _MOST_LINES or max(map(len, lines)) > across:
        marks.append(tag("text", "and so on", x=_WIDTH, y=height + 12, text_anchor="end"))
    return tag(
        "svg",
        joined(marks),
        viewBox=f"0 0 {_WIDTH} {height + 15}",
        role="img",
        aria_label=description(found),
        class_="ibd-sketch",
    )


def _one_block(data: pd.DataFrame, found: Structure) -> pd.DataFrame:
    """A row for each plot of the first block. Where the blocks are small, of the first few."""
    is_in_blocks = len(found.blocks) == 1 and not found.replicates and not found.shared
    within = (*found.sites, *found.replicates, *(found.blocks if is_in_blocks else ()))
    labels = data[list(found.columns)].dropna()
    labels = labels[(labels[list(within)] == labels[list(within)].iloc[0]).all(axis=1)]
    if has_readings(found):
        labels = labels.drop(columns=list(found.readings)).drop_duplicates()
    return labels.reset_index(drop=True).head(_MOST_PLOTS)


def _lines(block: pd.DataFrame, found: Structure) -> tuple[list[pd.DataFrame], bool]:
    """The plots of each line of the picture, and whether a line is a unit of the experiment."""
    shuffled = block.iloc[np.random.default_rng(1).permutation(len(block))]
    if found.strips:
        along, *across = found.strips
        return _grouped(block, (*found.large, along), tuple(across), once=True), True
    if found.large and (found.small or found.medium):
        return _grouped(shuffled, (*found.blocks, *found.large), found.medium), True
    if units := found.sessions or found.plots:
        return _grouped(block, units), True
    if len(found.blocks) + len(found.shared) > 1:
        first, *others = (*found.blocks, *found.shared)
        return _grouped(block, (first,), tuple(others)), True
    if found.replicates and found.blocks:
        return _grouped(block, found.blocks), True
    starts = range(0, len(shuffled), _MOST_ACROSS)
    lines = [shuffled.iloc[start : start + _MOST_ACROSS] for start in starts[: _MOST_LINES + 1]]
    return lines, False


def _grouped(
    plots: pd.DataFrame, units: Columns, order: Columns = (), once: bool = False
) -> list[pd.DataFrame]:
    """One more line than is drawn shows that there are more."""
    plots = plots.drop_duplicates([*units, *order]) if once else plots
    if order:
        ranks = plots.groupby(list(order), sort=False, observed=True).ngroup()
        plots = plots.iloc[np.argsort(ranks.to_numpy(), kind="stable")]
    line = plots.groupby(list(units), sort=False, observed=True).ngroup().to_numpy()
    return [plots[line == number] for number in range(min(line.max(), _MOST_LINES) + 1)]


def _labels(block: pd.DataFrame, factors: Columns, width: float) -> pd.Series:
    """The levels themselves if they fit in a plot, and otherwise such as V1 N2."""
    room = width / _LETTER
    levels = block[list(factors)].astype(str)
    own = levels.agg(" ".join, axis=1)
    are_bare_numbers = len(factors) > 1 and levels.stack().str.isdigit().all()
    if own.str.len().max() <= room and not are_bare_numbers:
        return own
    initials = [str(name)[:1] for name in factors]
    if len(set(initials)) < len(factors):
        initials = [str(name)[:2] for name in factors]
    numbered = {
        name: [f"{initial}{code + 1}" for code in pd.factorize(levels[name])[0]]
        for name, initial in zip(factors, initials, strict=True)
    }
    # The factors of the largest plots come first, and those that do not fit are left out.
    texts = pd.DataFrame(numbered, index=block.index).agg(" ".join, axis=1)
    return texts.map(
        lambda text: text if len(text) <= room else text[: int(room)].rsplit(" ", 1)[0]
    )


def _box(x: float, y: float, width: float, height: float, **look: object) -> Markup:
    sizes = {"x": x, "y": y, "width": width, "height": height}
    return tag("rect", **{name: f"{size:.1f}" for name, size in sizes.items()}, rx=3, **look)


def _outline(x: float, y: float, width: float, height: float) -> Markup:
    return _box(x, y, width, height, fill="none", stroke="currentColor")
