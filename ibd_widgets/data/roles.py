"""Guessing which column of a table plays which role."""

import re
from collections.abc import Collection, Hashable
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from ..core.columns import as_names
from ..core.roles import Roles
from ..designs.books.randomization import SHARED_PREFIX

# Each list is in order of preference.
_WORDS = {
    "treatment": "treatment trt treat genotype gen geno variety cultivar entry line product "
    "catalyst formulation mixture diet drug sample",
    "block": "block blk iblock incblock batch litter taster judge panelist panellist assessor "
    "consumer subject loc location day",
    "replicate": "replicate rep replication superblock square",
    "row": "row",
    "column": "column col",
    "greek": "greek",
    "operator": "operator",
    "response": "response y yield score rating gain time rate value weight rank",
    "identifier": "plot id unit index unnamed order position",
}
_MOST_CANDIDATES = 8


def guess_roles(data: pd.DataFrame) -> Roles:
    """From the column names where they tell and from the values if not."""
    known = data.attrs.get("roles")  # from a matrix, whose layout tells them
    if known and set(known.values()) <= set(data.columns):
        return Roles.of(**known)
    data = data.loc[:, ~data.columns.duplicated()]
    named: dict[str, Any] = {}
    for kind in _WORDS:
        found = _best_name(data, kind, named.values())
        if found is not None:
            named[kind] = found
    blocks = _named_blocks(data, named)
    replicate = named.get("replicate")
    if not blocks and replicate is not None:
        blocks, replicate = [replicate], None
    spare = [name for name in data if name not in named.values()]
    response = named.get("response")
    if response is None:
        response = _most_varied(data, spare)
    treatment, block = _likely_pair(data, [n for n in spare if n != response], named, blocks)
    blocks = blocks or ([] if block is None else [block])
    shared = [n for n in blocks if replicate is not None and str(n).startswith(SHARED_PREFIX)]
    return Roles(response, tuple(as_names(treatment)), tuple(blocks), replicate, tuple(shared))


def kind_named(name: str) -> str | None:
    """The role that a heading suggests, if any."""
    table = pd.DataFrame({name: [0, 0]})
    return next((kind for kind in _WORDS if _best_name(table, kind, ()) is not None), None)


def names_an_identifier(name: str) -> bool:
    return kind_named(name) == "identifier" or name.casefold() in ("no", "nr", "obs", "row", "#")


def _best_name(data: pd.DataFrame, kind: str, taken: Collection[Hashable]) -> Any:
    ranked = []
    for position, name in enumerate(data.columns):
        words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).casefold())
        for rank, word in enumerate(_WORDS[kind].split()):
            if name not in taken and {word, f"{word}s"} & set(words) and _suits(data[name], kind):
                ranked.append((len(words) > 1, rank, position))
    return data.columns[min(ranked)[2]] if ranked else None


def _levels(column: pd.Series) -> int:
    return int(column.dropna().astype(str).nunique())


def _is_fractional(column: pd.Series) -> bool:
    return pd.api.types.is_float_dtype(column) and bool((column.dropna() % 1 != 0).any())


def _suits(column: pd.Series, kind: str) -> bool:
    if kind in ("response", "identifier"):
        return True
    # "Litter weight" is a measurement, whatever its first word.
    return _levels(column) <= len(column) * (0.5 if _is_fractional(column) else 0.95)


def _named_blocks(data: pd.DataFrame, named: dict[str, Any]) -> list[Hashable]:
    if "block" not in named:
        return [named[kind] for kind in ("row", "column", "greek") if kind in named]
    crossed = [named[kind] for kind in ("block", "operator") if kind in named]
    return crossed if not data[crossed].astype(str).duplicated().any() else crossed[:1]


def _most_varied(data: pd.DataFrame, names: list[Hashable]) -> Any:
    def score(name: Hashable) -> tuple[bool, bool, int]:
        values = pd.to_numeric(data[name].astype(str), errors="coerce")
        is_counter = bool((values.diff().iloc[1:] == 1).all())
        numeric = values.notna().sum() > data[name].notna().sum() / 2 and not is_counter
        return numeric, _is_fractional(values), _levels(values)

    return max(reversed(names), key=score, default=None)


def _likely_pair(
    data: pd.DataFrame, spare: list[Hashable], named: dict[str, Any], blocks: list[Hashable]
) -> tuple[Any, Any]:
    """Treatments and blocks together tell plots apart, and tables tend to run block by block."""
    if "treatment" in named and blocks:
        return named["treatment"], blocks[0]
    usable = [name for name in spare if 2 <= _levels(data[name]) < len(data)][:_MOST_CANDIDATES]
    pairs = list(permutations(usable, 2))
    if "treatment" in named:
        pairs = [(named["treatment"], name) for name in usable]
    elif blocks:
        pairs = [(name, blocks[0]) for name in usable]

    def score(pair: tuple[Any, Any]) -> tuple[int, int, float]:
        treatment, block = (pd.factorize(data[name].astype(str))[0] for name in pair)
        cells = len(np.unique(treatment * len(data) + block))
        return cells, -int(treatment.max() * block.max()), -float(np.mean(np.diff(block) != 0))

    return max(pairs, key=score, default=(named.get("treatment"), None))
