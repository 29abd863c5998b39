"""The top of the Explorer: which table, and which column plays which role."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from .. import datasets
from ..core.columns import as_names
from ..core.phrases import listed, quoted
from .form import Form, Slot, named
from .origins import example_origin
from .response_form import response_form
from .study import Study

CHANGE_THE_LAYOUT = "Change the layout"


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
    treatment = _first_of(study.slot("roles", "treatment"))
    block = _first_of(study.slot("roles", "block"))
    response = replace(study.slot("roles", "response"), choose=partial(study.answer, "response"))
    singles = [
        (response, "Response", "What was measured on each plot"),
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
    form.drawer(CHANGE_THE_LAYOUT, "Say what each column was: sites, blocks, large plots and more")


def _first_of(slot: Slot[tuple[Hashable, ...]]) -> Slot[Hashable]:
    names = slot.value

    def choose_first(name: Hashable) -> None:
        slot.choose(names[1:] if name is None else (name, *names[1:]))

    return Slot(slot.key, next(iter(names), None), choose_first)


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
    more = f"Also: {'; '.join(clauses)}." if clauses else ""
    left_out = study.facts.left_out if study.has_fit else ()
    notes = list(study.origin.notes)
    if words := study.missing_words:  # the reader's advice to correct them has been overtaken
        notes = [note for note in notes if not note.startswith(f"'{roles.response}' holds numbers")]
        notes.append(f"You chose to treat {quoted(words)} as missing.")
    lines = (study.structure[0], study.origin.story, more, *notes, *left_out)
    return [line for line in lines if line]
