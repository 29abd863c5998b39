"""What tells a plot from the others, so that it is found again when the rows have moved."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from ...core.roles import Roles
from ...data.roles.columns import inspect_column
from ...data.roles.names import kind_named
from .choices import Choices

Identity = tuple[tuple[str, str], ...]  # some headings, each with the plot's cell as text
_MOST_NAMED = 3


def naming_columns(data: pd.DataFrame, roles: Roles, rows: Collection[Hashable]) -> list[Hashable]:
    """The layout's columns, and as few others as tell these rows from the rest; none if none do."""
    own = data.loc[:, ~data.columns.duplicated(keep=False)]
    is_chosen = own.index.isin(list(rows))
    is_filled = own[is_chosen].notna().all()
    names = [name for name in (*roles.labels, *roles.plot_column) if is_filled.get(name, False)]

    def rivals(columns: list[Hashable]) -> int:
        if not columns:
            return len(own)
        groups = own.groupby(columns, dropna=False, observed=True, sort=False).ngroup()
        return int(groups.isin(groups[is_chosen]).sum() - is_chosen.sum())

    def turn(name: Hashable) -> int:
        kind = inspect_column(name, own[name]).kind
        return ("label", "identifier", "measurement", "constant").index(kind)

    if left := rivals(names):
        others = (n for n in own if n not in names and is_filled[n] and kind_named(n) != "index")
        for name in sorted(others, key=turn):
            if left and turn(name) < 3 and (fewer := rivals([*names, name])) < left:
                names, left = [*names, name], fewer
    return [] if left else names


def set_aside_in(choices: Choices) -> list[Hashable]:
    """The rows that are set aside in any response."""
    others = (row for each in choices.responses.values() for row in each.left_out)
    return list(dict.fromkeys([*choices.left_out, *others]))


def _text(cell: object) -> str:
    """A column of whole numbers turns to floats when one of its cells is emptied."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def identities(data: pd.DataFrame | None, choices: Choices) -> dict[Hashable, Identity]:
    if data is None or not (rows := set_aside_in(choices)) or not data.index.is_unique:
        return {}
    if not (columns := naming_columns(data, choices.roles.consistent(), rows)):
        return {}
    chosen = data.loc[data.index.isin(rows), columns]
    return {
        row: tuple(zip(map(str, columns), map(_text, cells), strict=True))
        for row, *cells in chosen.itertuples()
    }


def _places(data: pd.DataFrame, wanted: Iterable[Identity]) -> dict[Identity, list[Hashable]]:
    """The rows that each of them fits."""
    places: dict[Identity, list[Hashable]] = {each: [] for each in wanted}
    columns = {str(name): column for name, column in data.items()}
    for names in {tuple(name for name, _ in each) for each in places}:
        if set(names) <= columns.keys():
            for row, *cells in zip(data.index, *(columns[name] for name in names), strict=True):
                found = places.get(tuple(zip(names, map(_text, cells), strict=True)))
                if found is not None:
                    found.append(row)
    return places


def found_again(
    choices: Choices, known: Mapping[Hashable, Identity], data: pd.DataFrame
) -> tuple[Choices, list[str]]:
    """The choices with each plot under its present row, and a note on any that is not there."""
    places = _places(data, known.values())
    moved: dict[Hashable, list[Hashable]] = {}
    for row, identity in known.items():
        fits = places[identity]
        moved[row] = fits if len(fits) == 1 else [row] * (row in fits)

    def now(rows: Iterable[Hashable]) -> tuple[Hashable, ...]:
        return tuple(new for row in rows for new in moved.get(row, [row]))

    responses = {
        x: replace(each, left_out=now(each.left_out)) for x, each in choices.responses.items()
    }
    gone = [", ".join(map(" ".join, known[row])) for row, rows in moved.items() if not rows]
    said = "; ".join(gone[:_MOST_NAMED]) + ("; and more" if gone[_MOST_NAMED:] else "")
    note = (
        f"What you had set aside ({said}) is gone from this table, or cannot be told from others."
    )
    return replace(choices, left_out=now(choices.left_out), responses=responses), [note] * bool(
        gone
    )
