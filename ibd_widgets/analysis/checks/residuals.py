"""Cautions from the residuals: a column that the model leaves out, or a row far out."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from ...core.advice import Caution, Remedy
from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import Factor, cross
from ...core.phrases import listed, p_words
from ...core.roles import Roles
from ...core.shorthand import (
    as_sites,
    with_block,
    with_factor_within_plots,
    with_own_responses,
    with_unit,
)
from ...core.significance import is_clear
from ...data.roles.averaged import within_cells
from ...data.roles.columns import Column, inspect_column
from ...designs.books.columns import field_headings, has_places
from ...designs.units import Unit
from ...engine.anova import Source
from ...engine.least_squares import Regressors, Term, covariate
from ..inference import within_blocks
from ..model import Model
from ..responses.response import measured

# Each level is shared among all the columns, or all the plots, that were tried.
_COLUMN_LEVEL = 0.02
PLOT_LEVEL = 0.01
_LEAST_SHARE = 0.05  # of the residual variance: in a large table a trifle is significant
_MOST_FITS = 4  # of columns, since each costs as much as the analysis itself
_MOST_QUICK_PLOTS = 2000  # past this, only the largest residual gets a fit of its own
_MOST_TERMS = 7  # of three factors
_MOST_CLASSES = 12  # a column with more levels is hardly a classification of the blocks
_MOST_LEVELS = 900  # of an added term; more would be too slow to fit unasked


@dataclass(frozen=True)
class _Candidate:
    """An unused column, as the term that it would add to the model."""

    name: Hashable
    kind: Literal["factor", "class", "covariate"]
    term: Term


def unused_columns(data: pd.DataFrame, roles: Roles) -> list[Column]:
    """The labels and measurements that have no role, no gaps, and a heading of their own."""
    data = data.loc[:, ~data.columns.duplicated(keep=False)]
    taken = {
        *roles.columns,
        *((*field_headings(data), "position") if has_places(data) else ()),
    }  # the trend has those
    unused = ((name, values) for name, values in data.items() if name not in taken)
    columns = (inspect_column(name, values) for name, values in unused if not values.hasnans)
    return [column for column in columns if column.kind in ("label", "measurement")]


def unexplained(
    model: Model, data: pd.DataFrame, roles: Roles, unused: list[Column], verdict: float
) -> Iterator[Caution]:
    """Unused columns that explain much of what is left. `verdict` is the treatments' p."""
    if not _has_error(model):
        return
    candidates = [found for column in unused if (found := _candidate(model, data, column))]
    # Residuals alone rank the columns, so that only a few need a fit of their own.
    for candidate in sorted(candidates, key=lambda c: _screen(model, c.term))[:_MOST_FITS]:
        test = _added(model, candidate.term)
        if test is None or not test.p * len(candidates) < _COLUMN_LEVEL:
            continue
        assert test.error is not None
        share = 1 - test.error.spread.value / model.variance
        if share >= _LEAST_SHARE and (sign := _about(model, roles, candidate, share, verdict)):
            yield sign


def averaged_away(model: Model, roles: Roles, unused: list[Column]) -> Iterator[Caution]:
    """Unused columns whose levels differ within the plots, of which the analysis takes the mean."""
    layout = model.layout
    assert layout.plot_unit is not None
    plots, treatment = layout.plot_unit.factor, layout.treatment
    labels = [c for c in unused if c.kind == "label" and c.coded.width <= _MOST_CLASSES]
    labels = [column for column in labels if not plots.is_nested_in(column.coded)]
    for column in labels:
        levels = cross([treatment, column.coded], "")
        if within_cells(model.response, plots, levels, treatment.width) * len(labels) < PLOT_LEVEL:
            name = column.name
            sign = (
                f"The rows of each {layout.nouns.plot} are averaged, but they clearly differ with "
                f"'{name}'."
            )
            wider = with_factor_within_plots(roles, name)
            advice = (
                f"If that is a factor, add it to treatment, and give the units as {wider.units}."
            )
            remedy = Remedy(f"compare the levels of {name} too", "roles", wider)
            # A mean over its levels is fair to all, unless the treatments differ in their effect.
            explained = within_cells(
                _less(model.response, column.coded), plots, levels, treatment.width
            )
            decisive = explained < PLOT_LEVEL
            key = f"column {name}"
            yield Caution(sign, advice, [remedy], key=key, of_the_layout=True, decisive=decisive)


def _less(values: Array, factor: Factor) -> Array:
    return np.asarray(values - (factor.totals(values) / factor.counts)[factor.codes])


def _has_error(model: Model) -> bool:
    """Enough to test one more term against."""
    return model.variance > 0 and model.error.spread.df >= 2


def _candidate(model: Model, data: pd.DataFrame, column: Column) -> _Candidate | None:
    layout = model.layout
    name = str(column.name)
    if column.kind == "measurement":
        values = pd.to_numeric(data[column.name], errors="coerce").to_numpy(float)
        usable = np.isfinite(values).all()
        return _Candidate(column.name, "covariate", covariate(name, values)) if usable else None
    factor = column.coded
    if layout.treatment.is_nested_in(factor) or factor.width > min(layout.plots / 2, _MOST_LEVELS):
        return None
    holding = [block for block in layout.blocks if block.is_nested_in(factor)]
    if not holding:
        return _Candidate(column.name, "factor", factor)
    few = factor.width <= min(_MOST_CLASSES, holding[0].width / 2)
    if layout.site or not few or factor.width * layout.treatment.width > _MOST_LEVELS:
        return None
    return _Candidate(column.name, "class", cross([factor, layout.treatment], name))


def _screen(model: Model, term: Term) -> tuple[float, float]:
    """Roughly the p of a term, and then its size for when that underflows."""
    totals = term.matrix.T @ model.full.scores
    sizes = np.asarray(term.matrix.multiply(term.matrix).sum(axis=0)).ravel()
    explained = float(np.sum(totals**2 / np.maximum(sizes, 1e-300))) / model.variance
    return float(special.chdtrc(term.width, explained)), -explained


def _added(model: Model, term: Term) -> Source | None:
    """The term after everything else, against what is then left. None if too large to fit."""
    try:
        larger = model.submodel([*model.fixed_terms, *model.random, term])
    except IbdError:
        return None
    return model.gain(term.name, model.full, larger, model.left_by(larger))


def _about(
    model: Model, roles: Roles, candidate: _Candidate, share: float, verdict: float
) -> Caution | None:
    """What to say of a column that explains this share; None if it is a harmless covariate."""
    name = candidate.name
    term = candidate.term
    key = f"column {name}"
    explains = f"explains {share:.0%} of the residual variance"
    if candidate.kind == "class":
        sign = (
            f"The differences in {model.layout.treatment.name} change with '{name}', which "
            f"{explains}; the means average over it."
        )
        advice = f"classify(fit, {name!r}).by_treatment shows each class."
        remedy = Remedy("Show each class", "by_treatment", name)
        return Caution(sign, advice, (remedy,), on_screen=sign, key=key, decisive=False)
    if isinstance(term, Factor) and (applied := _applied_to(model, term)):
        wider = with_unit(roles, name)
        sign = f"Column '{name}' {explains}, and each {name} has one {listed(applied)}."
        advice = f"If those are the units that were treated, give the units as {wider.units}."
        remedy = Remedy(f"test {listed(applied)} against {name}", "roles", wider)
        return Caution(sign, advice, (remedy,), key=key, of_the_layout=True)
    if isinstance(term, Factor):
        remedies = (
            Remedy("a further blocking factor", "roles", with_block(roles, name)),
            Remedy(
                "a second treatment factor",
                "roles",
                replace(roles, treatment=(*roles.treatment, name)),
            ),
        )
        advice = "If it is a further blocking or treatment factor, add it to block or to treatment."
        sign = f"Column '{name}' is not in the model, but {explains}."
        decisive = _reverses(verdict, _treatments_with(model, Regressors(term.name, term.matrix)))
        return Caution(sign, advice, remedies, key=key, of_the_layout=True, decisive=decisive)
    adjusted = _treatments_with(model, term)
    if not _reverses(verdict, adjusted) or _is_affected(model, term):
        return None
    sign = (
        f"Adjusting for '{name}' changes the verdict, from {p_words(verdict)} to "
        f"{p_words(adjusted)}. A covariate must not be affected by the treatments."
    )
    advice = f"If it cannot have been, give covariates={name!r}."
    with_it = replace(roles, covariates=(*roles.covariates, name))
    remedy = Remedy("use it as a covariate", "roles", with_it)
    return Caution(sign, advice, (remedy,), key=key)


def _applied_to(model: Model, units: Factor) -> list[str]:
    """The treatment columns that have one level in each of these units."""
    columns = (model.layout.columns[name] for name in model.layout.roles.treatment)
    return [column.name for column in columns if column.width > 1 and units.is_nested_in(column)]


def own_responses(model: Model, roles: Roles) -> Iterator[Caution]:
    """Tasters who have each product several times may each have a taste of their own."""
    layout = model.layout
    if not _has_error(model):
        return
    groups = (unit for unit in layout.units if unit.kind != "site")
    smallest = sorted(groups, key=lambda unit: -unit.factor.width)[:2]
    tests = [
        (unit, own, test)
        for unit in smallest
        for own in layout.own_responses(unit)[:_MOST_TERMS]
        if (test := _added(model, own.factor)) and test.is_tested
    ]
    if tests:
        unit, own, test = min(tests, key=lambda each: (each[2].p, -each[2].f))
        if test.p * len(tests) < PLOT_LEVEL:
            yield _about_own_responses(model, roles, unit, own, test.p)


def _about_own_responses(model: Model, roles: Roles, unit: Unit, own: Unit, p: float) -> Caution:
    factors = [name for name in own.applied if name not in unit.applied]
    varying = [name for name in roles.treatment if name not in unit.applied]
    levels = ":".join(map(str, factors))
    sign = (
        f"Each {unit.name} has each {levels} several times, and the differences change from one "
        f"{unit.name} to another ({p_words(p)}). The tests count the repeats as fresh evidence, so "
        "they hold for these alone."
    )
    holders = [other for other in model.layout.units if unit.lies_in(other)]
    if not roles.site and any(a.crosses(b) for a in holders for b in holders):
        wider = as_sites(roles, unit.columns)
        rest = f"the units as {wider.units}" if wider.units else "no units"
        advice = f"To speak of others like them, give site={list(wider.site)!r}, and {rest}."
    else:
        wider = with_own_responses(roles, unit.columns, varying)
        advice = f"To speak of others like them, give the units as {wider.units}."
    remedies = [Remedy(f"test against {own.name}", "roles", wider)]
    # A split plot that is analysed as plain blocks shows the same sign.
    if len(factors) == 1 and len(varying) > 1 and not (holders or model.layout.errors):
        split = with_unit(roles, *unit.columns, *factors)
        advice += f" If {levels} was given to large plots, give the units as {split.units}."
        remedies.append(Remedy(f"large plots were given {levels}", "roles", split))
    return Caution(sign, advice, remedies, key=f"own {unit.name}", of_the_layout=True)


def outlying_row(model: Model) -> int | None:
    """The position of the row that lies furthest out, if it is too far out to be chance.

    A term for one plot alone has the same effect as leaving it out.
    """
    if not _has_error(model):
        return None
    sizes = np.abs(model.standardized)
    if model.variation.field is not None and model.layout.treatment.width > _MOST_QUICK_PLOTS:
        return None  # each further fit takes many seconds, and one plot hardly decides so many
    plots = model.layout.plots
    largest = np.argsort(-sizes, kind="stable")[: 3 if plots <= _MOST_QUICK_PLOTS else 1]
    terms = {int(i): covariate("plot", (np.arange(plots) == i).astype(float)) for i in largest}
    tests = {i: test.p for i, term in terms.items() if (test := _added(model, term))}
    outlying = [i for i, p in tests.items() if p * plots < PLOT_LEVEL]
    return min(outlying, key=lambda i: tests[i], default=None)


def _treatments_with(model: Model, term: Regressors) -> float:
    """The p of the treatments, with this term added."""
    return within_blocks(model.widened(term)).treatments.p


def _is_affected(model: Model, term: Regressors) -> bool:
    """Whether the treatments plainly move it. Then it is another trait, and no covariate."""
    values = term.matrix.toarray().ravel()
    own = Model(measured(term.name, values), model.layout)
    return within_blocks(own).treatments.p < PLOT_LEVEL


def _reverses(before: float, after: float) -> bool:
    return not np.isnan(before + after) and is_clear(before) != is_clear(after)
