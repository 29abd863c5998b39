"""A test of classes that reassigns whole blocks, and so needs no error term."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import comb, prod

import numpy as np

from ...core.arrays import Array, read_only, require_dense
from ...core.checks import instance_of, seeded, whole_number
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor, combine, constant
from ...core.nouns import Nouns
from ...core.phrases import quoted
from ...core.result import Cautioned, Result, Table, facts_of
from ...core.significance import is_clear
from ...engine.factorization import RANK_TOLERANCE
from .class_model import ClassModel
from .classify import Classification

MAX_SAMPLES = 1_000_000
_MAX_OPERATIONS = 3e11
_CHUNK_ENTRIES = 2_000_000
_MOST_BLOCKS = 3000
_TIE = 1e-9  # two F ratios this close, relative to their size, are equal
_ROUNDING = 1e-12  # a share of the sum of squares among blocks that counts as none


@dataclass(frozen=True, eq=False, repr=False)
class PermutationTest(Result):
    """A test of classes by reassigning whole blocks to them: the result of `permutation_test`.

    Its picture is ``"distribution"``, a histogram of `statistics` with the observed F marked.

    Attributes
    ----------
    term : str
        The attribute that was tested, or ``"all classes"``.
    observed : float
        The F of the real classes, against blocks within classes.
    statistics : ndarray
        The F of every assignment, or of each one that was drawn.
    assignments : int
        How many different assignments are possible.
    exact : bool
        Whether all of them were tried.
    p : float
        The share of assignments whose F is at least the observed one. If they were drawn, the real
        one counts among them.
    """

    term: str
    observed: float
    statistics: Array
    assignments: int
    exact: bool
    p: float
    _basis: Cautioned
    _facts: Nouns  # of the blocks that were reassigned

    def _rests_on(self) -> Cautioned:
        return self._basis

    def _own_cautions(self) -> tuple[str, ...]:
        """Whether there are too few assignments for any to be unusual."""
        least = 1 / (len(self.statistics) + 1)
        if self.exact:
            least = float(np.mean(self.statistics >= self.statistics.max() * (1 - _TIE)))
        if is_clear(least):
            return ()
        way_out = f"more {self._facts.blocks}" if self.exact else "more samples"
        return (
            f"Even the most extreme assignment would give p = {least:.3g}, so this test cannot "
            f"show an effect at 5%; that takes {way_out}.",
        )

    @property
    def se(self) -> float:
        """The standard error of `p` that comes from drawing the assignments; 0 if it is exact."""
        return 0.0 if self.exact else float(np.sqrt(self.p * (1 - self.p) / len(self.statistics)))

    @property
    def table(self) -> Table:
        """The test as one row, with `F`, `p`, its `se`, and the `assignments` that were tried."""
        row = {"F": self.observed, "p": self.p, "se": self.se, "assignments": len(self.statistics)}
        return Table(row, [self.term])


def permutation_test(
    classification: Classification,
    term: Hashable | None = None,
    *,
    samples: int = 9999,
    seed: int | None = 0,
) -> PermutationTest:
    """Test the classes against all the other ways of assigning the blocks to them.

    Parameters
    ----------
    classification : Classification
        The result of `classify`. Blocks stay in their replicate.
    term : str, optional
        One attribute to test, adjusted for the others and reassigned only among blocks that agree
        in them. By default all are tested together.
    samples : int, default 9999
        The test is exact if there are at most this many assignments, and otherwise draws them.
    seed : int or None, default 0
        For the draws; None gives fresh ones.

    Returns
    -------
    PermutationTest
        `.p` with its `.se`, whether it is `.exact`, and the `.statistics` of the assignments.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> roles = ibd.datasets.info("two_way_classes").roles
    >>> fit = ibd.analyze(ibd.datasets.load("two_way_classes"), **roles)
    >>> test = ibd.permutation_test(ibd.classify(fit, "gamma"))
    >>> test.assignments, test.exact
    (20, True)
    """
    instance_of(classification, Classification, "the result of classify()")
    fitted = facts_of(classification).fitted
    if not fitted.model.is_plain:
        raise IbdError(
            "Blocks are reassigned by their sums of squares, so the test is for measurements, "
            "transformed or not, with one variance and no trend."
        )
    samples = whole_number(samples, "samples", 1, MAX_SAMPLES)
    random = seeded(seed)
    plan = _plan(fitted, term)
    f_ratios = _Statistic(fitted, plan)
    assignments = prod(_count_orders(plan.label.codes[members]) for members in plan.pools)
    if assignments == 1:
        raise IbdError(f"There is only one way to assign blocks to {plan.name}: nothing to test.")
    exact = assignments <= samples
    count = min(assignments, samples)
    blocks = len(plan.moving)
    if count * plan.moving.size * blocks > _MAX_OPERATIONS:
        most = int(_MAX_OPERATIONS / (plan.moving.size * blocks))
        raise TooLarge(f"With {blocks:,} blocks and these classes, use at most {most:,} samples.")
    orders = _every_order(plan) if exact else _random_orders(plan, samples, random)
    observed = float(f_ratios(np.arange(blocks)[None])[0])
    step = max(1, _CHUNK_ENTRIES // plan.moving.size)
    statistics = np.concatenate([f_ratios(orders[i : i + step]) for i in range(0, count, step)])
    extreme = int(np.sum(statistics >= observed * (1 - _TIE)))
    p = extreme / count if exact else (extreme + 1) / (count + 1)
    basis = facts_of(classification).basis
    return PermutationTest(
        plan.name,
        observed,
        read_only(statistics),
        assignments,
        exact,
        p,
        basis,
        fitted.nouns,
    )


@dataclass(frozen=True, eq=False)
class _Plan:
    """What one reassignment does.

    A reassignment is a permutation P of the blocks. It compares the model [held, P·moving] with
    the model [held], both after treatments:

        F(P) = (SS(P·moving | held) / its df) / (SS(blocks | held, P·moving) / its df).

    P only exchanges blocks of one pool: those that share a replicate and every held class, since
    only they are alike when the moving attribute has no effect.
    """

    name: str
    label: Factor  # blocks with equal rows of `moving`; exchanging those changes nothing
    moving: Array  # blocks × columns of the attributes under test
    held: Array  # blocks × columns of the mean and the other attributes
    pools: list[Array]


def _plan(fitted: ClassModel, term: Hashable | None) -> _Plan:
    classes = fitted.classes
    block = fitted.classes.block
    factors = {attribute.name: attribute for attribute in classes.attributes}
    columns = {name: factor.matrix.toarray() for name, factor in factors.items()}
    for name, values in classes.covariates.items():
        distinct, codes = np.unique(values, return_inverse=True)
        factors[name] = Factor(name, codes, block.levels[: len(distinct)])
        columns[name] = (values - values.mean())[:, None] / (np.ptp(values) or 1)
    if not factors:
        raise IbdError("Classify the blocks by at least one attribute first.")
    if term is not None and str(term) not in factors:
        raise IbdError(
            f"Blocks can be reassigned for {quoted(factors, joiner='or')}, or for all together, "
            f"but not for '{term}'."
        )
    moving = list(factors) if term is None else [str(term)]
    fixed = [attribute for attribute in classes.attributes if attribute.name not in moving]
    outer = [f for f in fitted.model.layout.blocking if f is not block and block.is_nested_in(f)]
    pools = combine([constant(block.width), *fixed, *(f.take(block.first_rows) for f in outer)])
    moved = [columns[name] for name in moving]
    if term is None and fitted.interactions:
        moved.append(classes.cell.matrix.toarray())
    held = [columns[name] for name in factors if name not in moving]
    if fitted.interactions:
        held.append(pools.matrix.toarray())
    return _Plan(
        moving[0] if len(moving) == 1 else "all classes",
        combine([factors[name] for name in moving]),
        np.hstack(moved),
        np.hstack([np.ones((block.width, 1)), *held]),
        pools.members(),
    )


class _Statistic:
    """F for many assignments at once, from the blocks' adjusted totals."""

    def __init__(self, fitted: ClassModel, plan: _Plan) -> None:
        block = fitted.classes.block
        self._columns = plan.moving
        require_dense(block.width, "Reassigning the blocks", _MOST_BLOCKS)
        information = fitted.base.span.information(block.matrix)
        totals = block.totals(fitted.base.residuals)
        self._tolerance = RANK_TOLERANCE * len(block.codes)
        lengths, axes = np.linalg.eigh(plan.held.T @ information @ plan.held)
        kept = lengths > self._tolerance
        held = plan.held @ (axes[:, kept] / np.sqrt(lengths[kept]))
        reach = information @ held
        scores = totals @ held
        self._information = information - reach @ reach.T
        self._totals = totals - reach @ scores
        among = fitted.model.gain("Blocks", fitted.base, fitted.with_blocks)
        self._df = among.df - int(kept.sum())
        self._ss = among.ss - float(scores @ scores)
        df = self._reduce(np.arange(block.width)[None])[0][0]
        if df == 0:
            raise IbdError(f"{plan.name} has no degrees of freedom, so there is nothing to test.")
        if df >= self._df or self._ss <= _ROUNDING * among.ss:
            raise IbdError(
                "The classes leave no variation among blocks, so every assignment fits equally "
                "well; use fewer classes."
            )

    def _reduce(self, orders: Array) -> tuple[Array, Array]:
        """The df and the sum of squares of the moving attributes, for each order of the blocks."""
        columns = self._columns[orders].transpose(0, 2, 1)
        adjusted = (columns.reshape(-1, orders.shape[1]) @ self._information).reshape(columns.shape)
        lengths, axes = np.linalg.eigh(adjusted @ columns.transpose(0, 2, 1))
        kept = lengths > self._tolerance
        scores = np.einsum("ac,acd->ad", columns @ self._totals, axes)
        return kept.sum(axis=1), np.sum(scores**2 / np.where(kept, lengths, np.inf), axis=1)

    def __call__(self, orders: Array) -> Array:
        df, ss = self._reduce(orders)
        # The floor keeps F finite, and ties equal, when the classes explain everything.
        left = np.maximum(self._ss - ss, _ROUNDING * self._ss)
        ss = np.where(ss > _ROUNDING * self._ss, ss, 0)
        return np.asarray(ss / np.maximum(df, 1) * (self._df - df) / left)


def _count_orders(codes: Array) -> int:
    """The number of different sequences of these codes."""
    counts = np.bincount(codes).tolist()
    return prod(comb(sum(counts[i:]), count) for i, count in enumerate(counts))


def _distinct_orders(members: list[int], codes: Array) -> Iterator[list[int]]:
    """Every rearrangement of the members that gives a different sequence of codes."""
    if not members:
        yield []
        return
    alike = [member for member in members if codes[member] == codes[members[0]]]
    rest = [member for member in members if codes[member] != codes[members[0]]]
    for tail in _distinct_orders(rest, codes):
        for places in combinations(range(len(members)), len(alike)):
            order = list(tail)
            for place in places:
                order.insert(place, alike[0])
            yield order


def _every_order(plan: _Plan) -> Array:
    choices = (_distinct_orders(members.tolist(), plan.label.codes) for members in plan.pools)
    joined = np.array([[i for part in parts for i in part] for parts in product(*choices)])
    return joined[:, np.argsort(np.concatenate(plan.pools))]


def _random_orders(plan: _Plan, samples: int, random: np.random.Generator) -> Array:
    orders = np.empty((samples, len(plan.moving)), dtype=np.int16)
    for members in plan.pools:
        orders[:, members] = random.permuted(
            np.tile(members.astype(np.int16), (samples, 1)), axis=1
        )
    return orders
