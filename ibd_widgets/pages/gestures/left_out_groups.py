"""Leaving out whole assessors or sites, to see the answer without them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import pandas as pd

from ...analysis.decisions.consistency import Consistency, PanelCheck
from ...core.phrases import listed
from ...core.result import facts_of
from ..parts.script import Script

Group = tuple[tuple[Hashable, Hashable], ...]  # each of its columns, with the level
WITHOUT = "without"  # the setting that holds them


def flagged_groups(result: Consistency | PanelCheck) -> tuple[Group, ...]:
    table = facts_of(result).table
    if isinstance(result, Consistency):
        is_flagged = result.groups["flagged"]
    else:
        is_flagged = result.reasons.ne("").any(axis=1)
    rows = table.group.first_rows[table.group.levels.isin(is_flagged.index[is_flagged])]
    own = table.facts.data[list(table.columns)].iloc[rows].astype(object)
    return tuple(tuple(row.items()) for _, row in own.iterrows())


def without_groups(data: pd.DataFrame, groups: Sequence[Group], script: Script) -> pd.DataFrame:
    for group in groups:
        if all(name in data for name, _ in group):
            is_in = pd.concat([data[name] == level for name, level in group], axis=1).all(axis=1)
            data = data[~is_in]
            tests = (f"data[{script.literal(n)}].eq({script.literal(x)})" for n, x in group)
            script.lines.append(f"data = data[~({' & '.join(tests)})]")
    return data


def groups_named(groups: Sequence[Group]) -> str:
    return listed(", ".join(f"{name} {level}" for name, level in group) for group in groups)
