"""A field trial: varieties in replicates, perhaps with checks."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from math import isqrt

from ... import designs
from ...core.arrays import ceil_div
from ...core.checks import whole_number
from ...core.errors import IbdError
from ...designs.construction.operations import MAX_PLOTS, MAX_TREATMENTS
from ..parts.form import Form, named
from ..parts.page import Page
from .job import Asker, Build, Plan, count_and_names

ALPHA, GRID, COMPLETE = "Alpha design", "Rows and columns", "Complete blocks"
CONTROLS, PARTIAL, AUGMENTED = "Extra plots for checks", "Partially replicated", "Augmented design"
_LAYOUTS = ALPHA, GRID, COMPLETE, CONTROLS, PARTIAL, AUGMENTED


@dataclass(frozen=True)
class _Entries:
    """The treatments of a trial: `count` new ones, and then the checks."""

    count: int
    names: list[Hashable] | None  # with the checks last
    checks: list[Hashable]

    @property
    def total(self) -> int:
        return self.count + len(self.checks)


def _entries(typed: str, typed_checks: str, most: int) -> _Entries:
    """Checks that are among the names are not added a second time."""
    count, names = count_and_names(typed)
    whole_number(count, "The number of treatments", 1, most)
    checks: list[Hashable] = []
    if typed_checks.strip().isdecimal():
        wanted = whole_number(int(typed_checks), "The number of checks", 0, MAX_TREATMENTS)
        checks += [f"Check {i + 1}" for i in range(wanted)]
    elif typed_checks.strip():
        has_several = {",", "\n", "\t"} & set(typed_checks.strip())
        if has_several:
            checks += count_and_names(typed_checks)[1] or []
        else:
            checks.append(typed_checks.strip())
    if not checks:
        return _Entries(count, names, [])
    known = set(checks)
    new = [name for name in names or [f"E{i + 1}" for i in range(count)] if name not in known]
    return _Entries(len(new), [*new, *checks], checks)


def _squarest(v: int) -> int:
    return max(rows for rows in range(1, isqrt(v) + 1) if v % rows == 0)


def field_trial(asker: Asker, form: Form) -> Build:
    layout = form.menu(
        asker.setting("layout", ALPHA), "Layout", "The kind of trial", named(_LAYOUTS)
    )
    typed = asker.treatments(form, 12)
    tip = "Standard varieties, besides the treatments: how many, or their names"
    typed_checks = form.lines(asker.setting("checks", ""), "Checks", tip, "none")
    entries = _entries(typed, typed_checks, MAX_PLOTS if layout == AUGMENTED else MAX_TREATMENTS)
    v = entries.total
    r = k = rows = blocks = twice = each = 0
    if layout not in (PARTIAL, AUGMENTED):
        r = asker.number(form, "replicates", 3, "Replicates", "Plots of each treatment")
    if layout in (ALPHA, CONTROLS, PARTIAL):
        usual = max(isqrt(v), 2)
        if layout == PARTIAL:  # with few repeats to link them, its blocks must be larger
            usual *= 2
        k = asker.number(form, "k", usual, "Block size", "The most plots in a block")
    if layout == GRID:
        rows = asker.number(form, "rows", _squarest(v), "Rows", "Rows in one replicate")
    if layout == AUGMENTED:
        blocks = asker.number(form, "blocks", 4, "Blocks", "Each holds every check")
    if layout == PARTIAL:
        tip = "How many treatments, from the top of the list, get two plots"
        twice = asker.number(form, "twice", ceil_div(entries.count, 3), "Sown twice", tip)
    if layout == CONTROLS or (layout == PARTIAL and entries.checks):
        each = asker.number(
            form, "check plots", 2 * max(r, 2), "Check plots", "Plots of each check"
        )

    def build(page: Page) -> Plan:
        if layout in (CONTROLS, AUGMENTED) and not entries.checks:
            raise IbdError("This layout needs checks; give their number or their names.")
        names = entries.names
        checks = entries.checks
        if layout == ALPHA:
            design = asker.slowly(page, "design", designs.search, v, k, r, resolvable=True)
        elif layout == GRID:
            design = asker.slowly(page, "design", designs.row_column, rows, _columns(v, rows), r)
        elif layout == COMPLETE:
            design = asker.slowly(page, "design", designs.complete_blocks, v, r)
        elif layout == AUGMENTED:
            new = (names or [])[: entries.count]
            return Plan(
                asker.slowly(page, "design", designs.augmented, new, checks, blocks), layout
            )
        else:
            whole_number(twice, "The number sown twice", 0, entries.count)
            plots = [r] * entries.count if r else [2] * twice + [1] * (entries.count - twice)
            design = asker.slowly(
                page, "design", designs.search, v, k, plots + [each] * len(checks)
            )
            if names and checks and each < max(plots, default=0):
                # Tied to their places, or the book would give the checks the most plots.
                return Plan(design, layout, dict(enumerate(names, start=1)), checks)
        title = "" if layout in (GRID, COMPLETE) or design.k == v else layout
        return Plan(design, title, names, checks or None)

    return build


def _columns(v: int, rows: int) -> int:
    if _squarest(v) == 1:
        raise IbdError(
            f"{v} treatments fill no grid; {v + 1} would, in {_squarest(v + 1)} rows. Add a check "
            "or a filler, or choose an alpha design."
        )
    if not 1 < rows < v or v % rows:
        nearest = min((n for n in range(2, v) if v % n == 0), key=lambda n: abs(n - rows))
        raise IbdError(
            f"{v} treatments do not fill {rows} rows; {nearest} rows of {v // nearest} would."
        )
    return v // rows
