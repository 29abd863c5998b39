"""The recovery of inter-block information, as Yates (1940) did it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from .arithmetic import Expression, Quantity, Whole, add, named, over_sizes, times
from .groupings import Fitted, Grouping, fitted_together
from .solving import Solution, matrix_formula, solved
from .squares import Squares
from .steps import Formula, Grid, Lesson, Step, grid
from .weights import Weights
from .within_blocks import sizes_remark


def add_recovery(lesson: Lesson, squares: Squares) -> None:
    """Its three steps, or else a note on why there are none."""
    plots = squares.plots
    blocks, nouns = plots.incomplete, plots.nouns
    missing = "so there are no inter-block or combined effects."
    if plots.is_orthogonal:
        lesson.notes.append(f"All the {nouns.blocks} hold the treatments evenly, {missing}")
        return
    others = [each for each in plots.blocking if each is not blocks]
    base = fitted_together([plots.treatments, *others], plots.mean)
    holders = [each for each in others if blocks and blocks.factor.is_nested_in(each.factor)]
    holding = fitted_together(holders, plots.mean)
    columns = plots.within.values
    if (
        blocks is None
        or base is None
        or holding is None
        or len(holding.multiples) > 1
        or blocks.factor not in plots.layout.blocks
        or holding.seen_by(columns, plots.mean).multiples != {plots.mean: 1}
    ):
        lesson.notes.append(
            "Yates's method needs one kind of incomplete block, with any replicates complete, "
            f"{missing} Recovery by REML has no such limit."
        )
    elif not squares.has_error:
        lesson.notes.append(f"There is no measure of error to weigh by, {missing}")
    else:
        (holder,) = holding.multiples
        _BetweenBlocks(squares, blocks, holder, base).add_to(lesson)


@dataclass(frozen=True)
class _Equations:
    """A matrix and its totals, with the formulas and any tables that lead to them."""

    totals: list[Quantity]
    matrix: list[list[Quantity]]
    formulas: list[Formula]
    grids: list[Grid] = field(default_factory=list)


class _BetweenBlocks:
    """`holder` is the replicates, or the whole trial. `base` is all but the blocks."""

    def __init__(self, squares: Squares, blocks: Grouping, holder: Grouping, base: Fitted) -> None:
        self._within = squares.within
        self._plots = squares.plots
        self._blocks = blocks
        self._holder = holder
        self._weights = Weights(squares, blocks, base)

    def add_to(self, lesson: Lesson) -> None:
        steps = [self._between_step(), self._weights.step()]
        # Totals of several sizes differ in precision, so they need their weights first.
        lesson.steps += steps if self._blocks.has_one_size else steps[::-1]
        lesson.steps.append(self._combine_step())
        if self._inter is None:
            lesson.notes.append(
                f"The totals of the {self._plots.nouns.blocks} cannot compare all the treatments, "
                "so there are no inter-block effects; what they can tell is in the combined ones."
            )

    def _equations(
        self,
        mark: str,
        total: tuple[str, Callable[[int], Expression]],
        entry: tuple[str, Callable[[int, int], Expression]],
    ) -> _Equations:
        """From a formula for each side, with the sum that it stands for."""
        plots = self._plots
        totals = [named(f"Q{mark}", total[1](i), a) for i, a in enumerate(plots.labels)]
        has_weights = mark == "*" or not self._blocks.has_one_size
        matrix = plots.matrix_of(f"C{mark}", entry[1], is_of_the_design=not has_weights)
        formulas = [
            Formula("The totals to solve for", f"Q{mark}_i = {total[0]}", totals),
            matrix_formula("The information in them", f"C{mark}_{{i l}} = {entry[0]}", matrix),
        ]
        return _Equations(totals, matrix, formulas)

    @cached_property
    def _between(self) -> _Equations:
        plots, blocks = self._plots, self._blocks
        if not blocks.has_one_size:
            return self._weighted()
        within, r, count = plots.within, plots.treatments.sizes, plots.layout.plots
        n, grand = f"n{blocks.primes}", plots.grand_total
        return self._equations(
            "′",
            (
                f"Σ_j {n}_{{i j}} {blocks.symbol}_j / {blocks.size} − r_i G / N",
                lambda i: within.share_of_totals(i, blocks) - Whole(r[i]) * grand / count,
            ),
            (
                f"Σ_j {n}_{{i j}} {n}_{{l j}} / {blocks.size} − r_i r_l / N",
                lambda i, j: within.meetings(i, j, blocks) - Whole(r[i]) * r[j] / count,
            ),
        )

    def _weighted(self) -> _Equations:
        """The same, with each block counted by the ratio u for its size."""
        plots, blocks, holder = self._plots, self._blocks, self._holder
        k, totals, counts = blocks.sizes, blocks.totals, plots.within.incidence[blocks]
        u = [self._weights.ratios[size] for size in k]
        members = holder.factor.take(blocks.factor.first_rows).members()
        places = [[level] if holder.index else [] for level in holder.factor.levels]

        def held(symbol: str, values: list[Expression], *label: str) -> list[Quantity]:
            return [
                named(symbol, add(u[j] * values[j] for j in own if values[j].value), *label, *at)
                for own, at in zip(members, places, strict=True)
            ]

        sizes, sums = held("U", list(map(Whole, k))), held("A", list(totals))
        shares = [held("a", list(row), a) for row, a in zip(counts, plots.labels, strict=True)]

        def product(i: int, other: list[Quantity], held_sums: list[Quantity]) -> Expression:
            pairs = enumerate(zip(counts[i], other, strict=True))
            own = ((u[j] * times(n, x), k[j]) for j, (n, x) in pairs if n.exact and x.exact)
            each = zip(shares[i], held_sums, sizes, strict=True)
            return over_sizes(own) - add(a * x / size for a, x, size in each)

        h, over = ("h", "Σ_h ") if holder.index else ("", "")
        at, n, size = f"_{h}" if h else "", f"n{blocks.primes}", blocks.size
        weighted, share = f"Σ_j u_{{{size}}}", f"{over}a_{{i {h}}}"
        found = self._equations(
            "′",
            (
                f"{weighted} {n}_{{i j}} {blocks.symbol}_j / {size} − {share} A{at} / U{at}",
                lambda i: product(i, list(totals), sums),
            ),
            (
                f"{weighted} {n}_{{i j}} {n}_{{l j}} / {size} − {share} a_{{l {h}}} / U{at}",
                lambda i, j: product(i, counts[j], shares[j]),
            ),
        )
        where = f" in each {holder.factor.name}" if h else ""
        found.formulas[:0] = [
            Formula(f"The weighted count{where}", f"U{at} = {weighted} {size}", sizes),
            Formula("The weighted total", f"A{at} = {weighted} {blocks.symbol}_j", sums),
            matrix_formula(
                "Each treatment's count", f"a_{{i {h}}} = {weighted} {n}_{{i j}}", shares
            ),
        ]
        across = holder.factor.levels if h else ["all"]
        table = grid(
            "Weighted counts, a", plots.treatments.factor.name, plots.labels, across, shares
        )
        found.grids.append(table.above("U", sizes).above("A", sums))
        return found

    @property
    def _balance(self) -> tuple[int, int, int, int]:
        """v, r, k and λ."""
        plots = self._plots
        return (
            len(plots.labels),
            plots.treatments.sizes[0],
            self._blocks.sizes[0],
            plots.lambda_ or 0,
        )

    @cached_property
    def _inter(self) -> Solution | None:
        between = self._between
        if not self._plots.lambda_:
            return solved(self._plots, between.matrix, between.totals, "′", "inter")
        _, r, k, lambda_ = self._balance
        effects = [
            named("t′", Whole(k) * q / (Whole(r) - lambda_), *q.labels) for q in between.totals
        ]
        general = f"t′_i = {self._blocks.size} Q′_i / (r − λ)"
        formula = Formula("Effects", general, effects, "inter")
        return Solution(effects, [formula], remark=f"For every pair, λ = {lambda_}.")

    def _between_step(self) -> Step:
        plots, between, inter = self._plots, self._between, self._inter
        blocks = plots.nouns.blocks
        first, *others = plots.data()
        if plots.lambda_:  # the closed form needs no matrix
            table, formulas = first, between.formulas[:1]
        else:
            table = plots.matrix("The equations C′ t′ = Q′", between.matrix)
            formulas, others = between.formulas, [*between.grids, first, *others]
        table = table.beside("Q′", between.totals)
        remark = sizes_remark([plots.treatments, self._blocks, plots.mean], plots.nouns.plots)
        task = f"From the totals of the {blocks} alone, find "
        if inter is None:
            task += "Q′ and C′."
            outcome = "C′ has too low a rank to give effects alone, but it still adds information."
        else:
            table, others = table.beside("t′", inter.effects), [*inter.grids, *others]
            formulas, remark = [*formulas, *inter.formulas], f"{remark} {inter.remark}"
            task += "the inter-block effects t′."
            outcome = "These add to zero too. Their errors are independent of those of t."
        idea = (
            f"The totals of the {blocks} also say something, since they hold different treatments."
        )
        return Step(
            "Between blocks",
            idea,
            task,
            [table, *others],
            formulas,
            remark,
            outcome,
            inter.givens if inter else (),
        )

    def _combined_if_balanced(self, inter: Solution) -> Solution:
        v, r, _, lambda_ = self._balance
        (between,) = self._weights.between.values()
        first = named("W", self._weights.within * lambda_ * v)
        second = named("W′", between * (Whole(r) - lambda_))
        effects = [
            named("t*", (first * t + second * other) / (first + second), *t.labels)
            for t, other in zip(self._within.solution.effects, inter.effects, strict=True)
        ]
        formulas = [
            Formula("How much t counts", "W = w λ v", [first]),
            Formula("How much t′ counts", "W′ = w′ (r − λ)", [second]),
            Formula("Effects", "t*_i = (W t_i + W′ t′_i) / (W + W′)", effects, "combined"),
        ]
        return Solution(effects, formulas, remark=f"Here v = {v}, r = {r} and λ = {lambda_}.")

    def _combined_by_matrix(self) -> Solution:
        within, between = self._within, self._between
        ratio, *others = self._weights.ratios.values()
        u = "" if others else "u "  # with several sizes, the ratios are already in Q′ and C′

        def both(own: Quantity, other: Quantity) -> Expression:
            return own + (other if others else ratio * other)

        found = self._equations(
            "*",
            (f"Q_i + {u}Q′_i", lambda i: both(within.adjusted[i], between.totals[i])),
            (
                f"C_{{i l}} + {u}C′_{{i l}}",
                lambda i, j: both(within.information[i][j], between.matrix[i][j]),
            ),
        )
        solution = solved(self._plots, found.matrix, found.totals, "*", "combined")
        assert solution is not None  # C alone has a solution
        table = self._plots.matrix("The equations C* t* = Q*", found.matrix)
        grids = [table.beside("Q*", found.totals), *solution.grids]
        formulas = [*found.formulas, *solution.formulas]
        return Solution(solution.effects, formulas, grids, solution.remark, solution.givens)

    def _combine_step(self) -> Step:
        plots, inter = self._plots, self._inter
        is_closed = inter is not None and plots.lambda_
        found = (
            self._combined_if_balanced(inter) if inter and is_closed else self._combined_by_matrix()
        )
        table = plots.by_treatment("Effects").beside("t", self._within.solution.effects)
        table = table.beside("t′", inter.effects) if inter else table
        return Step(
            "Combine",
            f"Pool what is learnt within {plots.nouns.blocks} and between them, by those weights.",
            "Find the combined effects t*.",
            [table.beside("t*", found.effects), *found.grids],
            found.formulas,
            found.remark,
            "They add to zero. Recovery by REML may weigh the two a little differently.",
            found.givens,
        )
