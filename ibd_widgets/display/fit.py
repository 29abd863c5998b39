"""A fit: the treatment test, and how the total sum of squares splits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.fit import Fit
from ..analysis.fit_facts import FitFacts
from ..analysis.treatments.factorial import Factorial
from ..analysis.verdicts.treatments import changes_with_site, verdict_of
from ..core.nouns import Nouns
from ..core.phrases import listed
from ..core.result import facts_of
from ..engine.anova import Source
from .headlines.conditions import field_trend
from .plots_of_a_fit import points_by_block, residual_map, response_map
from .tools.cascade import Share, cascade, parts_of, shares_of, whole_of
from .tools.digits import p_clause
from .tools.evidence import after_allowing, quoted_clause, treatment_clause
from .tools.means import scaled_name
from .tools.means_chart import means_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BY_FACTOR = "Treatments by factor"
ERROR_VARIANCES = "Error variances"


def finding(fit: Fit) -> str:
    facts = facts_of(fit)
    test = facts.test
    if test.df == 0:
        cause = facts.confounders
        return (
            f"All differences in {test.name} are confounded with {cause}, so they cannot be tested."
        )
    if (by_factor := verdict_of(fit).by_factor) is not None:
        verdict = quoted_clause(facts_of(by_factor.result).quoted)
    elif facts.rows.by_term is not None:
        verdict = quoted_clause(facts.rows.by_term.quoted)
    elif np.isnan(test.p) and facts.has_infinite_estimates:
        return f"The data leave no error for the test of {test.name}, so go by its pairs."
    elif np.isnan(test.p):
        return f"The data leave no measure of error, so {test.name} cannot be tested."
    else:
        verdict = treatment_clause(test, facts.roles.treatment)
    if not facts.model.has_block_levels:
        return after_allowing(["which were offered together", *facts.adjusted_for[1:]], verdict)
    if facts.model.scale.name:
        verdict = f"and on the {facts.model.scale.name} scale, {verdict}"
    return after_allowing(facts.adjusted_for, verdict) + (_across_sites(fit) or _on_the_trend(fit))


def anova_caption(fit: Fit) -> str:
    model = facts_of(fit).model
    if model.total.is_deviance:
        return f"Analysis of deviance of {model.name}"
    kind = "Weighted analysis" if model.is_weighted else "Analysis"
    return f"{kind} of variance of {scaled_name(model.name, model.scale)}"


def blocks_caption(nouns: Nouns) -> str:
    return f"{nouns.blocks.capitalize()} adjusted for treatments"


def _across_sites(fit: Fit) -> str:
    if not (clear := changes_with_site(fit)):
        return ""
    which = listed((f"{row.name} ({p_clause(row.p)})" for row in clear), most=3)
    return f" The change with the site shows in {which}."


def _on_the_trend(fit: Fit) -> str:
    return "" if fit.field is None else f" {field_trend(fit.field)}"


def block_finding(fit: Fit) -> str:
    return f"After allowing for treatments, {quoted_clause(facts_of(fit).rows.block_tests)}."


def further_tests(fit: Fit) -> Factorial | None:
    """Those of each factor, if the finding quotes them and `anova` does not have them."""
    by_factor = verdict_of(fit).by_factor
    return by_factor.result if by_factor and facts_of(fit).rows.by_term is None else None


def tables(fit: Fit) -> dict[str, pd.DataFrame]:
    found = {anova_caption(fit): fit.anova}
    if (tests := further_tests(fit)) is not None:
        found[BY_FACTOR] = tests.table
    if len(fit.slopes):
        found["Slopes of the covariates"] = fit.slopes
    if fit.error_variances is not None:
        found[ERROR_VARIANCES] = fit.error_variances.to_frame()
    if fit.carry_over is not None:
        found["Carry-over, adjusted for treatments"] = fit.carry_over.test
    return found


def _title(facts: FitFacts) -> str:
    has_blocks = facts.layout.blocks and facts.model.has_block_levels
    blocks = facts.layout.nouns.blocks
    return f"Treatments adjusted for {blocks}" if has_blocks else "Where the variation lies"


def _sums(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    cascade(ax, whole_of(facts.total, _shares(facts, facts.rows.listed)), _title(facts))


def _block_sums(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    shares = _shares(facts, facts.rows.blocks_last)
    cascade(ax, whole_of(facts.total, shares), blocks_caption(facts.layout.nouns))


def treatment_split(
    ax: Axes, fit: Fit, rows: Iterable[Source], additive: bool = True, remark: str = ""
) -> None:
    """Parts of the treatment sum of squares, inside the total. `remark` ends the title."""
    facts = facts_of(fit)
    additive = additive and not facts.model.is_weighted
    parts = parts_of(rows, additive)
    shares = [
        _split(share, parts, additive) if row is facts.test else share
        for row, share in zip(facts.rows.whole, _shares(facts, facts.rows.whole), strict=True)
    ]
    title = _title(facts) + (remark if additive else "; the parts overlap")
    cascade(ax, whole_of(facts.total, shares), title)


def _split(whole: Share, parts: tuple[Share, ...], additive: bool) -> Share:
    against = () if parts[0].against else whole.against
    # Or pointing at it would light up the interaction, which goes by the same name.
    has_a_namesake = any(part.name == whole.name for part in parts)
    name = whole.label if whole.label and has_a_namesake else whole.name
    return replace(whole, name=name, parts=parts, additive=additive, against=against)


def _shares(facts: FitFacts, rows: Sequence[Source]) -> list[Share]:
    """The row of all the combinations of A and B is named A:B, which reads as their interaction."""
    shares = shares_of(rows)
    if len(facts.roles.treatment) == 1:
        return shares
    return [
        replace(share, label="All combinations") if row is facts.test else share
        for row, share in zip(rows, shares, strict=True)
    ]


def _means(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    verdict = facts.verdict(fit.means)
    means_chart(ax, fit.means.iloc[verdict.listing], [verdict], facts.estimates, fit.design.checks)


PICTURES = {
    "sums": _sums,
    "blocks": _block_sums,
    "means": _means,
    "map": response_map,
    "residual_map": residual_map,
    "points": points_by_block,
}
