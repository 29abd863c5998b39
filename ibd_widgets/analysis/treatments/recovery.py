"""Recovery of inter-block information: blocks random, replicates fixed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse, special
from scipy.linalg import helmert

from ...core.arrays import Array, require_dense
from ...core.checks import instance_of
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import quoted
from ...core.result import Result, Table, facts_of
from ...engine.anova import source_index
from ...engine.estimator import Estimator
from ...engine.least_squares import Span, Term, side_by_side
from ...engine.reml import Likelihood
from ..estimates import Estimates, fixed_df, means_table, treatment_means
from ..fit import Fit, model_of
from ..model import Model, Submodel

MAX_TESTED_TREATMENTS = 2000
_CHUNK_ENTRIES = 4_000_000
_DISCONNECTED = (
    "The design is disconnected, so comparisons between its sets rest on block totals alone, and "
    "there is no gain over the intra-block analysis to report."
)


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Result):
    """Intra- and inter-block information combined."""

    fit: Fit
    _ratios: dict[Factor, float]  # each estimable block variance over the plot variance
    _variance: float
    _likelihood: Likelihood

    @property
    def variances(self) -> pd.Series:
        """The variance of each blocking factor and of the plots."""
        blocks = facts_of(self.fit).layout.blocks
        values = [self._ratios.get(block, np.nan) * self._variance for block in blocks]
        index = source_index([*(block.name for block in blocks), "Residual"])
        return pd.Series([*values, self._variance], index, name="variance")

    @cached_property
    def means(self) -> Table:
        """Combined means, with 95% intervals on Satterthwaite's df."""
        return means_table(model_of(self.fit), self._facts)

    @cached_property
    def test(self) -> Table:
        """The Wald F for treatments, with Satterthwaite's denominator df."""
        estimates, v = self._facts, self.fit.design.v
        require_dense(v, "The combined F test", MAX_TESTED_TREATMENTS)
        sets = estimates.estimator.comparable_sets()
        members = [np.flatnonzero(sets == number) for number in np.unique(sets)]
        basis = np.vstack([helmert(len(m)) @ np.eye(v)[m] for m in members])
        values, axes = np.linalg.eigh(basis @ estimates.estimator.covariance() @ basis.T)
        directions, df = axes.T @ basis, len(basis)
        f = denominator = np.nan
        if df:
            f = np.sum((directions @ estimates.centred) ** 2 / values) / (df * self._variance)
            denominator = _pooled_df(self._satterthwaite(sparse.csr_array(directions), values))
        row = {"df": df, "error_df": denominator, "F": f, "p": special.fdtrc(df, denominator, f)}
        return Table(row, source_index([facts_of(self.fit).treatment]))

    @property
    def gain(self) -> float:
        """How much more precise the average difference is than within blocks: 0.05 is 5%."""
        within = facts_of(self.fit).estimates
        # Both at the REML plot variance, so that only the recovered information counts.
        rescaled = within.average_variance() * self._variance / within.variance
        return max(rescaled / self._facts.average_variance() - 1, 0.0) if rescaled > 0 else np.nan

    @property
    def relative_efficiency(self) -> float:
        """The average variance of a difference if the blocks were ignored, over the combined."""
        model = model_of(self.fit)
        unblocked = model.submodel(_fixed_terms(model))
        df = model.layout.plots - unblocked.span.rank
        variance = float(unblocked.residuals @ unblocked.residuals) / df
        ignoring = treatment_means(model, unblocked, _averaged(model), variance, fixed_df(df))
        return ignoring.average_variance() / self._facts.average_variance()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = []
        for block in facts_of(self.fit).layout.blocks:
            if block not in self._ratios:
                notes.append(f"'{block.name}' adds nothing to the fixed terms, so has no variance.")
            elif self._ratios[block] == 0:
                notes.append(
                    f"The variance of '{block.name}' is estimated as zero: its levels differ no "
                    "more than plots do, so the combined analysis ignores them."
                )
        if not self.fit.design.is_connected:
            notes.append(_DISCONNECTED)
        if not self._facts.estimator.estimable.all():
            notes.append("Some means are confounded with the fixed terms, so are not estimable.")
        if any(self._ratios.values()):
            notes.append(
                "A mean's interval also counts how blocks vary, so it can be wider than in the "
                "intra-block analysis; it is the differences that gain."
            )
        return tuple(notes)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What the combined estimates take on trust, or leave out."""
        found = [*facts_of(self.fit).doubts, *self._facts.missing_means()]
        if not self.fit.design.is_connected:
            found.append(f"{_DISCONNECTED} Trust them only if the sets went to blocks at random.")
        return tuple(found)

    @cached_property
    def _span(self) -> Span:
        ridge: dict[Term, float] = {b: 1 / ratio for b, ratio in self._ratios.items() if ratio}
        return Span([*_fixed_terms(model_of(self.fit)), *ridge], ridge)

    @cached_property
    def _facts(self) -> Estimates:
        model = model_of(self.fit)
        fitted = Submodel(self._span, self._span.solve(model.centred))
        fixed = model.submodel(_fixed_terms(model)).span
        averaged = _averaged(model)
        return treatment_means(model, fitted, averaged, self._variance, self._satterthwaite, fixed)

    @cached_property
    def _parameter_covariance(self) -> Array:
        return self._likelihood.covariance(np.array(list(self._ratios.values())), self._variance)

    def _satterthwaite(self, weights: sparse.csr_array, variances: Array | None = None) -> Array:
        """The df of each combination of the means."""
        estimator = self._facts.estimator
        if variances is None:
            variances = estimator.combined_variances(weights)
        slopes = self._variance_slopes(estimator, weights)
        ratios = np.array([ratio for ratio in self._ratios.values() if ratio])
        gradient = np.column_stack([slopes, variances - slopes @ ratios])
        spread = np.sum(gradient @ self._parameter_covariance * gradient, axis=1)
        return np.asarray(2 * variances**2 / np.where(spread > 0, spread, np.nan))

    def _variance_slopes(self, estimator: Estimator, weights: sparse.csr_array) -> Array:
        """∂var/∂γⱼ = |gⱼ|² / γⱼ², where gⱼ is the combination's loading on the blocks of term j."""
        random = [(block, ratio) for block, ratio in self._ratios.items() if ratio]
        slopes = np.zeros((weights.shape[0], len(random)))
        if not random:
            return slopes
        step = max(1, _CHUNK_ENTRIES // self._span.width)
        for start in range(0, len(slopes), step):
            loadings = estimator.loadings(weights[start : start + step])
            for j, (block, _) in enumerate(random):
                slopes[start : start + step, j] = np.sum(loadings[block] ** 2, axis=1)
        return slopes / np.array([ratio for _, ratio in random]) ** 2


def _pooled_df(df: Array) -> float:
    """One denominator df for several independent t ratios, by matching the mean of F."""
    if np.ptp(df) < 1e-6 * df.max() or df.min() <= 2:
        return float(df.min())
    expectation = np.sum(df / (df - 2))
    return float(2 * expectation / (expectation - len(df)))


def _averaged(model: Model) -> tuple[Factor, ...]:
    return (model.layout.replicate,) if model.layout.replicate else ()


def _fixed_terms(model: Model) -> list[Term]:
    return [model.layout.treatment, *_averaged(model), *model.regressors]


def recover(fit: Fit) -> Recovery:
    """Combine intra- and inter-block information by REML.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.

    Returns
    -------
    Recovery
        `.variances`, combined `.means`, their `.test`, and the `.gain` in precision. `compare` and
        `contrast` take it too.

    Examples
    --------
    >>> from ibd_widgets import analyze, datasets
    >>> fit = analyze(datasets.load("catalyst"), **datasets.info("catalyst").roles)
    >>> recover(fit).variances.round(4).to_dict()
    {'batch': 8.0167, 'Residual': 0.65}
    """
    model = model_of(fit)
    if model.error.ss == 0:
        raise IbdError("Recovery needs a measure of plot error, and this fit leaves none.")
    fixed = model.submodel(_fixed_terms(model))
    blocks = [block for block in model.layout.blocks if fixed.span.information_trace(block) > 1e-6]
    if not blocks:
        raise IbdError(
            "Blocks do not vary once treatments and replicates are allowed for, so there is no "
            "inter-block information to recover."
        )
    widths = [block.width for block in blocks]
    require_dense(sum(widths), "Recovery from so many blocks", 4000 if len(blocks) == 1 else 1000)
    columns = side_by_side([block.matrix for block in blocks])
    rank = model.full.span.rank - fixed.span.rank
    information, totals = fixed.span.information(columns), columns.T @ fixed.residuals
    likelihood = Likelihood(information, totals, widths, rank, model.error)
    if not likelihood.is_identified():
        names = quoted(block.name for block in blocks)
        raise IbdError(f"The variances of {names} cannot be told apart; leave one of them out.")
    ratios, variance = likelihood.maximise()
    if ratios.max() > 1e7:
        raise IbdError(
            "Blocks vary over ten million times as much as plots, so their totals hold nothing "
            "to recover; use the intra-block analysis."
        )
    return Recovery(fit, dict(zip(blocks, ratios.tolist(), strict=True)), variance, likelihood)


def fit_and_estimates(result: Fit | Recovery) -> tuple[Fit, Estimates]:
    instance_of(result, (Fit, Recovery), "the result of analyze() or recover()")
    if isinstance(result, Recovery):
        return result.fit, facts_of(result)
    return result, facts_of(result).estimates
