"""Choosing a construction for given BIBD parameters, without building anything."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import combinations
from math import comb

import numpy as np

from ...core.arrays import Array
from .differences import cyclotomic_recipe, stored_recipe
from .existence import block_count, complement_parameters, lambda_step, obstacle
from .geometries import geometry_recipe, hadamard_recipe
from .operations import MAX_PLOTS, MAX_TREATMENTS, Recipe, complement, derived, residual
from .triples import triple_system

# Past this many steps of λ, a union is as good as a new construction, and quicker to find.
_MOST_TRIED_STEPS = 40


def all_subsets(v: int, k: int) -> Array:
    return np.array(list(combinations(range(v), k)))


@lru_cache(maxsize=50_000)
def _single_recipe(v: int, k: int, lambda_: int) -> Recipe | None:
    """A construction that is not a union of smaller designs."""
    if v > MAX_TREATMENTS or obstacle(v, k, lambda_):
        return None
    if lambda_ == comb(v - 2, k - 2):
        return Recipe(f"all subsets of size {k}", partial(all_subsets, v, k))
    if k in (2, v - 1):
        return None
    if 2 * k > v:
        other = _single_recipe(*complement_parameters(v, k, lambda_))
        return _then("the complement of", other, partial(complement, v=v))
    for family in (geometry_recipe, hadamard_recipe, cyclotomic_recipe, stored_recipe):
        if found := family(v, k, lambda_):
            return found
    if k == 3 and lambda_ == lambda_step(v, k):
        return Recipe("a triple system", partial(triple_system, v, lambda_))
    r = lambda_ * (v - 1) // (k - 1)
    if r == k + lambda_:
        return _then("the residual of", _single_recipe(v + r, r, lambda_), residual)
    if r == v - 1:
        return _then("derived from", _single_recipe(block_count(v, k, lambda_) + 1, v, k), derived)
    return None


def _then(words: str, recipe: Recipe | None, step: Callable[[Array], Array]) -> Recipe | None:
    if recipe is None:
        return None
    return Recipe(f"{words} {recipe.name}", lambda: step(recipe.build()))


def _unions(v: int, k: int, most_plots: int) -> Iterator[tuple[int, int]]:
    """Each λ that can be built, ascending, with the λ of one single design that it contains."""
    step = lambda_step(v, k)
    singles: list[int] = []
    reached = {0}
    for lambda_ in range(step, step * (most_plots // (block_count(v, k, step) * k)) + 1, step):
        part = next((part for part in singles if lambda_ - part in reached), None)
        if (part is None or lambda_ <= _MOST_TRIED_STEPS * step) and _single_recipe(v, k, lambda_):
            part = lambda_
            singles.insert(0, part)
        if part is not None:
            reached.add(lambda_)
            yield lambda_, part


def bibd_recipe(v: int, k: int, lambda_: int) -> Recipe | None:
    if obstacle(v, k, lambda_):
        return None
    if single := _single_recipe(v, k, lambda_):
        return single
    last_part = dict(_unions(v, k, block_count(v, k, lambda_) * k))
    if lambda_ not in last_part:
        return None
    parts = []
    left = lambda_
    while left:
        parts.append(last_part[left])
        left -= parts[-1]

    def build() -> Array:
        recipes = {part: _single_recipe(v, k, part) for part in set(parts)}
        built = {part: recipe.build() for part, recipe in recipes.items() if recipe}
        return np.vstack([built[part] for part in parts])

    return Recipe(f"{len(parts)} smaller designs together", build)


def buildable_lambdas(v: int, k: int, most_plots: int = MAX_PLOTS) -> Iterator[int]:
    return (lambda_ for lambda_, _ in _unions(v, k, most_plots))


def smallest_balanced(v: int, k: int) -> Recipe | None:
    """The smallest BIBD on offer; with k = 1 or k = v, the trivial design."""
    if k in (1, v):
        return Recipe("trivial", partial(all_subsets, v, k))
    lambda_ = next(buildable_lambdas(v, k), None)
    return None if lambda_ is None else bibd_recipe(v, k, lambda_)
