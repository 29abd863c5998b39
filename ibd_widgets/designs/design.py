"""The public face of a layout."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from ..core.arrays import Array, all_pairs
from ..core.checks import instance_of
from ..core.columns import (
    Names,
    as_names,
    as_table,
    from_other_library,
    is_listed,
    unused_categories,
)
from ..core.errors import IbdError, TooLarge
from ..core.factor import Factor
from ..core.formula import in_formula
from ..core.phrases import counted
from ..core.result import Result, Table
from ..core.roles import Roles
from ..core.shorthand import with_formula
from ..engine.least_squares import Span
from .books.columns import without_fillers
from .description import describe
from .layout import Layout, coded_layout

_MOST_INCIDENCE_ENTRIES = 50_000_000  # 400 MB


class Design(Result):
    """Labelled treatments laid out in blocks.

    For crossed blocking factors use `Design.from_frame`. With several block columns, sizes and
    counts refer to the first; `marginal` gives those of another.

    Its pictures are ``"layout"``, the treatments in their blocks; ``"concurrence"``, how often each
    pair meets; ``"incidence"``, which blocks hold each treatment; and for a serving order
    ``"positions"`` and ``"follows"``, the tables of those names.

    Parameters
    ----------
    blocks : list of lists, or mapping
        The treatments of each block, in order or by the block's name.
    replicates : list or mapping, optional
        The replicate of each block.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> design = ibd.Design([[1, 3, 4], [1, 2, 3], [2, 3, 4], [1, 2, 4]])
    >>> design.description
    'BIBD: v=4, b=4, r=3, k=3, λ=2'
    """

    _layout: Layout
    _notes: tuple[str, ...] = ()

    def __init__(
        self,
        blocks: Iterable[Iterable[Hashable]] | Mapping[Any, Iterable[Hashable]],
        *,
        replicates: Iterable[Hashable] | None = None,
    ) -> None:
        frame = _plots_of(blocks, replicates)
        replicate = None if replicates is None else "replicate"
        self._layout = coded_layout(
            frame, Roles(treatment=("treatment",), block=("block",), replicate=replicate)
        )

    @classmethod
    def from_frame(
        cls,
        data: pd.DataFrame,
        *,
        treatment: Names = "treatment",
        block: Names = "block",
        replicate: Hashable | None = None,
        shared: Names = (),
        units: str | None = None,
    ) -> Design:
        """Make a design from a table with one row for each plot.

        Parameters
        ----------
        data : DataFrame
            One row for each plot.
        treatment : str or list of str
            The column of treatments. Several columns mean their combinations.
        block : str or list of str
            The column of blocks. Several columns are crossed, as in a Latin square.
        replicate : str, optional
            The column that the blocks are nested in.
        shared : str or list of str, optional
            Block columns whose levels are the same in every replicate, and so are not nested.
        units : str, optional
            A formula of units, as in `analyze`, in place of `block`, `replicate` and `shared`.

        Returns
        -------
        Design
            With the table's own labels.
        """
        data = without_fillers(as_table(data))
        if units is not None and as_names(block) == ["block"]:
            block = ()
        roles = Roles.of(
            treatment=treatment, block=block, replicate=replicate, shared=shared, units=units
        )
        roles.check(data)
        design = design_of(coded_layout(data, roles))
        columns = (data[name] for name in roles.labels)
        design._notes = tuple(note for column in columns for note in unused_categories(column))
        return design

    def to_frame(self) -> pd.DataFrame:
        """List the plots of the design as a table.

        Returns
        -------
        DataFrame
            One row for each plot. `.roles` says what its columns are.
        """
        return pd.DataFrame({name: f.labels for name, f in self._layout.columns.items()})

    @property
    def roles(self) -> dict[str, Any]:
        """The keywords that `analyze` needs for the columns of `to_frame()`."""
        return self._layout.roles.keywords()

    @property
    def treatments(self) -> list[Hashable]:
        """The labels of the treatments, in the order that all tables use."""
        return list(self._layout.treatment.levels.tolist())

    @property
    def blocks(self) -> dict[Any, list[Hashable]]:
        """A dict of the treatments in each block, by the name of the block."""
        block = self._layout.first_block
        labels = self._layout.treatment.labels
        members = zip(block.levels.tolist(), block.members(), strict=True)
        return {name: labels.take(plots).tolist() for name, plots in members}

    @property
    def v(self) -> int:
        """The number of treatments."""
        return self._layout.treatment.width

    @property
    def b(self) -> int:
        """The number of blocks."""
        return self._layout.first_block.width

    @property
    def r(self) -> int | None:
        """The number of plots of each treatment, or None if that varies."""
        return _common_count(self._layout.treatment)

    @property
    def k(self) -> int | None:
        """The number of plots in each block, or None if that varies."""
        return _common_count(self._layout.first_block)

    @cached_property
    def lambda_(self) -> int | None:
        """How often each pair shares a block, or None if the design is not balanced."""
        return self._layout.lambda_(self._layout.first_block)

    @property
    def plots(self) -> int:
        """The number of plots."""
        return self._layout.plots

    @property
    def residual_df(self) -> int:
        """The degrees of freedom that the units and the treatments leave for the residual error."""
        layout = self._layout
        if not layout.randomized_units:
            return self.plots - layout.full_span.rank
        larger = (unit.factor for unit in layout.randomized_units)
        return self.plots - Span([*layout.blocking, layout.treatment, *larger]).rank

    @property
    def incidence(self) -> Table:
        """How often each treatment (row) occurs in each block (column)."""
        layout = self._layout
        if self.v * self.b > _MOST_INCIDENCE_ENTRIES:
            raise TooLarge(f"The incidence matrix would be {self.v:,} × {self.b:,}; use .blocks.")
        return Table(layout.incidence.toarray(), layout.treatment.levels, layout.first_block.levels)

    @property
    def concurrence(self) -> Table:
        """How often each treatment (row) shares a block with each other (column).

        It is NN′, where N is `incidence`.
        """
        levels = self._layout.treatment.levels
        return Table(self._layout.concurrence(self._layout.first_block), levels, levels)

    @property
    def checks(self) -> tuple[Hashable, ...]:
        """The treatments that were planned as checks."""
        return self._layout.checks

    @property
    def positions(self) -> Table | None:
        """How often each treatment (row) takes each position; None without a serving order."""
        layout = self._layout
        if not layout.is_served:
            return None
        treatment = layout.treatment
        position = layout.columns["position"]
        return Table(treatment.crosstab(position).toarray(), treatment.levels, position.levels)

    @property
    def follows(self) -> Table | None:
        """How often each treatment (column) is served straight after each other (row).

        It is None without a serving order.
        """
        layout = self._layout
        if not layout.is_served:
            return None
        position = layout.columns["position"]
        order = np.lexsort((position.codes, layout.first_block.codes))
        served = layout.treatment.codes[order].reshape(-1, position.width)
        counts = np.zeros((self.v, self.v), dtype=int)
        np.add.at(counts, (served[:, :-1], served[:, 1:]), 1)
        levels = layout.treatment.levels
        return Table(counts, levels.rename("before"), levels.rename("after"))

    @property
    def components(self) -> list[list[Hashable]]:
        """The sets of treatments that can be compared with each other, as lists of labels."""
        codes = self._layout.component_codes
        sets = Factor("component", codes, pd.RangeIndex(codes.max() + 1))
        labels = np.array(self.treatments, dtype=object)
        return [labels[members].tolist() for members in sets.members()]

    @property
    def is_connected(self) -> bool:
        """Whether every treatment can be compared with every other within blocks."""
        return not self._layout.component_codes.any()

    @property
    def is_balanced(self) -> bool:
        """Whether the blocks are equal, without repeats, and every pair meets equally often."""
        return self.lambda_ is not None

    @property
    def unbalanced_pairs(self) -> Table:
        """The pairs that meet more or less often than most pairs do, by `first` and `second`.

        `together` is how often the pair shares a block, and `usual` how often most pairs do.
        """
        first, second = all_pairs(self.v)
        together = self.concurrence.to_numpy()[first, second]
        usual = np.bincount(together, minlength=1).argmax()
        off = together != usual
        index = pair_index(self._layout.treatment.levels, first[off], second[off])
        return Table({"together": together[off], "usual": usual}, index=index)

    @cached_property
    def description(self) -> str:
        """The kind of design and its parameters, in one line.

        An example is ``BIBD: v=4, b=4, r=3, k=3, λ=2``.
        """
        return describe(self._layout)

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence on any categories of the table that were left out for having no plots."""
        return self._notes

    def _own_cautions(self) -> tuple[str, ...]:
        """Whether some treatments cannot be compared."""
        if self.is_connected:
            return ()
        sets = counted(self._layout.component_codes.max() + 1, "set")
        return (
            f"The treatments fall into {sets} that cannot be compared within blocks. Unless that "
            "is planned, add blocks that join the sets in the design's .components.",
        )

    def marginal(self, block: Hashable) -> Design:
        """Make the design that one of several crossed blocking factors forms on its own.

        Parameters
        ----------
        block : str
            The block column to keep.

        Returns
        -------
        Design
            The same plots, in those blocks alone.
        """
        layout = self._layout
        unit = layout.unit_named(block)
        *above, own = unit.columns
        if len(above) > 1 or unit.kind == "error":
            roles = with_formula(layout.roles, "/".join(map(in_formula, unit.columns)))
        else:
            replicate = next(iter(above), None)
            roles = replace(layout.roles, block=(own,), replicate=replicate, shared=(), units=None)
        return design_of(coded_layout(self.to_frame(), roles, layout.numbering))


def layout_of(design: Design) -> Layout:
    """The coded form of a design, which all computing uses."""
    return design._layout


def design_of(layout: Layout) -> Design:
    design = Design.__new__(Design)
    design._layout = layout
    return design


def as_design(subject: object) -> Design:
    """A Design, or the design of a fit."""
    design = cast(Design, getattr(subject, "design", subject))
    instance_of(design, Design, "a Design, such as fit.design")
    if design.v < 2:
        raise IbdError("The design has one treatment; comparing needs at least two.")
    return design


def pair_index(levels: pd.Index, first: Array, second: Array) -> pd.MultiIndex:
    return pd.MultiIndex(levels=[levels, levels], codes=[first, second], names=["first", "second"])


def _common_count(factor: Factor) -> int | None:
    return int(factor.counts[0]) if factor.counts.min() == factor.counts.max() else None


def _plots_of(blocks: Any, replicates: object) -> pd.DataFrame:
    if isinstance(from_other_library(blocks), pd.DataFrame):
        raise IbdError("For a table, use Design.from_frame(table, treatment=..., block=...).")
    if not is_listed(blocks):
        raise IbdError("Give the blocks as a list of lists, such as [[1, 2], [1, 3], [2, 3]].")
    named = dict(blocks) if isinstance(blocks, Mapping) else dict(enumerate(blocks, start=1))
    for name, block in named.items():
        if not is_listed(block):
            raise IbdError(f"Block {name} is {block!r}; each block must be a list of treatments.")
        named[name] = list(block)
        if not named[name]:
            raise IbdError(f"Block {name} is empty; each block needs at least one treatment.")
    if not named:
        raise IbdError("A design needs at least one block.")
    sizes = [len(block) for block in named.values()]
    frame = pd.DataFrame({"block": pd.Series(list(named)).repeat(sizes).to_numpy()})
    frame["treatment"] = pd.Series([label for block in named.values() for label in block])
    if replicates is not None:
        replicates = _in_block_order(
            replicates, blocks.index if isinstance(blocks, pd.Series) else named
        )
        if len(replicates) != len(named):
            raise IbdError(f"replicates needs one entry for each of the {len(named)} blocks.")
        frame["replicate"] = pd.Series(replicates).repeat(sizes).to_numpy()
    return frame


def _in_block_order(replicates: object, blocks: Iterable[Hashable]) -> list[Hashable]:
    """By block name if the replicates are keyed by it, and otherwise as they are listed."""
    names = list(blocks)
    if isinstance(replicates, Mapping | pd.Series):
        keyed = dict(replicates.items())
        if len(keyed) == len(replicates) and set(keyed) == set(names):
            return [keyed[name] for name in names]
        if isinstance(replicates, Mapping):
            raise IbdError("replicates must map the name of each block to its replicate.")
    return list(replicates) if is_listed(replicates) else []
