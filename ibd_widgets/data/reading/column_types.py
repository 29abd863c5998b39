"""Deciding which columns of text are numbers, without changing any label."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable

import numpy as np
import pandas as pd

from ...core.advice import Note, Routine, Setting
from ...core.errors import IbdError
from ...core.lookalikes import lookalike_numbers, skeleton
from ...core.phrases import quoted, rows_named
from ..roles.guess import Interpreter
from .date_names import names_of_dates
from .numerals import (
    MISSING_MARKS,
    SPREADSHEET_ERROR,
    STORED_NUMBER,
    THOUSANDS,
    any_number,
    proven_marks,
)

_GUESSING_ROWS = 20_000  # enough to tell which columns are labels
_ROUNDING = 1e-14  # the relative difference that a spreadsheet's arithmetic leaves
_MOST_DIGITS = 15  # that a float holds exactly; a longer number is a code
_MOST_WORDS = 0.25  # of the cells of a trait
_MOST_LOOKALIKES = 5  # that get a note, in one column


class _Cells:
    """One column, worked on through its distinct cells."""

    def __init__(self, column: pd.Series) -> None:
        self.name = column.name
        self.rows = column.index
        self.codes, distinct = pd.factorize(column)
        self.texts: list[str] = list(distinct)
        self.entries = [text for text in self.texts if text not in MISSING_MARKS]
        self.words = [text for text in self.entries if any_number(text) is None]
        self.errors = [text for text in self.words if SPREADSHEET_ERROR.fullmatch(text)]

    def holding(self, texts: Collection[str]) -> pd.Index:
        wanted = set(texts)
        return self.rows[np.array([text in wanted for text in self.texts])[self.codes]].unique()

    def spread(self, values: list[Hashable]) -> pd.Series:
        return pd.Series(pd.Series(values).to_numpy()[self.codes], self.rows)

    def numbers(self, decimal: str) -> list[Hashable]:
        """A word stays as it is, so that the analysis can name it."""
        values = [np.nan if t in MISSING_MARKS else any_number(t, decimal) for t in self.texts]
        whole = all(
            value is not None and value.is_integer() and abs(value) < 2**53 for value in values
        )
        kind = int if whole else float
        pairs = zip(self.texts, values, strict=True)
        return [text if value is None else kind(value) for text, value in pairs]

    def labels(self) -> pd.Series:
        texts = ("" if text in self.errors else text for text in self.texts)
        return self.spread([text.removesuffix(STORED_NUMBER) or np.nan for text in texts])

    def restore_names(self, notes: list[str]) -> None:
        """A name that became a date in only some of its rows would count as two."""
        if 2 * len(self.words) < len(self.entries) or len(self.entries) == len(self.rows):
            return
        for date, name in names_of_dates(self.entries).items():
            where = rows_named(self.holding([date]))
            said = f"'{self.name}' has the date {date} among names ({where})"
            if name is None:
                notes.append(f"{said}; if a spreadsheet made it of a name, use replace.")
                continue
            notes.append(
                f"{said}, which was read as '{name}'; spreadsheets make dates of such names."
            )
            self.texts = [name if text == date else text for text in self.texts]
            self.entries.remove(date)

    def merge_roundings(self, notes: list[str]) -> None:
        """Numbers that differ only in their last bits take the shortest of their spellings."""
        values = {} if self.words else {text: any_number(text) for text in self.entries}
        groups = lookalike_numbers(np.array(list(values.values()), float), _ROUNDING)
        if not groups:
            return
        spelled = {value: text for text, value in values.items()}
        shortest: dict[str, str] = {}
        for group in groups:
            kept, *others = sorted((spelled[value] for value in group), key=len)
            shortest |= dict.fromkeys(others, kept)
        long, kept = next(iter(shortest.items()))
        notes.append(
            f"Read numbers in '{self.name}' that differ only by rounding as equal, such as {long} "
            f"and {kept} ({rows_named(self.holding(shortest))})."
        )
        self.texts = [shortest.get(text, text) for text in self.texts]
        self.entries = [text for text in self.entries if text not in shortest]


def typed(
    body: pd.DataFrame, decimal: str | None, labels: list[Hashable], notes: list[str]
) -> pd.DataFrame:
    """The table with each column as numbers or as labels. Those in `labels` stay text."""
    columns = [_Cells(column) for _, column in body.items()]
    for cells in columns:
        cells.restore_names(notes)
    draft = pd.DataFrame({c.name: c.spread(c.numbers(".")) for c in columns})
    draft.attrs = body.attrs
    roles = Interpreter(draft.head(_GUESSING_ROWS)).interpret({}).roles
    layout = set(roles.labels)
    for cells in columns:
        if cells.name not in (roles.response, *labels):
            cells.merge_roundings(notes)
    numeric = [
        c
        for c in columns
        if c.name not in labels and (c.name == roles.response or _is_numeric(c, c.name in layout))
    ]
    in_file = proven_marks(text for c in numeric if c.name not in layout for text in c.entries)
    table = {}
    for cells in columns:
        if cells in numeric and (len(cells.words) < len(cells.entries) or not cells.entries):
            table[cells.name] = _as_numbers(
                cells, decimal or _decimal_mark(cells, in_file, notes), notes
            )
        else:
            table[cells.name] = cells.labels()
            notes += _label_notes(cells, cells.name in layout)
    return pd.DataFrame(table)


def _is_numeric(cells: _Cells, is_label: bool) -> bool:
    """Labels become numbers only if they print the same afterwards: 1.10 and 007 do not."""
    if cells.words:  # such as "lost" in a trait
        numbers = len(cells.entries) - len(cells.words)
        has_few = len(cells.holding(cells.words)) <= _MOST_WORDS * len(cells.rows)
        return not is_label and has_few and numbers > max(2 * len(cells.words), 2)
    if is_label and not cells.entries:
        return False
    if any(text.endswith("%") for text in cells.entries) and np.ptp(np.bincount(cells.codes)) == 0:
        return not is_label and len(cells.entries) == len(cells.rows)  # or else they are doses
    values = [any_number(text) for text in cells.entries]
    if is_label:
        printed = (repr(value).removesuffix(".0") for value in values)
        return [text.removesuffix(STORED_NUMBER) for text in cells.entries] == list(printed)
    digits = (text for text in cells.entries if text.isdigit() and len(text) > 1)
    padded = any(text[0] == "0" or len(text) > _MOST_DIGITS for text in digits)
    repeated = len(cells.rows) >= 2 * len(values)
    return not padded and not (repeated and len(set(values)) < len(values))


def _decimal_mark(cells: _Cells, in_file: set[str], notes: list[str]) -> str:
    proven = proven_marks(cells.entries)
    commas, points = ([t for t in cells.entries if THOUSANDS[mark].fullmatch(t)] for mark in ",.")
    grouped = {mark for mark in proven if any({".", ","} <= set(t) for t in cells.entries)}
    evidence = proven or in_file
    if commas and evidence != {","} and grouped != {"."}:
        raise _ambiguity(cells, commas[0])
    if points and "," in evidence and grouped != {","} and proven != {"."}:
        raise _ambiguity(cells, points[0])
    if points and not evidence:
        notes.append(
            f"Read the point in '{points[0]}' ('{cells.name}', row {cells.holding(points[:1])[0]}) "
            "as a decimal mark; if it separates thousands, set the decimal mark to ','."
        )
    return "," if evidence == {","} or grouped == {","} else "."


def _ambiguity(cells: _Cells, text: str) -> IbdError:
    whole, part = text.replace(",", "").replace(".", ""), text.replace(",", ".")
    said = (
        f"'{text}' in row {cells.holding([text])[0]} of '{cells.name}' could be {part} or {whole}; "
        "set the decimal mark to ',' or '.'."
    )
    return IbdError(Setting(said, "--decimal , or --decimal ."))


def _as_numbers(cells: _Cells, decimal: str, notes: list[str]) -> pd.Series:
    marks = [text for text in cells.texts if text and text in MISSING_MARKS]
    if marks:
        where = rows_named(cells.holding(marks))
        notes.append(Routine(f"Read {quoted(marks)} in '{cells.name}' as missing ({where})."))
    if any("," in text for text in cells.entries):
        meaning = "decimal marks" if "," in proven_marks(cells.entries) | {decimal} else "thousands"
        notes.append(Routine(f"Read the commas in '{cells.name}' as {meaning}."))
    if percents := [text for text in cells.entries if text.endswith("%")]:
        said = f"Read '{percents[0]}' in '{cells.name}' as {percents[0].rstrip('% ')}, and so on"
        if bare := [text for text in cells.entries if text not in (*percents, *cells.words)]:
            where = rows_named(cells.holding(bare))
            notes.append(f"{said}; check that those with no sign are percentages too ({where}).")
        else:
            notes.append(Routine(f"{said}."))
    if cells.words:
        said = (
            f"'{cells.name}' holds numbers, except {quoted(cells.words)} in "
            f"{rows_named(cells.holding(cells.words))}; correct it, or use replace."
        )
        notes.append(Note(said, words_in=cells.name))
    return cells.spread(cells.numbers(decimal))


def _label_notes(cells: _Cells, is_label: bool) -> list[str]:
    notes = []
    spellings = defaultdict(list)
    if cells.errors:
        notes.append(
            f"Read the spreadsheet error {quoted(cells.errors)} in '{cells.name}' as an empty cell "
            f"({rows_named(cells.holding(cells.errors))}); correct it, or use replace."
        )
    for text in cells.entries:
        value = None if cells.words else any_number(text)
        spellings[skeleton(text) if value is None else value].append(text)
    for alike in [texts for texts in spellings.values() if len(texts) > 1][:_MOST_LOOKALIKES]:
        places = " and ".join(f"'{text}' (row {cells.holding([text])[0]})" for text in alike)
        notes.append(f"'{cells.name}' keeps {places} apart; if they are the same, use replace.")
    marks = [text for text in cells.texts if text and text in MISSING_MARKS]
    if marks and is_label:
        where = rows_named(cells.holding(marks))
        notes.append(f"Kept {quoted(marks)} in '{cells.name}' as a label ({where}).")
    return notes
