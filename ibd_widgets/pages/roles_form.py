"""The top of the Explorer: which table, and which column plays which role."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress

from .. import datasets
from ..core.columns import as_names
from ..core.errors import IbdError
from ..core.phrases import listed
from ..core.shorthand import with_formula
from .form import Form, Slot, named
from .origins import example_origin
from .response_form import response_form
from .study import Study


def data_menu(study: Study, form: Form) -> None:
    def choose(key: str) -> None:
        study.open(study.own_origins.get(key) or example_origin(key))

    own = [(origin.title, key) for key, origin in study.own_origins.items()]
    examples = [(datasets.info(name).title, name) for name in datasets.names()]
    slot = Slot("data", study.origin.key, choose)
    form.menu(slot, "Data", "An example, or your own table", own + examples, "wide")


def simulation_form(study: Study, form: Form) -> None:
    if study.origin.design is None:
        return
    form.remark("Responses are simulated")
    for kind in ("treatment", "block", "class"):
        tip = f"The standard deviation of the {kind} effects, with that of a plot as 1"
        slot = study.slot("simulation", f"{kind}_sd")
        form.slider(slot, f"{kind.capitalize()} effects", tip, (0, 3, 0.25))
    tip = "Another number gives other simulated responses"
    form.integer(study.slot("simulation", "seed"), "Draw", tip)


def roles_form(study: Study, form: Form) -> None:
    columns, roles = list(dict.fromkeys(study.data.columns)), study.roles
    treatment, more_treatments = _first_and_rest(study.slot("roles", "treatment"))
    block, more_blocks = _first_and_rest(study.slot("roles", "block"))
    singles = [
        (study.slot("roles", "response"), "Response", "What was measured on each plot"),
        (treatment, "Treatment", "What is being compared"),
    ]
    if roles.units is None:
        singles += [
            (block, "Blocks", "Groups of similar plots: a taster, a batch"),
            (study.slot("roles", "replicate"), "Replicate", "Larger groups that hold the blocks"),
        ]
    for position, (slot, label, tip) in enumerate(singles):
        is_optional = position > 1 or slot.value not in columns
        form.menu(
            slot, label, tip, [("none", None), *named(columns)] if is_optional else named(columns)
        )
        if position == 0:
            response_form(study, form)
    if roles.units is not None:
        _units_box(study, form)
    more = form.drawer(
        "More roles", "Crossed blocks, factors, sites, whole plots, subsamples and covariates"
    )
    taken = [slot.value for slot, _, _ in singles]

    def toggles(slot: Slot[tuple[Hashable, ...]], label: str, tip: str) -> None:
        free = [name for name in columns if name not in taken or name in slot.value]
        more.several("toggles", slot, label, tip, free)

    toggles(more_treatments, "More treatment columns", "use their combinations")
    toggles(study.slot("roles", "site"), "Sites", "places or years, each with blocks of its own")
    if roles.units is None:
        toggles(more_blocks, "Crossed blocks", "as the columns of a Latin square")
        _shorthand_form(study, more, [name for name in columns if name not in taken])
        _units_box(study, more)
    with suppress(IbdError):  # a bad formula is reported with the fit
        if periods := roles.possible_periods:
            tip = "The order within the first block column, if a treatment can affect the next"
            orders = [("none", None), *named(periods)]
            more.menu(study.slot("roles", "carry_over"), "Carry-over", tip, orders)
    toggles(study.slot("roles", "covariates"), "Covariates", "a number measured on each plot")
    tip = "Let each plot depend on the other treatments in its block"
    more.toggle(study.slot("roles", "correlation_effects"), "Correlation effects", tip)


def _units_box(study: Study, form: Form) -> None:
    def choose(formula: str) -> None:
        study.choose(roles=with_formula(study.choices.roles, formula.strip() or None))

    tip = "Any structure: / nests, * crosses and + adds. Empty it to return to the menus"
    slot = Slot("units", study.roles.units or "", choose)
    form.text(slot, "Units", tip, "rep/(variety*nitrogen)", "wide")


def _shorthand_form(study: Study, form: Form, free: list[Hashable]) -> None:
    roles = study.roles
    if roles.replicate is not None:
        tip = "the same levels in every replicate"
        form.several("toggles", study.slot("roles", "shared"), "Shared blocks", tip, roles.block)
    if len(roles.treatment) > 1:
        slot, tip = study.slot("roles", "whole_plot"), "applied to large plots within each block"
        form.several("toggles", slot, "Whole plots", tip, roles.treatment)
    readings: list[tuple[str, Hashable]] = [
        ("No: each row is a plot", False),
        ("Same block and treatment", True),
    ]
    readings += [(f"Same {name}", name) for name in free]
    tip = "Which rows are readings of one plot"
    form.menu(study.slot("roles", "subsamples"), "Subsamples", tip, readings)


def _first_and_rest(
    slot: Slot[tuple[Hashable, ...]],
) -> tuple[Slot[Hashable], Slot[tuple[Hashable, ...]]]:
    names = slot.value

    def choose_first(name: Hashable) -> None:
        slot.choose(names[1:] if name is None else (name, *names[1:]))

    return (
        Slot(slot.key, next(iter(names), None), choose_first),
        Slot(f"more {slot.key}", names[1:], lambda more: slot.choose((*names[:1], *more))),
    )


def story(study: Study) -> list[str]:
    """Where the table came from and what was left out. Roles in the drawer stay in sight."""
    roles = study.roles
    extras = {
        "replicates sharing": roles.shared,
        "plots named by": roles.plot_column,
        "carry-over along": as_names(roles.carry_over),
        "adjusted for": (*roles.covariates, *["correlation effects"] * roles.correlation_effects),
    }
    clauses = [f"{words} {listed(names)}" for words, names in extras.items() if names]
    more = f"More roles: {'; '.join(clauses)}." if clauses else ""
    left_out = study.facts.left_out if study.has_fit else ()
    lines = (study.structure[0], study.origin.story, more, *study.origin.notes, *left_out)
    return [line for line in lines if line]
