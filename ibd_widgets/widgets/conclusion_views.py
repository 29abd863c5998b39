"""The views that a report ends with: means, recovery and diagnostics."""

from __future__ import annotations

from typing import Any

from ..analysis.checks.diagnostics import diagnose
from ..analysis.treatments.comparisons import compare
from ..analysis.treatments.ranks import rank_test
from ..analysis.treatments.recovery import MAX_TESTED_TREATMENTS, fit_and_estimates, recover
from ..core.errors import TooLarge
from ..display.comparisons import METHOD_NAMES, means_caption
from ..display.page import Page
from ..display.tools.means import means_finding
from . import controls
from .view import View


class MeansView(View):
    """Adjusted means and their comparisons. `value` is the `compare` result.

    With too many treatments to list in pairs, `value` is the fit and only means are shown.
    """

    _title = "Means"

    def _build(self) -> list[Any]:
        tip = "How p-values allow for making many comparisons"
        methods = {label: method for method, label in METHOD_NAMES.items()}
        self._method = controls.dropdown("Adjustment", tip, methods)
        self._control = controls.dropdown(
            "Control", "The treatment that the others are set against"
        )
        self._combined = controls.toggle("Use block totals", "Recover inter-block information")
        return [
            controls.row(
                self._option(self._method, "method", "tukey"),
                self._option(self._control, "control", None),
                self._option(self._combined, "combined", False),
            )
        ]

    def _offer(self) -> None:
        against = self._setting("method") == "dunnett"
        controls.offer(self._control, controls.named(self._study.fit.design.treatments * against))
        controls.show(self._control, against)

    def _compose(self) -> Page:
        page, source = Page(self._study.script()), self._study.fit
        if self._combined.value:
            source = page.script.call("combined", recover, source)
        options = {"method": self._method.value, "control": self._control.value}
        try:
            result = page.script.call("result", compare, source, **options)
        except TooLarge as refusal:
            page.conclude(source, means_finding(source.means, fit_and_estimates(source)[1]))
            page.figure(source, "means")
            kind = "Combined" if self._combined.value else "Adjusted"
            page.table(f"{kind} means, with 95% intervals", source, "means")
            page.note([str(refusal)])
            return page
        page.conclude(result)
        page.figure(result)
        page.table(means_caption(result), result, "means")
        page.table("Differences, first less second", result, "table")
        page.note(source.notes)
        return page


class RecoveryView(View):
    """Intra- and inter-block information combined. `value` is the `recover` result."""

    _title = "Recovery"

    def _compose(self) -> Page:
        page = Page(self._study.script())
        result = page.script.call("result", recover, self._study.fit)
        page.conclude(result)
        page.figure(result)
        page.table("Variance components (REML)", result, "variances")
        if result.fit.design.v <= MAX_TESTED_TREATMENTS:
            page.table("Combined test of treatments", result, "test")
        page.table("Combined means, with 95% intervals", result, "means")
        return page


class DiagnosticsView(View):
    """Residuals and outlying plots, or a rank test. `value` is the result shown."""

    _title = "Diagnostics"

    def _build(self) -> list[Any]:
        self._ranks = controls.toggle("Rank test", "Use only the order within each block")
        return [controls.row(self._option(self._ranks, "ranks", False))]

    def _compose(self) -> Page:
        page, fit = Page(self._study.script()), self._study.fit
        if self._ranks.value:
            test = page.script.call("result", rank_test, fit)
            page.conclude(test)
            page.table("Rank test", test, "table")
            page.table("Ranks within blocks, smallest first", test, "ranks")
            return page
        result = page.script.call("result", diagnose, fit)
        page.conclude(result)
        page.figure(result, "residuals")
        page.figure(result, "quantiles")
        if len(result.outliers):
            page.table("Outlying plots", result, "outliers")
        else:
            page.table("The largest residuals", result, "largest")
        return page
