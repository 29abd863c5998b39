"""The Hasse diagram of a fit: each unit and treatment term below those that hold it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ..analysis.anova_rows import ordered_cells
from ..analysis.fit_facts import FitFacts
from ..analysis.responses.rankings import ranked_block
from ..core.factor import Factor, constant
from ..engine.least_squares import Term
from .tools.marks import shortened
from .tools.markup import Markup, tag

_ROW_HEIGHT, _LETTER_WIDTH, _GAP = 29, 6.2, 12  # in pixels
_LONGEST_NAME = 22  # letters
_MOST_CROSSED_FACTORS = 3  # with more, the interactions share one node

Place = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Node:
    """One factor of the diagram, with the df that it adds to those above it."""

    name: str
    factor: Factor
    df: int

    @property
    def label(self) -> str:
        return f"{shortened(self.name, _LONGEST_NAME)}: {self.df:,} df"


def hasse_nodes(facts: FitFacts) -> list[Node]:
    """Each factor with its df after those before it, as in the analysis of variance."""
    model = facts.model.linear
    plots = facts.layout.plots
    terms = [*model.nuisance, *_treatment_terms(facts), *model.random]
    if not model.has_block_levels:  # what is the same throughout a ranking has no row and no df
        block = ranked_block(model.layout)
        terms = [t for t in terms if not (isinstance(t, Factor) and block.is_nested_in(t))]
    mean = constant(plots)
    nodes = [
        Node(row.name, term if isinstance(term, Factor) else mean, row.df)
        for term, row in zip(terms, model.sequential(terms), strict=True)
    ]
    each_row = Factor("", np.arange(plots), pd.RangeIndex(plots))
    error = model.error
    return [Node("Mean", mean, 1), *nodes, Node(error.name, each_row, error.df)]


def _treatment_terms(facts: FitFacts) -> list[Term]:
    treatment = facts.layout.treatment
    factors = facts.layout.factors
    if len(factors) == 1:
        return [treatment]
    if len(factors) > _MOST_CROSSED_FACTORS:
        together = Factor("Interactions", treatment.codes, treatment.levels)
        return [*(factor.spread(treatment) for factor in factors), together]
    return [cells.spread(treatment) for cells in ordered_cells(facts.model).values()]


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
    depth = {nodes[0]: 0}
    routes = []
    edges = hasse_edges(nodes)
    for above, below in edges:
        depth[below] = max(depth.get(below, 0), depth[above] + 1)
    rows: list[list[object]] = [[] for _ in range(depth[nodes[-1]] + 1)]
    for node in nodes:
        rows[depth[node]].append(node)
    for above, below in edges:
        # An edge keeps a gap of its own in each row that it passes, so it crosses no label.
        gaps = [object() for _ in range(depth[below] - depth[above] - 1)]
        for row, gap in zip(rows[depth[above] + 1 :], gaps, strict=False):
            row.append(gap)
        routes.append([above, *gaps, below])
    places, width = _placed(rows, routes)
    names = [
        tag("text", node.label, x=f"{places[node][0]:.0f}", y=places[node][1] + 4) for node in nodes
    ]
    return tag(
        "svg",
        *(_edge([places[stop] for stop in route]) for route in routes),
        *names,
        width=f"{width:.0f}",
        height=_ROW_HEIGHT * (len(rows) - 1) + 18,
        class_="ibd-hasse",
        font_size=11,
        fill="currentColor",
        text_anchor="middle",
        role="img",
        aria_label="Hasse diagram. " + "; ".join(node.label for node in nodes),
    )


def _placed(
    rows: list[list[object]], routes: list[list[object]]
) -> tuple[dict[object, Place], float]:
    """Each row is centred, with its stops in the order of what they hang from."""
    steps = [step for route in routes for step in pairwise(route)]
    width = max(sum(map(_room, row)) for row in rows)
    places: dict[object, Place] = {}

    def pull(stop: object) -> float:
        return float(np.mean([places[a][0] for a, b in steps if b is stop] or [0]))

    for depth, row in enumerate(rows):
        left = (width - sum(map(_room, row))) / 2
        for stop in sorted(row, key=pull):
            places[stop] = left + _room(stop) / 2, _ROW_HEIGHT * depth + 9
            left += _room(stop)
    return places, width


def _room(stop: object) -> float:
    return _GAP + (_LETTER_WIDTH * len(stop.label) if isinstance(stop, Node) else 0)


def _edge(stops: list[Place]) -> Markup:
    (x, y), *passed, (end, bottom) = stops
    through = "".join(f"L{x:.0f} {y - 7}V{y + 7}" for x, y in passed)
    path = f"M{x:.0f} {y + 7}{through}L{end:.0f} {bottom - 7}"
    return tag("path", d=path, stroke="currentColor", fill="none", opacity=0.5)
