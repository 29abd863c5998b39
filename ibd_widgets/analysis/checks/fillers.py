"""A caution on plots that only filled out the field, and yet count as an entry."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ...core.advice import Caution, Remedy
from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.phrases import rows_named
from ...core.significance import is_clear
from ...data.roles.names import FILLERS, words_of
from ..inference import Inference
from ..treatments.controls import evident_control

_MOST_TRIED = 2000  # plots; with more, a second fit would be slow and one entry counts for little
_FEWEST_ENTRIES = 5


def fillers(
    inference: Inference, data: pd.DataFrame, without: Callable[[Array], Inference]
) -> Iterator[Caution]:
    """Those that are called so; or else one entry with spare plots, if the verdict rests on it."""
    layout = inference.model.layout
    treatment = layout.treatment
    if treatment.parts or treatment.width < _FEWEST_ENTRIES:
        return
    is_suspect = np.array([_is_called_a_filler(level) for level in treatment.levels])
    why = "by its name it only filled out the field"
    if not is_suspect.any():
        is_suspect = treatment.counts >= 2 * np.median(treatment.counts)
        is_planned = layout.checks or evident_control(treatment) is not None
        is_alone = is_suspect.sum() == 1 and np.median(treatment.counts) > 1
        if is_planned or not is_alone or layout.plots > _MOST_TRIED:
            return
        if not _decides(inference, np.flatnonzero(is_suspect[treatment.codes]), without):
            return
        why = "it has spare plots, as a filler does, and without it the rest do not clearly differ"
    elif is_suspect.mean() > 0.5:  # then it is fillers that are being compared
        return
    rows = data.index[is_suspect[treatment.codes]].tolist()
    sign = f"'{treatment.levels[is_suspect][0]}' counts as an entry, but {why}."
    advice = f"If it was not on trial, leave out {rows_named(rows)}."
    remedy = Remedy("leave out the fillers", "set_aside", rows)
    yield Caution(sign, advice, [remedy], key="fillers")


def _is_called_a_filler(level: object) -> bool:
    words = set(words_of(level)) if isinstance(level, str) else set()
    return bool(words & FILLERS) and words <= FILLERS | {"plot", "row"}


def _decides(inference: Inference, rows: Array, without: Callable[[Array], Inference]) -> bool:
    try:
        return inference.treatments.is_clear and not is_clear(without(rows).treatments.p)
    except IbdError:
        return False
