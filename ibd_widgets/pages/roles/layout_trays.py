"""Every column as a chip, in the tray that says what it was in the experiment."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import astuple, replace
from functools import partial
from typing import Any

from ...core.columns import as_names
from ...core.errors import IbdError
from ...core.formula import Columns, formula_terms
from ...core.roles import Roles
from ...core.shorthand import formula_of
from ...data.roles.guess import trait_key
from ...data.roles.interpretation import LAYOUT
from ...data.roles.names import ANY_VALUE, words_of
from ...data.roles.structure import PARTS, Structure, structure_of
from ...display.tools.markup import Markup, joined, tag
from ..parts.form import Form, named
from ..work.study import Study
from .interview import has_the_layout, with_layout

# Roles cannot hold a structure that is half made, such as strips with one factor so far.
_KEPT = "trays"
_HINT = (
    "Drag a column to another tray. Or choose it, and then the tray; arrow keys reach the trays."
)
_TRAYS = {
    "measured": ("Measured", "The response"),
    "traits": ("Traits", "It names several things measured; one is analysed at a time"),
    "sites": ("Sites", "Places or years, each with a trial of its own"),
    "replicates": ("Replicates", "Larger groups that hold the blocks"),
    "blocks": ("Blocks", "Groups of similar plots: a taster, a batch, rows and columns"),
    "shared": ("Blocks across replicates", "The same blocks run through every replicate"),
    "sessions": ("Sessions", "Sittings in which each block had the treatments again"),
    "plots": ("Animals or plots", "It names the units that were treated, each with several rows"),
    "large": ("Applied to large plots", "Factors whose plots were then split"),
    "strips": ("Applied in strips", "Two factors, one along the block and one across it"),
    "medium": ("Applied to medium plots", "Factors on parts of large plots, split again"),
    "small": ("Applied to plots", "What is compared: varieties, doses, times of reading"),
    "readings": ("Readings of a plot", "It numbers the plants or samples taken from one plot"),
    "covariates": ("Adjusted for", "Numbers that the treatments cannot have affected"),
    "unused": ("Not used", "Columns that play no part"),
}


def trays_html(study: Study) -> Markup:
    columns = _columns(study)
    held = _contents(study)
    trays = []
    for number, (key, (title, tip)) in enumerate(_TRAYS.items()):
        if not held[key] and not _is_of_use(study, key, held):
            continue
        chips = (tag("span", n, class_="ibd-chip", data_block=columns.index(n)) for n in held[key])
        content = tag("p", title, class_="ibd-note"), tag("div", joined(chips))
        details = {"data_cell": number, "title": tip, "role": "group", "aria_label": title}
        trays.append(tag("div", *content, class_="ibd-cell", **details))
    notes = [tag("p", _HINT, class_="ibd-note ibd-hint", hidden=True)]
    if not _is_exact(study):
        said = f"The trays cannot quite show the units {study.roles.units}; a move replaces them."
        notes.append(tag("p", said, class_="ibd-note"))
    return tag("div", tag("div", *trays, class_="ibd-trays"), *notes, class_="ibd-board")


def _is_of_use(study: Study, tray: str, held: Mapping[str, Columns]) -> bool:
    """An empty tray shows once there is something for it to refer to."""
    factors = sum(len(held[part]) for part in ("large", "strips", "medium", "small"))
    could_be_stacked = bool(ANY_VALUE & set(words_of(study.roles.response)))
    return {
        "traits": could_be_stacked and bool(study.interpretation.options),
        "shared": bool(held["replicates"] and held["blocks"]),
        "sessions": bool(held["blocks"]),
        "strips": factors > 1,
        "medium": factors > 1 and bool(held["large"] or held["strips"]),
    }.get(tray, True)


def _columns(study: Study) -> list[Hashable]:
    return list(dict.fromkeys(study.data.columns))


def _structure(study: Study) -> Structure:
    """As the user left the trays, if the roles have not been changed in some other way since."""
    roles = study.roles
    kept = study.choices.settings.get(_KEPT)
    if isinstance(kept, tuple) and [type(part) for part in kept] == [tuple] * len(PARTS):
        left = Structure(*kept)
        is_of_this_table = set(left.columns) <= set(study.data)
        if is_of_this_table and with_layout(roles, left.roles(study.data)) == roles:
            return left
    for option in study.interpretation.options:
        if has_the_layout(roles, option):
            return option.structure
    with suppress(IbdError):  # a bad formula is reported with the fit
        return structure_of(roles)
    return Structure(sites=roles.site, small=roles.treatment)


def _is_exact(study: Study) -> bool:
    """Whether the trays say all that the formula of the units does."""

    def terms(roles: Roles) -> set[frozenset[Hashable]]:
        formula = formula_of(roles)
        return set(map(frozenset, formula_terms(formula))) if formula else set()

    if study.roles.units is None or not study.has_fit:
        return True
    return terms(study.roles) == terms(_structure(study).roles(study.data))


def _contents(study: Study) -> dict[str, Columns]:
    """The columns in each tray. One with several parts goes to the first that claims it."""
    roles = study.roles
    only = study.interpretation.only
    columns = _columns(study)
    structure = _structure(study)
    claimed = {part: getattr(structure, part) for part in PARTS}
    claimed["measured"] = (*as_names(roles.response), *as_names(roles.trials))
    claimed |= {"covariates": roles.covariates, "traits": only[:1] if only else ()}
    held = {}
    free = columns
    for tray, names in (*claimed.items(), ("unused", columns)):
        held[tray] = tuple(name for name in dict.fromkeys(names) if name in free)
        free = [name for name in free if name not in names]
    return held


def move(study: Study, drop: Mapping[str, Any]) -> None:
    names = tuple(_columns(study)[position] for position in drop["blocks"])
    tray = list(_TRAYS)[drop["cell"]]
    before = _structure(study)
    if tray in ("measured", "traits"):
        names = names[-1:]
    if set(names) <= set(_contents(study)[tray]) and tray != "measured":
        return
    after = before.adding(tray, *names) if tray in PARTS else before.without(*names)
    roles = _freed(study.roles, names)
    answers = dict(study.choices.answers)
    if study.interpretation.only and (study.interpretation.only[0] in names or tray == "traits"):
        answers[trait_key(study.interpretation.only[0])] = "none"
    if tray == "traits":
        answers[trait_key(names[0])] = "trait"
    elif tray == "measured":
        roles = replace(roles, response=names[0])
        answers["response"] = names[0]
    elif tray == "covariates":
        roles = replace(roles, covariates=(*roles.covariates, *names))
    settings = study.choices.settings
    if after != before:
        roles = with_layout(roles, after.roles(study.data))
        answers[LAYOUT] = True
        settings = {**settings, _KEPT: astuple(after)}
    study.choose(roles=study.with_family(roles), answers=answers, settings=settings)


def _freed(roles: Roles, names: Columns) -> Roles:
    """Without whatever part these columns had outside the structure."""
    if roles.trials in names:
        roles = replace(roles, trials=None, family="normal", transform=None)
    return replace(
        roles,
        response=None if roles.response in names else roles.response,
        covariates=tuple(name for name in roles.covariates if name not in names),
    )


def effects_form(study: Study, form: Form) -> None:
    """What belongs to the layout, but is no column of its own."""
    with suppress(IbdError):  # a bad formula is reported with the fit
        if periods := study.roles.possible_periods:
            tip = "The order within the first block column, if a treatment can affect the next"
            orders = [("none", None), *named(periods)]
            form.menu(study.slot("roles", "carry_over"), "Carry-over", tip, orders)
    tip = "Let each plot depend on the other treatments in its block"
    form.toggle(study.slot("roles", "correlation_effects"), "Correlation effects", tip)
    if len(study.interpretation.options) > 1 and not study.open_layouts:
        tip = "Choose again between the layouts that the table allows"
        form.button("Show the pictures", tip, partial(study.answer, LAYOUT, False))
