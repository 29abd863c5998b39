"""The top of the Explorer: which table, and which column plays which role."""

from __future__ import annotations

from typing import Any

import ipywidgets as w

from .. import datasets
from ..core.phrases import listed
from ..core.result import facts_of
from ..display.render import notes_html
from . import controls
from .panel import Panel
from .problems import problem_html
from .sources import Origin, example_source
from .study import Study


class RolesBar(Panel):
    def __init__(self, study: Study, openers: list[Any], drawers: list[Any]) -> None:
        super().__init__(study)
        self._own: dict[str, Origin] = {}  # the user's latest table, and latest design
        self._source = controls.dropdown("Data", "An example, or your own table", size="wide")
        self._link(self._source, self._source_key, self._choose)
        self._singles = {
            "response": controls.dropdown("Response", "What was measured on each plot"),
            "treatment": controls.dropdown("Treatment", "What is being compared"),
            "block": controls.dropdown("Blocks", "Groups of similar plots: a taster, a batch"),
            "replicate": controls.dropdown("Replicate", "Larger groups that blocks are nested in"),
        }
        self._lists = {
            "more_treatments": controls.Toggles("More treatment columns", "use their combinations"),
            "more_blocks": controls.Toggles("Crossed blocks", "as the columns of a Latin square"),
            "shared": controls.Toggles("Shared blocks", "the same levels in every replicate"),
            "covariates": controls.Toggles("Covariates", "a number measured on each plot"),
        }
        for choice, control in (self._singles | self._lists).items():
            self._bind(control, choice)
        tip = "Let each plot depend on the other treatments in its block"
        correlation = self._bind(controls.toggle("Correlation effects", tip), "correlation_effects")
        more = controls.toggle("More roles", "Crossed blocks, factorial treatments and covariates")
        self._story = w.HTML()
        self._simulation = self._simulation_row()
        self.children = [
            controls.row(self._source, *openers),
            *drawers,
            self._simulation,
            controls.row(*self._singles.values(), more),
            controls.drawer(more, controls.row(*self._lists.values(), correlation)),
            self._story,
            self._message,
        ]
        self._revised()

    def _simulation_row(self) -> Any:
        sliders = []
        for kind in ("treatment", "block", "class"):
            tip = f"The standard deviation of the {kind} effects, with that of a plot as 1"
            slider = controls.slider(f"{kind.capitalize()} effects", tip, 0, 3, 0.25)
            sliders.append(self._bind(slider, f"{kind}_sd"))
        seed = controls.integer("Draw", "Another number gives other simulated responses")
        mark = w.HTML('<p class="ibd-empty">Responses are simulated</p>')
        return controls.row(mark, *sliders, self._bind(seed, "simulation_seed"))

    def _source_key(self) -> str:
        source = self._study.source
        return source.example or ("your table" if source.design is None else "your design")

    def _choose(self, key: str) -> None:
        self._study.update(source=self._own.get(key) or example_source(key))

    def _revised(self, _: Any = None) -> None:
        study, source = self._study, self._study.source
        if source.example is None:
            self._own[self._source_key()] = source
        columns = list(dict.fromkeys(study.data.columns))
        with self._writing_back():
            own = [(kept.title, key) for key, kept in self._own.items()]
            examples = [(datasets.info(name).title, name) for name in datasets.names()]
            controls.offer(self._source, own + examples)
            for choice, control in self._singles.items():
                open_ = choice == "replicate" or getattr(study, choice) not in columns
                controls.offer(
                    control, [("none", controls.NOTHING)] * open_ + controls.named(columns)
                )
            self._offer_lists(columns)
        controls.show(self._simulation, source.design is not None)
        left_out = facts_of(study.fit).left_out if study.has_fit else ()
        story = filter(None, [source.story, self._extra_roles(), *source.notes, *left_out])
        self._story.value = notes_html(story)
        self._message.value = problem_html(study.problem)

    def _offer_lists(self, columns: list[Any]) -> None:
        study = self._study
        taken = [getattr(study, choice) for choice in self._singles]
        for choice, control in self._lists.items():
            options = [n for n in columns if n not in taken or n in getattr(study, choice)]
            if choice == "shared":
                options = [study.block, *study.more_blocks] * (study.replicate is not None)
            controls.offer(control, controls.named(options))
            controls.show(control, options)

    def _extra_roles(self) -> str:
        """Roles chosen in the drawer stay in sight when it is closed."""
        study = self._study
        extras = {
            "treatments combined with": study.more_treatments,
            "blocks crossed with": study.more_blocks,
            "replicates sharing": study.roles["shared"],
            "adjusted for": (
                *study.covariates,
                *["correlation effects"] * study.correlation_effects,
            ),
        }
        clauses = [f"{words} {listed(names)}" for words, names in extras.items() if names]
        return f"More roles: {'; '.join(clauses)}." if clauses else ""
