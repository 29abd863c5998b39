"""Naming a layout in one line. Every claim is established by counting."""

from collections import Counter
from itertools import combinations
from math import comb

import numpy as np

from ..core.arrays import Array
from ..core.factor import Factor, combine
from ..core.phrases import counted, listed
from .layout import Layout
from .resolution import find_resolution
from .schemes.components import scheme_if_small
from .schemes.finding import MAX_SCHEME_TREATMENTS

MOST_TRIPLES = 500_000
_MOST_LISTED_CLASSES = 4  # with more, a description counts them and omits their λ


def describe(layout: Layout) -> str:
    if not layout.blocks:
        clauses = [f"No blocks: v={layout.treatment.width}, r={_span(layout.treatment.counts)}"]
    else:
        clauses = _one_way(layout) if len(layout.blocks) == 1 else [_crossed(layout)]
    if layout.site is not None:
        clauses.append(f"at {counted(layout.site.width, 'site')}")
    clauses += randomization_clauses(layout)
    components = layout.component_codes.max() + 1
    if components > 1:
        clauses.append(f"disconnected ({components:,} components)")
    return "; ".join(clauses)


def randomization_clauses(layout: Layout) -> list[str]:
    """What was applied to each kind of unit, from the largest in, as "whole plots of water"."""
    units = layout.randomized_units
    clauses = []
    labels = {name for unit in layout.units if unit.kind != "error" for name in unit.columns}
    labels.update(layout.roles.treatment)
    for unit in units:
        above = [other for other in units if unit.lies_in(other)]
        applied = [name for name in unit.applied if not any(name in a.applied for a in above)]
        own = [name for name in unit.columns if name not in labels]
        if not applied or unit is layout.plot_unit:
            continue
        if own:
            clauses.append(f"one {listed(applied)} for each {own[-1]}")
        elif any(map(unit.crosses, units)):
            clauses.append(f"strips of {listed(applied)}")
        else:
            clauses.append(f"{'subplots' if above else 'whole plots'} of {listed(applied)}")
    return clauses


def _span(counts: Array) -> str:
    low, high = counts.min(), counts.max()
    return f"{low}" if low == high else f"{low}–{high}"


def _one_way(layout: Layout) -> list[str]:
    treatment = layout.treatment
    block = layout.first_block
    sizes = f"v={treatment.width}, b={block.width}, r={_span(treatment.counts)}"
    sizes += f", k={_span(block.counts)}"
    if layout.is_complete(block):
        return [f"Complete blocks: {sizes}"]
    clauses = [_kind(layout, sizes)]
    if layout.incidence.nnz < layout.plots:
        clauses.append("repeats within blocks")
    if layout.replicate is not None and layout.is_complete(layout.replicate) and layout.is_simple:
        clauses.append(f"resolvable ({counted(layout.replicate.width, 'replicate')})")
    elif layout.replicate is not None:
        clauses.append(f"in {counted(layout.replicate.width, 'replicate')}")
    elif find_resolution(layout) is not None:
        clauses.append("resolvable")
    return clauses


def _kind(layout: Layout, sizes: str) -> str:
    lambda_ = layout.lambda_(layout.first_block)
    if lambda_ is not None:
        delta = triple_concurrence(layout)
        # With k = v − 1 every BIBD is doubly balanced, which is not worth saying.
        doubly = delta and layout.first_block.counts[0] < layout.treatment.width - 1
        return f"BIBD: {sizes}, λ={lambda_}" + (f"; doubly balanced (δ={delta})" if doubly else "")
    found = scheme_if_small(layout)
    if found is not None and found.family != "balanced":
        kind = "Partially balanced" if found.family == "other" else f"{found.name} PBIBD"
        lambdas = found.lambdas[1:]
        if len(lambdas) > _MOST_LISTED_CLASSES:
            return f"{kind}: {sizes}, {len(lambdas)} associate classes"
        return f"{kind}: {sizes}, λ=({', '.join(map(str, lambdas))})"
    complete = layout.incidence.nnz == layout.treatment.width * layout.first_block.width
    return f"{'Block design' if complete else 'Incomplete blocks'}: {sizes}"


def triple_concurrence(layout: Layout) -> int | None:
    """How often every three treatments of a BIBD meet, or None if that varies."""
    block = layout.first_block
    v = layout.treatment.width
    triples = block.width * comb(int(block.counts[0]), 3)
    if not 0 < triples <= MOST_TRIPLES or triples % comb(v, 3):
        return None
    contents = (sorted(layout.treatment.codes[plots].tolist()) for plots in block.members())
    met = Counter(triple for content in contents for triple in combinations(content, 3))
    return triples // comb(v, 3) if set(met.values()) == {triples // comb(v, 3)} else None


def _crossed(layout: Layout) -> str:
    v = layout.treatment.width
    replicate = layout.replicate
    if (taster := layout.taster) is not None:
        b = layout.first_block.width
        each = f"{counted(taster.width, 'taster')} with {b // taster.width} questions each"
        return f"Serving order: v={v}, b={b}, {_served(layout)}; {each}"
    squares = [np.arange(layout.plots)] if replicate is None else replicate.members()
    names = {2: "Latin square", 3: "Graeco-Latin square"}
    name = names.get(len(layout.blocks), "Hyper-Graeco-Latin square")
    factors = (layout.treatment, *layout.blocks)
    if all(is_square([factor.take(rows) for factor in factors], v) for rows in squares):
        if replicate is None or replicate.width == 1:
            return f"{name}: {v} × {v}"
        shared = [block.name for block in layout.blocks if not block.is_nested_in(replicate)]
        same = f"the same {listed(shared)}" if shared else "new blocks"
        return f"{name}: {v} × {v}, {replicate.width} replicates with {same}"
    if len(layout.blocks) == 2 and combine(layout.blocks).width == layout.plots:
        for rows, columns in (layout.blocks, layout.blocks[::-1]):
            if rows.width == v and layout.is_complete(columns) and layout.lambda_(rows):
                return f"Youden square: v={v}, k={columns.width}, λ={layout.lambda_(rows)}"
    if layout.is_served:
        return f"Serving order: v={v}, b={layout.first_block.width}, {_served(layout)}"
    if grid := _resolvable_grid(layout):
        return grid
    levels = " × ".join(f"{block.name} ({block.width})" for block in layout.blocks)
    inside = "" if replicate is None else f" in {counted(replicate.width, 'replicate')}"
    return f"Crossed blocks: v={v}, r={_span(layout.treatment.counts)}, {levels}{inside}"


def _served(layout: Layout) -> str:
    block = layout.first_block
    sizes = f"r={_span(layout.treatment.counts)}, k={_span(block.counts)}"
    lambda_ = layout.lambda_(block)
    if lambda_ is None or layout.is_complete(block):
        return sizes
    return f"{sizes}; a BIBD, λ={lambda_}"


def _resolvable_grid(layout: Layout) -> str | None:
    replicate = layout.replicate
    v = layout.treatment.width
    if replicate is None or len(layout.blocks) != 2 or not layout.is_complete(replicate):
        return None
    r = replicate.width
    rows, columns = (block.width // r for block in layout.blocks)
    nested = all(b.is_nested_in(replicate) and np.ptp(b.counts) == 0 for b in layout.blocks)
    if not nested or rows * columns != v or combine(layout.blocks).width != layout.plots:
        return None
    name = "Row-column design"
    if rows == columns and v <= MAX_SCHEME_TREATMENTS:
        met = sum(layout.concurrence(block) for block in layout.blocks)
        pairs = np.asarray(met)[np.triu_indices(v, 1)]
        if pairs.max() == 1 or np.ptp(pairs) == 0:
            name = "Lattice square"
    return f"{name}: v={v}, {counted(r, 'replicate')} of {rows} × {columns}"


def is_square(factors: list[Factor], order: int) -> bool:
    return (
        len(factors[0].codes) == order**2
        and all(factor.width == order for factor in factors)
        and all(a.crosstab(b).nnz == order**2 for a, b in combinations(factors, 2))
    )
