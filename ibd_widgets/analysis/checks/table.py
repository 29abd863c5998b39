"""Cautions that the table alone gives: merged blocks, copied rows, codes and mistyped labels."""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...core.advice import Caution
from ...core.errors import IbdError
from ...core.factor import Factor, encode
from ...core.lookalikes import is_slip_of, lookalike_numbers, lookalike_texts
from ...core.phrases import counted, quoted, rows_named
from ...core.roles import Roles
from ...designs.layout import Layout
from ..coordinates import evident_coordinates
from ..model import Model

_CODES = (-9, -99, -999, -9999, 99, 999, 9999)
_SPELLED_OUT = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r"})  # or they would not show
_NEARLY_ALL = 0.8  # of the treatments in a replicate; the rest may have been lost
_MOST_MEETINGS = 0.6  # of a replicate with a block label, for each plot; in a square there is one
_FAR_OUT = 5  # ranges of the other values, between their median and a code for a missing one
_SAME_NUMBER = 1e-7  # the relative difference that single precision leaves
_MOST_PAIRS = 400  # of labels to compare; with more, single plots are part of the design


def cautions_about(data: pd.DataFrame, layout: Layout, roles: Roles) -> list[str]:
    found = (
        _unnamed_replicate(data, layout, roles),
        _duplicates(data, layout) if layout.plot_unit is None else None,
        _missing_value_code(data, roles.response),
        *map(_lookalikes, layout.columns.values()),
    )
    return [sentence for sentence in found if sentence]


def looks_like_replicates(candidate: Factor, treatment: Factor, block: Factor) -> bool:
    """Nearly complete sets of treatments, each holding several plots of the same block labels."""
    plots = len(treatment.codes)
    if not 2 <= candidate.width <= 2 * plots / treatment.width or block.is_nested_in(candidate):
        return False
    complete = candidate.crosstab(treatment).nnz
    # In a Latin or Youden square a column meets each row in one plot; a replicate does not.
    cells = candidate.crosstab(block).nnz
    nearly_once = complete >= _NEARLY_ALL * max(plots, candidate.width * treatment.width)
    return bool(nearly_once and cells <= _MOST_MEETINGS * plots)


def _unnamed_replicate(data: pd.DataFrame, layout: Layout, roles: Roles) -> str | None:
    if layout.replicate is not None:
        return None
    for name, column in data.items():
        if name == roles.response or name in layout.columns:
            continue
        try:
            if column.nunique() > 2 * layout.plots / layout.treatment.width:
                continue
            candidate = encode(column)
        except (IbdError, TypeError):
            continue
        for block in layout.blocks:
            if looks_like_replicates(candidate, layout.treatment, block):
                # A row of the field that runs through several replicates is still one row.
                if block.name in map(str, evident_coordinates(data, layout, roles)):
                    continue
                return (
                    f"Column '{name}' looks like replicates and the labels of '{block.name}' "
                    f"repeat in it, so different blocks may have been merged; if so, choose "
                    f"'{name}' as the replicate."
                )
    return None


def _missing_value_code(data: pd.DataFrame, response: Hashable) -> str | None:
    """A response such as −999. Several of them would hide each other from the outlier test."""
    values = data[response]
    if values.dtype.kind not in "iuf":
        return None
    is_code = (values.to_numpy(float)[:, None] == _CODES).any(axis=1)
    if not is_code.any():
        return None
    rest = values[~is_code]
    code = values[is_code].iloc[0]
    if len(rest) < len(values) / 2:
        return None
    if abs(code - rest.median()) < _FAR_OUT * (rest.max() - rest.min()):
        return None
    return (
        f"Column '{response}' is {code:g} in {rows_named(values.index[values == code])}, far from "
        "all the rest; if that marks a missing value, empty those cells."
    )


def _lookalikes(factor: Factor) -> str | None:
    levels = factor.levels
    alike: list[Any] = []
    if levels.dtype.kind == "f":
        alike = lookalike_numbers(levels.to_numpy(), _SAME_NUMBER)
    elif levels.dtype.kind not in "iubmM":
        alike = lookalike_texts(map(str, levels.tolist())) + _slips(factor)
    for group in alike:
        # Labels such as A and a, each used as fully as the rest, are meant to differ.
        if min(factor.counts[factor.position(x)] for x in group) < np.median(factor.counts):
            shown = (str(label).translate(_SPELLED_OUT) for label in group)
            return (
                f"Column '{factor.name}' holds {quoted(shown)}, which look alike but count as "
                "different levels; if they are the same, spell them the same."
            )
    return None


def _slips(factor: Factor) -> list[list[str]]:
    """A label that occurs once, beside a similar one that is a plot short."""
    usual = np.median(factor.counts)
    once, short = (factor.levels[factor.counts == count] for count in (1, usual - 1))
    if len(once) * len(short) > _MOST_PAIRS:
        return []
    pairs = product(map(str, short), map(str, once))
    return [[label, slip] for label, slip in pairs if is_slip_of(slip, label)]


def _duplicates(data: pd.DataFrame, layout: Layout) -> str | None:
    cells = layout.first_block.codes * layout.treatment.width + layout.treatment.codes
    if len(pd.unique(cells)) == layout.plots:
        return None
    try:
        repeated = np.flatnonzero(data.duplicated())
    except TypeError:
        return None
    # With no blocks to tell them apart, plots with the same treatment often tie.
    if len(repeated) < (1 if layout.blocks else layout.plots / 2):
        return None
    return (
        f"The table has {counted(len(repeated), 'exact copy', 'exact copies')} of earlier rows "
        f"({rows_named(data.index[repeated])}), each counted as a plot of its own; remove any "
        "that were entered twice."
    )


def absent_from_a_site(model: Model) -> Iterator[Caution]:
    """At fixed sites, a treatment that one of them lacks has no mean, however good it is."""
    layout = model.layout
    if not model.site_cells or layout.site is None:
        return
    sites = np.diff(layout.treatment.crosstab(layout.site).indptr)
    if len(absent := layout.treatment.levels[sites < layout.site.width]):
        sign = (
            f"Some sites lack {layout.treatment.name} {quoted(absent)}. That leaves no mean over "
            "these sites, so the best treatment may be missing from the answer."
        )
        advice = "Compare the treatments at each site, or answer for sites like these."
        yield Caution(sign, advice, key="absent", of_the_values=True)
