"""Cautions that the conclusion would change if a few doubtful rows were left out."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.advice import Caution, Remedy
from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.phrases import p_words, rows_named
from ...core.roles import Roles
from ...core.significance import is_clear
from ...data.roles.plot_names import plot_named
from ...engine.anova import Source
from ...engine.distributions import t_probability
from ..anova_rows import AnovaRows
from ..inference import Inference
from .outlying_units import outlying_units
from .residuals import PLOT_LEVEL, outlying_row


@dataclass(frozen=True, eq=False)
class Doubts:
    """An analysis, and the means to repeat it without some of its rows."""

    inference: Inference
    data: pd.DataFrame  # the analysed rows
    roles: Roles
    without: Callable[[Array], Inference]  # takes their positions
    has_own_rows: bool  # or else they are sums of the user's rows, and cannot be set aside

    def cautions(self) -> Iterator[Caution]:
        """At most one, since the first may be the cause of the rest."""
        with suppress(IbdError):  # nothing can be analysed without those rows
            if found := self._blank_ranks() or self._one_unit() or self._one_row():
                yield found

    def _one_row(self) -> Caution | None:
        model = self.inference.model
        row = outlying_row(model) if model.has_block_levels else None
        if row is None:
            return None
        named = plot_named(self.data, self.roles, row)
        value = f"{model.name} = {model.observed.shown[row]:.6g}"
        kind = "reading" if model.layout.plot_unit else model.layout.nouns.plot
        return self._if_it_decides(np.array([row]), kind, f"{named}, where {value}")

    def _one_unit(self) -> Caution | None:
        found = (
            self._if_it_decides(unit.rows, unit.kind, unit.name)
            for unit in outlying_units(self.inference.model, PLOT_LEVEL)
        )
        return next(filter(None, found), None)

    def _if_it_decides(self, rows: Array, kind: str, named: str) -> Caution | None:
        other = self.without(rows)
        change = changed_verdict(self.inference, other, self.roles)
        if change is None:
            return None
        labels = tuple(self.data.index[rows].tolist())
        remedy = Remedy(f"set aside {rows_named(labels)}", "set_aside", labels)
        can_be_named = self.has_own_rows and self.data.index.is_unique and None not in labels
        return Caution(
            f"One {kind} decides the verdict: {named}. With it, {change[0]}; without it, "
            f"{change[1]}.",
            "Check its record.",
            [remedy] if can_be_named else [],
            key=f"row {labels[0]}" if len(labels) == 1 else f"unit of row {labels[0]}",
        )

    def _blank_ranks(self) -> Caution | None:
        """A blank may mean that an item was placed below the rest, or that it was never tried."""
        if self.roles.family != "ranks":
            return None
        is_blank = self.data[self.roles.response].isna().to_numpy()
        leader = self._leader(self.inference)
        if leader is None or not is_blank.any() or not self.inference.treatments.is_clear:
            return None
        other = self.without(np.flatnonzero(is_blank))
        treatment = self.inference.model.layout.treatment
        # Among a true top few the order says little, so a mere change of leader is no sign.
        is_never_blank = not treatment.totals(is_blank)[treatment.levels.get_loc(leader)]
        is_unproven = self._leader(other) != leader or not other.treatments.is_clear
        is_beaten = self._leader(other) != leader and self._is_clearly_led(leader, other)
        if not (is_beaten or (is_never_blank and is_unproven)):
            return None
        return Caution(
            f"The blanks decide the verdict: {treatment.name} {leader} leads if a blank means a "
            "place below the rest, as is assumed, but not if it means that an item was not tried.",
            "Delete the rows of items that were not tried, or else give them the last rank.",
            [Remedy("take the blanks as not tried", "untried")],
            key="blank ranks",
        )

    def _is_clearly_led(self, label: Hashable, inference: Inference) -> bool:
        means = inference.means
        places = means.levels.get_indexer([self._leader(inference), label])
        if places.min() < 0:
            return False
        gap, se, df = means.differences(places[:1], places[1:])
        return bool(is_clear(t_probability(gap / se, df))[0])

    def _leader(self, inference: Inference) -> Hashable | None:
        return leader_of(inference, self.roles)


def leader_of(inference: Inference, roles: Roles) -> Hashable | None:
    means = inference.means
    if means.estimator.comparable_sets().any():
        return None
    leader: Hashable = means.levels[np.argmax(roles.sign * means.centred)]
    return leader


def changed_verdict(ours: Inference, theirs: Inference, roles: Roles) -> tuple[str, str] | None:
    """What each of two analyses says, where they disagree."""
    return _reversed_test(ours, theirs) or _other_leader(ours, theirs, roles)


def _other_leader(ours: Inference, theirs: Inference, roles: Roles) -> tuple[str, str] | None:
    """With several factors the best combination is no part of the verdict."""
    if len(roles.treatment) > 1 or not ours.treatments.is_clear:
        return None
    first, second = leader_of(ours, roles), leader_of(theirs, roles)
    if first is None or second is None or first == second:
        return None
    heading = ours.means.levels.name
    return f"{heading} {first} leads", f"{heading} {second} leads"


def _reversed_test(ours: Inference, theirs: Inference) -> tuple[str, str] | None:
    """A test that is clear in only one of the two, with its p in each."""
    others = {row.terms: row for row in _tests(theirs) if row.is_tested}
    for row in _tests(ours):
        other = others.get(row.terms)
        if other and row.is_tested and row.is_clear != other.is_clear:
            of = f" for {row.name}" if row.terms else ""
            return f"{p_words(row.p)}{of}", p_words(other.p)
    return None


def is_clear_only_in(ours: Inference, theirs: Inference) -> bool:
    """Whether some test is clear in the first analysis and not in the second."""
    others = {row.terms for row in _tests(theirs) if row.is_clear}
    return any(row.is_clear and row.terms not in others for row in _tests(ours))


def _tests(inference: Inference) -> list[Source]:
    by_factor = AnovaRows(inference).by_factor
    terms = [row for row in by_factor.quoted.sources if row.terms] if by_factor else []
    return terms or [inference.treatments]
