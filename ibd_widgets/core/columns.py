"""Picking and checking the columns of a user's table."""

import difflib
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from .arrays import Array
from .errors import IbdError
from .factor import Factor, encode
from .phrases import quoted, rows_named, type_name

Names = Hashable | Sequence[Hashable]


def is_listed(given: object) -> TypeGuard[Collection[Any]]:
    """Whether a user gave several things; text counts as one."""
    return bool(pd.api.types.is_list_like(given))


def as_names(names: object) -> list[Any]:
    """No name, one name or several, as a list."""
    if names is None:
        return []
    return list(names) if is_listed(names) else [names]


def from_other_library(given: Any) -> Any:
    """A polars or Arrow table or column as its pandas twin, and anything else as it is."""
    library = type(given).__module__.partition(".")[0]
    kind = type(given).__name__
    if library == "pyarrow" and hasattr(given, "to_pandas"):
        return given.to_pandas()
    if library != "polars" or kind not in ("DataFrame", "LazyFrame", "Series"):
        return given
    if kind == "LazyFrame":
        given = given.collect()
    if kind != "Series":
        columns = given.get_columns()
        return pd.DataFrame({column.name: from_other_library(column) for column in columns})
    # Polars' own to_pandas() needs pyarrow.
    if type(given.dtype).__name__ == "Enum":
        levels = given.dtype.categories.to_list()
        return pd.Series(pd.Categorical(given.to_list(), levels, ordered=True), name=given.name)
    return pd.Series(given.to_numpy(), name=given.name)


def as_table(data: object) -> pd.DataFrame:
    data = from_other_library(data)
    if not isinstance(data, pd.DataFrame):
        raise IbdError(
            "The data must be a pandas or polars DataFrame with one row for each plot, "
            f"not a value of type {type_name(data)}."
        )
    if data.empty:
        raise IbdError("The table is empty; it needs one row for each plot.")
    return data


def sum_named(first: Hashable, second: Hashable) -> str:
    return f"{first} + {second}"


def summed_columns(data: pd.DataFrame, name: Hashable) -> list[Hashable]:
    """The two columns that a name such as "dead + alive" adds up; none if it is itself a column."""
    if not isinstance(name, str) or " + " not in name or name in data.columns:
        return []
    named = [each for each in data.columns if str(each) in name]
    return next(([a, b] for a in named for b in named if sum_named(a, b) == name), [])


def with_sum(data: pd.DataFrame, name: Hashable) -> pd.DataFrame:
    """With a column of this name, if that is the sum of two others."""
    if not (parts := summed_columns(data, name)):
        return data
    first, second = (numbers(data[each], "part of a total") for each in parts)
    return data.assign(**{str(name): first + second})


def require_roles(data: pd.DataFrame, roles: Mapping[str, Sequence[Hashable]]) -> None:
    """Every named column exists once and has one role."""
    taken: dict[Any, str] = {}
    for role, names in roles.items():
        for name in names:
            _require_column(data, name)
            if taken.get(name) == role:
                raise IbdError(f"Column '{name}' is named twice as {role}; name it once.")
            if name in taken:
                raise IbdError(
                    f"Column '{name}' is both {taken[name]} and {role}; "
                    "choose a different column for one of them."
                )
            taken[name] = role


def _require_column(data: pd.DataFrame, name: Hashable) -> None:
    if not pd.api.types.is_hashable(name):
        raise IbdError(f"Columns are chosen by name, not by a {type(name).__name__}.")
    if name not in data.columns:
        close = difflib.get_close_matches(str(name), list(map(str, data.columns)), n=1)
        hint = f"did you mean '{close[0]}'?" if close else f"it has {quoted(data.columns, 12)}."
        raise IbdError(f"The table has no column '{name}'; {hint}")
    if not data.columns.is_unique and list(data.columns).count(name) > 1:
        raise IbdError(f"The table has several columns called '{name}'; rename all but one.")


def numbers(column: pd.Series, role: str) -> Array:
    """The column as floats, with NaN for its empty cells."""
    if column.dtype.kind in "mMc":
        raise IbdError(f"Column '{column.name}' holds {column.dtype} values; {role} needs numbers.")
    if not pd.api.types.is_numeric_dtype(column):
        column = _parse_text(column.astype(object), role)
    values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    unusable = np.abs(values) > 1e150  # its square would overflow
    if unusable.any():
        raise IbdError(
            f"Column '{column.name}' is infinite or too large in "
            f"{rows_named(column.index[unusable])}; correct or empty those cells."
        )
    return values


def is_ordered(column: pd.Series) -> bool:
    """Whether it holds words, such as poor, fair and good, whose order is known."""
    kind = column.dtype
    if not isinstance(kind, pd.CategoricalDtype) or not kind.ordered:
        return False
    return bool(pd.to_numeric(kind.categories.astype(object), errors="coerce").isna().any())


def _parse_text(column: pd.Series, role: str) -> pd.Series:
    parsed = pd.to_numeric(column, errors="coerce")
    unread = column[parsed.isna() & column.notna()]
    unread = unread[unread.astype(str).str.strip() != ""]
    if len(unread):
        raise IbdError(
            f"Column '{column.name}' holds text ('{unread.iloc[0]}' in row {unread.index[0]}), "
            f"but {role} needs numbers."
        )
    return parsed


def unused_categories(column: pd.Series) -> list[str]:
    """A note if a categorical column declares levels that no row has."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return []
    unused = column.cat.categories.difference(column.dropna().unique().astype(object), sort=False)
    if len(unused) == 0:
        return []
    verb = "is" if len(unused) == 1 else "are"
    return [f"In '{column.name}', {quoted(unused)} {verb} left out for having no plots."]


def attribute_of(unit: Factor, column: pd.Series, noun: str) -> Factor:
    """A column as a factor with an entry for each level of `unit`, within which it is constant."""
    values = encode(column)
    first = unit.first_rows[unit.codes]
    changed = np.flatnonzero(values.codes != values.codes[first])
    if len(changed):
        row = changed[0]
        seen = ", ".join(f"{values.labels[i]} in row {column.index[i]}" for i in (first[row], row))
        raise IbdError(
            f"Column '{column.name}' changes within {unit.name} {unit.labels[row]} ({seen}); "
            f"a classification needs one value for each {noun}."
        )
    return values.take(unit.first_rows)


def attribute_names(unit: Factor, data: pd.DataFrame) -> list[Hashable]:
    """The complete columns that vary between the levels of `unit` but not within them."""
    first = unit.first_rows[unit.codes]
    names = []
    for name, column in data.items():
        try:
            codes = pd.factorize(column)[0]
        except TypeError:
            continue
        if codes.min() == 0 and codes.max() > 0 and np.array_equal(codes, codes[first]):
            names.append(name)
    return names
