"""A test of the ranks within blocks."""

from __future__ import annotations

import pandas as pd

from ..analysis.treatments.ranks import RankTest
from ..core.result import facts_of
from ..designs.design import layout_of
from .subjects import Picture
from .tools.digits import number, p_clause
from .tools.evidence import differ


def within(test: RankTest) -> str:
    layout = layout_of(facts_of(test).design)
    return f" within {layout.nouns.blocks}" if layout.blocks else ""


def finding(test: RankTest) -> str:
    figures = f"χ² = {number(test.statistic)} on {test.df} df, {p_clause(test.p)}"
    return (
        f"By their ranks{within(test)}, the treatments {differ(test.p)} ({test.method}: {figures})."
    )


def tables(test: RankTest) -> dict[str, pd.DataFrame]:
    return {"Rank test": test.table, f"Ranks{within(test)}": test.ranks}


PICTURES: dict[str, Picture] = {}
