"""The model as one sentence, whose bold words are its controls."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from ...core.phrases import between_counts, counted, listed
from ...designs.description import randomization_clauses
from ..parts.form import Form, Slot, named
from ..work.study import Study
from .response_form import better_menu, kind_menu


def model_sentence(study: Study, form: Form) -> None:
    """Such as: [time] as [measurements] ([lower] is better) for 4 levels of [catalyst], …"""
    columns = list(dict.fromkeys(study.data.columns))
    roles = study.roles

    def menu(slot: Slot[Hashable], label: str, tip: str, is_optional: bool = False) -> None:
        blank = [("none", None)] if is_optional or slot.value not in columns else []
        form.menu(slot, label, tip, [*blank, *named(columns)], "word")

    response = replace(study.slot("roles", "response"), choose=partial(study.answer, "response"))
    menu(response, "Response", "What was measured on each plot")
    kind_menu(study, form)
    better_menu(study, form)
    form.words("before the treatment", _how_many_treatments(study))
    menu(_first_of(study.slot("roles", "treatment")), "Treatment", "What is being compared")
    more = "".join(f"× {name} " for name in roles.treatment[1:])
    if roles.units is None:
        form.words("before the blocks", more + _how_many_blocks(study))
        tip = "Groups of similar plots: a taster, a batch"
        menu(_first_of(study.slot("roles", "block")), "Blocks", tip, is_optional=True)
        more = "".join(f"× {name} " for name in roles.block[1:])
    else:
        more += f"on {roles.units}"
    if rest := " · ".join([more.strip(), *_further_roles(study)]).strip():
        form.words("after the blocks", rest)


def _how_many_treatments(study: Study) -> str:
    if not study.has_fit:
        return "for the levels of"
    noun = "level" if len(study.roles.treatment) == 1 else "combination"
    return f"for {counted(study.fit.design.v, noun)} of"


def _how_many_blocks(study: Study) -> str:
    if not (study.has_fit and study.facts.layout.blocks):
        return "with blocks:"
    layout = study.facts.by_plot.layout
    block = layout.first_block
    units = layout.nouns_of(block).blocks
    return f"with {between_counts(block.counts)} in each of {block.width:,} {units}:"


def _further_roles(study: Study) -> list[str]:
    roles = study.roles
    found = []
    if roles.replicate is not None:
        found.append(f"within {roles.replicate}")
    if roles.site:
        found.append(f"at each {' × '.join(map(str, roles.site))}")
    if study.has_fit and roles.units is None:
        found += randomization_clauses(study.facts.by_plot.layout)
    if roles.subsamples is not False:
        found.append("with several readings of a plot")
    effects = [] if roles.carry_over is None else ["carry-over"]
    if roles.correlation_effects:
        effects.append("correlation effects")
    if roles.spatial:
        effects.append("the field's trend")
    if adjusters := [*roles.covariates, *effects]:
        found.append(f"allowing for {listed(adjusters)}")
    return found


def _first_of(slot: Slot[tuple[Hashable, ...]]) -> Slot[Hashable]:
    names = slot.value

    def choose_first(name: Hashable) -> None:
        if name in names:  # it only moves to the front
            slot.choose((name, *(other for other in names if other != name)))
        else:
            slot.choose(names[1:] if name is None else (name, *names[1:]))

    return Slot(slot.key, next(iter(names), None), choose_first)
