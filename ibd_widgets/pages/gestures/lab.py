"""The design lab: swap plots or knock them out, and watch what the design loses or gains."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.errors import IbdError, TooLarge
from ...core.phrases import quoted
from ...designs.design import Design, layout_of
from ...designs.efficiency_factors import efficiency
from ...designs.layout import Layout
from ...designs.optimisation.advice import best_swap
from ...display.headlines import answer_of
from ...display.headlines.words import named
from ...display.meanings import efficiency_meanings
from ...display.tools.live import treatment_key
from ...display.tools.markup import Markup, joined, tag
from ..parts.form import Form
from ..parts.page import Page
from ..work.keeping import history_buttons
from ..work.state import digest
from ..work.state_format import damaged
from ..work.study import Study, Tab

_MOST_PLOTS = 600  # each is a chip, and every edit redraws them all
_HINT = (
    "Drag a plot onto another to swap them, or choose one and then the other. Double-click, or "
    "press Delete, to knock a plot out or put it back. "
    "The last two that were swapped are ringed."
)


class _Edits:
    """What the user has done to a design, and where that leaves its plots.

    `made` lists pairs of plots in turn: two that swap, or one twice if it is knocked out or put
    back. `order` gives the plot whose treatment each now has, and `kept` whether it is in.
    """

    def __init__(self, study: Study, layout: Layout) -> None:
        codes = [factor.codes.tolist() for factor in (layout.treatment, *layout.blocking)]
        self._start = digest(codes)
        self._slot = study.setting(f"edits of {self._start}", tuple[tuple[int, int], ...]())
        self._searched = study.setting("searched in vain", "")
        self.made = self._slot.value
        self.order = np.arange(layout.plots)
        self.kept = np.ones(layout.plots, dtype=bool)
        if any(max(pair) >= layout.plots for pair in self.made):
            raise damaged("settings")
        for first, second in self.made:
            if first == second:
                self.kept[first] = not self.kept[first]
            else:
                self.order[[first, second]] = self.order[[second, first]]

    def add(self, pair: Sequence[int]) -> None:
        self._slot.choose((*self.made, (int(pair[0]), int(pair[1]))))

    def clear(self) -> None:
        self._slot.choose(())

    @property
    def last_swap(self) -> tuple[int, ...]:
        """Empty unless the last edit was a swap."""
        return self.made[-1] if self.made and len(set(self.made[-1])) == 2 else ()

    @property
    def _state(self) -> str:
        return digest([self._start, self.order.tolist(), self.kept.tolist()])

    @property
    def cannot_be_bettered(self) -> bool:
        return self._searched.value == self._state

    def found_no_swap(self) -> None:
        self._searched.choose(self._state)


def lab_page(study: Study, form: Form) -> Page:
    start = study.fit.design
    page = study.new_page()
    layout = layout_of(start)
    if layout.errors or not layout.blocks:
        raise IbdError(
            "The lab swaps plots between blocks, so it needs blocks, and no sites or whole plots."
        )
    if layout.plots > _MOST_PLOTS:
        raise TooLarge(
            f"The lab shows up to {_MOST_PLOTS} plots; this design has {layout.plots:,}."
        )
    edits = _Edits(study, layout)
    form.button("Start again", "Take back every edit", edits.clear, enabled=bool(edits.made))
    if study.open_tab is None:
        history_buttons(study, form)
    design = _edited(page, start, edits)
    tip = "The swap, within a replicate, that most lowers the average variance of a difference"
    form.button("Best next swap", tip, partial(_take_best_swap, design, edits))
    result = page.script.call("result", efficiency, design)
    before = f" It began at A = {efficiency(start).a:.4f}." if edits.made else ""
    headline = f"{_news(layout, edits)} {answer_of(result)}".strip()
    page.conclude(design, f"{design.description}. {result.finding}{before}", headline)
    if lost := [name for name in start.treatments if name not in design.treatments]:
        page.caution([f"No plot is left of {quoted(lost)}; the figures are for the others."])
    page.gestures["edit"] = edits.add
    page.meanings = efficiency_meanings(layout_of(design), result.table.index)
    page.shown(
        "Plots",
        design.to_frame(),
        "design.to_frame()",
        lambda *_: _board(layout, edits),
        whole=True,
    )
    page.figure(result)
    page.figure(design, "concurrence")
    page.table("Criteria", result, "criteria")
    return page


def _edited(page: Page, start: Design, edits: _Edits) -> Design:
    script = page.script
    names = list(layout_of(start).roles.treatment)
    plots = script.assign("plots", start.to_frame(), "fit.design.to_frame()")
    moved = np.flatnonzero(edits.order != np.arange(len(plots)))
    out = np.flatnonzero(~edits.kept)
    if len(moved):
        to = moved.tolist()
        of = edits.order[moved].tolist()
        columns = script.literal(names)
        for name in names:
            plots.loc[to, name] = plots.loc[of, name].to_numpy()
        script.lines += [
            f"for name in {columns}:",
            f"    plots.loc[{to}, name] = plots.loc[{of}, name].to_numpy()",
        ]
    if len(out):
        plots = script.assign("plots", plots.drop(index=out), f"plots.drop(index={out.tolist()})")
    design = Design.from_frame(plots, **start.roles)
    return script.assign("design", design, "ibd.Design.from_frame(plots, **fit.design.roles)")


def _take_best_swap(design: Design, edits: _Edits) -> None:
    pair = best_swap(layout_of(design))
    if pair is None:
        edits.found_no_swap()
    else:
        edits.add(np.flatnonzero(edits.kept)[list(pair)].tolist())


def _news(layout: Layout, edits: _Edits) -> str:
    if edits.cannot_be_bettered:
        return "✓ No single swap makes this design better."
    if not edits.last_swap:
        return ""
    one, other = edits.last_swap
    # In a square, the two plots may share their row. Then it is their columns that have changed.
    apart = (each for each in layout.blocks if each.codes[one] != each.codes[other])
    block = next(apart, layout.blocks[0])
    treatment = layout.treatment
    names = (treatment.label(code) for code in treatment.codes[edits.order][list(edits.last_swap)])
    second, first = (
        f"{named([label], is_whole=True)} (now in {block.name} {block.labels[plot]})"
        for label, plot in zip(names, edits.last_swap, strict=True)
    )
    return f"Swapped {first} with {second}."


def _board(layout: Layout, edits: _Edits) -> Markup:
    block = layout.blocks[0]
    labels = layout.treatment.labels[edits.order]

    def chip(plot: int) -> Markup:
        kind = "ibd-chip" if edits.kept[plot] else "ibd-chip ibd-out"
        if plot in edits.last_swap:
            kind += " ibd-swapped"
        keys = [treatment_key(labels[plot])]
        return tag("span", labels[plot], class_=kind, data_plot=plot, data_keys=keys)

    def row(name: object, plots: Array) -> Markup:
        place = tag("span", f"{block.name} {name}", class_="ibd-place")
        in_order = plots[np.argsort(layout.blocks[-1].codes[plots], kind="stable")]
        return tag("div", place, *map(chip, in_order))

    board = tag("div", *map(row, block.levels, block.members()), class_="ibd-lab")
    return joined([board, tag("p", _HINT, class_="ibd-note ibd-lab-hint")])


LAB = Tab("Design lab", lab_page, uses_responses=False)
