"""A paragraph that says how an analysis was done, fit for a paper."""

from __future__ import annotations

import numpy as np

from ..._version import __version__
from ...analysis.fit_facts import FitFacts
from ...analysis.inference import Inference
from ...analysis.responses.choices import ChoiceModel
from ...analysis.responses.plot_effects import CountModel
from ...analysis.treatments.comparisons import Comparisons
from ...core.phrases import listed
from ...display.structure import layout_words
from ...display.tools.digits import percent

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


def methods(facts: FitFacts, inference: Inference, df: str, pairs: Comparisons | None) -> str:
    """The paragraph. `inference` gave the means, and `df` names the method for its df."""
    said = [f"The experiment had {layout_words(facts)}.", _model(facts), *_variances(facts)]
    if inference.kind != "adjusted":
        blocks = listed(block.name for block in facts.layout.blocks)
        df = "satterthwaite" if facts.model.is_weighted or not facts.model.is_normal else df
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
    return " ".join([*said, f"The analysis used ibd_widgets {__version__}."])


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
