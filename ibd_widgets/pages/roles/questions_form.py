"""Each open doubt or caution, put as a question with its answers as buttons."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...core.advice import Caution
from ...core.phrases import counted, quoted
from ...data.roles.interpretation import LAYOUT
from ..parts.form import Form, Slot
from ..work.advice import take_remedy
from ..work.study import Study
from .lost_plots import stray_words

_MOST_BUTTONS = 8  # for one doubt; the menus offer the rest
_MOST_ROWS_LISTED = 50  # each is a control, and thousands would take minutes to make


def questions_form(study: Study, form: Form) -> None:
    for doubt in study.open_doubts:
        if doubt.key == LAYOUT:  # it is asked in pictures
            continue
        form.question(doubt.text)
        for position, (words, value) in enumerate(doubt.answers[:_MOST_BUTTONS]):
            label = f"{words} (assumed)" if position == 0 and doubt.answers[1:] else words
            _answer(form, doubt.key, label, partial(study.answer, doubt.key, value))
    _offer_missing(study, form)
    for slip in study.open_slips:
        form.question(slip)
        _answer(form, slip, "the labels are right", partial(study.answer, slip, True))
    for caution in study.open_cautions:
        _offer_remedies(study, form, caution)


def _offer_missing(study: Study, form: Form) -> None:
    """The choice is left to the user, since a dead plant may be a true zero."""
    response, data = study.roles.response, study.origin.data
    done = study.missing_words
    words = [word for word in stray_words(data, response) if word not in done.get(response, ())]
    if not words or data is None:
        return
    # A plot that was lost is lost in every trait that says so.
    others = (name for name in data.columns.unique() if name not in study.roles.columns)
    traits = [response, *(name for name in others if set(words) & set(stray_words(data, name)))]
    form.question(
        f"Some cells of {quoted(traits)} say {quoted(words, joiner='or')}. If such a plot truly "
        "gave nothing, put 0 in the table instead."
    )
    chosen = {f"missing in {name}": (*done.get(name, ()), *words) for name in traits}
    action = partial(study.choose, settings={**study.choices.settings, **chosen})
    _answer(form, "missing", f"treat {quoted(words, most=3)} as missing", action)


def _offer_remedies(study: Study, form: Form, caution: Caution) -> None:
    key = caution.key
    form.question(f"{caution.sign} What should be done?")
    _answer(form, key, "keep the analysis as it is", partial(study.keep_despite, caution))
    for remedy in caution.remedies:
        _answer(form, key, remedy.words, partial(take_remedy, study, remedy))


def _answer(form: Form, key: str, words: str, action: Callable[[], None]) -> None:
    is_the_users_own = key in ("trait", "response")
    form.button(words if is_the_users_own else words[0].upper() + words[1:], words, action, key)


def answers_form(study: Study, form: Form) -> None:
    """The trait and the rows set aside can be changed. The roles have controls of their own."""
    for doubt in study.interpretation.doubts:
        if doubt.key == "trait":
            chosen = study.choices.answers.get("trait")
            slot = Slot("answer trait", chosen, partial(study.answer, "trait"))
            form.menu(slot, "Trait", doubt.text, doubt.answers)
    if study.blanks_are_untried:
        untried = study.setting(f"untried in {study.roles.response}", False)
        form.toggle(untried, "Blanks were not tried", "Click to place them below the rest again")
    rows = study.choices.left_out
    if len(rows) > _MOST_ROWS_LISTED:
        tip = "Analyse every row again. The Data tab brings back one at a time"
        label = f"Put back all {counted(len(rows), 'row')}"
        form.button(label, tip, partial(study.choose, left_out=()))
    else:
        slot = Slot("left out", rows, lambda kept: study.choose(left_out=kept))
        form.several("toggles", slot, "Rows set aside", "click to put it back", rows)
