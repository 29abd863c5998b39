"""A paragraph that says how an analysis was done, fit for a paper."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._version import __version__
from ...analysis.classes.by_treatment import ClassByTreatment
from ...analysis.classes.classify import Classification
from ...analysis.decisions.consistency import Consistency, PanelCheck
from ...analysis.decisions.selection import Choice, Selection
from ...analysis.fit_facts import FitFacts
from ...analysis.inference import Inference
from ...analysis.responses.choices import ChoiceModel
from ...analysis.responses.plot_effects import CountModel
from ...analysis.sources import first_fit, lineage
from ...analysis.treatments.comparisons import Comparisons
from ...analysis.treatments.overview_of_responses import Overview, analysed_in, fit_for, roles_in
from ...analysis.treatments.ranks import RankTest
from ...analysis.treatments.recovery import Recovery
from ...core.phrases import listed
from ...core.result import Result, facts_of
from ...core.roles import Roles
from ...display.structure import layout_words
from ...display.tools.digits import percent

METHODS = "Methods. "
_MODELS = {
    "counts": "a quasi-Poisson model with a log link",
    "proportions": "a quasi-binomial model with a logit link",
    "ranks": "the Plackett–Luce model",
    "best-worst": "a model that chooses the best of all, and then the worst of the rest",
}
_MIXED = {
    "counts": "a Poisson mixed model (penalised quasi-likelihood)",
    "proportions": "a binomial mixed model (penalised quasi-likelihood)",
}
_ADJUSTMENTS = {
    "tukey": "Pairs were compared by the Tukey–Kramer method",
    "holm": "Pairs were compared by t tests with Holm's adjustment",
    "bonferroni": "Pairs were compared by t tests with Bonferroni's adjustment",
    "none": "Pairs were compared by t tests with no adjustment for their number",
    "dunnett": "Each was compared with the control by Dunnett's method",
}
_DF_METHODS = {"satterthwaite": "Satterthwaite's", "kenward-roger": "Kenward and Roger's"}


def methods_of(result: Result) -> str:
    """The paragraph for any result, through all that it was worked out from."""
    steps = list(lineage(result))
    facts = facts_of(first_fit(result))
    recovered = [facts_of(each) for each in steps if isinstance(each, Recovery)]
    inference = recovered[0] if recovered else facts.inference
    pairs = result if isinstance(result, Comparisons) else None
    further = [sentence for step in reversed(steps) for sentence in _further(step)]
    return methods(facts, inference, pairs, further)


def _further(result: Result) -> Iterator[str]:
    if isinstance(result, Overview):
        yield from _other_responses(result)
    elif isinstance(result, Selection):
        yield from _selection(facts_of(result))
    elif isinstance(result, Consistency | PanelCheck):
        noun = facts_of(result).table.nouns.block
        yield f"Each {noun}'s means were set against those of the sound others."
        if isinstance(result, Consistency):
            yield "The interaction was split by Finlay–Wilkinson regression and by AMMI."
    elif isinstance(result, Classification | ClassByTreatment):
        yield "The classes and their interaction with the treatments were then added to the model."
    elif isinstance(result, RankTest):
        yield "The test is of the ranks of the response, and not of its values."


def _other_responses(result: Overview) -> Iterator[str]:
    """Those of one kind share a sentence."""
    kinds: dict[Roles, list[Hashable]] = {}
    for each in analysed_in(result):
        roles = replace(roles_in(result, each.response), response=None, better=None)
        kinds.setdefault(roles, []).append(each.response)
    for number, (first, *alike) in enumerate(kinds.values()):
        if number:
            yield _model(facts_of(fit_for(result, first)))
        if alike:
            yield f"The model of {first} also served for {listed(alike, most=20)}."


def _selection(choice: Choice) -> Iterator[str]:
    predictions = choice.pool.predictions
    if blups := [name for name, each in predictions.items() if each.is_blup]:
        yield f"The values of {listed(blups, most=20)} are BLUPs, with entries and blocks random."
    ways = {
        name: "higher" if each.measure.sign > 0 else "lower" for name, each in predictions.items()
    }
    terms = (f"{choice.weights[name]:g} for {ways[name]} {name}" for name in choice.counting)
    yield f"Entries were ranked on standardised values, with weight {listed(terms, most=20)}."
    ends = [
        f"{name} at {word} {end:g}"
        for name, limit in choice.limits.items()
        for word, end in zip(("least", "most"), limit, strict=True)
        if end is not None
    ]
    if ends:
        yield f"To be kept, an entry needed {listed(ends, most=20)}."
    yield "The chances and gains come from draws of the true values, given the data."


def methods(
    facts: FitFacts,
    inference: Inference,
    pairs: Comparisons | None,
    further: Sequence[str] = (),
) -> str:
    """The paragraph. `inference` gave the means."""
    said = [f"The experiment had {layout_words(facts)}.", _model(facts), *_variances(facts)]
    if inference.kind == "predicted":
        said.append("Treatments and any blocks were then taken as random, to give BLUPs by REML.")
    elif inference.kind != "adjusted":
        blocks = listed(block.name for block in facts.layout.blocks)
        is_plain = facts.model.is_normal and not facts.model.is_weighted
        df = inference.df_method if is_plain else "satterthwaite"
        said.append(
            f"For the means and their comparisons, the effects of {blocks} were taken as random, "
            f"with variances by REML and {_DF_METHODS[df]} degrees of freedom."
        )
    elif facts.adjusted_for and facts.model.has_block_levels:
        said.append(f"Means were adjusted for {listed(facts.adjusted_for)}.")
    if facts.model.scale.name and facts.model.has_block_levels:
        said.append(f"They were taken back from the {facts.model.scale.name} scale.")
    if pairs is not None:
        letters = (
            "" if pairs.letters is None else "; those that share a letter do not clearly differ"
        )
        said.append(f"{_ADJUSTMENTS[pairs.method]}, at {percent(1 - pairs.level)}{letters}.")
    return METHODS + " ".join([*said, *further, f"The analysis used ibd_widgets {__version__}."])


def _model(facts: FitFacts) -> str:
    model = facts.model
    response = facts.response
    if facts.roles.trials is not None:
        response += f" out of {facts.roles.trials}"
    if model.total.is_deviance:
        terms = listed((row.name for row in facts.rows.whole if row.kind != "error"), most=20)
        kind = _MODELS[facts.roles.family]
        return f"The response, {response}, was fitted by {kind}, with {terms}."
    scale = f" on the {model.scale.name} scale" if model.scale.name else ""
    kind = "a linear model with normal errors" if model.is_normal else _MIXED[facts.roles.family]
    fixed = listed((term.name for term in (*model.fixed_terms, *model.site_cells)), most=20)
    units = [unit.words for unit in model.random_errors]
    units += ["plots"] if isinstance(model, CountModel) and model.has_plot_effects else []
    random = f", and random effects of {listed(units, most=20)}" if units else ""
    effects = f"fixed effects of {fixed}{random}"
    return f"The response, {response}, was fitted{scale} by {kind}, with {effects}."


def _noise(facts: FitFacts) -> list[str]:
    roles, said = facts.roles, []
    if roles.spatial:
        said.append(
            f"The field had a separable autoregressive trend (AR1 × AR1) along "
            f"{listed(roles.spatial)}, with a nugget and random rows and columns."
        )
    if roles.variances:
        said.append(f"Each {' × '.join(map(str, roles.variances))} had its own error variance.")
    return [
        *said,
        "Variances were estimated by REML, and tests have Kenward and Roger's covariance with "
        "Satterthwaite's degrees of freedom.",
    ]


def _variances(facts: FitFacts) -> list[str]:
    model = facts.model
    inference = facts.inference
    if isinstance(model, ChoiceModel):
        if model.people is None:
            return ["Tests were by likelihood ratio."]
        return [
            f"Tests and errors were robust (sandwich), with each {model.people.name} as a cluster."
        ]
    if model.is_weighted:
        return _noise(facts)
    if not model.is_normal and np.isnan(model.variance):
        return ["The data left no measure of the dispersion within blocks."]
    if not model.is_normal:
        return [
            f"F tests allowed for a dispersion of {model.variance:.3g}, estimated as Pearson's."
        ]
    if not model.random_errors:
        return []
    if not inference.is_balanced:
        return [
            "Variances were estimated by REML, and tests have Satterthwaite's degrees of freedom."
        ]
    return [
        "Each term was tested against its own error, from the mean squares; where errors were "
        "combined, the degrees of freedom are Satterthwaite's."
    ]
