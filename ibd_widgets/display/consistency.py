"""Treatments across sites or assessors: the biplots, and each group's agreement."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import spatial

from ..analysis.decisions.consistency import Consistency, Plane
from ..core.phrases import listed
from ..core.result import facts_of
from .tools.biplot import Named, biplot
from .tools.digits import p_clause
from .tools.live import row_marks, set_marks
from .tools.marks import BLUE, INK, RED, SLATE, label_rows, plain
from .tools.room import FONT_SIZE, place, row_height

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 30


def finding(result: Consistency) -> str:
    facts = facts_of(result)
    nouns = facts.table.nouns
    if not facts.table.tests:
        return f"With no repeats within a {nouns.block}, the interaction cannot be told from error."
    rows = facts.clear or facts.table.tests
    tests = listed((f"{row.name} ({p_clause(row.p)})" for row in rows), most=3)
    if not facts.clear:
        return f"The interaction is within noise: {tests}."
    share = facts.ammi.shares[:2].sum()
    return f"The interaction is clear in {tests}, and the biplot shows {share:.0%} of it."


def captions(result: Consistency) -> dict[str, str]:
    """By attribute, the main one first."""
    nouns = facts_of(result).table.nouns
    return {
        "groups": f"Each {nouns.block}",
        "treatments": "How steady each treatment is",
        "test": "The interaction",
        "axes": "Its axes (AMMI)",
    }


def for_reading(result: Consistency) -> pd.DataFrame:
    """The groups, with any reason to doubt one first."""
    groups = result.groups
    first = ["reason"] if groups["flagged"].any() else []
    return groups[[*first, *groups.columns.drop(["reason", "flagged"])]].round({"agreement": 2})


def tables(result: Consistency) -> dict[str, pd.DataFrame]:
    found = {caption: getattr(result, name) for name, caption in captions(result).items()}
    return {caption: table for caption, table in found.items() if len(table)}


def _draw(result: Consistency, ax: Axes, axes: Plane, title: str) -> None:
    table = facts_of(result).table
    points = Named(axes.rows, list(table.treatment.levels), table.treatment.name)
    arrows = Named(axes.columns, list(table.group.levels), table.group.name)
    biplot(ax, points, arrows, axes.shares, title)


def _ammi(result: Consistency, ax: Axes) -> None:
    facts = facts_of(result)
    way = "higher" if facts.table.facts.roles.family != "ranks" else "later"
    title = f"Each is {way} than usual for the {facts.table.nouns.blocks} on its side (AMMI)"
    _draw(
        result,
        ax,
        facts.ammi,
        title if facts.clear else "The interaction, not shown to be real (AMMI)",
    )


def _winners(result: Consistency, ax: Axes) -> None:
    """Each corner of the hull wins in the groups between its two rays, as far as two axes show."""
    facts = facts_of(result)
    if not facts.clear:
        _draw(result, ax, facts.gge, "No clear interaction, so no winners are named (GGE)")
        return
    _draw(result, ax, facts.gge, "A corner tends to win between its two rays (GGE)")
    with suppress(spatial.QhullError):  # the treatments lie on one line
        corners = facts.gge.rows[spatial.ConvexHull(facts.gge.rows).vertices]
        ring = np.vstack([corners, corners[:1]])
        ax.plot(*ring.T, color=BLUE, linewidth=0.8, alpha=0.6)
        far = 10 * np.abs([*ax.get_xlim(), *ax.get_ylim()]).max()
        for dx, dy in np.diff(ring, axis=0):
            x, y = far * np.array([dy, -dx]) / np.hypot(dx, dy)
            ax.plot(
                [0, x],
                [0, y],
                color=SLATE,
                linewidth=0.6,
                linestyle="--",
                scalex=False,
                scaley=False,
            )


def _agreement(result: Consistency, ax: Axes) -> None:
    groups = result.groups.sort_values(["flagged", "agreement"], ascending=[False, True])
    shown = groups.iloc[:_MOST_BARS].iloc[::-1]
    places, values = np.arange(len(shown)), shown["agreement"].fillna(0).to_numpy()
    ax.barh(places, values, 0.7, color=np.where(shown["flagged"], RED, BLUE).tolist())
    for y in places[shown["flagged"]]:
        x = max(values[y], 0) + 0.03
        side = {"x": -0.03, "ha": "right"} if x > 0.4 else {"x": x, "ha": "left"}
        ax.text(y=y, s=shown["reason"].iloc[y], va="center", fontsize=FONT_SIZE, color=INK, **side)
    height = len(shown) * row_height(len(shown))
    left = label_rows(ax, list(shown.index), height)
    ax.axvline(0, color=SLATE, linewidth=0.6)
    ax.set(xlim=(-1.05, 1.05), ylim=(len(shown) - 0.5, -0.5), xticks=[-1, -0.5, 0, 0.5, 1])
    some = f", the lowest {len(shown)}" if len(shown) < len(groups) else ""
    ax.set_title(
        f"Correlation of each {plain(groups.index.name, 14)} with the rest{some}", loc="left"
    )
    place(ax, height, left + 10, 10, 20)
    tips = (f"{label}: {value:.2f}" for label, value in shown["agreement"].items())
    set_marks(ax, row_marks(tips), len(shown))


PICTURES = {"biplot": _ammi, "winners": _winners, "agreement": _agreement}
