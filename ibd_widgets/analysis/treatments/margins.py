"""What the means of one treatment factor average over, and when that average misleads."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.columns import as_names, attribute_names, attribute_of, require_roles
from ...core.errors import IbdError
from ...core.factor import Factor, combine, cross
from ...core.phrases import listed, quoted
from ...core.result import facts_of
from ...core.significance import is_clear
from ...designs.schemes.components import MAX_SPLIT_TREATMENTS
from ...designs.units import highest_order
from ..crossed_terms import crossed_terms
from ..fit import Fit
from ..inference import Inference
from ..treatment_terms import TreatmentTerms

_MOST_TRIED_TERMS = 31
_MOST_TRIED_TREATMENTS = MAX_SPLIT_TREATMENTS // 2


def treatment_factors(fit: Fit, names: object) -> Sequence[Factor]:
    """Columns of the data, with one entry for each treatment."""
    facts = facts_of(fit)
    names = as_names(names)
    if not names:
        raise IbdError("Name at least one column that is constant within each treatment.")
    require_roles(facts.data, {"the response": [facts.roles.response], "a factor": names})
    if sites := [name for name in names if name in facts.roles.site]:
        raise IbdError(
            f"'{sites[0]}' names sites and is no treatment factor; to compare the treatments at "
            f"each, give by={sites[0]!r} to compare."
        )
    return [attribute_of(facts.layout.treatment, facts.data[name], "treatment") for name in names]


def margin_factors(fit: Fit, names: Sequence[Hashable], cells: Factor | None) -> Sequence[Factor]:
    """As `treatment_factors`, or with an entry for each of the `cells` of treatment × site."""
    if cells is None:
        return treatment_factors(fit, names)
    facts = facts_of(fit)
    treatment = facts.layout.treatment
    on_plots = (
        facts.layout.columns[name]
        if name in facts.roles.site
        else treatment_factors(fit, [name])[0].spread(treatment)
        for name in names
    )
    return [factor.take(cells.first_rows) for factor in on_plots]


def treatment_attributes(fit: Fit) -> list[Hashable]:
    """The columns that could be factors of the treatments."""
    facts = facts_of(fit)
    taken = [facts.roles.response]
    if len(facts.roles.treatment) == 1:
        taken += facts.roles.treatment
    names = attribute_names(facts.layout.treatment, facts.data)
    return [name for name in names if name not in taken]


def pooled_site_cautions(fit: Fit, names: object) -> list[str]:
    """A caution on factors that are no treatment columns, so have no errors of their own."""
    facts = facts_of(fit)
    others = [name for name in as_names(names) if name not in facts.roles.treatment]
    if facts.layout.site is None or facts.roles.fixed_sites or not others:
        return []
    return [
        f"{quoted(others)} is tested against the interaction of all the treatments with sites. If "
        "its own effect changes more than that from site to site, the test finds effects that are "
        "not there; name it among the treatment columns."
    ]


@dataclass(frozen=True, eq=False)
class Margin:
    """The levels of some factors, averaged over the rest, perhaps within each level of `by`."""

    fit: Fit
    columns: Sequence[Hashable]  # those behind `compared` and `by`
    compared: Factor  # with an entry for each treatment, as `by` has
    by: Factor | None = None
    cells: Factor | None = None  # treatment × site, if `by` has sites; those two are then of these

    @cached_property
    def groups(self) -> Factor:
        """For each treatment, the mean that it counts towards."""
        return self.compared if self.by is None else combine([self.by, self.compared])

    @cached_property
    def others(self) -> list[Factor]:
        """The other treatment columns; or, if there is one, the factors that it combines."""
        layout = facts_of(self.fit).layout
        groups = self.groups
        candidates = layout.factors
        if len(candidates) == 1 and (names := treatment_attributes(self.fit)):
            candidates = sorted(treatment_factors(self.fit, names), key=lambda each: each.width)
        if self.cells is not None:
            rows = self.cells.first_rows
            treatments = (each.spread(layout.treatment) for each in candidates)
            sites = (layout.columns[name] for name in layout.roles.site)
            candidates = [each.take(rows) for each in (*treatments, *sites)]
        others: list[Factor] = []
        for other in candidates:
            if not cross([groups, *others], "").is_nested_in(other) and not other.lies_in(groups):
                others.append(other)
        is_factorial = cross([groups, *others], "").width == len(groups.codes)
        return [other for other in others if is_factorial and not other.groups_as(groups)]

    @cached_property
    def uneven(self) -> list[Factor]:
        """Those of `others` whose levels do not occur in the same shares in every group."""

        def is_uneven(other: Factor) -> bool:
            shares = self.groups.crosstab(other).toarray() / self.groups.counts[:, None]
            return bool(np.ptp(shares, axis=0).max() > 1e-9)

        return list(filter(is_uneven, self.others))

    def like_with_like(self, weights: Array) -> Array | None:
        """A contrast's weights, moved onto the combinations of the others that its levels share.

        None if they share none.
        """
        groups = self.groups
        rest = cross(self.uneven, "")
        totals = groups.totals(weights)
        is_used = np.abs(totals) > 1e-12 * np.abs(totals).max()
        is_shared = (groups.crosstab(rest).toarray()[is_used] > 0).all(axis=0)
        if not is_shared.any():
            return None
        cells = cross([groups, rest], "")
        shares = is_shared[rest.codes] / (is_shared.sum() * cells.counts[cells.codes])
        return np.asarray((totals * is_used)[groups.codes] * shares)

    @property
    def mixed_caution(self) -> str:
        others = listed(other.name for other in self.uneven)
        return (
            f"The levels of {self.compared.name} do not occur with the same levels of {others}, so "
            f"their means also hold its effect. Compare them within each level of {others}."
        )

    def cautions(self, inference: Inference) -> list[str]:
        if self.cells is not None:
            return []
        return [*self._interactions(inference), *pooled_site_cautions(self.fit, self.columns)]

    def _interactions(self, inference: Inference) -> list[str]:
        """A caution if the compared factor interacts with one that its means average over."""
        factors = [self.compared, *self.others, *filter(None, [self.by])]
        if not self.others or self.fit.design.v > _MOST_TRIED_TREATMENTS:
            return []
        terms = crossed_terms(factors, max(highest_order(len(factors), _MOST_TRIED_TERMS), 2))
        averaged = set(range(1, len(self.others) + 1))
        rows = zip(terms, TreatmentTerms(inference, terms).rows, strict=False)
        tried = [
            (t, row)
            for t, row in rows
            if t.axes[0] == 0 and averaged & set(t.axes) and row.is_tested
        ]
        if not tried:
            return []
        term, row = min(tried, key=lambda each: each[1].p)
        if not is_clear(row.p * len(tried)):
            return []
        over = listed(factors[axis].name for axis in term.axes if axis in averaged)
        return [
            f"The effect of {self.compared.name} changes with {over}, and these results average "
            f"over it. Compare within each level of {over} instead."
        ]
