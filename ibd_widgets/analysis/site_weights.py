"""The weights with which a mean averages over a site: its blocks, and the soil of its field."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from ..core.arrays import Array
from ..core.factor import Factor, constant
from ..engine.estimator import averaging, each_level
from ..engine.least_squares import Term
from .model import Model


def treatment_weights(model: Model, weights: sparse.csr_array) -> dict[Term, sparse.csr_array]:
    """For combinations of the treatments. At fixed sites, each is averaged over all of them."""
    treatment, site = model.layout.treatment, model.layout.site
    own: dict[Term, sparse.csr_array] = {treatment: weights}
    for cells in model.site_cells:
        assert site is not None
        shares = model.averages([site])[site][site.codes[cells.first_rows]]
        own[cells] = sparse.csr_array(weights @ treatment.matrix[cells.first_rows].T * shares)
    return own


def cell_weights(model: Model, blocking: Iterable[Term]) -> dict[Term, sparse.csr_array]:
    """For the mean of each treatment at each site, over the site's own levels of these factors."""
    layout = model.layout
    site, cells = layout.site, layout.interactions[-1].factor
    assert site is not None
    at = site.codes[cells.first_rows]
    own = each_level(cells) | {layout.treatment: layout.treatment.matrix[cells.first_rows]}
    for factor in blocking:
        assert isinstance(factor, Factor)
        places = site.codes[factor.first_rows], np.arange(factor.width)
        own[factor] = sparse.csr_array((layout.level_weights(factor) * site.width, places))[at]
    return own | {term: shares[at] for term, shares in _soil_of_each_site(model).items()}


def soil_averages(model: Model) -> dict[Term, Array]:
    """A mean holds for the field as it was, with each site counting alike."""
    return {term: shares.mean(axis=0) for term, shares in _soil_of_each_site(model).items()}


def _soil_of_each_site(model: Model) -> dict[Term, sparse.csr_array]:
    field = model.variation.field
    if field is None:
        return {}
    site = model.layout.site or constant(model.layout.plots)
    shares = averaging(site)
    return {term: shares @ term.matrix for term in (field.cells, *field.lines)}
