"""The analysis by hand, a step at a time."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

from ...analysis.lessons.working import Working, table_of_step, working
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
    page, notes = study.new_page(), []
    if study.choices.classes.by:
        try:
            classes, classified = study.classification()
            chances = CellChances(study, facts_of(classes).classes)
            options = {"p": chances.for_the_classes, "answers": shows_answers}
            result = classified.script.call("result", working, classes, **options)
        except IbdError as refusal:
            notes.append(str(refusal))
        else:
            classified.note(chances.notes)
            return result, classified
    page.note(notes)
    return page.script.call("result", working, study.fit, answers=shows_answers), page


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
    page.still = partial(section_html, section)
    page.documents["Questions" if hiding.value else "The whole working"] = result
    return page


WORKING = Tab("Working", _compose)
