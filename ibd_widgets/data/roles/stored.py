"""Tables that state their own roles: field books, and matrices that were read from a file."""

from __future__ import annotations

import pandas as pd

from ...core.roles import Roles
from ...designs.books.randomization import CROSSED_NAMES, SHARED_PREFIX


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
    if blocks != single and (single or len(blocks) < 2 or "response" not in names):
        return None
    if not blocks:
        return None
    replicate = "replicate" if "replicate" in names else None
    shared = [name for name in blocks if replicate and name.startswith(SHARED_PREFIX)]
    return Roles(None, ("treatment",), tuple(blocks), replicate, tuple(shared))
