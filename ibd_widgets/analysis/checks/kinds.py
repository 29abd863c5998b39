"""Cautions that the response is another kind of thing than it was analysed as."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.advice import Caution, Remedy
from ...core.arrays import Array
from ...core.columns import numbers
from ...core.roles import Roles
from ...core.shorthand import within_units
from ...data.roles.columns import Column
from ...data.roles.names import SCORES, words_of
from ...data.roles.outcomes import choice_family
from ...engine.estimator import leverages
from ..model import Model
from ..responses.plot_effects import CountModel

# Twice the log likelihood ratio by which a root or a logarithm must beat the data as they are.
_PLAINLY_BETTER = 8.0
_PLAINLY_WIDER = 1.8  # the spread among the high plots, over that among the low
_FEWEST_DF = 4  # for error; fewer say too little about the spread
_FEWEST_PEOPLE = 10  # fewer groups are more likely sites or sessions
_DATE = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b"
_FEWEST_PLOTS = 6  # two in each third
_OVERDISPERSED = 1.5
_WIDE_RANGE = 3  # the highest treatment's mean over the lowest; within it, one dispersion will do
_UNEQUAL_TOTALS = 2  # one treatment's over another's, which is the ratio of their variances
_PLAIN_STRETCH = 1.12  # an odds ratio of 4 then shows as 4.7
_PLAIN_SCORE = 1.96
_LEAST_ROOM = 0.01  # one less the leverage; a plot with less is all but fitted exactly


def other_kinds(model: Model, roles: Roles) -> Iterator[Caution]:
    """A caution if measurements look like ranks or choices, or spread more as they grow.

    Counts get one if their spread follows their mean otherwise than their model supposes.
    """
    if roles.family == "counts" and (misfit := _misfit_of_counts(model, roles)):
        yield misfit
    if roles.family != "normal" or roles.transform is not None:
        return
    # Scores and ordered words may run from the worst, which as ranks would turn them round.
    is_a_score = model.observed.notes or SCORES & set(words_of(roles.response))
    blocks = () if model.layout.errors or is_a_score else model.layout.blocks
    families = (choice_family(model.response, block) for block in blocks)
    if family := next(filter(None, families), None):
        held = "ranks" if family == "ranks" else "a best and a worst"
        sign = (
            f"For each {model.layout.nouns.block} '{model.name}' holds {held}, but they are "
            "analysed as measurements."
        )
        words = f"analyse them as {family}, with 1 the best"
        remedy = Remedy(words, "roles", replace(roles, family=family))
        advice = f'If 1 is the best, family="{family}" gives the chance that one beats another.'
        yield Caution(
            sign,
            advice,
            (remedy,),
            key="kind",
            of_the_layout=True,
            decisive=family == "ranks" and roles.better != "lower",  # or the worst comes first
            of_the_values=True,
        )
    elif not roles.variances and _spread_grows(model.linear):
        yield _with_ways_out(model, roles)


def _spread_grows(model: Model) -> bool:
    """Whether it plainly grows with the mean.

    The evidence is the likelihood of Box and Cox (1964, Journal of the Royal Statistical Society
    B 26). Residuals alone can miss it: where effects multiply, an additive model leaves large ones
    among the low plots too.
    """
    values = model.response
    error = model.error
    if values.min() < 0 or error.df < _FEWEST_DF or not error.ss:
        return False
    shifted = values + (values[values > 0].min() / 2 if values.min() == 0 else 0)
    typical = np.exp(np.log(shifted).mean())
    rescaled = 2 * np.sqrt(shifted * typical), typical * np.log(shifted)
    least = min(np.sum(model.full.span.solve(each).residuals ** 2) for each in rescaled)
    if least * np.exp(_PLAINLY_BETTER / error.df) > error.ss:
        return False
    treatment = model.layout.treatment
    means = (treatment.totals(values) / treatment.counts)[treatment.codes]
    is_repeated = treatment.counts[treatment.codes] > 1
    ratio = max(
        _widening(model.fitted_values, model.residuals),
        _widening(means[is_repeated], (values - means)[is_repeated]),
    )
    return ratio >= _PLAINLY_WIDER


def _widening(means: Array, misses: Array) -> float:
    """The spread in the highest third over that in the lowest, by medians to resist outliers."""
    if len(means) < _FEWEST_PLOTS:
        return 0.0
    sizes = np.abs(misses[np.argsort(means, kind="stable")])
    low, high = sizes[: len(sizes) // 3], sizes[-(len(sizes) // 3) :]
    return float(np.median(high) / max(np.median(low), low.mean() / 2, 1e-9 * sizes.max(), 1e-300))


def _with_ways_out(model: Model, roles: Roles) -> Caution:
    values = model.response
    ways = []
    are_counts = not (values % 1).any()
    if are_counts:
        code = 'family="counts", overdispersion="plots"'
        ways.append(("analyse them as counts", code, roles.as_kind("counts")))
    if values.min() > 0:
        ways.append(("take logarithms", 'transform="log"', replace(roles, transform="log")))
    ways.append(("take square roots", 'transform="sqrt"', replace(roles, transform="sqrt")))
    like_counts = ", as that of counts does" if are_counts else ""
    sign = (
        f"The spread of {model.name} grows with its mean{like_counts}. One pooled error then hides "
        "differences among the low treatments, and invents them among the high."
    )
    advice = f"Give {' or '.join(code for _, code, _ in ways[:2])}."
    remedies = [Remedy(words, "roles", changed) for words, _, changed in ways]
    return Caution(sign, advice, remedies, key="spread", of_the_layout=True, of_the_values=True)


def _dispersion_score(model: Model) -> float:
    """How plainly the squared residuals of overdispersed counts rise with the treatment's mean.

    It is the score test of Breusch and Pagan (1979, Econometrica 47), and 0 where it cannot tell.
    """
    dispersion = model.working.dispersion if isinstance(model, CountModel) else model.variance
    if not dispersion > _OVERDISPERSED or model.error.spread.df < _FEWEST_DF:
        return 0.0
    if model.rough_tests:  # the counts are too few for this test too, and are cautioned already
        return 0.0
    room = 1 - leverages(model.full.span)
    used = ~model.is_certain & (room > _LEAST_ROOM)
    squares = model.standardized[used] ** 2 / room[used]
    treatment = model.layout.treatment
    means = treatment.totals(model.fitted_values) / treatment.counts
    logs = np.log(means[treatment.codes][used])
    if not used.any() or np.ptp(logs) < np.log(_WIDE_RANGE):
        return 0.0
    logs -= logs.mean()
    return float((squares / squares.mean() - 1) @ logs / np.sqrt(2 * logs @ logs))


def _misfit_of_counts(model: Model, roles: Roles) -> Caution | None:
    """Each model of overdispersion has the other as its way out."""
    has_plot_effects = model.variation.has_plot_effects
    score = _dispersion_score(model)
    if (-score if has_plot_effects else score) <= _PLAIN_SCORE:
        return None
    pace, invented, hidden = (
        ("slower", "low", "high") if has_plot_effects else ("faster", "high", "low")
    )
    sign = (
        f"The spread of {model.name} grows with its mean {pace} than this model of counts "
        f"supposes. That invents differences and outliers among the {invented} treatments, and "
        f"hides them among the {hidden}."
    )
    other, words = "plots", "give each plot its own effect"
    if has_plot_effects:
        other, words = "constant", "use one dispersion for all"
    remedy = Remedy(words, "roles", replace(roles, overdispersion=other))
    advice = f'Give overdispersion="{other}".'
    key = "spread of counts"
    return Caution(sign, advice, [remedy], key=key, of_the_layout=True, of_the_values=True)


def inflated_odds(model: Model) -> Iterator[Caution]:
    """An effect for each small block of answers stretches every log odds ratio.

    With k answers to a block the stretch is about k/(k − 1) (Andersen 1973; Breslow 1981,
    Biometrika 68).
    """
    sizes = model.observed.sizes
    if model.observed.family != "proportions" or sizes is None or not model.layout.blocks:
        return
    used = ~model.is_certain
    blocks = sum(np.count_nonzero(block.totals(used)) for block in model.layout.blocks)
    answers = sizes[used].sum()
    if not answers > blocks or (stretch := answers / (answers - blocks)) < _PLAIN_STRETCH:
        return
    nouns = model.layout.nouns
    sign = (
        f"With so few answers for each {nouns.block}, the odds ratios come out too far from 1, and "
        f"the shares too far apart: a true odds ratio of 4 would show as about {4**stretch:.0f}. "
        "The tests hold."
    )
    remedy = Remedy(f"Take the {nouns.blocks} as a sample", "combined")
    advice = f"recover(fit) takes the {nouns.blocks} as a sample, which avoids that."
    yield Caution(
        sign, advice, [remedy], on_screen=sign, key="odds", decisive=False, of_the_values=True
    )


def unequal_totals(model: Model, data: pd.DataFrame, roles: Roles) -> Iterator[Caution]:
    """A logit takes every share to be as precise as every other, whatever it is out of."""
    if roles.transform != "logit" or roles.trials is None:
        return
    treatment = model.layout.treatment
    totals = treatment.totals(numbers(data[roles.trials], "")) / treatment.counts
    if totals.max() < _UNEQUAL_TOTALS * totals.min():
        return
    sign = (
        f"The average '{roles.trials}' of a treatment runs from {totals.min():.3g} to "
        f"{totals.max():.3g}. Logits take all shares to be equally precise, and so find false "
        "differences for those out of few."
    )
    advice = 'Give family="proportions" in place of the transform.'
    counts = roles.as_kind("proportions")
    remedies = [Remedy("analyse them as counts out of a total", "roles", counts)]
    yield Caution(sign, advice, remedies, key="totals", of_the_layout=True, of_the_values=True)


def unnamed_people(model: Model, roles: Roles, unused: list[Column]) -> Iterator[Caution]:
    """In a ranking, a column that gathers the blocks into many small groups may name people."""
    block = model.layout.first_block
    if not model.layout.is_simple or model.layout.outer:
        return
    for column in unused:
        people = None if _holds_dates(column) else column.factor
        if people and block.lies_in(people) and _FEWEST_PEOPLE <= people.width <= block.width / 2:
            sign = (
                f"Each '{column.name}' has several blocks. If it names the person who answered, "
                "one taste is counted several times, and the tests find too much."
            )
            remedy = Remedy(
                f"count each {column.name} once", "roles", within_units(roles, column.name)
            )
            advice = f"If so, give replicate={column.name!r}."
            yield Caution(sign, advice, (remedy,), key=f"people {column.name}", of_the_layout=True)
            return


def _holds_dates(column: Column) -> bool:
    levels = column.factor.levels if column.factor else pd.Index([])
    return levels.dtype.kind == "M" or bool(levels.astype(str).str.match(_DATE).all())
