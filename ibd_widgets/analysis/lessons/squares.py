"""The analysis of variance, from the totals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from scipy import special

from ...core.significance import SIGNIFICANCE, is_clear
from .arithmetic import Quantity, Root, Whole, add, named, signed
from .groupings import Fitted, Grouping
from .steps import Cell, Formula, Grid, Notation, Step
from .within_blocks import WithinBlocks, sizes_remark
from .writing import printed


@dataclass(frozen=True)
class Row:
    """One source of variation."""

    name: str
    df: int
    ss: Quantity

    @cached_property
    def ms(self) -> Quantity:
        return named(self.ss.symbol.replace("SS", "MS"), self.ss / self.df, *self.ss.labels)


def table_of(caption: str, rows: Sequence[Row], further: dict[Row, list[Quantity]]) -> Grid:
    """`further` holds the mean square, and any F, of the rows that need them."""
    width = max(map(len, further.values()), default=0)
    headings: list[Cell] = ["", "df", *map(Notation, ["SS", "MS", "F"][: width + 1])]
    lines: list[list[Cell]] = [
        [row.name, str(row.df), row.ss, *[*further.get(row, ()), "", ""][:width]] for row in rows
    ]
    return Grid(caption, [headings, *lines])


class Squares:
    """The sums of squares, with the blocks first and the treatments adjusted for them."""

    def __init__(self, within: WithinBlocks) -> None:
        self.within = within
        self.plots = plots = within.plots
        count, v = plots.layout.plots, len(within.adjusted)
        total = named("SS_{total}", add(y**2 for y in plots.responses) - plots.correction)
        self.total = Row("Total", count - 1, total)
        self._formulas = [
            Formula("The correction for the mean", "CF = G^2 / N", [plots.correction], "CF"),
            Formula("Total", "SS_{total} = Σ y^2 − CF", [total], "SS total"),
        ]
        self.blocks = self._block_rows()
        self.treatments = Row(plots.layout.treatment.name, v - 1, self._treatment_squares())
        parts = [*self.blocks, self.treatments]
        left = named("SS_E", signed([(1, total), *((-1, row.ss) for row in parts)]))
        # Responses that were computed, and not typed, fit exactly only to their last digits.
        if left.exact * 10**20 <= total.exact:
            left = replace(left, exact=Fraction(0))
        self.error = Row("Residual", count - 1 - sum(row.df for row in parts), left)
        general = " − ".join(["SS_E = SS_{total}", *(row.ss.symbol for row in parts)])
        self._formulas.append(Formula("What is left, for error", general, [left], "SS residual"))

    def _block_rows(self) -> list[Row]:
        plots, rows = self.plots, []
        for each, before, after in zip(
            plots.blocking, plots.in_turn, plots.in_turn[1:], strict=False
        ):
            if (gain := after.less(before)).df:
                ss = named(f"SS_{{{each.symbol}}}", signed(gain.terms(plots.squares)))
                rows.append(Row(each.factor.name, gain.df, ss))
                general = f"{ss.symbol} = {gain.written(plots.squares_formula).removeprefix(' + ')}"
                words = f"For {each.factor.name}"
                self._formulas.append(Formula(words, general, [ss], f"SS {each.factor.name}"))
        return rows

    def _treatment_squares(self) -> Quantity:
        plots, adjusted = self.plots, self.within.adjusted
        if plots.is_orthogonal:
            general = f"{plots.squares_formula(plots.treatments)} − CF"
            how = plots.squares(plots.treatments) - plots.correction
        elif plots.incomplete and plots.lambda_:
            general = f"{plots.incomplete.size} Σ_i Q_i^2 / (λ v)"
            top = Whole(plots.incomplete.sizes[0]) * add(q**2 for q in adjusted)
            how = top / (Whole(plots.lambda_) * len(adjusted))
        else:
            general = "Σ_i t_i Q_i"
            how = add(t * q for t, q in zip(self.within.solution.effects, adjusted, strict=True))
        ss = named("SS_T", how)
        words = f"For {plots.layout.treatment.name}, adjusted for {plots.nouns.blocks}"
        self._formulas.append(Formula(words, f"SS_T = {general}", [ss], "SS treatment"))
        return ss

    @property
    def has_error(self) -> bool:
        return self.error.df > 0 and self.error.ss.exact > 0

    @cached_property
    def f(self) -> Quantity:
        return named("F", self.treatments.ms / self.error.ms)

    @property
    def p(self) -> float:
        return float(special.fdtrc(self.treatments.df, self.error.df, float(self.f.exact)))

    def blocks_after(self, blocks: Grouping, base: Fitted) -> tuple[Row, Formula]:
        """What some blocks add to `base`, which is the treatments and all the other blocks."""
        plots = self.plots
        explained = base.less(plots.in_turn[0])
        parts = [(1, self.total.ss), *explained.terms(plots.squares, -1), (-1, self.error.ss)]
        ss = named("SS_{adj}", signed(parts))
        general = f"SS_{{adj}} = SS_{{total}}{explained.written(plots.squares_formula, -1)} − SS_E"
        df = self.total.df - explained.df - self.error.df
        row = Row(f"{blocks.factor.name}, adjusted", df, ss)
        return row, Formula(f"For {blocks.factor.name}, adjusted for treatments", general, [ss])

    def _precision(self) -> list[Formula]:
        """Where it is the same for every pair."""
        plots, error = self.plots, self.error.ms
        if plots.incomplete and plots.lambda_:
            general = f"2 {plots.incomplete.size} MS_E / (λ v)"
            top = Whole(2) * plots.incomplete.sizes[0] * error
            variance = top / (Whole(plots.lambda_) * len(plots.labels))
        elif plots.is_orthogonal and plots.treatments.has_one_size:
            general, variance = "2 MS_E / r", Whole(2) * error / plots.treatments.sizes[0]
        else:
            return []
        words = "The standard error of a difference"
        return [Formula(words, f"SED = √({general})", [named("SED", Root(variance))], "SED")]

    @property
    def _point(self) -> str:
        dfs = self.treatments.df, self.error.df
        point = special.fdtri(*dfs, 1 - SIGNIFICANCE)
        return f"{point:.4g}, its 5% point on {dfs[0]} and {dfs[1]} df"

    def _outcome(self) -> str:
        side = "above" if is_clear(self.p) else "below"
        verdict = "differ" if is_clear(self.p) else "do not clearly differ"
        test = f"F = {printed(self.f)} is {side} {self._point}"
        return f"{test}, so as a whole the treatments {verdict}."

    def step(self) -> Step:
        plots, formulas = self.plots, list(self._formulas)
        further = {}
        task = "Work out the analysis of variance."
        outcome = "Nothing is left to measure the error, so there is no test."
        if self.has_error:
            further = {self.treatments: [self.treatments.ms, self.f], self.error: [self.error.ms]}
            formulas += [
                Formula("Mean squares", "MS = SS / df", [self.treatments.ms, self.error.ms]),
                Formula("The test", "F = MS_T / MS_E", [self.f], "F"),
                *(precision := self._precision()),
            ]
            task += f" Is F above {self._point}?"
            task += " Give the standard error of a difference." * len(precision)
            outcome = self._outcome()
        rows = [*self.blocks, self.treatments, self.error, self.total]
        first, *others = plots.data()
        if not plots.is_orthogonal:
            first = first.beside("Q", self.within.adjusted)
            first = first if plots.lambda_ else first.beside("t", self.within.solution.effects)
        return Step(
            "Sums of squares",
            f"Share out the variation: first to {plots.nouns.blocks}, then to treatments, and the "
            "rest to error.",
            task,
            [table_of("Analysis of variance", rows, further), first, *others],
            formulas,
            sizes_remark([plots.treatments, *plots.blocking, plots.mean], plots.nouns.plots),
            outcome,
        )
