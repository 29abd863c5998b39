"""Single-degree-of-freedom contrasts among treatments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.checks import proportion
from ...core.columns import Names, as_names
from ...core.errors import IbdError
from ...core.factor import Factor, Label, combine
from ...core.phrases import listed, quoted
from ...core.result import Cautioned, Result, Table, facts_of
from ...engine.distributions import t_probability, t_quantile
from ...engine.estimator import is_estimable
from ..estimates import Estimates
from ..fit import Fit, error_notes, model_of
from ..inference import least_squares
from .at_limits import by_deviance
from .contrast_weights import named_contrasts, trends
from .margins import Margin, treatment_factors
from .recovery import Recovery, basis_of, fit_and_inference

_NO_WEIGHT = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Contrasts(Result):
    """Estimates and tests of chosen comparisons: the result of `contrast`.

    Its pictures are ``"intervals"``, each estimate with its limits, and ``"sums"``, their sums of
    squares.

    Attributes
    ----------
    fit : Fit
        The fit that the contrasts are drawn from.
    table : DataFrame
        A row for each contrast. The columns are its `estimate`, standard error `se`, limits `lower`
        and `upper`, sum of squares `ss` (or `deviance`), the test's `F`, `error_df` and `p`, and
        the `efficiency`: the share of its information that the blocks leave. The p-values do not
        allow for the number of contrasts. On a log or logit scale, `ratio`, `ratio_lower` and
        `ratio_upper` give the estimate and its limits as ratios.
    weights : DataFrame
        The weight that each contrast (row) gives each treatment (column).
    orthogonal : bool
        Whether the estimates are uncorrelated, so that their sums of squares add up.
    level : float
        The confidence level of the limits.
    notes : tuple of str
        The scale of the estimates, and the reason for every NaN.
    """

    fit: Fit
    table: Table
    weights: Table
    orthogonal: bool
    level: float
    notes: tuple[str, ...]
    _losses: list[str]
    _margin_cautions: list[str]
    _facts: Estimates
    _source: Fit | Recovery
    _compared: Factor  # whose levels are contrasted, with an entry for each treatment
    _gaps: Array  # the estimates, which are infinite where a treatment lies at its limit

    def _rests_on(self) -> Cautioned:
        return basis_of(self._source)

    def _own_cautions(self) -> tuple[str, ...]:
        """What the contrasts average over, and those that could not be tested."""
        way_out = "The finding leaves them out; contrast treatments that can be compared."
        lost = (f"{loss} {way_out}" for loss in self._losses)
        return (*self._margin_cautions, *lost)


@dataclass(frozen=True, eq=False)
class Sides:
    """A contrast that is one plain average less another, with the better side first."""

    better: list[Label]
    worse: list[Label]
    gap: float
    se: float

    @property
    def ends(self) -> tuple[list[Label], list[Label]]:
        return self.better, self.worse


def sides_of(result: Contrasts, row: int) -> Sides | None:
    compared = result._compared
    weights = compared.totals(result.weights.to_numpy()[row])
    sides = []
    for own in (weights, -weights):
        members = np.flatnonzero(own > _NO_WEIGHT)
        if not np.allclose(own[members], 1 / len(members)):
            return None
        sides.append([compared.label(member) for member in members.tolist()])
    gap = result._gaps[row]
    is_turned = not np.isnan(gap) and facts_of(result.fit).measure.sign * gap < 0
    better, worse = sides[::-1] if is_turned else sides
    return Sides(better, worse, abs(gap), result.table["se"].iloc[row])


def contrast(
    fit: Fit | Recovery,
    weights: object = None,
    *,
    factor: Names | None = None,
    degree: int | None = None,
    level: float = 0.95,
) -> Contrasts:
    """Estimate and test contrasts among the treatments, or among the levels of a factor.

    Parameters
    ----------
    fit : Fit or Recovery
        The result of `analyze`, or of `recover` to use block totals too.
    weights : mapping or list, optional
        Weights that add to zero, by label or in the order of the levels; or a mapping from names to
        such weights. With several factors, labels are tuples.
    factor : str or list of str, optional
        Columns that are constant within a treatment, whose levels are contrasted instead.
    degree : int, optional
        Instead of weights: polynomial trends up to this degree in numeric levels, however they are
        spaced. With several factors, their products are included.
    level : float, default 0.95
        The confidence level of the intervals.

    Returns
    -------
    Contrasts
        `.table`, `.weights`, and whether they are `.orthogonal`.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), **ibd.datasets.info("catalyst").roles)
    >>> ibd.contrast(fit, {4: 1, 1: -1}).table[["estimate", "se", "efficiency"]].round(4)
              estimate      se  efficiency
    contrast
    4 − 1        3.625  0.6982      0.8889
    """
    source = fit
    recovered = isinstance(source, Recovery)
    fit, inference = fit_and_inference(fit)
    estimates = inference.means
    level = proportion(level, "level")
    treatment = facts_of(fit).layout.treatment
    if (weights is None) == (degree is None):
        raise IbdError("Give either weights, such as {'A': 1, 'B': -1}, or a degree for trends.")
    itself = treatment.take(treatment.first_rows)
    factors = [itself] if factor is None else treatment_factors(fit, factor)
    if degree is None:
        named = named_contrasts(weights, combine(factors))
    else:
        named = trends(factors, degree)
    notes = error_notes(model_of(fit))
    cautions: list[str] = []
    if factor is not None:
        margin = Margin(fit, as_names(factor), combine(factors))
        cautions += margin.cautions(inference)
        if margin.uneven:
            named, moved, mixed = _like_with_like(named, margin)
            notes += moved
            cautions += mixed
    dense = np.array(list(named.values()))
    rows = sparse.csr_array(dense)
    value, variance = estimates.contrasts(rows)
    se = np.sqrt(variance * estimates.variance)
    df = estimates.precision.df(rows)
    # Sums of squares and efficiencies belong to least squares, whichever error tests them.
    model = inference.model
    is_plain = recovered or (model.is_plain and not inference.is_mixed)
    plain = estimates if is_plain else least_squares(model.linear).means
    plain_value, plain_variance = plain.contrasts(rows)
    f = (value / se) ** 2
    p = t_probability(value / se, df)
    ss = np.full(len(value), np.nan) if recovered else plain_value**2 / plain_variance
    explained = {"ss": value**2 / variance if model.is_weighted and not recovered else ss}
    has_deviances = not (model.is_normal or model.is_weighted)
    gaps = value
    if has_deviances:
        tests = [by_deviance(model, weights) for weights in dense]
        sides = [test.side for test in tests]
        gaps = np.where(np.isnan(value), np.copysign(np.inf, sides), value)
        explained = {"deviance": np.array([test.deviance for test in tests])}
        p = np.where(np.isnan(value), [test.p for test in tests], p)
    reach = t_quantile(level, df) * se
    ratios = model.scale.ratios(value, reach)
    ratios.pop("chance", None)  # that one item beats another, which only a pair has
    columns = {
        "estimate": value,
        "se": se,
        "lower": value - reach,
        "upper": value + reach,
        **explained,
        "F": f,
        "error_df": df,
        "p": p,
        "efficiency": np.nan_to_num(dense**2 @ (1 / treatment.counts) / plain_variance),
        **ratios,
    }
    index = pd.Index(named, name="contrast")
    known = np.flatnonzero(~np.isnan(plain_value))
    covariance = plain.precision.combined_covariance(rows[known])
    correlation = covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    orthogonal = bool(np.allclose(correlation, np.eye(len(known)), atol=1e-8))
    losses = []
    lost = np.isnan(plain_value)
    if lost.any():
        cause = "the fixed terms" if recovered else _confounders(fit, dense[lost])
        losses.append(f"Confounded with {cause}, so not estimable: {quoted(index[lost])}.")
    notes += [*losses, *model.scale.notes]
    if (np.isnan(value) & ~lost).any():
        notes.append("A contrast with no finite estimate is tested by its deviance.")
    if recovered:
        notes.append("Combined estimates draw on two errors, so they have no sum of squares.")
    elif not model.is_plain:  # deviances, and weighted sums of squares, never add up exactly
        orthogonal = orthogonal and len(known) < 2
    elif not orthogonal:
        notes.append("These contrasts are correlated, so their sums of squares do not add up.")
    table = Table(columns, index)
    return Contrasts(
        fit,
        table,
        Table(dense, index, treatment.levels),
        orthogonal,
        level,
        tuple(notes),
        losses,
        cautions,
        estimates,
        source,
        combine(factors),
        gaps,
    )


def _like_with_like(
    named: dict[str, Array], margin: Margin
) -> tuple[dict[str, Array], list[str], list[str]]:
    """The contrasts over the cells that their levels share, with a note or else a caution."""
    fair = {name: margin.like_with_like(weights) for name, weights in named.items()}
    moved = {
        name: weights
        for name, weights in fair.items()
        if weights is not None and not np.allclose(weights, named[name])
    }
    notes = []
    if moved:
        others = listed(other.name for other in margin.uneven)
        notes.append(
            f"Some combinations do not occur, so {quoted(moved)} averages only over the levels of "
            f"{others} that its own levels share."
        )
    is_mixed = any(weights is None for weights in fair.values())
    return named | moved, notes, [margin.mixed_caution] if is_mixed else []


def _confounders(fit: Fit, lost: Array) -> str:
    sizes = np.abs(lost).sum(axis=1, keepdims=True)
    within_blocks = is_estimable(lost @ facts_of(fit).layout.effects.defects / sizes)
    return model_of(fit).confounders(not within_blocks.all(), bool(within_blocks.any()))
