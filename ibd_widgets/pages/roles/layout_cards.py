"""The layouts that a table allows, as pictures to pick from."""

from __future__ import annotations

from ...analysis.fit import analyze
from ...analysis.treatments.factorial import factorial
from ...core.errors import IbdError
from ...core.phrases import listed
from ...core.result import facts_of
from ...core.roles import Roles
from ...core.significance import is_clear
from ...data.roles.interpretation import Option
from ...data.roles.wording import description
from ...display.block_sketch import block_sketch
from ...display.tools.markup import Markup, tag
from ..parts.problems import quietly
from ..work.study import Study
from .interview import has_the_layout, with_layout

# Each layout is fitted before the first result shows. Past this size that would take seconds.
_MOST_ROWS_COMPARED = 2000


def cards_html(study: Study) -> Markup:
    """Nothing if the layout is settled."""
    if not (options := study.open_layouts):
        return Markup()
    cards = [_card(study, number, option) for number, option in enumerate(options)]
    said = f"The table fits all {len(options)}" if len(options) > 2 else "The table fits both"
    return tag(
        "div",
        tag("p", "Which of these is your experiment?", class_="ibd-ask"),
        tag("p", f"{said}. {_what_is_at_stake(study, options)}", class_="ibd-note"),
        tag("div", *cards, class_="ibd-layouts"),
    )


def pick(study: Study, number: int) -> None:
    study.lay_out(with_layout(study.choices.roles, study.open_layouts[number].roles))


def _card(study: Study, number: int, option: Option) -> Markup:
    is_assumed = has_the_layout(study.roles, option)
    title = option.title
    if not title.startswith(tuple(map(str, option.structure.columns))):
        title = title[0].upper() + title[1:]
    return tag(
        "div",
        block_sketch(study.data, option.structure),
        tag("p", tag("b", title), tag("small", " assumed for now") if is_assumed else ""),
        tag("p", description(option.structure), class_="ibd-note"),
        class_="ibd-layout",
        data_layout=number,
        aria_current="true" if is_assumed else None,
    )


def _what_is_at_stake(study: Study, options: tuple[Option, ...]) -> str:
    """Which verdicts differ, but not which layout gives which: that should not sway the choice."""
    unknown = "Your answer may change the verdict."
    if not study.has_fit or len(study.data) > _MOST_ROWS_COMPARED:
        return unknown
    layouts = (with_layout(study.roles, option.roles) for option in options)
    verdicts = [_verdicts(study, study.with_family(roles).consistent()) for roles in layouts]
    if not all(verdicts):
        return unknown
    terms = dict.fromkeys(term for each in verdicts for term in each)
    disputed = [t for t in terms if len({each[t] for each in verdicts if t in each}) > 1]
    if disputed:
        return f"At the 5% level they give different answers for {listed(disputed)}."
    if any(each.keys() != terms.keys() for each in verdicts):
        return "They do not all test the same things, so your answer changes what is found."
    return "At the 5% level they give the same verdict, though their standard errors can differ."


def _verdicts(study: Study, roles: Roles) -> dict[str, bool]:
    """Whether each treatment term is significant. Nothing if these roles cannot be fitted."""
    try:
        with quietly():
            fit = study.fit if roles == study.roles else analyze(study.data, **roles.keywords())
            if len(roles.treatment) > 1:
                p = factorial(fit, list(roles.treatment)).table["p"].dropna().to_dict()
            else:
                p = {facts_of(fit).treatment: facts_of(fit).test.p}
    except IbdError:
        return {}
    return {term: is_clear(value) for term, value in p.items() if 0 <= value <= 1}
