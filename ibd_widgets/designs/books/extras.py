"""A book's further columns: checks, blinding codes, the previous sample, classes, responses."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import IbdError
from ..layout import Layout
from .columns import CHECK, CODE, FORMAT, FORMAT_2, PREVIOUS, refuse_clashes


def extra_columns(
    table: pd.DataFrame,
    layout: Layout,
    checks: Sequence[Hashable],
    codes: bool,
    random: np.random.Generator,
) -> pd.DataFrame:
    """For a table in the order of its plots."""
    extras = pd.DataFrame(index=table.index)
    if checks:
        extras[CHECK] = np.where(table["treatment"].isin(checks), "yes", "no")
    if layout.is_served:
        follows = (table["position"].diff() == 1) & (table["block"].diff() == 0)
        extras[PREVIOUS] = table["treatment"].astype(object).shift().where(follows)
    if codes:
        extras[CODE] = _blinding_codes(table, random)
    if layout.classes is not None:
        classes = layout.classes
        if classes.index.name is not None:  # the blocks have names, which the book shows
            classes = classes.reset_index()
        refuse_clashes([*table.columns.difference(list(FORMAT_2), sort=False), *classes.columns])
        person = table["block" if layout.taster is None else "replicate"]
        extras = extras.join(classes.iloc[(person - 1) % len(classes)].reset_index(drop=True))
    return extras


def _blinding_codes(table: pd.DataFrame, random: np.random.Generator) -> Array:
    """A code for each sample while they last, and otherwise for each product in a run of blocks.

    Either way a code stands for one product, and no taster meets a code twice.
    """
    usable = [code for code in range(101, 1000) if len(set(str(code))) > 1 and code % 100]
    product = pd.factorize(table["treatment"])[0]
    turn = table.groupby(product).cumcount().to_numpy()
    if len(table) > len(usable):
        turn = turn % max(len(usable) // (product.max() + 1), 1)
    keys = pd.factorize(turn * (product.max() + 1) + product)[0]
    if keys.max() >= len(usable):
        raise IbdError(
            f"Three digits give {len(usable)} codes, which is too few for these treatments."
        )
    return np.asarray(random.permutation(usable)[keys])


def with_responses(
    table: pd.DataFrame, responses: Sequence[Hashable], format_: int
) -> pd.DataFrame:
    empty = pd.DataFrame(np.nan, table.index, pd.Index(responses))
    return pd.concat([table.assign(**{FORMAT: format_}), empty], axis=1)
