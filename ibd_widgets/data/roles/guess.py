"""The layouts that a table allows, the likeliest first.

Three questions are asked in turn, and each has its answers in order: which columns are the
treatments, what units the others make, and how the factors were given to those units. The first
layout takes the first answer to each. The alternatives change as little of that as they can.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from typing import Any

import pandas as pd

from ...core.columns import as_table
from ...core.formula import Columns
from ...core.result import Result
from ...core.roles import Roles
from ...designs.books.columns import (
    PLACE,
    field_headings,
    has_places,
    has_units_of_its_own,
    without_fillers,
)
from .averaged import averaged_factors
from .interpretation import Doubt, Interpretation, Option, layout_doubt
from .names import kind_named
from .recorded import recorded_rows
from .responses import kind_doubt, response_options, response_reasons, with_kind
from .splits import split_options
from .stored import stated_roles
from .structure import Structure, structure_of
from .survey import Survey
from .treatments import treatment_options
from .units import unit_options
from .wording import reasons, slips, titles

_MOST_LAYOUTS = 5  # as many pictures as can be taken in at a glance
_MOST_RESPONSES = 30  # that a doubt lists
_TRAIT_PREFIX = "meaning of "  # and then a heading: the key of an answer in stored states


@dataclass(frozen=True, eq=False, repr=False)
class Guess(Result):
    """What a table's columns seem to be: the result of `guess_roles`."""

    _facts: Interpretation

    @property
    def roles(self) -> dict[str, Any]:
        """The likeliest roles, as keywords for `analyze`."""
        return self._facts.roles.keywords()

    @property
    def alternatives(self) -> tuple[dict[str, Any], ...]:
        """Up to four other sets of keywords, the likeliest first; empty if the layout is sure."""
        return tuple(option.roles.keywords() for option in self._facts.options[1:])

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why each column got its role, and which are not used."""
        return self._facts.reasons

    @property
    def doubts(self) -> tuple[str, ...]:
        """What else the table could mean, each as a sentence that says what was assumed."""
        facts = self._facts
        layouts = [layout_doubt(facts.options)] if self.alternatives else []
        return (*(each.sentence for each in (*layouts, *facts.doubts)), *facts.slips)

    def _own_cautions(self) -> tuple[str, ...]:
        """The same as `doubts`, since each is a way in which the guess may be wrong."""
        return self.doubts


def guess_roles(data: pd.DataFrame) -> Guess:
    """Work out the roles of a table's columns from their headings and their structure.

    A heading proposes a role, and the way in which the columns nest and cross checks it. The
    response shows only whether a column that would be averaged away matters.

    Parameters
    ----------
    data : DataFrame
        A pandas or polars table with one row for each plot.

    Returns
    -------
    Guess
        `.roles` for `analyze`, the `.reasons` for them, the `.alternatives` that the table also
        fits, and the `.doubts` that it leaves open.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.guess_roles(ibd.datasets.load("catalyst")).roles
    {'response': 'time', 'treatment': 'catalyst', 'block': 'batch'}
    """
    return Guess(Interpreter(as_table(data)).interpret({}))


def trait_key(column: Hashable) -> str:
    """The answer "trait" under this key says that the column stacks several traits."""
    return f"{_TRAIT_PREFIX}{column}"


class Interpreter:
    """Interprets one table under any answers to its doubts.

    The layouts are the slow part, so they are kept for each trait and each given treatment.
    """

    def __init__(self, data: pd.DataFrame) -> None:
        data = without_fillers(data)
        self._data = data.loc[:, ~data.columns.duplicated()]
        self._stated = stated_roles(data)
        if has_places(data):  # a book that was edited is guessed from its units, not its places
            own = field_headings(data)
            unused = [name for name in own if own[name] not in PLACE or has_units_of_its_own(data)]
            unused += [] if has_units_of_its_own(data) else ["replicate"]
            self._data = self._data.drop(columns=unused, errors="ignore")
        self._surveyed: dict[object, tuple[Survey, list[Structure]]] = {}

    def interpret(self, answers: Mapping[str, Hashable], treatment: Columns = ()) -> Interpretation:
        """`treatment` holds any columns that the user has given as such."""
        # What `read_table` had to assume, such as which way ranks run, awaits confirmation.
        assumed = self._data.attrs.get("doubts", ())
        asked = tuple(Doubt(text, text, (("that is right", True),)) for text in assumed)
        if self._stated is not None and self._stated.response is not None:
            return Interpretation(self._stated, ("The table states its own layout.",), asked)
        only, doubts = self._trait(answers)
        doubts += asked
        survey, structures = self._structures(only, treatment)
        first = structures[0]
        responses = response_options(survey, first)
        if len(responses) > 1:
            offered = tuple((f"'{name}'", name) for name in responses[:_MOST_RESPONSES])
            doubts.append(Doubt("response", "Which column is the response?", offered))
        response = answers.get("response", next(iter(responses), None))
        structures = [first, *(each for each in structures[1:] if response not in each.columns)]
        bare = [replace(self._roles(survey, each), response=response) for each in structures]
        options = [
            Option(title, each, with_kind(survey, each, roles, answers))
            for title, each, roles in zip(titles(structures), structures, bare, strict=True)
        ]
        if kind := kind_doubt(survey, first, bare[0]):
            doubts.append(kind)
        roles = options[0].roles
        if self._stated is not None:
            return Interpretation(roles, ("The table states its own layout.",), tuple(doubts))
        taken = (response, roles.trials)
        said = (*response_reasons(roles), *reasons(survey, first, taken))
        odd = tuple(slips(survey, first))
        return Interpretation(roles, said, tuple(doubts), only, tuple(options), odd)

    def with_family(self, roles: Roles, answers: Mapping[str, Hashable]) -> Roles:
        """With the family that their response seems to have, in place of any other."""
        if self._stated is not None and self._stated.response is not None:
            return roles
        survey = next(iter(self._surveyed.values()))[0]
        plain = replace(roles.as_kind("normal"), trials=None)
        return with_kind(survey, structure_of(plain), plain, answers)

    def _roles(self, survey: Survey, structure: Structure) -> Roles:
        return self._stated or structure.roles(survey.data)

    def _trait(
        self, answers: Mapping[str, Hashable]
    ) -> tuple[tuple[Hashable, Hashable] | None, list[Doubt]]:
        """The column that stacks traits with the one to use, and the doubt over which."""
        if self._stated is not None:
            return None, []
        for name, values in self._data.items():
            is_named = kind_named(name) == "trait" and values.dtype.kind not in "iuf"
            # A stored state may name the trait, and leave its column to be found.
            holds_it = "trait" in answers and values.dtype.kind == "O"
            is_implied = is_named or (holds_it and (values == answers["trait"]).any())
            if answers.get(trait_key(name), "trait" if is_implied else None) != "trait":
                continue
            levels = values.dropna().unique().tolist()
            if 1 < len(levels) <= len(values) / 2:
                text = f"Column '{name}' stacks several traits. Which is to be analysed?"
                doubt = Doubt("trait", text, tuple((str(each), each) for each in levels))
                chosen = answers["trait"] if answers.get("trait") in levels else levels[0]
                return (name, chosen), [doubt]
        return None, []

    def _structures(
        self, only: tuple[Hashable, Hashable] | None, treatment: Columns
    ) -> tuple[Survey, list[Structure]]:
        if (only, treatment) not in self._surveyed:
            data = self._data
            if only is not None:
                data = data[data[only[0]] == only[1]].drop(columns=[only[0]])
            if self._stated is None:
                survey = Survey(recorded_rows(data), treatment)
                self._surveyed[only, treatment] = survey, _ranked(survey) or [Structure()]
            else:
                survey = Survey(data, self._stated.labels)
                self._surveyed[only, treatment] = survey, [structure_of(self._stated)]
        return self._surveyed[only, treatment]


def _treatments(survey: Survey) -> list[Columns]:
    """The options, with one for any factor that the likeliest would average away."""
    options = treatment_options(survey)
    if not options or survey.given:
        return options
    first = unit_options(survey, options[0])[0]
    response = next(iter(response_options(survey, first)), None)
    for name in averaged_factors(survey, first, response)[:1]:
        wider = tuple(each for each in survey.labels if each in (*options[0], name))
        # Plants and samples may differ, and still be readings. Those are only ever numbered.
        is_a_factor = survey.columns[name].look in ("names", "amounts")
        is_a_factor |= survey.proposed(name) in ("session", "time", "period")
        options.insert(0 if is_a_factor else 1, wider)
    return list(dict.fromkeys(options))


def _ranked(survey: Survey) -> list[Structure]:
    """After the first layout come its other splits, and then other units and treatments in turn."""
    units = [unit_options(survey, each) for each in _treatments(survey)[:_MOST_LAYOUTS]]
    if not units:
        return []
    first, *splits = split_options(survey, units[0][0])
    others = [*_in_turn(units[0][1:], [each[0] for each in units[1:]])]
    others += _in_turn(*(each[1:] for each in units[1:]))
    distinct = {first.roles(survey.data): first}

    def add_one_of(structures: list[Structure]) -> None:
        for each in structures:
            roles = each.roles(survey.data)
            if roles not in distinct and _leaves_an_error(survey, each):
                distinct[roles] = each
                return

    # Two factors can be split in three ways, and those should be seen together.
    turns = chain([splits] * 3, (split_options(survey, each) for each in others), [splits])
    for structures in turns:
        if len(distinct) == _MOST_LAYOUTS:
            break
        add_one_of(structures)
    return list(distinct.values())


def _in_turn(*lists: list[Structure]) -> list[Structure]:
    return [each for turn in zip_longest(*lists) for each in turn if each is not None]


def _leaves_an_error(survey: Survey, found: Structure) -> bool:
    """Whether the effects of treatments and blocks leave any rows over to test them with."""
    outer = (*found.sites, *found.replicates)
    blocks = sum(survey.count(*outer, name) - survey.count(*outer) for name in found.blocks)
    return survey.count(*outer) + blocks + survey.count(*found.treatment) <= survey.rows
