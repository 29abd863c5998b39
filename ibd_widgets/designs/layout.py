"""Which treatment and blocks each plot has: the coded form that all computing uses."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Array, is_constant, require_dense
from ..core.columns import as_names
from ..core.errors import IbdError
from ..core.factor import Factor, combine, encode
from ..core.phrases import quoted
from ..core.roles import Roles
from ..engine.estimator import Estimator, each_level
from ..engine.least_squares import Span


@dataclass(frozen=True)
class Numbering:
    """Marks a design that the package built, in which any treatment may take any number."""

    grid: tuple[int, int] | None = None  # the rows and columns that the numbers run through


@dataclass(frozen=True, eq=False)
class Layout:
    treatment: Factor
    blocks: tuple[Factor, ...]  # already nested in the replicate, unless shared
    replicate: Factor | None
    columns: dict[Hashable, Factor] = field(repr=False)  # as the user gave them
    roles: Roles = field(repr=False)
    numbering: Numbering | None = None  # None if the user wrote the design
    site: Factor | None = None  # the replicate and all the blocks are nested in it
    checks: tuple[Hashable, ...] = ()
    is_served: bool = False  # then the second blocking factor is the order, which must be kept
    classes: pd.DataFrame | None = field(default=None, repr=False)  # a row for each block
    places: Array | None = field(default=None, repr=False)  # in its block, if some plots are lost
    period: Hashable | None = None  # the block column along which treatments carry over

    @property
    def plots(self) -> int:
        return len(self.treatment.codes)

    @property
    def blocking(self) -> tuple[Factor, ...]:
        return (*self.outer, *self.blocks)

    @property
    def outer(self) -> tuple[Factor, ...]:
        """The site and the replicate, which stay fixed when blocks are random."""
        return tuple(factor for factor in (self.site, self.replicate) if factor is not None)

    @property
    def is_check(self) -> Array:
        places = [self.treatment.position(name) for name in self.checks]
        return np.isin(np.arange(self.treatment.width), places)

    def block_named(self, name: Hashable) -> Factor:
        for block in self.blocks:
            if block.name == str(name):
                return block
        names = quoted(block.name for block in self.blocks)
        raise IbdError(f"'{name}' is not a block column of this design, which has {names}.")

    @cached_property
    def incidence(self) -> sparse.csr_array:
        return self.treatment.crosstab(self.blocks[0])

    @cached_property
    def is_simple(self) -> bool:
        """Whether the first blocking factor accounts for all the others."""
        return all(self.blocks[0].is_nested_in(other) for other in self.blocking)

    def concurrence(self, block: Factor) -> Array:
        require_dense(self.treatment.width, "Counting how often each pair meets")
        incidence = self.treatment.crosstab(block)
        return np.asarray((incidence @ incidence.T).toarray())

    def is_regular(self, block: Factor) -> bool:
        """Equal replication, equal block sizes, and no treatment twice in a block."""
        return (
            is_constant(self.treatment.counts)
            and is_constant(block.counts)
            and self.treatment.crosstab(block).nnz == self.plots
        )

    def is_complete(self, factor: Factor) -> bool:
        """Whether each level of the factor holds every treatment once."""
        return factor.width * self.treatment.width == self.plots and self.is_regular(factor)

    def is_uniform(self, factor: Factor) -> bool:
        """Whether each level of the factor holds every treatment, all equally often."""
        counts = self.treatment.crosstab(factor).data
        return counts.size == self.treatment.width * factor.width and is_constant(counts)

    @cached_property
    def treats_all_alike(self) -> bool:
        """Whether every treatment, and every pair of them, stands the same with all the blocks."""
        factors = self.blocks[:1] if self.is_simple else self.blocking
        incomplete = [factor for factor in factors if not self.is_uniform(factor)]
        if any(self.lambda_(factor) is None for factor in incomplete):
            return False
        return self.is_simple or not incomplete or self.has_equal_variances

    @property
    def has_equal_variances(self) -> bool:
        """Whether every pair of treatments is compared with the same precision."""
        between = self.information[np.triu_indices(self.treatment.width, 1)]
        return bool(np.ptp(between) < 1e-9 and between[0] < -1e-9)

    def lambda_(self, block: Factor) -> int | None:
        """How often every pair meets, or None if the blocks are not balanced."""
        v, r, k = self.treatment.width, int(self.treatment.counts[0]), int(block.counts[0])
        if v < 2 or k < 2 or r * (k - 1) % (v - 1) or not self.is_regular(block):
            return None
        if k == v:
            return r
        if block.width < v:  # Fisher's inequality
            return None
        meetings = self.concurrence(block)
        np.fill_diagonal(meetings, meetings[0, 1])
        return int(meetings[0, 1]) if is_constant(meetings) else None

    @cached_property
    def blocks_span(self) -> Span:
        return Span(self.blocking)

    @cached_property
    def full_span(self) -> Span:
        return Span([*self.blocking, self.treatment])

    @cached_property
    def effects(self) -> Estimator:
        return Estimator(self.full_span, each_level(self.treatment))

    @cached_property
    def information(self) -> Array:
        """The matrix C of the reduced normal equations for treatments."""
        require_dense(self.treatment.width, "The information matrix of the treatments")
        return self.blocks_span.information(self.treatment.matrix)

    @cached_property
    def component_codes(self) -> Array:
        """A number for each treatment, shared by those that can be compared."""
        if self.is_simple:
            graph = sparse.bmat([[None, self.incidence], [self.incidence.T, None]])
            sets = csgraph.connected_components(graph, directed=False)[1][: self.treatment.width]
        else:
            sets = self.effects.comparable_sets()
        return np.asarray(pd.factorize(sets)[0])

    def level_weights(self, factor: Factor) -> Array:
        """Weights for averaging over a blocking factor: equal within what it is nested in."""
        parents = [f for f in self.blocking if f.width < factor.width and factor.is_nested_in(f)]
        if not parents:
            return np.full(factor.width, 1 / factor.width)
        parent = max(parents, key=lambda f: f.width)
        owner = parent.codes[factor.first_rows]
        return np.asarray((self.level_weights(parent) / np.bincount(owner))[owner])


def read_layout(data: pd.DataFrame, roles: Roles, numbering: Numbering | None = None) -> Layout:
    columns = {name: encode(data[name]) for name in roles.labels}
    site = combine([columns[name] for name in roles.site]) if roles.site else None
    replicate = None if roles.replicate is None else _nest(columns[roles.replicate], site)
    blocks = (
        _nest(columns[name], site if name in roles.shared else replicate or site)
        for name in roles.block
    )
    return Layout(
        treatment=combine([columns[name] for name in roles.treatment]),
        blocks=tuple(blocks),
        replicate=replicate,
        site=site,
        columns=columns,
        roles=roles.of_the_layout,
        numbering=numbering,
        period=roles.carry_over,
    )


def _nest(block: Factor, outer: Factor | None) -> Factor:
    if outer is None or block.is_nested_in(outer):
        return block
    return combine([outer, block], block.name)


def places_in_blocks(data: pd.DataFrame, roles: Roles) -> Array:
    """Each row's place in its block, from 0: a field book's position, or else the order of rows."""
    names = [*roles.site, *as_names(roles.replicate), roles.block[0]]
    labels = data[names].reset_index(drop=True)
    block = pd.Series(
        labels.groupby(names, dropna=False, observed=True, sort=False).ngroup().to_numpy()
    )
    places = block.groupby(block).cumcount().to_numpy()
    if list(data.columns).count("position") == 1 and data["position"].dtype.kind in "iu":
        given = data["position"].fillna(0).to_numpy(np.intp) - 1
        apart = not pd.MultiIndex.from_arrays([block, given]).has_duplicates
        if apart and given.min() >= 0 and given.max() <= 2 * places.max() + 1:
            return given
    return places
