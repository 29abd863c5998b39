"""The split of the blocks' sum of squares by their classes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.factor import Factor, combine
from ...core.phrases import listed
from ...core.result import facts_of
from ..classes.classify import Classification
from .arithmetic import Quantity, add, as_fraction, given, named, signed, times
from .groupings import Adjustment, Fitted, Grouping, fitted_together
from .solving import matrix_formula
from .squares import Row, Squares, table_of
from .steps import Formula, Grid, Lesson, Step, grid

MOST_COLUMNS = 6


@dataclass(frozen=True)
class _Column:
    """One degree of freedom of a term: a class or a cell against the rest, or a slope."""

    term: str
    label: str
    values: Array  # a fraction for each block


def add_split(lesson: Lesson, squares: Squares, classes: Classification) -> None:
    """Its step, or else a note on why there is none."""
    plots, fitted = squares.plots, facts_of(classes).fitted
    blocks = plots.grouping_of(fitted.classes.block)
    others = [each for each in plots.blocking if each is not blocks]
    base = fitted_together([plots.treatments, *others], plots.mean)
    missing = "The split by classes is not worked by hand"
    if blocks is None or fitted.inner or base is None:
        lesson.notes.append(
            f"{missing} if they hold smaller blocks, or other blocks are incomplete."
        )
    elif not (columns := _columns(classes, blocks.factor, base)):
        lesson.notes.append(f"{missing}, since they add nothing to what is already fitted.")
    elif len(columns) > MOST_COLUMNS:
        lesson.notes.append(f"{missing} for more than {MOST_COLUMNS} degrees of freedom.")
    else:
        lesson.steps.append(_Split(squares, classes, blocks, base, columns).step())
        if classes.ss_type != 1 and fitted.terms[1:]:
            lesson.notes.append(
                f"By hand the classes are fitted in sequence (type 1), and not by type "
                f"{classes.ss_type} as was chosen, so their tests are left to the classification."
            )


def _columns(classes: Classification, blocks: Factor, base: Fitted) -> list[_Column]:
    """Term by term, those that add something to the ones before."""
    fitted = facts_of(classes).fitted
    found = fitted.classes
    offered = []
    for term in fitted.terms:
        if not term.axes:
            values = np.array(list(map(as_fraction, found.covariates[term.name])), object)
            offered.append(_Column(term.name, term.name, values))
            continue
        cells = combine([found.attributes[axis] for axis in term.axes])
        for i in range(cells.width):
            label = ", ".join(f"{name} {level}" for name, level in cells.label(i))
            offered.append(_Column(term.name, label, (cells.codes == i).astype(int).astype(object)))
    kept: list[_Column] = []
    left = np.eye(len(blocks.codes)) - base.projection
    for column in offered:
        values = column.values[blocks.codes].astype(float)
        values -= values.mean()
        own = left @ values
        if own @ own > 1e-10 * (values @ values):
            kept.append(column)
            left -= np.outer(own, own) / (own @ own)
    return kept


class _Split:
    """The classes are adjusted for treatments just as the treatments were for blocks."""

    def __init__(
        self,
        squares: Squares,
        classes: Classification,
        blocks: Grouping,
        base: Fitted,
        columns: list[_Column],
    ) -> None:
        self._squares = squares
        self._classes = classes
        self._blocks = blocks
        self._columns = columns
        self._numbers = numbers = range(1, len(columns) + 1)
        self._among, among_formula = squares.blocks_after(blocks, base)
        on_plots = np.column_stack([each.values for each in columns])[blocks.factor.codes]
        mean = squares.plots.mean
        self._adjustment = after = Adjustment(on_plots, numbers, base, mean, ("m", "M", "c"))
        self._x = [
            [given("x", x, c, at) for x, at in zip(each.values, blocks.factor.levels, strict=True)]
            for c, each in zip(numbers, columns, strict=True)
        ]
        self._totals = []
        for c, row in zip(numbers, self._x, strict=True):
            pairs = zip(row, blocks.totals, strict=True)
            self._totals.append(named("K", add(times(x, b) for x, b in pairs if x.exact), c))
        self._adjusted = [named("P", after.total(c - 1, self._totals[c - 1]), c) for c in numbers]
        self._matrix = [
            [named("D", after.information(c - 1, d - 1), c, d) for d in numbers] for c in numbers
        ]
        products = f"Σ_j {blocks.size} x_{{c j}} x_{{d j}}{after.information_formula('d')}"
        self._formulas = [
            among_formula,
            Formula(
                "The total of each line c", f"K_c = Σ_j x_{{c j}} {blocks.symbol}_j", self._totals
            ),
            Formula("Adjusted for treatments", f"P_c = K_c{after.total_formula}", self._adjusted),
            matrix_formula("The information", f"D_{{c d}} = {products}", self._matrix),
        ]

    def _in_turn(self) -> tuple[list[Quantity], list[Quantity]]:
        """Each line's total and information, once the lines above it are allowed for."""
        totals, rows = self._adjusted[:1], [dict(enumerate(self._matrix[0]))]
        for c in range(1, len(self._columns)):
            above = list(enumerate(rows))
            shared = (row[c] * totals[e] / row[e] for e, row in above)
            totals.append(named("V", self._adjusted[c] - add(shared), c + 1))
            own = {}
            for d in range(c, len(self._columns)):
                shared = (row[c] * row[d] / row[e] for e, row in above)
                own[d] = named("E", self._matrix[c][d] - add(shared), c + 1, d + 1)
            rows.append(own)
        if totals[1:]:
            self._formulas += [
                Formula(
                    "After the lines e above it; in line 1, E is D and V is P",
                    "E_{c d} = D_{c d} − Σ_e E_{e c} E_{e d} / E_{e e}",
                    [entry for row in rows[1:] for entry in row.values()],
                ),
                Formula("And its total", "V_c = P_c − Σ_e E_{e c} V_e / E_{e e}", totals[1:]),
            ]
        return totals, [row[c] for c, row in enumerate(rows)]

    def _rows(self) -> list[Row]:
        """One for each term, and then one for the blocks within classes."""
        totals, information = self._in_turn()
        rows = []
        for term in dict.fromkeys(each.term for each in self._columns):
            own = [c for c, each in enumerate(self._columns) if each.term == term]
            ss = named("SS", add(totals[c] ** 2 / information[c] for c in own), term)
            rows.append(Row(term, len(own), ss))
        general = "SS = Σ_c V_c^2 / E_{c c}" if totals[1:] else "SS = P^2 / D"
        left = named("SS_W", signed([(1, self._among.ss), *((-1, row.ss) for row in rows)]))
        within = f"{facts_of(self._classes).nouns.blocks.capitalize()} within classes"
        self._formulas += [
            Formula("For each term, from its own lines", general, [row.ss for row in rows]),
            Formula(within, "SS_W = SS_{adj} − Σ SS", [left]),
        ]
        return [*rows, Row(within, self._among.df - len(self._columns), left)]

    def _tests(self, terms: list[Row], within: Row) -> dict[Row, list[Quantity]]:
        """Only where they are those of the classification's own table."""
        residual = self._squares.error
        error = within if self._classes.error == "blocks" else residual
        if self._classes.error == "pooled":
            error = Row("", within.df + residual.df, named("SS_P", within.ss + residual.ss))
        is_zero = error.ss.exact * 10**20 <= self._squares.total.ss.exact
        if is_zero or (terms[1:] and self._classes.ss_type != 1):
            return {}
        if self._classes.error == "pooled":
            self._formulas.append(Formula("Pooled", "SS_P = SS_W + SS_E", [error.ss]))
        tests = {row: [row.ms, named("F", row.ms / error.ms, row.name)] for row in terms}
        self._formulas += [
            Formula("Mean squares", "MS = SS / df", [row.ms for row in (*terms, error)]),
            Formula("The tests", f"F = MS / {error.ms.symbol}", [f for _, f in tests.values()]),
        ]
        return tests | {error: [error.ms]}

    def _lines(self) -> Grid:
        factor = self._blocks.factor
        labels = [
            f"{c}: {each.label}" for c, each in zip(self._numbers, self._columns, strict=True)
        ]
        return grid(f"The lines x, by {factor.name}", "c", labels, factor.levels, self._x)

    def step(self) -> Step:
        plots, blocks = self._squares.plots, facts_of(self._classes).nouns.blocks
        *terms, within = self._rows()
        tests = self._tests(terms, within)
        rows = [*terms, within, self._among, self._squares.error]
        matrix = grid("The information, D", "c", self._numbers, self._numbers, self._matrix)
        counts = [
            grid(f"Counts by {each.factor.name}, m", "c", self._numbers, each.factor.levels, own)
            for each, own in self._adjustment.incidence.items()
            if each is not plots.mean
        ]
        over = [each.factor.name for each in self._adjustment.incidence if each is not plots.mean]
        whole = ", and over all to M" if plots.mean in self._adjustment.incidence else ""
        order = " Each term is adjusted for those above it (type 1)." if terms[1:] else ""
        return Step(
            "Classes",
            f"Split the variation among {blocks} into that between classes and that within them.",
            f"Split the sum of squares of the {blocks}, adjusted for treatments, by their classes.",
            [
                table_of("The split", rows, tests),
                self._lines().beside("K", self._totals).beside("P", self._adjusted),
                matrix,
                *counts,
                *plots.data()[:1],
            ],
            self._formulas,
            "Each degree of freedom has a line of x, which is 1 in its class and 0 elsewhere, or "
            f"the number for a slope. Over the {plots.nouns.plots} of one "
            f"{listed(over, joiner='or')}, x adds to m{whole}.{order}",
            f"The parts add to the adjusted sum of squares of the {blocks}.",
            [self._lines()],
        )
