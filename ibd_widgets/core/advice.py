"""Sentences that advise a call, and carry the same advice as data for a screen with buttons.

They are strings, so code compares, prints and joins them like any other. Whatever makes a new
string of one, such as an f-string, leaves the data behind: use `prefixed`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Self


@dataclass(frozen=True)
class Remedy:
    """One way out, which a button can take.

    ============  ============================================
    `change`      `value`
    ============  ============================================
    roles         The `Roles` to analyse with
    set_aside     The label of a row to leave out
    transform     The scale to analyse on, as measurements
    by_treatment  The column whose classes are to be shown
    error         The error to test classes against
    permutation   None; the classes get a permutation test
    df            The method for the df of combined tests
    ============  ============================================
    """

    words: str  # on the button
    change: Literal["roles", "set_aside", "transform", "by_treatment", "error", "permutation", "df"]
    value: Any = None

    @property
    def changes_the_fit(self) -> bool:
        """Then it is one answer to a question, and another is to keep the fit as it is."""
        return self.change in ("roles", "set_aside")


class Advice(str):
    """A sentence for code. `on_screen` words it for where its `remedies` are buttons."""

    on_screen: str
    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, on_screen: str = "", remedies: Iterable[Remedy] = ()) -> Self:
        advice = super().__new__(cls, text)
        advice.on_screen = on_screen or text
        advice.remedies = tuple(remedies)
        return advice


class Caution(Advice):
    """Says that a result may be wrong: the sign of it, and then the way out.

    Attributes
    ----------
    sign : str
        What was found, without the way out.
    key : str
        What the user's answer is stored under, if the Explorer can ask about it.
    of_the_layout : bool
        Whether it bears on every result of a fit, and not only on the F test.
    decisive : bool
        Whether the verdict may depend on it.
    of_the_values : bool
        Whether it concerns their distribution, and so spares their ranks.
    """

    sign: str
    key: str
    of_the_layout: bool
    decisive: bool
    of_the_values: bool

    def __new__(
        cls,
        sign: str,
        way_out: str = "",
        remedies: Iterable[Remedy] = (),
        *,
        on_screen: str = "",
        key: str = "",
        of_the_layout: bool = False,
        decisive: bool = True,
        of_the_values: bool = False,
    ) -> Self:
        text = f"{sign} {way_out}" if way_out else sign
        caution = super().__new__(cls, text, on_screen, remedies)
        caution.sign = sign
        caution.key = key
        caution.of_the_layout = of_the_layout
        caution.decisive = decisive
        caution.of_the_values = of_the_values
        return caution

    @property
    def is_of_one_response(self) -> bool:
        """Or else it asks how the experiment was laid out, and one answer serves every response."""
        return self.of_the_values or not self.of_the_layout

    @property
    def offers_other_roles(self) -> bool:
        return any(remedy.change == "roles" for remedy in self.remedies)


class Note(Advice):
    """Says what was assumed or left out in reading a file. It travels in the table's `attrs`.

    `words_in` is the column, if the note is about words among its numbers.
    """

    words_in: object

    def __new__(cls, text: str, on_screen: str = "", *, words_in: object = None) -> Self:
        note = super().__new__(cls, text, on_screen)
        note.words_in = words_in
        return note

    def __deepcopy__(self, _: object) -> Self:
        return self  # pandas copies `attrs` with each table

    def __reduce_ex__(self, _: object) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # a user's pickled table must load without this package


def prefixed(opening: str, sentence: str) -> str:
    """The sentence after some opening words, with any advice that it carries."""
    if not isinstance(sentence, Advice):
        return opening + sentence
    on_screen = sentence.on_screen
    if isinstance(sentence, Caution) and sentence.offers_other_roles:
        on_screen = sentence.sign
    return Advice(opening + sentence, opening + on_screen, sentence.remedies)


def remedies_in(sentences: Iterable[str]) -> list[Remedy]:
    return [remedy for each in sentences if isinstance(each, Advice) for remedy in each.remedies]


def message_of(error: BaseException) -> str:
    """As `str(error)`, with any advice that it was raised with."""
    return next((each for each in error.args if isinstance(each, Advice)), str(error))
