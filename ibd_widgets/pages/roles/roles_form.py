"""The top of the Explorer: which table, how its file was read, and any simulated responses."""

from __future__ import annotations

from collections.abc import Sequence

from ... import datasets
from ...core.advice import Note, Routine
from ...core.phrases import quoted
from ...designs.design import layout_of
from ...display.render import notes_html
from ...display.tools.markup import Markup, joined, tag
from ..parts.form import Form, Slot
from ..work.origins import example_origin
from ..work.study import Study


def data_menu(study: Study, form: Form) -> None:
    def choose(key: str) -> None:
        study.open(study.own_origins.get(key) or example_origin(key))

    own = [(origin.title, key) for key, origin in study.own_origins.items()]
    examples = [(datasets.info(name).title, name) for name in datasets.names()]
    slot = Slot("data", study.origin.key, choose)
    form.menu(slot, "Data", "An example, or your own table", own + examples, "word")


def simulation_form(study: Study, form: Form) -> None:
    if study.origin.design is None:
        return
    form.remark("Responses are simulated")
    has_units = bool(layout_of(study.origin.design).units)
    for kind in ("treatment", "block", "class") if has_units else ("treatment",):
        tip = f"The standard deviation of the {kind} effects, with that of a plot as 1"
        slot = study.slot("simulation", f"{kind}_sd")
        form.slider(slot, f"{kind.capitalize()} effects", tip, (0, 3, 0.25))
    tip = "Another number gives other simulated responses"
    form.integer(study.slot("simulation", "seed"), "Draw", tip)


def table_notes(study: Study) -> list[str]:
    """What was done to the table in reading it, and what was left out."""
    return [*reading_notes(study), *(study.facts.left_out if study.has_fit else ())]


def folded_notes(notes: Sequence[tuple[str, str]]) -> Markup:
    """Each note comes with its words for the screen. Those that ask nothing share one line."""
    routine = [words for note, words in notes if isinstance(note, Routine)]
    if len(routine) < 2:
        return notes_html(words for _, words in notes)
    summary = tag("summary", f"{len(routine)} routine notes on reading the file")
    others = notes_html(words for note, words in notes if not isinstance(note, Routine))
    return joined([tag("details", summary, notes_html(routine), class_="ibd-routine"), others])


def reading_notes(study: Study) -> list[str]:
    notes = list(study.origin.notes)
    for response, words in study.missing_words.items():
        if words:  # the reader's advice to correct them has been overtaken
            notes = [n for n in notes if not (isinstance(n, Note) and n.words_in == response)]
            notes.append(f"You chose to treat {quoted(words)} as missing in '{response}'.")
    if study.blanks_are_untried:
        notes.append("You chose to take blank ranks as not tried, so their rows are left out.")
    return notes
