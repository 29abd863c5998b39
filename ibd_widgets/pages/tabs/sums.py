"""The analysis of variance, and the ways to drill into it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import cast

from ...analysis.anatomy import anatomy
from ...analysis.classes.block_classes import classifiable
from ...analysis.fit import Fit
from ...analysis.treatments.contrasts import Contrasts, contrast
from ...analysis.treatments.factorial import Factorial, factorial
from ...analysis.treatments.field_trend import leaders_move
from ...analysis.treatments.margins import treatment_attributes, treatment_factors
from ...analysis.treatments.partition import Partition, partition
from ...core.errors import IbdError
from ...core.result import Result, facts_of
from ...display.anatomy import CAPTION
from ...display.field_trend import CAPTIONS
from ...display.fit import ERROR_VARIANCES, anova_caption, block_finding, blocks_caption
from ...display.headlines.conditions import blocks_headline
from ...display.meanings import component_meanings, term_meanings, weight_meanings
from ..parts.form import Form, named
from ..parts.page import Page
from ..parts.quoted import add_interaction_tests, add_tests
from ..work.study import Study, Tab

_ADJUSTED = "The test, after all the other terms"
_SPLITS = {
    "No further": "whole",
    "Every stratum by term": "strata",
    "Treatments into components": "components",
    "Treatments into factors": "factors",
    "Treatments into trends": "trends",
    "Treatments by a contrast": "contrast",
    "Blocks adjusted for treatments": "blocks",
    "Blocks into classes": "classes",
    "Correlation effects": "correlation",
    "Carry-over effects": "carry_over",
    "Treatments by site": "sites",
    "The field's trend": "field",
}
_DEGREES = {"Linear": 1, "Quadratic": 2, "Cubic": 3, "Quartic": 4}


def _compose(study: Study, form: Form) -> Page:
    fit = study.fit
    has_levels = study.facts.model.has_block_levels
    lacking = {
        "factors": not treatment_attributes(fit),
        "correlation": fit.correlation is None,
        "carry_over": fit.carry_over is None,
        "sites": fit.sites is None,
        "field": fit.field is None,
        "blocks": not (study.facts.layout.blocks and has_levels),
        "classes": not (classifiable(study.facts.layout) and has_levels),
    }
    splits = [(label, split) for label, split in _SPLITS.items() if not lacking.get(split)]
    tip = "Which sum of squares to divide"
    split = form.menu(study.setting("split", "whole"), "Split", tip, splits, "wide")
    page = _PAGES[split](study, form)
    if split in ("blocks", "classes"):
        page.table(blocks_caption(study.facts.layout.nouns), fit, "block_anova")
    elif split == "whole":
        add_tests(page, fit)
    else:
        page.table(anova_caption(fit), fit, "anova")
    if len(fit.slopes):
        page.table("Slopes of the covariates", fit, "slopes")
    if fit.error_variances is not None:
        page.table(ERROR_VARIANCES, fit, "error_variances")
    page.note(fit.notes)
    return page


def _whole(study: Study, form: Form) -> Page:
    page = study.new_page()
    page.conclude(study.fit)
    if (field := study.fit.field) is not None:
        page.script.know(field, "fit.field")
        for kind in ("harvest", "soil", "left"):
            page.figure(field, kind)
        if leaders_move(field) is not None:
            page.figure(field, "ranks")
    page.figure(study.fit)
    if study.fit.sites is not None:
        page.figure(page.script.know(study.fit.sites, "fit.sites"))
    return page


def _strata(study: Study, form: Form) -> Page:
    return _split_page(study, CAPTION, anatomy)


def _blocks(study: Study, form: Form) -> Page:
    page = study.new_page()
    page.conclude(study.fit, block_finding(study.fit), blocks_headline(study.fit))
    page.figure(study.fit, "blocks")
    return page


def _classes(study: Study, form: Form) -> Page:
    classes, page = study.classification()
    page.conclude(classes)
    page.figure(classes, "total")
    page.table(
        f"{page.nouns.blocks.capitalize()} by class (type {classes.ss_type})", classes, "table"
    )
    add_interaction_tests(page, classes)
    return page


def _split_page(
    study: Study, caption: str, question: Callable[..., Result], *args: object, **options: object
) -> Page:
    page = study.new_page()
    result = page.script.call("result", question, study.fit, *args, **options)
    page.conclude(result)
    if result.table.filter(["ss", "deviance"]).notna().any(axis=None):
        page.figure(result, "sums")
    page.table(caption, result, "table")
    if isinstance(result, Contrasts):
        page.meanings = weight_meanings(result.weights)
    return page


def _components(study: Study, form: Form) -> Page:
    page = _split_page(study, "Treatments by component", partition)
    page.meanings = component_meanings(study.facts.by_plot.layout)
    if isinstance(page.value, Partition) and page.value.theta is not None:
        page.table("Effects θ of the scheme's groups", page.value, "theta")
        page.table("What is left of each treatment, π", page.value, "pi")
    return page


def first_factors(fit: Fit) -> tuple[Hashable, ...]:
    return tuple(treatment_attributes(fit)[:3])


def _factors(study: Study, form: Form) -> Page:
    offered = treatment_attributes(study.fit)
    tip = "columns that are constant within a treatment"
    slot = study.setting("factors", first_factors(study.fit))
    factors = form.several("toggles", slot, "Factors", tip, offered)
    tip = "1: after earlier terms; 2: after terms that do not contain it; 3: after all others"
    ss_type = form.menu(study.setting("factor_ss", 1), "SS type", tip, named((1, 2, 3)), "narrow")
    order = None
    pool = False
    if len(factors) > 1:
        orders = [
            ("All", None),
            ("None", 1),
            *((f"Up to {n} factors", n) for n in range(2, len(factors))),
        ]
        order = form.menu(study.setting("order", None), "Interactions", "Which to fit", orders)
    if order is not None and not study.facts.model.random and study.facts.model.has_block_levels:
        tip = "Add the interactions that are not fitted to the error"
        pool = form.toggle(study.setting("pool", False), "Pool the rest", tip)
    caption = f"Treatments by factor (type {ss_type})"
    page = _split_page(
        study, caption, factorial, list(factors), order=order, ss_type=ss_type, pool=pool
    )
    terms = facts_of(cast(Factorial, page.value)).split.terms
    page.meanings = term_meanings(terms, treatment_factors(study.fit, list(factors)))
    return page


def _trends(study: Study, form: Form) -> Page:
    columns = [(study.facts.treatment, None), *named(treatment_attributes(study.fit))]
    tip = "A column with the amount of each treatment"
    factor = form.menu(study.setting("trend", None), "Trend in", tip, columns)
    tip = "The highest degree of polynomial"
    degree = form.menu(study.setting("degree", 2), "Up to", tip, _DEGREES)
    return _split_page(study, "Trends, with 95% intervals", contrast, factor=factor, degree=degree)


def _contrast(study: Study, form: Form) -> Page:
    treatments = study.fit.design.treatments
    tip = "Hold Ctrl or Shift to choose several"
    first, second = (
        study.setting("plus", (treatments[0],)),
        study.setting("minus", (treatments[1],)),
    )
    plus = form.several("list", first, "The average of", tip, treatments)
    minus = form.several("list", second, "Less the average of", tip, treatments)
    if not plus or not minus or set(plus) & set(minus):
        raise IbdError("Choose one or more treatments in each list, and none in both.")
    weights = dict.fromkeys(plus, 1 / len(plus)) | dict.fromkeys(minus, -1 / len(minus))
    return _split_page(study, "The contrast, with a 95% interval", contrast, weights)


def _part_page(study: Study, attribute: str, **captions: str) -> Page:
    """A result that the fit holds, with a caption for each of its tables."""
    page = study.new_page()
    part: Result = page.script.know(getattr(study.fit, attribute), f"fit.{attribute}")
    page.conclude(part)
    page.figure(part)
    for table, caption in captions.items():
        page.table(caption, part, table)
    return page


def _correlation(study: Study, form: Form) -> Page:
    return _part_page(
        study, "correlation", test=_ADJUSTED, table="Gain of the first from the second"
    )


def _carry_over(study: Study, form: Form) -> Page:
    return _part_page(
        study, "carry_over", test=_ADJUSTED, table="Gain from following each treatment"
    )


def _sites(study: Study, form: Form) -> Page:
    return _part_page(
        study, "sites", table="Each site on its own", means="Adjusted means at each site"
    )


def _field(study: Study, form: Form) -> Page:
    page = _part_page(study, "field", **CAPTIONS)
    page.figure(cast(Result, page.value), "variogram")
    return page


_PAGES = {
    "field": _field,
    "carry_over": _carry_over,
    "sites": _sites,
    "whole": _whole,
    "strata": _strata,
    "components": _components,
    "factors": _factors,
    "trends": _trends,
    "contrast": _contrast,
    "blocks": _blocks,
    "classes": _classes,
    "correlation": _correlation,
}

SUMS = Tab("Sums of squares", _compose)
