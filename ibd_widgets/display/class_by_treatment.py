"""Who likes what: the profile of the treatments in each class."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis.classes.by_treatment import ClassByTreatment
from ..analysis.responses.scales import Scale
from ..analysis.verdicts.effects import factors_in
from ..core.arrays import ceil_div
from ..core.errors import IbdError
from ..core.result import facts_of
from .tools.digits import number, rounded, shared_decimals, to_its_error
from .tools.evidence import quoted_clause
from .tools.intervals import MOST_LABELLED, Column, dot_style, frame_rows, say_if_empty
from .tools.live import Mark, set_marks, treatment_key
from .tools.marks import CLASS_COLOURS, INK, SLATE, fitted, legend_below, plain
from .tools.means import mean_name, mean_texts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PROFILES = 7
_MARKERS = "osD^vPX"


def stands_out(result: ClassByTreatment) -> bool:
    return facts_of(result).effects.show_something


def finding(result: ClassByTreatment) -> str:
    return (
        f"In how the classes respond to the treatments, {quoted_clause(facts_of(result).quoted)}."
    )


def tables(result: ClassByTreatment) -> dict[str, pd.DataFrame]:
    return {"Class × treatment": result.table, "Means in each class": result.means}


def _profiles(result: ClassByTreatment, ax: Axes) -> None:
    """Of the classification that interacts most clearly, in order of the difference."""
    means = result.means
    facts = facts_of(result)
    if means.empty:
        raise IbdError("Profiles need classes; a slope alone has none.")
    classified = means.index.unique("classification")
    by_p = factors_in(sorted(facts.effects.tested, key=lambda row: row.p))
    name = next((each for each in by_p if each in classified), classified[0])
    own = means.loc[name]
    classes = list(own.groupby(level="class", sort=False))  # .loc would misread False
    pair, gaps = _clearest_gaps(facts.gaps(name), len(own) // len(classes))
    order = np.argsort(-gaps["difference"].to_numpy(), kind="stable")
    gaps = gaps.iloc[order]
    profiles = {level: rows.iloc[order] for level, rows in classes[:_MOST_PROFILES]}
    labels = own.index.get_level_values(-1)[order]

    say_if_empty(ax, own["mean"])
    keys = _draw_classes(ax, [rows["mean"] for rows in profiles.values()], gaps["is_clear"])
    columns = [_gap_column(gaps, pair, facts.scale)] if pair else []
    if len(profiles) == 2:
        errors = own["se"] if facts.scale.name else gaps["se"]  # so that the digits agree
        columns[:0] = [
            Column(fitted(level, 36), mean_texts(rows["mean"], errors, facts.scale), colour)
            for (level, rows), colour in zip(profiles.items(), CLASS_COLOURS, strict=False)
        ]
    frame_rows(ax, list(labels), columns, key_lines=ceil_div(len(keys), 4))
    legend_below(ax, keys, [fitted(level, 64) for level in profiles], columns=4)
    if facts.scale.is_share:
        ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    ax.set_xlabel(plain(mean_name(facts.response, facts.scale)))
    some = f", first {len(profiles)}" if len(profiles) < len(classes) else ""
    clear = (
        "; clear differences in bold"
        if gaps["is_clear"].any() and len(gaps) <= MOST_LABELLED
        else ""
    )
    ax.set_title(f"{facts.scale.noun.capitalize()} by {plain(name, 16)}{some}{clear}", loc="left")

    def tip(place: int) -> str:
        rows = ((level, rows.iloc[place]) for level, rows in profiles.items())
        each = (f"{name} {level}: {_with_error(row['mean'], row['se'])}" for level, row in rows)
        return "\n".join([str(labels[place]), *each])

    marks = (
        Mark((-np.inf, y - 0.5, np.inf, y + 0.5), tip(y), [treatment_key(label)])
        for y, label in enumerate(labels)
    )
    set_marks(ax, marks, len(labels))


def _clearest_gaps(gaps: pd.DataFrame, count: int) -> tuple[tuple[Hashable, ...], pd.DataFrame]:
    """The two classes that differ most clearly on some treatment, and their rows of `gaps`."""
    if gaps.empty:
        return (), pd.DataFrame({"difference": np.nan, "is_clear": False}, range(count))
    start = int(gaps["p"].fillna(2).to_numpy().argmin()) // count * count
    return gaps.index[start][:2], gaps.iloc[start : start + count]


def _draw_classes(ax: Axes, means: list[pd.Series], is_clear: pd.Series) -> list[Any]:
    from matplotlib.colors import to_rgba

    places = np.arange(len(is_clear))
    spans = pd.DataFrame(np.array(means))
    style = dot_style(len(places))
    colours = [to_rgba(INK if clear else SLATE, 1 if clear else 0.4) for clear in is_clear]
    ax.hlines(places, spans.min(), spans.max(), colors=colours, rasterized=style["rasterized"])
    return [
        ax.plot(values, places, marker=marker, color=colour, **style)[0]
        for values, marker, colour in zip(means, _MARKERS, CLASS_COLOURS, strict=False)
    ]


def _gap_column(gaps: pd.DataFrame, pair: tuple[Hashable, ...], scale: Scale) -> Column:
    decimals = shared_decimals(gaps["se"].to_numpy())

    def text(gap: float, se: float) -> str:
        if np.isnan(gap):
            return ""
        size = number(abs(gap)) if decimals is None else rounded(abs(gap), decimals)
        error = "" if decimals is None else f" ± {rounded(se, decimals)}"
        return f"{'−' if gap < 0 else '+'}{size}{error}"

    first, second = (fitted(level, 40) for level in pair)
    measure = f"log {scale.ratio}" if scale.ratio else scale.name or "difference"
    texts = list(map(text, gaps["difference"], gaps["se"]))
    return Column(f"{first} − {second}\n{measure} ± SE", texts, bold=gaps["is_clear"].tolist())


def _with_error(mean: float, se: float) -> str:
    return (
        "not estimable" if np.isnan(mean) else f"{to_its_error(mean, se)} ± {to_its_error(se, se)}"
    )


PICTURES = {"profiles": _profiles}
