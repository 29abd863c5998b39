"""Whether repeated measures covary evenly, as their F tests assume."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...core.advice import Caution
from ...core.arrays import Array
from ...core.factor import Factor, cross
from ...core.phrases import listed, p_words, quoted
from ...core.shorthand import with_own_responses
from ...data.roles.names import names_a_time
from ...designs.layout import Layout
from ...designs.units import Unit
from ...engine.anova import Source
from ...engine.estimator import Estimator, averaging, identity
from ..model import Model

_LEVEL = 0.01
_PLAINLY_UNEVEN = 0.85  # above this ε, a 5% test still rejects under 6% of true nulls
_PLAINLY_WIDER = 1.15  # a variance that is understated by less leaves a 5% test under 7%
_MOST_TREATMENTS = 300
_LEAST_HELD = 0.8  # of the error, by those cells; less, and it is mostly of readings within them
_LEAST_FILLED = 0.7  # of the units × levels, for the covariances to mean anything


@dataclass(frozen=True)
class _Repeats:
    """An error that is made of the same units, such as animals, measured at several levels."""

    error: Source
    values: Array  # what that error holds of each row
    units: Factor
    within: list[Hashable]  # the treatment columns whose levels those are


def uneven_covariance(model: Model, tests: Sequence[Source]) -> Iterator[Caution]:
    """A caution for each error of repeated measures that puts some of these `tests` at risk."""
    for repeats in _repeated_measures(model):
        at_risk = [row for row in tests if row.is_tested and _is_at_risk(model, row, repeats)]
        levels = cross([model.layout.columns[name] for name in repeats.within], "")
        is_drawn = model.layout.blocks and not any(map(names_a_time, repeats.within))
        if (
            is_drawn and repeats.error.df < (levels.width - 1) ** 2 / 2
        ):  # ε would be low in any case
            continue
        epsilon, p = _greenhouse_geisser(repeats, levels) if at_risk else (1.0, 1.0)
        if p < _LEVEL and epsilon < _PLAINLY_UNEVEN:
            yield _caution(model.layout, repeats, at_risk, epsilon)


def _caution(layout: Layout, repeats: _Repeats, at_risk: list[Source], epsilon: float) -> Caution:
    key = f"covariance {repeats.error.name}"
    units = repeats.units.name
    sign = (
        f"Within each {units}, some levels of {quoted(repeats.within)} vary more, or agree more, "
        "than others, so their tests find too much."
    )
    if len(repeats.within) > 1:  # one ε would not fit all their terms
        columns = layout.unit_of(repeats.units).columns
        wider = with_own_responses(layout.roles, columns, repeats.within)
        advice = f"Give each term its own error, with the units as {wider.units}."
        return Caution(sign, advice, key=key, of_the_layout=True, of_the_values=True)
    corrected = (
        f"{p_words(special.fdtrc(epsilon * row.df, epsilon * row.error_df, row.f))} for {row.name}"
        for row in at_risk
    )
    sign += (
        f" Greenhouse and Geisser's correction (ε = {epsilon:.2f}) gives "
        f"{listed(corrected, most=4)}."
    )
    advice = "For pairs, analyse one level at a time, or a summary such as the gain."
    return Caution(sign, advice, key=key, of_the_layout=True, decisive=False, of_the_values=True)


@dataclass(frozen=True, eq=False)
class OwnErrors:
    """How some differences would vary if each pair of times kept its own covariance."""

    ratios: Array  # of each variance to the one that is pooled
    df: float
    repeats: _Repeats

    @property
    def is_understated(self) -> Array:
        return np.asarray(self.ratios > _PLAINLY_WIDER)

    def caution(self, pairs: Sequence[str]) -> Caution:
        sign = (
            f"Within each {self.repeats.units.name}, some levels of {quoted(self.repeats.within)} "
            "vary more, or agree less, than the pooled error supposes. By their own variation, "
            f"these are not clearly apart: {listed(pairs, most=4)}."
        )
        advice = "Do not lean on them, or analyse those levels on their own."
        return Caution(sign, advice, key="pairs of times", of_the_values=True)


def own_errors(
    model: Model, groups: Factor | None, first: Array, second: Array
) -> OwnErrors | None:
    """For pairs of treatments, or of their `groups`. None unless these are repeated measures.

    Subplots that were drawn within whole plots covary evenly, so there the factor must be a time.
    """
    layout = model.layout
    found = [each for each in _repeated_measures(model) if each.error is model.error]
    if not found or layout.site is not None or layout.treatment.width > _MOST_TREATMENTS:
        return None
    repeats, units = found[0], found[0].units
    if layout.blocks and not any(map(names_a_time, repeats.within)):
        return None
    levels = cross([layout.columns[name] for name in repeats.within], "")
    cells = units.codes, levels.codes
    if levels.width < 3 or cross([units, levels], "").width < layout.plots:
        return None
    fitted = model.submodel(model.fixed_terms)
    grid, filled = np.zeros((2, units.width, levels.width))
    grid[cells], filled[cells] = fitted.residuals, 1
    own = grid.T @ grid / np.maximum(filled.T @ filled, 1)
    is_same = np.eye(levels.width, dtype=bool)
    pooled = np.where(is_same, own[is_same].mean(), own[~is_same].mean())
    if model.variation.groups is not None:
        spreads = np.sqrt(levels.totals(1 / fitted.span.times_weights(np.ones(layout.plots))))
        pooled = pooled * np.outer(spreads, spreads) / np.mean(spreads**2)
    shares = identity(layout.treatment.width) if groups is None else averaging(groups)
    estimator = Estimator(model.linear.submodel(model.fixed_terms).span, {layout.treatment: shares})
    weights = np.zeros((units.width, levels.width, shares.shape[0]))
    weights[cells] = estimator.row_weights(identity(shares.shape[0]))

    def variances(covariance: Array) -> Array:
        each = np.tensordot(weights, covariance @ weights, axes=([0, 1], [0, 1]))
        return np.asarray(each[first, first] + each[second, second] - 2 * each[first, second])

    usual = variances(pooled)
    ratios = np.maximum(variances(own), 0) / np.where(usual > 0, usual, np.nan)
    return OwnErrors(np.fmax(ratios, 1), model.error.df / (levels.width - 1), repeats)


def _is_at_risk(model: Model, row: Source, repeats: _Repeats) -> bool:
    """In a series a term is tested against its interactions with sites, which hold that error."""
    if set(row.against or [model.residual]) == {repeats.error.stratum}:
        return True
    with_sites = [unit for unit in model.errors if unit.sites and unit in row.against]
    return any(set(repeats.within) <= set(unit.applied) for unit in with_sites)


def _repeated_measures(model: Model) -> Iterator[_Repeats]:
    """Each error, with the smallest units that hold it.

    Treatments that were drawn for plots within blocks covary evenly by their randomization. Times
    cannot be drawn, so blocks count only if the treatment is one.
    """
    layout = model.layout
    residuals = model.standardized
    treatments = layout.roles.treatment
    own = [unit for unit in model.upper_errors if not unit.sites]
    if not own and len(treatments) == 1 and names_a_time(layout.treatment.name):
        yield _Repeats(model.error, residuals, layout.first_block, list(treatments))
    for error, row in zip(model.upper_errors, model.strata, strict=True):
        if holders := _smallest([unit for unit in own if error in own and error.lies_in(unit)]):
            within = [name for name in error.applied if name not in holders[0].applied]
            earlier = [*model.fixed_terms, *model.random[: model.random.index(error.factor)]]
            before, after = model.submodel(earlier), model.submodel([*earlier, error.factor])
            if within:
                yield _Repeats(row, before.residuals - after.residuals, holders[0].factor, within)
    found = [
        _Repeats(model.error, residuals, unit.factor, within)
        for unit in _smallest(own)
        if (within := [name for name in treatments if name not in unit.applied])
    ]
    # Of several that cross, the units with the most levels within them show the most.
    yield from sorted(found, key=lambda repeats: repeats.units.width)[:1]


def _smallest(units: list[Unit]) -> list[Unit]:
    return [unit for unit in units if not any(other.lies_in(unit) for other in units)]


def _greenhouse_geisser(repeats: _Repeats, levels: Factor) -> tuple[float, float]:
    """Greenhouse and Geisser's ε (1959, Psychometrika 24), and the p of a test that it is 1.

    With S the products of what the error holds at each pair of levels, and q the number of
    contrasts, ε = (tr S)² / (q tr S²). The test is John's (1971, Biometrika 58). Both are 1 where
    the layout cannot tell.
    """
    units = repeats.units
    contrasts = levels.width - 1
    df = repeats.error.df / max(contrasts, 1)
    cells = cross([units, levels], "")
    if contrasts < 2 or df < 2 or cells.width < _LEAST_FILLED * units.width * levels.width:
        return 1.0, 1.0
    means = cells.totals(repeats.values) / cells.counts
    if cells.counts @ means**2 <= _LEAST_HELD * (repeats.values @ repeats.values):
        return 1.0, 1.0
    grid = np.zeros((units.width, levels.width))
    rows = cells.first_rows
    grid[units.codes[rows], levels.codes[rows]] = means
    products = grid.T @ grid
    epsilon = float(np.trace(products) ** 2 / (contrasts * np.sum(products**2)))
    statistic = df * contrasts * (1 / epsilon - 1) / 2
    return epsilon, float(special.chdtrc(contrasts * (contrasts + 1) / 2 - 1, statistic))
