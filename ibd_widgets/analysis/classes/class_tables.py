"""Deciding whether a user's table of classes is indexed by block or like the data."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.columns import from_other_library
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import quoted
from ..fit_facts import FitFacts

_MOST_ROWS_PER_BLOCK = 1.5  # a longer table with no named index may be rows of the data


def is_class_table(given: object) -> bool:
    return isinstance(from_other_library(given), pd.DataFrame | pd.Series | Mapping)


def classes_on_plots(given: object, block: Factor, fit: FitFacts) -> pd.DataFrame:
    """The user's classes, with one row for each analysed plot."""
    table = _as_frame(given)
    rows = _rows_like_the_data(given, block, fit)
    if rows is None:
        rows = _rows_of_blocks(table, block, fit)[block.codes]
    return table.iloc[rows].set_axis(fit.data.index)


def stray_keys(given: object, block: Factor, fit: FitFacts) -> list[Hashable]:
    """The entries of a table by block that belong to none of these blocks."""
    if _rows_like_the_data(given, block, fit) is not None:
        return []
    return [key for key in _as_frame(given).index if _block_of(key, block, fit) is None]


def names_only(outer: Factor, given: object, fit: FitFacts) -> bool:
    """Whether a table is meant for replicates or sites, and is no partial list of their blocks."""
    index = _as_frame(given).index
    if _is_named_for_blocks(index, outer, fit):
        return True
    found = (_block_of(key, block, fit) for block in fit.layout.blocks for key in index)
    return all(position is None for position in found)


def _rows_like_the_data(given: object, block: Factor, fit: FitFacts) -> Array | None:
    """Each plot's row, or None if the table is indexed by block."""
    table = _as_frame(given)
    by_plot = _rows_of_plots(table.index, fit)
    if by_plot is not None and _is_like_the_data(table, block, fit):
        return by_plot
    if isinstance(given, Mapping) or _is_named_for_blocks(table.index, block, fit):
        return None
    if str(table.index.names[-1]) in _other_units(block, fit):
        raise IbdError(f"The classes are indexed by '{table.index.names[-1]}', not '{block.name}'.")
    if by_plot is not None:
        return _settled(table, by_plot, block, fit)
    rows = _rows_of_blocks(table, block, fit)[block.codes]
    if _could_be_some_rows(table, table.iloc[rows], block, fit):
        raise _either(block)
    return None


def _other_units(block: Factor, fit: FitFacts) -> set[str]:
    names = {unit.name for unit in fit.layout.units if unit.factor is not block}
    return names - set(map(str, fit.data.index.names))


def _as_frame(given: object) -> pd.DataFrame:
    given = from_other_library(given)
    if isinstance(given, Mapping):
        given = pd.Series(dict(given))
    if isinstance(given, pd.Series):
        given = given.to_frame("class" if given.name is None else given.name)
    return given


def _rows_of_plots(index: pd.Index, fit: FitFacts) -> Array | None:
    """Each plot's row, if the index holds the row label of every analysed plot."""
    if index.equals(fit.data.index):
        return np.arange(len(index))
    if index.equals(fit.all_rows.index):
        return np.flatnonzero(fit.present)
    if not index.is_unique or not fit.data.index.is_unique:
        return None
    rows = index.to_flat_index().get_indexer(fit.data.index.to_flat_index())
    return None if (rows < 0).any() else np.asarray(rows)


def _is_named_for_blocks(index: pd.Index, block: Factor, fit: FitFacts) -> bool:
    names = block.name, str(fit.layout.unit_of(block).columns[-1])
    return str(index.names[-1]) in names and index.names != fit.data.index.names


def _is_like_the_data(table: pd.DataFrame, block: Factor, fit: FitFacts) -> bool:
    if _is_named_for_blocks(table.index, block, fit):
        return False
    same_rows = len(table) in (len(fit.data), len(fit.all_rows)) and len(table) > block.width
    return same_rows or _repeats_the_data(table, fit)


def _repeats_the_data(table: pd.DataFrame, fit: FitFacts) -> bool:
    """Whether these are the data's own columns, in the rows that the two share."""
    data = fit.all_rows
    if not (table.index.is_unique and data.index.is_unique and data.columns.is_unique):
        return False
    shared = table.index[table.index.to_flat_index().isin(data.index.to_flat_index())]
    if len(shared) == 0 or not set(table.columns) <= set(data.columns):
        return False
    return _agree(table.loc[shared], data.loc[shared, table.columns])


def _agree(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    return bool(np.array_equal(first.to_numpy(str), second.to_numpy(str)))


def _settled(table: pd.DataFrame, by_plot: Array, block: Factor, fit: FitFacts) -> Array | None:
    """Each plot's row, or None if by block, for an index that covers every plot.

    It may cover every block too. It is then refused unless both give the same classes.
    """
    try:
        by_block = _rows_of_blocks(table, block, fit)[block.codes]
    except IbdError:
        return by_plot
    if not _agree(table.iloc[by_plot], table.iloc[by_block]):
        raise _either(block)
    return None


def _could_be_some_rows(
    table: pd.DataFrame, by_block: pd.DataFrame, block: Factor, fit: FitFacts
) -> bool:
    """Part of a column, or one with new row labels, can hold every block label by chance."""
    if _repeats_the_data(table, fit):
        return not _agree(by_block, fit.data[table.columns])
    unnamed = table.index.names in ([None], fit.data.index.names)
    return unnamed and len(table) > _MOST_ROWS_PER_BLOCK * block.width


def _either(block: Factor) -> IbdError:
    return IbdError(
        f"The index of the classes could be rows of the data or labels of '{block.name}'; for "
        f"rows, add the classes to the data and give the column's name, and for blocks, name the "
        f"index with .rename_axis('{block.name}')."
    )


def _block_of(label: Hashable, block: Factor, fit: FitFacts) -> int | None:
    position = block.find(label)
    if position is None and fit.layout.replicate is not None and isinstance(label, tuple):
        return block.find(label[-1])
    return position


def _rows_of_blocks(table: pd.DataFrame, block: Factor, fit: FitFacts) -> Array:
    rows = np.full(block.width, -1)
    for row, label in enumerate(table.index):
        position = _block_of(label, block, fit)
        if position is None:  # such as a block whose plots were all lost
            continue
        if rows[position] >= 0:
            raise IbdError(f"The table of classes lists {block.name} {label} twice.")
        rows[position] = row
    unplaced = rows < 0
    unplaced[~unplaced] = table.iloc[rows[~unplaced]].isna().any(axis=1).to_numpy()
    if unplaced.any():
        raise IbdError(
            f"The table of classes gives no class for {block.name} "
            f"{quoted(block.levels[unplaced])}; index it by block and place every block, or index "
            "it like the data."
        )
    return rows
