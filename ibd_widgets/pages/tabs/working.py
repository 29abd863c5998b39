"""The analysis by hand, a step at a time."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from ...analysis.classes.block_classes import BlockClasses
from ...analysis.classes.classify import Classification
from ...analysis.fit import Fit
from ...analysis.lessons.steps import Grid, Step
from ...analysis.lessons.working import Working, table_of_step, working
from ...cells.arrangement import arrangements
from ...core.checks import one_of
from ...core.errors import IbdError
from ...core.result import facts_of
from ...display.lessons.on_paper import section_html
from ...display.lessons.on_screen import StepOnScreen
from ...display.lessons.printed import Section
from ..gestures.cell_chances import CellChances
from ..parts.form import Form
from ..parts.page import Page
from ..work.study import Study, Tab
from .classification import offered_classes

_TESTS = ("Sums of squares", "Classes")  # the steps that the fit's cautions bear on
_STEPS = (
    *("Totals", "Adjust", "Solve", "Sums of squares", "Between blocks", "Weights", "Combine"),
    *("Classes", "Arrangement"),
)


def open_at(study: Study, step: str | None, answers: bool) -> None:
    if step is not None:
        one_of(step, "step", _STEPS)
    study.choose(settings={"step": step or _STEPS[0], "hide_answers": not answers})


def _worked(study: Study, shows_answers: bool) -> tuple[Working, Page]:
    """With the classes, if any are chosen and they can be fitted."""
    page = study.new_page()
    source: Fit | Classification = study.fit
    p = None
    if study.choices.classes.by:
        try:
            source, page = study.classification()
            p = _chances(study, facts_of(source).classes, page)
        except IbdError as refusal:
            page.note([str(refusal)])
    result = page.script.call("result", working, source, p=p, answers=shows_answers)
    if study.origin.design is not None:  # a download must say so too
        facts_of(result).lesson.notes.insert(0, "The responses are simulated.")
    return result, page


def _chances(study: Study, classes: BlockClasses, page: Page) -> list[float] | None:
    chances = CellChances(study, classes)
    page.note(chances.notes)
    try:
        if p := chances.for_the_classes:
            arrangements(classes.block.width, classes.shape, p=p)
    except IbdError as refusal:
        page.note(
            [f"The cells are taken as equally likely until Arrangements is mended. {refusal}"]
        )
        return None
    return p


def _givens(steps: list[Step], step: Step) -> list[Grid]:
    """A step that is stored alone needs the data too."""
    return [*steps[0].givens, *(() if step is steps[0] else step.givens)]


def _compose(study: Study, form: Form) -> Page:
    hiding = study.setting("hide_answers", False)
    result, page = _worked(study, not hiding.value)
    steps = facts_of(result).lesson.steps
    options = [(f"{i} {each.title}", each.title) for i, each in enumerate(steps, 1)]
    title = form.menu(study.setting("step", _STEPS[0]), "Step", "Which part", options, "steps")
    form.toggle(hiding, "Hide the answers", "Leave this step's answers for the class to find")
    offered: list[Hashable] = offered_classes(study) if study.choices.classes.made_for else []
    tip = "split the blocks by it, in the last steps"
    form.several("toggles", study.slot("classes", "by"), "Classify by", tip, offered)
    number, step = next((i, each) for i, each in enumerate(steps, 1) if each.title == title)
    section = Section(step, number, not hiding.value)
    page.value = result
    page.headline, page.finding = section.lead, section.outcome
    page.caution(result.cautions if title in _TESTS else ())
    page.note(result.notes)
    page.shown(
        "",
        table_of_step(step),
        f"result.steps.loc[{page.script.literal(title)}]",
        lambda *_: StepOnScreen(step, section.shows_answers).html(),
        whole=True,
        wide=True,
    )
    page.still = partial(
        section_html, replace(section, step=replace(step, givens=_givens(steps, step)))
    )
    page.documents["Questions" if hiding.value else "The whole working"] = result
    return page


WORKING = Tab("Working", _compose)
