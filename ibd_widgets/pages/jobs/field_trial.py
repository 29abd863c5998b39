"""A field trial: varieties in replicates, perhaps with checks."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from math import isqrt

from ... import designs
from ...core.arrays import ceil_div
from ...core.checks import whole_number
from ...core.errors import IbdError
from ...core.phrases import counted
from ...designs.construction.operations import MAX_PLOTS, MAX_TREATMENTS
from ...designs.design import Design
from ..parts.form import Form, named
from ..parts.lists import Listed
from ..parts.page import Page
from .job import Asker, Build, Plan, require_a_block_size

FITTED, ALPHA, GRID, COMPLETE = (
    "Fitted to the field",
    "Alpha design",
    "Rows and columns",
    "Complete blocks",
)
CONTROLS, PARTIAL, AUGMENTED = "Extra plots for checks", "Partially replicated", "Augmented design"
_LAYOUTS = ALPHA, FITTED, GRID, COMPLETE, CONTROLS, PARTIAL, AUGMENTED
AUGMENTED_BLOCKS, USUAL_AUGMENTED_BLOCKS = "augmented blocks", 4
_ENTRIES_TO_A_CHECK_PLOT = 6  # in an unreplicated field, at first


@dataclass(frozen=True)
class _Entries:
    """The treatments of a trial: `count` new ones, and then the checks."""

    count: int
    names: list[Hashable] | None  # with the checks last
    checks: list[Hashable]

    @property
    def total(self) -> int:
        return self.count + len(self.checks)


def _entries(treatments: Listed, standards: Listed, most: int) -> _Entries:
    """Checks that are among the names are not added a second time."""
    count = whole_number(treatments.count, "The number of treatments", 1, most)
    wanted = whole_number(standards.count, "The number of checks", 0, MAX_TREATMENTS)
    checks = standards.names or [f"Check {i + 1}" for i in range(wanted)]
    if not checks:
        return _Entries(count, treatments.names, [])
    known = set(checks)
    new = [
        each
        for each in treatments.names or [f"E{i + 1}" for i in range(count)]
        if each not in known
    ]
    return _Entries(len(new), [*new, *checks], checks)


@dataclass
class _Sizes:
    """Those that the layout asks for; the rest are 0."""

    replicates: int = 0
    block: int = 0
    rows: int = 0
    blocks: int = 0
    twice: int = 0
    check_plots: int = 0


def field_trial(asker: Asker, form: Form) -> Build:
    typed = asker.treatments(form, 12)
    tip = "Standard varieties, besides the treatments: how many, or their names"
    standards = asker.names(form, "checks", "", "Checks", "check", tip)
    width = asker.width(form)
    slot = asker.setting("layout", FITTED if asker.setting("width", "").value.strip() else ALPHA)
    layout = form.menu(slot, "Layout", "The kind of trial", named(_LAYOUTS))
    most = MAX_PLOTS if layout == AUGMENTED else MAX_TREATMENTS
    entries = _entries(typed(), standards(), most)
    if added := entries.total - typed().count:
        form.words(
            "in all",
            f"{entries.total:,} in all, with {counted(added, 'check')} added to the list",
        )
    sizes = _ask_for_sizes(asker, form, layout, entries)

    def build(page: Page) -> Plan:
        if layout in (CONTROLS, AUGMENTED) and not entries.checks:
            raise IbdError("This layout needs checks; give their number or their names.")
        names, checks = entries.names, entries.checks
        plots = _plots_of_each(layout, entries, sizes)
        design = _design(asker, page, layout, entries, sizes, plots, width())
        if layout == AUGMENTED:
            return Plan(design, layout)
        if names and checks and plots and sizes.check_plots < max(plots[: entries.count]):
            # Tied to their places, or the book would give the checks the most plots.
            return Plan(design, layout, dict(enumerate(names, start=1)), checks)
        is_plain = layout in (GRID, COMPLETE, FITTED) or design.k == entries.total
        return Plan(design, "" if is_plain else layout, names, checks or None)

    return build


def _ask_for_sizes(asker: Asker, form: Form, layout: str, entries: _Entries) -> _Sizes:
    sizes, v = _Sizes(), entries.total
    if layout not in (PARTIAL, AUGMENTED):
        sizes.replicates = asker.number(
            form, "replicates", 3, "Replicates", "Plots of each treatment"
        )
        whole_number(sizes.replicates, "Replicates")
    is_sparse = layout == PARTIAL or (layout == FITTED and sizes.replicates == 1)
    if layout in (ALPHA, CONTROLS, PARTIAL):
        # With few repeats to link them, blocks must be larger.
        usual = max(isqrt(v), 2) * (2 if layout == PARTIAL else 1)
        sizes.block = asker.number(form, "k", usual, "Block size", "The most plots in a block")
    if layout == GRID:
        sizes.rows = asker.number(form, "rows", _squarest(v), "Rows", "Rows in one replicate")
    if layout == AUGMENTED:
        sizes.blocks = asker.number(
            form, AUGMENTED_BLOCKS, USUAL_AUGMENTED_BLOCKS, "Blocks", "Each holds every check"
        )
    if is_sparse:
        tip = "How many treatments, from the top of the list, get two plots"
        usual = 0 if layout == FITTED and entries.checks else ceil_div(entries.count, 3)
        sizes.twice = asker.number(form, "twice", usual, "Sown twice", tip)
    if layout == CONTROLS or (is_sparse and entries.checks):
        usual = 2 * max(sizes.replicates, 2)
        if layout == FITTED:
            usual = max(entries.count // (_ENTRIES_TO_A_CHECK_PLOT * len(entries.checks)), usual)
        sizes.check_plots = asker.number(
            form, "check plots", usual, "Check plots", "Plots of each check"
        )
        whole_number(sizes.check_plots, "Check plots")
    return sizes


def _plots_of_each(layout: str, entries: _Entries, sizes: _Sizes) -> list[int]:
    """Empty if all have the same number."""
    if layout == CONTROLS:
        own = [sizes.replicates] * entries.count
    elif layout == PARTIAL or (layout == FITTED and sizes.replicates == 1):
        whole_number(sizes.twice, "The number sown twice", 0, entries.count)
        own = [2] * sizes.twice + [1] * (entries.count - sizes.twice)
    else:
        return []
    return own + [sizes.check_plots] * len(entries.checks)


def _design(
    asker: Asker,
    page: Page,
    layout: str,
    entries: _Entries,
    sizes: _Sizes,
    plots: list[int],
    width: int | None,
) -> Design:
    v, r, k = entries.total, sizes.replicates, sizes.block
    if layout == FITTED:
        if width is None:
            raise IbdError("Say how many plots wide the field is, or choose another layout.")
        return asker.slowly(page, "design", designs.for_field, v, plots or r, width)
    if layout == ALPHA:
        require_a_block_size(k, v)
        if r == 1 and k < v:
            raise IbdError(
                "With one replicate no two blocks can be compared; give two or more, or choose a "
                "layout with checks."
            )
        return asker.slowly(page, "design", designs.search, v, k, r, resolvable=True)
    if layout == GRID:
        return asker.slowly(
            page, "design", designs.row_column, sizes.rows, _columns(v, sizes.rows), r
        )
    if layout == COMPLETE:
        return asker.slowly(page, "design", designs.complete_blocks, v, r)
    if layout == AUGMENTED:
        new = (entries.names or [])[: entries.count]
        return asker.slowly(page, "design", designs.augmented, new, entries.checks, sizes.blocks)
    return asker.slowly(page, "design", designs.search, v, k, plots)


def _squarest(v: int) -> int:
    return max(rows for rows in range(1, isqrt(v) + 1) if v % rows == 0)


def _columns(v: int, rows: int) -> int:
    if _squarest(v) == 1:
        raise IbdError(
            f"{v} treatments fill no grid; {v + 1} would, in {_squarest(v + 1)} rows. Add a check, "
            f"or choose the layout '{FITTED}'."
        )
    if not 1 < rows < v or v % rows:
        nearest = min((n for n in range(2, v) if v % n == 0), key=lambda n: abs(n - rows))
        raise IbdError(
            f"{v} treatments do not fill {rows} rows; {nearest} rows of {v // nearest} would."
        )
    return v // rows
