"""What an experiment's own people call its blocks and its plots."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...designs.layout import Layout

_PEOPLE = "taster judge panelist panellist assessor consumer respondent person participant"
_OTHERS = (
    "subject patient farmer farm litter batch animal cow day run operator student question site "
    "place year location replicate"
)
_TREATED = (
    "treatment variety entry genotype line cultivar hybrid clone product item sample recipe diet "
    "feed mixture formulation catalyst drug dose spray fertilizer fertiliser method brand"
)
_IRREGULAR = {"person": "people", "batch": "batches", "variety": "varieties", "entry": "entries"}
# Ours, unless it is quoted as a user's name, is a keyword, or is part of a term of art.
_OUR_WORD = re.compile(
    r"(?<!['\w:])(?<!whole )(?<!split )(?<!complete )(?<!quantile )([Bb]lock|[Pp]lot)(s?)"
    r"(?![\w=:]|'(?!s )| designs?\b| of \d+ \()"
)


def _noun_in(heading: str) -> str | None:
    """'Taster', 'taster_id' and 'rep:taster' all hold a taster."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading.split(":")[-1]).lower())
    known = f"{_PEOPLE} {_OTHERS}".split()
    return next((word for word in words if word in known), None)


def _plural(noun: str) -> str:
    return _IRREGULAR.get(noun, f"{noun}s")


def plural_of(heading: str) -> str:
    """
    >>> plural_of("Judge no."), plural_of("batch"), plural_of("B")
    ('judges', 'batches', 'blocks')
    """
    return _plural(_noun_in(heading) or "block")


def heading_for_several(heading: str) -> str:
    """A treatment column's heading, in the plural if it is a noun that we know.

    >>> heading_for_several("Variety"), heading_for_several("nitro")
    ('Varieties', 'nitro')
    """
    if heading.lower() not in _TREATED.split():
        return heading
    plural = _plural(heading.lower())
    return plural if heading.islower() else plural.capitalize()


@dataclass(frozen=True)
class Nouns:
    """The words for a block and a plot, such as "taster" and "sample"."""

    block: str = "block"
    plot: str = "plot"

    @property
    def blocks(self) -> str:
        return _plural(self.block)

    @property
    def plots(self) -> str:
        return _plural(self.plot)

    @property
    def are_of_a_tasting(self) -> bool:
        return self.plot != "plot"

    def reworded(self, text: str) -> str:
        """Our prose, in these words.

        >>> Nouns("taster", "sample").reworded("Blocks differ more than plots do; see 'block'.")
        "Tasters differ more than samples do; see 'block'."
        """

        def theirs(found: re.Match[str]) -> str:
            noun = self.block if found[1].lower() == "block" else self.plot
            noun = _plural(noun) if found[2] else noun
            return noun.capitalize() if found[1].istitle() else noun

        return _OUR_WORD.sub(theirs, text)


def nouns_of(layout: Layout) -> Nouns:
    """People taste samples. Other blocks lend their name only if they are of one kind."""
    noun = _noun_in(layout.blocks[0].name) if layout.blocks else None
    if layout.is_served and noun is None:
        noun = "taster"
    if noun in _PEOPLE.split():
        return Nouns(noun, "sample")
    return Nouns(noun) if noun and layout.is_simple else Nouns()
