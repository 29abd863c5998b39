"""Many responses of one experiment, side by side."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.advice import message_of, prefixed
from ...core.columns import Names, as_names, as_table, require_roles, with_sum
from ...core.errors import IbdError, IbdWarning
from ...core.phrases import listed
from ...core.result import Result, Table, facts_of
from ...core.roles import OF_THE_KIND, Roles, better_by_response
from ...designs.books.columns import without_fillers
from ...engine.distributions import t_quantile
from ..fit import Fit, analyze, model_of
from ..least_differences import has_several_kinds
from ..verdicts.means import Verdict
from ..verdicts.treatments import verdict_of

_COLUMNS = ["plots", "mean", "df", "error_df", "F", "p", "SED", "LSD", "CV"]
_AVERAGED = (
    "Some kinds of pair are compared more precisely than others, so the SED and the LSD are only "
    "averages; the comparisons of one response give each kind."
)


MOST_LED = 4  # responses whose best is named in a sentence; the table has the rest


@dataclass(frozen=True, eq=False)
class Analysed:
    """What is kept of one response. Hundreds of whole fits would not fit in memory."""

    response: Hashable
    is_clear: bool
    is_led: bool
    leading: list[Verdict]  # only of the first few that are led
    ranked: pd.Index  # the treatments from the best


@dataclass(frozen=True, eq=False, repr=False)
class Overview(Result):
    """Several responses of one experiment, side by side: the result of `overview`.

    Its pictures are ``"means"``, a heat map of how much better than average each mean is, in LSDs;
    and ``"biplot"``, a map of treatments and responses with a 95% ellipse for each treatment.

    Attributes
    ----------
    table : DataFrame
        A row for each response. The columns are its number of `plots`, its plain `mean`, the `df`,
        `error_df`, `F` and `p` of the test of treatments, and the `SED`, `LSD` and `CV` of
        `Fit.precision`. Then come which way is `better`, and the `best` treatment, which is empty
        if they do not clearly differ. A response that could not be analysed has NaN, and a caution.
    means : DataFrame
        The adjusted mean of each treatment (row) for each response (column).
    notes : tuple of str
        The notes of each response's own analysis.
    """

    table: Table
    means: Table
    notes: tuple[str, ...]
    _analysed: tuple[Analysed, ...]
    _cautions: dict[str, list[Hashable]]  # each sentence, and the responses that drew it
    _facts: Table  # how much better than average each mean is, in LSDs
    _data: pd.DataFrame
    _roles: dict[Hashable, Roles]  # of each response
    _kept: dict[str, Any] = field(default_factory=dict, init=False)  # as `FitFacts.kept`

    def _own_cautions(self) -> tuple[str, ...]:
        """The cautions of each response's own analysis."""
        return tuple(_for_responses(self._cautions, len(self.table)))


def overview(
    data: pd.DataFrame,
    *,
    responses: Names,
    kinds: Mapping[Hashable, Mapping[str, Any]] | None = None,
    better: str | Mapping[Hashable, str] | None = None,
    **roles: Any,
) -> Overview:
    """Analyse several responses with the same treatments and layout.

    Parameters
    ----------
    data : DataFrame
        A pandas or polars table with one row for each plot.
    responses : list of str
        The columns of measurements. Each is analysed on the plots that have it.
    kinds : dict, optional
        For any response, its own `family`, `transform` and `trials` in place of those in `roles`,
        such as ``{"weeds": {"transform": "log"}}``.
    better : {"higher", "lower"} or dict, optional
        Which way is better: for all the responses, or for some, as in ``{"rust": "lower"}``.
    **roles
        The other keywords of `analyze`.

    Returns
    -------
    Overview
        `.table` with each response's F, p, LSD and CV, and `.means` of treatments × responses.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> data = ibd.datasets.load("catalyst").eval("rate = 1000 / time")
    >>> found = ibd.overview(data, responses=["time", "rate"], treatment="catalyst", block="batch")
    >>> found.table["p"].round(4).to_dict()
    {'time': 0.0107, 'rate': 0.0169}
    """
    data = without_fillers(as_table(data))
    names = as_names(responses)
    if not names or "response" in roles:
        raise IbdError("Name the columns to analyse in responses, and leave out response.")
    require_roles(data, {"a response": names})
    ways = better_by_response(better, names, data.columns)
    own_roles = _roles_of_each(names, kinds or {}, roles)
    own_roles = {name: replace(own, better=ways.get(name)) for name, own in own_roles.items()}
    for each in own_roles.values():
        data = with_sum(data, each.trials)
        each.check(data)
    analysed: list[Analysed] = []
    best = {}
    rows = {}
    means = {}
    in_lsds = {}
    refusals = []
    notes: defaultdict[str, list[Hashable]] = defaultdict(list)
    cautions: defaultdict[str, list[Hashable]] = defaultdict(list)
    for name, own in own_roles.items():
        try:
            fit = _fit_of_one(data, own_roles, name)
            # Together, so that a refusal of either leaves the response out of both.
            rows[name], means[name] = _row(fit), fit.means["mean"]
        except IbdError as refusal:
            refusals.append(refusal.with_traceback(None))
            cautions[prefixed("Not analysed. ", message_of(refusal))].append(name)
            continue
        analysed.append(_kept_of(fit, sum(each.is_led for each in analysed) < MOST_LED))
        best[name] = _best(fit)
        if own.trials is not None:
            notes[f"The means are shares of '{own.trials}'."].append(name)
        if not own.takes_better:
            notes["The means are worths, so the highest is the best."].append(name)
        in_lsds[name] = _departures_in_lsds(fit)
        if scale := model_of(fit).scale.name:
            note = f"The SED and the LSD are on the {scale} scale, and the means are not."
            notes[note].append(name)
        if has_several_kinds(facts_of(fit).by_plot.model):
            notes[_AVERAGED].append(name)
        own_cautions = (*fit.cautions, *_missed_effects(fit))
        for found, sentences in ((notes, fit.notes), (cautions, own_cautions)):
            for sentence in sentences:
                found[sentence].append(name)
    if not rows:
        raise refusals[0]
    index = pd.Index(names, name="response", tupleize_cols=False)
    table = pd.DataFrame(list(rows.values()), list(rows), _COLUMNS).reindex(index)
    table["better"] = [_way(own) for own in own_roles.values()]
    table["best"] = [best.get(name, "") for name in names]
    return Overview(
        Table(table),
        _side_by_side(means, index),
        tuple(_for_responses(notes, len(names))),
        tuple(analysed),
        dict(cautions),
        _side_by_side(in_lsds, index),
        data.copy(),
        own_roles,
    )


def _fit_of_one(data: pd.DataFrame, roles: Mapping[Hashable, Roles], name: Hashable) -> Fit:
    others = [other for other in roles if other not in roles[name].columns]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IbdWarning)  # they are among the cautions
        return analyze(data.drop(columns=others), **roles[name].keywords())


def fit_for(result: Overview, response: Hashable) -> Fit:
    """One response's fit, made again."""
    return _fit_of_one(result._data, result._roles, response)


def roles_in(result: Overview, response: Hashable) -> Roles:
    return result._roles[response]


def kept_with(result: Fit | Overview) -> dict[str, Any]:
    """Where later questions keep what takes long to work out."""
    return facts_of(result).kept if isinstance(result, Fit) else result._kept


def _roles_of_each(
    names: list[Hashable], kinds: Mapping[Hashable, Mapping[str, Any]], roles: Mapping[str, Any]
) -> dict[Hashable, Roles]:
    is_sound = isinstance(kinds, Mapping) and all(
        name in names and isinstance(kind, Mapping) and set(kind) <= set(OF_THE_KIND)
        for name, kind in kinds.items()
    )
    if not is_sound:
        raise IbdError(
            "kinds must give some of the responses a family, a transform or trials, such as "
            '{"weeds": {"transform": "log"}}.'
        )
    layout = {role: value for role, value in roles.items() if role not in OF_THE_KIND}
    return {
        name: Roles.of(response=name, **({**layout, **kinds[name]} if name in kinds else roles))
        for name in names
    }


def _kept_of(fit: Fit, is_quoted: bool) -> Analysed:
    facts, verdict = facts_of(fit), verdict_of(fit)
    ranked = fit.means.index[facts.verdict(fit.means).listing]
    leading = verdict.leading
    return Analysed(
        facts.roles.response, verdict.is_clear, bool(leading), leading * is_quoted, ranked
    )


def analysed_in(result: Overview) -> tuple[Analysed, ...]:
    """The responses that could be analysed."""
    return result._analysed


def _way(roles: Roles) -> str:
    return "lower" if roles.sign < 0 or roles.family == "ranks" else "higher"


def _best(fit: Fit) -> str:
    """Its label, or the level of each factor that counts."""
    leading = verdict_of(fit).leading
    parts = [part for each in leading for winner in each.winners for part in each.label(winner)]
    is_bare = len(facts_of(fit).roles.treatment) == 1
    return ", ".join(str(level) if is_bare else f"{name} {level}" for name, level in parts)


def _missed_effects(fit: Fit) -> list[str]:
    by_factor = verdict_of(fit).by_factor
    if by_factor is None or not (terms := by_factor.found) or facts_of(fit).test.is_clear:
        return []
    return [
        "The test of all the combinations together misses the effect of "
        f"{listed(row.name for row in terms)}, which the response's own analysis shows."
    ]


def _side_by_side(columns: Mapping[Hashable, pd.Series], responses: pd.Index) -> Table:
    joined = pd.concat(columns.values(), axis=1, keys=list(columns), sort=False)
    return Table(joined.reindex(columns=responses))


def _departures_in_lsds(fit: Fit) -> pd.Series:
    """How much better than average, on the scale of the model. One at its limit is infinite."""
    facts = facts_of(fit)
    table = fit.means
    is_finite = pd.Series(~np.isnan(facts.estimates.readable()["mean"]), table.index)
    linear = pd.Series(facts.estimates.centred, table.index).where(is_finite)
    lsd = fit.precision["LSD"]
    if np.isnan(lsd) and is_finite.sum() > 1:  # the rest still have one among themselves
        sed = np.sqrt(facts.estimates.average_variance(is_finite.to_numpy()))
        lsd = sed * t_quantile(0.95, np.array([facts.test.error_df]))[0]
    departures = (linear - linear.mean()) / lsd
    if facts.has_infinite_estimates:
        rough = facts.model.rough_means
        is_at_a_limit = table.index.isin(np.concatenate(list(facts.model.unbounded.values())))
        departures[is_at_a_limit] = np.copysign(np.inf, rough - rough.mean())[is_at_a_limit]
    return facts.measure.sign * departures


def _row(fit: Fit) -> list[float]:
    test = facts_of(fit).test
    mean = model_of(fit).observed.shown.mean()
    return [fit.design.plots, mean, test.df, test.error_df, test.f, test.p, *fit.precision]


def _for_responses(sentences: Mapping[str, list[Hashable]], count: int) -> Iterator[str]:
    for sentence, names in sentences.items():
        yield prefixed("" if len(names) == count else f"For {listed(names)}: ", sentence, names)
