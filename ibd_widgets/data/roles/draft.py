"""From the likeliest reading of a table to its roles, asking wherever it is in doubt."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.phrases import counted, quoted
from ...core.roles import Roles
from .columns import Column, Survey
from .evenness import lies_together
from .names import names_a_response
from .questions import Question
from .readings import block_of, grouping_sites, meaning_of, whole_plot_factors
from .units import Units

# Readings that score within this of the best are left for the user to choose between.
_MARGIN = 1.5


class Draft:
    def __init__(self, survey: Survey, answers: Mapping[str, Hashable]) -> None:
        self._survey, self._answers = survey, answers
        self.roles = Roles()
        self.reasons: list[str] = []
        self.questions: list[Question] = []
        self.only: tuple[Hashable, Hashable] | None = None

    def _ask(
        self,
        key: str,
        text: str,
        answers: Sequence[tuple[str, Any]],
        *roles: str,
        open_: bool = True,
    ) -> Any:
        """The user's answer, or else the first. Only what is `open_` is put to the user."""
        if open_ and len(answers) > 1:
            self.questions.append(Question(key, text, tuple(answers), roles))
        values = [value for _, value in answers]
        return self._answers[key] if self._answers.get(key, self) in values else values[0]

    def choose_treatment(self, ranked: list[tuple[float, Units]]) -> Units:
        by_name = {units.treatment.name: units for _, units in ranked}
        top, best = ranked[0]
        factors = [
            c for c in self._further(best) if meaning_of(self._survey, best, c)[0] == "treatment"
        ]
        close = [
            units.treatment
            for score, units in ranked
            if score > top - _MARGIN
            and units.treatment not in factors
            and (units is best or not self._survey.determines([best.treatment], units.treatment))
        ]
        answers = [(f"'{column.name}'", column.name) for column in close]
        likeliest = self._ask(
            "treatment", "Which column holds the treatments?", answers, "treatment"
        )
        return by_name.get(self._answers.get("treatment"), by_name[likeliest])

    def _further(self, units: Units) -> list[Column]:
        return [column for column in units.base if column is not block_of(units)]

    def lay_out(self, units: Units) -> None:
        survey, block = self._survey, block_of(units)
        meanings = {column: self._meaning(units, column) for column in self._further(units)}

        def meaning(*wanted: str) -> list[Column]:
            return [column for column, found in meanings.items() if found in wanted]

        factors, sites = [units.treatment, *meaning("treatment")], meaning("site")
        sites += self._grouping_sites(units)
        blocks, replicates = [*units.inner] or [block], [block] * bool(units.inner)
        outer = [
            *meaning("replicate"),
            *([units.square] if units.square and units.square not in units.base else []),
        ]
        replicates, sites = (
            (replicates, sites + outer) if replicates else (outer[:1], sites + outer[1:])
        )
        crossed = [
            c
            for c in units.crossed
            if not (meaning("reading", "treatment") and c.named != "period")
        ]
        if meaning("reading"):  # readings of one plot cannot lie in different periods
            crossed = []
        blocks += crossed
        if all(column.coded.width == blocks[0].coded.width for column in blocks):
            blocks.sort(key=survey.columns.index)
        shared = [c for c in crossed if replicates and units.square is None and units.inner]
        parts = [part for factor in factors for part in factor.parts or (factor,)]
        self.roles = Roles(
            treatment=_names(sorted(parts, key=survey.columns.index)),
            block=_names(blocks),
            replicate=next(iter(_names(replicates)), None),
            shared=_names(shared),
            site=_names(sites),
            whole_plot=self._whole_plots(units, factors),
            subsamples=bool(meaning("reading")) or self._unmarked_readings(units),
        )
        for column in meaning("trait")[:1]:
            answers = [(str(level), level) for level in column.coded.levels.dropna().tolist()]
            text = f"Column '{column.name}' stacks several traits. Which is to be analysed?"
            self.only = column.name, self._ask("trait", text, answers)
        self.reasons += _reasons(survey, units, meanings, sites)

    def _meaning(self, units: Units, column: Column) -> str:
        likeliest, settled = meaning_of(self._survey, units, column)
        words = {
            "reading": "readings of one plot (subsamples)",
            "site": "different sites or years",
            "treatment": "levels of a second treatment factor",
            "trait": "different traits",
            "replicate": "replicates, each with blocks of its own",
        }
        answers = sorted(
            ((text, key) for key, text in words.items()), key=lambda a: a[1] != likeliest
        )
        text = (
            f"Each {units.treatment.name} appears {counted(column.coded.width, 'time')} in each "
            f"{block_of(units).name}, once for each '{column.name}'. What are these?"
        )
        open_ = not settled and column.named not in ("trait", "treatment")
        roles = "site", "subsamples"
        return str(self._ask(f"meaning of {column.name}", text, answers, *roles, open_=open_))

    def _grouping_sites(self, units: Units) -> list[Column]:
        found = grouping_sites(self._survey, units)
        if found is None:
            return []
        column, settled = found
        text = (
            f"'{column.name}' gathers the blocks into {column.coded.width} groups. What are they?"
        )
        answers = [("different sites or years", True), ("only classes of blocks", False)]
        return [column] * self._ask("sites", text, answers, "site", open_=not settled)

    def _whole_plots(self, units: Units, factors: list[Column]) -> tuple[Hashable, ...]:
        if len(factors) < 2:
            return ()
        together = _names(whole_plot_factors(self._survey, units, factors))
        choices = [(), *((factor.name,) for factor in factors), together]
        answers = [
            (
                f"whole plots of {quoted(names)}" if names else "no, all were randomized together",
                names,
            )
            for names in dict.fromkeys([together, *choices])
        ]
        text = (
            f"The treatments combine {quoted(_names(factors))}. Was one applied to larger plots, "
            "as in a split plot?"
        )
        return tuple(self._ask("whole plots", text, answers, "whole_plot"))

    def _unmarked_readings(self, units: Units) -> bool:
        cells = self._survey.joined(units.treatment, *units.base)
        if not units.repeats or np.mean(cells.counts > 1) < 0.5:
            return False
        adjacent = lies_together(cells)
        answers = [("readings of one plot (subsamples)", True), ("separate plots", False)]
        text = f"Each {units.treatment.name} has several rows in a block. What are they?"
        return bool(
            self._ask("readings", text, answers if adjacent else answers[::-1], "subsamples")
        )

    def without_blocks(self) -> None:
        """No column makes blocks, so the labels that repeat can only be the treatments."""
        survey = self._survey
        labels = [
            c for c in survey.labels if c.named != "response" and 2 * c.coded.width <= survey.rows
        ]
        if labels:
            answers = [(f"'{column.name}'", column.name) for column in labels]
            name = self._ask(
                "treatment", "Which column holds the treatments?", answers, "treatment"
            )
            self.roles = Roles(treatment=(name,))
            self.reasons.append(f"The levels of '{name}' repeat, and no column makes blocks.")

    def choose_response(self) -> None:
        survey, taken = self._survey, self.roles.columns
        layout = [c for c in survey.labels if c.name in (*self.roles.treatment, *self.roles.block)]
        free = [
            c for c in survey.columns if c.name not in taken and c.name != (self.only or [None])[0]
        ]
        varying = [
            c
            for c in free
            if c.is_numeric and not any(survey.determines([each], c) for each in layout)
        ]
        measured = [column for column in varying if column.kind == "measurement"]
        named = [c for c in (*varying, *free) if names_a_response(c.name) is not None]
        named.sort(key=lambda c: (c not in varying, c not in measured, names_a_response(c.name)))
        rivals = [
            c
            for c in measured
            if named and names_a_response(c.name) == names_a_response(named[0].name)
        ]
        if len(rivals) > 1:
            measured = rivals[::-1]
        elif named and (named[0] in varying or not measured):
            self.roles = replace(self.roles, response=named[0].name)
            self.reasons.append(f"'{named[0].name}' is the response, by its name.")
            return
        # With no measurement, ranks within blocks may be all there is.
        candidates = measured or [c for c in varying if c.kind == "label"] or varying
        if candidates:
            answers = [(f"'{column.name}'", column.name) for column in reversed(candidates)]
            response = self._ask("response", "Which column is the response?", answers, "response")
            self.roles = replace(self.roles, response=response)
            self.reasons.append(f"'{response}' is a measurement that varies within the blocks.")


def _names(columns: Iterable[Column]) -> tuple[Hashable, ...]:
    return tuple(column.name for column in columns)


def _reasons(
    survey: Survey, units: Units, meanings: Mapping[Column, str], sites: list[Column]
) -> Iterator[str]:
    treatment, base = units.treatment, quoted(_names(units.base))
    groups = counted(survey.joined(*units.base).width, "group")
    spread = (
        "are spread over"
        if units.repeats or not survey.identify_rows(treatment, *units.base)
        else "never repeat within"
    )
    yield f"The levels of '{treatment.name}' {spread} the {groups} made by {base}."
    for column in units.inner:
        yield f"'{column.name}' cuts those groups into smaller blocks."
    for column in units.crossed:
        yield f"'{column.name}' meets each of those groups in one plot."
    for column in sites:
        yield f"Each level of '{column.name}' holds blocks of its own."
    for column in units.places:
        yield f"'{column.name}' gives a plot's place, but the treatments were not balanced over it."
    for column, twin in survey.aliases.items():
        yield f"'{column.name}' says the same as '{twin.name}'."
