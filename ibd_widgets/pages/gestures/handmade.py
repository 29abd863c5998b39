"""Making a classification by hand. The controls are the same for 3 blocks as for 3,000."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from string import ascii_uppercase

from ...core.errors import IbdError
from ..parts.form import Form, named
from ..work.choices import Handmade
from ..work.study import Study
from .chips import MOST_CHIPS

_CLASSES = ascii_uppercase[:6]
_DEFAULT_NAME = "panel"


def hand_form(study: Study, form: Form) -> None:
    tip = "What to call the new classification"
    name = form.text(study.setting("new_name", ""), "Name", tip, _DEFAULT_NAME)
    counts = named(range(2, len(_CLASSES) + 1))
    count = form.menu(study.setting("new_count", 2), "Classes", "How many it has", counts, "narrow")
    create = partial(_create, study, name.strip() or _DEFAULT_NAME, count)
    tip = "Deal the blocks into the classes, ready to be moved"
    form.button("Create", tip, create, finishes=study.block_factor.width <= MOST_CHIPS)
    handmade = study.choices.classes.handmade
    if not handmade:
        return
    edited = next(iter(handmade))
    if len(handmade) > 1:
        tip = "The classification whose blocks are listed"
        edited = form.menu(study.setting("edited", edited), "Editing", tip, named(handmade))
    form.new_row()
    names = [f"{study.block_factor.name} {level}" for level in study.block_factor.levels]
    for letter in handmade[edited].levels:
        members = [i for i, held in enumerate(handmade[edited].classes) if held == letter]
        slot = study.setting(f"chosen in {letter}", tuple[int, ...]())
        form.several(
            "list", slot, f"Class {letter}", "Choose blocks to move", members, names.__getitem__
        )
        move = partial(_move, study, edited, letter)
        form.button(f"Move to {letter}", f"Put the chosen blocks in class {letter}", move)


def _create(study: Study, name: str, count: int) -> None:
    if name in study.choices.classes.handmade or name in study.data.columns:
        raise IbdError(f"The name '{name}' is taken; give the classification another.")
    blocks = study.block_factor.width
    _keep(
        study,
        name,
        Handmade(
            tuple(_CLASSES[:count]), tuple(_CLASSES[i * count // blocks] for i in range(blocks))
        ),
    )


def _move(study: Study, name: Hashable, letter: str) -> None:
    made = study.choices.classes.handmade[name]
    lists = (study.setting(f"chosen in {each}", tuple[int, ...]()).value for each in made.levels)
    chosen = {i for listed in lists for i in listed}
    if not chosen:
        raise IbdError("Choose one or more blocks in the lists first.")
    classes = tuple(letter if i in chosen else old for i, old in enumerate(made.classes))
    _keep(study, name, replace(made, classes=classes))


def _keep(study: Study, name: Hashable, made: Handmade) -> None:
    classes = study.choices.classes
    by = classes.by if name in classes.by else (*classes.by, name)
    settings = {k: x for k, x in study.choices.settings.items() if not k.startswith("chosen in ")}
    study.choose(
        classes=replace(classes, by=by, handmade={**classes.handmade, name: made}),
        settings={**settings, "edited": name},
    )
