"""The columns for correlation effects: a plot of i gains α(i, i′) for each i′ in its block."""

from itertools import combinations

from scipy import sparse

from ..core.errors import IbdError, TooLarge
from ..designs.layout import Layout
from ..engine.least_squares import Regressors

MAX_CORRELATED_TREATMENTS = 50


def triangles(v: int) -> sparse.csr_array:
    """A basis, flattened, of the antisymmetric matrices whose rows sum to zero.

    Each is one unit of flow round a triangle through the last treatment.
    """
    basis = sparse.lil_array((v * v, (v - 1) * (v - 2) // 2))
    for column, (i, j) in enumerate(combinations(range(v - 1), 2)):
        for start, end in ((i, j), (j, v - 1), (v - 1, i)):
            basis[start * v + end, column] = 1
            basis[end * v + start, column] = -1
    return sparse.csr_array(basis)


def correlation_columns(layout: Layout) -> Regressors:
    treatment = layout.treatment
    v = layout.treatment.width
    if layout.errors:
        raise IbdError(
            "Correlation effects cannot be fitted with sites, whole plots or subsamples."
        )
    if len(layout.blocks) != 1 or v < 3:
        raise IbdError("Correlation effects need one block column and at least three treatments.")
    if v > MAX_CORRELATED_TREATMENTS:
        raise TooLarge(
            f"Correlation effects are limited to {MAX_CORRELATED_TREATMENTS} treatments, "
            f"and '{treatment.name}' has {v:,}."
        )
    company = (layout.first_block.matrix @ layout.incidence.T).tocoo()
    pairs = treatment.codes[company.row] * v + company.col
    met = sparse.csr_array((company.data, (company.row, pairs)), shape=(layout.plots, v * v))
    return Regressors("Correlation effects", sparse.csr_array(met @ triangles(v)))
