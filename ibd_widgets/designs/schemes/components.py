"""The named subspaces into which treatment contrasts are split."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, require_dense, runs_of_equal
from ...engine.parts import Part, split
from ..layout import Layout
from .algebra import SchemeAlgebra
from .finding import MAX_SCHEME_TREATMENTS, find_scheme

MAX_SPLIT_TREATMENTS = 2000


@dataclass(frozen=True, eq=False)
class Components:
    """The name and a basis of each component, with the scheme that gave them if there is one."""

    names: list[str]
    bases: list[Array]
    algebra: SchemeAlgebra | None


def scheme_if_small(layout: Layout) -> SchemeAlgebra | None:
    return find_scheme(layout) if layout.treatment.width <= MAX_SCHEME_TREATMENTS else None


def treatment_components(layout: Layout, algebra: SchemeAlgebra | None = None) -> Components:
    """The scheme's idempotents; with no scheme, the spaces of equal efficiency factor."""
    require_dense(layout.treatment.width, "Splitting the treatments", MAX_SPLIT_TREATMENTS)
    algebra = algebra or scheme_if_small(layout)
    if algebra is not None:
        return Components(algebra.component_names, algebra.bases(), algebra)
    root = np.sqrt(layout.treatment.counts)
    # Sending the mean to −1 keeps it apart from the other zeros of a disconnected design.
    scaled = layout.information / np.outer(root, root) - np.outer(root, root) / layout.plots
    values, vectors = np.linalg.eigh(scaled)
    values, vectors = values[1:], vectors[:, 1:] / root[:, None]
    runs = runs_of_equal(values)
    names = _efficiency_names([float(values[run].mean()) for run in runs])
    return Components(names, [vectors[:, run] for run in runs], None)


def treatment_parts(layout: Layout, information: Array, bases: list[Array]) -> list[Part]:
    """Each basis's share of the information, with its efficiency against an unblocked design."""
    return split(information, unblocked_information(layout), bases)


def unblocked_information(layout: Layout) -> Array:
    counts = layout.treatment.counts
    return np.asarray(np.diag(counts) - np.outer(counts, counts) / layout.plots)


def _efficiency_names(values: list[float]) -> list[str]:
    for digits in range(4, 10):
        names = [f"Efficiency {abs(value):.{digits}f}" for value in values]
        if len(set(names)) == len(names):
            break
    return names


def component_names(layout: Layout, values: list[float]) -> list[str]:
    """A name for each distinct efficiency factor, the same as `treatment_components` uses."""
    algebra = scheme_if_small(layout)
    if algebra is None:
        return _efficiency_names(values)
    efficiencies = algebra.efficiencies(layout.information)
    named = list(zip(algebra.component_names, efficiencies, strict=True))
    return [
        " + ".join(name for name, found in named if abs(found - value) < 1e-7) or fallback
        for value, fallback in zip(values, _efficiency_names(values), strict=True)
    ]
