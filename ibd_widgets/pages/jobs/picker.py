"""Picking a design, and taking away its field book."""

from __future__ import annotations

from typing import Any, cast

from ...core.phrases import listed
from ...designs.books.randomization import FieldBook, field_book
from ...designs.design import Design, layout_of
from ...designs.efficiency_factors import efficiency
from ...designs.precision import error_df_of_factors
from ...display.design import times
from ...display.efficiency import GROUPS, has_groups
from ...display.headlines import answer_of
from ...display.headlines.designs import size_of
from ...display.links import link
from ...display.sheets import field_map, serving_sheets
from ..parts.entries import parse_names, write_names
from ..parts.form import Form, named
from ..parts.page import Outcome, Page
from ..parts.script import Script
from ..work.origins import Origin, design_origin
from .budget import budget
from .families import textbook_family
from .field_trial import field_trial
from .job import Asker, Plan, factors_and_levels
from .split_plot import split_plot
from .tasting import tasting

FIELD_TRIAL, _TASTING, _BUDGET = "A field trial", "A tasting", "To a budget"
_JOBS = {
    FIELD_TRIAL: field_trial,
    "A split plot": split_plot,
    _TASTING: tasting,
    _BUDGET: budget,
    "A textbook design": textbook_family,
}
_USUAL_START = {"treatments": "7", "k": 3, "blocks": 14}  # as the defaults of `Picker` give it
_BOOK_FORMATS = {"csv": "Field book (CSV)", "xlsx": "Field book (xlsx)"}


class Picker(Asker):
    """The model behind the design picker: one job's fields, and then those of its field book."""

    def __init__(
        self, treatments: object = 7, block_size: int = 3, blocks: int = 14, job: str = _BUDGET
    ) -> None:
        start = {"treatments": write_names(treatments), "k": block_size, "blocks": blocks}
        super().__init__({**start, "job": job})
        self._family = "normal"  # of the page that was last composed
        if job == _BUDGET and start != _USUAL_START:
            self.choose(settings=start)  # as if typed, so that the other jobs keep them

    def outcome(self) -> Outcome:
        return self.shown("Pick a design", self._compose)

    def origin(self) -> Origin | None:
        """The picked design, for the Explorer to simulate responses on."""
        page = self.outcome().page
        if page is None:
            return None
        script = page.script.copy()
        script.lines = [line for line in script.lines if not line.startswith("display(")]
        return design_origin(cast(Design, page.value), script, self._family)

    def _compose(self, form: Form) -> Page:
        page = Page(Script())
        slot = self.setting("job", self.start["job"])
        job = form.menu(slot, "I am planning", "The job decides what is asked", named(_JOBS))
        build = _JOBS[job](self, form)
        form.new_row()
        typed = self._book_form(form, is_tasting=job == _TASTING)
        listing = form.toggle(self.setting("listing", False), "List plots", "Show the field book")

        plan = build(page)
        self._family = plan.family
        options = _book_options(plan, **typed)
        book = page.script.call("book", field_book, plan.source or plan.design, **options)
        _describe(page, plan, book)
        if listing:
            page.table("Field book", book, "table")
        page.links = [link(book, "field_book", *kind) for kind in _BOOK_FORMATS.items()]
        if job == _TASTING:
            page.links.append(
                link(serving_sheets(book), "serving_sheets", "html", "Serving sheets to print")
            )
        else:
            page.links.append(link(field_map(book), "field_map", "html", "Field map to print"))
        return page

    def _book_form(self, form: Form, is_tasting: bool) -> dict[str, Any]:
        typed: dict[str, Any] = {"factors": ""}
        if "Factors" not in form.labels:  # or the job has asked for them
            tip = "Levels of each factor; in a group divisible design the first choose the group"
            slot = self.setting("factors", "")
            typed["factors"] = form.text(slot, "Factors", tip, "N=4; sown=early, late")
        tip = "What will be measured, with commas between"
        typed["responses"] = form.text(self.setting("responses", ""), "Responses", tip, "response")
        tip = "How many, or their names; each is randomized afresh"
        typed["sites"] = form.text(self.setting("sites", ""), "Sites", tip, "1", "narrow")
        tip = "The same seed gives the same randomization"
        typed["seed"] = form.integer(self.setting("seed", 1), "Seed", tip)
        if is_tasting:
            tip = "A three-digit code for each sample"
            typed["codes"] = form.toggle(self.setting("codes", True), "Blinding codes", tip)
        else:
            tip = "Number the plots back along every other block or row"
            typed["serpentine"] = form.toggle(self.setting("serpentine", False), "Serpentine", tip)
        return typed


def _book_options(
    plan: Plan, factors: str, responses: str, sites: str, **options: object
) -> dict[str, object]:
    """The keywords of `field_book`."""
    if levels := factors_and_levels(factors):
        options["factors"] = levels
    else:
        options |= {"treatments": plan.names, "checks": plan.checks}
    options["family"] = plan.family
    if responses.strip():
        options["responses"] = parse_names(f"{responses},")
    if sites.strip() not in ("", "1"):
        options["sites"] = parse_names(sites if sites.strip().isdecimal() else f"{sites},")
    return options


def _describe(page: Page, plan: Plan, book: FieldBook) -> None:
    design = plan.design
    found = efficiency(plan.design)
    served = layout_of(design).is_served
    title = f"{plan.title}. " if plan.title else ""
    what = design.finding if served else f"{design.description}."
    cautions = [*page.cautions, *book.cautions]
    headline = f"{size_of(book.design)}. {answer_of(found if found.a < 1 - 1e-9 else design)}"
    planned = page.script.know(book.design, "book.design")
    page.conclude(planned, f"{title}{what} {found.finding}", headline)
    page.cautions = cautions
    page.finding = f"{page.finding} {plan.remark}".strip()
    subject = plan.title if plan.title.startswith("Design") else "This design"
    each = "" if layout_of(book.design).site is None else " at each site"
    # Ranks and choices are not tested against an error.
    leaves = f" and leaves {_errors(design)}" if plan.family == "normal" else ""
    page.note([f"{subject} takes {design.plots:,} plots{leaves}{each}.", *_of_tasters(design)])
    page.figure(book.design)
    if served:
        page.figure(book.design, "positions")
        page.figure(book.design, "follows")
    elif has_groups(of_the_book := efficiency(book.design)):
        page.table(GROUPS, page.script.know(of_the_book, "ibd.efficiency(book.design)"), "groups")
    if book.efficiency is not None:
        page.table("Efficiency of each effect", book, "efficiency")
        page.finding += " That is an average, so single effects can keep more or less."


def _of_tasters(design: Design) -> list[str]:
    layout = layout_of(design)
    if layout.taster is None:
        return []
    seen = times(layout.treatment.crosstab(layout.taster).toarray())
    return [
        f"Each taster gets each product {seen}. In the book, 'replicate' is the taster and 'block' "
        "the question."
    ]


def _errors(design: Design) -> str:
    layout = layout_of(design)
    larger = error_df_of_factors(layout)
    if not larger:
        return f"{design.residual_df:,} df for error"
    df = {name: larger.get(name, design.residual_df) for name in layout.roles.treatment}
    return listed(f"{count:,} df for the error of {name}" for name, count in df.items())
