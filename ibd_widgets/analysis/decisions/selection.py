"""Which entries go forward, and how likely each is to deserve it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from ...core.advice import Caution
from ...core.arrays import Array, require_dense
from ...core.checks import instance_of, whole_number
from ...core.columns import Names, as_names
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import counted, listed, quoted
from ...core.result import Cautioned, Result, Table, facts_of
from ...core.significance import is_clear
from ...designs.books.checks import likely_checks
from ...engine.anova import source_index
from ..fit import Fit
from ..treatments.overview_of_responses import Overview, analysed_in, fit_for, kept_with
from .predictions import FEWEST_FOR_BLUPS, Prediction, prediction_of

Limit = tuple[float | None, float | None]
OF_CHECKS = "% of checks"
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_ENTRIES_DRAWN = 4000, 1000, 1_000_000
_MOST_NUMBERS = 100_000_000  # draws × treatments × responses
_MOST_CORRELATION = 0.95
_HUGE = 1e15  # a wild draw on the log scale must not overflow single precision


@dataclass(frozen=True, eq=False)
class Pool:
    """The predictions of some responses, and draws of the truth. No weight or limit changes it."""

    predictions: dict[Hashable, Prediction]
    checks: tuple[Hashable, ...]
    kind: Sequence[Hashable]  # the treatment columns
    site: Factor | None  # if the answer is for these sites only

    @cached_property
    def values(self) -> pd.DataFrame:
        each = [prediction.values for prediction in self.predictions.values()]
        return pd.concat(each, axis=1, sort=False)

    @cached_property
    def is_check(self) -> Array:
        return np.asarray(self.values.index.isin(self.checks))

    @cached_property
    def truths(self) -> dict[Hashable, Array]:
        """Draws × treatments. Responses err together as much as their predictions correlate."""
        values = self.values
        count = int(np.clip(_MOST_ENTRIES_DRAWN // len(values), _FEWEST_DRAWS, _MOST_DRAWS))
        if count * values.size > _MOST_NUMBERS:
            raise IbdError(f"{len(self.predictions):,} responses are too many; weight fewer.")
        random = np.random.default_rng(0)
        alike = _MOST_CORRELATION * np.nan_to_num(values[~self.is_check].corr().to_numpy())
        np.fill_diagonal(alike, 1)
        sizes, axes = np.linalg.eigh(alike)
        root = (axes * np.sqrt(np.maximum(sizes, 0))) @ axes.T
        normals = random.standard_normal((len(alike), count, len(values)), dtype=np.float32)
        truths = {}
        for shares, (name, prediction) in zip(root, self.predictions.items(), strict=True):
            places = values.index.get_indexer(prediction.values.index)
            own = np.tensordot(shares / np.linalg.norm(shares), normals, 1)[:, places]
            # Less the average, so that single precision loses nothing to a large offset.
            truths[name] = np.full((count, len(values)), np.nan, dtype=np.float32)
            drawn = prediction.truths(own, random) - values[name].mean()
            truths[name][:, places] = np.clip(drawn, -_HUGE, _HUGE)
        return truths


@dataclass(frozen=True, eq=False)
class Choice:
    """The outcome of some weights and limits. Its arrays follow the rows of the pool."""

    pool: Pool
    keep: int
    weights: dict[Hashable, float]
    limits: dict[Hashable, Limit]

    def _index_of(self, centred: Mapping[Hashable, Array]) -> Array:
        values, predictions = self.pool.values, self.pool.predictions
        factors = {
            name: float(weight * predictions[name].measure.sign / (values[name].std() or np.inf))
            for name, weight in self.weights.items()
            if weight
        }
        return np.asarray(sum(factor * centred[name] for name, factor in factors.items()))

    def _meets(self, name: Hashable, centred: Array) -> Array:
        least, most = self.limits[name]
        middle = self.pool.values[name].mean()
        low, high = (-np.inf if least is None else least), (np.inf if most is None else most)
        return np.asarray((centred >= low - middle) & (centred <= high - middle))

    def _scores(self, centred: Mapping[Hashable, Array]) -> Array:
        """The index, or −∞ for what cannot be kept."""
        scores = self._index_of(centred)
        is_open = ~np.isnan(scores) & ~self.pool.is_check
        for name in self.limits:
            is_open &= self._meets(name, centred[name])
        return np.where(is_open, scores, -np.inf)

    @cached_property
    def _centred(self) -> dict[Hashable, Array]:
        return {name: (own - own.mean()).to_numpy() for name, own in self.pool.values.items()}

    @cached_property
    def index(self) -> Array:
        return self._index_of(self._centred)

    @cached_property
    def order(self) -> Array:
        """Those that can be kept come first, each lot from the best."""
        is_barred = np.isinf(self._scores(self._centred))
        return np.lexsort((-np.nan_to_num(self.index, nan=-np.inf).round(10), is_barred))

    @property
    def misses_a_limit(self) -> Array:
        meets = [self._meets(name, self._centred[name]) for name in self.limits]
        return np.asarray(
            ~np.all([np.ones(len(self.index), bool), *meets], axis=0) & ~self.pool.is_check
        )

    @cached_property
    def open_count(self) -> int:
        return int(np.isfinite(self._scores(self._centred)).sum())

    @property
    def kept(self) -> Array:
        return self.order[: min(self.keep, self.open_count)]

    @cached_property
    def chances(self) -> Array:
        scores = self._scores(self.pool.truths)
        best = np.argpartition(-scores, self.keep - 1, axis=1)[:, : self.keep]
        is_open = np.isfinite(np.take_along_axis(scores, best, axis=1))
        return np.bincount(best[is_open], minlength=scores.shape[1]) / len(scores)

    @cached_property
    def culled(self) -> dict[int, list[Hashable]]:
        """Those that would be kept but for a limit, from the best, with the responses that fail."""
        scores = np.where(self.pool.is_check | np.isnan(self.index), -np.inf, self.index)
        best = np.argsort(-scores, kind="stable")[: self.keep].tolist()
        meets = {name: self._meets(name, self._centred[name]) for name in self.limits}
        failing = {each: [name for name in meets if not meets[name][each]] for each in best}
        return {each: names for each, names in failing.items() if names and scores[each] > -np.inf}

    @property
    def counting(self) -> list[Hashable]:
        return [name for name, weight in self.weights.items() if weight]

    @property
    def is_lottery(self) -> bool:
        """Among many responses, one would seem clear by chance."""
        own = [self.pool.predictions[name] for name in self.counting]
        return not any(
            each.is_clear and (len(own) == 1 or np.isnan(each.p) or is_clear(each.p * len(own)))
            for each in own
        )

    @property
    def trails_the_checks(self) -> bool:
        checks = self.index[self.pool.is_check]
        return bool(len(checks) and self.index[self.kept].mean() < checks.mean())

    @cached_property
    def deciding_noise(self) -> list[Hashable]:
        """The responses in which the entries do not clearly differ, if they change the choice."""
        unclear = [name for name in self.counting if not self.pool.predictions[name].is_clear]
        if not unclear or self.is_lottery:
            return []
        without = replace(self, weights={**self.weights, **dict.fromkeys(unclear, 0.0)})
        return [] if set(without.kept) == set(self.kept) else unclear


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Result):
    """The entries to keep, and how likely each is to deserve it: the result of `select`.

    Its picture is ``"chances"``, a bar for each entry near the line.
    """

    _facts: Choice
    _source: Fit | Overview

    @cached_property
    def table(self) -> Table:
        """A row for each treatment, with those that are kept first.

        The columns are each response's predicted value, and with checks the same as a `% of
        checks`; the `index`; whether the entry is `kept`; and its `chance` of truly being among the
        best so many that meet the limits. A check is never kept.
        """
        choice = self._facts
        pool = choice.pool
        columns: list[tuple[Hashable, object]] = []
        for name, values in pool.values.items():
            columns.append((name, values))
            if (standard := values[pool.is_check].mean()) > 0 and values.min() >= 0:
                columns.append((f"{name}, {OF_CHECKS}", 100 * values / standard))
        is_kept = np.isin(np.arange(len(pool.values)), choice.kept)
        columns += [("index", choice.index), ("kept", is_kept), ("chance", choice.chances)]
        own = source_index(str(name) for name, _ in columns)
        names = [
            name if str(name) == free else free
            for (name, _), free in zip(columns, own, strict=True)
        ]
        table = Table(
            dict(zip(names, (values for _, values in columns), strict=True)), pool.values.index
        )
        return Table(table.iloc[choice.order])

    @property
    def kept(self) -> list[Hashable]:
        """The labels of the entries that are kept, from the best."""
        return list(self._facts.pool.values.index[self._facts.kept].tolist())

    @cached_property
    def gain(self) -> Table:
        """What to expect of the kept entries on average, with a row for each response.

        The columns are their `mean`, and its `gain` over that of all the entries with 95% limits
        `lower` and `upper`. With checks, `over checks` is the gain over theirs. All allow for the
        luck that winners have had.
        """
        choice = self._facts
        pool = choice.pool
        rows = {}
        for name, truths in pool.truths.items():
            is_known = pool.values[name].notna().to_numpy()
            kept = choice.kept[is_known[choice.kept]]
            own = truths[:, kept].mean(axis=1) if len(kept) else np.full(len(truths), np.nan)
            gains = own - truths[:, is_known & ~pool.is_check].mean(axis=1)
            mean = own.mean() + pool.values[name].mean()
            rows[name] = [mean, gains.mean(), *np.percentile(gains, [2.5, 97.5])]
            rows[name].append(mean - pool.values[name][pool.is_check].mean())
        index = pd.Index(list(rows), name="response", tupleize_cols=False)
        columns = ["mean", "gain", "lower", "upper", "over checks"]
        table = Table(list(rows.values()), index, columns, dtype=float)
        return table if pool.checks else Table(table.iloc[:, :-1])

    @property
    def notes(self) -> tuple[str, ...]:
        """Which values were used, and which entries could not be kept."""
        choice = self._facts
        pool = choice.pool
        blups = {name: each for name, each in pool.predictions.items() if each.is_blup}
        notes = []
        if blups:
            own = (f"{name} (heritability {each.heritability:.2f})" for name, each in blups.items())
            notes.append(
                f"The values of {listed(own)} are predictions (BLUPs), drawn towards the average."
            )
        if plain := [name for name in pool.predictions if name not in blups]:
            notes.append(
                f"The values of {listed(plain)} are adjusted means. Predictions need "
                f"{FEWEST_FOR_BLUPS} entries of one factor that vary, and neither ranks nor fixed "
                "sites. The chances and the gain still allow for luck."
            )
        if pool.checks:
            notes.append(f"The checks ({quoted(pool.checks)}) are the standard, and are not kept.")
        used = pool.values[list(dict.fromkeys([*choice.counting, *choice.limits]))]
        if len(lost := used.index[used.isna().any(axis=1) & ~pool.is_check]):
            notes.append(f"{quoted(lost)} cannot be kept, for want of a value of every response.")
        return tuple(notes)

    def _rests_on(self) -> Cautioned:
        return facts_of(self._source) if isinstance(self._source, Fit) else self._source

    def _own_cautions(self) -> Iterator[str]:
        choice = self._facts
        if choice.open_count < choice.keep:
            yield (
                f"Only {counted(choice.open_count, 'entry', 'entries')} can be kept, and not "
                f"{choice.keep:,}; the rest miss a limit or a value."
            )
        if noise := choice.deciding_noise:
            yield Caution(
                f"The entries do not clearly differ in {listed(noise, joiner='or')}, yet that "
                "changes which are kept.",
                "Give such a response little or no weight.",
            )
        if len(choice.pool.kind) > 1:
            yield Caution(
                f"These are combinations of {listed(choice.pool.kind)}, so a level can be kept "
                "twice, and the gain includes every factor's.",
                "To choose among the levels of one, compare that factor.",
                decisive=False,
            )


def select(
    fit: Fit | Overview,
    keep: int,
    *,
    weights: Mapping[Hashable, float] | None = None,
    limits: Mapping[Hashable, Limit] | None = None,
    checks: Names | None = None,
) -> Selection:
    """Choose the entries that go forward, and give each its chance of truly deserving to.

    The index is the weighted sum of the predicted values, each standardised and turned so that
    more is better. The chances come from seeded draws of the true values.

    Parameters
    ----------
    fit : Fit or Overview
        The result of `analyze`, or of `overview` for several responses. Its `better` says which way
        each response counts.
    keep : int
        How many entries go forward.
    weights : dict, optional
        How much each response counts, from 0 up. One that is not named does not count. By default
        all count alike.
    limits : dict, optional
        The (least, most) that an entry may have of some responses, with None for no limit.
    checks : list, optional
        The standards that the entries are set against. By default they are the design's, or at one
        site any with far more plots than the rest.

    Returns
    -------
    Selection
        `.table` with each entry's `chance`, the `.kept` names, and the `.gain` to expect.

    References
    ----------
    Gelman (2006). Prior distributions for variance parameters in hierarchical models. Bayesian
    Analysis 1, 515–534. For the chances among a few entries.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), **ibd.datasets.info("catalyst").roles)
    >>> ibd.select(fit, keep=1).kept
    [4]
    """
    instance_of(fit, (Fit, Overview), "the result of analyze() or overview()")
    pool = _pool_of(fit, checks)
    keep = whole_number(keep, "keep", 1)
    if keep >= (entries := int(np.sum(~pool.is_check))):
        raise IbdError(f"There are {entries:,} entries, so keep at most {entries - 1:,}.")
    names = list(pool.predictions)
    choice = Choice(pool, keep, _weights(weights, names), _limits(limits, names))
    if not choice.open_count:
        spans = (
            f"{n} runs from {pool.values[n].min():.4g} to {pool.values[n].max():.4g}"
            for n in choice.limits
        )
        raise IbdError(f"No entry meets the limits: the predicted {listed(spans)}.")
    return Selection(choice, fit)


def usual_checks(fit: Fit) -> tuple[Hashable, ...]:
    """The design's, or else those that have far more plots than the rest."""
    treatment = facts_of(fit).by_plot.layout.treatment
    is_a_trial_of_entries = facts_of(fit).layout.site is None and not treatment.parts
    likely = treatment.levels[likely_checks(treatment.counts) & is_a_trial_of_entries]
    return fit.design.checks or tuple(likely.tolist())


def _pool_of(source: Fit | Overview, checks: Names | None) -> Pool:
    """It is kept with its source, so that other weights take no fit."""
    key = f"pool {checks if checks is None else as_names(checks)!r}"
    kept = kept_with(source)
    if key not in kept:
        predictions: dict[Hashable, Prediction] = {}
        named: tuple[Hashable, ...] = ()
        for each in _fits_of(source):
            facts = facts_of(each)
            require_dense(each.design.v, "The chances of the entries")
            if not predictions:
                treatment = facts.layout.treatment
                given = usual_checks(each) if checks is None else as_names(checks)
                named = tuple(treatment.levels[treatment.position(name)] for name in given)
            predictions[facts.roles.response] = prediction_of(each, named)
        kept[key] = Pool(
            predictions,
            named,
            facts.roles.treatment,
            facts.layout.site if facts.roles.fixed_sites else None,
        )
    pool: Pool = kept[key]
    return pool


def _fits_of(source: Fit | Overview) -> Iterator[Fit]:
    """One at a time, since many would not fit in memory."""
    if isinstance(source, Fit):
        yield source
    else:
        yield from (fit_for(source, each.response) for each in analysed_in(source))


def _by_response(
    given: object, names: list[Hashable], what: str, example: str
) -> dict[Hashable, object]:
    if not isinstance(given, Mapping):
        raise IbdError(f"Give the {what} by response, as in {{{names[0]!r}: {example}}}.")
    if strays := [name for name in given if name not in names]:
        raise IbdError(f"The {what} name '{strays[0]}', but the responses are {quoted(names)}.")
    return dict(given)


def _is_a_number(value: object) -> bool:
    return (
        isinstance(value, Real) and not isinstance(value, bool) and bool(np.isfinite(float(value)))
    )


def _weights(given: object, names: list[Hashable]) -> dict[Hashable, float]:
    if given is None:
        return dict.fromkeys(names, 1.0)
    weights = {}
    for name, weight in _by_response(given, names, "weights", "2").items():
        if not isinstance(weight, Real) or not _is_a_number(weight) or weight < 0:
            raise IbdError(
                f"The weight of '{name}' must be a number from 0 up; if less is better, say so "
                "with better."
            )
        weights[name] = float(weight)
    if not any(weights.values()):
        raise IbdError("Every weight is 0, so nothing decides; give some response a weight.")
    return weights


def _limits(given: object, names: list[Hashable]) -> dict[Hashable, Limit]:
    limits: dict[Hashable, Limit] = {}
    for name, ends in _by_response(
        {} if given is None else given, names, "limits", "(None, 30)"
    ).items():
        pair = list(ends) if isinstance(ends, tuple | list) else []
        if len(pair) != 2 or not all(end is None or _is_a_number(end) for end in pair):
            raise IbdError(f"Give the limits of '{name}' as (least, most), with None for no limit.")
        if None not in pair and pair[0] > pair[1]:
            raise IbdError(f"The least '{name}' is above the most; give them as (least, most).")
        if pair != [None, None]:
            limits[name] = pair[0], pair[1]
    return limits
