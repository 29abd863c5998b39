"""The one model behind all tabs: a table, the user's choices, and the results that they share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import pandas as pd

from ...analysis.classes.block_classes import (
    block_attributes,
    classifiable,
    classified_block,
    described_block,
)
from ...analysis.classes.classify import Classification, classify
from ...analysis.fit import Fit, analyze
from ...analysis.fit_facts import FitFacts
from ...core.advice import Caution, is_of_the_design, remedies_in
from ...core.columns import as_names
from ...core.errors import IbdError
from ...core.factor import Factor, natural_key
from ...core.phrases import rows_named
from ...core.result import facts_of
from ...core.roles import Roles, better_by_response
from ...data.roles.interpretation import KIND, LAYOUT, Doubt, Option, layout_doubt
from ...designs.books.columns import without_fillers
from ...designs.schemes.components import scheme_if_small
from ...display.hasse import hasse_svg
from ...display.headlines import marked
from ...display.meanings import class_meanings, fit_meanings
from ...display.structure import structure_line
from ...display.tools.live import treatment_key
from ..gestures.left_out_groups import WITHOUT, groups_named, without_groups
from ..gestures.set_aside import blanked
from ..parts.entries import parse_numbers
from ..parts.form import Form, T
from ..parts.page import Outcome, Page
from ..parts.problems import quietly, sentence_for
from ..parts.script import Script
from ..roles.interview import has_the_kind, has_the_layout, is_layout_open
from ..roles.lost_plots import stray_words, with_total, without_untried, without_words
from ..roles.words import with_order
from .advice import without_calls
from .choices import Classes
from .origins import origin_of
from .responses import with_ways
from .state import digest
from .state_format import damaged
from .workspace import Workspace

_MOST_DEFAULT_CLASSES = 6  # an attribute with more is more likely a number, such as age
_MOST_ASSOCIATES = 100  # treatments; the browser is sent the class of every pair
_MOST_COLOURS = 4  # of associate classes


@dataclass(frozen=True)
class Tab:
    """One view of a study.

    `compose` declares the tab's controls on a form, and returns its page for what they hold. One
    that `needs_fit` shows the study's problem while there is no fit. One that `uses_responses`
    says so if they are simulated, and is subject to cautions about their distribution.
    """

    title: str
    compose: Callable[[Study, Form], Page]
    needs_fit: bool = True
    uses_responses: bool = True


class Study(Workspace):
    """A workspace that keeps its table fitted. Every tab and the report are functions of it.

    After each choice it interprets the table and refits, if either could have changed. What
    several tabs need, such as the classification, is worked out once here.

    Attributes
    ----------
    data : DataFrame
        The table as it is analysed: one trait, with words put in order and set-aside plots blank.
    interpretation : Interpretation
        The roles that were guessed or given, and the doubts about them, under the user's answers.
    problem : str
        Why there is no fit; empty if there is one.
    plan_with : callable or None
        Hands some entries and their checks to a planner, if the widget has one.
    """

    def __init__(self, given: object = None, roles: Mapping[str, object] | None = None) -> None:
        self.data = pd.DataFrame()
        self.problem = ""
        self.plan_with: Callable[[list[Hashable], list[Hashable]], None] | None = None
        self._fit: Fit | None = None
        self._fitted_for: object = None
        self._classified: tuple[Classes, Classification, Script] | None = None
        roles = dict(roles or {})
        origin = origin_of(given)
        self._ways: dict[Hashable, str | None] = {}
        if isinstance(roles.get("better"), Mapping):
            columns = ["response"] if origin.data is None else origin.data.columns
            self._ways = better_by_response(roles.pop("better"), (), columns)
        super().__init__(replace(origin, given=roles))
        self._take_the_given_ways()

    def restore(self, stored: Mapping[str, Any]) -> None:
        super().restore(stored)
        self._take_the_given_ways()

    def _take_the_given_ways(self) -> None:
        if self._ways:
            self._enter(self.origin, with_ways(self._ways, self.origin, self.choices))

    def choose_ways(self, ways: Mapping[Hashable, str | None]) -> None:
        """Say which way is better, for any responses."""
        chosen = with_ways(ways, self.origin, self.choices)
        self.choose(roles=chosen.roles, responses=chosen.responses)

    def answer(self, key: str, value: Hashable) -> None:
        """Settle a doubt, and change the roles if the answer implies it."""
        roles = self.choices.roles
        answers = {**self.choices.answers, key: value}
        if key == "response":
            roles = replace(roles, response=value)
        elif key.startswith(KIND) and self.origin.interpreter is not None:
            if roles.trials is None:  # or the fit would ask again whether these are ranks
                answers[self._key_for("kind", roles.response)] = False
            roles = self.origin.interpreter.with_family(roles, answers)
        self.choose(answers=answers, roles=roles)

    def keep_despite(self, caution: Caution) -> None:
        """Settle a caution by leaving the analysis as it is."""
        key = caution.key
        if caution.is_of_one_response:
            key = self._key_for(key, self.facts.response)
        self.answer(key, False)

    def _key_for(self, key: str, response: Hashable) -> str:
        only = self.interpretation.only
        return f"{key} for {response}" if only is None else f"{key} for {response} of {only[1]}"

    def _is_kept(self, caution: str, response: Hashable) -> bool:
        """An answer that names no response holds for all."""
        if not isinstance(caution, Caution):
            return False
        keys = [self._key_for(caution.key, name) for name in caution.responses or [response]]
        answers = self.choices.answers
        return caution.key in answers or all(key in answers for key in keys)

    def lay_out(self, roles: Roles) -> None:
        """Take these roles as the user's answer to which layout the experiment had."""
        answers = {**self.choices.answers, LAYOUT: True}
        self.choose(answers=answers, roles=self.with_family(roles))

    def with_family(self, roles: Roles) -> Roles:
        """A family that was only proposed is proposed afresh. The user's stays."""
        interpreter = self.origin.interpreter
        before = self.roles
        answers = self.choices.answers
        with suppress(IbdError):  # bad roles are reported with the fit
            if interpreter is not None and interpreter.with_family(before, answers) == before:
                return interpreter.with_family(roles, answers)
        return roles

    @property
    def open_layouts(self) -> tuple[Option, ...]:
        """Those that the user has yet to choose between."""
        is_open = is_layout_open(self.interpretation, self.roles, self.choices.answers)
        return self.interpretation.options if is_open else ()

    @property
    def open_doubts(self) -> list[Doubt]:
        """Those that the user has neither answered, nor overtaken by choosing other roles."""
        settled = set(self.choices.answers)
        if self.roles.response != self.interpretation.roles.response:
            settled.add("response")
        if not has_the_kind(self.roles, self.interpretation.roles):
            settled.add(f"{KIND}{self.interpretation.roles.response}")
        # The layout that is in use is the one that is assumed.
        options = sorted(self.open_layouts, key=lambda each: not has_the_layout(self.roles, each))
        layouts = [layout_doubt(options)] if options else []
        return layouts + [each for each in self.interpretation.doubts if each.key not in settled]

    @property
    def open_slips(self) -> list[str]:
        """Labels that look mistyped. They were found under the first layout, and only there."""
        options = self.interpretation.options
        slips = self.interpretation.slips
        if not options or not has_the_layout(self.roles, options[0]):
            return []
        return [slip for slip in slips if slip not in self.choices.answers]

    @property
    def open_cautions(self) -> list[Caution]:
        """Those that one click could settle. They wait until no doubt is open."""
        return self._unanswered(self.facts) if self.has_fit and not self.open_doubts else []

    def _unanswered(self, facts: FitFacts) -> list[Caution]:
        if self.origin.design is not None:  # the responses are simulated
            return []
        found = [
            caution
            for caution in facts.further_cautions
            if any(remedy.changes_the_fit for remedy in caution.remedies)
            and not self._is_kept(caution, facts.response)
        ]
        # A mistyped plot comes first, since it may be the cause of the rest.
        return sorted(found, key=lambda caution: caution.remedies[0].change != "set_aside")

    @property
    def kept_cautions(self) -> list[Caution]:
        """Those that the user has answered by leaving the analysis as it is."""
        facts = self.facts
        return [each for each in facts.further_cautions if self._is_kept(each, facts.response)]

    def _still_open(self, cautions: Iterable[str], response: Hashable) -> list[str]:
        """The doubts about the table, and those of the cautions that the user has not answered."""
        doubts = [*(doubt.sentence for doubt in self.open_doubts), *self.open_slips]
        unanswered = [each for each in cautions if not self._is_kept(each, response)]
        return [*map(Caution, doubts), *unanswered]

    @property
    def unsettled(self) -> list[str]:
        """The open doubts and cautions as sentences, for where there are no buttons."""
        doubts = [doubt.sentence for doubt in self.open_doubts]
        return [*doubts, *self.open_slips, *self.open_cautions]

    def _settle(self) -> None:
        choices = self.choices
        self.interpretation = self.origin.interpret(choices.answers)
        rows = choices.left_out, self.interpretation.only, self._typed_order, self.missing_words
        dropped = self.blanks_are_untried, self.setting(WITHOUT, ()).value
        wanted = self.origin, choices.simulation, choices.roles, rows, dropped
        if wanted != self._fitted_for:
            self._fitted_for = wanted
            self._refit()
        if self.has_fit:
            self._review_classes()

    def _refit(self) -> None:
        self._fit = None
        self._classified = None
        self.problem = ""
        self._associates: dict[str, object] | None = None
        self._structure: tuple[str, str] | None = None
        self._remembered: dict[str, Any] = {}
        roles = self.roles
        try:
            self.data, script = self.origin.table(self.choices.simulation)
            if roles.response is None or not roles.treatment:
                raise IbdError("Choose the response and the treatment column.")
            self.data = with_total(self.data, roles.trials, script)
            roles.check(self.data)
            self.data = self._chosen_rows(self.data, script)
            with quietly():
                self._fit = script.call("fit", analyze, self.data, **roles.keywords())
        except Exception as error:
            self.problem = sentence_for(error)
        else:
            script.know(self.fit.design, "fit.design")
            self._script = script
            self._attributes: dict[str | None, list[Hashable]] = {}
            self._usual_block = described_block(self.facts)

    @property
    def _typed_order(self) -> str:
        return self.setting(f"order of {self.choices.roles.response}", "").value

    @property
    def blanks_are_untried(self) -> bool:
        slot = self.setting(f"untried in {self.choices.roles.response}", False)
        return slot.value and self.choices.roles.family == "ranks"

    @property
    def missing_words(self) -> dict[Hashable, list[str]]:
        """For each response, the words in it that the user has said mark a missing plot."""
        data = self.origin.data
        found = {}
        for name in () if data is None else data.columns:
            if said := as_names(self.setting(f"missing in {name}", ()).value):
                found[name] = [word for word in stray_words(data, name) if word in said]
        return found

    @property
    def only(self) -> tuple[Hashable, Hashable] | None:
        """The column of stacked traits and the trait that is analysed, unless it has a role."""
        only = self.interpretation.only
        return None if only is None or only[0] in self.roles.columns else only

    def _chosen_rows(self, data: pd.DataFrame, script: Script) -> pd.DataFrame:
        rows = self.choices.left_out
        data = without_fillers(data)  # as `analyze` does, so the code needs no line for it
        for response, words in self.missing_words.items():
            data = without_words(data, response, words, script)
        if self.blanks_are_untried:
            data = without_untried(data, self.roles.response, script)
        data = with_order(data, self.roles, self._typed_order, script)
        if rows:
            data = blanked(data, self.roles, rows, script)
        data = without_groups(data, self.setting(WITHOUT, ()).value, script)
        if only := self.only:
            data = data[data[only[0]] == only[1]]
            column, value = map(script.literal, only)
            script.lines.append(f"data = data[data[{column}] == {value}]")
        script.know(data, "data")
        return data

    @property
    def roles(self) -> Roles:
        """The chosen roles, less those that the others make meaningless."""
        return self.choices.roles.consistent()

    @property
    def fit(self) -> Fit:
        if self._fit is None:
            raise IbdError(self.problem)
        return self._fit

    @property
    def has_fit(self) -> bool:
        return self._fit is not None

    @property
    def facts(self) -> FitFacts:
        return facts_of(self.fit)

    @property
    def structure(self) -> tuple[str, str]:
        """The fitted layout in one line, and as a diagram."""
        if self._structure is None and self.has_fit:
            self._structure = structure_line(self.facts), hasse_svg(self.facts)
        return self._structure or ("", "")

    def remembered(self, code: str, make: Callable[[], T]) -> T:
        """The latest slow result of this fit, so that a control which follows it stays quick."""
        if code not in self._remembered:
            self._remembered = {code: make()}
        return cast(T, self._remembered[code])

    def new_page(self) -> Page:
        """A page whose code so far ends with `fit`."""
        return Page(self._script.copy(), self.facts.layout.nouns)

    def roles_for(self, response: Hashable) -> Roles:
        """The same layout, with another response as its own kind."""
        roles = self.handling_of(response).applied_to(self.choices.roles)
        return replace(roles, response=response).consistent()

    def data_for(self, responses: Iterable[Hashable], script: Script) -> pd.DataFrame:
        """The table, in which these responses too are blank where they were set aside."""
        data = self.data
        for response in responses:
            rows = [row for row in self.handling_of(response).left_out if row in data.index]
            if rows and response != self.roles.response:
                data = script.know(blanked(data, self.roles_for(response), rows, script), "data")
        return data

    def outcome(self, tab: Tab) -> Outcome:
        """The tab's controls and page, with what every tab says about the fit added."""

        def compose(form: Form) -> Page:
            if tab.needs_fit and not self.has_fit:
                raise IbdError(self.problem)
            page = tab.compose(self, form)
            shown = page.responses or ([self.roles.response] if tab.needs_fit else [])
            if tab.needs_fit and not page.responses:  # a design is in doubt if its fit is
                page.caution(filter(is_of_the_design, self.facts.cautions))
            if shown and self.origin.design is None:
                still_open = self._still_open(page.cautions, str(shown[0]))
                page.headline = marked(page.headline, still_open)
            if tab.needs_fit:
                self._drop_what_is_asked(page)
                if self.open_tab is not None:  # they stand above the tabs
                    page.notes = [each for each in page.notes if each not in self.facts.left_out]
                page.cautions = [without_calls(each, self, form) for each in page.cautions]
                page.treatment = self.facts.treatment
                page.scheme = self._scheme()
                page.meanings = fit_meanings(self.facts) | page.meanings
            for response in shown:
                self._say_what_is_set_aside(page, response)
            if shown and (without := self.setting(WITHOUT, ()).value):
                page.finding += f" Left out by you: {groups_named(without)}."
            if tab.uses_responses and self.origin.design is not None:
                page.headline = f"Simulated responses: {page.headline}"
            return page

        return self.shown(tab.title, compose)

    def _say_what_is_set_aside(self, page: Page, response: Hashable) -> None:
        if rows := [r for r in self.handling_of(response).left_out if r in self.data.index]:
            where = f" in {response}" if len(page.responses) > 1 else ""
            page.finding += f" Set aside by you{where}: {rows_named(rows)}."

    def _scheme(self) -> dict[str, object] | None:
        """Each pair's associate class, for the browser to colour; None if it would be no help."""
        layout = self.facts.by_plot.layout
        if layout.treatment.width > _MOST_ASSOCIATES or layout.treats_all_alike:
            return None
        if self._associates is None:
            algebra = scheme_if_small(layout)
            self._associates = {}
            if algebra is not None and algebra.classes.max() <= _MOST_COLOURS:
                keys = list(map(treatment_key, layout.treatment.levels))
                self._associates = {"keys": keys, "classes": algebra.classes.tolist()}
        return self._associates

    def _drop_what_is_asked(self, page: Page) -> None:
        """An Explorer asks about them above the tabs, with buttons, so no tab repeats them."""
        response = self.facts.response
        asked = {each.key for each in self.open_cautions}

        def is_settled(caution: Caution) -> bool:
            is_ours = all(str(name) == response for name in caution.responses)
            is_asked = caution.key in asked and (is_ours or not caution.is_of_one_response)
            return is_asked or self._is_kept(caution, response)

        def stated(caution: str) -> str:
            """One that must wait its turn for its buttons goes without the advice for code."""
            if isinstance(caution, Caution) and caution.offers_other_roles:
                return caution.sign
            return caution

        page.cautions = [
            stated(each)
            for each in page.cautions
            if not (isinstance(each, Caution) and is_settled(each))
        ]
        if self.open_tab is None:
            page.caution(self.unsettled)

    @property
    def has_own_classes(self) -> bool:
        """Whether the user has classified the blocks otherwise than they first were."""
        return self.choices.classes.by != self._first_classes()

    @property
    def block_factor(self) -> Factor:
        return classified_block(self.facts, self.choices.classes.block)

    @property
    def attributes(self) -> list[Hashable]:
        """The columns that could classify the blocks."""
        block = self.choices.classes.block
        if not classifiable(self.facts.layout):
            return []
        if block not in self._attributes:
            self._attributes[block] = block_attributes(self.facts, block)
        return self._attributes[block]

    def _review_classes(self) -> None:
        """Each set of blocks has its own classification, which waits while others are in use."""
        classes = self.choices.classes
        shelved = dict(self.choices.shelved)
        if not (units := classifiable(self.facts.layout)):
            return
        if classes.block not in [unit.name for unit in units]:
            classes = replace(classes, block=self._usual_block)
        self.choices = replace(self.choices, classes=classes)
        block = self.block_factor
        blocks = digest([block.name, *map(str, block.levels)])
        if blocks == classes.made_for:
            if any(len(made.classes) != block.width for made in classes.handmade.values()):
                raise damaged("classes")
            return
        if classes.made_for:
            shelved[classes.made_for] = classes
        if blocks in shelved:
            own = shelved.pop(blocks)
        else:
            by = self._first_classes()
            own = replace(classes, made_for=blocks, by=by, slopes=(), cuts={}, handmade={})
        self.choices = replace(
            self.choices, classes=replace(own, block=classes.block), shelved=shelved
        )

    def _first_classes(self) -> tuple[Hashable, ...]:
        """Those that an example names, or else an attribute with only a few levels.

        One whose classes answer differently to the treatments goes first.
        """
        few = min(_MOST_DEFAULT_CLASSES, self.block_factor.width - 1)
        named = [name for name in self.origin.attributes if name in self.attributes]
        small = [name for name in self.attributes if self.facts.data[name].nunique() <= few]
        return tuple(named or sorted(small, key=lambda name: name not in self.dividing)[:1])

    @property
    def dividing(self) -> list[Hashable]:
        """The columns whose classes plainly answer differently to the treatments."""
        remedies = remedies_in(self.facts.further_cautions)
        return [each.value for each in remedies if each.change == "by_treatment"]

    def classification(self) -> tuple[Classification, Page]:
        """The classification of the blocks, and a page whose code ends with it."""
        classes = self.choices.classes
        if self._classified is None or self._classified[0] != classes:
            fit = self.fit
            script = self._script.copy()
            block = self.block_factor.name  # named wherever the classes could go to other units
            is_plain = len(classifiable(self.facts.layout)) == 1
            by = [name for name in classes.by if name not in classes.slopes]
            cuts = {name: parse_numbers(classes.cuts.get(name, ""), "cut points") for name in by}
            result = script.call(
                "classes",
                classify,
                fit,
                [self._column(name) for name in by],
                interactions=classes.interactions,
                covariates=[name for name in classes.by if name in classes.slopes],
                ss_type=classes.ss_type,
                error=classes.error,
                cuts={name: points for name, points in cuts.items() if points},
                block=None if is_plain else block,
            )
            self._classified = classes, result, script
        _, result, script = self._classified
        return result, Page(script.copy(), facts_of(result).nouns, meanings=class_meanings(result))

    def _column(self, name: Hashable) -> Hashable | pd.Series:
        handmade = self.choices.classes.handmade.get(name)
        if handmade is None:
            return name
        column = pd.Series(handmade.classes, self.block_factor.levels, name=name)
        levels = [level for level in handmade.levels if level in handmade.classes]
        if levels == sorted(levels, key=natural_key):
            return column
        return column.astype(pd.CategoricalDtype(levels))  # "≤ 30" must stay before "> 30"
