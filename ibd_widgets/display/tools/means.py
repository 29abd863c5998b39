"""Treatment means in words, whichever analysis they come from."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...analysis.estimates import Estimates
from ...analysis.responses.scales import Scale
from ...analysis.treatments.comparisons import Comparisons
from ...analysis.verdicts.means import Measure, Verdict
from ...core.phrases import from_to
from ...core.result import facts_of
from .digits import OF_CHECK, number, rounded, shared_decimals

_KINDS = {
    "adjusted": "adjusted {}",
    "combined": "combined {} (using block totals)",
    "predicted": "predicted {} (BLUPs)",
}


@dataclass(frozen=True)
class Way:
    """The words for the better and the worse end of a response."""

    best: str
    worst: str
    better: str
    worse: str
    ahead: str
    behind: str


def way_of(measure: Measure) -> Way:
    if measure.lowest_is_best:
        return Way("lowest", "highest", "lower", "higher", "below", "above")
    return Way("highest", "lowest", "higher", "lower", "above", "below")


def scaled_name(response: str, scale: Scale) -> str:
    return f"the {scale.name} of {response}" if scale.name else response


def mean_name(response: str, scale: Scale) -> str:
    """For an axis of means."""
    if scale.is_relative:
        return "worth"
    return f"share {response}" if scale.is_share else response


def difference_name(estimates: Estimates) -> str:
    scale = estimates.scale
    return f"log {scale.ratio}" if scale.ratio else scaled_name(estimates.response, scale)


def means_clause(verdicts: Sequence[Verdict], kind: str) -> str:
    """How far the means range. `kind` is that of their estimates."""
    measure = verdicts[0].measure
    scale = measure.scale
    noun = "mean ranks" if measure.is_ordinal else scale.noun
    noun = scale.noun if scale.is_relative else _KINDS[kind].format(noun)
    values = np.concatenate([each.values for each in verdicts])
    known = np.sort(values[~np.isnan(values)])
    if len(known) < 2:
        return f"The {noun} cannot all be estimated"
    errors = pd.concat([each.means["se"] for each in verdicts])
    span = from_to(*mean_texts(pd.Series(known[[0, -1]]), errors, scale))
    if len(known) == len(values):
        return f"The {noun} run from {span}"
    return f"Only {len(known):,} of the {len(values):,} {noun} can be estimated, from {span}"


def flat_label(label: Hashable) -> str:
    """A level within a level of another factor is one label, like their combination."""
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


def checks_among(result: Comparisons) -> tuple[Hashable, ...]:
    """The design's checks, unless the means are of one factor, whose labels may be alike."""
    is_whole = result.means.index.names == [facts_of(result.fit).treatment]
    return result.fit.design.checks if is_whole else ()


def mean_texts(means: pd.Series, errors: pd.Series, scale: Scale) -> list[str]:
    """With the digits that their standard errors bear out, as in the table."""
    factor, unit = (100, "%") if scale.is_share else (1, "")
    decimals = shared_decimals(factor * errors.to_numpy(float))
    texts = (number(x) if decimals is None else rounded(x, decimals) for x in factor * means)
    return ["" if np.isnan(x) else text + unit for x, text in zip(means, texts, strict=True)]


def beside_the_checks(
    means: pd.DataFrame, checks: Collection[Hashable], scale: Scale
) -> pd.DataFrame:
    """For the screen: the checks marked, and each mean in percent of the average check."""
    if not checks:
        return means
    is_check = means.index.isin(checks)
    marked = means.assign(check=np.where(is_check, "★", ""))
    standard = means["mean"][is_check].mean(skipna=False)
    if scale.is_relative or not standard > 0:
        return marked
    return marked.assign(**{OF_CHECK: 100 * means["mean"] / standard})
