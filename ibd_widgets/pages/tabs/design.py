"""The layout, the concurrences and the association scheme."""

from __future__ import annotations

from ...core.arrays import MAX_LISTED_ROWS
from ...designs.schemes.association import AssociationScheme, association_scheme
from ...designs.schemes.components import scheme_if_small
from ...display.tools.markup import Markup
from ..gestures.lab import lab_page
from ..parts.form import Form
from ..parts.page import Page
from ..work.study import Study, Tab

_MOST_SHOWN_CLASSES = 6  # each has a table of intersection numbers


def _compose(study: Study, form: Form) -> Page:
    tip = "Swap plots or knock them out; the analysis is not changed"
    if form.toggle(study.setting("lab", False), "Design lab", tip):
        return lab_page(study, form)
    design = study.fit.design
    layout = study.facts.layout
    page = study.new_page()
    page.conclude(design)
    page.figure(design, "layout")
    if not layout.blocks:
        _add_structure(study, page)
        page.note(["With no blocks, there are no meetings in blocks to count."])
        return page
    counted = design
    if len(layout.blocks) > 1:
        tip = "The blocking factor to count in"
        blocks = [(block.name, layout.unit_of(block).columns[-1]) for block in layout.blocks]
        block = form.menu(
            study.setting("counted_in", blocks[0][1]), "Count meetings in", tip, blocks
        )
        counted = page.script.call("marginal", design.marginal, block)
    page.figure(counted, "concurrence")
    has_scheme = bool(scheme_if_small(layout))
    tip = "Characters and intersection numbers of the scheme"
    algebra = has_scheme and form.toggle(study.setting("algebra", False), "Algebra", tip)
    if design.v**2 <= 2 * MAX_LISTED_ROWS and not layout.treats_all_alike:
        tip = "Pairs that meet more or less often than most"
        if form.toggle(study.setting("unbalanced", False), "Unbalanced pairs", tip):
            page.table("Pairs that are off balance", counted, "unbalanced_pairs")
    if has_scheme:
        _add_scheme(page, page.script.call("scheme", association_scheme, design), algebra)
    _add_structure(study, page)
    return page


def _add_structure(study: Study, page: Page) -> None:
    line, diagram = study.structure
    caption = "Degrees of freedom: each factor is divided by those below it"
    page.shown(
        caption,
        study.fit.anova[["df"]],
        'fit.anova[["df"]]',
        lambda *_: Markup(diagram),
        whole=True,
    )
    page.note([line])


def _add_scheme(page: Page, scheme: AssociationScheme, algebra: bool) -> None:
    if scheme.family != "balanced":
        page.figure(scheme)
        page.table("Associate classes", scheme, "associates")
        page.note([scheme.finding])
    if scheme.family != "balanced" or algebra:
        page.table("Components", scheme, "table")
    if algebra:
        page.table("Characters z (component × class)", scheme, "characters")
        for i in range(1, min(len(scheme.associates), _MOST_SHOWN_CLASSES) + 1):
            numbers = scheme.intersection_numbers[i]
            code = f"scheme.intersection_numbers[{i}]"
            page.shown(f"Intersection numbers of class {i}", numbers, code)


DESIGN = Tab("Design", _compose, uses_responses=False)
