"""Factorial treatments in incomplete blocks (Kramer and Bradley 1957)."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import require_dense
from ...core.checks import whole_number
from ...core.columns import (
    Names,
    as_names,
    attribute_names,
    attribute_of,
    require_roles,
    unused_categories,
)
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor
from ...core.result import Result, Table, facts_of
from ...designs.schemes.components import (
    MAX_SPLIT_TREATMENTS,
    treatment_parts,
    unblocked_information,
)
from ...engine.anova import QuotedTests, Source, order_free
from ..crossed_terms import TermSplit, aliases, crossed_terms, loss_cautions, loss_note
from ..fit import Fit, error_notes, model_of
from .partition import confounding_causes, part_source, parts_table

REMAINDER = "Other treatment contrasts"
_MAX_COLUMNS = 6000


@dataclass(frozen=True, eq=False, repr=False)
class Factorial(Result):
    fit: Fit
    table: Table
    aliases: dict[str, list[str]]  # each term that lost df, and the earlier terms that took them
    notes: tuple[str, ...]
    _split: TermSplit
    _rows: list[Source]
    _losses: list[str]

    @cached_property
    def _facts(self) -> QuotedTests:
        model, rows = model_of(self.fit), self._rows
        adjusted = [part_source(model, *named) for named in self._split.order_free()]
        return order_free(rows, [*adjusted, *rows[len(adjusted) :]])

    @property
    def cautions(self) -> tuple[str, ...]:
        """The effects that are confounded or aliased."""
        return (*facts_of(self.fit).doubts, *loss_cautions(self._losses))


def factorial(fit: Fit, factors: Names, *, order: int | None = None) -> Factorial:
    """Split the adjusted treatment sum of squares by factors and their interactions.

    Each row is adjusted for blocks and the rows above it (Kramer and Bradley 1957).

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.
    factors : str or list of str
        Any columns that are constant within a treatment, so this also classifies treatments.
    order : int, optional
        The highest order of interaction to fit; by default all.

    Returns
    -------
    Factorial
        `.table`, with each term's efficiency, and `.aliases`.

    Examples
    --------
    >>> from ibd_widgets import analyze, datasets
    >>> data = datasets.load("one_way_classes").eval("A = treatment % 3\\nC = (treatment - 1) // 3")
    >>> fit = analyze(data, response="score", treatment="treatment", block="block")
    >>> factorial(fit, ["A", "C"]).table["efficiency"].round(4).to_dict()
    {'A': 0.75, 'C': 1.0, 'A:C': 1.0}
    """
    model = model_of(fit)
    layout, v = model.layout, model.layout.treatment.width
    require_dense(v, "Splitting the treatments", MAX_SPLIT_TREATMENTS)
    highest = None if order is None else whole_number(order, "order")
    terms = crossed_terms(treatment_factors(fit, factors), highest)
    if sum(term.basis.shape[1] for term in terms) > _MAX_COLUMNS:
        raise TooLarge(f"These terms need over {_MAX_COLUMNS:,} columns; fit a lower order.")
    bases = [*(term.basis for term in terms), np.eye(v)]
    *parts, remainder = treatment_parts(layout, model.treatment_information, bases)
    causes = confounding_causes(model, bases[:-1], parts)
    aliased, notes = {}, []
    for i, (term, part, cause) in enumerate(zip(terms, parts, causes, strict=True)):
        if part.possible_df < term.nominal_df:
            aliased[term.name] = aliases(term, terms[:i], np.eye(v) - 1 / v)
        notes.append(loss_note(term, part, aliased.get(term.name, []), cause))
    losses = [note for note in notes if note]
    unused = [
        note for name in as_names(factors) for note in unused_categories(facts_of(fit).data[name])
    ]
    names = [term.name for term in terms]
    if remainder.df:
        names, parts = [*names, REMAINDER], [*parts, remainder]
    return Factorial(
        fit,
        parts_table(model, names, parts),
        {name: others for name, others in aliased.items() if others},
        (*losses, *unused, *error_notes(model)),
        TermSplit(terms, model.treatment_information, unblocked_information(layout)),
        [part_source(model, name, part) for name, part in zip(names, parts, strict=True)],
        losses,
    )


def treatment_factors(fit: Fit, names: object) -> Sequence[Factor]:
    """Columns of the data, with one entry for each treatment."""
    names = as_names(names)
    if not names:
        raise IbdError("Name at least one column that is constant within each treatment.")
    require_roles(
        facts_of(fit).data, {"the response": [facts_of(fit).roles.response], "a factor": names}
    )
    treatment = facts_of(fit).layout.treatment
    return [attribute_of(treatment, facts_of(fit).data[name], "treatment") for name in names]


def treatment_attributes(fit: Fit) -> list[Hashable]:
    """The columns that could be factors of the treatments."""
    roles = facts_of(fit).roles
    taken = (roles.response, *roles.treatment[: len(roles.treatment) == 1])
    names = attribute_names(facts_of(fit).layout.treatment, facts_of(fit).data)
    return [name for name in names if name not in taken]
