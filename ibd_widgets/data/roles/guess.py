"""What the columns of a table seem to be, and what is left in doubt."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ...core.columns import as_table
from ...core.result import Result
from .columns import Survey
from .draft import Draft
from .questions import Reading
from .readings import ranked_units
from .stored import stated_roles
from .units import Units


@dataclass(frozen=True, eq=False, repr=False)
class Guess(Result):
    """What a table's columns seem to be."""

    _facts: Reading

    @property
    def roles(self) -> dict[str, Any]:
        """Keywords for `analyze`."""
        return self._facts.roles.keywords()

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why each column got its role."""
        return self._facts.reasons

    @property
    def doubts(self) -> tuple[str, ...]:
        """What else the table could mean."""
        return tuple(question.sentence for question in self._facts.questions)

    @property
    def cautions(self) -> tuple[str, ...]:
        """The doubts."""
        return self.doubts


def guess_roles(data: pd.DataFrame) -> Guess:
    """Work out the roles of a table's columns from how they nest and cross.

    Headings only break ties, and no test of a response plays any part.

    Parameters
    ----------
    data : DataFrame
        A pandas or polars table with one row for each plot.

    Returns
    -------
    Guess
        `.roles` for `analyze`, the `.reasons` for them, and `.doubts` that the table leaves open.

    Examples
    --------
    >>> from ibd_widgets import datasets
    >>> guess_roles(datasets.load("catalyst")).roles
    {'response': 'time', 'treatment': 'catalyst', 'block': 'batch'}
    """
    return Guess(Reader(as_table(data)).read({}))


class Reader:
    """Reads one table under any answers to its questions."""

    def __init__(self, data: pd.DataFrame) -> None:
        self._survey, self._stated = Survey(data), stated_roles(data)

    @cached_property
    def _ranked(self) -> list[tuple[float, Units]]:
        return ranked_units(self._survey)

    def read(self, answers: Mapping[str, Hashable]) -> Reading:
        draft = Draft(self._survey, answers)
        if self._stated is not None:
            draft.roles = self._stated
            draft.reasons.append("The table states its own layout.")
        elif self._survey.rows > 1 and self._ranked:
            draft.lay_out(draft.choose_treatment(self._ranked))
        else:
            draft.without_blocks()
        if draft.roles.response is None:
            draft.choose_response()
        return Reading(draft.roles, tuple(draft.reasons), tuple(draft.questions), draft.only)
