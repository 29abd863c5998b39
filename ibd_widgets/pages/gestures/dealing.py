"""Panels of blocks dealt into cells at random, to be tallied beside the exact probabilities."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from ...cells.arrangement import Arrangements
from ...core.arrays import Array
from ..parts.form import Form
from ..parts.script import Script
from ..work.state import digest
from ..work.study import Study

# All the panels are dealt again at each click, so their number is limited.
_MOST_PANELS = 20_000
_MOST_COUNTS = 2_000_000  # panels × cells
_SEED = 1


class Dealer:
    """Deals panels of blocks into the cells.

    Only their number is among the choices: the fixed seed gives the same ones again, and more.
    """

    def __init__(self, study: Study, result: Arrangements) -> None:
        self._result = result
        self._slot = study.setting("dealt", ("", 0))
        self._made_for = digest([result.blocks, result.p.tolist()])
        self._most = min(_MOST_PANELS, _MOST_COUNTS // result.p.size)
        made_for, count = self._slot.value
        count = min(count, self._most) if made_for == self._made_for else 0
        random = np.random.default_rng(_SEED)
        self.panels: Array = random.multinomial(result.blocks, result.p.ravel(), size=count)

    def buttons(self, form: Form) -> None:
        count = len(self.panels)
        tip = "Deal the blocks into the cells at random, and tally"
        for label, more in (("Draw a panel", 1), ("Draw 100", 100)):
            deal = partial(self._deal, min(count + more, self._most))
            form.button(label, tip, deal, enabled=count < self._most)
        form.button("Clear tally", "Start again", partial(self._deal, 0), enabled=count > 0)

    def _deal(self, count: int) -> None:
        self._slot.choose((self._made_for, count))

    def tallied(self, script: Script, listed: str) -> tuple[pd.DataFrame, int]:
        """The types or the patterns with a column `dealt`, and the last panel's row."""
        result = self._result
        part = 1 if listed == "types" else 0  # of what `locate` returns
        _, firsts, kinds = np.unique(
            self.panels > 0, return_index=True, return_inverse=True, axis=0
        )
        rows = np.array([result.locate(self.panels[i])[part] for i in firsts])[kinds.ravel()]
        table = getattr(result, listed)
        script.needs |= {"import numpy as np", "import pandas as pd"}
        script.lines += [
            f"random = np.random.default_rng({_SEED})",
            f"panels = random.multinomial(result.blocks, result.p.ravel(), size={len(rows)})",
            f"dealt = pd.Series([result.locate(panel)[{part}] for panel in panels]).value_counts()",
            f"tally = result.{listed}.assign(dealt=dealt.reindex(result.{listed}.index, "
            "fill_value=0))",
        ]
        dealt = pd.Series(rows).value_counts().reindex(table.index, fill_value=0)
        return table.assign(dealt=dealt), int(rows[-1])
