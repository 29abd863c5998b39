"""Treatment means in a sentence and in a chart, whichever analysis they come from."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from string import ascii_lowercase, ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...analysis.estimates import Estimates
from ...analysis.responses.scales import Scale
from ...core.phrases import counted
from .digits import number, percent
from .intervals import MOST_BARS, MOST_LABELLED, MOST_VECTOR_POINTS, interval_text, intervals
from .live import Mark, set_marks, treatment_key
from .marks import FONT_SIZE, ORANGE, legend_below, plain, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_KINDS = {
    "adjusted": "adjusted {}",
    "combined": "combined {} (using block totals)",
    "predicted": "predicted {} (BLUPs)",
}


def scaled_name(response: str, scale: Scale) -> str:
    return f"the {scale.name} of {response}" if scale.name else response


def mean_name(response: str, scale: Scale) -> str:
    """For an axis of means."""
    if scale.is_relative:
        return "worth"
    return f"share {response}" if scale.is_share else response


def difference_name(estimates: Estimates) -> str:
    scale = estimates.scale
    return f"log {scale.ratio}" if scale.ratio else scaled_name(estimates.response, scale)


def mean_text(value: float, scale: Scale) -> str:
    return percent(value) if scale.is_share else number(value)


def _of(estimates: Estimates) -> str:
    return " of the ranks" if estimates.response.startswith("rank of ") else ""


def means_finding(table: pd.DataFrame, estimates: Estimates) -> str:
    scale = estimates.scale
    kind = scale.noun if scale.is_relative else _KINDS[estimates.kind].format(scale.noun)
    means = table["mean"].dropna()
    if means.empty:
        return f"The {kind} are not estimable."
    low, high = (
        f"{mean_text(means[label], scale)} ({flat_label(label)})"
        for label in (means.idxmin(), means.idxmax())
    )
    if len(means) == len(table):
        return f"{kind[0].upper()}{kind[1:]}{_of(estimates)} run from {low} to {high}."
    some = f"Only {len(means):,} of the {len(table):,} {kind}"
    if len(means) == 1:
        return f"{some} is estimable, {low}."
    return f"{some} are estimable, running from {low} to {high}."


def flat_label(label: Hashable) -> str:
    """A level within a level of another factor is one label, like their combination."""
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


def ranked(means: pd.DataFrame) -> pd.DataFrame:
    """Means within the levels of another factor keep their order, and so their groups."""
    if means.index.nlevels > 1:
        return means
    return means.sort_values("mean", ascending=False, kind="stable")


def means_chart(
    ax: Axes,
    table: pd.DataFrame,
    estimates: Estimates,
    level: float = 0.95,
    differing: Mapping[Hashable, list[Hashable]] | None = None,
) -> None:
    """`differing` holds, for each treatment, those that clearly differ from it."""
    if len(table) > MOST_BARS:
        table = ranked(table)
    table = table.set_axis(pd.Index(map(flat_label, table.index), name=estimates.levels.name))
    adjusted = intervals(ax, table, "mean", list(table.index))
    scale = estimates.scale
    kind = "worth" if scale.is_relative else estimates.kind
    keys = {f"{kind}, with {percent(level)} interval": adjusted}
    if not scale.is_relative:  # a mean rank is on another scale
        (keys["raw"],) = ax.plot(
            table["raw_mean"],
            range(len(table)),
            "x",
            color=ORANGE,
            zorder=1 if len(table) > MOST_LABELLED else 3,
            markersize=2 if len(table) > MOST_LABELLED else 5 if len(table) <= 24 else 4,
            rasterized=len(table) > MOST_VECTOR_POINTS / 5,
        )
    if scale.is_share:
        ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    if "letters" in table and len(table) <= MOST_LABELLED:
        style: dict[str, Any] = {"va": "center", "fontsize": FONT_SIZE - 2 * (len(table) > 14)}
        for y, letters in enumerate(table["letters"].fillna("")):
            ax.text(1.02, y, _abridged(letters), transform=ax.get_yaxis_transform(), **style)
    legend_below(ax, list(keys.values()), list(keys))
    ax.set(xlabel=plain(mean_name(estimates.response, scale)), ylabel=plain(table.index.name))
    ax.set_title(f"Treatment {scale.noun}", loc="left")
    set_marks(ax, _marks(table, differing), len(table))


def _abridged(letters: str) -> str:
    """A long unbroken run, such as cdefghi, as c–i."""
    in_a_run = len(letters) > 5 and letters in ascii_lowercase + ascii_uppercase
    return f"{letters[0]}–{letters[-1]}" if in_a_run else shortened(letters, 14)


def _marks(
    table: pd.DataFrame, differing: Mapping[Hashable, list[Hashable]] | None
) -> Iterator[Mark]:
    rows = table[["mean", "lower", "upper", "raw_mean"]].itertuples()
    for y, (label, *interval, raw) in enumerate(rows):
        tip, others = f"{label}: {interval_text(*interval)}; raw {number(raw)}", None
        if differing is not None:
            others = list(map(treatment_key, differing.get(label, ())))
            some = f"Differs from {counted(len(others), 'other')}; click to mark them"
            tip += "\n" + (some if others else "Does not clearly differ from any other")
        yield Mark((-np.inf, y - 0.5, np.inf, y + 0.5), tip, [treatment_key(label)], others)
