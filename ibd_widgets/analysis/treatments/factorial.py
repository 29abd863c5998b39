"""Factorial treatments in incomplete blocks (Kramer and Bradley 1957)."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from ...core.arrays import require_dense
from ...core.checks import one_of, whole_number
from ...core.columns import Names, as_names, unused_categories
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.result import Cautioned, Result, Table, facts_of
from ...designs.schemes.components import MAX_SPLIT_TREATMENTS
from ...engine.anova import anova_table
from ..crossed_terms import (
    CrossedTerm,
    TermSplit,
    aliases,
    crossed_terms,
    effect_coding,
    loss_cautions,
    loss_note,
)
from ..fit import Fit, error_notes
from ..inference import Inference
from ..treatment_terms import TreatmentTerms, is_split_unasked
from .added_controls import beside_the_controls, outside_the_crossing
from .margins import pooled_site_cautions, treatment_factors
from .partition import confounding_cause
from .recovery import Recovery, basis_of, df_cautions, fit_and_inference


@dataclass(frozen=True, eq=False, repr=False)
class Factorial(Result):
    """Tests of main effects and interactions: the result of `factorial`.

    Its picture is ``"sums"``, the share of each term in the treatment sum of squares.

    Attributes
    ----------
    fit : Fit
        The fit that was split.
    table : DataFrame
        A row for each term, and one for any treatment differences that they leave. It has the
        columns of `Fit.anova`, and the `efficiency`: the share of the term's information that the
        blocks leave. After `recover` it has no efficiencies, and its sums of squares are NaN.
    aliases : dict
        For each term that lost df to other terms, as in a fraction, the list of those terms.
    notes : tuple of str
        Which terms lost df, any pooled error, and the reason for every NaN.
    """

    fit: Fit
    table: Table
    aliases: dict[str, list[str]]
    notes: tuple[str, ...]
    _facts: TreatmentTerms
    _losses: list[str]
    _test_cautions: list[str]
    _source: Fit | Recovery

    def _rests_on(self) -> Cautioned:
        return basis_of(self._source)

    def _own_cautions(self) -> tuple[str, ...]:
        """The effects that are confounded or aliased."""
        return (*loss_cautions(self._losses), *self._test_cautions)


def factorial(
    fit: Fit | Recovery,
    factors: Names,
    *,
    order: int | None = None,
    ss_type: int = 1,
    pool: bool = False,
) -> Factorial:
    """Split the adjusted treatment sum of squares by factors and their interactions.

    Each term is adjusted for blocks, and tested against its own error. Treatments outside an
    otherwise full crossing, such as an untreated control, get a first row against the rest.

    Parameters
    ----------
    fit : Fit or Recovery
        The result of `analyze`, or of `recover` to use block totals too.
    factors : str or list of str
        Any columns that are constant within a treatment, so this also classifies treatments.
    order : int, optional
        The highest order of interaction to fit; by default all.
    ss_type : {1, 2, 3}, default 1
        Each term is adjusted for the earlier terms, for those that do not contain it, or for all.
    pool : bool, default False
        Whether the interactions above `order` join the error, as an unreplicated factorial needs.

    Returns
    -------
    Factorial
        `.table`, with each term's efficiency, and `.aliases`.

    References
    ----------
    Kramer and Bradley (1957). Intra-block analysis for factorials in two-associate class group
    divisible designs.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> data = ibd.datasets.load("one_way_classes")
    >>> data = data.assign(A=data["treatment"] % 3, C=(data["treatment"] - 1) // 3)
    >>> fit = ibd.analyze(data, response="score", treatment="treatment", block="block")
    >>> ibd.factorial(fit, ["A", "C"]).table["efficiency"].round(4).to_dict()
    {'A': 0.75, 'C': 1.0, 'A:C': 1.0}
    """
    source = fit
    fit, inference = fit_and_inference(source)
    model = inference.model
    combined = inference.kind == "combined"
    require_dense(fit.design.v, "Splitting the treatments", MAX_SPLIT_TREATMENTS)
    one_of(ss_type, "ss_type", (1, 2, 3))
    if pool and (model.random or combined or order is None or not model.has_block_levels):
        raise IbdError(
            "pool adds the interactions above order to the residual, so it needs an order, and a "
            "fit with one error and fixed blocks."
        )
    columns = treatment_factors(fit, factors)
    is_outside = outside_the_crossing(columns)
    crossed = [column.take(~is_outside) for column in columns]
    terms = crossed_terms(crossed, None if order is None else whole_number(order, "order"))
    if ss_type == 3:
        terms = [_summing_to_zero(term, crossed) for term in terms]
    terms = beside_the_controls(terms, columns, is_outside)
    tested = TreatmentTerms(inference, terms, ss_type, bool(pool))
    aliased, losses = _losses(tested, inference)
    notes = [*losses]
    notes += [
        note for name in as_names(factors) for note in unused_categories(facts_of(fit).data[name])
    ]
    if tested.pooled is not None and tested.pooled.ss > 0:
        notes.append(
            f"Tests use a pooled error on {tested.pooled.df:,} df, with mean square "
            f"{tested.pooled.ms:.6g}; they take the interactions above order {order} to be absent."
        )
    else:
        notes += error_notes(model)
    if (
        ss_type == 3
        and model.unbounded
        and any(row.df and not row.is_tested for row in tested.rows)
    ):
        notes.append("A term that averages over a cell at its limit has no test of type 3.")
    if model.is_weighted and not combined:
        notes.append("The plots have unequal weights, so these sums of squares need not add up.")
    if combined:
        notes.append("Combined tests draw on two errors, so they have no sum of squares.")
        table = anova_table(tested.rows, quoted=tested.quoted)
    else:
        efficiency = [part.efficiency for part in (*tested.parts, *tested.remainder)]
        table = anova_table(tested.rows, quoted=tested.quoted, efficiency=efficiency)
    cautions = df_cautions(tested.rows) if combined else []
    cautions += pooled_site_cautions(fit, factors)
    cautions += _if_the_rest_leaks_in(tested, inference)
    return Factorial(fit, table, aliased, tuple(notes), tested, losses, cautions, source)


def _if_the_rest_leaks_in(tested: TreatmentTerms, inference: Inference) -> list[str]:
    """No term is adjusted for the remainder, which does no harm while replication is equal."""
    is_uneven = np.ptp(inference.model.layout.treatment.counts) > 0
    if not (is_uneven and tested.remainder and tested.rows[-1].is_clear):
        return []
    return [
        "The treatments have unequal numbers of plots, and differ in other ways too, which can "
        "pass for an effect of these terms. Fit every factor and interaction to rule that out."
    ]


def usual_factorial(fit: Fit) -> Factorial | None:
    """The tests of a fit's own factors, worked out once for its headline and its finding.

    None if it has one factor or too many, or if they cannot be told apart.
    """
    facts = facts_of(fit)
    if "factorial" not in facts.kept:
        facts.kept["factorial"] = None
        factors = list(facts.roles.treatment)
        if is_split_unasked(facts.layout):
            with suppress(IbdError):
                facts.kept["factorial"] = factorial(fit, factors)
    tests: Factorial | None = facts.kept["factorial"]
    return tests


def source_of(result: Factorial) -> Fit | Recovery:
    return result._source


def _summing_to_zero(term: CrossedTerm, factors: Sequence[Factor]) -> CrossedTerm:
    if term.basis.shape[1] < prod(factors[axis].width for axis in term.axes):
        raise IbdError(
            f"Type 3 sums of squares need every combination of {term.name}, and some do not occur; "
            "use type 2, or a lower order."
        )
    return replace(term, basis=effect_coding(term, factors))


def _losses(tested: TreatmentTerms, inference: Inference) -> tuple[dict[str, list[str]], list[str]]:
    """The terms that each term is aliased with, and a note on each that lost df."""
    split = tested.split
    model = inference.model
    within = tested.parts
    v = model.layout.treatment.width
    if model.regressors:
        blocks_only = TermSplit(split.terms, model.layout.information, split.unadjusted)
        within = blocks_only.parts(tested.ss_type)
    aliased: dict[str, list[str]] = {}
    notes = []
    for term, part, blocked in zip(split.terms, tested.parts, within, strict=True):
        twins = []
        if part.possible_df < term.nominal_df:
            twins = aliases(term, split.adjusted_for(term, tested.ss_type), np.eye(v) - 1 / v)
        if twins:
            aliased[term.name] = [twin.name for twin in twins]
        if inference.kind == "combined":
            cause = "the fixed terms"
        else:
            cause = confounding_cause(model, part, blocked)
        notes.append(loss_note(term, part, twins, cause))
    return aliased, list(filter(None, notes))
