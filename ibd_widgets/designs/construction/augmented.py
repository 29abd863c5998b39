"""Augmented designs: new entries sown once, beside checks that are in every block."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.checks import whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.roles import Roles
from ..books.names import at_most, level_names
from ..design import Design, design_of
from ..layout import Numbering, coded_layout
from .operations import MAX_PLOTS


def augmented(
    entries: int | Iterable[Hashable], checks: int | Iterable[Hashable], blocks: int
) -> Design:
    """Build a design with each entry in one plot, and each check once in every block.

    Only the checks measure error, with (checks − 1)(blocks − 1) df.

    Parameters
    ----------
    entries, checks : int or list
        How many there are, or their names.
    blocks : int
        The number of blocks. The entries are shared among them as evenly as possible.

    Returns
    -------
    Design
        Its treatments are the entries and then the checks.

    References
    ----------
    Federer (1956). Augmented (or hoonuiaku) designs. Hawaiian Planters' Record 55, 191–208.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> design = ibd.designs.augmented(20, ["Alpha", "Beta"], 4)
    >>> design.k, design.checks
    (7, ('Alpha', 'Beta'))
    """
    new = _names(entries, "entries", "E")
    known = _names(checks, "checks", "Check ")
    names = level_names([*new, *known], "entries and checks")
    b = whole_number(blocks, "The number of blocks", 2)
    if b > len(new):
        raise IbdError(
            f"{len(new)} entries would leave some of {b} blocks with checks alone; use at most "
            f"{max(len(new), 2)} blocks, or more entries."
        )
    whole_number(len(new) + b * len(known), "The number of plots", 1, MAX_PLOTS)
    codes = np.append(np.arange(len(new)), np.tile(np.arange(len(new), len(names)), b))
    block = np.append(np.arange(len(new)) * b // len(new), np.repeat(np.arange(b), len(known)))
    frame = pd.DataFrame(
        {"block": block + 1, "treatment": pd.Categorical.from_codes(codes, pd.Index(names))}
    )
    roles = Roles(treatment=("treatment",), block=("block",))
    layout = coded_layout(frame.sort_values("block", kind="stable"), roles, Numbering())
    return design_of(replace(layout, checks=tuple(names[len(new) :])))


def _names(given: object, what: str, stem: str) -> list[Hashable]:
    if isinstance(given, str):
        return [given]
    names = at_most(given, what, MAX_PLOTS) if is_listed(given) else None
    count = whole_number(
        len(names) if names is not None else given, f"The number of {what}", 1, MAX_PLOTS
    )
    return names or [f"{stem}{i + 1}" for i in range(count)]
