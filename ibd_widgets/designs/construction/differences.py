"""Designs developed from base blocks under a group."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache, partial
from importlib.resources import files
from typing import Any

import numpy as np

from ...core.arrays import Array
from .fields import addition_table, field, is_prime_power
from .operations import Recipe


def translations(moduli: Sequence[int], v: int) -> Array:
    """An abelian group acting on as many copies of itself as fit, and fixing the other points."""
    table = addition_table(tuple(moduli))
    copies = [table + start for start in range(0, v - len(table) + 1, len(table))]
    fixed = np.arange(len(copies) * len(table), v)
    return np.hstack([*copies, np.tile(fixed, (len(table), 1))])


def closure(generators: Sequence[Sequence[int]]) -> Array:
    """Every permutation in the group with these generators, the identity first."""
    elements = [tuple(range(len(generators[0])))]
    for element in elements:
        products = dict.fromkeys(tuple(move[i] for i in element) for move in generators)
        elements += [product for product in products if product not in elements]
    return np.array(elements)


def develop(base_blocks: Sequence[Any], group: Array) -> Array:
    """Each base block's distinct images."""
    images = (np.sort(group[:, block], axis=1) for block in base_blocks)
    return np.vstack([np.unique(orbit, axis=0) for orbit in images])


def cyclotomic_recipe(v: int, k: int, lambda_: int) -> Recipe | None:
    """Cosets of a multiplicative subgroup of GF(v), with or without 0, as a difference family."""
    count, leftover = divmod(lambda_ * (v - 1), k * (k - 1))
    sizes = [size for size in (k, k - 1) if (v - 1) % size == 0 and count <= (v - 1) // size]
    if leftover or not sizes or not is_prime_power(v):
        return None
    powers = field(v).powers
    subtract = field(v).subtract
    for size in sizes:
        index = (v - 1) // size
        for step in range(1, index // count + 1):
            cosets = powers[step * np.arange(count)[:, None] + index * np.arange(size)]
            base = np.pad(cosets, ((0, 0), (k - size, 0)))
            differences = subtract[base[:, :, None], base[:, None]]
            if (np.bincount(differences.ravel(), minlength=v)[1:] == lambda_).all():
                return Recipe(f"a difference family in GF({v})", partial(_in_field, base, v))
    return None


def _in_field(base: Array, order: int) -> Array:
    return np.asarray(field(order).add[:, base].reshape(-1, base.shape[1]))


@cache
def _stored() -> dict[tuple[int, int, int], Any]:
    text = files(__package__).joinpath("base_blocks.json").read_text("utf-8")
    return {tuple(entry["design"]): entry for entry in json.loads(text)}


def stored_recipe(v: int, k: int, lambda_: int) -> Recipe | None:
    """The sporadic designs, which scripts/find_base_blocks.py found."""
    entry = _stored().get((v, k, lambda_))
    if entry is None:
        return None
    return Recipe("stored base blocks", partial(developed, entry, v))


def developed(entry: dict[str, Any], v: int) -> Array:
    """An entry gives the moduli of an abelian group, or the generators of any group."""
    group = translations(entry["group"], v) if "group" in entry else closure(entry["generators"])
    return develop(entry["blocks"], group)
