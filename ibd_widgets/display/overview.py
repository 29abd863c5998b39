"""Many responses side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.decisions.product_map import product_map
from ..analysis.treatments.overview_of_responses import Overview, analysed_in
from ..core.phrases import counted, listed
from ..core.result import facts_of
from .tools.biplot import Named, biplot
from .tools.grids import signed_map
from .tools.marks import BLUE, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Overview) -> str:
    clear = [str(each.response) for each in analysed_in(result) if each.is_clear]
    count = len({*clear, *map(str, result.table["p"].dropna().index)})
    tested = counted(count, "response")
    if not count:
        return "No response can be tested."
    if not clear:
        return f"The treatments do not clearly differ in any of {tested}."
    return (
        f"The treatments differ in {len(clear):,} of {tested}, each tested at 5%: {listed(clear)}."
    )


def tables(result: Overview) -> dict[str, pd.DataFrame]:
    return {"Each response": result.table, "Adjusted means": result.means}


def best_first(result: Overview) -> list[int]:
    """The rows of `means` in the order of the first response, from its best."""
    labels, ranked = result.means.index, analysed_in(result)[0].ranked
    return list(labels.get_indexer(ranked.append(labels.difference(ranked, sort=False))).tolist())


def _means(result: Overview, ax: Axes) -> None:
    merits = facts_of(result).iloc[best_first(result)]
    signed_map(ax, merits, "How much better than average, in LSDs,", is_merit=True)


def _biplot(result: Overview, ax: Axes) -> None:
    found = product_map(result)
    plane, title, outlines = found.axes, "Each has more of the responses on its side", None
    if found.ellipses is not None:
        angles = np.linspace(0, 2 * np.pi, 49)
        circle = np.array([np.cos(angles), np.sin(angles)])
        rings = plane.rows[:, :, None] + found.ellipses @ circle
        for ring in rings:
            ax.fill(*ring, color=BLUE, alpha=0.1, linewidth=0.5)
        outlines = rings.transpose(0, 2, 1).reshape(-1, 2)
        title = f"95% ellipses, from resampling each {plain(found.resampled, 16)}"
    if len(absent := result.means.index.difference(found.treatments, sort=False)):
        title = f"Without {listed(map(plain, absent), 2)}, for want of a value. {title}"
    points = Named(plane.rows, list(found.treatments), str(found.treatments.name))
    arrows = Named(plane.columns, list(found.responses), "response")
    biplot(ax, points, arrows, plane.shares, title, outlines)


PICTURES = {"means": _means, "biplot": _biplot}
