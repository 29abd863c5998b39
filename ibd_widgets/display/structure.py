"""A fitted layout in one line, and as a Hasse diagram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..analysis.fit_facts import FitFacts
from ..core.arrays import Array
from ..core.factor import Factor, constant, cross
from ..core.phrases import counted, listed
from .tools.markup import Markup, tag

_ROW_HEIGHT, _LETTER_WIDTH, _LONGEST_NAME = 27, 6.2, 22


def structure_line(facts: FitFacts) -> str:
    layout, roles = facts.by_plot.layout, facts.roles
    treatment, replicate, site = layout.treatment, layout.replicate, layout.site
    parts = []
    if site is not None:
        parts.append(f"at {counted(site.width, 'site')} ({site.name})")
    if replicate is not None:
        complete = "complete " * layout.is_complete(replicate)
        parts.append(f"in {_how_many(replicate, site, complete + 'replicate')} ({replicate.name})")
    blocks = []
    for block in layout.blocks:
        complete = "complete " * layout.is_complete(block)
        number = _how_many(block, replicate or site, complete + "block")
        blocks.append(f"{number} of {_span(block.counts)} ({block.name})")
    parts.append(f"in {' crossed with '.join(blocks)}")
    line = f"{counted(treatment.width, 'treatment')} ({treatment.name}) {', each '.join(parts)}"
    if roles.whole_plot:
        line += f", with whole plots of {listed(roles.whole_plot)}"
    if (plots := facts.model.errors.plots) is not None:
        line += f", with {_span(plots.counts)} readings of a plot"
    return f"{line}; response: {facts.response}."


def _how_many(factor: Factor, outer: Factor | None, noun: str) -> str:
    counts = np.array([factor.width]) if outer is None else np.diff(outer.crosstab(factor).indptr)
    return f"{_span(counts)} {noun}{'s' * int(counts.max() > 1)}"


def _span(counts: Array) -> str:
    least, most = int(counts.min()), int(counts.max())
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"


@dataclass(frozen=True, eq=False)
class Node:
    name: str
    factor: Factor
    df: int

    @property
    def label(self) -> str:
        name = (
            self.name if len(self.name) <= _LONGEST_NAME else self.name[: _LONGEST_NAME - 1] + "…"
        )
        return f"{name}: {self.df:,} df"


def hasse_nodes(facts: FitFacts) -> list[Node]:
    """Each factor with its df after those before it, as in the analysis of variance."""
    model, layout = facts.model, facts.layout
    whole = [layout.columns[name] for name in facts.roles.whole_plot]
    treatments = [cross(whole, listed(facts.roles.whole_plot))] if whole else []
    terms = [*model.nuisance, *treatments, layout.treatment, *model.random]
    rows = zip(terms, model.sequential(terms, []), strict=True)
    plots = Factor("", np.arange(layout.plots), pd.RangeIndex(layout.plots))
    mean = constant(layout.plots)
    nodes = [
        Node(row.name, term if isinstance(term, Factor) else mean, row.df) for term, row in rows
    ]
    return [Node("Mean", mean, 1), *nodes, Node(model.error.name, plots, model.error.df)]


def hasse_edges(nodes: list[Node]) -> list[tuple[Node, Node]]:
    """From each factor down to those that it holds directly. Covariates hang from the mean."""
    top, bottom = nodes[0], nodes[-1]
    holds = {
        (above, below)
        for i, above in enumerate(nodes)
        for below in nodes[i + 1 :]
        if above is top
        or below is bottom
        or (above.factor is not top.factor and below.factor.is_nested_in(above.factor))
    }
    return [
        (above, below)
        for above in nodes
        for below in nodes
        if (above, below) in holds
        and not any((above, mid) in holds and (mid, below) in holds for mid in nodes)
    ]


def hasse_svg(facts: FitFacts) -> Markup:
    nodes = hasse_nodes(facts)
    edges, depth = hasse_edges(nodes), {nodes[0]: 0}
    for above, below in edges:
        depth[below] = max(depth.get(below, 0), depth[above] + 1)
    rows = [[node for node in nodes if depth[node] == d] for d in range(depth[nodes[-1]] + 1)]
    lane = _LETTER_WIDTH * max(len(node.label) for node in nodes) + 10
    lanes = max(map(len, rows))
    # What is nested in, or holds, every other factor stands in the middle.
    alone = [row[0] for row in rows if len(row) == 1]
    central = [n for n in alone if not any(depth[a] < depth[n] < depth[b] for a, b in edges)]
    places = {
        node: (lane * (lanes / 2 if node in central else i + 0.5), _ROW_HEIGHT * d + 9)
        for d, row in enumerate(rows)
        for i, node in enumerate(row)
    }
    names = [
        tag("text", node.label, x=f"{x:.0f}", y=y + 4, text_anchor="middle")
        for node, (x, y) in places.items()
    ]
    return tag(
        "svg",
        *(_edge(places[above], places[below]) for above, below in edges),
        *names,
        width=f"{lane * lanes:.0f}",
        height=_ROW_HEIGHT * (len(rows) - 1) + 18,
        class_="ibd-hasse",
        font_size=11,
        fill="currentColor",
        role="img",
        aria_label="Hasse diagram. " + "; ".join(node.label for node in nodes),
    )


def _edge(above: tuple[float, int], below: tuple[float, int]) -> Markup:
    """Straight down to the row before its end, and then across."""
    (start, top), (end, bottom) = above, below
    steps = f"M{start:.0f} {top + 7}V{bottom - _ROW_HEIGHT + 7}L{end:.0f} {bottom - 7}"
    return tag("path", d=steps, stroke="currentColor", fill="none", opacity=0.5)
