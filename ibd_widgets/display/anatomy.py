"""Where each treatment term's information lies, and the sums of squares of every stratum."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.anatomy import Anatomy, Layer, Piece
from ..core.arrays import harmonic_mean
from ..core.errors import IbdError
from ..core.phrases import listed
from ..core.result import facts_of
from ..engine.anova import RESIDUAL
from .tools.cascade import Share, cascade, whole_of
from .tools.digits import percent
from .tools.live import Mark, set_marks, source_key
from .tools.marks import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    YELLOW,
    label_rows,
    legend_below,
    plain,
    tint,
)
from .tools.room import FONT_SIZE, resize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CAPTION = "Each term in every stratum"
_MOST_TERMS = 15
_ROOM_FOR_WORDS = 0.3  # of the bar, for twenty letters
_BLOCK_COLOURS, _ERROR_COLOURS = (BLUE, SKY), (GREEN, PURPLE, YELLOW)


def _by_term(result: Anatomy) -> dict[str, list[tuple[Layer, Piece]]]:
    """Each treatment term's pieces, from the smallest units up."""
    found = defaultdict[str, list[tuple[Layer, Piece]]](list)
    for layer in facts_of(result).layers:
        for piece in layer.pieces:
            if piece.is_treatment:
                found[piece.term].insert(0, (layer, piece))
    return found


def _kind(layer: Layer) -> str:
    """That of its unit. The lowest layer has none, and counts as an error."""
    return layer.unit.kind if layer.unit else "error"


def _where(layer: Layer, result: Anatomy) -> str:
    if layer.unit is not None and layer.unit.sites:
        return "across the sites"
    if layer.unit is not None:
        return (
            f"between {layer.unit.words}" if layer.unit.words != layer.name else f"in {layer.name}"
        )
    *above, _ = facts_of(result).layers
    nouns = facts_of(result).model.layout.nouns
    if not above:
        return f"between {nouns.plots}"
    return f"within {nouns.blocks}" if _kind(above[-1]) == "block" else "within the smallest units"


def finding(result: Anatomy) -> str:
    homes = defaultdict[str, list[str]](list)
    recoverable = []
    totals = f"the totals of the {facts_of(result).model.layout.nouns.blocks}"
    for term, pieces in _by_term(result).items():
        tested = [(layer, piece) for layer, piece in pieces if _kind(layer) == "error"]
        if tested:
            layer, piece = max(tested, key=lambda each: each[1].factors.sum())
            kept = harmonic_mean(piece.factors)
            name = term if kept > 1 - 1e-9 else f"{term} ({percent(kept)} efficient)"
            homes[_where(layer, result)].append(name)
        else:
            homes[f"nowhere until {totals} are used"].append(term)
        if any(_kind(layer) == "block" for layer, _ in pieces):
            recoverable.append(term)
    said = "; ".join(
        f"{listed(terms, most=4)} {'is' if len(terms) == 1 else 'are'} compared {where}"
        for where, terms in homes.items()
    )
    if not any(_kind(layer) == "block" for layer in facts_of(result).layers):
        return f"In this layout, {said}."
    if not recoverable:
        return f"In this layout, {said}. There is nothing to recover from {totals}."
    return (
        f"In this layout, {said}. Further information on {listed(recoverable, most=4)} lies in "
        f"{totals}, and recovery can win back part of it."
    )


def tables(result: Anatomy) -> dict[str, pd.DataFrame]:
    return {CAPTION: result.table}


def _colours(layers: list[Layer]) -> dict[Layer, str]:
    """Blocks are blue, as in the sums of squares. What nothing can use is grey."""
    colours = dict.fromkeys(layers, GREY)
    for kind, series in (("block", _BLOCK_COLOURS), ("error", _ERROR_COLOURS)):
        own = (layer for layer in layers if layer.unit and layer.unit.kind == kind)
        colours |= {layer: series[i % len(series)] for i, layer in enumerate(own)}
    return colours | {layer: ORANGE for layer in layers if layer.unit is None}


def information(result: Anatomy, ax: Axes) -> None:
    """A piece is as long as its factors add up to, so only covariates leave a bar short."""
    terms = dict(list(_by_term(result).items())[:_MOST_TERMS])
    colours = _colours(facts_of(result).layers)
    keys = {}
    marks = []
    uses = {"block": " (recovery can use it)", "replicate": " (lost)", "site": " (lost)"}
    for y, (term, pieces) in enumerate(terms.items()):
        left = 0.0
        whole = max(pieces[0][1].possible_df, sum(p.factors.sum() for _, p in pieces))
        for layer, piece in pieces:
            width = piece.factors.sum() / whole
            keys[layer] = ax.barh(y, width, 0.7, left, color=tint(colours[layer], 0.6))
            words = f"{harmonic_mean(piece.factors):.2f} on {len(piece.factors):,} df"
            if width > _ROOM_FOR_WORDS * len(words) / 20:
                style = {"ha": "center", "va": "center", "color": "#111111"}
                ax.text(left + width / 2, y, words, fontsize=FONT_SIZE - 1, **style)  # type: ignore[arg-type]
            tip = f"{term} in {layer.name}: efficiency {words}"
            marks.append(Mark((left, y - 0.35, left + width, y + 0.35), tip, [source_key(term)]))
            left += width
    resize(ax, 100 + 20 * len(terms))
    label_rows(ax, list(terms), 20 * len(terms))
    ax.set(xlim=(0, 1), ylim=(len(terms) - 0.5, -0.5), xlabel="share of the information")
    names = [plain(layer.name, 18) + uses.get(_kind(layer), "") for layer in keys]
    legend_below(ax, list(keys.values()), names, columns=2)
    ax.set_title("Where each term's information lies", loc="left")
    set_marks(ax, marks, len(marks))


def sums(result: Anatomy, ax: Axes) -> None:
    facts = facts_of(result)
    if not facts.has_response:
        raise IbdError("Only a fit to measurements has sums of squares in every stratum.")
    colours = _colours(facts.layers)
    shares = []
    for layer in facts.layers:
        parts = [
            Share(p.term, p.ss, len(p.factors), ORANGE if p.is_treatment else GREEN)
            for p in layer.pieces
        ]
        df, ss = layer.residual
        if parts and df:
            parts.append(Share(RESIDUAL.name, ss, df, GREY))
        colour = BLUE if layer.unit and layer.unit.kind != "error" else colours[layer]
        shares.append(
            Share(layer.name, layer.ss, layer.df, colour if layer.unit else SKY, tuple(parts))
        )
    cascade(ax, whole_of(facts.model.total, shares), "Sums of squares in every stratum")


PICTURES = {"information": information, "sums": sums}
