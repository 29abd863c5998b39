"""Terms built from factors on a set of units, shared by `factorial` and `classify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

import numpy as np

from ..cells.terms import effect_columns
from ..core.arrays import Array
from ..core.factor import Factor, cross
from ..core.interactions import Axes, model_terms
from ..core.phrases import listed
from ..engine.anova import Factors, Source
from ..engine.parts import Part, split

_MOST_QUOTED = 3  # notes in one caution; a single further one is quoted too


@dataclass(frozen=True, eq=False)
class CrossedTerm:
    """A main effect or an interaction of some factors, or the slope of a covariate."""

    factors: Factors
    axes: Axes  # the positions of its factors; empty for a covariate
    basis: Array  # units × columns, where the units are treatments or cells of blocks
    nominal_df: int  # if every combination occurred and nothing were confounded
    cells: Factor | None = None  # each unit's combination of the term's factors
    comes_first: bool = False  # then every other term is adjusted for it, and it for none

    @property
    def name(self) -> str:
        return ":".join(self.factors)

    @property
    def order(self) -> int:
        return max(len(self.axes), 1)

    def contains(self, other: CrossedTerm) -> bool:
        if other.comes_first:
            return True
        return bool(other.axes) and set(other.axes) <= set(self.axes)


@dataclass(frozen=True, eq=False)
class TermPart:
    """A part of the information, with the term that it tests, or the terms that share it."""

    terms: Sequence[CrossedTerm]
    part: Part

    @property
    def name(self) -> str:
        return " or ".join(term.name for term in self.terms)

    def claim(self, row: Source) -> Source:
        """The part's row, marked with its terms."""
        return replace(row, terms=tuple(t.factors for t in self.terms if not t.comes_first))


def crossed_terms(factors: Sequence[Factor], highest_order: int | None) -> list[CrossedTerm]:
    return [crossed_term(factors, axes) for axes in model_terms(len(factors), highest_order)]


def crossed_term(factors: Sequence[Factor], axes: Axes) -> CrossedTerm:
    names = tuple(factors[axis].name for axis in axes)
    cells = cross([factors[axis] for axis in axes], ":".join(names))
    nominal_df = prod(factors[axis].width - 1 for axis in axes)
    return CrossedTerm(names, axes, cells.matrix.toarray(), nominal_df, cells)


def effect_coding(term: CrossedTerm, factors: Sequence[Factor]) -> Array:
    """A basis of the term's effects, constrained to sum to zero."""
    own = [factors[axis] for axis in term.axes]
    return effect_columns(np.column_stack([f.codes for f in own]), [f.width for f in own])


class TermSplit:
    """An information matrix shared out among terms, by any type of sums of squares.

    Type 3 needs terms in `effect_coding`; the other types need indicator columns.
    """

    def __init__(self, terms: Sequence[CrossedTerm], information: Array, unadjusted: Array) -> None:
        self.terms = list(terms)
        self.information = information
        self.unadjusted = unadjusted

    @cached_property
    def sequential(self) -> list[Part]:
        return split(self.information, self.unadjusted, [term.basis for term in self.terms])

    def adjusted_for(self, term: CrossedTerm, ss_type: int) -> list[CrossedTerm]:
        """The terms that this one comes after, under a type of sums of squares."""
        if ss_type == 1:
            return self.terms[: self.terms.index(term)]
        others = [other for other in self.terms if other is not term]
        return [other for other in others if ss_type == 3 or not other.contains(term)]

    def parts(self, ss_type: int) -> list[Part]:
        if ss_type == 1:
            return self.sequential
        return [self._after(term, self.adjusted_for(term, ss_type), ss_type) for term in self.terms]

    def of_terms(self, parts: Sequence[Part]) -> list[TermPart]:
        return [TermPart([term], part) for term, part in zip(self.terms, parts, strict=True)]

    def _after(self, term: CrossedTerm, others: list[CrossedTerm], ss_type: int = 2) -> Part:
        position = self.terms.index(term)
        if others == self.terms[:position]:
            return self.sequential[position]
        if ss_type == 2:  # indicators span their own margins
            spanned = [t for t in others if any(o is not t and o.contains(t) for o in others)]
            others = [t for t in others if t.comes_first or t not in spanned]
        earlier = [np.hstack([other.basis for other in others])] if others else []
        return split(self.information, self.unadjusted, [*earlier, term.basis])[-1]

    def order_free(self) -> list[TermPart]:
        """Type 2 parts, except that aliasing does not hide an effect.

        A term keeps the df that a higher interaction would take. One that cannot be told from
        another of its own order is tested under both their names, whichever comes first.
        """
        found: list[TermPart] = []
        for term, sequential in zip(self.terms, self.sequential, strict=True):
            others = self.adjusted_for(term, 2)
            own = TermPart([term], self._after(term, others))
            if own.part.df < max(sequential.df, 1):
                others = [other for other in others if other.order <= term.order]
                own = TermPart([term], self._after(term, others))
            if not own.part.df:
                peers = aliases(term, others, self.information)
                twins = [other for other in peers if other.order == term.order]
                part = self._after(term, [other for other in others if other not in twins])
                is_new = all(set(each.terms) != {term, *twins} for each in found)
                own = TermPart([term, *twins], part) if part.df and is_new else own
            found.append(own)
        return found


def aliases(
    term: CrossedTerm, others: Sequence[CrossedTerm], unadjusted: Array
) -> list[CrossedTerm]:
    """The other terms that take df from this one, beyond what their margins take."""

    def df_after(terms: list[CrossedTerm]) -> int:
        earlier = [np.hstack([t.basis for t in terms])] if terms else []
        return split(unadjusted, unadjusted, [*earlier, term.basis])[-1].df

    own = [t for t in others if term.contains(t)]
    alone = df_after(own)
    found = []
    for other in others:
        if alone and other not in own and df_after([*own, other]) < alone:
            margins = [t for t in others if t is not other and other.contains(t)]
            if df_after([*own, *margins, other]) < df_after([*own, *margins]):
                found.append(other)
    return found


def loss_note(
    term: CrossedTerm, part: Part, aliased: Sequence[CrossedTerm], nuisance: str
) -> str | None:
    """Why a term has fewer df than its levels suggest."""
    if term.nominal_df == 0:
        cause = "it has" if len(term.axes) == 1 else "one of its factors has"
        return f"{term.name} cannot be tested: {cause} only one level."
    reasons = []
    if part.possible_df < term.nominal_df:
        if aliased:
            reasons.append(f"it is confounded with {listed(each.name for each in aliased)}")
        elif len(term.axes) > 1:
            reasons.append("some combinations of its levels do not occur")
        else:
            reasons.append("it adds too little to the other terms")
    if part.df < part.possible_df:
        reasons.append(f"it is confounded with {nuisance}")
    if not reasons:
        return None
    loss = f"keeps {part.df} of its {term.nominal_df} df" if part.df else "cannot be tested"
    return f"{term.name} {loss}: {listed(reasons)}."


def loss_cautions(notes: Sequence[str]) -> list[str]:
    """The notes on lost df as one caution, however many there are."""
    if not notes:
        return []
    losses = " ".join(notes)
    if len(notes) > _MOST_QUOTED + 1:
        more = len(notes) - _MOST_QUOTED
        losses = f"{' '.join(notes[:_MOST_QUOTED])} The notes list {more:,} more."
    return [
        f"{losses} The finding covers only the df that are left, and an effect may belong to "
        "what it is confounded with; only further blocks can separate them."
    ]
