"""Charts with numeric axes: efficiencies, estimates, power and probabilities."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..analysis.classes.classify import Classification
from ..analysis.classes.permutation import PermutationTest
from ..analysis.planning.power_of_tests import Power
from ..analysis.treatments.comparisons import Comparisons
from ..analysis.treatments.contrasts import Contrasts
from ..analysis.treatments.recovery import Recovery
from ..cells.arrangement import Arrangements
from ..core.errors import IbdError
from ..designs.efficiency_factors import Efficiency
from ..designs.offers import Candidates
from ..designs.schemes.components import scheme_if_small
from .digits import number, p_clause, percent
from .figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    label_axis,
    legend_below,
    plain,
    series_colour,
    shortened,
)

_MOST_BARS = 12
_MOST_LABELLED = 26
# Past this, points are drawn as pixels so that the picture stays small.
MOST_VECTOR_POINTS = 1500


def efficiency_factors(result: Efficiency, ax: Axes) -> None:
    table = result.table
    if len(table) <= _MOST_BARS:
        _factor_bars(result, ax)
    else:
        ax.fill_betweenx(
            np.arange(1, len(result.factors) + 1),
            result.factors,
            color=BLUE,
            step="mid",
            linewidth=0,
            rasterized=len(result.factors) > MOST_VECTOR_POINTS,
        )
        ax.set(ylabel="contrasts, worst first", ylim=(len(result.factors), 1))
    lines = [
        ax.axvline(result.a, color=INK, linewidth=1.2),
        ax.axvline(result.bound, color=INK, linewidth=1.2, linestyle=":"),
    ]
    legend_below(ax, lines, [f"A = {result.a:.4f}", f"upper bound {result.bound:.4f}"])
    ax.set(xlim=(0, 1.01), xlabel="efficiency factor")
    ax.set_title("Efficiency factors" + " × multiplicity" * (len(table) <= _MOST_BARS), loc="left")


def _factor_bars(result: Efficiency, ax: Axes) -> None:
    table, algebra = result.table, scheme_if_small(result.design._layout)
    # The same colours as in the partition, which lists a scheme's components in its own order.
    order = algebra.component_names if algebra else list(table.index)
    leading = [name.split(" + ")[0] for name in table.index]
    colours = [series_colour(order.index(name) if name in order else 0) for name in leading]
    ax.barh(range(len(table)), table["efficiency"], height=0.62, color=colours)
    labels = [
        f"{plain(name, 22)}\n{value:.4f} × {count}" if algebra else f"{value:.4f} × {count}"
        for name, value, count in table.itertuples()
    ]
    if len(labels) > 7:
        labels = [label.replace("\n", "  ") for label in labels]
    ax.set_yticks(range(len(table)), labels)
    margin = max(3 - len(table), 0) / 2 + 0.5
    ax.set_ylim(len(table) - 1 + margin, -margin)


def intervals(ax: Axes, table: pd.DataFrame, centre: str, labels: list[str]) -> Any:
    """A dot and an interval for each row, from the top down."""
    if table[centre].isna().all():
        ax.text(0.5, 0.5, "Not estimable", ha="center", transform=ax.transAxes)
    places, many = np.arange(len(table)), len(table) > _MOST_LABELLED
    style: dict[str, Any] = {"color": BLUE, "rasterized": len(table) > MOST_VECTOR_POINTS / 5}
    ax.hlines(places, table["lower"], table["upper"], alpha=min(30 / len(table), 1), **style)
    (dots,) = ax.plot(table[centre], places, "o", markersize=2 if many else 5, **style)
    label_axis(ax, "y", labels, 12 if many else _MOST_LABELLED)
    ax.set_ylim(len(table) - 0.4, -0.6)
    return dots


def treatment_means(result: Any, ax: Axes) -> None:
    model, table = getattr(result, "fit", result)._model, result.means
    if len(table) > _MOST_BARS:
        table = table.sort_values(["mean", "raw_mean"], ascending=False)
    labels = list(table.index)
    if "letters" in table and len(table) <= _MOST_LABELLED and table["letters"].str.len().max() < 7:
        labels = [f"{shortened(name, 8)}  {held}" for name, held in table["letters"].items()]
    adjusted = intervals(ax, table, "mean", labels)
    (raw,) = ax.plot(
        table["raw_mean"],
        range(len(table)),
        "x",
        color=ORANGE,
        zorder=1 if len(table) > _MOST_LABELLED else 3,
        markersize=2 if len(table) > _MOST_LABELLED else 5,
        rasterized=len(table) > MOST_VECTOR_POINTS / 5,
    )
    level = percent(getattr(result, "level", 0.95))
    combined = isinstance(result, Recovery) or getattr(result, "_combined", False)
    kind = "combined" if combined else "adjusted"
    legend_below(ax, [adjusted, raw], [f"{kind}, with {level} interval", "raw"])
    ax.set(xlabel=plain(model.name), ylabel=plain(model.layout.treatment.name))
    ax.set_title("Treatment means", loc="left")


def contrast_intervals(result: Contrasts, ax: Axes) -> None:
    intervals(ax, result.table, "estimate", list(result.table.index))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_xlabel(plain(result.fit._model.name))
    ax.set_title(f"Contrasts, with {percent(result.level)} intervals", loc="left")


def class_means(result: Classification, ax: Axes) -> None:
    means = result.means
    if means.empty:
        raise IbdError("Classify the blocks by at least one attribute to draw class means.")
    table = means.assign(lower=means["mean"] - means["se"], upper=means["mean"] + means["se"])
    intervals(ax, table, "mean", [f"{name} {level}" for name, level in means.index])
    ax.set_xlabel(plain(result.fit._model.name))
    ax.set_title("Class means ± 1 standard error", loc="left")


def permutation_histogram(test: PermutationTest, ax: Axes) -> None:
    top = max(np.quantile(test.statistics, 0.99), test.observed) * 1.05 or 1
    edges = np.linspace(0, top, 31)
    values, extreme = (
        np.minimum(test.statistics, top),
        test.statistics >= test.observed * (1 - 1e-9),
    )
    ax.hist([values[~extreme], values[extreme]], edges.tolist(), stacked=True, color=[BLUE, RED])
    line = ax.axvline(test.observed, color=INK)
    legend_below(ax, [line], [f"observed F = {number(test.observed)}, {p_clause(test.p)}"])
    ax.set(xlabel="F against blocks within classes", ylabel="assignments")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_title(f"Blocks reassigned for {plain(test.term, 20)}", loc="left")


def power_curves(result: Power, ax: Axes) -> None:
    curve = result.curve.iloc[:, :7]
    lines = [
        ax.plot(curve.index, column, color=series_colour(i - 1) if i else INK, zorder=3 - bool(i))[
            0
        ]
        for i, (_, column) in enumerate(curve.items())
    ]
    ax.axvline(result.effect_size, color=GREY, linestyle=":")
    legend_below(ax, lines, [plain(name, 17) for name in curve.columns])
    ax.set(xlabel="effect size (root mean square effect / σ)", ylabel="power", ylim=(0, 1.02))
    ax.set_xlim(0, curve.index[-1])
    ax.set_title(f"Power at the {percent(result.alpha)} level", loc="left")


def type_probabilities(result: Arrangements, ax: Axes) -> None:
    types = result.types.nlargest(_MOST_BARS, "probability").sort_index()
    bars = ax.barh(range(len(types)), types["probability"], color=BLUE, height=0.62)
    ax.bar_label(bars, [number(chance) for chance in types["probability"]], padding=3)
    ax.set_yticks(range(len(types)), [plain(pattern, 24) for pattern in types["pattern"]])
    ax.set(xlabel="probability", ylim=(len(types) - 0.4, -0.6))
    ax.margins(x=0.2)
    some = "The likeliest types" if len(types) < len(result.types) else "Types"
    ax.set_title(f"{some} of arrangement", loc="left")


def candidate_factors(result: Candidates, ax: Axes) -> None:
    """Dashes differ as well as colours, since designs often share their factors."""
    lines, dashes = [], ("-", "--", ":", "-.")
    for i, (_, found) in enumerate(result._ranked[:7]):
        places = np.arange(len(found.factors)) + 0.5
        values = [*found.factors, found.factors[-1]]
        style: dict[str, Any] = {
            "color": series_colour(i),
            "linestyle": dashes[i % len(dashes)],
            "linewidth": 2,
        }
        lines += ax.plot([*places, places[-1] + 1], values, drawstyle="steps-post", **style)
    legend_below(ax, lines, [str(number + 1) for number in range(len(lines))], columns=7)
    ax.set(xlabel="contrasts, worst first", ylabel="efficiency factor", ylim=(0, 1.03))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_title("Efficiency factors of the candidates", loc="left")


def comparison_means(result: Comparisons, ax: Axes) -> None:
    if result.letters is None:
        return differences(result, ax)
    treatment_means(result, ax)


def differences(result: Comparisons, ax: Axes) -> None:
    table = result.table
    if len(table) > _MOST_LABELLED:
        table = table.sort_values("difference", ascending=False)
        table = table.iloc[:: len(table) // MOST_VECTOR_POINTS + 1]
    intervals(ax, table, "difference", [f"{first} − {second}" for first, second in table.index])
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_xlabel(plain(result.fit._model.name))
    ax.set_title(f"Differences, with {percent(result.level)} intervals", loc="left")
