"""The views of a layout itself: its plan, its efficiency and its power."""

from __future__ import annotations

from typing import Any

from ..analysis.planning.power_of_tests import power
from ..core.arrays import MAX_LISTED_ROWS
from ..designs.design import layout_of
from ..designs.efficiency_factors import efficiency
from ..designs.schemes.association import AssociationScheme, association_scheme
from ..designs.schemes.components import scheme_if_small
from ..display.page import Page
from . import controls
from .view import View

_MOST_SHOWN_CLASSES = 6


class DesignView(View):
    """The layout, the concurrences and the association scheme. `value` is the Design."""

    _title = "Design"
    _uses_responses = False

    def _build(self) -> list[Any]:
        self._factor = controls.dropdown("Count meetings in", "The blocking factor to count in")
        self._algebra = controls.toggle(
            "Algebra", "Characters and intersection numbers of the scheme"
        )
        self._off = controls.toggle(
            "Unbalanced pairs", "Pairs that meet more or less often than most"
        )
        return [
            controls.row(
                self._option(self._factor, "counted_in", None),
                self._option(self._algebra, "algebra", False),
                self._option(self._off, "unbalanced", False),
            )
        ]

    def _offer(self) -> None:
        design = self._study.fit.design
        blocks = [self._study.block, *self._study.more_blocks]
        controls.offer(self._factor, controls.named(blocks))
        controls.show(self._factor, len(blocks) > 1)
        controls.show(self._algebra, scheme_if_small(layout_of(design)))
        self._has_pairs = (
            design.v**2 <= 2 * MAX_LISTED_ROWS and not layout_of(design).treats_all_alike
        )
        controls.show(self._off, self._has_pairs)

    def _compose(self) -> Page:
        design, page = self._study.fit.design, Page(self._study.script())
        page.conclude(design)
        page.figure(design, "layout")
        counted = design
        if self._study.more_blocks:
            counted = page.script.call("marginal", design.marginal, self._factor.value)
        page.figure(counted, "concurrence")
        if self._has_pairs and self._off.value:
            page.table("Pairs that are off balance", counted, "unbalanced_pairs")
        if scheme_if_small(layout_of(design)):
            self._add_scheme(page, page.script.call("scheme", association_scheme, design))
        return page

    def _add_scheme(self, page: Page, scheme: AssociationScheme) -> None:
        if scheme.family != "balanced":
            page.figure(scheme)
            page.table("Associate classes", scheme, "associates")
            page.note([scheme.finding])
        if scheme.family != "balanced" or self._algebra.value:
            page.table("Components", scheme, "table")
        if self._algebra.value:
            page.table("Characters z (component × class)", scheme, "characters")
            for i in range(1, min(len(scheme.associates), _MOST_SHOWN_CLASSES) + 1):
                numbers, code = scheme.intersection_numbers[i], f"scheme.intersection_numbers[{i}]"
                page.shown(f"Intersection numbers of class {i}", numbers, code)


class EfficiencyView(View):
    """The canonical efficiency factors against the bound. `value` is the `efficiency` result."""

    _title = "Efficiency"
    _uses_responses = False

    def _build(self) -> list[Any]:
        self._pairs = controls.toggle("Each pair", "The efficiency of every comparison of two")
        return [controls.row(self._option(self._pairs, "pair_efficiencies", False))]

    def _compose(self) -> Page:
        page = Page(self._study.script())
        result = page.script.call("result", efficiency, self._study.fit.design)
        page.conclude(result)
        page.figure(result)
        page.table("Criteria", result, "criteria")
        page.table("Canonical efficiency factors", result, "table")
        if self._pairs.value:
            page.figure(result, "pairs")
            page.table("Each pair (variance in units of σ²)", result, "pairs")
        return page


class PowerView(View):
    """Power against effect size. `value` is the `power` result."""

    _title = "Power"
    _uses_responses = False

    def _build(self) -> list[Any]:
        tip = "The root mean square of the treatment effects, over the plot standard deviation"
        self._size = controls.slider("Effect size", tip, 0, 2.5, 0.05)
        levels = {"1%": 0.01, "5%": 0.05, "10%": 0.1}
        self._alpha = controls.dropdown("Level", "The chance of a false alarm", levels, "narrow")
        size = self._option(self._size, "effect_size", 0.5)
        return [controls.row(size, self._option(self._alpha, "alpha", 0.05))]

    def _compose(self) -> Page:
        page, design = Page(self._study.script()), self._study.fit.design
        size = round(self._size.value, 6)
        result = page.script.call(
            "result", power, design, effect_size=size, alpha=self._alpha.value
        )
        page.conclude(result)
        page.figure(result)
        page.table("Power of each F test", result, "table")
        return page
