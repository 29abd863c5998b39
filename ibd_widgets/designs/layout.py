"""Which treatment and blocks each plot has: the coded form that all computing uses."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Array, is_constant, require_dense
from ..core.errors import IbdError
from ..core.factor import Factor, combine, cross, encode
from ..core.formula import columns_of
from ..core.interactions import Axes, model_terms
from ..core.nouns import Nouns
from ..core.phrases import quoted
from ..core.roles import Roles
from ..core.shorthand import UnitKind
from ..engine.estimator import Estimator, each_level
from ..engine.least_squares import Span
from .units import (
    Unit,
    coded_units,
    highest_order,
    outermost_first,
    site_interactions,
    with_each_level,
)


@dataclass(frozen=True)
class Numbering:
    """Marks a design that the package built, in which any treatment may take any number."""

    grid: tuple[int, int] | None = None  # the rows and columns that the numbers run through


@dataclass(frozen=True, eq=False)
class Layout:
    """An experiment without its responses: the treatment of each plot, and the units it lies in.

    The errors, the degrees of freedom, the randomization and the description all follow from it.

    Attributes
    ----------
    treatment : Factor
        Each plot's combination of the treatment columns.
    units : tuple of Unit
        The kinds of unit, from the sites in.
    columns : dict
        Each column of labels as the user gave it, by its heading.
    roles : Roles
        The parts that those columns play.
    numbering : Numbering or None
        None if the user wrote the design, so that its labels may mean something.
    checks : tuple
        The labels of the treatments that were planned as checks.
    is_served : bool
        Whether the second blocking factor is an order of serving, which must be kept.
    classes : DataFrame or None
        The classes that `assign_classes` gave, with a row for each block or each taster.
    places : array or None
        Each plot's place in its block, if the order of the rows does not give it.
    period : label or None
        The block column along which treatments carry over.
    categories : dict
        The dtype of each categorical column, whose order may be an order in time.
    field_width : int or None
        For a design that was made for its field, along whose rows the plots run there and back.
    """

    treatment: Factor
    units: tuple[Unit, ...]
    columns: dict[Hashable, Factor] = field(repr=False)
    roles: Roles = field(repr=False)
    numbering: Numbering | None = None
    checks: tuple[Hashable, ...] = ()
    is_served: bool = False
    classes: pd.DataFrame | None = field(default=None, repr=False)
    places: Array | None = field(default=None, repr=False)
    period: Hashable | None = None
    categories: dict[Hashable, pd.CategoricalDtype] = field(default_factory=dict, repr=False)
    field_width: int | None = None

    @property
    def plots(self) -> int:
        return len(self.treatment.codes)

    def _of_kind(self, *kinds: UnitKind) -> tuple[Factor, ...]:
        return tuple(unit.factor for unit in self.units if unit.kind in kinds)

    @cached_property
    def site(self) -> Factor | None:
        """The site of each plot, if there are sites. All the other units are nested in it."""
        return next(iter(self._of_kind("site")), None)

    @cached_property
    def replicate(self) -> Factor | None:
        """The replicate of each plot; of the innermost kind, if there are several."""
        return next(reversed(self._of_kind("replicate")), None)

    @property
    def taster(self) -> Factor | None:
        """The replicates of a serving order, which has them if a taster gets several blocks."""
        return self.replicate if self.is_served else None

    @cached_property
    def blocks(self) -> tuple[Factor, ...]:
        return self._of_kind("block")

    @cached_property
    def outer(self) -> tuple[Factor, ...]:
        """The sites and the replicates, which stay fixed when blocks are random."""
        return self._of_kind("site", "replicate")

    @property
    def blocking(self) -> tuple[Factor, ...]:
        """The sites, the replicates and the blocks: every kind of unit that is not an error."""
        return (*self.outer, *self.blocks)

    @cached_property
    def first_block(self) -> Factor:
        """What sizes and counts refer to. With no blocks, a site or the whole trial is one."""
        if self.blocking:
            return self.blocks[0] if self.blocks else self.outer[-1]
        return Factor("block", np.zeros(self.plots, np.intp), pd.Index([1], name="block"))

    @cached_property
    def nouns(self) -> Nouns:
        """Blocks other than people lend their name only if they are of one kind."""
        if not self.blocks:
            return Nouns()
        heading = self.unit_of(self.blocks[0]).columns[-1]
        own = Nouns.of(heading, "taster" if self.is_served else "block")
        return own if own.are_of_a_tasting or self.is_simple else Nouns()

    def nouns_of(self, units: Factor) -> Nouns:
        """With some other units, such as those that are classified, in the place of the blocks."""
        if self.blocks and units is self.blocks[0] and self.nouns.are_of_a_tasting:
            return self.nouns
        return Nouns(Nouns.of(self.unit_of(units).columns[-1]).block, self.nouns.plot)

    @property
    def randomized_units(self) -> tuple[Unit, ...]:
        """The units larger than a row to which some treatment factor was applied."""
        return tuple(unit for unit in self.units if unit.kind == "error")

    @cached_property
    def interactions(self) -> tuple[Unit, ...]:
        """The errors of treatments × sites. The last has a unit for each treatment at each site."""
        return tuple(site_interactions(self.columns, self.roles)) if self.site else ()

    @cached_property
    def errors(self) -> tuple[Unit, ...]:
        """Everything above the residual that varies at random, each after any that holds it."""
        errors = (*self.interactions, *self.randomized_units)
        return tuple(errors[i] for i in outermost_first([unit.factor for unit in errors]))

    @cached_property
    def plot_unit(self) -> Unit | None:
        """The plots, if rows are readings of them: units of one treatment that cross no others."""
        for unit in self.randomized_units:
            others = (other for other in self.units if other is not unit)
            is_nested = all(unit.lies_in(other) or other.lies_in(unit) for other in others)
            if is_nested and unit.factor.is_nested_in(self.treatment):
                return unit
        return None

    @cached_property
    def factors(self) -> list[Factor]:
        """Each treatment column, with an entry for each treatment."""
        return [self.columns[name].take(self.treatment.first_rows) for name in self.roles.treatment]

    @cached_property
    def terms(self) -> dict[Axes, Factor]:
        """The main effects and interactions of those columns, each as cells of treatments."""
        terms = {}
        for axes in model_terms(len(self.factors), highest_order(len(self.factors))):
            own = [self.factors[axis] for axis in axes]
            terms[axes] = cross(own, ":".join(factor.name for factor in own))
        return terms

    @cached_property
    def lanes(self) -> Unit:
        """What a map has a line for: the blocks, or else the largest units, or the treatments."""
        if self.blocks:
            return self.unit_of(self.blocks[0])
        if self.randomized_units:
            return self.randomized_units[0]
        if self.interactions:
            return self.units[0]
        name = self.treatment.name
        columns = self.roles.treatment
        return Unit(name, name, "error", columns, self.treatment, columns)

    def own_responses(self, unit: Unit) -> list[Unit]:
        """Those units' interactions with each treatment term, where repeats let them be seen.

        One that is already an error is left out.
        """
        found = []
        for axes, cells in self.terms.items():
            applied = tuple(self.roles.treatment[axis] for axis in axes)
            if set(applied) & set(unit.applied):
                continue
            own = with_each_level(unit, cells.spread(self.treatment), applied)
            if own and not any(own.factor.groups_as(error.factor) for error in self.errors):
                found.append(own)
        return found

    @cached_property
    def site_columns(self) -> tuple[Unit, ...]:
        """Each site column on its own, such as place and year, if the sites are combinations."""
        names = self.roles.site if len(self.roles.site) > 1 else ()
        own = (Unit(str(name), str(name), "site", (name,), self.columns[name]) for name in names)
        return tuple(unit for unit in own if self.site and self.site.lies_in(unit.factor))

    def unit_of(self, factor: Factor) -> Unit:
        units = (*self.units, *self.interactions, *self.site_columns)
        return next(unit for unit in units if unit.factor is factor)

    @property
    def is_check(self) -> Array:
        places = [self.treatment.position(name) for name in self.checks]
        return np.isin(np.arange(self.treatment.width), places)

    def unit_named(self, name: Hashable) -> Unit:
        """The unit with this name for its row, or else with this as the last of its columns."""
        by_row = (unit for unit in (*self.units, *self.site_columns) if unit.name == str(name))
        by_column = (unit for unit in self.units if str(unit.columns[-1]) == str(name))
        if (found := next(chain(by_row, by_column), None)) is not None:
            return found
        names = quoted(block.name for block in self.blocks) or "none"
        raise IbdError(f"'{name}' is not a block column of this design, which has {names}.")

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """N: how often each treatment (row) occurs in each level of `first_block` (column)."""
        return self.treatment.crosstab(self.first_block)

    @cached_property
    def is_simple(self) -> bool:
        """Whether the first blocking factor accounts for all the others."""
        return all(self.first_block.is_nested_in(other) for other in self.blocking)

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
        factors = (self.first_block,) if self.is_simple else self.blocking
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
        return Span(self.blocking or [self.first_block])

    @cached_property
    def full_span(self) -> Span:
        return Span([*self.blocking, self.treatment])

    @cached_property
    def effects(self) -> Estimator:
        """The effect of each treatment within blocks. Only their differences are estimable."""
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

    def level_weights(self, factor: Factor, plots: Array | None = None) -> Array:
        """Weights for averaging over a blocking factor: equal within what it is nested in.

        If only some `plots` are marked, a level that has none of them gets no weight.
        """
        counted = np.ones(factor.width) if plots is None else 1.0 * (factor.totals(plots) > 0)
        parents = [other for other in self.blocking if factor.lies_in(other)]
        if not parents:
            return np.asarray(counted / max(counted.sum(), 1))
        parent = max(parents, key=lambda f: f.width)
        owner = parent.codes[factor.first_rows]
        shares = self.level_weights(parent, plots) / np.maximum(np.bincount(owner, counted), 1)
        return np.asarray(shares[owner] * counted)


def coded_layout(data: pd.DataFrame, roles: Roles, numbering: Numbering | None = None) -> Layout:
    columns = {name: encode(data[name]) for name in roles.labels}
    readings = {name: encode(data[name]) for name in roles.plot_column}
    return Layout(
        treatment=combine([columns[name] for name in roles.treatment]),
        units=coded_units(columns | readings, roles),
        columns=columns,
        roles=roles.of_the_layout,
        numbering=numbering,
        period=roles.carry_over,
        categories={name: data[name].dtype for name in columns if data[name].dtype == "category"},
    )


def has_labels(data: pd.DataFrame, roles: Roles) -> Array:
    """Whether each row can be placed in the layout, with or without a response."""
    labels = data[list(roles.labels)]
    words = labels.select_dtypes(exclude="number").astype(object)
    return np.asarray(labels.notna().all(axis=1) & (words != "").all(axis=1))


def places_in_blocks(data: pd.DataFrame, layout: Layout) -> Array:
    """Each row's place in its block, from 0: a field book's position, or else the order of rows.

    `data` may also hold rows that the layout lacks, since they have no response.
    """
    names = list(columns_of([layout.roles.site, layout.lanes.columns]))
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
