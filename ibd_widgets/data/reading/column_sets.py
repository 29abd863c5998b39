"""Labels on the left, and then a set of columns: one for each replicate, reading or product."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from ...core.advice import Note
from ...core.phrases import from_to, listed
from ..roles.names import kind_named, look_of, names_an_identifier, runs_by_one
from .margins import matrix_margins, numbers_in
from .numerals import MISSING_MARKS
from .wide_form import could_be_reshaped, is_a_run, on_one_scale

Groups = Mapping[str, tuple[str, str]]  # by a joined heading, its upper and its lower part

_UNITS = ("replicate", "block", "subject", "plot", "row", "column")
_FEWEST_UNNAMED = 3  # columns; two with a like heading are more often two traits
_MOST_LABELS, _MOST_MARGINS = 4, 3  # columns before and after those with no telling heading
_ADDED = ("replicate", "reading", "product", "group", "response")


def from_column_sets(body: pd.DataFrame, groups: Groups, notes: list[str]) -> pd.DataFrame | None:
    """A row for each plot, or None if the table has another shape."""
    if not could_be_reshaped(body) or set(_ADDED) & set(body.columns):
        return None
    if groups:
        return _from_groups(body, groups, notes)
    kind, names = _replicates(body) or _products(body) or ("", [])
    if not names:
        return None
    first = body.columns.get_loc(names[0])
    # A matrix's own labels are of no account here, so the last label stands for them all.
    beside = body.iloc[:, first - 1 :]
    rows, columns = matrix_margins(pd.DataFrame([beside.columns, *beside.to_numpy()]))
    dropped = list(beside.columns[1:][columns.to_numpy()])
    names = [name for name in names if name not in dropped]
    plots = body[~rows.to_numpy()].drop(columns=dropped)
    if plots.duplicated(list(body.columns[:first])).any() or not on_one_scale(plots[names]):
        return None
    table = _stacked(plots, {name: {kind: name} for name in names}, "response")
    taken = f"Read {from_to(repr(names[0]), repr(names[-1]))} as {kind}s;"
    is_sure = kind == "replicate" and _are_called_replicates(names)
    _say(table, taken, is_sure, notes)
    if dropped or rows.any():
        where = [*(f"row {row}" for row in body.index[rows.to_numpy()]), *map(repr, dropped)]
        notes.append(f"Dropped the margins in {' and '.join(where)}.")
    return table


def _say(table: pd.DataFrame, taken: str, is_sure: bool, notes: list[str]) -> None:
    keep = "to keep the rows as they are."
    notes.append(Note(f'{taken} give layout="long" {keep}', f"{taken} choose a Layout {keep}"))
    if not is_sure:
        table.attrs["doubts"] = (f"{taken} if they are different traits, read it as a long table.",)


def _stacked(
    plots: pd.DataFrame, labels: Mapping[str, Mapping[str, str]], response: str
) -> pd.DataFrame:
    """`labels` gives each of the stacked columns its levels of the new factors."""
    others = plots.drop(columns=list(labels))
    return pd.concat(
        others.assign(
            **own, **{response: plots[name].mask(plots[name].isin(MISSING_MARKS), "")}
        ).set_axis([f"{row} ({name})" for row in plots.index])
        for name, own in labels.items()
    )


def _stem(heading: str) -> str:
    return re.sub(r"[\d_.]+|\b[IVX]+$", " ", heading).strip()


def _are_called_replicates(names: Sequence[str]) -> bool:
    is_roman = all(re.fullmatch("[IVX]+", name) for name in names)
    kinds = {kind_named(_stem(names[0])), look_of(names)}
    return is_roman or bool(kinds & {"replicate", "block"})


def _replicates(body: pd.DataFrame) -> tuple[str, list[str]] | None:
    """The first run of headings such as R1, R2 and R3. Beside units, they are its readings."""
    names = list(body.columns)
    first = next((i for i in range(len(names) - 1) if is_a_run(names[i : i + 2])), 0)
    run = [name for name in names[first:] if is_a_run([names[first], name])]
    numbers = [int(digits) for name in run for digits in re.findall(r"\d+", name)]
    if not first or (numbers and not runs_by_one(numbers)):
        return None
    has_units = any(kind_named(name) in _UNITS for name in names[:first])
    if _are_called_replicates(run):
        return "reading" if has_units else "replicate", run
    is_unnamed = kind_named(_stem(run[0])) is None and len(run) >= _FEWEST_UNNAMED
    is_unnamed &= 1 < first <= _MOST_LABELS and len(names) - first - len(run) <= _MOST_MARGINS
    is_unnamed &= not body[run].isin(["0", "1"]).all(axis=None)  # those mark classes
    is_crossed = all(body[name].nunique() <= len(body) / 2 for name in names[:first])
    is_free = not has_units and not names_an_identifier(names[0])
    return ("replicate", run) if is_unnamed and is_crossed and is_free else None


def _products(body: pd.DataFrame) -> tuple[str, list[str]] | None:
    """After a taster and a session, with nothing to say what was tasted but the headings."""
    kinds = list(map(kind_named, body.columns))
    is_a_panel = "subject" in kinds[:2] and bool({"session", "replicate"} & set(kinds[:2]))
    scores = body.iloc[:, 2:]
    if not is_a_panel or scores.shape[1] < _FEWEST_UNNAMED or set(kinds[2:]) - {None, "reading"}:
        return None
    return (
        ("product", list(scores))
        if pd.notna(numbers_in(scores.to_numpy())).any(axis=0).all()
        else None
    )


def _from_groups(body: pd.DataFrame, groups: Groups, notes: list[str]) -> pd.DataFrame | None:
    """Upper headings that each reach over the same replicates are traits, or else a factor."""
    upper, lower = (list(dict.fromkeys(part)) for part in zip(*groups.values(), strict=True))
    if len(groups) < len(upper) * len(lower) or not (is_a_run(lower) and set(groups) <= set(body)):
        return None
    if not (_are_called_replicates(lower) or lower[0] == "1") or len(lower) < 2:
        return None
    are_traits = any(kind_named(name) == "response" for name in upper)
    if not are_traits and on_one_scale(body[list(groups)]):
        labels = {name: {"group": a, "replicate": b} for name, (a, b) in groups.items()}
        table = _stacked(body, labels, "response")
        _say(
            table, f"Read {listed(map(repr, upper))} as levels of a factor, 'group';", False, notes
        )
        return table
    others = body.drop(columns=list(groups))
    table = pd.concat(
        others.assign(
            replicate=own, **{a: body[x] for x, (a, b) in groups.items() if b == own}
        ).set_axis([f"{row} ({own})" for row in body.index])
        for own in lower
    )
    _say(table, f"Read {from_to(repr(lower[0]), repr(lower[-1]))} as replicates;", True, notes)
    return table
