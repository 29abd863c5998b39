"""What a design can do, and what it costs in precision."""

from __future__ import annotations

import numpy as np

from ...analysis.anatomy import Anatomy
from ...analysis.planning.power_of_tests import Power
from ...core.errors import TooLarge
from ...core.phrases import between, between_counts, listed
from ...core.result import facts_of
from ...designs.design import Design, layout_of
from ...designs.efficiency_factors import Efficiency
from ...designs.schemes.association import AssociationScheme
from ..design import MOST_CHECKED_TREATMENTS
from ..tools.digits import number
from .words import are, whole_percent


def design(result: Design) -> str:
    layout = layout_of(result)
    nouns = layout.nouns
    heading = layout.treatment.name
    counts = layout.treatment.counts
    if result.v == 1:
        return f"There is only one {heading}, so nothing can be compared."
    if not result.is_connected:
        sets = len(result.components)
        return f"The {nouns.blocks} split the trial into {sets} sets that cannot be compared."
    times = between_counts(counts)
    plots = nouns.plot if counts.max() == 1 else nouns.plots
    tried = f"Each {heading} has {times} {plots}"
    if len(layout.roles.treatment) > 1:
        tried = f"Each combination of {listed(layout.roles.treatment)} has {times} {plots}"
    if larger := _on_larger_units(result):
        return f"{tried}; {listed(larger)} {are(len(larger))} compared between larger units."
    if layout.treats_all_alike or (not layout.blocks and np.ptp(counts) == 0):
        return f"{tried}, and every pair is compared equally well."
    return f"{tried}, and every pair can be compared{_unevenly(result)}."


def _on_larger_units(result: Design) -> list[object]:
    layout = layout_of(result)
    units = (unit for unit in layout.randomized_units if unit is not layout.plot_unit)
    applied = [unit.applied for unit in units if len(unit.applied) < len(layout.roles.treatment)]
    return list(dict.fromkeys(name for names in applied for name in names))


def _unevenly(result: Design) -> str:
    if result.v > MOST_CHECKED_TREATMENTS:
        return ""
    try:
        is_even = layout_of(result).has_equal_variances
    except TooLarge:
        return ""
    return ", all equally well" if is_even else ", some better than others"


def efficiency(result: Efficiency) -> str:
    nouns = layout_of(result.design).nouns
    if result.e == 0:
        return f"Some comparisons cannot be made at all, since no {nouns.blocks} link them."
    if result.e > 1 - 1e-9:
        return "This layout loses no precision to its blocking."
    extra = whole_percent(1 / result.a - 1)
    heading = layout_of(result.design).treatment.name
    cost = (
        f"This layout keeps {whole_percent(result.a)} of the information, so it needs {extra} more "
        f"{nouns.plots} than if every {nouns.block} could take every {heading}"
    )
    is_best = result.bound - result.a < 1e-9
    return f"{cost}; no layout of its size does better." if is_best else f"{cost}."


def anatomy(result: Anatomy) -> str:
    facts = facts_of(result)
    on_larger: dict[str, None] = {}
    in_totals = 0.0
    layout = facts.model.layout
    nouns = layout.nouns
    for layer in facts.layers:
        pieces = [piece for piece in layer.pieces if piece.is_treatment]
        if layer.unit in layout.randomized_units and layer.unit is not layout.plot_unit:
            on_larger |= dict.fromkeys(p.term for p in pieces if p.factors.mean() > 0.5)
        elif layer.unit is not None and layer.unit.kind == "block":
            in_totals += sum(piece.factors.sum() for piece in pieces) / (layout.treatment.width - 1)
    if on_larger:
        return (
            f"The comparisons of {listed(on_larger, 4)} lie between larger units, which are fewer "
            "and usually vary more."
        )
    if in_totals < 1e-9:
        return f"None of the information lies in the totals of {nouns.blocks}."
    return (
        f"The totals of the {nouns.blocks} hold {whole_percent(in_totals)} of the information, "
        "which only recovery can use."
    )


def association_scheme(result: AssociationScheme) -> str:
    kinds = len(result.associates)
    if kinds == 1:
        return "Every pair stands alike in this design."
    return f"There are {kinds} kinds of pair in this design, and the pairs of a kind stand alike."


def power(result: Power) -> str:
    facts = facts_of(result)
    chances = result.table["power"]
    chances = chances.dropna() if facts.by_term else chances.iloc[:1].dropna()
    if chances.empty:
        return "This design leaves nothing to test the treatments against."
    plot = layout_of(result.design).nouns.plot
    size = (
        f"differences that spread {number(result.effect_size)} times as widely as a {plot}'s noise"
    )
    if facts.least_favourable:
        chances = np.floor(100 * chances + 1e-9) / 100
    low, high = (whole_percent(min(x, 0.999)) for x in (chances.min(), chances.max()))
    often = between(low, high)
    least = "at least " if facts.least_favourable and chances.max() < 0.995 else ""
    by_term = ", depending on the factor" if low != high else ""
    return f"This design would find {size} {least}{often} of the time{by_term}."


def size_of(result: Design) -> str:
    layout = layout_of(result)
    nouns = layout.nouns
    plots = nouns.count_plots(result.plots)
    if not layout.blocks:
        return plots
    blocks = nouns.count_blocks(layout.taster.width if layout.taster else result.b)
    return f"{plots} {'for' if nouns.are_of_a_tasting else 'in'} {blocks}"
