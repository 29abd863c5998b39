"""Each result in one plain sentence."""

from math import floor

import numpy as np
import pandas as pd

from ..analysis.checks.diagnostics import Diagnostics
from ..analysis.classes.classify import Classification
from ..analysis.classes.permutation import PermutationTest
from ..analysis.fit import Fit
from ..analysis.planning.power_of_tests import Power
from ..analysis.treatments.comparisons import Comparisons
from ..analysis.treatments.ranks import RankTest
from ..analysis.treatments.recovery import Recovery
from ..cells.arrangement import Arrangements
from ..cells.events import Probability
from ..core.phrases import counted, listed, rows_named
from ..designs.design import Design
from ..designs.efficiency_factors import Efficiency
from ..designs.offers import Candidates
from ..designs.schemes.association import AssociationScheme
from ..engine.anova import QuotedTests
from .digits import number, p_clause, percent

SIGNIFICANCE = 0.05
_MOST_CHECKED_TREATMENTS = 1000

ERROR_NAMES = {
    "blocks": "blocks within classes",
    "residual": "the residual",
    "pooled": "the pooled error",
}
METHOD_NAMES = {
    "tukey": "Tukey",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "none": "None",
    "dunnett": "Dunnett",
}
EVENT_NAMES = {
    "all_filled": "every cell is filled",
    "main_effects": "all main effects can be estimated",
    "interaction": "some interaction can be tested",
    "equivalent": "each block is alone in its cell",
}


def design_finding(design: Design) -> str:
    if design.v == 1:
        return f"{design.description}."
    if not design.is_connected:
        meaning = "only treatments in the same component can be compared"
    elif not design._layout.is_simple:
        meaning = f"treatments are compared free of {listed(b.name for b in design._layout.blocks)}"
    elif design.is_balanced:
        meaning = f"every pair of treatments meets in {counted(design.lambda_ or 0, 'block')}"
    elif design._layout.is_uniform(design._layout.blocks[0]):
        meaning = "every block holds each treatment equally often and the design is balanced"
    elif design.v <= _MOST_CHECKED_TREATMENTS and design._layout.has_equal_variances:
        meaning = "every pair of treatments is compared with the same precision"
    else:
        return f"{design.description}; every pair can be compared, but the design is not balanced."
    return f"{design.description}, so {meaning}."


def efficiency_finding(result: Efficiency) -> str:
    if result.e == 0:
        lost = counted(int(np.sum(result.factors == 0)), "contrast")
        return f"The design is disconnected: blocks take all the information on {lost}, so A = 0."
    if result.e == 1:
        return "Blocks are orthogonal to treatments, so no information is lost (A = 1)."
    kept = f"Comparisons keep {percent(result.a)} of their information (A = {result.a:.4f})"
    if result.bound - result.a < 1e-9:
        return f"{kept}, the most that a design of this size and kind can."
    return f"{kept}; no design of this size and kind exceeds {result.bound:.4f}."


def scheme_finding(scheme: AssociationScheme) -> str:
    classes = counted(len(scheme.associates), "associate class", "associate classes")
    name = "An unnamed" if scheme.family == "other" else scheme.name
    roots = "every root of NN′ is positive" if scheme.is_regular else "NN′ has a zero root"
    return f"{name} scheme with {classes}; {roots}."


def treatment_verdict(name: str, df: int, error_df: float, f: float, p: float) -> str:
    verdict = "differ" if p < SIGNIFICANCE else "do not clearly differ"
    test = f"F = {number(f)} on {df} and {number(error_df)} df, {p_clause(p)}"
    return f"the levels of {name} {verdict} ({test})"


def allowed_for(fit: Fit) -> str:
    return listed(["blocks", *(term.name for term in fit._model.regressors)])


def fit_finding(fit: Fit) -> str:
    test = fit._test
    if test.df == 0:
        cause = fit._confounders
        return (
            f"All differences in {test.name} are confounded with {cause}, so they cannot be tested."
        )
    if np.isnan(test.p):
        return f"The data leave no measure of error, so {test.name} cannot be tested."
    verdict = treatment_verdict(test.name, test.df, fit._model.error.df, test.f, test.p)
    return f"After allowing for {allowed_for(fit)}, {verdict}."


def quoted_clause(tests: QuotedTests) -> str:
    p = pd.Series([row.p for row in tests.sources], [row.name for row in tests.sources], float)
    why = "by type 2 tests, since the table's sequential ones depend on the order of terms"
    return f"{tests_clause(p)}, {why}" if tests.replace_the_table else tests_clause(p)


def tests_clause(p: pd.Series) -> str:
    """Which of some named p-values stand out at 5%."""
    p = p.dropna()
    if p.empty:
        return "nothing can be tested"
    clear = p[p < SIGNIFICANCE]
    if len(clear):
        found = listed((f"{name} ({p_clause(value)})" for name, value in clear.items()), most=3)
        return f"{found} {'is' if len(clear) == 1 else 'are'} significant at 5%"
    if len(p) == 1:
        return f"{p.index[0]} is not significant at 5% ({p_clause(p.iloc[0])})"
    return f"nothing is significant at 5% (the nearest is {p.idxmin()}, {p_clause(p.min())})"


def block_finding(fit: Fit) -> str:
    return f"After allowing for treatments, {quoted_clause(fit._block_tests)}."


def classification_finding(result: Classification) -> str:
    if not result._quoted.sources:
        return "The blocks are not classified, so their sum of squares stays whole."
    tested = f"Against {ERROR_NAMES[result.error]}, {quoted_clause(result._quoted)}"
    relation = "equivalent" if result.equivalent else "not equivalent"
    return f"{tested}; the class model is {relation} to the block model."


def permutation_finding(test: PermutationTest) -> str:
    count = len(test.statistics)
    ways = f"all {count:,} assignments" if test.exact else f"{count:,} random assignments"
    error = "" if test.exact else f" ± {test.se:.4f}"
    return (
        f"Among {ways} of the blocks, {percent(test.p)} separate {test.term} at least as well as "
        f"the observed one ({p_clause(test.p)}{error})."
    )


def power_finding(result: Power) -> str:
    chance = result.table["power"].iloc[0]
    if np.isnan(chance):
        return "This design cannot test the treatments."
    often = percent(chance)
    if result._least_favourable and 0.001 <= chance < 0.9995:
        often = f"at least {percent(floor(1000 * chance + 1e-6) / 1000)}"
    elif chance >= 0.9995:  # never certain, however close
        often = "over 99.9%"
    return (
        f"Treatment effects of size {number(result.effect_size)} σ are detected at the "
        f"{percent(result.alpha)} level {often} of the time."
    )


def recovery_finding(result: Recovery) -> str:
    if not result.variances.iloc[:-1].any():
        return "The block variance is estimated as zero, so the combined analysis ignores blocks."
    blocks = f"{result.relative_efficiency:.2f} times as precise as if blocks were ignored"
    if np.isnan(result.gain):
        return "Block totals supply the comparisons that cannot be made within blocks."
    gain = f"{percent(result.gain)} more" if result.gain > 1e-9 else "no more"
    return f"Differences between treatments are {gain} precise than within blocks, and {blocks}."


def chance_text(chance: Probability) -> str:
    return percent(chance) if chance.exact else f"{chance:.1%} ± {chance.se:.1%} (simulated)"


def arrangements_finding(result: Arrangements, event: str = "all_filled") -> str:
    cells = " × ".join(map(str, result.levels))
    return (
        f"With {counted(result.blocks, 'block')} in {cells} cells, the chance that "
        f"{EVENT_NAMES[event]} is {chance_text(result.probability(event))}."
    )


def planning_finding(result: Arrangements, event: str, target: float, needed: int | None) -> str:
    """The chance of an event, and the blocks needed to raise it to the target."""
    now = arrangements_finding(result, event)
    if needed is None:
        return now
    about = "" if result.probability(event).exact else "about "
    return f"{now[:-1]}; {percent(target)} takes {about}{counted(needed, 'block')}."


def means_finding(result: Fit | Recovery | Comparisons) -> str:
    combined = isinstance(result, Recovery) or (
        isinstance(result, Comparisons) and result._combined
    )
    kind = "combined means (using block totals)" if combined else "adjusted means"
    every = result.means["mean"]
    means = every.dropna()
    if means.empty:
        return f"The {kind} are not estimable."
    low, high = (f"{number(means[label])} ({label})" for label in (means.idxmin(), means.idxmax()))
    if len(means) == len(every):
        return f"{kind.capitalize()} run from {low} to {high}."
    some = f"Only {len(means):,} of the {len(every):,} {kind}"
    if len(means) == 1:
        return f"{some} is estimable, {low}."
    return f"{some} are estimable, running from {low} to {high}."


def comparisons_finding(result: Comparisons) -> str:
    p = result.table["p"].dropna()
    if p.empty:
        return "No pair of treatments can be tested."
    clear = int(np.sum(p < 1 - result.level))
    pair = "pair" if len(p) == len(result.table) else "testable pair"
    tests = f"{clear:,} of {counted(len(p), pair)} differ{'s' * (clear == 1)}"
    method = METHOD_NAMES[result.method].replace("None", "unadjusted")
    return f"{means_finding(result)[:-1]}; {tests} at {percent(1 - result.level)} ({method})."


def diagnostics_finding(result: Diagnostics) -> str:
    outliers = result.outliers
    if len(outliers):
        stand = "stands" if len(outliers) == 1 else "stand"
        return f"{counted(len(outliers), 'plot')} {stand} out: check {rows_named(outliers.index)}."
    largest = result.largest["studentized"].iloc[:1]
    if largest.isna().all():
        return "Too little error is left to judge any plot."
    return (
        f"No plot is outlying; the largest studentized residual is {largest.iloc[0]:.2f}, "
        f"in row {largest.index[0]}."
    )


def rank_finding(test: RankTest) -> str:
    verdict = "differ" if test.p < SIGNIFICANCE else "do not clearly differ"
    figures = f"χ² = {number(test.statistic)} on {test.df} df, {p_clause(test.p)}"
    return f"By their ranks within blocks, the treatments {verdict} ({test.method}: {figures})."


def candidates_finding(result: Candidates) -> str:
    best = result.table.iloc[0]
    place = "most precise within" if best["in_budget"] == "yes" else "nearest to"
    return (
        f"Of {counted(len(result.table), 'design')}, the {place} {counted(result.budget, 'block')} "
        f"is number 1 ({best['design']}, A = {best['efficiency']:.4f})."
    )
