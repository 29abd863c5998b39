"""The first steps: totals, adjusted totals, and the effects that they give within blocks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ...core.phrases import listed
from ...designs.schemes.components import scheme_if_small
from .arithmetic import Quantity, Whole, add, named
from .groupings import Grouping
from .plots import Plots
from .solving import Solution, matrix_formula, solved
from .steps import Formula, Grid, Step, grid


def sizes_remark(groupings: Sequence[Grouping], plots: str) -> str:
    """What the letters for sizes stand for."""

    def size(each: Grouping) -> str:
        value = f" = {each.sizes[0]}" if each.has_one_size else f" = {tuple(each.sizes)}"
        return (
            f"{each.size_symbol}{value} for each {each.factor.name}" if each.index else "N" + value
        )

    parts = (size(each) + ("" if each.index else " in all") for each in groupings)
    return f"The number of {plots} is {listed(parts)}."


class WithinBlocks:
    """Q, C and the intra-block effects."""

    def __init__(self, plots: Plots) -> None:
        self.plots = plots
        within, labels = plots.within, plots.labels
        totals = enumerate(plots.treatments.totals)
        self.adjusted = [named("Q", within.total(i, total), labels[i]) for i, total in totals]
        self.information = plots.matrix_of("C", within.information, is_of_the_design=True)

    def totals_step(self) -> Step:
        plots = self.plots
        groupings = [plots.treatments, *plots.blocking]
        formulas = [
            Formula(
                f"The total of each {each.factor.name}",
                f"{each.symbol}_{each.index} = Σ y",
                each.totals,
                each.symbol,
            )
            for each in groupings
        ]
        formulas.append(Formula("The grand total", "G = Σ_i T_i", [plots.grand_total], "G"))
        names = listed(f"by {each.factor.name}" for each in groupings)
        return Step(
            "Totals",
            f"Add up the responses {names}.",
            f"Find the totals {names}, and the grand total.",
            plots.data(),
            formulas,
            f"y is the {plots.name} of one {plots.nouns.plot}.",
            "Each set of totals adds to the grand total.",
            plots.data(with_totals=False),
        )

    def adjust_step(self) -> Step:
        plots = self.plots
        name, blocks = plots.layout.treatment.name, plots.nouns.blocks
        first, *others = plots.data()
        general = f"Q_i = T_i{plots.within.total_formula}"
        used = list(plots.within.fitted.multiples)
        remark = sizes_remark([plots.treatments, *used], plots.nouns.plots)
        if plots.is_orthogonal:
            remark = f"The {blocks} are fair to all, so only the general mean comes off. {remark}"
        else:
            counts = (f"n{x.primes} in one {x.factor.name}" for x in used if x.symbol[0] == "B")
            remark += f" A {name} has {listed(counts)}."
        return Step(
            "Adjust",
            f"Take from the total of each {name} what its {blocks} would give anyway.",
            f"Find the adjusted total Q of each {name}.",
            [first.beside("Q", self.adjusted), *(others if used[1:] else ())],
            [Formula("Adjusted totals", general, self.adjusted, "Q")],
            remark,
            "The adjusted totals add to zero.",
        )

    @cached_property
    def solution(self) -> Solution:
        found = self._orthogonal() or self._balanced() or self._group_divisible()
        found = found or solved(self.plots, self.information, self.adjusted, "", "intra")
        assert found is not None  # the design is connected
        return found

    def _closed(self, general: str, effects: list[Quantity], remark: str) -> Solution:
        return Solution(effects, [Formula("Effects", general, effects, "intra")], remark=remark)

    def _orthogonal(self) -> Solution | None:
        treatments = self.plots.treatments
        if not (self.plots.is_orthogonal and treatments.has_one_size):
            return None
        r = treatments.sizes[0]
        effects = [named("t", q / r, *q.labels) for q in self.adjusted]
        remark = (
            f"Nothing is lost to blocks, so an effect is a plain mean less G / N. Here r = {r}."
        )
        return self._closed("t_i = Q_i / r", effects, remark)

    def _balanced(self) -> Solution | None:
        blocks, lambda_, v = self.plots.incomplete, self.plots.lambda_, len(self.adjusted)
        if blocks is None or not lambda_:
            return None
        k = blocks.sizes[0]
        effects = [
            named("t", Whole(k) * q / (Whole(lambda_) * v), *q.labels) for q in self.adjusted
        ]
        remark = (
            f"Every pair meets λ = {lambda_} {'time' if lambda_ == 1 else 'times'}, so the "
            f"equations come apart. Here there are v = {v} treatments, and {blocks.size} = {k}."
        )
        return self._closed(f"t_i = {blocks.size} Q_i / (λ v)", effects, remark)

    def _group_divisible(self) -> Solution | None:
        """Kramer and Bradley's (1957) solution."""
        layout = self.plots.layout
        is_regular = layout.is_simple and layout.is_regular(layout.first_block)
        scheme = scheme_if_small(layout) if is_regular else None
        if scheme is None or scheme.family != "group divisible":
            return None
        r, within, between = map(int, scheme.lambdas)
        v, k, adjusted = len(self.adjusted), scheme.k, self.adjusted
        groups = scheme.lines["Group"]
        sums = [named("S", add(adjusted[i] for i in own), g + 1) for g, own in enumerate(groups)]
        sum_for = {int(i): total for own, total in zip(groups, sums, strict=True) for i in own}
        effects = []
        for i, q in enumerate(adjusted):
            top = Whole(v) * between * q + (Whole(within) - between) * sum_for[i]
            bottom = Whole(v) * between * (Whole(r) * k - r + within)
            effects.append(named("t", Whole(k) * top / bottom, *q.labels))
        general = "t_i = k (v λ_2 Q_i + (λ_1 − λ_2) S_g) / (v λ_2 (r k − r + λ_1))"
        members = [[", ".join(self.plots.labels[i] for i in own)] for own in groups]
        table = grid("Groups", "group", range(1, len(groups) + 1), ["holds"], members)
        return Solution(
            effects,
            [
                Formula("The sum for each group", "S_g = Σ Q_i", sums),
                Formula("Effects", general, effects, "intra"),
            ],
            [table.beside("S", sums)],
            f"The design is group divisible: a pair meets λ₁ = {within} times if it is in one "
            f"group, and otherwise λ₂ = {between}. Here v = {v}, r = {r} and k = {k}.",
            [table],
        )

    def _incidence_grids(self) -> list[Grid]:
        plots = self.plots
        return [
            grid(
                f"Counts of {plots.nouns.plots}, n{each.primes}",
                f"{plots.layout.treatment.name} \\ {each.factor.name}",
                plots.labels,
                each.factor.levels,
                counts,
            )
            for each, counts in plots.within.incidence.items()
            if each is not plots.mean
        ]

    def _means(self) -> list[Formula]:
        """Only with equal sizes is the general mean what `analyze` adds to the effects."""
        plots = self.plots
        if not all(each.has_one_size for each in (plots.treatments, *plots.blocking)):
            return []
        mean = plots.grand_total / plots.layout.plots
        means = [named("mean", mean + t, *t.labels) for t in self.solution.effects]
        return [Formula("Adjusted means", "mean_i = G / N + t_i", means, "mean")]

    def solve_step(self) -> Step:
        plots, solution, means = self.plots, self.solution, self._means()
        table = plots.matrix("The equations C t = Q, and their solution", self.information)
        table = table.beside("Q", self.adjusted).beside("t", solution.effects)
        for formula in means:
            table = table.beside("mean", formula.answers)
        general = f"C_{{i l}} = δ_{{i l}} r_i{plots.within.information_formula('l')}"
        words = "The information matrix, where δ is 1 on the diagonal and 0 off it"
        return Step(
            "Solve",
            "Turn the adjusted totals into effects, by solving C t = Q.",
            "Write down the information matrix C, and find the effects t, which add to zero."
            + " Give the adjusted means." * len(means),
            [table, *self._incidence_grids(), *solution.grids],
            [matrix_formula(words, general, self.information), *solution.formulas, *means],
            f"{solution.remark} There are N = {plots.layout.plots} {plots.nouns.plots} in all.",
            "The effects add to zero, and so does each row of C.",
            solution.givens,
        )
