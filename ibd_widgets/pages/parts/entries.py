"""Parsing the short lists that users type into text boxes."""

import re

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
