"""The names of a field book's columns. They are its format, which every later release reads."""

import re
from collections.abc import Hashable, Iterable

import pandas as pd

from ...core.errors import IbdError
from ...core.factor import Factor

SHARED_PREFIX = "shared_"
CROSSED_NAMES = ("row", "column", "greek")
FORMAT_1 = {"plot", "replicate", "block", "position", "treatment", "response", *CROSSED_NAMES}

# Format 2 has a column `format`, and every column after it is a response.
FORMAT, SITE, CHECK, CODE, PREVIOUS = "format", "site", "check", "code", "previous"
FORMAT_2 = {*FORMAT_1, FORMAT, SITE, CHECK, CODE, PREVIOUS} - {"response"}

# Format 3 has a column for each kind of unit. A word that is needed again gets a number: subplot_2.
WHOLE_PLOT, SUBPLOT, ROW_STRIP, COLUMN_STRIP = "whole_plot", "subplot", "row_strip", "column_strip"
TREATED_UNITS = (WHOLE_PLOT, SUBPLOT, ROW_STRIP, COLUMN_STRIP)
_UNIT_HEADING = re.compile(rf"(replicate|block|row|column|{'|'.join(TREATED_UNITS)})(_\d+)?")

# Format 4 is either of those with a place for each plot, and with fillers to make a rectangle.
FIELD_ROW, FIELD_COLUMN, SOWING_ORDER, FILLER = (
    "field_row",
    "field_column",
    "sowing_order",
    "filler",
)
PLACE = FIELD_ROW, FIELD_COLUMN
OF_THE_FIELD = (*PLACE, SOWING_ORDER, FILLER)

# The end of a response's heading tells whoever fills it in, and `stated_roles`, what it holds.
_FAMILY_ENDINGS = {"ranks": "(1 = best)", "best-worst": "(1 = best / -1 = worst)"}
_PLAIN_NAMES = {"ranks": "rank", "best-worst": "choice"}  # in place of "response"


def response_heading(name: Hashable, family: str) -> Hashable:
    """
    >>> response_heading("taste", "ranks"), response_heading("response", "ranks")
    ('taste (1 = best)', 'rank (1 = best)')
    """
    if family in ("normal", family_of(name)):
        return name
    return f"{_PLAIN_NAMES[family] if name == 'response' else name} {_FAMILY_ENDINGS[family]}"


def trait_of(heading: Hashable) -> str:
    """What the items are ranked or chosen for; empty if the user named nothing."""
    family = family_of(heading)
    name = str(heading).rstrip().removesuffix(_FAMILY_ENDINGS.get(family, "")).rstrip()
    return "" if name == _PLAIN_NAMES.get(family) else name


def family_of(heading: Hashable) -> str:
    """
    >>> family_of("taste (1 = best)"), family_of("rank")
    ('ranks', 'normal')
    """
    text = str(heading).rstrip()
    return next((name for name, end in _FAMILY_ENDINGS.items() if text.endswith(end)), "normal")


def unit_word(name: Hashable) -> str | None:
    """The kind of unit that a heading of format 3 stands for, if it stands for one."""
    found = _UNIT_HEADING.fullmatch(str(name))
    return found[1] if found else None


def unit_columns(columns: Iterable[Hashable]) -> list[Hashable]:
    return [name for name in columns if unit_word(name)]


def is_own_column(name: Hashable, format_: int) -> bool:
    """Whether a book of this format keeps this heading for itself."""
    heading = str(name).casefold()
    is_a_unit = format_ >= 3 and unit_word(heading) is not None
    return heading in FORMAT_2 or is_a_unit or (format_ == 4 and heading in OF_THE_FIELD)


def field_headings(data: pd.DataFrame) -> dict[Hashable, str]:
    """The book's own word for each column of format 4, however it was retyped."""
    words = {name: re.sub(r"\s+", "_", str(name).strip().casefold()) for name in data.columns}
    found = {name: word for name, word in words.items() if word in OF_THE_FIELD}
    own = [found[name] for name in data.columns if name in found]
    is_a_book = {*PLACE} < set(own) and len(set(own)) == len(own)
    return found if is_a_book else {}


def has_places(data: pd.DataFrame) -> bool:
    """Whether the table is a book of format 4, even if `format` or `filler` is gone."""
    return bool(field_headings(data))


def has_units_of_its_own(book: pd.DataFrame) -> bool:
    """Or else the blocks of a book of format 4 are the rows and the columns of its field."""
    names = [str(name).casefold().removeprefix(SHARED_PREFIX) for name in book]
    words = set(map(unit_word, names))
    return "position" in names or bool(words - {None, "replicate"})


def fillers_in(book: pd.DataFrame) -> pd.Series:
    """With the column `filler` gone, they are still known by their treatment."""
    book = book.rename(columns=field_headings(book))
    if FILLER in book:
        return says_yes(book[FILLER], "y", "x", "1", "1.0", FILLER)
    return book.astype(object).eq(FILLER).any(axis=1)


def without_fillers(data: pd.DataFrame) -> pd.DataFrame:
    """Fillers are never analysed, whatever was sown in them and even if they were harvested."""
    if not has_places(data) or not (is_filler := fillers_in(data)).any():
        return data
    sown = data[~is_filler].copy()
    responses = response_columns(data.columns)
    for name in sown.columns.difference(responses, sort=False):
        own = (
            sown[[name]].infer_objects().iloc[:, 0]
        )  # blank fillers may have made floats of labels
        if own.dtype.kind in "if" and data.columns.is_unique and (own % 1 == 0).all():
            sown[name] = own.astype(int)
    return sown


def says_yes(column: pd.Series, *others: str) -> pd.Series:
    return column.astype(str).str.strip().str.casefold().isin(["yes", "true", *others])


def refuse_clashes(names: Iterable[Hashable], format_: int = 2) -> None:
    """The user's own columns must differ from each other and from the book's."""
    seen = set()
    for name in names:
        if is_own_column(name, format_) or str(name).casefold() in seen:
            raise IbdError(f"The field book already has a column '{name}'; choose another name.")
        seen.add(str(name).casefold())


def response_columns(columns: Iterable[Hashable]) -> list[Hashable]:
    names = list(columns)
    return names[names.index(FORMAT) + 1 :] if FORMAT in names else ["response"]


def marked_checks(data: pd.DataFrame, treatment: Factor) -> tuple[Hashable, ...]:
    """The treatments that a book's own column marks in all their plots."""
    if list(data.columns).count(CHECK) != 1:
        return ()
    is_marked = says_yes(data[CHECK])
    is_check = treatment.totals(is_marked.to_numpy(float)) == treatment.counts
    return () if is_check.all() else tuple(treatment.levels[is_check].tolist())
