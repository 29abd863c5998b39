"""A fitted layout in one line."""

from __future__ import annotations

import numpy as np

from ..analysis.fit_facts import FitFacts
from ..core.factor import Factor
from ..core.phrases import between_counts, counted, listed
from ..designs.description import randomization_clauses
from ..designs.layout import Layout


def structure_line(facts: FitFacts) -> str:
    return f"{layout_words(facts)}; response: {facts.response}."


def layout_words(facts: FitFacts) -> str:
    layout = facts.by_plot.layout
    treatment = layout.treatment
    line = f"{counted(treatment.width, 'treatment')} ({treatment.name}) {_blocking(layout)}"
    if applied := randomization_clauses(layout):
        line += f", with {listed(applied)}"
    if (plots := facts.layout.plot_unit) is not None:
        line += f", with {between_counts(plots.factor.counts)} readings of a plot"
    return line


def _blocking(layout: Layout) -> str:
    parts = []
    outer = None
    for factor in layout.outer:
        if factor is layout.site:
            parts.append(f"at {counted(factor.width, 'site')} ({factor.name})")
        else:
            parts.append(f"in {_how_many(layout, factor, outer, 'replicate')} ({factor.name})")
        outer = factor
    blocks = [
        f"{_how_many(layout, block, outer, 'block')} of {between_counts(block.counts)} "
        f"({block.name})"
        for block in layout.blocks
    ]
    parts.append(f"in {' crossed with '.join(blocks)}" if blocks else "with no blocks")
    if parts == ["with no blocks"] and not layout.randomized_units:
        return f"on {between_counts(layout.treatment.counts)} plots each, with no blocks"
    return ", each ".join(parts)


def _how_many(layout: Layout, factor: Factor, outer: Factor | None, noun: str) -> str:
    counts = np.array([factor.width]) if outer is None else np.diff(outer.crosstab(factor).indptr)
    complete = "complete " if layout.is_complete(factor) else ""
    return f"{between_counts(counts)} {complete}{noun}{'s' if counts.max() > 1 else ''}"
