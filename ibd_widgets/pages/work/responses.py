"""Each response of a table keeps its own kind, its direction and its plots that are set aside."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ...analysis.responses.response import response_of
from ...core.errors import IbdError
from ...core.factor import cross
from ...core.roles import OF_THE_KIND, Roles
from ...data.roles.names import CHOICES, RANKS, words_of
from ...data.roles.outcomes import choice_family
from ...designs.books.columns import family_of
from ...designs.books.structure import as_factor
from .choices import Choices, Handling
from .origins import Origin

_MOST_BLOCKS = 0.6  # in a study of rankings; scores from 1 to 3 look like ranks in 44% of triples


def handling_of(response: Hashable, origin: Origin, choices: Choices) -> Handling:
    """As it is or was left, or else as it would first be opened."""
    if response == choices.roles.response:
        return Handling.of(choices.roles, choices.left_out)
    left = choices.responses.get(_subject(response, origin, choices))
    return left or _first_handling(response, origin, choices)


def first_roles(origin: Origin) -> Roles:
    """A response that is named in place of the table's own need not be of the same kind."""
    roles = origin.interpret({}).roles
    is_another = origin.stated_roles.response not in (None, roles.response)
    if not is_another or any(role in origin.given for role in OF_THE_KIND):
        return replace(roles, better=_first_way(roles.response, origin))
    return _first_handling(roles.response, origin, Choices(roles)).applied_to(roles)


def switched(before: Choices, after: Choices, origin: Origin) -> Choices:
    """If the response has changed, the old one's handling is put away and the new one's taken."""
    old, new = before.roles.response, after.roles.response
    if old is None or (old, before.answers) == (new, after.answers):
        return after
    leaving, coming = _subject(old, origin, before), _subject(new, origin, after)
    if leaving == coming:
        return after
    responses = dict(after.responses)
    taken = responses.pop(coming, None) or _first_handling(new, origin, after)
    if (left := handling_of(old, origin, before)) != _first_handling(old, origin, before):
        responses[leaving] = left
    roles = taken.applied_to(after.roles)
    return replace(after, roles=roles, left_out=taken.left_out, responses=responses)


def _subject(response: Hashable, origin: Origin, choices: Choices) -> Hashable:
    """Each of the traits that are stacked in one column is a response of its own."""
    only = origin.interpret(choices.answers).only
    return response if only is None else (response, only[1])


def with_ways(ways: Mapping[Hashable, str | None], origin: Origin, choices: Choices) -> Choices:
    """The choices, with which way is better for some responses."""
    roles, others = choices.roles, dict(choices.responses)
    for response, way in ways.items():
        if response == roles.response:
            roles = replace(roles, better=way)
        else:
            handling = replace(handling_of(response, origin, choices), better=way)
            others[_subject(response, origin, choices)] = handling
    return replace(choices, roles=roles, responses=others)


def _first_handling(response: Hashable, origin: Origin, choices: Choices) -> Handling:
    return replace(_first_kind(response, origin, choices), better=_first_way(response, origin))


def _first_way(response: Hashable, origin: Origin) -> str | None:
    given, stated = origin.given, origin.stated_roles
    if "better" in given and given.get("response", response) == response:
        return Roles.of(better=given["better"]).better
    return stated.better if response == stated.response else None


def _first_kind(response: Hashable, origin: Origin, choices: Choices) -> Handling:
    """Measurements, unless the table or the widget's keywords say otherwise."""
    plain = Handling().applied_to(replace(choices.roles, response=response))
    given = origin.given
    if "response" not in given and any(role in given for role in OF_THE_KIND):
        return _if_it_suits(Handling.of(Roles.of(**given)), plain, origin)
    stated = origin.stated_roles
    if response == stated.response:
        return Handling.of(stated)
    with suppress(IbdError):  # bad roles are reported with the fit
        if origin.interpreter is None or stated.response is not None:
            return Handling(_own_family(origin, plain))
        guessed = origin.interpret(choices.answers)
        if guessed.only is not None and guessed.roles.response == response:
            return Handling.of(guessed.roles)
        return Handling.of(origin.interpreter.with_family(plain, choices.answers))
    return Handling()


def _own_family(origin: Origin, roles: Roles) -> str:
    """Ranks or choices, if the study or the heading speaks of them and the values bear that out."""
    if (declared := family_of(roles.response)) != "normal":  # by a field book's heading
        return declared
    is_expected = origin.stated_roles.family in ("ranks", "best-worst")
    is_named = bool((RANKS | CHOICES) & set(words_of(roles.response)))
    if origin.data is None or not roles.unit_columns or not (is_expected or is_named):
        return "normal"
    roles.check(origin.data)
    block = cross([as_factor(origin.data[name]) for name in (*roles.site, *roles.unit_columns)], "")
    values = pd.to_numeric(origin.data[roles.response], errors="coerce").to_numpy(float)
    return choice_family(values, block, _MOST_BLOCKS) or "normal"


def _if_it_suits(handling: Handling, roles: Roles, origin: Origin) -> Handling:
    if origin.data is None:  # the responses are simulated to suit
        return handling
    roles = handling.applied_to(roles).consistent()
    try:
        roles.check(origin.data)
        response_of(origin.data, roles)
    except IbdError:
        return Handling()
    return handling
