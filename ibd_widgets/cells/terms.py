"""The terms of a cross-classification, and what a pattern of filled cells can test."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.phrases import listed


def effect_columns(codes: Array, widths: Sequence[int]) -> Array:
    """Sum-to-zero coding of the highest interaction of the factors in `codes`."""
    columns = np.ones((len(codes), 1))
    for axis, width in enumerate(widths):
        coding = np.vstack([np.eye(width - 1), -np.ones((1, width - 1))])[codes[:, axis]]
        columns = (columns[:, :, None] * coding[:, None, :]).reshape(len(codes), -1)
    return columns


@dataclass(frozen=True)
class Testability:
    """What a pattern of filled cells leaves of the main effects and the interactions."""

    main_df: tuple[int, ...]  # of each classification, adjusted for the others
    alone_df: tuple[int, ...]  # ignoring the others
    interaction_df: int

    def tested(self, names: Sequence[str]) -> str:
        parts = [f"{name} ({df} df)" for name, df in zip(names, self.main_df, strict=True) if df]
        if self.interaction_df:
            parts.append(f"interaction ({self.interaction_df} df)")
        return ", ".join(parts) or "nothing"

    def swapped(self, first: int, second: int) -> Testability:
        """The same with two classifications changing places."""
        order = list(range(len(self.main_df)))
        order[first], order[second] = second, first
        main, alone = (tuple(df[i] for i in order) for df in (self.main_df, self.alone_df))
        return Testability(main, alone, self.interaction_df)

    def confounded(self, names: Sequence[str]) -> str:
        losses = list(zip(names, self.main_df, self.alone_df, strict=True))
        mixed = [(name, df) for name, df, alone in losses if df < alone]
        if not mixed:
            return ""
        partly = " (partly)" if any(df for _, df in mixed) else ""
        return f"{mixed[0][0]} with {listed(name for name, _ in mixed[1:])}{partly}"


def under_swaps(example: Testability, levels: Sequence[int]) -> list[Testability]:
    """What any pattern of a type can test: classifications of equal size may change places."""
    twins = [(levels.index(size), axis) for axis, size in enumerate(levels)]
    found = [example]
    for each in found:
        found += {each.swapped(*pair): None for pair in twins}.keys() - set(found)
    return sorted(found, key=lambda each: (each.main_df, each.alone_df), reverse=True)


def alternatives(verdicts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(verdicts))
    has_lists = any("," in verdict or " and " in verdict for verdict in distinct)
    joiner = "; or " if has_lists else " or "
    return joiner.join(distinct)


def testability(cells: Array) -> Testability:
    """`cells` has a row for each filled cell, and its subclass in each classification."""
    columns = [np.equal.outer(axis, np.unique(axis)) for axis in cells.T]
    mean = np.ones((len(cells), 1))

    def rank(parts: list[Array]) -> int:
        return int(np.linalg.matrix_rank(np.hstack([mean, *parts])))

    additive = rank(columns)
    main = (additive - rank(columns[:i] + columns[i + 1 :]) for i in range(len(columns)))
    alone = (part.shape[1] - 1 for part in columns)
    return Testability(tuple(main), tuple(alone), len(cells) - additive)
