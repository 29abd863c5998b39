"""Picking a design, and taking away its field book."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import cast

from ...core.errors import IbdError
from ...core.phrases import listed
from ...designs.books.names import MOST_NAMES
from ...designs.books.randomization import FieldBook, field_book
from ...designs.design import Design, layout_of
from ...designs.efficiency_factors import efficiency
from ...designs.precision import error_df_of_factors
from ...display.design import times
from ...display.efficiency import GROUPS, has_groups
from ...display.field_plan import field_of_the_book
from ...display.field_sheets import plot_labels
from ...display.headlines import answer_of
from ...display.headlines.designs import size_of
from ...display.headlines.words import whole_percent
from ...display.links import link
from ...display.sheets import field_map, serving_sheets
from ..parts.form import Form, named
from ..parts.lists import write_names
from ..parts.page import Outcome, Page
from ..parts.script import Script
from ..work.origins import Origin, design_origin
from .budget import budget
from .families import textbook_family
from .field_trial import AUGMENTED_BLOCKS, COMPLETE, USUAL_AUGMENTED_BLOCKS, field_trial
from .job import WIDTH, Asker, Plan, factors_and_levels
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
_MOST_IN_A_COMPLETE_BLOCK = 12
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
        ask_for_the_book = self._book_form(form, is_tasting=job == _TASTING)
        listing = form.toggle(self.setting("listing", False), "List plots", "Show the field book")

        plan = build(page)
        self._family = plan.family
        options = ask_for_the_book(plan)
        book = page.script.call("book", field_book, plan.source or plan.design, **options)
        _describe(page, plan, book)
        if listing:
            page.table("Field book", book, "table")
        page.links = [link(book, "field_book", *kind) for kind in _BOOK_FORMATS.items()]
        if job == _TASTING:
            sheets = serving_sheets(book)
            page.links.append(link(sheets, "serving_sheets", "html", "Serving sheets to print"))
        else:
            page.links.append(link(field_map(book), "field_map", "html", "Field map to print"))
        if options.get("width"):
            page.links.append(link(plot_labels(book), "plot_labels", "html", "Labels to print"))
        return page

    def _book_form(self, form: Form, is_tasting: bool) -> Callable[[Plan], dict[str, object]]:
        """Declares its controls. What it returns gives the keywords of `field_book` for a plan."""
        has_width, has_factors = (label in form.labels for label in (WIDTH, "Factors"))
        width = None if is_tasting else self.width(Form() if has_width else form)
        tip = "How many, or their names; each is randomized afresh"
        sites = self.names(form, "sites", "", "Sites", "site", tip, "1")
        form.new_row()
        more = form.drawer("More…", "Responses, factors, the seed and the numbering")
        factors = ""
        if not has_factors:  # or the job has asked for them
            tip = "Levels of each factor; in a group divisible design the first choose the group"
            factors = more.text(
                self.setting("factors", ""), "Factors", tip, "N=4; sown=early, late"
            )
            if factors.strip():
                form.words("factors in use", f"Factors: {factors}")
        tip = "What will be measured, with commas between"
        responses = self.names(more, "responses", "", "Responses", "response", tip, "response")
        tip = "The same seed gives the same randomization"
        plain: dict[str, object] = {"seed": more.integer(self.setting("seed", 1), "Seed", tip)}
        if is_tasting:
            tip = "A three-digit code for each sample"
            plain["codes"] = more.toggle(self.setting("codes", True), "Blinding codes", tip)
        elif not self.setting("width", "").value.strip():
            tip = "Number the plots back along every other block or row"
            plain["serpentine"] = more.toggle(self.setting("serpentine", False), "Serpentine", tip)
        form.dormant += more.labels

        def options(plan: Plan) -> dict[str, object]:
            found = plain | _treatment_options(plan, factors) | {"family": plan.family}
            if responses().count:
                found["responses"] = responses().names or [
                    f"response {i + 1}" for i in range(min(responses().count, MOST_NAMES))
                ]
            if sites().names or sites().count > 1:
                found["sites"] = sites().names or sites().count
            return found | {"width": width and width()}

        return options

    def take(self, entries: list[Hashable], checks: list[Hashable]) -> None:
        """Start a field trial of these. A few are best in complete blocks."""
        settings = {key: value for key, value in self.choices.settings.items() if key != "factors"}
        settings |= {
            "job": FIELD_TRIAL,
            "treatments": write_names(entries),
            "checks": write_names(checks),
        }
        if len(entries) + len(checks) <= _MOST_IN_A_COMPLETE_BLOCK:
            settings.setdefault("layout", COMPLETE)
        self.choose(settings=settings)

    def stored(self) -> dict[str, object]:
        """The settings for a state, such that `restore` does not take them for old ones."""
        settings = dict(self.choices.settings)
        if "blocks" in settings:
            settings.setdefault(AUGMENTED_BLOCKS, USUAL_AUGMENTED_BLOCKS)
        return settings

    def restore(self, settings: Mapping[str, object]) -> None:
        """In states of 0.3.0 and before, an augmented design took the blocks of the other jobs."""
        earlier = {AUGMENTED_BLOCKS: settings["blocks"]} if "blocks" in settings else {}
        self.choose(settings={**earlier, **settings})


def _treatment_options(plan: Plan, factors: str) -> dict[str, object]:
    if not (levels := factors_and_levels(factors)):
        return {"treatments": plan.names, "checks": plan.checks}
    if plan.names or plan.checks or plan.design.checks:
        raise IbdError(
            "Factors name the treatments, so your names and checks would be lost; give only the "
            "number of treatments, or clear Factors, under More."
        )
    return {"factors": levels}


def _describe(page: Page, plan: Plan, book: FieldBook) -> None:
    design = plan.design
    found = efficiency(plan.design)
    served = layout_of(design).is_served
    title = f"{plan.title}. " if plan.title else ""
    what = design.finding if served else f"{design.description}."
    cautions = [*page.cautions, *book.cautions]
    sites = book.design.plots // design.plots
    headline = f"{size_of(design)}. {answer_of(found if found.a < 1 - 1e-9 else design)}"
    headline = headline if sites == 1 else f"At each of {sites:,} sites: {headline}"
    finding = f"{title}{what} {found.finding}"
    if (field := field_of_the_book(book)) is not None:
        kept = f"Comparisons keep {whole_percent(found.a)} of their information."
        is_blocked = 0 < found.a < 1 - 1e-9
        headline, finding = (
            field.words,
            f"{field.repeats} {kept if is_blocked else ''} {title}{what}".strip(),
        )
    if plan.verdict:
        headline, finding = plan.verdict, f"{headline} {title}{what}"
    page.conclude(page.script.know(book.design, "book.design"), finding, headline)
    page.cautions = cautions
    page.finding = f"{page.finding} {plan.remark}".strip()
    subject = plan.title if plan.title.startswith("Design") else "This design"
    each = "" if sites == 1 else " at each site. Any efficiency or power is for one site too"
    # Ranks and choices are not tested against an error.
    leaves = f" and leaves {_errors(design)}" if plan.family == "normal" else ""
    page.note([f"{subject} takes {design.plots:,} plots{leaves}{each}.", *_of_tasters(design)])
    page.figure(*((book, "first_site") if field or sites > 1 else (book.design, None)))
    if served:
        page.figure(book.design, "positions")
        page.figure(book.design, "follows")
    elif has_groups(of_the_book := efficiency(book.design)):
        page.table(
            GROUPS + ("" if sites == 1 else ", over all sites"),
            page.script.know(of_the_book, "ibd.efficiency(book.design)"),
            "groups",
        )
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
