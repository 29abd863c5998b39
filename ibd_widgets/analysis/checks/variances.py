"""Cautions that plots differ in their error variance: by site, or since some cannot vary."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from ...core.advice import Caution, Remedy
from ...core.arrays import Array
from ...core.factor import Factor
from ...core.phrases import listed, quoted
from ...core.roles import Roles
from ...core.significance import is_clear
from ...engine.estimator import leverages
from ...engine.least_squares import Span
from ..model import Model
from ..responses.weighted import FEWEST_FIELD_DF, WeightedModel

# The share of the error df that stuck treatments hold. At the first, a 5% test rejects about 7%.
_PLAUSIBLE = 0.1
_SOME_STUCK, _MANY_STUCK = 0.12, 0.2
_FEWEST_OWN_DF = 5  # behind a variance; with fewer, simulated 5% tests reject over 7.5%
# With fewer error df for each treatment, as in two replicates, a 5% test rejects about 8.6%.
_THIN, _BEYOND_DOUBT = 1.5, 0.01
_GREAT_RATIO = 4  # of the greatest error variance to the least, below which there is no caution
_EQUAL_VARIANCE_LEVEL = 0.01
_LESS = 0.85  # nearer to 1, the long tail that unequal variances give F outweighs its lower mean


def site_errors(model: Model, site: Factor, standardized: bool = False) -> tuple[Array, Array]:
    """The error df at each site, and the variance; NaN where there are no df."""
    fitted = model.submodel([*model.fixed_terms, *(unit.factor for unit in model.errors)])
    df = site.totals((1 - leverages(fitted.span)) * ~model.is_certain).round(6) + 0.0
    squares = fitted.residuals * (fitted.scores if standardized else fitted.residuals)
    return df, site.totals(squares) / np.where(df > 0, df, np.nan)


def unequal_sites(model: Model, roles: Roles) -> Iterator[Caution]:
    site = model.layout.site
    if site is None or roles.variances:
        return
    if model.variation.field is not None:  # a nugget says little of how precise its site is
        model = model.linear if model.is_normal else model
    every_df, every_variance = site_errors(model, site, standardized=True)
    varies = every_variance > 1e-12 * np.nan_to_num(every_variance).max()
    df, variance, labels = every_df[varies], every_variance[varies], site.levels[varies]
    if len(df) < 2 or variance.max() < _GREAT_RATIO * variance.min():
        return
    # Bartlett's (1937) test, since a few df give large ratios by chance.
    statistic = df @ np.log(np.average(variance, weights=df) / variance)
    statistic /= 1 + (np.sum(1 / df) - 1 / df.sum()) / (3 * (len(df) - 1))
    if special.chdtrc(len(df) - 1, statistic) <= _EQUAL_VARIANCE_LEVEL:
        yield _about_sites(roles, labels, variance, _bias(model, site, every_df, every_variance))


def _about_sites(roles: Roles, labels: pd.Index, variance: Array, bias: str) -> Caution:
    sign = (
        f"The error variance is {variance.max() / variance.min():.3g} times as large at "
        f"{':'.join(map(str, roles.site))} {labels[variance.argmax()]} as at "
        f"{labels[variance.argmin()]}, but the analysis pools them, so treatment × site may be "
        f"{bias}."
    )
    weighted = replace(roles, variances=roles.site)
    remedy = Remedy("weight each site by its precision", "roles", weighted)
    advice = f"Give variances={weighted.keywords()['variances']!r} to weight each by its precision."
    return Caution(
        sign, advice, [remedy], key="sites", of_the_layout=True, of_the_values=True, decisive=False
    )


def _bias(model: Model, site: Factor, df: Array, variance: Array) -> str:
    """In words, which way unequal variances push the test of treatment × site.

    The interaction weighs the sites' variances by its own df, and the residual by others.
    """
    cells = model.layout.interactions[-1].factor
    without = model.submodel(model.fixed_terms).span
    with_it = model.submodel([*model.fixed_terms, cells]).span
    known = ~np.isnan(variance)
    shares = site.totals(leverages(with_it) - leverages(without))[known]
    pooled = np.average(variance[known], weights=df[known])
    if shares @ variance[known] < _LESS * shares.sum() * pooled:
        return "understated, and a real one missed"
    return "overstated"


def stuck_treatments(model: Model, roles: Roles, rows: pd.Index | None) -> Iterator[Caution]:
    """Ratings that are all 0 or all 100 have no error, and lend that precision to the rest.

    With a variance of their own they fix every block at 0, which is as bad if the blocks differ.
    `rows` has the labels of the plots, if they can be set aside.
    """
    treatment, values = model.layout.treatment, model.observed.shown
    if not model.is_normal:
        return
    ends = values.min(), values.max()
    is_stuck = np.any([treatment.totals(values != end) == 0 for end in ends], axis=0)
    df = treatment.counts - 1
    is_stuck &= df > 0
    share = df @ is_stuck / max(df.sum(), 1)
    if share < _SOME_STUCK or np.sum(~is_stuck) < 2 or not model.variance > 0:
        return
    is_out = is_stuck[treatment.codes]
    if _chance_of_ties(values, model.variance / (1 - share), df @ is_stuck) > _PLAUSIBLE:
        return
    blocks_differ = _blocks_differ(model.linear, ~is_out)
    if roles.variances and not blocks_differ:
        return
    levels = listed((f"{x:g}" for x in np.unique(values[is_out])), joiner="or")
    harm = (
        f"That hides how the {model.layout.nouns.blocks} differ, and so blurs the rest."
        if blocks_differ
        else "That makes the error too small, and finds false differences among the rest."
    )
    sign = (
        f"{treatment.name} {quoted(treatment.levels[is_stuck])} had the same {model.name} in every "
        f"{model.layout.nouns.plot} ({levels}). {harm}"
    )
    advice, remedies = "Analyse the rest on their own", []
    if rows is not None and rows.is_unique:
        remedies.append(Remedy("compare the rest on their own", "set_aside", rows[is_out].tolist()))
    if not blocks_differ:
        own = replace(roles, variances=roles.treatment)
        advice += f", or give variances={own.keywords()['variances']!r}"
        remedies.append(Remedy(f"give each {treatment.name} its own variance", "roles", own))
    is_decisive = share >= _MANY_STUCK
    yield Caution(
        sign, f"{advice}.", remedies, key="stuck", of_the_values=True, decisive=is_decisive
    )


def _chance_of_ties(values: Array, variance: float, repeats: int) -> float:
    """That a score recurs so often by rounding alone, as it can on a coarse scale."""
    step = np.diff(np.unique(values)).min()
    return math.erf(step / math.sqrt(8 * variance)) ** repeats


def _blocks_differ(model: Model, rows: Array) -> bool:
    """Among these rows alone."""
    spans = [
        Span(terms, weights=1.0 * rows) for terms in ([model.layout.treatment], model.fixed_terms)
    ]
    without, left = (span.sum_of_squares(span.solve(model.centred)) for span in spans)
    df, error_df = spans[1].rank - spans[0].rank, rows.sum() - spans[1].rank
    if not (df and error_df and left > 0):
        return False
    return bool(
        is_clear(float(special.fdtrc(df, error_df, (without - left) / df / (left / error_df))))
    )


def rough_variances(model: Model, p: Callable[[], float]) -> Iterator[Caution]:
    """A caution if the weights, or the trend, rest on few df. `p` is that of the treatments."""
    if not isinstance(model, WeightedModel):
        return
    groups = model.variation.groups
    if groups is not None and (df := np.median(model.group_df)) < _FEWEST_OWN_DF:
        sign = (
            f"The variance of each {groups.name} rests on about {df:.0f} df, so the weights are "
            "rough, and so is a p near 0.05."
        )
        advice = "A column with fewer, larger groups would settle them better."
        yield Caution(sign, advice, key="few df", decisive=False, of_the_values=True)
    field = model.variation.field
    if field is None:
        return
    df = model.error.df / len(field.grids)
    is_thin = model.error.df < _THIN * model.layout.treatment.width
    if df < FEWEST_FIELD_DF or (is_thin and is_clear(p()) and p() > _BEYOND_DOUBT):
        sign = (
            f"The error rests on only {df:.0f} df of repeated plots in a field, beside its trend, "
            "so a p near 0.05 is rough."
        )
        yield Caution(sign, key="few df of the field", decisive=False, of_the_values=True)
