"""The contrasts behind an efficiency factor or a sum of squares, in words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise, product

import numpy as np
import pandas as pd

from ..analysis.classes.classify import Classification
from ..analysis.crossed_terms import CrossedTerm
from ..analysis.fit_facts import FitFacts
from ..core.arrays import Array
from ..core.factor import Factor
from ..core.phrases import counted, listed
from ..core.result import facts_of
from ..designs.layout import Layout
from ..designs.schemes.algebra import SchemeAlgebra
from ..designs.schemes.components import treatment_components

_MOST_TREATMENTS = 200  # with more, simple contrasts are slow to find
_MOST_EXAMPLES = 3  # contrasts in one tooltip
_MOST_NAMED = 8  # treatments on one side of a contrast
_ZERO = 1e-7


def contrast_words(weights: Array, labels: Sequence[object]) -> str:
    """
    >>> contrast_words(np.array([0.5, 0.5, 0, -1]), "abcd")
    'a and b against d (×2)'
    """
    sizes = np.abs(weights)
    used = sizes > _ZERO * sizes.max()
    # Whole multiples where there are some, and otherwise shares of the largest.
    multiples = sizes / sizes[used].min()
    sizes = multiples if np.allclose(multiples, multiples.round()) else sizes / sizes.max()

    def side(chosen: Array) -> str:
        order = sorted(np.flatnonzero(chosen & used).tolist(), key=lambda i: -round(sizes[i], 6))
        names = (f"{labels[i]} (×{sizes[i]:.3g})".removesuffix(" (×1)") for i in order)
        return listed(names, _MOST_NAMED)

    return f"{side(weights > 0)} against {side(weights < 0)}"


def simple_contrasts(basis: Array) -> Array:
    """Rows that span what the columns span, in reduced echelon form: so with many zeros."""
    rows = np.linalg.qr(basis)[0].T.copy()
    done = 0
    for column in range(rows.shape[1]):
        if done == len(rows):
            break
        pivot = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[pivot, column]) > 1e-5:
            rows[[done, pivot]] = rows[[pivot, done]]
            unit = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], unit)
            rows[done] = unit
            done += 1
    return np.asarray(rows[np.argsort((np.abs(rows) > _ZERO).sum(axis=1), kind="stable")])


def _between_lines(algebra: SchemeAlgebra | None, basis: Array) -> list[Array]:
    """One group, row or column against the next, where that lies in the component."""
    places = np.arange(len(basis))
    found: list[Array] = []
    for lines in algebra.lines.values() if algebra else ():
        found += [np.isin(places, a) * 1.0 - np.isin(places, b) for a, b in pairwise(lines)]
    unit = np.linalg.qr(basis)[0]
    return [each for each in found if np.allclose(unit @ (unit.T @ each), each)]


def component_meanings(layout: Layout) -> dict[str, str]:
    treatment = layout.treatment
    meanings: dict[str, str] = {}
    if treatment.width > _MOST_TREATMENTS:
        return meanings
    components = treatment_components(layout)
    for name, effects in zip(components.names, components.bases, strict=True):
        basis = effects * treatment.counts[:, None]
        df = effects.shape[1]
        examples = _between_lines(components.algebra, basis) or list(simple_contrasts(basis))
        examples = examples[: min(df, _MOST_EXAMPLES)]
        opening = counted(df, "contrast") + (", such as:" if len(examples) < df else ":")
        lines = (f"• {contrast_words(each, treatment.levels)}" for each in examples)
        meanings[name] = "\n".join([opening, *lines])
    return meanings


def efficiency_meanings(layout: Layout, names: Iterable[str]) -> dict[str, str]:
    """Components that share an efficiency factor share a row, named as their sum."""
    known = component_meanings(layout)
    return {
        name: "\n".join(known[part] for part in name.split(" + "))
        for name in names
        if set(name.split(" + ")) <= set(known)
    }


def _among(factor: Factor) -> str:
    return f"Contrasts among the levels of {factor.name}: {listed(factor.levels, _MOST_NAMED)}"


def term_meanings(terms: Iterable[CrossedTerm], factors: Sequence[Factor]) -> dict[str, str]:
    meanings = {}
    for term in terms:
        own = [factors[axis] for axis in term.axes]
        if not own:
            meanings[term.name] = f"A straight line in {term.name}"
        elif len(own) == 1:
            meanings[term.name] = _among(own[0])
        else:
            others = listed(factor.name for factor in own[1:])
            meanings[term.name] = f"How the contrasts of {own[0].name} change with {others}"
    return meanings


def fit_meanings(facts: FitFacts) -> dict[str, str]:
    layout = facts.layout
    meanings = {factor.name: _among(factor) for factor in (*layout.blocking, layout.treatment)}
    for block, outer in product(layout.blocks, layout.outer):
        if block.is_nested_in(outer):
            meanings[block.name] = (
                f"Contrasts among the levels of {block.name}, within each {outer.name}"
            )
    return meanings | {
        facts.model.error.name: "The contrasts among plots that no term accounts for"
    }


def weight_meanings(weights: pd.DataFrame) -> dict[str, str]:
    rows = zip(weights.index, weights.to_numpy(float), strict=True)
    return {str(name): contrast_words(row, weights.columns) for name, row in rows if row.any()}


def class_meanings(result: Classification) -> dict[str, str]:
    facts = facts_of(result)
    within = {facts.within.name: "Contrasts among the blocks that the classes leave over"}
    return term_meanings(facts.fitted.terms, facts.classes.attributes) | within
