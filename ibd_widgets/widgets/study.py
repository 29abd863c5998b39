"""The one model behind all views: the user's choices, and the results that they share."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd
import traitlets as t

from ..analysis.classes.block_classes import block_attributes, classified_block
from ..analysis.classes.classify import Classification, classify
from ..analysis.fit import Fit, analyze
from ..analysis.planning.simulation import simulate
from ..analysis.treatments.factorial import treatment_attributes
from ..core.columns import as_names
from ..core.errors import IbdError
from ..core.result import facts_of
from ..designs.design import layout_of
from ..display.script import Script
from .entries import parse_numbers
from .problems import quietly, sentence_for
from .sources import Origin, source_of

_MOST_DEFAULT_CLASSES = 6


def _choice(trait: Any, stage: str) -> Any:
    return trait.tag(stage=stage)


class Study(t.HasTraits):
    """Each choice belongs to a stage. Changing it recomputes that stage and the later ones."""

    source = _choice(t.Instance(Origin), "source")

    treatment_sd = _choice(t.Float(1.0), "simulation")
    block_sd = _choice(t.Float(1.0), "simulation")
    class_sd = _choice(t.Float(0.0), "simulation")
    simulation_seed = _choice(t.Int(1), "simulation")

    response = _choice(t.Any(None), "roles")
    treatment = _choice(t.Any(None), "roles")
    more_treatments = _choice(t.Tuple(), "roles")
    block = _choice(t.Any(None), "roles")
    more_blocks = _choice(t.Tuple(), "roles")
    replicate = _choice(t.Any(None), "roles")
    shared = _choice(t.Tuple(), "roles")
    covariates = _choice(t.Tuple(), "roles")
    correlation_effects = _choice(t.Bool(False), "roles")

    classified = _choice(t.Any(None), "classified")

    by = _choice(t.Tuple(), "classes")
    interactions = _choice(t.Bool(True), "classes")
    slopes = _choice(t.Tuple(), "classes")
    cuts = _choice(t.Dict(), "classes")  # column → the cut points as typed
    handmade = _choice(t.Dict(), "classes")  # name → the class of each block
    ss_type = _choice(t.Int(1), "classes")
    error = _choice(t.Unicode("blocks"), "classes")

    # Choices that one view alone reads. Views supply the defaults.
    settings = _choice(t.Dict(), "view")

    revision = t.Int()

    def __init__(self, given: Any = None, roles: dict[str, Any] | None = None) -> None:
        super().__init__()
        self._pending: set[str] | None = None
        self._blocks: list[Any] = []
        self.data = pd.DataFrame()
        self.problem = ""
        self._fit: Fit | None = None
        self._classification: tuple[Classification, Script] | None = None
        self.observe(self._changed, self.trait_names(stage=lambda stage: stage is not None))
        source = source_of(given)
        self.update(source=replace(source, roles=source.roles.overridden(**roles or {})))

    def update(self, **changes: Any) -> None:
        """Make several changes with one recomputation."""
        self._settle(set(), changes)

    def _changed(self, change: Any) -> None:
        stage = self.trait_metadata(change.name, "stage")
        if self._pending is None:
            self._settle({stage}, {})
        else:
            self._pending.add(stage)

    def _settle(self, stages: set[str], changes: dict[str, Any]) -> None:
        self._pending = stages
        try:
            for name, value in changes.items():
                setattr(self, name, value)
            self._derive(stages)
        finally:
            self._pending = None
            self.revision += 1

    def _derive(self, stages: set[str]) -> None:
        if stages - {"view"}:
            self._classification = None
        if "source" in stages:
            self._take_roles(self.source.roles.keywords())
        if stages & {"source", "simulation"}:
            self._loaded = False
        if stages & {"source", "simulation", "roles"}:
            self._refit()
        if stages & {"source", "simulation", "roles", "classified"} and self._fit is not None:
            self._review_attributes()

    def _take_roles(self, roles: dict[str, Any]) -> None:
        treatments, blocks = as_names(roles.get("treatment")), as_names(roles.get("block"))
        self.response, self.replicate = roles.get("response"), roles.get("replicate")
        self.treatment, self.more_treatments = next(iter(treatments), None), treatments[1:]
        self.block, self.more_blocks = next(iter(blocks), None), blocks[1:]
        self.shared, self.covariates = (
            as_names(roles.get("shared")),
            as_names(roles.get("covariates")),
        )
        self.correlation_effects = bool(roles.get("correlation_effects"))
        self.classified, self._blocks, self.settings = None, [], {}

    def _load(self) -> None:
        source = self.source
        self._data_script = source.script.copy()
        if source.design is None:
            self.data = source.data
            return
        classes = min(2, layout_of(source.design).blocks[-1].width)
        self.data = self._data_script.call(
            "data",
            simulate,
            source.design,
            treatment_effects=self.treatment_sd,
            block_effects=self.block_sd,
            classes=classes,
            class_effects=self.class_sd,
            mean=10.0,
            seed=self.simulation_seed,
        )

    def _refit(self) -> None:
        self._fit, self.problem = None, ""
        try:
            if not self._loaded:
                self._load()
                self._loaded = True
            self._fit_script = script = self._data_script.copy()
            if any(name is None for name in (self.response, self.treatment, self.block)):
                raise IbdError("Choose the response, the treatment and the block column.")
            with quietly():
                self._fit = script.call("fit", analyze, self.data, **self.roles)
        except Exception as error:
            self.problem = sentence_for(error)
        else:
            script.know(self.fit.design, "fit.design")

    @property
    def roles(self) -> dict[str, Any]:
        def one_or_all(first: Any, more: tuple[Any, ...]) -> Any:
            return [first, *more] if more else first

        blocks = (self.block, *self.more_blocks)
        return {
            "response": self.response,
            "treatment": one_or_all(self.treatment, self.more_treatments),
            "block": one_or_all(self.block, self.more_blocks),
            "replicate": self.replicate,
            "shared": [n for n in self.shared if n in blocks and self.replicate is not None],
            "covariates": list(self.covariates),
            "correlation_effects": self.correlation_effects,
        }

    @property
    def fit(self) -> Fit:
        if self._fit is None:
            raise IbdError(self.problem)
        return self._fit

    @property
    def has_fit(self) -> bool:
        return self._fit is not None

    def script(self) -> Script:
        """The code so far, ending with `fit`."""
        return self._fit_script.copy()

    def _review_attributes(self) -> None:
        """Keep the classification while the blocks stay the same, and otherwise start afresh."""
        if self.classified not in [block.name for block in facts_of(self.fit).layout.blocks]:
            self.classified = None
        self.block_factor = block = classified_block(facts_of(self.fit), self.classified)
        self.attributes = block_attributes(facts_of(self.fit), self.classified)
        self.factors = treatment_attributes(self.fit)
        blocks = [block.name, *block.levels]
        if blocks == self._blocks:
            return
        self._blocks = blocks
        few = min(_MOST_DEFAULT_CLASSES, block.width - 1)
        guessed = [
            name for name in self.attributes if facts_of(self.fit).data[name].nunique() <= few
        ][:1]
        self.by = [name for name in self.source.attributes if name in self.attributes] or guessed
        self.slopes, self.cuts, self.handmade = (), {}, {}

    def classification(self) -> tuple[Classification, Script]:
        """The classification of the blocks, with the code that ends in it."""
        if self._classification is None:
            script, fit = self.script(), self.fit
            by = [name for name in self.by if name not in self.slopes]
            cuts = {n: parse_numbers(self.cuts[n], "cut points") for n in by if self.cuts.get(n)}
            result = script.call(
                "classes",
                classify,
                fit,
                [self._handmade_column(name) if name in self.handmade else name for name in by],
                interactions=self.interactions,
                covariates=[name for name in self.by if name in self.slopes],
                ss_type=self.ss_type,
                error=self.error,
                cuts={name: points for name, points in cuts.items() if points},
                block=self.classified,
            )
            self._classification = result, script
        return self._classification[0], self._classification[1].copy()

    def _handmade_column(self, name: str) -> pd.Series:
        return pd.Series(self.handmade[name], self.block_factor.levels, name=name)
