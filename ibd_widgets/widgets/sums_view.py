"""The analysis of variance, and the ways to drill into it."""

from __future__ import annotations

from typing import Any

from ..analysis.treatments.contrasts import contrast
from ..analysis.treatments.factorial import factorial
from ..analysis.treatments.partition import partition
from ..core.errors import IbdError
from ..core.result import facts_of
from ..display.fit import block_finding
from ..display.page import Page
from . import controls
from .view import View

_SPLITS = {
    "No further": "whole",
    "Treatments into components": "components",
    "Treatments into factors": "factors",
    "Treatments into trends": "trends",
    "Treatments by a contrast": "contrast",
    "Blocks adjusted for treatments": "blocks",
    "Blocks into classes": "classes",
    "Correlation effects": "correlation",
}


class SumsOfSquaresView(View):
    """The total sum of squares and its parts. `value` is the fit, or the split that is chosen."""

    _title = "Sums of squares"

    def _build(self) -> list[Any]:
        self._split = controls.dropdown("Split", "Which sum of squares to divide", size="wide")
        self._factors = controls.Toggles("Factors", "columns that are constant within a treatment")
        self._trend = controls.dropdown("Trend in", "A column with the amount of each treatment")
        degrees = {"Linear": 1, "Quadratic": 2, "Cubic": 3, "Quartic": 4}
        self._degree = controls.dropdown("Up to", "The highest degree of polynomial", degrees)
        self._plus = controls.select("The average of", "Hold Ctrl or Shift to choose several")
        self._minus = controls.select("Less the average of", "Hold Ctrl or Shift to choose several")
        return [
            controls.row(
                self._option(self._split, "split", "whole"),
                self._option(self._factors, "factors", ()),
                self._option(self._trend, "trend", None),
                self._option(self._degree, "degree", 2),
                self._option(self._plus, "plus", ()),
                self._option(self._minus, "minus", ()),
            )
        ]

    def _offer(self) -> None:
        study = self._study
        lacking = {"factors": not study.factors, "correlation": not study.correlation_effects}
        splits = [(label, split) for label, split in _SPLITS.items() if not lacking.get(split)]
        controls.offer(self._split, splits)
        split = "whole" if lacking.get(self._setting("split")) else self._setting("split")
        controls.offer(self._factors, controls.named(study.factors))
        name = facts_of(study.fit).treatment
        controls.offer(self._trend, [(name, controls.NOTHING), *controls.named(study.factors)])
        treatments = study.fit.design.treatments
        self._defaults.update(factors=study.factors[:3], plus=treatments[:1], minus=treatments[1:2])
        for control in (self._plus, self._minus):
            controls.offer(control, controls.named(treatments) if split == "contrast" else [])
            controls.show(control, split == "contrast")
        controls.show(self._factors, split == "factors")
        controls.show(self._trend, split == "trends")
        controls.show(self._degree, split == "trends")

    def _compose(self) -> Page:
        split, fit = self._split.value, self._study.fit
        if split == "classes":
            classes, script = self._study.classification()
            page = Page(script)
            page.conclude(classes)
            page.figure(classes, "total")
            page.table(f"Blocks by class (type {classes.ss_type})", classes, "table")
        else:
            page = Page(self._study.script())
            getattr(self, f"_add_{split}")(page)
        if split in ("blocks", "classes"):
            page.table("Blocks adjusted for treatments", fit, "block_anova")
        else:
            page.table(f"Analysis of variance of {facts_of(fit).response}", fit, "anova")
        if len(fit.slopes):
            page.table("Slopes of the covariates", fit, "slopes")
        page.note(fit.notes)
        return page

    def _add_whole(self, page: Page) -> None:
        page.conclude(self._study.fit)
        page.figure(self._study.fit)

    def _add_blocks(self, page: Page) -> None:
        fit = self._study.fit
        page.conclude(fit, block_finding(fit))
        page.figure(fit, "blocks")

    def _add_split(
        self, page: Page, caption: str, function: Any, *args: Any, **options: Any
    ) -> Any:
        result = page.script.call("result", function, self._study.fit, *args, **options)
        page.conclude(result)
        if result.table["ss"].notna().any():
            page.figure(result, "sums")
        page.table(caption, result, "table")
        return result

    def _add_components(self, page: Page) -> None:
        result = self._add_split(page, "Treatments by component", partition)
        if result.theta is not None:
            page.table("Effects θ of the scheme's groups", result, "theta")
            page.table("What is left of each treatment, π", result, "pi")

    def _add_factors(self, page: Page) -> None:
        self._add_split(page, "Treatments by factor", factorial, list(self._factors.value))

    def _add_trends(self, page: Page) -> None:
        options = {"factor": controls.chosen(self._trend), "degree": self._degree.value}
        self._add_split(page, "Trends, with 95% intervals", contrast, **options)

    def _add_contrast(self, page: Page) -> None:
        plus, minus = self._plus.value, self._minus.value
        if not plus or not minus or set(plus) & set(minus):
            raise IbdError("Choose one or more treatments in each list, and none in both.")
        weights = dict.fromkeys(plus, 1 / len(plus)) | dict.fromkeys(minus, -1 / len(minus))
        self._add_split(page, "The contrast, with a 95% interval", contrast, weights)

    def _add_correlation(self, page: Page) -> None:
        effects = page.script.know(self._study.fit.correlation, "fit.correlation")
        page.conclude(effects)
        page.figure(effects)
        page.table("Adjusted for blocks and treatments", effects, "test")
        page.table("Gain of the first from the second", effects, "table")
