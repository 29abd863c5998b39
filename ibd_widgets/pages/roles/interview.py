"""Reconciling the guessed roles with those that the user gave, and with the answers to doubts."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...core.columns import as_names
from ...core.errors import IbdError
from ...core.formula import formula_terms
from ...core.roles import OF_THE_KIND, SHORTHAND, Roles
from ...data.roles.guess import Interpreter, trait_key
from ...data.roles.interpretation import KIND, LAYOUT, Interpretation, Option

Answers = Mapping[str, Hashable]

_OF_THE_LAYOUT = ("treatment", "site", "units", *SHORTHAND)
# Stored states may hold answers to separate doubts about the layout, under these keys.
_EARLIER_KEYS = ("treatment", "meaning of ", "sites", "whole plots", "readings")


def interpret_with(
    interpreter: Interpreter, data: pd.DataFrame, given: Mapping[str, object], answers: Answers
) -> Interpretation:
    """The table's interpretation, held to the roles that the widget was `given`.

    A whole layout is taken as it is. Part of one picks among the guessed layouts, or overrules
    the first if none agrees with it.
    """
    stated = Roles.of(**given)
    if stated.response is not None:
        answers = {**answers, "response": stated.response}
    interpretation = interpreter.interpret(answers, stated.treatment)
    doubts = tuple(each for each in interpretation.doubts if each.key not in given)
    is_whole = stated.treatment and (stated.units or "block" in given)
    if is_whole or any(role in given for role in OF_THE_KIND):
        doubts = tuple(each for each in doubts if not each.key.startswith(KIND))
    if stated.units is not None and not _is_a_formula(stated.units):  # the fit will say why
        guessed = interpretation.roles
        return Interpretation(
            replace(Roles(guessed.response, guessed.treatment), **_parts(stated, given))
        )
    if is_whole:
        # This is a whole layout, as `analyze` takes it. Only what was measured can be open.
        roles = Roles(response=interpretation.roles.response).overridden(**given)
        if stated.response is not None and "trait" not in answers:
            return Interpretation(roles)
        return Interpretation(roles, doubts=doubts, only=interpretation.only)
    wanted = {role: getattr(stated, role) for role in given if role in _OF_THE_LAYOUT}
    options = [
        replace(option, roles=option.roles.overridden(**given))
        for option in interpretation.options
        if all(_are_alike(getattr(option.roles, role), names) for role, names in wanted.items())
    ]
    if options:
        return replace(
            interpretation, roles=options[0].roles, doubts=doubts, options=tuple(options)
        )
    guessed = interpretation.roles
    roles = guessed.overridden(**given)
    if (set(roles.block), roles.units) != (set(guessed.block), guessed.units):
        # What was guessed about the strata rested on the blocks that the user has replaced.
        roles = replace(guessed, site=(), whole_plot=(), subsamples=False).overridden(**given)
    if stated.subsamples is not False:
        roles = _with_readings(roles, data, given)
    return Interpretation(roles, doubts=doubts, only=interpretation.only)


def _is_a_formula(units: str) -> bool:
    try:
        formula_terms(units)
    except IbdError:
        return False
    return True


def _parts(roles: Roles, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(roles, name) for name in names}


def _are_alike(first: object, second: object) -> bool:
    return set(as_names(first)) == set(as_names(second))


def _with_readings(roles: Roles, data: pd.DataFrame, given: Mapping[str, object]) -> Roles:
    """Without a guessed column that would make every reading a plot of its own."""

    def has_readings(tried: Roles) -> bool:
        names = {*tried.labels, *tried.plot_column}
        return bool(data.loc[:, data.columns.isin(names)].duplicated().any())

    if has_readings(roles):
        return roles
    guesses = {
        name: role
        for role in ("site", "replicate", "block", "treatment")
        if role not in given
        for name in as_names(getattr(roles, role))
    }
    # The column that numbers the readings usually follows the other labels.
    for name in (name for name in reversed(data.columns) if name in guesses):
        role = guesses[name]
        others = [other for other in as_names(getattr(roles, role)) if other != name]
        tried = Roles.of(**roles.keywords() | {role: others}).consistent()
        if tried.treatment and tried.block and has_readings(tried):
            return tried
    return roles


def has_the_layout(roles: Roles, option: Option) -> bool:
    """Whether the roles have this option's treatments and units, in any order."""
    return all(_are_alike(getattr(roles, r), getattr(option.roles, r)) for r in _OF_THE_LAYOUT)


def has_the_kind(roles: Roles, other: Roles) -> bool:
    """Whether they have the same response, analysed as the same kind of thing."""
    names = ("response", *OF_THE_KIND)
    return _parts(roles, names) == _parts(other, names)


def with_layout(roles: Roles, other: Roles) -> Roles:
    """With the other's treatments and units, and without any covariate that those take."""
    roles = replace(roles, **_parts(other, _OF_THE_LAYOUT))
    free = tuple(name for name in roles.covariates if name not in roles.labels)
    return replace(roles, covariates=free)


def is_layout_open(interpretation: Interpretation, roles: Roles, answers: Answers) -> bool:
    """Whether the user has yet to say which of several layouts the experiment had."""
    if len(interpretation.options) < 2:
        return False
    if LAYOUT in answers:
        return not answers[LAYOUT]  # False once the user has asked to choose again
    if any(key.startswith(_EARLIER_KEYS) and answers[key] != "trait" for key in answers):
        return False
    return any(has_the_layout(roles, option) for option in interpretation.options)


def with_assumed_trait(answers: Answers, roles: Roles, data: pd.DataFrame | None) -> Answers:
    """A state of 0.2.0 does not record a column that was only assumed to stack traits.

    That release gave a role to any other column that tells a plot's rows apart. So one that does
    so and has no role, with no answer to account for it, is the column of traits.
    """
    is_answered = any(key == LAYOUT or key.startswith(_EARLIER_KEYS) for key in answers)
    is_plain = roles.treatment and roles.subsamples is False and roles.units is None
    if data is None or is_answered or not is_plain:
        return answers
    labels = list(roles.labels)
    if not (data.columns.is_unique and set(labels) <= set(data) and data.duplicated(labels).any()):
        return answers
    words = data.drop(columns=labels).select_dtypes(exclude="number")
    for name in words:
        is_stacked = 1 < words[name].nunique() <= data.groupby(labels).size().max()
        if is_stacked and not data.duplicated([*labels, name]).any():
            return {**answers, trait_key(name): "trait"}
    return answers
