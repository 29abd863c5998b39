"""The cells as a grid on which their probabilities are set."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...cells.arrangement import Arrangements
from ...core.arrays import Array
from ...core.errors import IbdError
from ...display.tools.cell_grid import EMPTY, MOST_CELLS, cell_grid, cell_name
from ...display.tools.digits import percent
from ...display.tools.markup import Markup, tag
from ..parts.entries import parse_numbers
from ..parts.form import Slot

_MOST_DOTS = 8  # more could not be counted at a glance


class ChanceGrid:
    """Each cell has a weight, so that any probabilities can be set one cell at a time."""

    def __init__(
        self, result: Arrangements, slot: Slot[str], levels: Sequence[Sequence[object]]
    ) -> None:
        self._result = result
        self._slot = slot
        self._levels = levels

    @property
    def can_be_shown(self) -> bool:
        return 1 < self._result.p.size <= MOST_CELLS

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({"probability": self._result.p.ravel()})

    def _weights(self) -> list[float]:
        """The numerators of fractions such as the grid writes; otherwise percentages."""
        p = self._result.p.ravel()
        typed = self._slot.value
        if not typed.strip():
            return [1.0] * len(p)
        totals = re.findall(r"/([\d.]+)", typed)
        total = float(totals[0]) if len(totals) == len(p) and len(set(totals)) == 1 else 100
        return [float(f"{chance * total:.8g}") for chance in p]

    def html(self, panel: Array | None) -> Markup:
        """`panel` holds the blocks that were last dealt to each cell."""
        result = self._result
        cells = []
        for i, (cell, weight) in enumerate(
            zip(product(*self._levels), self._weights(), strict=True)
        ):
            name = cell_name(result.names, cell)
            box = tag(
                "input",
                inputmode="decimal",
                value=f"{weight:.8g}",
                aria_label=f"Weight of {name}",
                disabled=True,
            )
            title = tag("p", name, class_="ibd-note")
            chance = tag("p", box, " ", percent(result.p.flat[i]))
            dealt = "" if panel is None else tag("p", _blocks(int(panel[i])))
            cells.append(tag("div", title, chance, dealt, class_="ibd-chance"))
        return cell_grid(cells, result.levels[-1], "ibd-chances")

    def weigh(self, change: Mapping[str, Any]) -> None:
        """`change` holds a weight for each cell, or None for one that stays as it is.

        The browser sends only the cell that was typed in, since its others may be out of date.
        """
        typed, before = change["weights"], self._weights()
        if len(typed) != len(before):  # it was typed in a grid that has since gone
            return
        weights = np.array(
            [old if x is None else _weight(x) for x, old in zip(typed, before, strict=True)]
        )
        if not ((weights >= 0).all() and 0 < weights.sum() < 1e12):
            raise IbdError("Give each cell a weight of 0 or more, and some cell more than 0.")
        *parts, total = (
            np.format_float_positional(x, 12, fractional=False, trim="-")
            for x in (*weights, weights.sum())
        )
        self._slot.choose(", ".join(f"{part}/{total}" for part in parts))


def _weight(typed: object) -> float:
    """NaN unless it is one number, with a point or a comma."""
    try:
        (weight,) = parse_numbers(str(typed).replace(",", "."), "weights")
    except ValueError:
        return np.nan
    return weight


def _blocks(count: int) -> Markup:
    if count == 0:
        return EMPTY
    dots = "●" * count if count <= _MOST_DOTS else f"● × {count:,}"
    return tag("span", dots, class_="ibd-dots", role="img", aria_label=f"{count} dealt here")
