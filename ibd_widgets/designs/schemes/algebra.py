"""The association algebra of a symmetric scheme (Ogawa and Ishii 1964, sections 1 and 2)."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...core.arrays import Array


@dataclass(frozen=True, eq=False)
class SchemeAlgebra:
    """An association scheme in numbers, which users see through `AssociationScheme`.

    Class i has the 0/1 matrix Aᵢ. These commute, so they share their eigenspaces, the components u.
    On component u, Aᵢ has the eigenvalue z[u, i], and NN′ = Σ λᵢAᵢ has the root ρ = Σ λᵢ z[u, i].
    """

    classes: Array  # v × v, with 0 on the diagonal
    lambdas: Array  # the concurrence of each class, starting with r
    k: int  # the block size
    family: str = "other"
    name: str = "Other"
    # Sets of treatments with a parameter θ each (groups, ingredients, rows), by kind.
    lines: dict[str, list[Array]] = field(default_factory=dict)
    # Each named component with a vector inside it; the last name takes what is left.
    landmarks: dict[str, Array | None] = field(default_factory=dict)

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.classes[0])

    @cached_property
    def _examples(self) -> Array:
        """For each class, a treatment so related to treatment 0."""
        return np.unique(self.classes[0], return_index=True)[1]

    def intersection_numbers(self) -> Array:
        count = len(self.sizes)
        numbers = np.zeros((count, count, count), dtype=np.int64)
        for i, other in enumerate(self._examples):
            np.add.at(numbers[i], (self.classes[0], self.classes[other]), 1)
        return numbers

    @cached_property
    def _unordered_characters(self) -> Array:
        """A random member of the algebra has one eigenvector for each idempotent."""
        weights = np.random.default_rng(0).normal(size=len(self.sizes))
        product = np.array(
            [np.bincount(self.classes[0], weights[self.classes[i]]) for i in self._examples]
        )
        root = np.sqrt(self.sizes)
        vectors = np.linalg.eigh(product * root[:, None] / root)[1].T * root
        characters = vectors / vectors[:, :1]
        whole = np.abs(characters - characters.round()) < 1e-7
        return np.where(whole, characters.round() + 0.0, characters)

    @cached_property
    def characters(self) -> Array:
        """z[u, i], the eigenvalue of class i on component u. Row 0 belongs to the mean."""
        found = self._unordered_characters
        order = [int(np.argmax(found.sum(axis=1)))]
        for vector in self.landmarks.values():
            if vector is not None:
                seen = np.bincount(self.classes[0], vector) / vector[0]
                order.append(int(np.argmin(np.abs(found - seen).sum(axis=1))))
        roots = (found @ self.lambdas).round(8)
        multiplicities = self._multiplicities(found)
        rest = [u for u in range(len(found)) if u not in order]
        rest.sort(key=lambda u: (roots[u], multiplicities[u], *found[u].round(8)))
        return found[order + rest]

    def _multiplicities(self, characters: Array) -> Array:
        return np.rint(len(self.classes) / (characters**2 / self.sizes).sum(axis=1)).astype(int)

    @property
    def multiplicities(self) -> Array:
        return self._multiplicities(self.characters)

    @property
    def roots(self) -> Array:
        """The eigenvalue ρ of NN′ on each component."""
        roots = self.characters @ self.lambdas
        return np.where(np.abs(roots) < 1e-7, 0.0, roots)

    @property
    def component_names(self) -> list[str]:
        return list(self.landmarks) or [f"Component {u}" for u in range(1, len(self.sizes))]

    def efficiencies(self, information: Array) -> Array:
        """Of each component but the mean; 1 − ρ/(rk) when there is one blocking factor."""
        values = self.characters[1:] @ information[0, self._examples] / self.lambdas[0]
        return np.asarray(values.round(12) + 0.0)

    def idempotent(self, component: int) -> Array:
        share = self.multiplicities[component] / len(self.classes)
        return np.asarray((share * self.characters[component] / self.sizes)[self.classes])

    def bases(self) -> list[Array]:
        """An orthonormal basis of each component but the mean."""
        marks = np.arange(len(self.sizes)) * self.multiplicities / len(self.classes)
        vectors = np.linalg.eigh((marks @ self.characters / self.sizes)[self.classes])[1]
        return np.split(vectors, np.cumsum(self.multiplicities)[:-1], axis=1)[1:]
