"""Yates's weights, for what is learnt within blocks and between them."""

from __future__ import annotations

from .arithmetic import AtLeastZero, Expression, Whole, named, over_sizes, signed
from .groupings import Fitted, Grouping
from .squares import Squares, table_of
from .steps import Formula, Step
from .within_blocks import sizes_remark


class Weights:
    """`base` is all that is fitted but the blocks.

    Attributes
    ----------
    within : Quantity
        w.
    between, ratios : dict
        w′ and u = w′ / w, for each size of block.
    """

    def __init__(self, squares: Squares, blocks: Grouping, base: Fitted) -> None:
        self._squares = squares
        self._plots = squares.plots
        self._blocks = blocks
        self._base = base.seen_by(blocks.factor.matrix.toarray(), self._plots.mean)
        self._among, self._among_formula = squares.blocks_after(blocks, base)
        self._divisor = self._divisor_formula()
        error = squares.error.ms
        excess = (self._among.ss - Whole(self._among.df) * error) / self._divisor.answers[0]
        self._variance = named("σ_b^2", AtLeastZero(excess))
        self.within = named("w", Whole(1) / error)
        self.between = {}
        for k in sorted(set(blocks.sizes)):
            size = [] if blocks.has_one_size else [k]
            self.between[k] = named("w′", Whole(1) / (error + Whole(k) * self._variance), *size)
        self.ratios = {k: named("u", w / self.within, *w.labels) for k, w in self.between.items()}

    def _divisor_formula(self) -> Formula:
        """How many times the blocks' adjusted sum of squares is expected to hold their variance."""
        plots, blocks, base = self._plots, self._blocks, self._base

        def part(each: Grouping) -> Expression:
            squared = (each.factor.crosstab(blocks.factor).toarray() ** 2).sum(axis=1)
            by_size = {size: squared[each.factor.counts == size].sum() for size in each.sizes}
            return over_sizes((total, size) for size, total in by_size.items())

        def written(each: Grouping) -> str:
            counts = "n_{i j}" if each is plots.treatments else blocks.size_symbol + "_j"
            return f"Σ {counts}^2 / {each.size}"

        general = f"c_b = N{base.written(written, -1)}"
        how = signed([(1, plots.layout.plots), *base.terms(part, -1)])
        if plots.layout.is_regular(blocks.factor) and len(base.multiples) == 1:
            general = "c_b = v (r − 1)"
            how = Whole(len(plots.labels)) * (Whole(plots.treatments.sizes[0]) - 1)
        return Formula("How many times that holds their variance", general, [named("c_b", how)])

    def step(self) -> Step:
        plots, blocks, error = self._plots, self._blocks, self._squares.error
        nouns, k = plots.nouns, blocks.size_symbol
        by_size = "" if blocks.has_one_size else f"_{{{k}}}"
        formulas = [
            self._among_formula,
            self._divisor,
            Formula(
                f"The variance among {nouns.blocks}, with their own df",
                "σ_b^2 = max(0, (SS_{adj} − df_{adj} MS_E) / c_b)",
                [self._variance],
                "block variance",
            ),
            Formula(f"The weight within {nouns.blocks}", "w = 1 / MS_E", [self.within], "w"),
            Formula(
                "The weight between them",
                f"w′{by_size} = 1 / (MS_E + {k} σ_b^2)",
                list(self.between.values()),
                "w′",
            ),
        ]
        if not plots.lambda_:
            general = f"u{by_size} = w′{by_size} / w"
            formulas.append(Formula("Their ratio", general, list(self.ratios.values())))
        outcome = f"The more the {nouns.blocks} vary, the less their totals count."
        if not self._variance.exact:
            outcome = f"Here the {nouns.blocks} show no variance, so the weights are equal."
        rows = [self._among, error, self._squares.total]
        sized = dict.fromkeys([plots.treatments, blocks, *self._base.multiples, plots.mean])
        return Step(
            "Weights",
            f"Weigh what is learnt within {nouns.blocks} and between them by how precise each is.",
            f"Estimate the variance among {nouns.blocks}, and find Yates's weights w and w′.",
            [table_of("Sums of squares to use", rows, {error: [error.ms]}), *plots.data()],
            formulas,
            sizes_remark(list(sized), nouns.plots) + f" Here v = {len(plots.labels)}.",
            outcome,
        )
