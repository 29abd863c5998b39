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
from ...designs.design import Design, layout_of
from ...designs.schemes.algebra import SchemeAlgebra
from ...designs.schemes.association import AssociationScheme, association_scheme
from ...designs.schemes.components import treatment_components, treatment_parts
from ...engine.anova import QuotedTests, Source, anova_table, order_free
from ...engine.parts import Part, each_after_the_rest
from ..crossed_terms import loss_cautions
from ..fit import Fit, error_notes, model_of
from ..inference import Inference
from ..model import Model


@dataclass(frozen=True)
class PartitionFacts:
    """The rows of the table, and the tests that the finding quotes."""

    rows: list[Source]
    quoted: QuotedTests


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Result):
    """The treatment differences, split by the design's own components: the result of `partition`.

    Its picture is ``"sums"``, the share of each component in the treatment sum of squares.

    Attributes
    ----------
    fit : Fit
        The fit that was split.
    table : DataFrame
        A row for each component, such as between groups and within groups. It has the columns of
        `Fit.anova`, and the `efficiency`: the share of the component's information that the blocks
        leave.
    scheme : AssociationScheme or None
        The scheme that gave the components; None if the design has none.
    notes : tuple of str
        Which components lost df, and the reason for every NaN.
    """

    fit: Fit
    table: Table
    scheme: AssociationScheme | None
    notes: tuple[str, ...]
    _facts: PartitionFacts
    _losses: list[str]

    def _own_cautions(self) -> tuple[str, ...]:
        """The components that are confounded."""
        return tuple(loss_cautions(self._losses))

    @cached_property
    def theta(self) -> Table | None:
        """The effect θ of each group, element, row or column of the scheme; None if it has none.

        Each has a row, with the `estimate`, its standard error `se`, and the `treatments` that
        share it.
        """
        if self.scheme is None or not self.scheme.groups:
            return None
        groups = self.scheme.groups
        table = self._estimate(np.linalg.pinv(self._membership), pd.Index(groups, name="θ"))
        table["treatments"] = [", ".join(map(str, members)) for members in groups.values()]
        return table

    @cached_property
    def pi(self) -> Table | None:
        """What is left of each treatment's effect after its θs, known as π; None without `theta`.

        Each treatment has a row, with the `estimate` and its standard error `se`.
        """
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
    """Split the adjusted treatment sum of squares by the design's own components.

    A component is a set of comparisons that the design makes equally well, such as those between
    groups: an idempotent of its association scheme. A design with no scheme is split by its
    distinct efficiency factors.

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

    References
    ----------
    Ogawa and Ishii (1964). On the analysis of partially balanced incomplete block designs in the
    regular case. Institute of Statistics Mimeo Series 412, equation 5.6.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("hog_feed"), **ibd.datasets.info("hog_feed").roles)
    >>> ibd.partition(fit).table
                  df      ss      ms      F       p  efficiency
    Main effects   4  0.1342  0.0336  0.230  0.9182      0.9375
    Interactions   5  0.6124  0.1225  0.841  0.5357      0.7500
    """
    model = model_of(fit)
    inference = facts_of(fit).inference
    components = treatment_components(layout_of(fit.design), supplied_algebra(fit.design, scheme))
    parts = treatment_parts(model.layout, model.treatment_information, components.bases)
    within = parts
    if model.regressors:
        within = treatment_parts(model.layout, model.layout.information, components.bases)
    causes = [confounding_cause(model, *pair) for pair in zip(parts, within, strict=True)]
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
    rows = [inference.source(*named) for named in zip(components.names, parts, strict=True)]
    quoted = _order_free(inference, rows, within) if model.regressors else QuotedTests(rows)
    table = anova_table(rows, quoted=quoted, efficiency=[part.efficiency for part in parts])
    return Partition(
        fit, table, found, (*notes, *error_notes(model)), PartitionFacts(rows, quoted), losses
    )


def _order_free(inference: Inference, rows: list[Source], within: Sequence[Part]) -> QuotedTests:
    """Components are orthogonal within blocks, but not once a covariate is fitted."""
    last = each_after_the_rest(inference.information, within)
    return order_free(
        rows, [inference.source(row.name, part) for row, part in zip(rows, last, strict=True)]
    )


def confounding_cause(model: Model, part: Part, within_blocks: Part) -> str:
    """What took df from a part, given the same part before any covariate; empty if nothing did."""
    by_blocks = part.df < part.possible_df and within_blocks.df < part.possible_df
    return model.confounders(by_blocks, part.df < within_blocks.df)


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
