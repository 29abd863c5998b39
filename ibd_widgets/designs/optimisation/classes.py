"""Giving a design's blocks to people or places whose classes are known in advance."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.checks import seeded, whole_number
from ...core.columns import from_other_library, is_listed
from ...core.errors import IbdError
from ...core.factor import Factor, cross, encode
from ...core.phrases import counted
from ...core.result import Result, Table
from ...core.roles import Roles
from ..books.names import at_most
from ..design import Design, as_design, design_of, layout_of
from ..layout import Layout, coded_layout
from .exchange import distances
from .linking import Links, why_unlinkable
from .tabu import MOST_CANDIDATES, TIE, walk

_MOST_BLOCKS = 2000
_MOST_TREATMENTS = 200
_STARTS = 8
_STEPS = 300
_RANDOM_DRAWS = 200
_LESSER = 0.2  # the weight of positions, and of the combinations of several classifications
_NOT_FOUND = (
    "the search found no assignment in which every class links all the treatments, though there "
    "may be one; try another seed, merge classes or add blocks"
)


@dataclass(frozen=True, eq=False, repr=False)
class ClassAssignment(Result):
    """A design whose blocks are shared out among classes: the result of `assign_classes`.

    Its picture is ``"efficiency"``, the assignment beside a random one.

    Attributes
    ----------
    design : Design
        The design, renumbered so that block i goes to row i of the classes.
    efficiency : DataFrame
        A row for each classification, and one for its interaction with the treatments. `assigned`
        is the share of the information that this assignment keeps, against complete blocks with as
        many plots, and `random` is the average for random assignments.
    notes : tuple of str
        How the efficiencies were found, and whether replicates were given up.
    """

    design: Design
    efficiency: Table
    notes: tuple[str, ...]
    _cautions: tuple[str, ...] = ()

    @cached_property
    def table(self) -> Table:
        """A row for each block, with its class in each classification and its `treatments`."""
        classes = layout_of(self.design).classes
        assert classes is not None
        classes = classes.iloc[np.arange(self.design.b) // (self.design.b // len(classes))]
        contents = [", ".join(map(str, block)) for block in self.design.blocks.values()]
        table = classes.reset_index(drop=classes.index.name is None).assign(treatments=contents)
        return Table(table.set_axis(pd.RangeIndex(1, len(table) + 1, name="block")))

    def _own_cautions(self) -> tuple[str, ...]:
        """The effects that cannot be estimated, and why."""
        return self._cautions


def assign_classes(design: Design, classes: object, *, seed: int | None = 0) -> ClassAssignment:
    """Share out the blocks so that each class gets a small copy of the whole design.

    It searches for the assignment that best estimates the class effects and class × treatment.

    Parameters
    ----------
    design : Design
        A block design or a serving order. A taster's several questions stay together, and count
        as one block here.
    classes : DataFrame, list or mapping
        A row or an entry for each block, with a column for each classification; or the number of
        blocks in each class, as in `{"women": 30, "men": 26}`.
    seed : int or None, default 0
        The same seed gives the same assignment.

    Returns
    -------
    ClassAssignment
        `.table`, and `.efficiency` beside that of a random assignment. `field_book` takes it, and
        keeps each block in its class.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> assigned = ibd.designs.assign_classes(ibd.designs.bibd(7, 3, 2), {"women": 7, "men": 7})
    >>> assigned.efficiency["assigned"].round(4).tolist()
    [1.0, 0.7778]
    """
    layout = layout_of(as_design(design))
    random = seeded(seed)
    if not layout.blocks:
        raise IbdError("The design has no blocks to hand out to classes.")
    if layout.randomized_units:
        raise IbdError("Blocks that hold whole plots or strips cannot be handed out to classes.")
    if layout.site or (len(layout.blocks) > 1 and not layout.is_served):
        raise IbdError(
            "Blocks that cross others, or lie at sites, cannot be handed out to classes."
        )
    whole = _by_taster(layout)
    whole_number(layout.blocks[0].width, "The number of blocks", 2, _MOST_BLOCKS)
    b = whole.blocks[0].width
    whole_number(layout.treatment.width, "The number of treatments", 2, _MOST_TREATMENTS)
    table = _class_table(classes, b)
    factors = [encode(column) for _, column in table.items()]
    for factor in factors:
        if not 1 < factor.width < b:
            raise IbdError(
                f"'{factor.name}' puts the blocks into "
                f"{counted(factor.width, 'class', 'classes')}; each classification needs two or "
                "more, and fewer than the blocks."
            )
    incidence = layout.incidence.toarray().astype(float)

    together = np.arange(layout.blocks[0].width).reshape(b, -1)  # the blocks that move as one
    of_blocks = [factor.take(np.repeat(np.arange(b), together.shape[1])) for factor in factors]

    def measured(given: Array) -> Array:
        held = incidence[:, together[given].ravel()]
        return np.array([e for f in of_blocks for e in _efficiencies(held, f)])

    def merit(given: Array) -> float:
        return float(-np.sum(1 / (measured(given) + 1e-6)).round(9))

    likeness = _likeness(layout).reshape(*together.shape, *together.shape).sum(axis=(1, 3))
    closeness = _closeness(factors)
    best = max(_search(likeness, closeness, random), key=merit)
    drawn = np.array([measured(random.permutation(b)) for _ in range(_RANDOM_DRAWS)])
    reasons = [why_unlinkable(whole, factor) for factor in factors]
    linkable = [factor for factor, reason in zip(factors, reasons, strict=True) if reason is None]
    if linkable and Links(whole, linkable, best).gaps:
        linked = _linked(Links(whole, linkable, best), likeness, closeness, random)
        best = max([best, linked], key=merit)
    names = [name for f in factors for name in (f.name, f"{f.name} × {layout.treatment.name}")]
    columns = {"assigned": measured(best), "random": drawn.mean(axis=0)}
    notes = [
        f"'random' is the mean of {_RANDOM_DRAWS} random assignments, with 0 where one leaves a "
        "contrast that cannot be estimated. Both are against complete blocks with as many plots."
    ]
    if layout.replicate is not None and layout.taster is None:
        notes.append("The blocks are no longer grouped into replicates.")
    efficiency = Table(columns, pd.Index(names, name="effect"))
    cautions = tuple(
        f"Part of {name} cannot be estimated, since {reasons[row // 2] or _NOT_FOUND}."
        for row, name in enumerate(names)
        if columns["assigned"][row] == 0
    )
    return ClassAssignment(_renumbered(layout, best, table), efficiency, tuple(notes), cautions)


def _by_taster(layout: Layout) -> Layout:
    """With all of a taster's questions as one block."""
    if layout.taster is None:
        return layout
    frame = pd.DataFrame({"block": layout.taster.labels, "treatment": layout.treatment.labels})
    return coded_layout(frame, Roles(treatment=("treatment",), block=("block",)))


def _class_table(classes: object, b: int) -> pd.DataFrame:
    classes = from_other_library(classes)
    if isinstance(classes, Mapping) and not any(map(is_listed, classes.values())):
        counts = [whole_number(n, f"The number in class '{name}'") for name, n in classes.items()]
        _require_one_each(sum(counts), b)
        rows = [name if isinstance(name, tuple) else (name,) for name in classes]
        table = (
            pd.DataFrame(rows).iloc[np.repeat(np.arange(len(rows)), counts)].reset_index(drop=True)
        )
        table.columns = pd.Index(
            [f"class {i + 1}" if i else "class" for i in range(table.shape[1])]
        )
    elif isinstance(classes, pd.DataFrame):
        table = classes.copy()
    elif isinstance(classes, Mapping) and all(map(is_listed, classes.values())):
        columns = {name: _column(given, b) for name, given in classes.items()}
        table = pd.DataFrame(columns)
    elif is_listed(classes) and not isinstance(classes, Mapping):
        column = pd.Series(_column(classes, b))
        table = column.to_frame("class" if column.name is None else column.name)
    else:
        raise IbdError("Give a class for each block, or the number in each, as in {'men': 26}.")
    _require_one_each(0 if table.columns.empty else len(table), b)
    if table.index.name is None and not table.index.equals(pd.RangeIndex(b)):
        table.index = table.index.to_flat_index().rename("name")
    return table


def _column(given: Iterable[Hashable], b: int) -> Iterable[Hashable]:
    """Counted before a table is made of it. A Series keeps its name and its index."""
    if isinstance(given, range) or not isinstance(given, Sized):
        given = at_most(given, "blocks", _MOST_BLOCKS)
    _require_one_each(len(given), b)
    return given


def _require_one_each(count: int, b: int) -> None:
    if count != b:
        raise IbdError(f"The design has {b:,} blocks, but classes were given for {count:,}.")


def _efficiencies(incidence: Array, classes: Factor) -> tuple[float, float]:
    """Of the differences between classes, and of treatment differences within each class."""
    held = incidence @ classes.matrix
    plots = held.sum(axis=0)
    between = np.diag(plots) - held.T @ (held / held.sum(axis=1)[:, None])
    within = 0.0
    for blocks, replications in zip(classes.members(), held.T, strict=True):
        own = incidence[:, blocks]
        within += _variance(np.diag(replications) - own / own.sum(axis=0) @ own.T)
    v = len(incidence)
    ideal = _variance(np.diag(plots) - np.outer(plots, plots) / plots.sum())
    return ideal / _variance(between), float(np.sum((v - 1) * v / plots) / within)


def _variance(information: Array) -> float:
    values = np.linalg.eigvalsh(information)[1:]
    return float(np.sum(1 / values)) if values[0] > 1e-9 else np.inf


def _likeness(layout: Layout) -> Array:
    """The inner products of the blocks' own information matrices."""
    held = layout.incidence.toarray().astype(float)
    sizes = held.sum(axis=0)
    shared = held.T @ held
    mixed = held.T @ (held**2 / sizes)
    likeness = shared - mixed - mixed.T + shared**2 / np.outer(sizes, sizes)
    if layout.is_served:
        places = layout.blocks[0].crosstab(cross([layout.treatment, layout.blocks[1]], ""))
        likeness += _LESSER * (places @ places.T).toarray()
    return np.asarray(
        likeness - likeness.mean(axis=0) - likeness.mean(axis=1)[:, None] + likeness.mean()
    )


class _Sharing:
    """Which block each row of the classes is `given`, as a space for `walk`.

    The loss is each class's squared distance from its share of the information.
    """

    swaps = True

    def __init__(self, likeness: Array, closeness: Array, given: Array) -> None:
        """`closeness` is what two rows of the classes add to the loss if their blocks are alike."""
        self.given = given
        self.pools = [np.arange(len(given))]
        self._likeness = likeness[np.ix_(given, given)]
        self._closeness = closeness
        self._products = closeness @ self._likeness

    @property
    def loss(self) -> float:
        return float(self._products.trace())

    def changes(self, rows: Array) -> Array:
        among = np.ix_(rows, rows)
        apart = distances(self._closeness[among])
        products = self._products[among]
        change = apart * distances(self._likeness[among]) - distances(products + products.T)
        return np.where(np.abs(change) < TIE, np.inf, change)

    def move(self, x: int, y: int, step: int) -> None:
        likeness = self._likeness
        products = self._products
        products += np.outer(self._closeness[x] - self._closeness[y], likeness[y] - likeness[x])
        for swapped in (self.given, likeness, likeness.T, products.T):
            swapped[[x, y]] = swapped[[y, x]]


def _closeness(factors: list[Factor]) -> Array:
    """For each two rows of the classes, the weight of the classes that they share."""
    weighted = [(factor, 1.0) for factor in factors]
    if len(factors) > 1:
        weighted.append((cross(factors, ""), _LESSER / len(factors)))
    b = len(factors[0].codes)
    terms = (
        weight * (f.codes[:, None] == f.codes) * (b / f.width / f.counts[f.codes]) ** 2 / f.width
        for f, weight in weighted
    )
    return np.asarray(sum(terms))


def _search(likeness: Array, closeness: Array, random: np.random.Generator) -> Iterator[Array]:
    """The best of each of several walks, as the block that each row is given."""
    b = len(likeness)
    for _ in range(_STARTS if b <= MOST_CANDIDATES else 1):
        space = _Sharing(likeness, closeness, random.permutation(b))
        best, least = space.given.copy(), space.loss
        for _ in walk(space, _STEPS, random, (1, 5)):
            if space.loss < least - TIE:
                best, least = space.given.copy(), space.loss
        yield best


def _linked(links: Links, likeness: Array, closeness: Array, random: np.random.Generator) -> Array:
    """The walks do not see whether a class is linked, so link each and then even them out again."""
    links.close_gaps(random)
    space = _Sharing(likeness, closeness, links.given.copy())
    for step in range(_STEPS):
        rows = random.permutation(len(likeness))[:MOST_CANDIDATES]
        change = np.triu(space.changes(rows)).round(9)
        gains = np.argwhere(change < 0)[np.argsort(change[change < 0], kind="stable")]
        tried = takewhile(lambda _: not links.is_exhausted, rows[gains])
        swapped = next(((x, y) for x, y in tried if links.try_swap(x, y)), None)
        if swapped is None:
            break
        space.move(*swapped, step)
    return links.given


def _renumbered(layout: Layout, given: Array, classes: pd.DataFrame) -> Design:
    each = layout.blocks[0].width // len(given)
    person, turn = np.divmod(layout.blocks[0].codes, each)
    frame = pd.DataFrame({"block": np.argsort(given)[person] * each + turn + 1})
    if layout.is_served:
        frame["position"] = layout.blocks[1].codes + 1
    roles = Roles(treatment=("treatment",), block=tuple(frame.columns))
    if layout.taster is not None:
        frame["replicate"] = np.argsort(given)[person] + 1
        roles = layout.roles
    frame["treatment"] = pd.Categorical.from_codes(layout.treatment.codes, layout.treatment.levels)
    frame = frame.sort_values(list(roles.block), kind="stable")
    found = coded_layout(frame, roles, layout.numbering)
    return design_of(
        replace(found, checks=layout.checks, is_served=layout.is_served, classes=classes)
    )
