"""Each response of a table keeps its own kind, and its own plots that are set aside."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace

from ...analysis.responses.response import response_of
from ...core.errors import IbdError
from ...core.roles import OF_THE_KIND, Roles
from .choices import Choices, Handling
from .origins import Origin


def handling_of(response: Hashable, origin: Origin, choices: Choices) -> Handling:
    """As it is or was left, or else as it would first be opened."""
    if response == choices.roles.response:
        return Handling.of(choices.roles, choices.left_out)
    if response in choices.responses:
        return choices.responses[response]
    return _first_handling(response, origin, choices)


def switched(before: Choices, after: Choices, origin: Origin) -> Choices:
    """If the response has changed, the old one's handling is put away and the new one's taken."""
    old, new = before.roles.response, after.roles.response
    if old == new or old is None:
        return after
    responses = dict(after.responses)
    taken = responses.pop(new, None) or _first_handling(new, origin, after)
    if (left := handling_of(old, origin, before)) != _first_handling(old, origin, before):
        responses[old] = left
    roles = taken.applied_to(after.roles)
    return replace(after, roles=roles, left_out=taken.left_out, responses=responses)


def _first_handling(response: Hashable, origin: Origin, choices: Choices) -> Handling:
    """Measurements, unless the table or the widget's keywords say otherwise."""
    plain = Handling().applied_to(replace(choices.roles, response=response))
    given = origin.given
    if "response" not in given and any(role in given for role in OF_THE_KIND):
        return _if_it_suits(Handling.of(Roles.of(**given)), plain, origin)
    stated = origin.stated_roles
    if stated.family in ("ranks", "best-worst"):  # every question of a study is asked alike
        return _if_it_suits(Handling.of(stated), plain, origin)
    if origin.interpreter is not None:
        with suppress(IbdError):  # bad roles are reported with the fit
            return Handling.of(origin.interpreter.with_family(plain, choices.answers))
    return Handling()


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
