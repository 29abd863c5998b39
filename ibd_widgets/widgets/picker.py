"""Picking a design, and taking away its field book."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w

from .. import designs
from ..core.errors import IbdWarning
from ..designs.books.randomization import field_book
from ..designs.design import Design
from ..designs.efficiency_factors import efficiency
from ..designs.offers import Candidates
from ..display.page import Page
from ..display.script import Script
from . import controls
from .downloads import link
from .entries import parse_names, parse_numbers, parse_pairs, write_names
from .families import FAMILIES, OPTIONAL
from .study import Study
from .view import View

_BY_BUDGET = "Best for my budget"


class DesignPicker(View):
    """The best designs for a budget of blocks, or a design from a chosen family.

    `treatments` is a count or a list of names. `value` is the randomized Design.
    """

    _title = "Pick a design"
    _needs_fit = False
    _uses_responses = False

    def __init__(self, treatments: Any = 7, block_size: int = 3, blocks: int = 14) -> None:
        embedded = isinstance(treatments, Study)
        self._start = write_names(7 if embedded else treatments), block_size, blocks
        self._kept: tuple[str, Any, list[str]] | None = None
        super().__init__(treatments if embedded else None)

    def _build(self) -> list[Any]:
        families = {name: name for name in (_BY_BUDGET, *FAMILIES)}
        self._family = controls.dropdown("Family", "Let the budget decide, or browse", families)
        tip = "How many, or their names with commas between"
        self._budget = {
            "count": controls.text("Treatments", tip),
            "k": controls.integer("Block size", "How many plots a block holds"),
            "blocks": controls.integer("Budget", "About how many blocks you can afford"),
        }
        for (name, control), start in zip(self._budget.items(), self._start, strict=True):
            self._option(control, name, start)
        tip = "The difference between two treatments, in plot standard deviations, for the power"
        self._difference = controls.slider("Difference to detect", tip, 0.25, 4, 0.25)
        self._sizes = [controls.integer("Size", "A size of the design") for _ in range(4)]
        for position, control in enumerate(self._sizes):
            self._link(control, partial(self._size, position), partial(self._set_size, position))
        self._variant = controls.dropdown("Kind", "The variant within the family")
        self._initial = controls.text("Initial block", "Treatments that are shifted round")
        self._choice = controls.dropdown("Design", "One of the candidates", size="wide")
        self._names = controls.text("Names", "With commas between them", "1, 2, 3, …")
        tip = "Levels of each factor; in a group divisible design the first choose the group"
        self._factors = controls.text("Factors", tip, "N=4; sown=early, late")
        self._seed = controls.integer("Seed", "The same seed gives the same randomization")
        self._listing = controls.toggle("List plots", "Show the field book here")
        self._links_html, self._progress = w.HTML(), w.FloatProgress(min=0, max=1)
        self._progress.description = "Searching"
        controls.show(self._progress, False)
        return [
            controls.row(
                self._option(self._family, "family", _BY_BUDGET),
                *self._budget.values(),
                self._option(self._difference, "difference", 1.5),
                *self._sizes,
                self._option(self._variant, "variant", None),
                self._option(self._initial, "initial", "1, 2, 4"),
                self._progress,
            ),
            controls.row(
                self._option(self._choice, "choice", None),
                self._option(self._names, "names", ""),
                self._option(self._factors, "factors", ""),
                self._option(self._seed, "seed", 1),
                self._option(self._listing, "listing", False),
                self._links_html,
            ),
        ]

    def _size(self, position: int) -> int:
        name = self._setting("family")
        starts = [*FAMILIES[name].sizes.values(), 0, 0, 0] if name in FAMILIES else [0] * 4
        return int(self._study.settings.get(f"{name} {position}", starts[position]))

    def _set_size(self, position: int, value: int) -> None:
        self._set(**{f"{self._setting('family')} {position}": value})

    def _offer(self) -> None:
        family = FAMILIES.get(self._setting("family"))
        self._links_html.value = ""
        for control in (*self._budget.values(), self._difference, self._choice):
            controls.show(control, not family)
        labels = list(family.sizes) if family else []
        for position, control in enumerate(self._sizes):
            controls.show(control, position < len(labels))
            control.description = labels[position] if position < len(labels) else "Size"
        controls.offer(self._variant, controls.named(family.variants if family else ()))
        controls.show(self._variant, family and family.variants)
        controls.show(self._initial, family and family.function is designs.cyclic)
        controls.show(self._names, family)

    def _compose(self) -> Page:
        page = Page(Script())
        names: Any
        if self._family.value == _BY_BUDGET:
            names = parse_names(self._budget["count"].value)
            design = self._from_budget(page, len(names) if isinstance(names, list) else names)
        else:
            names = parse_names(self._names.value) if self._names.value.strip() else None
            design = self._from_family(page)
        typed = parse_pairs(self._factors.value, "N=3 or sown=early, late")
        factors = {name: parse_names(levels) for name, levels in typed.items()}
        names = names if isinstance(names, list) and not factors else None
        options = {"treatments": names, "factors": factors or None, "seed": self._seed.value}
        book = page.script.call("book", field_book, design, **options)
        found = efficiency(design)
        page.conclude(
            page.script.know(book.design, "book.design"), f"{design.description}. {found.finding}"
        )
        page.cautions = list(book.cautions)
        page.note(
            [f"It takes {design.plots:,} plots and leaves {design.residual_df:,} df for error."]
        )
        page.figure(book.design)
        if book.efficiency is not None:
            page.table("Efficiency of each effect", book, "efficiency")
        if self._listing.value:
            page.table("Field book", book, "table")
        kinds = {"csv": "Field book (CSV)", "xlsx": "Field book (xlsx)"}
        self._links_html.value = " ".join(link(book, "field_book", *kind) for kind in kinds.items())
        return page

    def _from_budget(self, page: Page, v: Any) -> Design:
        sizes = v, self._budget["k"].value, self._budget["blocks"].value
        found: Candidates = self._slowly(page, "found", designs.candidates, *sizes)
        if self._difference.value != found.difference:
            found = replace(found, difference=self._difference.value)
            written = page.script.written(designs.candidates, *sizes, difference=found.difference)
            page.script.lines.pop()
            page.script.assign("found", found, written)
        table = found.table
        with self._writing_back():
            labels = [f"{n}. {kind} ({b} blocks)" for n, kind, b in table.iloc[:, :2].itertuples()]
            controls.offer(self._choice, controls.named(labels))
        number = self._choice.index + 1
        page.table("Candidates", found, "table")
        page.figure(found)
        page.note(found.notes)
        design: Design = page.script.assign(
            "design", found.designs[number], f"found.designs[{number}]"
        )
        return design

    def _from_family(self, page: Page) -> Design:
        family = FAMILIES[self._family.value]
        given = zip(family.sizes, self._sizes, strict=False)
        args = [None if label in OPTIONAL and not c.value else c.value for label, c in given]
        options = family.options | family.variants.get(self._variant.value, {})
        if family.function is designs.cyclic:
            args.append(parse_numbers(self._initial.value, "treatments"))
        if family.function is designs.latin_square:
            options["replicates"] = args.pop()
        design: Design = self._slowly(page, "design", family.function, *args, **options)
        return design

    def _slowly(
        self, page: Page, name: str, function: Callable[..., Any], *args: Any, **options: Any
    ) -> Any:
        """A call that may search: it shows its progress, and is not repeated for a new seed."""
        written = page.script.written(function, *args, **options)
        if self._kept is None or self._kept[0] != written:
            searches = function in (designs.search, designs.candidates)
            watch = {"progress": self._report} if searches else {}
            try:
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always", IbdWarning)
                    result = function(*args, **options, **watch)
            finally:
                controls.show(self._progress, False)
            self._kept = (
                written,
                result,
                [str(w.message) for w in caught if w.category is IbdWarning],
            )
        page.note(self._kept[2])
        return page.script.assign(name, self._kept[1], written)

    def _report(self, share: float, _: float) -> None:
        controls.show(self._progress, True)
        self._progress.value = share
