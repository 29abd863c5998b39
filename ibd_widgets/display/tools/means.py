"""Treatment means in words and in order, whichever analysis they come from."""

from __future__ import annotations

from collections.abc import Collection, Hashable

import numpy as np
import pandas as pd

from ...analysis.estimates import Estimates
from ...analysis.responses.scales import Scale
from ...core.phrases import from_to
from .digits import OF_CHECK, number, percent, rounded, shared_decimals

_KINDS = {
    "adjusted": "adjusted {}",
    "combined": "combined {} (using block totals)",
    "predicted": "predicted {} (BLUPs)",
}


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


def mean_text(value: float, scale: Scale) -> str:
    return percent(value) if scale.is_share else number(value)


def _of(estimates: Estimates) -> str:
    return " of the ranks" if estimates.response.startswith("rank of ") else ""


def means_finding(table: pd.DataFrame, estimates: Estimates) -> str:
    scale = estimates.scale
    kind = scale.noun if scale.is_relative else _KINDS[estimates.kind].format(scale.noun)
    means = table["mean"].dropna()
    if means.empty:
        return f"The {kind} are not estimable."
    low, high = (
        f"{mean_text(means[label], scale)} ({_told_apart(means.index, label)})"
        for label in (means.idxmin(), means.idxmax())
    )
    if len(means) == len(table):
        return f"{kind[0].upper()}{kind[1:]}{_of(estimates)} run from {from_to(low, high)}."
    some = f"Only {len(means):,} of the {len(table):,} {kind}"
    if len(means) == 1:
        return f"{some} is estimable, {low}."
    return f"{some} are estimable, running from {from_to(low, high)}."


def _told_apart(index: pd.Index, label: Hashable) -> str:
    """A level within another factor's is named in full, since "2:0" could be either way round."""
    if index.nlevels == 1 or not isinstance(label, tuple):
        return flat_label(label)
    return ", ".join(f"{name} {level}" for name, level in zip(index.names, label, strict=True))


def flat_label(label: Hashable) -> str:
    """A level within a level of another factor is one label, like their combination."""
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


def ranked(means: pd.DataFrame, lowest_first: bool = False) -> pd.DataFrame:
    """Means within the levels of another factor keep their order, and so their groups."""
    if means.index.nlevels > 1:
        return means
    return means.sort_values("mean", ascending=lowest_first, kind="stable")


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
