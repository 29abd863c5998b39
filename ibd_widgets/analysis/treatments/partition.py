"""The adjusted treatment sum of squares, split by the design's own components."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.phrases import counted, listed
from ...core.result import Result, Table, facts_of
from ...designs.design import Design
from ...designs.schemes.algebra import SchemeAlgebra
from ...designs.schemes.association import AssociationScheme, association_scheme
from ...designs.schemes.components import Components, treatment_components, treatment_parts
from ...engine.anova import QuotedTests, Source, anova_table, order_free
from ...engine.parts import Part, each_after_the_rest
from ..crossed_terms import loss_cautions
from ..fit import Fit, error_notes, model_of
from ..model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Result):
    fit: Fit
    table: Table
    scheme: AssociationScheme | None
    notes: tuple[str, ...]
    _facts: QuotedTests
    _losses: list[str]

    @property
    def cautions(self) -> tuple[str, ...]:
        """The components that are confounded."""
        return (*facts_of(self.fit).doubts, *loss_cautions(self._losses))

    @cached_property
    def theta(self) -> Table | None:
        """The effect θ of each group, element, row or column; None if the scheme has none."""
        if self.scheme is None or not self.scheme.groups:
            return None
        groups = self.scheme.groups
        table = self._estimate(np.linalg.pinv(self._membership), pd.Index(groups, name="θ"))
        table["treatments"] = [", ".join(map(str, members)) for members in groups.values()]
        return table

    @cached_property
    def pi(self) -> Table | None:
        """π: what is left of each treatment's effect after its θs."""
        if self.scheme is None or not self.scheme.groups:
            return None
        explained = self._membership @ np.linalg.pinv(self._membership)
        levels = facts_of(self.fit).layout.treatment.levels
        return self._estimate(np.eye(len(levels)) - explained, levels)

    @cached_property
    def _membership(self) -> Array:
        assert self.scheme is not None
        lines = [line for kind in facts_of(self.scheme).lines.values() for line in kind]
        positions = np.arange(self.fit.design.v)
        return np.column_stack([np.isin(positions, line) for line in lines]).astype(float)

    def _estimate(self, weights: Array, index: pd.Index) -> Table:
        estimates = facts_of(self.fit).estimates
        centred = sparse.csr_array(weights - weights.mean(axis=1, keepdims=True))
        values, variances = estimates.contrasts(centred)
        return Table({"estimate": values, "se": np.sqrt(variances * estimates.variance)}, index)


def partition(fit: Fit, scheme: object = None) -> Partition:
    """Split the adjusted treatment sum of squares (Ogawa and Ishii 1964, eq. 5.6).

    The parts belong to the idempotents of the association scheme. A design with no scheme is split
    by its distinct efficiency factors.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.
    scheme : AssociationScheme, list of lists or table, optional
        A scheme to use instead of the one that is found; see `association_scheme`.

    Returns
    -------
    Partition
        `.table`, `.scheme`, and the inner parameters `.theta` and `.pi`.

    Examples
    --------
    >>> from ibd_widgets import analyze, datasets
    >>> fit = analyze(datasets.load("hog_feed"), **datasets.info("hog_feed").roles)
    >>> partition(fit).table
                  df      ss      ms      F       p  efficiency
    Main effects   4  0.1342  0.0336  0.230  0.9182      0.9375
    Interactions   5  0.6124  0.1225  0.841  0.5357      0.7500
    """
    model = model_of(fit)
    components = treatment_components(model.layout, supplied_algebra(fit.design, scheme))
    parts = treatment_parts(model.layout, model.treatment_information, components.bases)
    causes = confounding_causes(model, components.bases, parts)
    losses = [
        f"{name}: {counted(part.possible_df - part.df, 'df', 'df')} confounded with {cause}."
        for name, part, cause in zip(components.names, parts, causes, strict=True)
        if cause
    ]
    notes = list(losses)
    if components.algebra is None:
        notes.append(
            "No association scheme was found (one lost plot is enough to spoil one), so the "
            "treatments are split by distinct efficiency factors."
        )
    if model.regressors and len(parts) > 1:
        adjusters = listed(term.name for term in model.regressors)
        notes.append(f"After adjusting for {adjusters}, each part depends on those above it.")
    found = AssociationScheme(fit.design, components.algebra) if components.algebra else None
    table = parts_table(model, components.names, parts)
    quoted = _order_free(model, components, parts)
    return Partition(fit, table, found, (*notes, *error_notes(model)), quoted, losses)


def _order_free(model: Model, components: Components, parts: Sequence[Part]) -> QuotedTests:
    """Components are orthogonal within blocks, but not once a covariate is fitted."""
    rows = [part_source(model, *named) for named in zip(components.names, parts, strict=True)]
    if not model.regressors:
        return QuotedTests(rows)
    within = treatment_parts(model.layout, model.layout.information, components.bases)
    bases = [part.directions for part in within]
    last = each_after_the_rest(model.treatment_information, model.adjusted_totals, bases)
    named = zip(components.names, last, strict=True)
    return order_free(rows, [model.source(name, *found, model.error) for name, found in named])


def confounding_causes(model: Model, bases: list[Array], parts: Sequence[Part]) -> list[str]:
    """For each part, what took df from it; empty if nothing did."""
    within = parts
    if model.regressors:
        within = treatment_parts(model.layout, model.layout.information, bases)
    return [
        model.confounders(part.df < part.possible_df > blocked.df, part.df < blocked.df)
        for part, blocked in zip(parts, within, strict=True)
    ]


def supplied_algebra(design: Design, scheme: object) -> SchemeAlgebra | None:
    """A user's scheme, checked against this design."""
    if scheme is None:
        return None
    if isinstance(scheme, AssociationScheme):
        if scheme.design.v != design.v:
            raise IbdError(
                f"The scheme has {scheme.design.v} treatments and the design {design.v}."
            )
        scheme = scheme.classes
    checked = association_scheme(design, scheme)
    return facts_of(checked) if checked else None


def part_source(model: Model, name: str, part: Part) -> Source:
    return model.source(name, part.df, part.sum_of_squares(model.adjusted_totals), model.error)


def parts_table(model: Model, names: Sequence[str], parts: Sequence[Part]) -> Table:
    rows = [part_source(model, name, part) for name, part in zip(names, parts, strict=True)]
    return anova_table(rows, efficiency=[part.efficiency for part in parts])
