"""Picking a design, and taking away its field book."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

from .. import designs
from ..core.errors import IbdWarning
from ..designs.books.randomization import field_book
from ..designs.design import Design
from ..designs.efficiency_factors import efficiency
from ..designs.offers import Candidates
from ..display.links import link
from .chooser import Chooser
from .entries import parse_names, parse_numbers, parse_pairs, write_names
from .families import FAMILIES, OPTIONAL
from .form import Form, T, named
from .origins import Origin, design_origin
from .page import Outcome, Page
from .script import Script

_BY_BUDGET = "Best for my budget"
_BOOK_FORMATS = {"csv": "Field book (CSV)", "xlsx": "Field book (xlsx)"}


class Picker(Chooser):
    def __init__(self, treatments: object = 7, block_size: int = 3, blocks: int = 14) -> None:
        super().__init__()
        self._start = write_names(treatments), block_size, blocks
        self._kept: tuple[str, Any, list[str]] | None = None
        # Called with the share of a search that is done, and with None at its end.
        self.on_progress: Callable[[float | None], None] = lambda _: None

    def outcome(self) -> Outcome:
        return self.shown("Pick a design", self._compose)

    def origin(self) -> Origin | None:
        """The picked design, for the Explorer to simulate responses on."""
        page = self.outcome().page
        if page is None:
            return None
        script = page.script.copy()
        script.lines = [line for line in script.lines if not line.startswith("display(")]
        return design_origin(cast(Design, page.value), script)

    def _compose(self, form: Form) -> Page:
        page, families = Page(Script()), named((_BY_BUDGET, *FAMILIES))
        tip = "Let the budget decide, or browse"
        family = form.menu(self.setting("family", _BY_BUDGET), "Family", tip, families)
        build = self._budget_form(form) if family == _BY_BUDGET else self._family_form(form, family)
        form.new_row()
        names = self.setting("count", self._start[0]).value
        if family != _BY_BUDGET:
            slot = self.setting("names", "")
            names = form.text(slot, "Names", "With commas between them", "1, 2, 3, …")
        tip = "Levels of each factor; in a group divisible design the first choose the group"
        typed = form.text(self.setting("factors", ""), "Factors", tip, "N=4; sown=early, late")
        tip = "The same seed gives the same randomization"
        seed = form.integer(self.setting("seed", 1), "Seed", tip)
        listing = form.toggle(
            self.setting("listing", False), "List plots", "Show the field book here"
        )

        design = build(page)
        pairs = parse_pairs(typed, "N=3 or sown=early, late")
        factors = {name: parse_names(levels) for name, levels in pairs.items()}
        given = parse_names(names) if names.strip() else None
        treatments = given if isinstance(given, list) and not factors else None
        book = page.script.call(
            "book", field_book, design, treatments=treatments, factors=factors or None, seed=seed
        )
        finding = f"{design.description}. {efficiency(design).finding}"
        page.conclude(page.script.know(book.design, "book.design"), finding)
        page.cautions = list(book.cautions)
        page.note(
            [f"It takes {design.plots:,} plots and leaves {design.residual_df:,} df for error."]
        )
        page.figure(book.design)
        if book.efficiency is not None:
            page.table("Efficiency of each effect", book, "efficiency")
        if listing:
            page.table("Field book", book, "table")
        page.links = [link(book, "field_book", *kind) for kind in _BOOK_FORMATS.items()]
        return page

    def _budget_form(self, form: Form) -> Callable[[Page], Design]:
        count, k, blocks = self._start
        tip = "How many, or their names with commas between"
        count = form.text(self.setting("count", count), "Treatments", tip)
        k = form.integer(self.setting("k", k), "Block size", "How many plots a block holds")
        tip = "About how many blocks you can afford"
        blocks = form.integer(self.setting("blocks", blocks), "Budget", tip)
        tip = "The difference between two treatments, in plot standard deviations, for the power"
        slot = self.setting("difference", 1.5)
        difference = form.slider(slot, "Difference to detect", tip, (0.25, 4, 0.25))

        def build(page: Page) -> Design:
            names = parse_names(count)
            sizes = len(names) if isinstance(names, list) else names, k, blocks
            found: Candidates = self._slowly(page, "found", designs.candidates, *sizes)
            if difference != found.difference:
                found = replace(found, difference=difference)
                written = page.script.written(designs.candidates, *sizes, difference=difference)
                page.script.lines.pop()
                page.script.assign("found", found, written)
            rows = found.table[["design", "blocks"]].itertuples()
            labels = [f"{n}. {kind} ({b} blocks)" for n, kind, b in rows]
            slot = self.setting("choice", labels[0])
            label = form.menu(slot, "Design", "One of the candidates", named(labels), "wide")
            number = labels.index(label) + 1
            page.table("Candidates", found, "table")
            page.figure(found)
            page.note(found.notes)
            return page.script.assign("design", found.designs[number], f"found.designs[{number}]")

        return build

    def _family_form(self, form: Form, name: str) -> Callable[[Page], Design]:
        family, args = FAMILIES[name], list[object]()
        for label, start in family.sizes.items():
            size = form.integer(
                self.setting(f"{name}: {label}", start), label, "A size of the design"
            )
            args.append(None if label in OPTIONAL and not size else size)
        options = dict(family.options)
        if family.variants:
            tip, kinds = "The variant within the family", named(family.variants)
            options |= family.variants[form.menu(self.setting("variant", ""), "Kind", tip, kinds)]
        if family.function is designs.latin_square:
            options["replicates"] = args.pop()
        initial = None
        if family.function is designs.cyclic:
            tip = "Treatments that are shifted round"
            initial = form.text(self.setting("initial", "1, 2, 4"), "Initial block", tip)

        def build(page: Page) -> Design:
            typed = [] if initial is None else [parse_numbers(initial, "treatments")]
            return self._slowly(page, "design", family.function, *args, *typed, **options)

        return build

    def _slowly(
        self, page: Page, name: str, function: Callable[..., T], *args: object, **options: object
    ) -> T:
        """A call that may search: it shows its progress, and is not repeated for a new seed."""
        written = page.script.written(function, *args, **options)
        if self._kept is None or self._kept[0] != written:
            if function in (designs.search, designs.candidates):
                options["progress"] = lambda share, _: self.on_progress(share)
            try:
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always", IbdWarning)
                    result = function(*args, **options)
            finally:
                self.on_progress(None)
            said = [str(each.message) for each in caught if each.category is IbdWarning]
            self._kept = written, result, said
        page.note(self._kept[2])
        return cast(T, page.script.assign(name, self._kept[1], written))
