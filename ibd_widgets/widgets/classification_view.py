"""Toggling classifications on the blocks."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..analysis.classes.classify import Classification
from ..analysis.classes.permutation import permutation_test
from ..core.result import facts_of
from ..designs.design import layout_of
from ..display.page import Page
from ..display.tools.cards import cell_table
from ..display.tools.digits import number
from . import controls
from .class_editor import ClassEditor
from .view import View

_ERRORS = {"Blocks within classes": "blocks", "Residual": "residual", "Both, pooled": "pooled"}
_DETAILS = {
    "Tests": "tests",
    "Class means": "means",
    "Efficiency and expected mean squares": "efficiency",
    "Permutation test": "permutation",
}


class ClassificationView(View):
    """The block sum of squares, split by classes. `value` is the `classify` result."""

    _title = "Classification"

    def _build(self) -> list[Any]:
        self._by = controls.Toggles("Classify by", "an attribute that is constant within a block")
        self._interactions = controls.toggle("Interactions", "Give every cell its own effect")
        editing = controls.toggle(
            "By hand", "Make a classification and move blocks between classes"
        )
        more = controls.toggle("Options", "Error term, type of sums of squares, slopes and cuts")
        self._detail = controls.dropdown("Show", "What to show of the classes", _DETAILS)
        self._term = controls.dropdown("Reassign", "The attribute whose blocks are reassigned")
        self._editor = ClassEditor(self._study)
        top = controls.row(
            self._bind(self._by, "by"),
            self._bind(self._interactions, "interactions"),
            editing,
            more,
            self._option(self._detail, "class_detail", "tests"),
            self._option(self._term, "permuted", None),
        )
        return [top, controls.drawer(more, self._options()), controls.drawer(editing, self._editor)]

    def _options(self) -> Any:
        tip = "An attribute is replicated by blocks, so blocks are the right error if they vary"
        error = controls.dropdown("Test against", tip, _ERRORS)
        tip = "1: after earlier terms; 2: after terms that do not contain it; 3: after all others"
        ss_type = controls.dropdown("SS type", tip, {"1": 1, "2": 2, "3": 3}, "narrow")
        self._classified = controls.dropdown("Blocks to classify", "One of the crossed factors")
        self._other = controls.dropdown("Add a column", "Try any column as a classification")
        self._slopes = controls.Toggles("As a slope", "fit a line instead of classes")
        self._cut = controls.dropdown("Cut into classes", "A numeric attribute to cut")
        self._points = controls.text("At", "Cut points; each belongs to the class below", "30, 50")
        study = self._study
        return controls.row(
            self._bind(error, "error"),
            self._bind(ss_type, "ss_type"),
            self._link(
                self._classified, self._classified_name, lambda x: study.update(classified=x)
            ),
            self._link(self._other, lambda: None, lambda x: study.update(by=(*study.by, x))),
            self._bind(self._slopes, "slopes"),
            self._option(self._cut, "cut", None),
            self._link(self._points, lambda: study.cuts.get(self._cut.value, ""), self._set_cut),
        )

    def _classified_name(self) -> str:
        return self._study.block_factor.name

    def _set_cut(self, points: str) -> None:
        self._study.update(cuts={**self._study.cuts, self._cut.value: points})

    def _offer(self) -> None:
        study, data = self._study, facts_of(self._study.fit).data
        offered = list(dict.fromkeys([*study.attributes, *study.handmade, *study.by]))
        controls.offer(self._by, controls.named(offered))
        controls.show(self._by, offered)
        controls.show(self._interactions, len(offered) > 1)
        others = [name for name in dict.fromkeys(data.columns) if name not in offered]
        controls.offer(self._other, [("…", controls.NOTHING), *controls.named(others)])
        blocks = [block.name for block in layout_of(study.fit.design).blocks]
        controls.offer(self._classified, controls.named(blocks))
        controls.show(self._classified, len(blocks) > 1)
        numeric = [n for n in study.by if n in data and pd.api.types.is_numeric_dtype(data[n])]
        controls.offer(self._slopes, controls.named(numeric))
        controls.offer(self._cut, controls.named(n for n in numeric if n not in study.slopes))
        controls.show(self._slopes, numeric)
        controls.show(self._cut, self._cut.options)
        controls.show(self._points, self._cut.options)
        controls.offer(self._term, [("All together", controls.NOTHING), *controls.named(study.by)])
        controls.show(self._term, self._setting("class_detail") == "permutation")

    def _compose(self) -> Page:
        classes, script = self._study.classification()
        page = Page(script)
        page.conclude(classes)
        getattr(self, f"_add_{self._detail.value}")(page, classes)
        if not self._by.options:
            page.note(["No column describes whole blocks; use By hand to make a classification."])
        return page

    def _add_tests(self, page: Page, classes: Classification) -> None:
        page.figure(classes)
        page.table(f"Adjusted for treatments (type {classes.ss_type})", classes, "table")
        page.table("Blocks in each cell", classes, "cells", cell_table)
        verdict = "equivalent" if classes.equivalent else "not equivalent"
        page.table(f"Class model and block model: {verdict}", classes, "reductions")
        if not classes.equivalent:
            page.note([f"Blocks add {number(classes.r2_difference)} to the uncorrected R²."])
        if len(classes.slopes):
            page.table("Slopes", classes, "slopes")

    def _add_means(self, page: Page, classes: Classification) -> None:
        page.figure(classes, "means")
        page.table("Class means and effects", classes, "means")

    def _add_efficiency(self, page: Page, classes: Classification) -> None:
        page.table("Information left after treatments", classes, "efficiency")
        page.table("Expected mean squares, blocks random", classes, "expected_mean_squares")

    def _add_permutation(self, page: Page, classes: Classification) -> None:
        samples = 9999 if self._study.block_factor.width <= 300 else 999
        term = controls.chosen(self._term)
        test = page.script.call("test", permutation_test, classes, term, samples=samples)
        page.finding, page.cautions = test.finding, list(test.cautions)
        page.figure(test)
        page.table("Permutation test", test, "table")
