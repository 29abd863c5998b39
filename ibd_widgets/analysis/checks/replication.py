"""Cautions about replication: rows that may not be plots of their own, and errors with few df."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...core.advice import Caution, Remedy
from ...core.factor import Factor, cross
from ...core.phrases import listed, quoted
from ...core.roles import Roles
from ...core.shorthand import with_readings
from ...data.roles.columns import Column
from ...data.roles.evenness import pairs_in, shared_by_chance
from ...designs.layout import Layout
from ...designs.units import Unit
from ..inference import Inference

# Pairs of repeats that a column would have left together by chance. To leave none is then a plan.
_UNLIKELY_PAIRS = 5
# With fewer, simulated 5% tests rejected under 3% or over 7% of true nulls.
_FEWEST_DF = 6
_FEWEST_CROSSED_DF = 10
_MOST_COLUMNS = 8  # that are tried, alone and in pairs, for telling repeats apart
_FEW_LEFT = 0.02  # of the pairs of repeats, which slips may leave together


def repeats_in_blocks(layout: Layout, roles: Roles, unused: list[Column]) -> Caution | None:
    """A caution if rows share their treatment and every block: they are seldom separate plots."""
    units = [*layout.blocks, *(unit.factor for unit in layout.randomized_units)]
    if not units or layout.plot_unit or layout.incidence.nnz == layout.plots:
        return None
    cells = cross([*units, layout.treatment], "")
    names = next(_separating(layout, cells, unused), ())
    if not names and np.mean(cells.counts > 1) < 0.5:
        return None
    sign = f"The same {layout.treatment.name} appears up to {cells.counts.max():,} times in a block"
    readings = Remedy("readings of one plot (subsamples)", "roles", with_readings(roles))
    if not names:
        advice = "If those rows are readings of one plot, give subsamples=True."
        sign += ", and each row counts as a plot of its own."
        return Caution(sign, advice, (readings,), key="readings", of_the_layout=True)
    site = names[0] if len(names) == 1 else list(names)
    advice = (
        f"If those are sites or years, give site={site!r}; if readings of one plot, "
        "subsamples=True; if a second treatment factor, add it to treatment; if different traits, "
        "analyse one at a time."
    )
    remedies = (
        Remedy("different sites or years", "roles", replace(roles, site=(*roles.site, *names))),
        readings,
        Remedy(
            "a second treatment factor",
            "roles",
            replace(roles, treatment=(*roles.treatment, *names)),
        ),
    )
    sign += f", once for each {quoted(names)}."
    return Caution(sign, advice, remedies, key="readings", of_the_layout=True)


def _separating(
    layout: Layout, cells: Factor, unused: list[Column]
) -> Iterator[tuple[Hashable, ...]]:
    """One or two columns that tell the repeats apart, and do not just number a block's plots."""
    by_width = sorted((c for c in unused if c.kind == "label"), key=lambda c: c.coded.width)
    labels = by_width[:_MOST_COLUMNS]
    for columns in (*combinations(labels, 1), *combinations(labels, 2)):
        levels = cross([column.coded for column in columns], "")
        if pairs_in(cross([cells, levels], "").counts) > _FEW_LEFT * pairs_in(cells.counts):
            continue
        numbers_plots = cross([*layout.blocks, levels], "").width == layout.plots
        if not numbers_plots and shared_by_chance(cells, levels) >= _UNLIKELY_PAIRS:
            yield tuple(column.name for column in columns)


def rough_tests(inference: Inference) -> Iterator[Caution]:
    """A caution if approximate tests rest on few df.

    An F that is one mean square over another is exact, however few its df. Others are not.
    """
    model = inference.model
    if not model.random:
        return
    rough: dict[str, int] = {}
    df = {row.stratum: row.df for row in (*model.strata, model.error)}
    for errors in model.errors_of_terms:
        is_crossed = len(errors) > 1
        if is_crossed or not inference.is_balanced:
            fewest = _FEWEST_CROSSED_DF if is_crossed else _FEWEST_DF
            rough |= {error.words: df[error] for error in errors if df[error] < fewest}
    if not rough:
        yield from _on_the_best_sites(inference)
        return
    few = listed((f"{words} ({count} df)" for words, count in rough.items()), most=3)
    sign = f"Tests against {few} are approximate, and with so few df their p is rough."
    advice = "Do not lean on a p near 0.05; only more such units would settle it."
    if pooled := [unit.words for unit in pooled_errors(inference) if unit.words in rough]:
        sign += (
            f" The variance of {listed(pooled)} is estimated as zero, so those tests borrow the df "
            "of the error below, and can be far surer than so few units warrant."
        )
        advice = "Only more such units would settle it."
    yield Caution(sign, advice, key="rough", of_the_layout=True, decisive=bool(pooled))


def _on_the_best_sites(inference: Inference) -> Iterator[Caution]:
    """With weights and no interaction, the most precise site can decide the test almost alone."""
    pooled = [unit.words for unit in pooled_errors(inference) if unit.sites]
    if pooled and inference.model.variation.groups is not None and inference.treatments.is_clear:
        sign = (
            f"The variance of {listed(pooled, most=3)} is estimated as zero, so the tests lean on "
            "the most precise sites, and are surer than they would be with a little of it."
        )
        advice = "Do not lean on a p near 0.05."
        yield Caution(sign, advice, key="rough", of_the_values=True, decisive=False)


def pooled_errors(inference: Inference) -> list[Unit]:
    """The errors whose variance REML puts at zero."""
    if inference.is_balanced:
        return []
    return [u for u in inference.model.upper_errors if inference.ratios.get(u.factor) == 0]
