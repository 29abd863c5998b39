"""The F tests that a design allows, each with its share of the information and its error df."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import constant
from ...core.phrases import listed
from ...designs.layout import Layout
from ...designs.schemes.algebra import SchemeAlgebra
from ...designs.schemes.components import treatment_components, treatment_parts
from ...engine.anova import RESIDUAL
from ...engine.least_squares import Span, Term
from ...engine.parts import Part
from ..anova_rows import ordered_cells
from ..fit_facts import FitFacts
from ..model import Model, model_of_layout


@dataclass(frozen=True, eq=False)
class PlannedTests:
    """The tests of one design. `names`, `parts` and `error_df` have an entry for each."""

    information: Array  # on the treatments, in units of the residual variance
    names: list[str]
    parts: list[Part]
    error_df: list[float]
    by_term: bool  # whether the parts are factorial terms with different errors
    notes: list[str]


def planned_tests(
    layout: Layout, facts: FitFacts | None, algebra: SchemeAlgebra | None
) -> PlannedTests:
    """`facts` are those of a fit to this layout, if there is one."""
    model = facts.model if facts else model_of_layout(layout)
    if not model.is_normal:
        raise IbdError(
            f"The power for {model.observed.family} depends on their own rates or worths, and is "
            "not worked out; the design's power holds for measurements only."
        )
    notes = [f"σ and the effects are on the {model.scale.name} scale."] if model.scale.name else []
    if facts is not None and (model.is_weighted or model.site_cells):
        facts = facts.under(facts.roles.with_one_variance)
        model = facts.model
        notes.append("It is the power of the layout alone: with no trend or weights, at any sites.")
    if model.regressors:
        notes.append(f"The tests allow for {listed(term.name for term in model.regressors)}.")
    if model.residual is not RESIDUAL:
        notes.append(f"Here σ is that of {model.residual.words}, which includes the plots' own.")
    if model.random:
        return _with_several_errors(model, facts, notes)
    components = treatment_components(layout, algebra)
    information = model.treatment_information
    parts = treatment_parts(layout, information, components.bases)
    error_df = [model.error.df] * len(parts)
    return PlannedTests(information, components.names, parts, list(error_df), False, notes)


def _with_several_errors(model: Model, facts: FitFacts | None, notes: list[str]) -> PlannedTests:
    layout = model.layout
    larger = listed(unit.words for unit in model.upper_errors)
    by_term = model.terms_differ_in_error
    each = layout.treatment.take(layout.treatment.first_rows)
    terms = list(ordered_cells(model).values()) if by_term else [each]
    if facts is not None:
        ridge: dict[Term, float] = {u: 1 / r for u, r in facts.inference.ratios.items() if r > 0}
        rows = facts.rows.by_term.rows if facts.rows.by_term else [facts.test]
        error_df = [row.error_df for row in rows[: len(terms)]]
        notes.append(
            f"The variation among {larger} is taken to stand to that of a plot as it was estimated "
            "here. That estimate is rough, and so is the power."
        )
    else:
        ridge = {}
        is_within = [model.errors_of(cells) == (model.residual,) for cells in terms]
        error_df = [model.error.df if within else np.nan for within in is_within]
        reason = f"depends on the variation among {larger}, which only data can give"
        if not any(is_within):
            raise IbdError(f"The power of this design {reason}; ask for that of a fit.")
        notes.append(f"A row with no power {reason}; ask for that of a fit.")
    others = Span([constant(layout.plots), *model.nuisance, *ridge], ridge)
    information = others.information(layout.treatment.matrix)
    parts = treatment_parts(layout, information, [cells.matrix.toarray() for cells in terms])
    return PlannedTests(
        information, [cells.name for cells in terms], parts, error_df, by_term, notes
    )
