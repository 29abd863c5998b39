"""Sentences that advise a call, and carry the same advice as data for a screen with buttons.

They are strings, so code compares, prints and joins them like any other. Whatever makes a new
string of one, such as an f-string, leaves the data behind: use `prefixed`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, Self

Change = Literal[
    "roles",
    "set_aside",
    "untried",
    "model",
    "by_treatment",
    "error",
    "permutation",
    "df",
    "combined",
]


@dataclass(frozen=True)
class Remedy:
    """One way out, which a button can take.

    ============  ============================================
    `change`      `value`
    ============  ============================================
    roles         The `Roles` to analyse with
    model         The same, where it is an offer and no question
    set_aside     The labels of the rows to leave out
    untried       None; blank ranks are dropped as not tried
    by_treatment  The column whose classes are to be shown
    error         The error to test classes against
    permutation   None; the classes get a permutation test
    combined      None; the means use the totals of the blocks
    df            The method for the df of combined tests
    ============  ============================================
    """

    words: str  # on the button
    change: Change
    value: Any = None

    @property
    def changes_the_fit(self) -> bool:
        """Then it is one answer to a question, and another is to keep the fit as it is."""
        return self.change in ("roles", "set_aside", "untried")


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
        Whether it questions how the experiment is described, and not just some of its records.
    decisive : bool
        Whether the verdict may depend on it.
    of_the_values : bool
        Whether it concerns their distribution, and so spares their ranks.
    responses : tuple
        Those that it is about, where a result has several.
    """

    sign: str
    key: str
    of_the_layout: bool
    decisive: bool
    of_the_values: bool
    responses: tuple[Hashable, ...] = ()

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

    def as_sign(self) -> Caution:
        """The same without the way out, for a reader who cannot take it."""
        shorter = str.__new__(Caution, self.sign)
        vars(shorter).update(vars(self), on_screen=self.sign, remedies=())
        return shorter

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


class Routine(Note):
    """A note that asks nothing of the user, and so may be folded away."""


class Setting(Advice):
    """A refusal that one reading option settles. `flag` is how the command takes that option."""

    flag: str

    def __new__(cls, text: str, flag: str) -> Self:
        setting = super().__new__(cls, text)
        setting.flag = flag
        return setting

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return str(self), self.flag


def is_provisional(cautions: Iterable[str]) -> bool:
    """Whether a conclusion could be overturned by settling one of its cautions."""
    return any(isinstance(each, Caution) and each.decisive for each in cautions)


def sign_of(caution: str) -> str:
    """Without the way out, for a reader who cannot take it."""
    return caution.as_sign() if isinstance(caution, Caution) else caution


def is_of_the_values(caution: str) -> bool:
    return isinstance(caution, Caution) and caution.of_the_values


def is_of_the_design(caution: str) -> bool:
    """Whether it holds whatever responses were seen, as one on mistyped labels does."""
    return not isinstance(caution, Caution) or not caution.is_of_one_response


def prefixed(opening: str, sentence: str, responses: Iterable[Hashable] = ()) -> str:
    """The sentence after some opening words, with all that it carries."""
    if not isinstance(sentence, Advice):
        return opening + sentence
    longer = str.__new__(type(sentence), opening + sentence)
    vars(longer).update(vars(sentence), on_screen=opening + sentence.on_screen)
    if isinstance(longer, Caution):
        longer.sign = opening + longer.sign
        longer.responses = tuple(responses)
    return longer


def remedies_in(sentences: Iterable[str]) -> list[Remedy]:
    return [remedy for each in sentences if isinstance(each, Advice) for remedy in each.remedies]


def message_of(error: BaseException) -> str:
    """As `str(error)`, with any advice that it was raised with."""
    return next((each for each in error.args if isinstance(each, Advice)), str(error))
