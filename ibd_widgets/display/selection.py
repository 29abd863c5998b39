"""The entries that go forward, and each one's chance of deserving it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.decisions.selection import OF_CHECKS, Selection
from ..core.phrases import listed
from ..core.result import facts_of
from .headlines.decisions import entries
from .headlines.words import whole_percent
from .tools.digits import to_its_error
from .tools.live import Mark, set_marks, treatment_key
from .tools.marks import BLUE, INK, SLATE, label_rows
from .tools.room import FONT_SIZE, place, row_height

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS, _MOST_BELOW, _MOST_CULLED = 22, 6, 4
_SUREST = 0.999  # draws cannot show that a thing is certain
_MOST_GAINS = 3  # in a sentence
ENTRIES, GAIN = "Each entry, with those to keep first", "What to expect of those that are kept"


def finding(result: Selection) -> str:
    choice = facts_of(result)
    said = [_gains(result)]
    if choice.culled:
        names = dict.fromkeys(name for failed in choice.culled.values() for name in failed)
        who = entries(choice, list(choice.culled))
        said.append(f"{who.opening} would be kept but for your limit on {listed(names)}.")
    return " ".join(said)


def _gains(result: Selection) -> str:
    choice = facts_of(result)
    pool, gain = choice.pool, result.gain
    column = "over checks" if pool.checks else "gain"
    names = sorted(pool.predictions, key=lambda name: -choice.weights.get(name, 0))[:_MOST_GAINS]
    clauses = []
    for name in names:
        own = gain.loc[[name]].iloc[0]
        size, se = own[column], (own["upper"] - own["lower"]) / 4
        if np.isfinite(size):
            measure = pool.predictions[name].measure
            factor, unit = (100, " points") if measure.scale.is_share else (1, "")
            amount = to_its_error(factor * abs(size), factor * se)
            what = f"the worth of {name}" if measure.scale.is_relative else name
            clauses.append(f"{amount}{unit} {'higher' if size >= 0 else 'lower'} in {what}")
    against = "the checks" if pool.checks else "all the entries"
    return f"Against {against}, expect those that are kept to average {listed(clauses)}."


def for_reading(result: Selection) -> pd.DataFrame:
    """The table with its verdict first and in words, and no more digits than the data bear."""
    choice, table = facts_of(result), result.table
    is_check = choice.pool.is_check[choice.order]
    *values, index, kept, chance = table.columns
    shown = table[[kept, chance, *values, index]].round({index: 2})
    shown[kept] = np.select(
        [table[kept], is_check, choice.misses_a_limit[choice.order]],
        ["keep", "★ check", "past a limit"],
        "",
    )
    shown[chance] = (100 * table[chance]).round().clip(upper=99).mask(is_check)
    for name in values:
        if name in choice.pool.predictions:
            shown[name] = table[name].round(_decimals(table[name]))
        elif str(name).endswith(OF_CHECKS):
            shown[name] = table[name].round()
    return shown.rename(columns={chance: f"{chance}, %"})


def tables(result: Selection) -> dict[str, pd.DataFrame]:
    return {ENTRIES: result.table, GAIN: result.gain}


def _decimals(values: pd.Series) -> int:
    """Enough to show a tenth of their spread."""
    spread = values.std()
    return int(np.ceil(-np.log10(spread / 10))) if spread > 0 else 2


def _chances(result: Selection, ax: Axes) -> None:
    """Of a long list, those on each side of the line."""
    choice = facts_of(result)
    kept = len(choice.kept)
    end = min(kept + _MOST_BELOW, int(np.sum(~choice.pool.is_check)))
    start = max(end - _MOST_BARS, 0)
    rows = choice.order[~choice.pool.is_check[choice.order]][start:end]
    culled = [row for row in choice.culled if row not in rows]
    rows = np.append(rows, culled[:_MOST_CULLED]).astype(int)
    labels, chances = choice.pool.values.index[rows], np.minimum(choice.chances[rows], _SUREST)
    places = np.arange(len(rows))
    ax.barh(places, chances, 0.7, color=np.where(places < kept - start, BLUE, SLATE).tolist())
    ax.axhline(kept - start - 0.5, color=INK, linewidth=0.8, linestyle="--")
    marks, is_barred = [], choice.misses_a_limit[rows]
    for y, (label, chance) in enumerate(zip(labels, chances, strict=True)):
        words = whole_percent(chance) + (", past a limit" if is_barred[y] else "")
        ax.text(chance + 0.015, y, words, va="center", fontsize=FONT_SIZE, color=INK)
        tip = f"{label}: {words}"
        marks.append(Mark((-np.inf, y - 0.5, np.inf, y + 0.5), tip, [treatment_key(label)]))
    height = len(rows) * row_height(len(rows))
    left = label_rows(ax, list(labels), height)
    ax.set(xlim=(0, 1.25), ylim=(len(rows) - 0.5, -0.5), xticks=[])
    ax.spines["bottom"].set_visible(False)
    where = f", from place {start + 1:,}" if start else ""
    ax.set_title(f"Chance of truly being in the best {choice.keep:,}{where}", loc="left")
    place(ax, height, left + 10, 6, 4)
    set_marks(ax, marks, len(marks))


PICTURES = {"chances": _chances}
