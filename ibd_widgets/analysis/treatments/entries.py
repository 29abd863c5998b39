"""Which treatments are a random sample of entries, and which are checks that were chosen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.columns import as_names
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import quoted
from ...designs.layout import Layout

# A few treatments with at least twice the usual plots were given them for a reason.
_EXTRA_REPLICATION = 2
_MOST_SHARE_OF_CHECKS = 0.2


@dataclass(frozen=True, eq=False)
class Entries:
    """Which treatments `recover` takes as random, and what it should say of the others."""

    is_entry: Array  # for each treatment
    kinds: Factor  # on plots: one level for all the entries, and one for each check
    notes: list[str]
    cautions: list[str]


def entries_of(layout: Layout, checks: object) -> Entries:
    treatment = layout.treatment
    is_check = layout.is_check
    if checks is not None:
        is_one = isinstance(checks, tuple) and treatment.find(checks) is not None
        places = [treatment.position(name) for name in ([checks] if is_one else as_names(checks))]
        is_check = np.isin(np.arange(treatment.width), places)
    if np.sum(~is_check) < 2:
        if checks is not None:
            raise IbdError("At least two treatments must be left that are not checks.")
        is_check = np.zeros(treatment.width, dtype=bool)
    codes = np.where(is_check, np.cumsum(is_check), 0)
    kinds = Factor("checks", codes, pd.RangeIndex(codes.max() + 1)).spread(treatment)
    notes = []
    cautions = []
    if is_check.any():
        notes.append(
            f"The checks ({quoted(treatment.levels[is_check])}) stay fixed, and are no part of the "
            "variance or the heritability."
        )
    elif checks is None and len(likely := _likely_checks(treatment)):
        cautions.append(
            f"With far more plots than the rest, {quoted(likely)} may be checks. Counted as "
            "entries, checks can inflate the heritability; if they are, name them as checks."
        )
    return Entries(~is_check, kinds, notes, cautions)


def _likely_checks(treatment: Factor) -> pd.Index:
    """Of the most replicated, as many as stand clear of the next and are still only a few."""
    counts = np.sort(treatment.counts)[::-1]
    few = max(int(_MOST_SHARE_OF_CHECKS * treatment.width), 1)
    gaps = np.flatnonzero(counts[:few] >= _EXTRA_REPLICATION * counts[1 : few + 1])
    least = counts[gaps[-1]] if len(gaps) else _EXTRA_REPLICATION * np.median(counts) + 1
    return treatment.levels[treatment.counts >= least]
