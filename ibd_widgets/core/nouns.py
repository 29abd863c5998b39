"""What an experiment's own people call its blocks and its plots."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass

from .phrases import counted

_PEOPLE = "taster judge panelist panellist assessor consumer respondent person participant"
_OTHERS = (
    "subject patient farmer farm litter batch animal cow day run operator student question site "
    "place year location replicate"
)
_IRREGULAR = {"person": "people", "batch": "batches", "variety": "varieties", "entry": "entries"}


def plural(noun: str) -> str:
    """Only for the nouns that the package knows."""
    return _IRREGULAR.get(noun, f"{noun}s")


@dataclass(frozen=True)
class Nouns:
    """The words for a block and a plot, such as "taster" and "sample". They fill slots."""

    block: str = "block"
    plot: str = "plot"

    @classmethod
    def of(cls, heading: Hashable, usual: str = "block") -> Nouns:
        """From the heading of the blocks. People taste samples.

        >>> [Nouns.of(heading).blocks for heading in ("Judge no.", "tasterID", "batch", "B")]
        ['judges', 'tasters', 'batches', 'blocks']
        """
        words = (word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", str(heading)))
        noun = next((word for word in words if word in f"{_PEOPLE} {_OTHERS}".split()), usual)
        return cls(noun, "sample" if noun in _PEOPLE.split() else "plot")

    @property
    def blocks(self) -> str:
        return plural(self.block)

    @property
    def plots(self) -> str:
        return plural(self.plot)

    @property
    def are_of_a_tasting(self) -> bool:
        return self.plot != "plot"

    def count_blocks(self, count: int) -> str:
        return counted(count, self.block, self.blocks)

    def count_plots(self, count: int) -> str:
        return counted(count, self.plot)
