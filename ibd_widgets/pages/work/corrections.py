"""A table that is read again, with a cell corrected or its rows sorted, keeps the user's work."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ...data.roles.interpretation import LAYOUT
from .choices import Choices
from .origins import Origin
from .plot_identity import found_again, identities
from .responses import first_roles

_LEAST_ALIKE = 0.5  # of the responses; with fewer it is another experiment under the same name


def _cells(column: pd.Series) -> pd.Series:
    """A number is the same whether or not a word stood beside it."""
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers.astype(object).where(numbers.notna(), column.astype(str))


def is_a_correction(earlier: Origin, choices: Choices, origin: Origin) -> bool:
    old, new, response = earlier.data, origin.data, choices.roles.response
    if old is None or new is None or not (old.columns.is_unique and new.columns.is_unique):
        return False
    if response not in old or not set(choices.roles.columns) & set(old) <= set(new):
        return False
    return bool(_cells(old[response]).isin(_cells(new[response])).mean() >= _LEAST_ALIKE)


def carried_over(earlier: Origin, choices: Choices, origin: Origin) -> tuple[Origin, Choices]:
    """Roles that were only guessed are guessed again, since the correction may mend them."""
    assert earlier.data is not None
    assert origin.data is not None
    guessed = first_roles(origin)
    is_untouched = choices.roles == first_roles(earlier) and LAYOUT not in choices.answers
    known = identities(earlier.data, choices)
    if is_untouched and (guessed.response == choices.roles.response or not choices.left_out):
        choices = replace(choices, roles=guessed)
    if _has_the_same_rows(earlier.data, origin.data, choices):  # a label may have been replaced
        return origin, choices
    choices, notes = found_again(choices, known, origin.data)
    return replace(origin, notes=(*origin.notes, *notes)), choices


def _has_the_same_rows(old: pd.DataFrame, new: pd.DataFrame, choices: Choices) -> bool:
    response = choices.roles.response
    if response not in old or not old.index.equals(new.index):
        return False
    return bool(_cells(old[response]).equals(_cells(new[response])))
