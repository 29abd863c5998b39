"""Association schemes as users see them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import Array, require_dense
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.phrases import quoted
from ...core.result import Result, Table
from ..design import Design, as_design, layout_of
from ..layout import Layout
from .algebra import SchemeAlgebra
from .families import recognise, subclass_of
from .finding import (
    MAX_SCHEME_TREATMENTS,
    find_scheme,
    has_equal_blocks,
    leading_concurrence,
    pair_measures,
    refine,
)

_MOST_PROJECTED_PLOTS = 1000
_MOST_STACKED_ENTRIES = 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class AssociationScheme(Result):
    """The pattern in which treatments meet: the result of `association_scheme`.

    A scheme sorts the pairs of treatments into associate classes, and all pairs of a class meet
    equally often. It also splits the comparisons into components, each with one efficiency.

    The notation is that of Ogawa and Ishii (1964). Arrays count from class 0 (a treatment with
    itself) and component 0 (the mean), and list treatments in the order of `design.treatments`.

    Its pictures are ``"structure"``, the groups, triangle or grid, and ``"classes"``, the class of
    each pair.

    Attributes
    ----------
    design : Design
        The design that has this scheme.
    """

    design: Design
    _facts: SchemeAlgebra

    @property
    def family(self) -> str:
        """The kind of scheme.

        It is ``"balanced"``, ``"group divisible"``, ``"triangular"``, ``"latin square"``,
        ``"rectangular"`` or ``"other"``.
        """
        return self._facts.family

    @property
    def name(self) -> str:
        """The family in full, such as "Singular group divisible"."""
        return self._facts.name

    @property
    def subclass(self) -> str | None:
        """For a group divisible scheme "singular", "semi-regular" or "regular"; otherwise None."""
        return subclass_of(self._facts) if self.family == "group divisible" else None

    @property
    def groups(self) -> dict[str, list[Hashable]]:
        """A dict of the treatments in each group, element of a triangle, or line of a grid.

        The lines of a grid are its rows, columns and letters. Other schemes give an empty dict.
        """
        labels = layout_of(self.design).treatment.levels
        return {
            f"{kind} {number}": labels.take(line).tolist()
            for kind, lines in self._facts.lines.items()
            for number, line in enumerate(lines, start=1)
        }

    @property
    def classes(self) -> Table:
        """The associate class of each treatment (row) with each other (column)."""
        levels = layout_of(self.design).treatment.levels
        return Table(self._facts.classes, levels, levels, copy=True)

    @property
    def associates(self) -> Table:
        """A row for each associate class.

        `n` is how many such associates a treatment has, and `lambda` how often it meets each.
        """
        index = pd.RangeIndex(1, len(self._facts.sizes), name="class")
        return Table({"n": self._facts.sizes[1:], "lambda": self._facts.lambdas[1:]}, index)

    @property
    def table(self) -> Table:
        """A row for each component but the mean.

        The columns are its `multiplicity`, which is its df; its `root` ρ; and its `efficiency`,
        which with one blocking factor is 1 − ρ/(rk).
        """
        columns = {
            "multiplicity": self.multiplicities[1:],
            "root": self.roots[1:],
            "efficiency": self._facts.efficiencies(layout_of(self.design).information),
        }
        return Table(columns, pd.Index(self._facts.component_names, name="component"))

    @property
    def matrices(self) -> Array:
        """The association matrices A, as classes × v × v, with 1 where a pair is in the class."""
        numbers = self._class_numbers(self.design.v)
        return (self._facts.classes == numbers[:, None, None]).astype(int)

    @property
    def intersection_numbers(self) -> Array:
        """An array of the associates that two treatments have in common.

        For a pair of class i, entry ``[i, j, k]`` counts the treatments that are in class j with
        the one and in class k with the other.
        """
        self._class_numbers(len(self._facts.sizes))
        return self._facts.intersection_numbers()

    @property
    def characters(self) -> Array:
        """The array z, whose entry ``[u, i]`` is the eigenvalue of matrix i on component u."""
        return self._facts.characters.copy()

    @property
    def idempotents(self) -> Array:
        """The matrices A# that project on each component, as components × v × v."""
        return np.array([self._facts.idempotent(u) for u in self._class_numbers(self.design.v)])

    @property
    def multiplicities(self) -> Array:
        """An array of the dimension of each component."""
        return self._facts.multiplicities

    @property
    def roots(self) -> Array:
        """An array of the eigenvalue ρ of the concurrence matrix NN′ on each component.

        With crossed blocking factors, it is for the one with the smallest blocks.
        """
        return self._facts.roots

    @property
    def is_regular(self) -> bool:
        """Whether every root is positive."""
        return bool((self.roots > 0).all())

    @property
    def projectors(self) -> dict[str, Array]:
        """A dict of the plots × plots matrices that split the data (equation 4.30).

        They belong to the mean, the blocks, each component and the residual, and add to the
        identity.
        """
        layout = layout_of(self.design)
        require_dense(layout.plots, "A projector on the plots", _MOST_PROJECTED_PLOTS)
        self._class_numbers(layout.plots)
        if not layout.is_simple:
            raise IbdError("The relationship algebra is defined for one blocking factor only.")
        block = layout.first_block
        blocks = (block.codes[:, None] == block.codes) / block.counts[0]
        mean = np.full_like(blocks, 1 / layout.plots)
        within = np.eye(layout.plots) - blocks
        adjusted = within @ layout.treatment.matrix
        projectors = {"Mean": mean, "Blocks": blocks - mean}
        for u, (name, efficiency) in enumerate(self.table["efficiency"].items(), start=1):
            scale = 1 / (self._facts.lambdas[0] * efficiency) if efficiency > 1e-9 else 0.0
            projectors[name] = scale * adjusted @ self._facts.idempotent(u) @ adjusted.T
            within = within - projectors[name]
        return {**projectors, "Residual": within}

    def _class_numbers(self, order: int) -> Array:
        """0, 1, …, m, provided that so many matrices of this order fit in memory."""
        count = len(self._facts.sizes)
        limit = int((_MOST_STACKED_ENTRIES / count) ** 0.5)
        require_dense(order, f"Each of the scheme's {count} classes", limit)
        return np.arange(count)


def association_scheme(design: Design, classes: object = None) -> AssociationScheme | None:
    """Find the scheme with fewest classes for which a design is partially balanced.

    Parameters
    ----------
    design : Design or Fit
        The design, or a fit whose design is meant.
    classes : list of lists, or table, optional
        A scheme of your own: groups of treatments, or a v × v table of class numbers. It is checked
        against the definition and against the design.

    Returns
    -------
    AssociationScheme or None
        Its `.family`, `.groups` and algebra; None if the design has no scheme.

    References
    ----------
    Ogawa and Ishii (1964). On the analysis of partially balanced incomplete block designs in the
    regular case. Institute of Statistics Mimeo Series 412.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> scheme = ibd.association_scheme(ibd.Design([[1, 4, 2, 5], [2, 5, 3, 6], [3, 6, 1, 4]]))
    >>> scheme.name, scheme.groups
    ('Singular group divisible', {'Group 1': [1, 4], 'Group 2': [2, 5], 'Group 3': [3, 6]})
    """
    design = as_design(design)
    layout = layout_of(design)
    if classes is None and not has_equal_blocks(layout):
        return None
    require_dense(design.v, "Finding an association scheme", MAX_SCHEME_TREATMENTS)
    algebra = find_scheme(layout) if classes is None else _supplied(layout, classes)
    return None if algebra is None else AssociationScheme(design, algebra)


def _supplied(layout: Layout, given: object) -> SchemeAlgebra:
    if not layout.blocks:
        raise IbdError("A scheme says how often treatments share a block, and there are no blocks.")
    classes = _class_matrix(layout, given)
    closed = refine(classes)
    if closed is None or closed.max() != classes.max():
        raise IbdError(
            "These classes are not an association scheme: they must be symmetric, and the "
            "numbers of associates, and of associates common to a pair, must be constant."
        )
    if not has_equal_blocks(layout):
        raise IbdError("A scheme needs equal replication and equal blocks without repeats.")
    examples = np.unique(classes[0], return_index=True)[1]
    labels = layout.treatment.levels
    for block in layout.blocks:
        meetings = layout.concurrence(block)
        uneven = np.argwhere(meetings != meetings[0, examples][classes])
        if len(uneven):
            i, j = uneven[0]
            other = examples[classes[i, j]]
            raise IbdError(
                f"The design is not partially balanced for this scheme: pairs ({labels[0]}, "
                f"{labels[other]}) and ({labels[i]}, {labels[j]}) are in one class but meet "
                f"{meetings[0, other]} and {meetings[i, j]} times."
            )
    *_, last = pair_measures(layout)
    if not np.array_equal(last, last[0, examples][classes]):
        raise IbdError("The crossed blocking factors are not jointly balanced for this scheme.")
    return recognise(classes, leading_concurrence(layout))


def _class_matrix(layout: Layout, given: object) -> Array:
    treatment = layout.treatment
    v = layout.treatment.width
    wanted = f"classes must be a list of groups of treatments, or a {v} × {v} table of numbers."
    if isinstance(given, dict):
        given = list(given.values())
    if not is_listed(given):
        raise IbdError(wanted)
    if isinstance(given, pd.DataFrame):
        rows, columns = ([treatment.position(x) for x in axis] for axis in given.axes)
        if sorted(rows) != list(range(v)) or sorted(columns) != list(range(v)):
            raise IbdError(wanted)
        matrix = given.to_numpy()[np.ix_(np.argsort(rows), np.argsort(columns))]
    elif not all(is_listed(row) for row in given):
        raise IbdError(wanted)
    elif [len(row) for row in given] == [v] * v:
        matrix = np.array(given)
    else:
        members = [treatment.position(label) for group in given for label in group]
        wrong = np.bincount(members, minlength=v) != 1
        if wrong.any():
            strays = quoted(treatment.levels[wrong])
            raise IbdError(f"Each treatment must be in exactly one group; check {strays}.")
        group = np.repeat(np.arange(len(given)), [len(g) for g in given])[np.argsort(members)]
        matrix = group[:, None] == group
    codes = pd.factorize(matrix.ravel())[0].reshape(v, v) + 2
    np.fill_diagonal(codes, 0)
    return np.unique(codes, return_inverse=True)[1].reshape(v, v)
