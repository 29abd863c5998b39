"""The anatomy of an experiment: how much of each treatment term lies in each stratum.

A stratum holds the contrasts among one kind of unit that the larger units leave. With Pₖ the
projector on the first k kinds, it is Pₖ − Pₖ₋₁, and the treatments' information there is the
difference of two information matrices. So no plots × plots matrix is ever formed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from ..core.arrays import Array, harmonic_mean, require_dense
from ..core.factor import Factor, constant
from ..core.phrases import listed
from ..core.result import Cautioned, Result, Table, facts_of
from ..designs.design import Design, as_design, layout_of
from ..designs.schemes.components import MAX_SPLIT_TREATMENTS
from ..designs.units import Unit
from ..engine.anova import RESIDUAL, source_index
from ..engine.factorization import RANK_TOLERANCE
from ..engine.least_squares import Submodel, side_by_side
from ..engine.parts import orthonormalize, split
from .anova_rows import ordered_cells
from .fit import Fit
from .model import Model, model_of_layout
from .treatment_terms import REMAINDER

WITHIN = "Within"


@dataclass(frozen=True, eq=False)
class Piece:
    """One term in one stratum."""

    term: str
    factors: Array  # the efficiency factor of each of its df there
    ss: float
    possible_df: int  # in all strata together
    is_treatment: bool = True  # and not a covariate


@dataclass(frozen=True, eq=False)
class Layer:
    """One stratum, with the terms that have information in it."""

    unit: Unit | None  # None for what lies within the smallest units
    df: int
    ss: float
    pieces: list[Piece]

    @property
    def name(self) -> str:
        return self.unit.term if self.unit else WITHIN

    @property
    def residual(self) -> tuple[int, float]:
        """The df and the sum of squares that the terms leave."""
        df = self.df - sum(len(piece.factors) for piece in self.pieces)
        return df, max(self.ss - sum(piece.ss for piece in self.pieces), 0.0)


@dataclass(frozen=True, eq=False)
class AnatomyFacts:
    """The strata from the largest units in, and whether they have sums of squares to show."""

    layers: list[Layer]
    model: Model
    has_response: bool


@dataclass(frozen=True, eq=False, repr=False)
class Anatomy(Result):
    """Where the information on each treatment term lies: the result of `anatomy`.

    A stratum is one level of comparison, such as between blocks or within them. The strata are the
    terms of the formula of units, and then ``"Within"``.

    Its pictures are ``"information"``, each term's share in each stratum, and for a fit ``"sums"``,
    the sums of squares in every stratum.

    Attributes
    ----------
    notes : tuple of str
        Whether the strata depend on their order, and why any sums of squares are absent.
    """

    notes: tuple[str, ...]
    _facts: AnatomyFacts
    _fit: Fit | None

    @cached_property
    def table(self) -> Table:
        """A row for each `stratum` and `term`; a stratum with df to spare ends with its residual.

        The columns are the term's `df` there, its `efficiency`, and for a fit its sum of squares
        `ss`. The efficiency is the share of the information on those df that lies in the stratum,
        as the harmonic mean of their `factors`.
        """
        keys = []
        rows = []
        for stratum, layer in self._named_layers:
            own = [(p.term, len(p.factors), harmonic_mean(p.factors), p.ss) for p in layer.pieces]
            df, ss = layer.residual
            if df:
                own.append((RESIDUAL.name, df, np.nan, ss))
            keys += [(stratum, term) for term in source_index(row[0] for row in own)]
            rows += [row[1:] for row in own]
        table = Table(rows, _index(keys), ["df", "efficiency", "ss"])
        return table if self._facts.has_response else Table(table.drop(columns="ss"))

    @cached_property
    def factors(self) -> pd.Series:
        """A Series of every efficiency factor above zero, by `stratum` and `term`.

        There is one for each df, the smallest first.
        """
        found = [(name, piece) for name, layer in self._named_layers for piece in layer.pieces]
        keys = _index([(stratum, piece.term) for stratum, piece in found])
        values = [np.sort(piece.factors) for _, piece in found]
        index = keys.repeat([len(each) for each in values])
        return pd.Series(np.concatenate([[], *values]), index, name="efficiency")

    @property
    def _named_layers(self) -> Iterator[tuple[str, Layer]]:
        layers = self._facts.layers
        return zip(source_index(layer.name for layer in layers), layers, strict=True)

    def _rests_on(self) -> Cautioned | None:
        return facts_of(self._fit) if self._fit else None


def _index(keys: list[tuple[str, str]]) -> pd.MultiIndex:
    """Levels in the order of the rows, so that pandas looks a row up without a warning."""
    parts = [pd.factorize(np.array([key[i] for key in keys], dtype=object)) for i in (0, 1)]
    codes, levels = zip(*parts, strict=True)
    return pd.MultiIndex(levels, codes, names=["stratum", "term"])


def anatomy(design: Design | Fit) -> Anatomy:
    """Show how much of the information on each treatment term lies in each stratum.

    Within a stratum each term is adjusted for those above it, as in R's `aov` with `Error()`.

    Parameters
    ----------
    design : Design or Fit
        A design; or a fit, which adds the sums of squares and allows for its covariates.

    Returns
    -------
    Anatomy
        `.table` by stratum and term, and all the efficiency `.factors`.

    References
    ----------
    Nelder (1965). The analysis of randomized experiments with orthogonal block structure.
    Proceedings of the Royal Society A 283.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.anatomy(ibd.Design([[1, 3, 4], [1, 2, 3], [2, 3, 4], [1, 2, 4]])).table
    stratum  term       df  efficiency
    block    treatment   3      0.1111
    Within   treatment   3      0.8889
    Within   Residual    5
    """
    fit = design if isinstance(design, Fit) else None
    if fit is None:
        model = model_of_layout(layout_of(as_design(design)))
    else:
        model = facts_of(fit).model.linear
    layout = model.layout
    units = [*map(layout.unit_of, layout.blocking), *model.upper_errors]
    factors = [unit.factor for unit in units]
    steps = [model.submodel(factors[:count]) for count in range(len(units) + 1)]
    # What each stratum holds of the response, and its df.
    shares = [*(a.residuals - b.residuals for a, b in pairwise(steps)), steps[-1].residuals]
    df = np.diff([*(step.span.rank for step in steps), layout.plots])
    is_one_term = len(layout.factors) == 1 and not model.regressors
    if is_one_term and sum(factor.width for factor in factors) < layout.treatment.width:
        pieces = _from_the_units(model, factors, shares)
    else:
        pieces = _from_the_terms(model, steps, shares)
    layers = [
        Layer(unit, int(own_df), float(share @ share), [p for p in own if len(p.factors)])
        for unit, own_df, share, own in zip([*units, None], df, shares, pieces, strict=True)
        if own_df
    ]
    notes = list(_order_notes(model, units))
    has_sums = fit is not None
    if fit is not None and not facts_of(fit).model.is_plain:
        sums = "A weighted sum of squares" if facts_of(fit).model.is_weighted else "A deviance"
        notes.append(f"{sums} does not split into strata, so these are the layout's own figures.")
        has_sums = False
    return Anatomy(tuple(notes), AnatomyFacts(layers, model, has_sums), fit)


def _from_the_terms(model: Model, steps: list[Submodel], shares: list[Array]) -> list[list[Piece]]:
    """The pieces of each stratum, from the information that it holds on the treatments.

    `steps` are the fits of the first 0, 1, 2, … kinds of unit, and `shares` what each stratum holds
    of the response.
    """
    treatment = model.layout.treatment
    regressors = model.regressors
    require_dense(treatment.width, "The anatomy of the treatments", MAX_SPLIT_TREATMENTS)
    columns = side_by_side([term.matrix for term in (*regressors, treatment)])
    widths = [term.width for term in (*regressors, treatment)]
    *bases, of_treatments = np.split(np.eye(sum(widths)), np.cumsum(widths)[:-1], axis=1)
    terms = list(ordered_cells(model).values())
    names = [term.name for term in (*regressors, *terms)]
    bases += [of_treatments @ cells.matrix for cells in terms]
    if terms[-1].width < treatment.width:
        names.append(REMAINDER)
        bases.append(of_treatments)
    left = [step.span.information(columns) for step in steps]
    found = []
    for information, share in zip([*-np.diff(left, axis=0), left[-1]], shares, strict=True):
        parts = split(information, left[0], bases, len(regressors))
        totals = columns.T @ share
        pieces = []
        for place, (name, part) in enumerate(zip(names, parts, strict=True)):
            ss = part.sum_of_squares(totals)
            is_treatment = place >= len(regressors)
            pieces.append(Piece(name, part.factors, ss, part.possible_df, is_treatment))
        found.append(pieces)
    return found


def _from_the_units(model: Model, factors: list[Factor], shares: list[Array]) -> list[list[Piece]]:
    """As `_from_the_terms` for one term, from matrices on the units, if those are fewer."""
    treatment = model.layout.treatment
    factors = [constant(model.layout.plots), *factors]
    units = side_by_side([factor.matrix for factor in factors])
    require_dense(units.shape[1], "The anatomy of the units")
    widths = [factor.width for factor in factors]
    scales = np.concatenate([factor.counts for factor in factors]) ** -0.5
    columns = np.split(np.diag(scales), np.cumsum(widths)[:-1], axis=1)
    bases = [basis for basis, _ in orthonormalize((units.T @ units).toarray(), columns)][1:]
    incidence = units.T @ treatment.matrix
    overlap = (incidence.multiply(1 / treatment.counts) @ incidence.T).toarray()
    found = []
    name = treatment.name
    df = treatment.width - 1
    for basis, share in zip(bases, shares, strict=False):
        values, axes = np.linalg.eigh(basis.T @ overlap @ basis)
        kept = values > RANK_TOLERANCE
        scores = (units.T @ share) @ basis @ axes[:, kept]
        found.append([Piece(name, np.minimum(values[kept], 1), float(scores @ scores), df)])
    every = np.hstack([np.zeros((len(overlap), 0)), *bases])
    lost = np.linalg.eigvalsh(every.T @ overlap @ every) if every.size else np.zeros(0)
    within = np.concatenate([1 - np.maximum(lost, 0), np.ones(df - len(lost))])
    fitted = model.gain("", model.submodel(factors[1:]), model.submodel([*factors[1:], treatment]))
    return [*found, [Piece(name, within[within > RANK_TOLERANCE], fitted.ss, df)]]


def _order_notes(model: Model, units: list[Unit]) -> Iterator[str]:
    """Strata are the same in any order only if averaging over the units commutes."""
    probe = np.random.default_rng(0).normal(size=model.layout.plots)

    def averaged(first: Factor, second: Factor) -> Array:
        once = (first.totals(probe) / first.counts)[first.codes]
        return np.asarray((second.totals(once) / second.counts)[second.codes])

    for a, b in combinations(units, 2):
        if not np.allclose(averaged(a.factor, b.factor), averaged(b.factor, a.factor)):
            yield (
                f"{listed([a.term, b.term])} do not cross evenly, so each stratum is what is left "
                "after those above it."
            )
            return
