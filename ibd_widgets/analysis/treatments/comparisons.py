"""Comparing treatments in pairs."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.advice import Caution
from ...core.arrays import Array, all_pairs, require_dense
from ...core.checks import one_of, proportion
from ...core.columns import Names, as_names
from ...core.errors import IbdError
from ...core.factor import Factor, combine
from ...core.result import Cautioned, Result, Table, facts_of
from ...core.significance import is_clear
from ...designs.design import pair_index
from ...engine.distributions import holm, t_probability, t_quantile
from ...engine.maximum_t import dunnett, tukey
from ..checks.sphericity import own_errors
from ..estimates import Estimates, differences_of, summary_of
from ..fit import Fit, error_notes, model_of
from ..inference import Inference
from ..least_differences import Pairs, at_each_level, least_differences
from ..responses.plot_effects import CountModel
from ..verdicts.means import Gaps, Verdict
from .at_limits import are_quick_to_test, by_deviance
from .controls import evident_control
from .letters import letters_of
from .margins import Margin, margin_factors, treatment_factors
from .ranks import RankTest, measure_of, unsupported_pairs
from .recovery import Recovery, at_each_site, basis_of, fit_and_inference

METHODS = ("tukey", "holm", "bonferroni", "none", "dunnett")
MAX_DUNNETT_TREATMENTS = 1000
_UNTESTED = (
    "Some pairs with a mean at its limit have no p, since they are too many to test or the data "
    "leave them open. A treatment with no p at all has no letter, however good it is."
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparisons(Result):
    """Differences between treatments in pairs: the result of `compare`.

    Its pictures are ``"means"``, the means with their letters, and ``"differences"``, each
    difference with its limits.

    Attributes
    ----------
    fit : Fit
        The fit whose means are compared. After a rank test, it is a fit to the ranks.
    table : DataFrame
        A row for each pair, indexed by `first` and `second`, after the level of any `by`. The
        columns are the `difference` (first less second), its standard error `se`, its limits
        `lower` and `upper`, and `p`. The limits and p are adjusted by `method`. On a log or logit
        scale, `ratio`, `ratio_lower` and `ratio_upper` give the difference and its limits as
        ratios. For ranks and choices, `chance` is the probability that the first beats the second.
        A pair with no finite difference, as when a treatment has no counts, has only a `p`.
    method : str
        How the limits and p-values allow for the number of pairs.
    level : float
        The confidence level of the limits.
    notes : tuple of str
        The scale of the differences, any approximation, and the reason for every NaN.
    """

    fit: Fit
    table: Table
    method: str
    level: float
    notes: tuple[str, ...]
    _facts: Estimates
    _margin: Margin | None  # if factors are compared, and not single treatments
    _pairs: Pairs
    _source: Fit | Recovery | RankTest
    _gaps: Gaps

    def _rests_on(self) -> Cautioned:
        return basis_of(self._source)

    def _own_cautions(self) -> tuple[str, ...]:
        """What the means average over, and the means and pairs that could not be estimated."""
        way_out = "Treatments with no letter in common differ only if they share a component."
        if self.method == "dunnett":
            way_out = "The finding leaves them out; each component needs a control of its own."
        lost = [
            f"{note} {way_out}"
            for note in _lost_pairs(self.fit, self.table["difference"].to_numpy())
        ]
        missing = [] if facts_of(self.fit).has_infinite_estimates else self._facts.missing_means()
        return (*self._further_cautions(), *self._on_pairs_of_times(), *missing, *lost)

    def _on_pairs_of_times(self) -> list[str]:
        """A caution if a pair of repeated measures is clear only because all share one error."""
        is_apart = is_clear(self._gaps.p, self._gaps.alpha)
        if not is_apart.any() or self._source is not self.fit or self._is_by_site:
            return []
        model, pairs = facts_of(self.fit).by_plot.model, self._pairs
        own = own_errors(model, self._groups, pairs.first, pairs.second)
        if own is None:
            return []
        t = self._gaps.difference / (pairs.se * np.sqrt(own.ratios))
        alone = replace(pairs, df=np.minimum(pairs.df, own.df))
        p = _adjusted(self.method, self._facts, self._margin, alone, t, self.level)[0]
        lost = np.flatnonzero(is_apart & own.is_understated & ~is_clear(p, self._gaps.alpha))
        levels = self._facts.levels
        names = [f"{levels[pairs.first[i]]} with {levels[pairs.second[i]]}" for i in lost]
        return [own.caution(names)] if names else []

    def _further_cautions(self) -> list[str]:
        source = self._source
        margin = self._margin
        pairs = self._pairs
        keys = (
            {each.key for each in facts_of(self.fit).further_cautions} if self._is_by_site else ()
        )
        if "sites" in keys:
            sign = (
                "One error serves all the sites, so the precise ones show too few differences "
                "here, and the noisy ones too many."
            )
            return [Caution(sign, "Weight each by its precision.", key="sites", of_the_values=True)]
        if margin is not None:
            mixed = [margin.mixed_caution] if margin.uneven else []
            return [*mixed, *margin.cautions(_inference_of(source)[1])]
        if isinstance(source, RankTest):
            differ = is_clear(self._gaps.p, self._gaps.alpha)
            return unsupported_pairs(source, pairs.first[differ], pairs.second[differ], self.level)
        return []

    @property
    def _groups(self) -> Factor | None:
        return self._margin.groups if self._margin else None

    @property
    def _is_by_site(self) -> bool:
        return self._margin is not None and self._margin.cells is not None

    @cached_property
    def _index(self) -> pd.Index:
        margin = self._margin
        if margin is None or margin.by is None:
            return self._facts.levels
        rows = margin.groups.first_rows
        return pd.MultiIndex.from_arrays([margin.by.labels[rows], margin.compared.labels[rows]])

    @cached_property
    def letters(self) -> pd.Series | None:
        """A Series of each treatment's letters; None for Dunnett's method.

        Treatments that share a letter do not clearly differ. The letters start from the best. With
        `by` they start afresh in each of its levels. A treatment that could not be tested has none.
        """
        if self.method == "dunnett":
            return None
        estimates = self._facts
        letters = np.full(len(estimates.levels), "", dtype=object)
        # Where the layout gives no means, their differences still put each set in order.
        sets = pd.factorize(estimates.estimator.comparable_sets())[0]
        for members, verdict in zip(self._families, self._verdicts, strict=True):
            order = verdict.order
            if not verdict.is_complete:
                shortfalls = -verdict.measure.sign * estimates.centred[members]
                order = np.lexsort((shortfalls.round(10), sets[members]))
            if verdict.is_tested.any() or not np.isnan(estimates.variance):
                letters[members] = letters_of(verdict, order)
        return pd.Series(letters.tolist(), self._index, name="letters")

    @cached_property
    def _families(self) -> list[Array]:
        return _each_level_of_by(self._margin, len(self._facts.levels))

    @cached_property
    def _plain_means(self) -> Table:
        facts = facts_of(self.fit)
        table = facts.means_table(self._facts, self._groups, self.level, self._is_by_site)
        table.index = self._index
        return table

    @cached_property
    def _verdicts(self) -> list[Verdict]:
        whole = facts_of(self.fit).verdict(self._plain_means)
        margin, source = self._margin, self._source
        if isinstance(source, RankTest):
            whole = replace(whole, measure=measure_of(source))
        if margin is not None or source is not self.fit:  # the fit's test is of other means
            whole = replace(whole, overall=np.nan, is_whole=whole.is_whole and margin is None)
        rough = whole.rough
        if rough is not None and margin is not None:
            rough = margin.groups.totals(rough) / margin.groups.counts
        found = []
        for members in self._families:
            gaps = self._gaps.among(members)
            control = int(gaps.second[0]) if self.method == "dunnett" and len(gaps.p) else None
            verdict = replace(whole, means=whole.means.iloc[members], gaps=gaps, control=control)
            verdict = replace(verdict, rough=None if rough is None else rough[members])
            if margin is not None:
                rows = margin.groups.first_rows[members]
                within = margin.by.label(margin.by.codes[rows[0]]) if margin.by else ()
                verdict = replace(verdict, compared=margin.compared.take(rows), within=within)
            found.append(verdict)
        return found

    @cached_property
    def precision(self) -> pd.Series:
        """The `SED`, `LSD` and `CV` of `Fit.precision`, for these means at this `level`."""
        pairs = self._pairs
        cv = facts_of(self.fit).cv
        if self._margin is None or self._margin.by is None:
            return self._facts.summary(cv, self.level)
        return summary_of(np.sqrt(np.mean(pairs.se**2)), pairs.df, cv, self.level)

    @cached_property
    def lsd(self) -> Table:
        """The table of `Fit.lsd` for these pairs at this `level`, not adjusted for their number."""
        model = facts_of(self.fit).by_plot.model
        if self._is_by_site:
            assert self._margin is not None
            assert self._margin.by is not None
            sites = self._margin.by.take(self._margin.groups.first_rows)
            return at_each_level(sites, self._pairs, self.level)
        return least_differences(model, self._groups, self._pairs, self.level)

    @cached_property
    def means(self) -> Table:
        """The means that are compared, with the columns of `Fit.means` and any `letters`.

        The limits are each mean's own, at this `level`. In a disconnected design, `component`
        numbers the sets within which means can be compared.
        """
        table = Table(self._plain_means.copy())
        sets = pd.factorize(self._facts.estimator.comparable_sets())[0]
        if sets.any() and not facts_of(self.fit).has_infinite_estimates:
            table["component"] = sets + 1
        if self.letters is not None:
            table["letters"] = self.letters
        return table


def compare(
    fit: Fit | Recovery | RankTest,
    method: str = "tukey",
    *,
    control: Hashable = None,
    level: float = 0.95,
    factor: Names | None = None,
    by: Names | None = None,
) -> Comparisons:
    """Compare treatments in pairs, allowing for the number of comparisons.

    If the blocks leave the treatments in sets that never meet, pairs from different sets cannot be
    estimated, and each set is adjusted for its own number of pairs.

    Parameters
    ----------
    fit : Fit, Recovery or RankTest
        The result of `analyze`; of `recover`, to use block totals too; or of `rank_test`, to
        compare mean ranks.
    method : {"tukey", "holm", "bonferroni", "none", "dunnett"}, default "tukey"
        How p-values and intervals allow for the number of pairs. Dunnett's method sets each
        treatment against a control. ``"none"`` is Fisher's least significant difference (LSD).
    control : label, optional
        The control treatment, for Dunnett's method only. It can be left out if just one level is
        called a control, is a check, or is a dose of 0.
    level : float, default 0.95
        The confidence level of the intervals.
    factor : str or list of str, optional
        Compare the levels of this treatment factor instead, averaged over the other factors.
    by : str or list of str, optional
        Compare within each level of this treatment factor, or at each site. Each level is adjusted
        for its own number of pairs, and leads the index.

    Returns
    -------
    Comparisons
        `.table` of differences, `.means`, `.letters`, and the `.lsd` of each kind of pair.

    References
    ----------
    Kramer (1956). Extension of multiple range tests to group means with unequal numbers of
    replications. Biometrics 12, 307–310. For Tukey's method with unequal standard errors.

    Holm (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of
    Statistics 6, 65–70.

    Dunnett (1955). A multiple comparison procedure for comparing several treatments with a control.
    Journal of the American Statistical Association 50, 1096–1121.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), **ibd.datasets.info("catalyst").roles)
    >>> ibd.compare(fit).letters.to_dict()
    {1: 'b', 2: 'b', 3: 'b', 4: 'a'}
    """
    source = fit
    fit, inference = _inference_of(source)
    if isinstance(method, str) and method.lower() == "lsd":
        raise IbdError('The LSD test makes no adjustment, so give method="none".')
    one_of(method, "method", METHODS)
    level = proportion(level, "level")
    margin = _margin_of(fit, as_names(factor), as_names(by))
    estimates = _estimates_of(source, inference, margin)
    treatment = facts_of(fit).layout.treatment
    if method == "dunnett" and control is None:
        checks = () if margin else fit.design.checks
        control = evident_control(margin.compared if margin else treatment, checks)
    first, second = _pairs(treatment, margin, method, control)
    difference, se, df = estimates.differences(first, second)
    pairs = Pairs(first, second, se, df)
    t, is_at_limit = difference / se, np.zeros(len(se), dtype=bool)
    if (
        margin is None
        and source is fit
        and isinstance(model := inference.model, CountModel)
        and model.at_limits
    ):
        nearer = model.nearer_ratios(difference, se, first, second)
        is_at_limit = ~np.isnan(nearer)
        t = np.where(is_at_limit, nearer, t)
    p, critical, is_exact = _adjusted(method, estimates, margin, pairs, t, level)
    critical[is_at_limit] = np.nan
    gaps = Gaps(first, second, difference, se, p, 1 - level)
    gaps = _with_limits_tested(gaps, fit, margin, method)
    columns = {
        "difference": difference,
        "se": se,
        "lower": difference - critical * se,
        "upper": difference + critical * se,
        "p": gaps.p,
        **estimates.scale.ratios(difference, critical * se),
    }
    notes = [*error_notes(model_of(fit)), *estimates.scale.notes, *_lost_pairs(fit, difference)]
    if np.isinf(gaps.difference).any():
        adjusted = "" if method == "none" else ", with Bonferroni's adjustment"
        notes.append(f"A pair with no finite difference is tested by its deviance{adjusted}.")
    if facts_of(fit).has_infinite_estimates and np.isnan(gaps.p).any():
        notes.append(_UNTESTED)
    if margin is not None and margin.cells is not None:
        notes.append("Each comparison holds for its own site, and is tested against the plots.")
    if is_at_limit.any():
        notes.append(
            "A pair with a mean at its limit has no interval. Its p is the least that it would "
            "have had with a few counts more."
        )
    if method == "holm":
        notes.append("Holm's method has no intervals of its own, so these are Bonferroni's.")
    if not is_exact:
        notes.append("These Dunnett p-values are accurate to about 0.001.")
    table = Table(columns, _index_of_pairs(estimates.levels, margin, first, second))
    return Comparisons(
        fit, table, method, level, tuple(notes), estimates, margin, pairs, source, gaps
    )


def usual_comparisons(fit: Fit) -> Comparisons:
    """`compare(fit)`, worked out once for the fit's headline, its chart and its report."""
    kept = facts_of(fit).kept
    if "comparisons" not in kept:
        kept["comparisons"] = compare(fit)
    comparisons: Comparisons = kept["comparisons"]
    return comparisons


def verdicts_of(result: Comparisons) -> list[Verdict]:
    """One, or with `by` one for each of its levels."""
    return result._verdicts


def listing_of(result: Comparisons) -> Array:
    """The rows of `means` with the best first, within any levels of `by`."""
    families = zip(result._families, result._verdicts, strict=True)
    return np.concatenate([members[verdict.listing] for members, verdict in families])


def _inference_of(source: Fit | Recovery | RankTest) -> tuple[Fit, Inference]:
    return fit_and_inference(facts_of(source) if isinstance(source, RankTest) else source)


def _estimates_of(
    source: Fit | Recovery | RankTest, inference: Inference, margin: Margin | None
) -> Estimates:
    if margin is None:
        return inference.means
    if margin.cells is None:
        return inference.group_means(margin.groups)
    if isinstance(source, RankTest):
        raise IbdError("A rank test pools the sites; to compare within each, use the fit itself.")
    return at_each_site(source).means_at_sites(margin.groups)


def _margin_of(fit: Fit, factor: list[Hashable], by: list[Hashable]) -> Margin | None:
    if not factor and not by:
        return None
    facts = facts_of(fit)
    cells = facts.layout.interactions[-1].factor if set(by) & set(facts.roles.site) else None
    within = combine(margin_factors(fit, by, cells)) if by else None
    factor = factor or [name for name in facts_of(fit).roles.treatment if name not in by]
    if not factor or set(factor) & set(by):
        raise IbdError("by must name other treatment factors than the one that is compared.")
    treatment_factors(fit, factor)  # sites are refused here
    margin = Margin(fit, [*factor, *by], combine(margin_factors(fit, factor, cells)), within, cells)
    if margin.groups.width < (within.width if within else 1) + 1:
        where = f" within each {within.name}" if within else ""
        raise IbdError(
            f"'{margin.compared.name}' has one level{where}; comparing needs at least two."
        )
    return margin


def _each_level_of_by(margin: Margin | None, count: int) -> list[Array]:
    """The positions of the means that are compared with each other."""
    if margin is None or margin.by is None:
        return [np.arange(count)]
    return margin.by.take(margin.groups.first_rows).members()


def _pairs(
    treatment: Factor, margin: Margin | None, method: str, control: Hashable
) -> tuple[Array, Array]:
    if method == "dunnett" and control is None:
        raise IbdError("No level is evidently the control, so name it with control=.")
    if method != "dunnett" and control is not None:
        raise IbdError('A control goes with method="dunnett"; give that, or leave it out.')
    compared = treatment
    codes = np.arange(treatment.width)
    if margin is not None:
        compared = margin.compared
        codes = margin.compared.codes[margin.groups.first_rows]
    found = []
    for members in _each_level_of_by(margin, len(codes)):
        if control is None:
            found.append(members[np.array(all_pairs(len(members)))])
            continue
        require_dense(len(members), "Dunnett's method", MAX_DUNNETT_TREATMENTS)
        is_control = codes[members] == compared.position(control)
        if not is_control.any():
            raise IbdError(f"The control '{control}' must occur within every level of by.")
        found.append(np.array(np.broadcast_arrays(members[~is_control], members[is_control])))
    first, second = np.hstack(found)
    return first, second


def _index_of_pairs(
    levels: pd.Index, margin: Margin | None, first: Array, second: Array
) -> pd.MultiIndex:
    if margin is None or margin.by is None:
        return pair_index(levels, first, second)
    by = margin.by
    compared = margin.compared
    rows = margin.groups.first_rows
    return pd.MultiIndex(
        levels=[by.levels, compared.levels, compared.levels],
        codes=[by.codes[rows[first]], compared.codes[rows[first]], compared.codes[rows[second]]],
        names=[by.name, "first", "second"],
    )


def _adjusted(
    method: str, estimates: Estimates, margin: Margin | None, pairs: Pairs, t: Array, level: float
) -> tuple[Array, Array, bool]:
    """Each pair's p and critical ratio within its family, and whether they are exact."""
    sets = pd.factorize(estimates.estimator.comparable_sets())[0]
    families = sets.copy()
    for number, members in enumerate(_each_level_of_by(margin, len(sets))):
        families[members] += number * len(sets)
    p, critical = np.full((2, len(t)), np.nan)
    is_exact = True
    is_tested = ~np.isnan(pairs.se)
    for family in np.unique(families[pairs.first][is_tested]):
        rows = np.flatnonzero((families[pairs.first] == family) & is_tested)
        df = pairs.df[rows]
        if method not in ("tukey", "dunnett") or len(rows) == 1:
            p[rows], critical[rows] = _by_single_tests(method, t[rows], df, level)
            continue
        if method == "tukey":
            largest = tukey(int(np.sum(families == family)))
        else:
            weights = differences_of(pairs.first[rows], pairs.second[rows], len(sets))
            covariance = estimates.precision.combined_covariance(weights)
            sizes = np.sqrt(covariance.diagonal())
            largest, exact = dunnett(covariance / np.outer(sizes, sizes))
            is_exact &= exact
        p[rows] = largest.p(t[rows], df)
        critical[rows] = largest.critical(level, df)
    return p, critical, is_exact


def _by_single_tests(method: str, t: Array, df: Array, level: float) -> tuple[Array, Array]:
    """The p-values and critical ratios by Holm's method, by Bonferroni's, or unadjusted."""
    count = 1 if method == "none" else len(t)
    p = t_probability(t, df)
    p = holm(p) if method == "holm" else np.minimum(p * count, 1)
    return p, t_quantile(1 - (1 - level) / count, df)


def _with_limits_tested(gaps: Gaps, fit: Fit, margin: Margin | None, method: str) -> Gaps:
    """The best spray often leaves no pests at all, and must still be set against the rest."""
    model = model_of(fit)
    if not facts_of(fit).has_infinite_estimates:
        return gaps
    shares = np.eye(fit.design.v)
    if margin is not None:
        shares = margin.groups.matrix.T.toarray() / margin.groups.counts[:, None]

    def weights(pair: int) -> Array:
        return np.asarray(shares[gaps.first[pair]] - shares[gaps.second[pair]])

    untested = np.flatnonzero(np.isnan(gaps.difference)).tolist()
    if not are_quick_to_test(model, map(weights, untested)):
        return gaps
    counts = np.ones(len(gaps.p))
    for members in [] if method == "none" else _each_level_of_by(margin, len(shares)):
        is_own = np.isin(gaps.first, members)
        counts[is_own] = is_own.sum()
    difference, p = gaps.difference.copy(), gaps.p.copy()
    for pair in untested:
        test = by_deviance(model, weights(pair))
        p[pair] = np.minimum(test.p * counts[pair], 1)
        difference[pair] = np.copysign(np.inf, test.side)
    return replace(gaps, difference=difference, p=p)


def _lost_pairs(fit: Fit, differences: Array) -> list[str]:
    lost = int(np.isnan(differences).sum())
    if not lost or facts_of(fit).has_infinite_estimates:
        return []
    return [
        f"{lost:,} of the {len(differences):,} pairs lie in different components and are not "
        "estimable; adjustments and letters apply within each component only."
    ]
