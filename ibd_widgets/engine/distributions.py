"""The calculations of p-values and power that several results share."""

from typing import Any

import numpy as np
from scipy import special

from ..core.arrays import Array


def t_quantile(level: float, df: Array) -> Array:
    """The two-sided critical value, found once for each distinct df."""
    distinct, inverse = np.unique(df, return_inverse=True)
    return np.asarray(special.stdtrit(distinct, (1 + level) / 2))[inverse]


def t_probability(t: Array, df: Array) -> Array:
    """The two-sided p of each t ratio."""
    return np.asarray(2 * special.stdtr(df, -np.abs(t)))


def holm(p: Array) -> Array:
    """Each p adjusted for the others by the rule of Holm (1979)."""
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def f_power(df: Any, error_df: Any, noncentrality: Any, alpha: float) -> Array:
    """The chance that an F test at level `alpha` rejects; NaN where either df is 0."""
    error_df = np.where(np.asarray(error_df) > 0, error_df, np.nan)
    usable = np.maximum(df, 1)
    critical = special.fdtri(usable, error_df, 1 - alpha)
    missed = special.ncfdtr(usable, error_df, np.maximum(noncentrality, 1e-300), critical)
    # SciPy gives NaN where the chance of a miss underflows.
    missed = np.where(np.isnan(missed) & (noncentrality > usable * critical), 0, missed)
    return np.where(np.asarray(df) > 0, 1 - missed, np.nan)
