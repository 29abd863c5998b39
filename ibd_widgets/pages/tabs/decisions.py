"""The views of the Means tab that go on to a decision."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from functools import partial

from ...analysis.decisions.consistency import consistency
from ...analysis.decisions.selection import Limit, select, usual_checks
from ...analysis.decisions.two_way import FEWEST, usual_groups
from ...analysis.fit import Fit
from ...analysis.treatments.overview_of_responses import Overview, analysed_in
from ...core.advice import Caution
from ...core.errors import IbdError
from ...display.headlines import bare_answer
from ..gestures.left_out_groups import WITHOUT, flagged_groups, groups_named
from ..parts.decisions import add_consistency, add_selection
from ..parts.entries import parse_numbers
from ..parts.form import Form
from ..parts.page import Page
from ..work.study import Study
from .recovery import chosen_checks

SHOW = "show"  # the setting that says which view is open
MEANS, MAP, SELECT, CONSISTENCY = "means", "map", "select", "consistency"
_FEWEST_TO_SELECT = 5  # treatments; among fewer, the comparisons are the decision
_OF_THE_SELECTION = ("keep", "weight of ", "least of ", "most of ", "checks")  # its settings
_USUAL_SHARE_KEPT = 0.2
_MOST_QUICK_PLOTS = 3000


def views(study: Study, responses: int) -> dict[str, str]:
    """Those that apply, by their labels."""
    layout = study.facts.layout
    found = {"Side by side" if responses else "Comparisons": MEANS}
    if responses > 1 and layout.treatment.width >= FEWEST:
        found["Map"] = MAP
    if layout.treatment.width >= _FEWEST_TO_SELECT and len(study.roles.treatment) == 1:
        found["Which go forward"] = SELECT
    if layout.treatment.width >= FEWEST:
        if layout.site is not None and layout.site.width >= FEWEST:
            found["What suits where"] = CONSISTENCY
        elif layout.site is None and usual_groups(study.facts) is not None:
            found["Whom to trust"] = CONSISTENCY
    return found


def chosen_view(study: Study, form: Form, responses: int) -> str:
    """`responses` is how many stand side by side, if any do."""
    offered = views(study, responses)
    view = MEANS
    if len(offered) > 1:
        view = form.menu(study.setting(SHOW, MEANS), "Show", "The question to answer", offered)
    without = study.setting(WITHOUT, ())
    if without.value:
        tip = f"Analyse the table with {groups_named(without.value)} again"
        form.button("Put them back", tip, partial(without.choose, ()))
    return view


def has_chosen_entries(study: Study) -> bool:
    """Whether the selection is open, or was set before a look at the sites or the assessors."""
    view = chosen_view(study, Form(), 0)
    is_set = any(key.startswith(_OF_THE_SELECTION) for key in study.choices.settings)
    return view == SELECT or (view == CONSISTENCY and is_set and SELECT in views(study, 0).values())


def choose_entries(study: Study, form: Form, page: Page, source: Fit | Overview) -> None:
    names = [study.roles.response]
    if isinstance(source, Overview):
        names = [each.response for each in analysed_in(source)]
    form.new_row()
    options = Form()
    usual = usual_checks(study.fit)
    checks = chosen_checks(study, options, usual)
    standards = list(usual if checks is None else checks)
    most = max(study.fit.design.v - len(standards) - 1, 1)
    slot = study.setting("keep", float(max(round(_USUAL_SHARE_KEPT * most), 1)))
    keep = int(form.slider(slot, "Entries to keep", "How many entries go forward", (1, most, 1)))
    weights = {}
    for name in names if len(names) > 1 else ():
        slot_of_weight = study.setting(f"weight of {name}", 1.0)
        way = "lower" if study.roles_for(name).sign < 0 else "higher"
        tip = f"How much {name} counts; at 0 it does not. Lower is better turns it round"
        weights[name] = form.slider(slot_of_weight, f"Weight of {way} {name}", tip, (0, 5, 0.25))
    inside = form.drawer("Checks and limits", "Name the standards, and bar entries past a limit")
    inside.rows = options.rows
    typed = {name: _limit_boxes(study, inside, name) for name in names}
    limits = {name: _limit(name, *ends) for name, ends in typed.items() if "".join(ends).strip()}
    result = page.script.call(
        "chosen", select, source, keep, weights=weights or None, limits=limits, checks=checks
    )
    add_selection(page, result)
    if study.plan_with is not None:
        tip = "Put the kept entries and the checks in the planner"
        form.button("Plan their next trial", tip, partial(study.plan_with, result.kept, standards))


def _limit_boxes(study: Study, form: Form, name: Hashable) -> tuple[str, str]:
    least, most = (
        form.text(
            study.setting(f"{end} of {name}", ""),
            f"{end.capitalize()} {name}",
            f"An entry whose predicted {name} is {side} this is not kept",
            size="narrow",
        )
        for end, side in (("least", "below"), ("most", "above"))
    )
    return least, most


def _limit(name: Hashable, least: str, most: str) -> Limit:
    def number(typed: str) -> float | None:
        try:
            (value,) = parse_numbers(typed, "limits") if typed.strip() else (None,)
        except ValueError:
            raise IbdError(f"A limit of {name} must be one number, such as 7.5.") from None
        return value

    return number(least), number(most)


def check_groups(study: Study, form: Form, page: Page, source: Fit | Overview) -> None:
    result = page.script.call("steady", consistency, source)
    add_consistency(page, result)
    if flagged := flagged_groups(result):
        settings = {WITHOUT: (*study.setting(WITHOUT, ()).value, *flagged), SHOW: MEANS}
        form.button(
            "Show the answer without them",
            f"Leave out {groups_named(flagged)}, in every tab",
            lambda: study.choose(settings={**study.choices.settings, **settings}),
        )


def mention_assessors(study: Study, page: Page) -> None:
    """Unasked, on a panel that repeats itself. Consumers who disagree are not at fault."""
    layout = study.facts.layout
    if layout.site is not None or layout.plots > _MOST_QUICK_PLOTS:
        return
    if (people := usual_groups(study.facts)) is None:
        return
    if layout.plots <= study.facts.data[people].nunique() * layout.treatment.width:
        return
    with suppress(IbdError):  # its own view gives the reason
        result = study.remembered("assessors", lambda: consistency(study.fit))
        if flagged_groups(result):
            words = f"{bare_answer(result)} Whom to trust, under Show, can leave them out."
            page.caution([Caution(words, decisive=False)])
