"""Toggling classifications on the blocks."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from math import prod

import pandas as pd

from ...analysis.classes.block_classes import BlockClasses, classifiable, classified_block
from ...analysis.classes.classify import Classification
from ...analysis.classes.permutation import permutation_test
from ...cells.arrangement import arrangements
from ...core.result import facts_of
from ...display.class_by_treatment import stands_out
from ...display.classification import models_caption, quick_interaction
from ...display.tools.cards import cell_table
from ..gestures.chips import Board, remove
from ..gestures.handmade import hand_form
from ..parts.form import Form, Slot, named
from ..parts.page import Page
from ..parts.quoted import add_interaction_tests
from ..work.study import Study, Tab

_ERRORS = {"Blocks within classes": "blocks", "Residual": "residual", "Both, pooled": "pooled"}
_MOST_TYPED_CELLS = 16  # with more, the types take too long to list
_DETAILS = {
    "Tests": "tests",
    "Class means": "means",
    "Class × treatment": "by_treatment",
    "Efficiency and expected mean squares": "efficiency",
    "Permutation test": "permutation",
}
_MOST_QUICK_BLOCKS = 300  # past this the permutation test takes fewer samples, to stay quick


def _compose(study: Study, form: Form) -> Page:
    classified_block(study.facts)  # refuses an experiment with nothing to classify
    chosen = study.choices.classes
    offered = offered_classes(study)
    tip = "an attribute that is constant within a block"
    form.several("toggles", study.slot("classes", "by"), "Classify by", tip, offered)
    if len([name for name in chosen.by if name not in chosen.slopes]) > 1:
        tip = "Give every cell its own effect"
        form.toggle(study.slot("classes", "interactions"), "Interactions", tip)
    else:
        form.dormant.append("Interactions")
    for name in chosen.handmade:
        tip = "Delete this classification; Undo brings it back"
        form.button(f"Remove {name}", tip, partial(remove, study, name))
    hand_form(
        study, form.drawer("By hand", "Make a classification and move blocks between classes")
    )
    tip = "Error term, type of sums of squares, slopes and cuts"
    _options(study, form.drawer("Options", tip), offered)
    tip = "What to show of the classes"
    detail = form.menu(study.setting("class_detail", "tests"), "Show", tip, _details(study))
    term: Hashable = None
    if detail == "permutation":
        terms: list[tuple[str, Hashable]] = [("All together", None), *named(chosen.by)]
        tip = "The attribute whose blocks are reassigned"
        term = form.menu(study.setting("permuted", term), "Reassign", tip, terms)
    classes, page = study.classification()
    page.conclude(classes)
    if detail == "permutation":
        _add_permutation(page, classes, term)
    elif detail == "tests":
        _add_tests(page, classes, Board(study, facts_of(classes).classes))
    else:
        _PANELS[detail](page, classes)
    if detail in ("means", "efficiency"):  # the finding quotes them
        _add_class_tests(page, classes)
        add_interaction_tests(page, classes)
    if not offered:
        page.note(["No column describes whole blocks; use By hand to make a classification."])
    return page


def offered_classes(study: Study) -> list[Hashable]:
    chosen = study.choices.classes
    columns = filter(partial(_groups, study), study.attributes)
    return list(dict.fromkeys([*columns, *chosen.handmade, *chosen.by]))


def _groups(study: Study, name: Hashable) -> bool:
    """Names and addresses, which differ for every block, make no classes. Numbers can be cut."""
    column = study.facts.data[name]
    return pd.api.types.is_numeric_dtype(column) or column.nunique() < study.block_factor.width


def _details(study: Study) -> dict[str, str]:
    model = study.facts.model
    lacking = set()
    if not model.is_plain:
        lacking |= {"efficiency", "permutation"}
    if not model.has_block_levels:
        lacking.add("means")
    return {label: detail for label, detail in _DETAILS.items() if detail not in lacking}


def _options(study: Study, form: Form, offered: list[Hashable]) -> None:
    chosen = study.choices.classes
    data = study.facts.data
    by = study.slot("classes", "by")
    tip = "An attribute is replicated by blocks, so blocks are the right error if they vary"
    form.menu(study.slot("classes", "error"), "Test against", tip, _ERRORS)
    tip = "1: after earlier terms; 2: after terms that do not contain it; 3: after all others"
    form.menu(study.slot("classes", "ss_type"), "SS type", tip, named((1, 2, 3)), "narrow")
    blocks = [unit.name for unit in reversed(classifiable(study.facts.layout))]
    if len(blocks) > 1:
        slot = replace(study.slot("classes", "block"), value=study.block_factor.name)
        form.menu(slot, "Blocks to classify", "The units that the classes describe", named(blocks))
    others = [("…", None), *named(n for n in dict.fromkeys(data.columns) if n not in offered)]
    adding = Slot[Hashable]("added column", None, lambda name: by.choose((*by.value, name)))
    form.menu(adding, "Add a column", "Try any column as a classification", others)
    numeric = [n for n in chosen.by if n in data and pd.api.types.is_numeric_dtype(data[n])]
    tip = "fit a line instead of classes"
    slopes = form.several("toggles", study.slot("classes", "slopes"), "As a slope", tip, numeric)
    if cuttable := named(name for name in numeric if name not in slopes):
        tip = "A numeric attribute to cut"
        cuts = study.slot("classes", "cuts")
        cut = form.menu(study.setting("cut", cuttable[0][1]), "Cut into classes", tip, cuttable)
        points = Slot(
            "cut points", cuts.value.get(cut, ""), lambda x: cuts.choose({**cuts.value, cut: x})
        )
        form.text(points, "At", "Cut points; each belongs to the class below", "30, 50")


def _add_tests(page: Page, classes: Classification, board: Board) -> None:
    found = facts_of(classes).classes
    is_split = bool(found.attributes or found.covariates)
    model = facts_of(classes).fitted.model
    if is_split and not model.has_block_levels:
        add_by_treatment(page, classes)
        _add_board(page, classes, board)
        return
    if is_split:
        page.figure(classes)
    else:  # the whole would be one bar
        page.figure(classes.fit, "points")
    _add_class_tests(page, classes)
    if not is_split:
        return
    _add_board(page, classes, board)
    interaction = quick_interaction(classes)
    if interaction is not None and stands_out(interaction) and len(classes.assignment.columns):
        page.figure(page.script.know(interaction, "classes.by_treatment"))
    add_interaction_tests(page, classes)
    page.table(models_caption(classes), classes, "reductions")
    if len(classes.slopes):
        page.table("Slopes", classes, "slopes")


def _add_class_tests(page: Page, classes: Classification) -> None:
    page.table(f"Adjusted for treatments (type {classes.ss_type})", classes, "table")


def _add_board(page: Page, classes: Classification, board: Board) -> None:
    page.gestures["move"] = board.move
    draw = (lambda *_: board.html()) if board.can_be_shown else cell_table
    kind = _arrangement(facts_of(classes).classes)
    page.table(f"{page.nouns.blocks.capitalize()} in each cell{kind}", classes, "cells", draw)


def _arrangement(found: BlockClasses) -> str:
    """The type, as the Arrangements tab numbers it."""
    if not 1 < prod(found.shape) <= _MOST_TYPED_CELLS:
        return ""
    _, kind = arrangements(found.block.width, found.shape).locate(found.counts())
    return f" (arrangement type {kind})"


def _add_means(page: Page, classes: Classification) -> None:
    page.figure(classes, "means")
    page.table("Class means and effects", classes, "means")


def add_by_treatment(page: Page, classes: Classification) -> None:
    interaction = page.script.know(classes.by_treatment, "classes.by_treatment")
    page.answer(interaction)
    page.cautions = list(interaction.cautions)
    page.note(interaction.notes)
    if len(interaction.means):
        page.figure(interaction)
    page.table("Class × treatment", interaction, "table")
    page.table("Means in each class", interaction, "means")


def _add_efficiency(page: Page, classes: Classification) -> None:
    page.table("Information left after treatments", classes, "efficiency")
    page.table(
        f"Expected mean squares, {page.nouns.blocks} random", classes, "expected_mean_squares"
    )


def _add_permutation(page: Page, classes: Classification, term: Hashable) -> None:
    samples = 9999 if facts_of(classes).classes.block.width <= _MOST_QUICK_BLOCKS else 999
    test = page.script.call("test", permutation_test, classes, term, samples=samples)
    page.answer(test)
    page.cautions = list(test.cautions)
    page.figure(test)
    page.table("Permutation test", test, "table")


_PANELS = {
    "means": _add_means,
    "by_treatment": add_by_treatment,
    "efficiency": _add_efficiency,
}

CLASSIFICATION = Tab("Classification", _compose)
