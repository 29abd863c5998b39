"""Parsing the short lists that users type into text boxes."""

import csv
import re

from ...core.columns import is_listed
from ...core.errors import IbdError


def number_words(text: str) -> list[str]:
    return re.findall(r"[^\s,;×xX*()\[\]]+", text)


def parse_numbers(text: str, what: str) -> list[float]:
    """
    >>> parse_numbers("0.1, 1/4; 30", "numbers"), parse_numbers("2 × 3", "numbers")
    ([0.1, 0.25, 30], [2, 3])
    """
    numbers: list[float] = []
    for word in number_words(text):
        try:
            top, slash, bottom = word.partition("/")
            value = float(top) / float(bottom) if slash else float(word)
        except (ValueError, ZeroDivisionError):
            raise IbdError(
                f"'{word}' is not a number; separate the {what} with commas or spaces."
            ) from None
        numbers.append(int(value) if value.is_integer() else value)
    return numbers


def parse_pairs(text: str, example: str) -> dict[str, str]:
    """
    >>> parse_pairs("ctrl = Ctrl; 12..5=12.5", "a=b")
    {'ctrl': 'Ctrl', '12..5': '12.5'}
    """
    pairs = [entry.partition("=") for entry in text.split(";") if entry.strip()]
    if not all(sign and not re.search(",.*=", value) for _, sign, value in pairs):
        raise IbdError(f"Write each entry as {example}, with semicolons between entries.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def write_names(names: object) -> str:
    """What `parse_names` reads back."""
    if not is_listed(names):
        return str(names)
    texts = [str(name).replace('"', '""') for name in names]
    return ", ".join(f'"{text}"' if {",", '"'} & set(text) else text for text in texts)


def parse_names(text: str) -> int | float | list[str]:
    """A count, a pasted column or row, or names with commas; one that holds a comma is quoted.

    >>> parse_names("Maris Piper\\nKing Edward, early\\n"), parse_names("a, b"), parse_names("12")
    (['Maris Piper', 'King Edward, early'], ['a', 'b'], 12)
    """
    cells = [cell.strip() for cell in re.split(r"[\t\r\n]+", text) if cell.strip()]
    if len(cells) > 1 and not cells[0].endswith(","):
        return cells
    if "," in text:
        names = next(csv.reader([" ".join(text.split()).strip(",")], skipinitialspace=True))
        return [name.strip() for name in names]
    try:
        (count,) = parse_numbers(text, "names")
    except ValueError:
        raise IbdError(
            "Give a number, or the names: one on each line, or with commas between them."
        ) from None
    return count
