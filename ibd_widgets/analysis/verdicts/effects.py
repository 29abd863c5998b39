"""The verdict on some tests of terms: which effects can be stated as fact."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from ...core.significance import is_clear
from ...engine.anova import Source
from ...engine.distributions import holm

_MOST_READ_SINGLY = 3  # tests


def clear_among(rows: Sequence[Source], most_read_singly: int = 1) -> list[Source]:
    """The rows that are clear by Holm's (1979) rule, the clearest first."""
    tested = sorted((row for row in rows if row.is_tested), key=lambda row: (row.p, -row.f))
    p = np.array([row.p for row in tested])
    return list(compress(tested, is_clear(holm(p) if len(p) > most_read_singly else p)))


@dataclass(frozen=True, eq=False)
class Effects:
    """What some tests show. Each of the `rows` knows its terms; a remainder has none.

    `sequential` has the same terms, each after only those before it.
    """

    rows: Sequence[Source]
    sequential: Sequence[Source] = ()

    @cached_property
    def tested(self) -> list[Source]:
        return [row for row in self.rows if row.terms and row.is_tested]

    @cached_property
    def established(self) -> list[Source]:
        """Those that can be stated as fact, the clearest first.

        Each of two factors' three tests is read at 5%, as in the textbooks. Of more tests, one
        would too often be significant by chance.
        """
        return clear_among(self.tested, _MOST_READ_SINGLY)

    @cached_property
    def widest(self) -> list[Source]:
        """The same, with an interaction standing for the terms in it."""
        rows = self.established

        def outermost(row: Source) -> Source:
            return next((outermost(other) for other in rows if _holds(other, row)), row)

        return list({id(each): each for each in map(outermost, rows)}.values())

    @property
    def hinted(self) -> list[Source]:
        """Those that are clear alone, but could be chance among so many; the clearest first."""
        alone = (row for row in self.tested if row.is_clear and row not in self.established)
        return sorted(alone, key=lambda row: row.p)

    @property
    def quiet(self) -> list[Source]:
        return [row for row in self.tested if not row.is_clear]

    @property
    def are_clear_together(self) -> bool:
        """Terms that overlap can explain much between them, and yet little after each other."""
        rows = self.sequential
        df, ss = sum(row.df for row in rows), sum(row.ss for row in rows)
        overlap = not np.isclose(ss, sum(row.ss for row in self.rows))
        return bool(rows) and overlap and Source("", df, ss, rows[0].error).is_clear

    @property
    def show_something(self) -> bool:
        return bool(self.established) or self.are_clear_together

    @property
    def leave_differences(self) -> bool:
        """Whether something is clear that lies in no term."""
        return any(row.is_clear for row in self.rows if not row.terms)


def factors_in(rows: Sequence[Source]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for term in row.terms for name in term))


def main_effects(rows: Sequence[Source]) -> list[Source]:
    return [row for row in rows if all(len(term) == 1 for term in row.terms)]


def _holds(wider: Source, row: Source) -> bool:
    """Whether stating the wider one covers the row.

    Of terms that cannot be told apart, each must hold it, since any may be the true one. And a
    row that several terms share adds nothing once one of them is clear on its own.
    """
    if set(wider.terms) < set(row.terms):
        return True
    return all(set(inner) < set(outer) for outer in wider.terms for inner in row.terms)
