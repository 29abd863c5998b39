"""Textbook layouts turned into one row for each plot."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.advice import Note
from ...core.errors import IbdError
from ...core.phrases import quoted
from ..roles.names import is_a_person, words_of
from .margins import MARGIN, matrix_margins, numbers_in
from .numerals import MISSING_MARKS, any_number
from .rank_sheets import FIRST_ROWS, RankSheet, rank_sheet

_PLOT = re.compile(r"(.+?) ?= ?([^=]*)")
_TWO_ALPHABETS = re.compile(r"([A-Z]) ?([α-ωϵ])")
_FEWEST_SCORED = 3
_PERSONAL = {"age", "sex", "gender", "household", "income", "frequency", "education"}
_SAMPLE_ROWS = 60
_LEAST_PLOTS = 0.25  # of the cells of a square; the rest may be titles, labels and totals


def _plot_cells(grid: pd.DataFrame) -> pd.DataFrame:
    def is_plot(cell: str) -> bool:
        found = _PLOT.fullmatch(cell)
        return found is not None and (found[2] in MISSING_MARKS or any_number(found[2]) is not None)

    return grid.map(is_plot)


def is_square(grid: pd.DataFrame) -> bool:
    plots = _plot_cells(grid.head(_SAMPLE_ROWS))
    rows = (plots.sum(axis=1) >= 2).sum()
    return bool(rows >= 2 and plots.to_numpy().mean() > _LEAST_PLOTS)


def from_square(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A grid of cells such as A=24, with or without labels for its rows and columns."""
    plots = _plot_cells(grid)
    rows = plots.sum(axis=1) >= 2
    if not rows.any():
        raise IbdError("No square was found; write each cell as a treatment and a value, as A=24.")
    square = grid.loc[rows, plots[rows].any()]
    top, left = grid.index.get_loc(square.index[0]), grid.columns.get_loc(square.columns[0])
    down = _side_labels(grid.loc[rows].iloc[:, left - 1] if left else [], len(square))
    across = _side_labels(grid[square.columns].iloc[top - 1] if top else [], square.shape[1])
    records = []
    for (i, j), cell in np.ndenumerate(square.to_numpy()):
        if found := _PLOT.fullmatch(cell):
            records.append((square.index[i], down[i], across[j], *found.groups()))
        elif cell not in MISSING_MARKS:
            raise IbdError(f"'{cell}' in row {square.index[i]} is not of the form A=24.")
    table = _table(records, ["row", "column", "treatment", "response"])
    letters = [_TWO_ALPHABETS.fullmatch(label) for label in table["treatment"]]
    if all(letters):
        table.insert(2, "greek", [found[2] for found in letters if found])
        table["treatment"] = [found[1] for found in letters if found]
    notes.append(
        f"Read rows {square.index[0]}–{square.index[-1]} as a square of {len(table)} plots."
    )
    return table


def _side_labels(cells: list[str], count: int) -> list[str]:
    labels = list(cells)
    usable = len(set(labels) - {""}) == count
    return labels if usable else [str(i + 1) for i in range(count)]


def _table(records: list[tuple], names: list[str]) -> pd.DataFrame:
    """Each plot keeps the number of the row that it came from."""
    return pd.DataFrame([r[1:] for r in records], [r[0] for r in records], names, dtype=object)


def descriptions(cells: pd.DataFrame) -> pd.Index:
    """The columns that hold only words, such as each taster's sex."""
    only_words = np.isnan(numbers_in(cells.to_numpy())).all(axis=0)
    return cells.columns[only_words & ~cells.isin(MISSING_MARKS).all()]


def details(cells: pd.DataFrame, headings: pd.Series) -> pd.Index:
    """The same, and where each row is a person's, any numbers unlike the scores, such as age."""
    words = descriptions(cells)
    numeric = cells.drop(columns=words)
    if not is_a_person(headings.iloc[0]) or numeric.shape[1] <= _FEWEST_SCORED:
        return words
    numbers = pd.DataFrame(numbers_in(numeric.to_numpy()), columns=numeric.columns)
    low, high = numbers.min().median(), numbers.max().median()
    is_apart = (numbers.max() > low + 2 * (high - low)) | (numbers.max() < low + (high - low) / 4)
    is_named = headings[numeric.columns].map(lambda name: bool(_PERSONAL & {*words_of(name)}))
    is_detail = is_apart | is_named
    scored = np.flatnonzero(~is_detail)
    if len(scored) < _FEWEST_SCORED:
        return words
    # Details stand before the scores or after them. Among them, an odd one is just a poor product.
    is_detail.iloc[scored[0] : scored[-1]] &= is_named.iloc[scored[0] : scored[-1]]
    return cells.columns[cells.columns.isin([*words, *numeric.columns[is_detail]])]


def ranks_in(grid: pd.DataFrame, title: str) -> RankSheet | None:
    """What the cells of a matrix mean, if each row is a ranking."""
    if len(grid) > FIRST_ROWS and not ranks_in(grid.head(FIRST_ROWS), title):
        return None
    rows, columns = matrix_margins(grid)
    cells = grid.iloc[1:, 1:].loc[~rows, ~columns]
    return rank_sheet(cells.drop(columns=descriptions(cells)), grid.iloc[0], title)


def from_matrix(
    grid: pd.DataFrame, transposed: bool, ranks: RankSheet | None, notes: list[str]
) -> pd.DataFrame:
    """Treatments down and blocks across, or the other way round if transposed."""
    rows, columns = matrix_margins(grid)
    cells = grid.iloc[1:, 1:].loc[~rows, ~columns]
    described = cells[descriptions(cells) if ranks else details(cells, grid.iloc[0])]
    if ranks:
        described = described.join(cells[ranks.others])
    cells = cells.drop(columns=described.columns)
    keeps_blanks = ranks is not None and ranks.keeps_blanks
    down, across = grid.iloc[1:, 0][~rows], grid.iloc[0][cells.columns]
    if (down == "").any() or (across == "").any() or not across.is_unique or not down.is_unique:
        raise IbdError("Each row and column of a matrix needs a label of its own.")
    records = [
        (down.index[i], across.iloc[j], down.iloc[i], "" if cell in MISSING_MARKS else cell)
        for (i, j), cell in np.ndenumerate(cells.to_numpy())
        if keeps_blanks or cell not in MISSING_MARKS
    ]
    if ranks and (places := ranks.places):
        records = [(row, cell, taster, str(places[head])) for row, head, taster, cell in records]
    kinds = ["treatment", "block"] if transposed else ["block", "treatment"]
    corner = grid.iloc[0, 0]
    name = corner if corner and corner not in (*kinds, "response") else kinds[1]
    table = _table(records, [kinds[0], name, "response"])
    for place, column in described.items():
        heading = grid.iloc[0][place]
        heading = heading if heading and heading not in table else f"{heading} column".strip()
        table[heading] = column.loc[table.index].to_numpy()
    table.attrs["roles"] = {kinds[0]: kinds[0], kinds[1]: name, "response": "response"}
    other = "matrix" if transposed else "matrix_transposed"
    blanks = "" if keeps_blanks else ", whose blanks and dashes are not plots"
    taken = f"Read a matrix with {kinds[1]}s down and {kinds[0]}s across{blanks};"
    notes.append(
        Note(
            f'{taken} give layout="{other}" if it is the other way round, or layout="long" to '
            "keep the rows as they are.",
            f"{taken} choose another Layout under Open if it is the other way round, or to keep "
            "the rows as they are.",
        )
    )
    if not ranks and len(descriptions(described)) < described.shape[1]:
        table.attrs["doubts"] = (
            f"The scores are taken to be {quoted(across)}, and the other numbers to describe each "
            f"{name}; if not, delete the columns that are not scores.",
        )
    if ranks:
        table.attrs["roles"]["family"] = ranks.family
        table.attrs["doubts"] = ranks.doubts
        notes += ranks.doubts
    if rows.any() or columns.any():
        where = [f"row {row}" for row in rows.index[rows]]
        where += [f"column '{head}'" for head in grid.iloc[0, 1:][columns]]
        notes.append(f"Dropped the margins in {' and '.join(where)}.")
        _check_totals(grid, cells, notes)
    return table


def _check_totals(grid: pd.DataFrame, cells: pd.DataFrame, notes: list[str]) -> None:
    """A total that disagrees with its cells points to a typing error."""
    values = cells.map(any_number).astype(float)
    for lines, sums in ((grid, values.sum(axis=0)), (grid.T, values.sum(axis=1))):
        heads = lines.iloc[0]
        for _, line in lines.iloc[1:].iterrows():
            if re.search("total|sum", line.iloc[0], re.I) and MARGIN.fullmatch(line.iloc[0]):
                for place, total in sums.items():
                    typed = any_number(line[place])
                    if typed is not None and not np.isclose(typed, total, rtol=1e-9):
                        notes.append(
                            f"The total for '{heads[place]}' is {line[place]}, but its cells add "
                            f"to {total:g}; check them."
                        )
