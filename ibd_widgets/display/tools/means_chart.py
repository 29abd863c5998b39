"""The chart of treatment means, ranked, with each mean and its letters beside it."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from string import ascii_lowercase, ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...analysis.estimates import Estimates
from ...analysis.verdicts.means import Verdict
from ...core.arrays import Array
from ...core.phrases import counted
from .digits import OF_CHECK, number, percent
from .intervals import (
    MOST_LABELLED,
    Column,
    dot_style,
    dots,
    frame_rows,
    interval_text,
    say_if_empty,
)
from .live import Mark, set_marks, treatment_key
from .marks import INK, ORANGE, SLATE, legend_below, plain, shortened
from .means import beside_the_checks, flat_label, mean_name, mean_texts, way_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def means_chart(
    ax: Axes,
    table: pd.DataFrame,
    verdicts: Sequence[Verdict],
    estimates: Estimates,
    checks: Collection[Hashable],
    level: float = 0.95,
    differing: Mapping[Hashable, list[Hashable]] | None = None,
) -> None:
    """`table` has the rows of each verdict in turn, with the best first.

    `differing` holds, for each treatment, those that clearly differ from it.
    """
    table = beside_the_checks(table, checks, estimates.scale)
    scale = estimates.scale
    is_grouped = table.index.nlevels > 1
    if is_grouped:
        _rule_off_groups(ax, table.index.codes[0])
    table = table.set_axis(pd.Index(map(flat_label, table.index)))
    say_if_empty(ax, table["mean"])
    keys: dict[str, Any] = {}
    leads = np.concatenate([np.isin(each.listing, each.leaders) for each in verdicts])
    dots(ax, table, "mean", ~leads)
    if leads.any():
        way = way_of(verdicts[0].measure)
        best = f"its group's {way.best}" if is_grouped else f"the {way.best}"
        behind = "behind the best" if verdicts[0].measure.is_preference else f"{way.behind} {best}"
        keys[f"not clearly {behind}"] = dots(ax, table, "mean", leads, accent=True)
    if not scale.is_relative:  # a mean rank is on another scale
        keys["raw mean"] = _raw_means(ax, table["raw_mean"].to_numpy())
    if "check" in table:
        keys["check"] = _checks(ax, table)
    # A bare number says little without its heading.
    heading = shortened(estimates.levels.name, 12)
    names = [f"{heading} {label}" if label.isdecimal() else label for label in table.index]
    frame_rows(ax, names, _columns(table, estimates), key_lines=1 if keys else 0)
    if scale.is_share:
        ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    if keys:
        legend_below(ax, list(keys.values()), list(keys))
    kind = "" if scale.is_relative else f"{estimates.kind} "
    name = plain(mean_name(estimates.response, scale), 20)
    ax.set_xlabel(f"{kind}{name}, {percent(level)} interval")
    ax.set_title(f"{scale.noun.capitalize()} by {plain(estimates.levels.name)}", loc="left")
    set_marks(ax, _marks(table, differing), len(table))


def _rule_off_groups(ax: Axes, groups: Array) -> None:
    for last_row in np.flatnonzero(np.diff(groups)):
        ax.axhline(last_row + 0.5, color=SLATE, linewidth=0.6)


def _raw_means(ax: Axes, values: Array) -> Any:
    """A ring, so that a mean that adjustment has not moved shows inside it."""
    style = dot_style(len(values))
    is_crowded = len(values) > MOST_LABELLED
    style |= {"color": SLATE if is_crowded else INK, "markeredgewidth": 0.4 if is_crowded else 0.7}
    style |= {"markerfacecolor": "none", "zorder": 1 if is_crowded else 3}
    return ax.plot(values, range(len(values)), marker="o", **style)[0]


def _checks(ax: Axes, table: pd.DataFrame) -> Any:
    places = np.flatnonzero(table["check"] != "")
    style: dict[str, Any] = {"color": ORANGE, "markersize": 9, "markeredgewidth": 0, "zorder": 4}
    if len(table) > MOST_LABELLED:  # the nearest name would be that of another row
        return ax.plot(table["mean"].iloc[places], places, "*", **style)[0]
    # By the name, since its dot may be a leader's.
    style |= {"transform": ax.get_yaxis_transform(), "clip_on": False}
    return ax.plot(np.full(len(places), 0.015), places, "*", **style)[0]


def _columns(table: pd.DataFrame, estimates: Estimates) -> list[Column]:
    if len(table) > MOST_LABELLED:
        return []
    heading = "worth" if estimates.scale.is_relative else "mean"
    columns = [Column(heading, mean_texts(table["mean"], table["se"], estimates.scale))]
    if OF_CHECK in table:
        shares = ["" if np.isnan(share) else f"{share:.0f}%" for share in table[OF_CHECK]]
        columns.append(Column("of check", shares))
    if "letters" in table:
        columns.append(
            Column("", [_abridged(each) for each in table["letters"].fillna("")], is_words=True)
        )
    return columns


def _abridged(letters: str) -> str:
    """A long unbroken run, such as cdefghi, as c–i."""
    in_a_run = len(letters) > 5 and letters in ascii_lowercase + ascii_uppercase
    return f"{letters[0]}–{letters[-1]}" if in_a_run else shortened(letters, 9)


def _marks(
    table: pd.DataFrame, differing: Mapping[Hashable, list[Hashable]] | None
) -> Iterator[Mark]:
    rows = table[["mean", "lower", "upper", "raw_mean"]].itertuples()
    for y, (label, *interval, raw) in enumerate(rows):
        tip = f"{label}: {interval_text(*interval)}; raw {number(raw)}"
        others = None
        if differing is not None:
            others = list(map(treatment_key, differing.get(label, ())))
            some = f"Differs from {counted(len(others), 'other')}; click to mark them"
            tip += "\n" + (some if others else "Does not clearly differ from any other")
        yield Mark((-np.inf, y - 0.5, np.inf, y + 0.5), tip, [treatment_key(label)], others)
