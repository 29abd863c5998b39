"""Reading a list of names, however it was typed or pasted, and saying back what was read."""

from __future__ import annotations

import csv
import re
from collections.abc import Hashable
from dataclasses import dataclass

from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.nouns import plural
from ...core.phrases import counted, listed

_NOTHING = ("", "none", "no", "nil", "n/a", "-", "–")
_COUNTED = "treatment entry variety line product sample genotype level check site location place"
_A_NUMBER = re.compile(r"([-+−]?\d+(?:\.\d+)?)(?: +(\w+))?")
_SHIELDED = r'"[^"]*"|\([^()]*\)'
_MOST_ECHOED = 4


@dataclass(frozen=True)
class Listed:
    """How many there are, and their names unless only the number was given."""

    count: int
    names: list[Hashable] | None = None
    remark: str = ""  # on what was left out

    def echo(self, noun: str) -> str:
        """
        >>> read_list("Cara; Rooster", "checks").echo("check")
        '2 checks: Cara and Rooster'
        """
        words = counted(self.count, noun, plural(noun)) if self.count else f"No {plural(noun)}"
        names = [f"'{name}'" if "," in str(name) else name for name in self.names or ()]
        if len(names) > _MOST_ECHOED:
            words += f", {names[0]} to {names[-1]}"
        elif names:
            words += f": {listed(names, _MOST_ECHOED)}"
        return f"{words}. {self.remark}" if self.remark else words


def read_list(text: str, what: str) -> Listed:
    """A number, or names: a pasted column or row, or a line with commas or semicolons.

    >>> [read_list(text, "sites").count for text in ("3 sites", "none", "Fife", "A\\nB", "A; B; C")]
    [3, 0, 1, 2, 3]
    """
    if text.strip().casefold() in _NOTHING:
        return Listed(0)
    found = _A_NUMBER.fullmatch(text.strip())
    nouns = [form for noun in _COUNTED.split() for form in (noun, plural(noun))]
    if found and (found[2] is None or found[2].casefold() in nouns):
        number = float(found[1].replace("−", "-"))
        if number < 0 or not number.is_integer():
            raise IbdError(f"There cannot be {found[1]} {what}; give their number, or their names.")
        return Listed(int(number))
    rows = [line.split("\t") for line in text.splitlines() if line.strip()]
    if len(rows) > 1 and any(sum(map(bool, map(str.strip, row))) > 1 for row in rows):
        return _of_several_columns(rows, what)
    names = names_in(text)
    if len(rows) > 2 and names[0].casefold() in (*nouns, "name", "names"):
        return Listed(len(names) - 1, list(names[1:]), "The heading is left out.")
    return Listed(len(names), list(names))


def names_in(text: str) -> list[str]:
    """A comma is part of a name in a column, beside semicolons, in brackets and in quotes.

    >>> names_in("Maris Piper\\nKing Edward, early\\n"), names_in("0,5; 1")
    (['Maris Piper', 'King Edward, early'], ['0,5', '1'])
    >>> names_in('a (b, c), "d, e"')
    ['a (b, c)', 'd, e']
    """
    cells = [cell.strip() for cell in re.split(r"[\t\r\n]+", text) if cell.strip()]
    if len(cells) > 1 and not cells[0].endswith((",", ";")):
        return cells
    line = " ".join(text.split())
    mark = ";" if ";" in re.sub(_SHIELDED, "", line) else ","
    parted = re.sub(f"({_SHIELDED})|{mark}", lambda found: found[1] or "\t", line.strip(mark))
    names = next(csv.reader([parted], delimiter="\t", skipinitialspace=True), [])
    return [name.strip() for name in names]


def _of_several_columns(rows: list[list[str]], what: str) -> Listed:
    """Names beside their entry numbers are taken; anything more is for the user to settle."""
    width = max(map(len, rows))
    padded = ([cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows)
    columns = [column for column in zip(*padded, strict=True) if any(column)]
    numbers = [each for each in columns if all(cell.isdecimal() for cell in each[1:])]
    words = [each for each in columns if each not in numbers]
    if len(words) != 1 or len(numbers) != 1 or not all(words[0]):
        raise IbdError(f"The {what} were pasted as {len(columns)} columns; paste only their names.")
    has_heading = not numbers[0][0].isdecimal()
    names = words[0][has_heading:]
    left_out = "heading and the column" if has_heading else "column"
    return Listed(
        len(names),
        list(names),
        f"The {left_out} of numbers {'are' if has_heading else 'is'} left out.",
    )


def write_names(names: object) -> str:
    """What `read_list` reads back."""
    if not is_listed(names):
        return str(names)
    texts = [str(name).replace('"', '""') for name in names]
    line = ", ".join(f'"{text}"' if set(',;"()') & set(text) else text for text in texts)
    return f"{line}," if len(texts) == 1 else line  # or a lone number would be a count
