"""Names such as 3-12, which a spreadsheet has turned into dates."""

from __future__ import annotations

import calendar
import re
from collections.abc import Sequence

_MONTHS = {name.casefold(): number for number, name in enumerate(calendar.month_abbr) if name}
_IN_FULL = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_WITH_A_MONTH = re.compile(r"(\d{1,2})-([A-Za-z]{3})|([A-Za-z]{3})-(\d\d)")
_TWO_NUMBERS = re.compile(r"(\d{1,4})[-/.](\d{1,4})")


def _pairs(text: str) -> list[set[int]]:
    """The two numbers that could have been typed to give this date; none if it is no date."""
    if found := _IN_FULL.fullmatch(text):
        year, month, day = map(int, found.groups())
        return [{month, day}, *([{month, year}, {month, year % 100}] if day == 1 else [])]
    if found := _WITH_A_MONTH.fullmatch(text):
        name, number = (found[2] or found[3]).casefold(), int(found[1] or found[4])
        return [{_MONTHS[name], number}] if name in _MONTHS else []
    return []


def names_of_dates(labels: Sequence[str]) -> dict[str, str | None]:
    """Each date among names, with the one name that it could have been made of, if there is one."""
    dates = {text: pairs for text in labels if (pairs := _pairs(text))}
    if not 0 < len(dates) <= len(labels) / 2:
        return {}
    found = ((text, _TWO_NUMBERS.fullmatch(text)) for text in labels)
    numbers = {text: set(map(int, each.groups())) for text, each in found if each}
    twins = {date: [t for t, own in numbers.items() if own in dates[date]] for date in dates}
    return {date: own[0] if len(own) == 1 else None for date, own in twins.items()}
