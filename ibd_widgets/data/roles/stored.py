"""Tables that state their own roles: field books, and matrices that were read from a file."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ...core.roles import Roles
from ...designs.books.columns import (
    CROSSED_NAMES,
    FORMAT,
    PREVIOUS,
    SHARED_PREFIX,
    SITE,
    response_columns,
)


def stated_roles(data: pd.DataFrame) -> Roles | None:
    known = data.attrs.get("roles")
    if known and set(known.values()) <= set(data.columns):
        return Roles.of(**known)
    names = set(data.columns)
    if (
        not {"plot", "treatment"} <= names
        or not data.columns.is_unique
        or not data["plot"].is_unique
    ):
        return None
    crossed = [prefix + name for name in CROSSED_NAMES for prefix in ("", SHARED_PREFIX)]
    single = [name for name in ("block", SHARED_PREFIX + "block") if name in names]
    blocks = single if single and "position" in names else [n for n in crossed if n in names]
    is_second = FORMAT in names and set(data[FORMAT].dropna().astype(str)) <= {"2", "2.0"}
    if blocks != single and (single or len(blocks) < 2 or not (is_second or "response" in names)):
        return None
    if not blocks:
        return None
    replicate = "replicate" if "replicate" in names else None
    shared = [name for name in blocks if replicate and name.startswith(SHARED_PREFIX)]
    roles = Roles(None, ("treatment",), tuple(blocks), replicate, tuple(shared))
    return _with_format_2(roles, data) if is_second else roles


def _with_format_2(roles: Roles, data: pd.DataFrame) -> Roles:
    """The response is the first that has been filled in."""
    responses = response_columns(data.columns)
    filled = [name for name in responses if data[name].notna().any()]
    return replace(
        roles,
        response=next(iter([*filled, *responses]), None),
        block=roles.block + ("position",) * (PREVIOUS in data and "position" in data),
        site=(SITE,) * (SITE in data and data[SITE].nunique() > 1),
    )
