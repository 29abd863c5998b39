"""A ranking, or a best and a worst, as a series of choices from sets of items.

A ranking chooses the best of all, then the best of the rest, and so on (Plackett 1975). A
best–worst answer chooses the best of all, and then the worst of the rest, with each worth inverted.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor, cross
from ...core.phrases import counted
from ...designs.layout import Layout
from .response import Response, refuse_rows

_MOST_OFFERS = 10_000_000
# If fewer blocks than this have blanks after their ranks, the blanks are taken for lost samples.
_TOP_FEW_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Offers:
    """One row for each item that is on offer in each choice."""

    plots: Array  # the row of the table that it is
    sets: Factor
    chosen: Array  # 1 or 0; items that tie share the 1
    signs: Array  # −1 where the worst is chosen
    offsets: Array  # the log of how much of the item is still on offer


def ranked_block(layout: Layout) -> Factor:
    """The blocks within which items were ranked: the first in which none comes twice."""
    if not layout.blocks:
        raise IbdError("Ranks and choices need a block column, such as the taster or the question.")
    if len(layout.blocks) == 1:
        return layout.blocks[0]
    repeats = [layout.plots - layout.treatment.crosstab(block).nnz for block in layout.blocks]
    return layout.blocks[int(np.argmin(repeats))]


def completed(response: Response, column: pd.Series, layout: Layout) -> Response:
    """The answers, checked, and with each blank that only means "not chosen" filled in.

    The three arguments have the same rows.
    """
    block = ranked_block(layout)
    if layout.treatment.crosstab(block).nnz < layout.plots:
        cells = cross([block, layout.treatment], "")
        is_repeat = cells.counts[cells.codes] > 1
        name = f"{block.name} {block.labels[is_repeat.argmax()]}"
        remedy = f"{name} has one {layout.treatment.name} twice, so name the question as the block"
        refuse_rows(column, is_repeat, "cannot be one answer", remedy)
    fill = _with_the_rest_last if response.family == "ranks" else _with_the_unchosen
    values, notes = fill(response.values, column, block, layout.treatment)
    return replace(response, values=values, shown=values, notes=(*response.notes, *notes))


def _with_the_rest_last(
    ranks: Array, column: pd.Series, block: Factor, item: Factor
) -> tuple[Array, list[str]]:
    is_ordered = isinstance(column.dtype, pd.CategoricalDtype)
    is_odd = (ranks < 1) | (ranks > item.width) | (2 * ranks % 1 > 0)
    refuse_rows(
        column,
        is_odd & (not is_ordered),
        "is no rank",
        f"ranks run from 1, the best, to {item.width}",
    )
    notes = [f"'{column.cat.categories[0]}' is taken as the best."] if is_ordered else []
    is_blank = np.isnan(ranks)
    if not is_blank.any():
        return ranks, notes
    given = block.totals(~is_blank)
    last = pd.Series(ranks).groupby(block.codes).max().to_numpy()
    is_top_few = (given < block.counts) & (last <= given)
    is_usual = is_top_few.sum() >= _TOP_FEW_SHARE * np.count_nonzero(given)
    # Blanks that all fall on one item mean that it ran out, and not that it was last.
    if is_top_few.any() and is_usual and np.count_nonzero(item.totals(is_blank)) > 1:
        below = ((given + 1 + block.counts) / 2)[block.codes]
        ranks = np.where(is_blank & is_top_few[block.codes], below, ranks)
        notes.append(
            f"In {counted(int(is_top_few.sum()), 'ranking')} only the top few are ranked. The rest "
            "count as below them, in no order; delete the row of an item that was never tried."
        )
    return ranks, notes


def _with_the_unchosen(
    choices: Array, column: pd.Series, block: Factor, item: Factor
) -> tuple[Array, list[str]]:
    is_odd = ~np.isin(choices, (1, 0, -1)) & ~np.isnan(choices)
    refuse_rows(column, is_odd, "is no choice", "give 1 for the best, −1 for the worst, else 0")
    for mark, word in ((1, "best"), (-1, "worst")):
        is_marked = choices == mark
        is_double = is_marked & (block.totals(is_marked) > 1)[block.codes]
        refuse_rows(column, is_double, f"has more than one {word} in a block", "keep one")
    if (choices == 0).any():
        return choices, []
    is_answered = (block.totals(~np.isnan(choices)) > 0)[block.codes]
    return np.where(np.isnan(choices) & is_answered, 0.0, choices), []


def offers_of(response: Response, block: Factor) -> Offers:
    offers = _of_ranks if response.family == "ranks" else _of_best_and_worst
    found = offers(response.values, block)
    if not len(found.plots):
        raise IbdError("No block puts one item above another, so there is no order to analyse.")
    return found


def _of_ranks(ranks: Array, block: Factor) -> Offers:
    """Each place has a choice among the items from there on, except those that tie for last.

    Ties higher up follow Efron (1977): of d tied items, each is chosen 1/d times in d choices, and
    a further 1/d of each is off the table after each of them.
    """
    order = np.lexsort((ranks, block.codes))
    places = np.arange(len(order))
    blocks = block.codes[order]
    ends = np.cumsum(block.counts)[blocks]
    is_new = np.append(True, (np.diff(ranks[order]) != 0) | (np.diff(blocks) != 0))
    tie = np.cumsum(is_new) - 1
    starts = places[is_new][tie]
    sizes = np.bincount(tie)[tie]
    choices = places[starts + sizes < ends]
    counts = (ends - starts)[choices]
    if counts.sum() > _MOST_OFFERS:
        raise TooLarge(
            f"These rankings make {counts.sum():,} offers of an item, and the limit is "
            f"{_MOST_OFFERS:,}; keep only the top few of each."
        )
    sets = np.repeat(np.arange(len(choices)), counts)
    place = choices[sets]
    further = np.arange(len(sets)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = (further < sizes[place]) / sizes[place]
    offsets = np.log1p(-share * (place - starts[place]))
    numbered = Factor("choice", sets, pd.RangeIndex(len(choices)))
    return Offers(order[starts[place] + further], numbered, share, np.ones(len(sets)), offsets)


def _of_best_and_worst(choices: Array, block: Factor) -> Offers:
    has_best, has_worst = (block.totals(choices == mark) > 0 for mark in (1, -1))
    for_best = np.flatnonzero((has_best & (block.counts > 1))[block.codes])
    has_rest = has_worst & (block.counts - has_best > 1)
    for_worst = np.flatnonzero(has_rest[block.codes] & (choices != 1))
    plots = np.concatenate([for_best, for_worst])
    signs = np.repeat([1.0, -1.0], [len(for_best), len(for_worst)])
    sets = _numbered(2 * block.codes[plots] + (signs < 0))
    return Offers(plots, sets, 1.0 * (choices[plots] == signs), signs, np.zeros(len(plots)))


def _numbered(keys: Array) -> Factor:
    codes, found = pd.factorize(keys)
    return Factor("choice", codes, pd.RangeIndex(len(found)))
