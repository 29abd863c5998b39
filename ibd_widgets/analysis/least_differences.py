"""A least significant difference for each kind of pair.

Two plots of one whole plot are compared more precisely than two of different ones, and two checks
more precisely than two entries. One LSD for them all would be too wide for some pairs and too
narrow for the rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array, all_pairs
from ..core.factor import Factor, cross
from ..core.phrases import counted
from ..core.result import Table
from ..designs.layout import Layout
from ..engine.distributions import t_quantile
from .estimates import Estimates
from .inference import Inference
from .model import Model

_UNEQUAL = 2  # a lost plot or two makes no new kind of treatment; twice the replication does
_MOST_REPLICATIONS = 4


@dataclass(frozen=True, eq=False)
class Pairs:
    """Some differences between estimates, by the positions of their two members."""

    first: Array
    second: Array
    se: Array
    df: Array


def has_several_kinds(model: Model) -> bool:
    """Whether pairs of treatments differ in their errors or in their replication."""
    counts = model.layout.treatment.counts
    return model.terms_differ_in_error or counts.max() >= _UNEQUAL * counts.min()


def of_the_trial(model: Model, inference: Inference) -> Table:
    """The LSDs of each factor's means if their errors differ, and of the treatments themselves."""
    tables = []
    for factor in model.layout.factors:
        if model.terms_differ_in_error and factor.width > 1:
            pairs = _every_pair(inference.group_means(factor))
            tables.append(_as_one_kind(pairs, f"Means of {factor.name}", 0.95))
    tables.append(least_differences(model, None, _every_pair(inference.means), 0.95))
    return Table(pd.concat(tables))


def least_differences(model: Model, groups: Factor | None, pairs: Pairs, level: float) -> Table:
    """The LSD of each kind of pair among these.

    `model` is that of the plots, and `groups` gathers the treatments if factors are compared.
    """
    aspects = [*_by_factors(model, groups, pairs)]
    if groups is None:
        aspects += _by_replication(model.layout, pairs)
    if not aspects:
        return _as_one_kind(pairs, "Any pair", level)
    kinds = cross(aspects, "")
    chosen = {}
    for code, pair in enumerate(kinds.first_rows):
        words = ", ".join(filter(None, (each.levels[each.codes[pair]] for each in aspects)))
        chosen[words[:1].upper() + words[1:] or "Any pair"] = kinds.codes == code
    return _by_kind(pairs, chosen, level)


def at_each_level(by: Factor, pairs: Pairs, level: float) -> Table:
    """The LSD at each level of a factor that has an entry for each mean."""
    codes = by.codes[pairs.first]
    kinds = {f"At {by.name} {name}": codes == code for code, name in enumerate(by.levels)}
    return _by_kind(pairs, kinds, level)


def _every_pair(estimates: Estimates) -> Pairs:
    first, second = all_pairs(len(estimates.levels))
    return Pairs(first, second, *estimates.differences(first, second)[1:])


def _as_one_kind(pairs: Pairs, name: str, level: float) -> Table:
    return _by_kind(pairs, {name: np.ones(len(pairs.first), dtype=bool)}, level)


def _by_kind(pairs: Pairs, kinds: dict[str, Array], level: float) -> Table:
    """A row for each kind. `kinds` marks the pairs of each, under its name."""
    rows = {}
    for name, chosen in kinds.items():
        known = chosen & ~np.isnan(pairs.se)
        rows[name] = [int(chosen.sum()), *[np.nan] * 5]
        if known.any():
            se = pairs.se[known]
            df = float(np.median(pairs.df[known]))
            sed = np.sqrt(np.mean(se**2))
            t = t_quantile(level, np.array([df]))[0]
            rows[name] = [int(known.sum()), sed, df, t * sed, t * se.min(), t * se.max()]
    columns = ["pairs", "SED", "error_df", "LSD", "least", "greatest"]
    return Table(list(rows.values()), pd.Index(list(rows), name="comparing"), columns)


def _by_factors(model: Model, groups: Factor | None, pairs: Pairs) -> Iterator[Factor]:
    """Pairs are of one kind if they cancel the same errors."""
    layout = model.layout
    if not model.terms_differ_in_error:
        return
    differs = {}
    for name, factor in zip(layout.roles.treatment, layout.factors, strict=True):
        if groups is None or groups.is_nested_in(factor):
            codes = factor.codes if groups is None else factor.codes[groups.first_rows]
            differs[name] = codes[pairs.first] != codes[pairs.second]
    if len(differs) < 2:
        return
    crossed = (sum(differs.get(name, 0) for name in unit.applied) > 0 for unit in model.errors)
    key = np.column_stack([np.broadcast_to(each, len(pairs.first)) for each in crossed])
    codes = np.unique(key, axis=0, return_inverse=True)[1].ravel()
    labels = []
    for code in range(codes.max() + 1):
        same = [f"same {name}" for name, does in differs.items() if not does[codes == code].any()]
        other = [f"different {name}" for name, does in differs.items() if does[codes == code].all()]
        labels.append(", ".join([*same, *other]) or "other pairs")
    yield Factor("", codes, pd.Index(labels))


def _by_replication(layout: Layout, pairs: Pairs) -> Iterator[Factor]:
    """The kinds of pair by the plots of their members, and for single plots by their blocks."""
    counts = layout.treatment.counts
    if counts.max() < _UNEQUAL * counts.min():
        return
    sizes = np.unique(counts)
    if layout.checks:
        classes = layout.is_check.astype(np.intp)
        names = ["an entry", "a check"]
    elif len(sizes) <= _MOST_REPLICATIONS:
        classes = np.searchsorted(sizes, counts)
        names = [f"one with {counted(int(size), 'plot')}" for size in sizes]
    else:
        return
    low, high = np.sort([classes[pairs.first], classes[pairs.second]], axis=0)
    labels = [f"{a} and {'another' if a == b else b}" for a in names for b in names]
    yield Factor("", low * len(names) + high, pd.Index(labels))
    if layout.blocks and counts.min() == 1:
        block = layout.first_block.codes[layout.treatment.first_rows]
        are_single = (counts[pairs.first] == 1) & (counts[pairs.second] == 1)
        codes = np.where(are_single, 1 + (block[pairs.first] != block[pairs.second]), 0)
        yield Factor("", codes, pd.Index(["", "in the same block", "in different blocks"]))
